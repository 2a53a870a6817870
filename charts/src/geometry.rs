//! Positions and ranges on a chart.

/// A position in CSS pixels from a chart's upper left corner, unless stated otherwise.
pub type Point = (f64, f64);

/// The two ends of a range along an axis.
pub type Span = (f64, f64);

/// The part of a chart that the member has zoomed in on, in data units along x and y.
#[derive(Clone, Copy, PartialEq)]
pub struct Zoom {
    /// The whole axes at the time. The zoom no longer applies once they change.
    pub whole: (Span, Span),
    pub shown: (Span, Span),
}
