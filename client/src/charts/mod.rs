//! Charts on the page, which take props and report events, and never read a store.
//!
//! `sightline_charts` lays a chart out. `paint` draws it on a canvas, with the traces and the selection.

mod canvas;
mod dwell;
mod export;
mod fingers;
mod gesture;
mod group_marks;
mod legend;
mod marks;
mod numbers;
mod overlay;
mod paint;
mod pen;
mod picture;
mod pointer;
mod props;
mod raster;
mod scatter3d;
mod thumbnail;

pub use canvas::ChartPanel;
pub use gesture::{Tool, Tools};
pub use paint::{page_theme, prepare};
pub use picture::PicturePanel;
pub use pointer::wheel_zoom;
pub use props::{ChartEvent, ChartProps, DwellProps};
pub use scatter3d::Scatter3dPanel;
pub use sightline_charts::axis::scatter;
pub use sightline_charts::coloring::Theme;
pub use thumbnail::{Highlight, Thumbnail};

// The page's tables are never freed.
pub type Axis = sightline_charts::axis::Axis<'static>;
type Coloring = sightline_charts::coloring::Coloring<'static>;
type Plot = sightline_charts::plot::Plot<'static>;
type Scene = sightline_charts::scene::Scene<'static>;
