//! A camera that circles the cube in which the marks lie.

use std::f64::consts::FRAC_PI_2;

use crate::model::Point;

/// The camera's distance from the centre of a cube of side 2. Every corner stays in front of it.
pub const DISTANCE: f64 = 6.0;
const RADIANS_PER_PX: f64 = 0.008;

#[derive(Clone, Copy, PartialEq)]
pub struct Orbit {
    yaw: f64,
    pitch: f64,
    zoom: f64,
}

impl Default for Orbit {
    fn default() -> Self {
        Self {
            yaw: -0.55,
            pitch: 0.32,
            zoom: 1.0,
        }
    }
}

impl Orbit {
    pub const FRONT: Orbit = Orbit {
        yaw: 0.0,
        pitch: 0.0,
        zoom: 1.0,
    };

    pub fn turn(&mut self, (across, down): Point) {
        self.yaw += across * RADIANS_PER_PX;
        self.pitch = (self.pitch + down * RADIANS_PER_PX).clamp(-FRAC_PI_2, FRAC_PI_2);
    }

    pub fn zoom_by(&mut self, by: f64) {
        self.zoom = (self.zoom * by).clamp(0.6, 8.0);
    }

    /// Returns the rotation matrix. Its rows are the camera's right, up and backward directions.
    pub fn rotation(self) -> [[f64; 3]; 3] {
        let ((sin_yaw, cos_yaw), (sin_pitch, cos_pitch)) =
            (self.yaw.sin_cos(), self.pitch.sin_cos());
        [
            [cos_yaw, 0.0, sin_yaw],
            [sin_pitch * sin_yaw, cos_pitch, -sin_pitch * cos_yaw],
            [-cos_pitch * sin_yaw, sin_pitch, cos_pitch * cos_yaw],
        ]
    }

    /// Returns the focal length: the size in pixels of one unit at a distance of one unit.
    pub fn focal_px(self, (width, height): Point) -> f64 {
        1.6 * self.zoom * width.min(height)
    }

    /// Projects a position onto the screen. It must agree with the vertex shader.
    pub fn project(self, position: [f64; 3], size: Point) -> Point {
        let [right, up, back] = self
            .rotation()
            .map(|axis| axis.iter().zip(position).map(|(a, b)| a * b).sum::<f64>());
        let scale = self.focal_px(size) / (DISTANCE - back);
        (size.0 / 2.0 + right * scale, size.1 / 2.0 - up * scale)
    }
}
