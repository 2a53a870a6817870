//! Charts, which take props and report events, and never read a store.
//!
//! A chart is drawn in three stages. `plot` turns a `Chart` and the visible rows into marks in data
//! units. `scene` lays those out in pixels, for a size and a zoom. `paint` draws them with the
//! traces and the selection. The first two need no browser, and are tested natively.

mod aggregates;
mod annotations;
mod axis;
mod canvas;
mod coloring;
mod dots;
mod dwell;
mod export;
mod fingers;
mod gesture;
mod grid;
mod group_marks;
mod groups;
mod guides;
mod layout;
mod legend;
mod marks;
mod measure;
mod numbers;
mod overlay;
mod paint;
mod picture;
mod plot;
mod pointer;
mod props;
mod raster;
mod rect;
mod scatter3d;
mod scene;
mod sheet;
mod slots;
mod thumbnail;
mod ties;

pub use axis::{Axis, scatter};
pub use canvas::ChartPanel;
pub use coloring::Theme;
pub use gesture::{Tool, Tools};
pub use paint::prepare;
pub use picture::PicturePanel;
pub use pointer::wheel_zoom;
pub use props::{ChartEvent, ChartProps, DwellProps};
pub use scatter3d::Scatter3dPanel;
pub use thumbnail::Thumbnail;
