//! The mapping between a surface's units, which teammates share, and this screen's pixels.

use sightline_shared::dwell::Surface;

use crate::charts::axis::PixelScale;
use crate::charts::scene::Rect;
use crate::model::Point;
use crate::model::probe::{CIRCLE_PX, Sample};

#[derive(Clone, Copy, PartialEq)]
pub struct Projection {
    pub size: Point,
    pub frame: Rect,
    pub x_scale: PixelScale,
    pub y_scale: PixelScale,
}

impl Projection {
    pub fn pixel(&self, (x, y): Point) -> Point {
        (self.x_scale.pixel(x), self.y_scale.pixel(y))
    }

    pub fn value(&self, (x, y): Point) -> Point {
        (self.x_scale.value(x), self.y_scale.value(y))
    }

    /// Takes a sample at a point, without marks or a brush. Returns `None` outside the frame.
    pub fn sense(&self, surface: Surface, point: Point) -> Option<Sample> {
        let at = self.value(point);
        let edge = self.value((point.0 + CIRCLE_PX, point.1 + CIRCLE_PX));
        let radius = [(edge.0 - at.0).abs(), (edge.1 - at.1).abs()];
        let is_sound = self.frame.contains(point) && radius.iter().all(|radius| radius.is_normal());
        is_sound.then(|| Sample {
            surface: Some(surface),
            at,
            radius,
            marks: Vec::new(),
            brush: Vec::new(),
        })
    }
}
