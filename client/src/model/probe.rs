//! How a chart reports what lies under the pointer or the gaze, for the attention maps.

use leptos::prelude::Signal;
use sightline_shared::dwell::Surface;
use sightline_shared::ids::RowId;
use web_sys::Element;

use super::Point;

/// The radius around the pointer or the gaze within which marks count as attended to.
pub const CIRCLE_PX: f64 = 36.0;
/// Of the marks in that circle, only this many of the nearest count in one sample.
pub const MARKS_PER_SAMPLE: usize = 6;

/// What lies in the circle around the pointer or the gaze at one moment.
pub struct Sample {
    /// The chart's axes. A 3D chart has no flat surface, so it reports only marks.
    pub surface: Option<Surface>,
    /// The circle's centre. It is in the surface's units, as are `radius` and `brush`.
    pub at: Point,
    pub radius: [f64; 2],
    pub marks: Vec<RowId>,
    /// The outline of the brush that the member is drawing, if any.
    pub brush: Vec<Point>,
}

/// Lets the capture loop take samples from one chart.
pub struct Probe {
    /// The element that the chart is drawn on.
    pub element: Element,
    /// Takes a sample at a point within the element.
    pub sense: Box<dyn Fn(Point) -> Option<Sample>>,
    /// While this is true, the pointer only steers the view, and samples are taken at its centre.
    pub uses_centre: Signal<bool>,
}
