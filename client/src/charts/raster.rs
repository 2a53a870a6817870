//! A pixel buffer on which marks are stamped. A canvas path for each would take seconds on a large
//! table.

use crate::model::Rgb;

/// A pixel's bytes in memory are red, green, blue and alpha.
fn pixel(Rgb([red, green, blue]): Rgb) -> u32 {
    u32::from_le_bytes([red, green, blue, 0xff])
}

/// One filled shape of a mark. Lengths are in device pixels.
#[derive(Clone, Copy)]
pub struct Layer {
    /// The shape is a disc of this radius, stretched up and down by `reach`.
    pub radius: f64,
    pub reach: f64,
    /// The radius of the hole that makes it a ring, or 0.
    pub hole: f64,
    /// How wide its edge is: 1 for a sharp mark.
    pub softness: f64,
    pub color: Rgb,
    pub opacity: f64,
}

impl Layer {
    fn coverage(&self, x: f64, y: f64) -> f64 {
        let distance = x.hypot((y.abs() - self.reach).max(0.0));
        let inside = |radius: f64| ((radius - distance) / self.softness + 0.5).clamp(0.0, 1.0);
        self.opacity
            * (inside(self.radius)
                - if self.hole > 0.0 {
                    inside(self.hole)
                } else {
                    0.0
                })
    }
}

/// A mark's layers, flattened once for a raster of some width.
pub struct Sprite {
    /// Each pixel's offset from the middle, its colour times its opacity, and how much of 256 shows through.
    pixels: Vec<(isize, u32, u32)>,
}

pub struct Raster {
    pub width: usize,
    pub height: usize,
    /// A border beyond the width and height, so that stamping need not clip.
    pub margin: usize,
    pixels: Vec<u32>,
}

impl Raster {
    pub fn new(width: usize, height: usize, margin: usize, background: Rgb) -> Self {
        Self {
            width,
            height,
            margin,
            pixels: vec![pixel(background); (width + 2 * margin) * (height + 2 * margin)],
        }
    }

    pub fn stride(&self) -> usize {
        self.width + 2 * self.margin
    }

    pub fn bytes(&self) -> &[u8] {
        bytemuck::cast_slice(&self.pixels)
    }

    pub fn fill(&mut self, (x, y): (usize, usize), (width, height): (usize, usize), color: Rgb) {
        let stride = self.stride();
        let columns = x.min(self.width) + self.margin..(x + width).min(self.width) + self.margin;
        for row in self
            .pixels
            .chunks_mut(stride)
            .skip(y + self.margin)
            .take(height)
        {
            row[columns.clone()].fill(pixel(color));
        }
    }

    /// Flattens layers into a sprite. The first layer is at the bottom.
    pub fn sprite(&self, layers: &[Layer]) -> Sprite {
        let extent = |of: fn(&Layer) -> f64| {
            (layers.iter().map(of).fold(0.0, f64::max).ceil() as isize).min(self.margin as isize)
        };
        let across = extent(|layer| layer.radius + layer.softness / 2.0);
        let down = extent(|layer| layer.radius + layer.softness / 2.0 + layer.reach);
        let mut pixels = Vec::new();
        for (x, y) in (-down..=down).flat_map(|y| (-across..=across).map(move |x| (x, y))) {
            let (mut color, mut through) = ([0.0; 3], 1.0);
            for layer in layers {
                let cover = layer.coverage(x as f64, y as f64);
                color = [0, 1, 2]
                    .map(|at| color[at] * (1.0 - cover) + f64::from(layer.color.0[at]) * cover);
                through *= 1.0 - cover;
            }
            if through < 0.99 {
                pixels.push((
                    y * self.stride() as isize + x,
                    pixel(Rgb(color.map(|part| part as u8))),
                    (through * 256.0) as u32,
                ));
            }
        }
        Sprite { pixels }
    }

    #[inline]
    pub fn stamp(&mut self, sprite: &Sprite, x: usize, y: usize) {
        let middle = (y.min(self.height - 1) + self.margin) * self.stride()
            + x.min(self.width - 1)
            + self.margin;
        for &(offset, color, through) in &sprite.pixels {
            let below = &mut self.pixels[middle.wrapping_add_signed(offset)];
            // Red and blue are scaled in one multiplication, since green's byte keeps them apart.
            let red_blue = ((*below & 0xff00ff) * through) >> 8;
            let green = ((*below & 0x00ff00) * through) >> 8;
            *below = color + ((red_blue & 0xff00ff) | (green & 0x00ff00));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_translucent_mark_blends_and_one_at_the_corner_stays_in_bounds() {
        let mut raster = Raster::new(9, 9, 4, Rgb([255; 3]));
        let sprite = raster.sprite(&[Layer {
            radius: 3.0,
            reach: 0.0,
            hole: 0.0,
            softness: 1.0,
            color: Rgb([255, 0, 0]),
            opacity: 0.5,
        }]);
        for (x, y) in [(4, 4), (0, 0), (50, 50)] {
            raster.stamp(&sprite, x, y);
        }
        let at = |x: usize, y: usize| &raster.bytes()[((y + 4) * 17 + x + 4) * 4..][..4];
        assert_eq!(
            (at(4, 4), at(8, 0)),
            (&[254, 127, 127, 255][..], &[255; 4][..])
        );
    }
}
