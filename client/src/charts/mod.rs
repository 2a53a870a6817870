//! Charts on a canvas.
//!
//! A `Chart` and the visible rows give a `plot` in data units; a size and a zoom give a `scene` in
//! pixels; traces and the selection give the picture (`paint`). All but the last run natively.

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

pub use canvas::ChartPanel;
pub use coloring::Theme;
pub use gesture::{Tool, Tools};
pub use paint::prepare;
pub use picture::PicturePanel;
pub use pointer::wheel_zoom;
pub use props::{ChartEvent, ChartProps, DwellProps};
pub use scatter3d::Scatter3dPanel;
pub use thumbnail::Thumbnail;
