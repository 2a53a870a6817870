//! Charts, which take props and report events, and never read a store.
//!
//! A chart is drawn in three stages. `plot` turns a `Chart` and the visible rows into marks in data
//! units. `scene` lays those out in pixels, for a size and a zoom. `paint` draws them with the
//! traces and the selection. The first two need no browser, and are tested natively.

mod axis;
mod canvas;
mod coloring;
mod dwell;
mod export;
mod gesture;
mod grid;
mod groups;
mod legend;
mod marks;
mod overlay;
mod paint;
mod picture;
mod plot;
mod pointer;
mod props;
mod raster;
mod scatter3d;
mod scene;
mod thumbnail;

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
