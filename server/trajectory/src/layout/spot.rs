//! A place on the plane, or a step across it.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, Sub};

use rand::Rng;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Spot {
    pub x: f32,
    pub y: f32,
}

impl Spot {
    pub const ORIGIN: Self = Self::new(0.0, 0.0);

    pub const fn new(x: f32, y: f32) -> Self {
        Self { x, y }
    }

    /// Within `reach` of the origin on each axis.
    pub fn random(rng: &mut impl Rng, reach: f32) -> Self {
        Self::new(rng.gen_range(-1.0..1.0), rng.gen_range(-1.0..1.0)) * reach
    }

    pub fn mean(spots: &[Self]) -> Self {
        spots.iter().copied().sum::<Self>() * (1.0 / spots.len().max(1) as f32)
    }

    /// The least and the greatest corner of the box around some spots.
    pub fn corners(spots: &[Self]) -> (Self, Self) {
        let first = spots.first().copied().unwrap_or_default();
        spots.iter().fold((first, first), |(low, high), spot| {
            (
                Self::new(low.x.min(spot.x), low.y.min(spot.y)),
                Self::new(high.x.max(spot.x), high.y.max(spot.y)),
            )
        })
    }

    pub fn dot(self, other: Self) -> f32 {
        self.x * other.x + self.y * other.y
    }

    pub fn squared(self) -> f32 {
        self.x * self.x + self.y * self.y
    }

    pub fn length(self) -> f32 {
        self.squared().sqrt()
    }

    pub fn longer_side(self) -> f32 {
        self.x.max(self.y)
    }

    pub fn at_most(self, length: f32) -> Self {
        let own = self.length();
        if own > length {
            self * (length / own)
        } else {
            self
        }
    }
}

impl Add for Spot {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            x: self.x + other.x,
            y: self.y + other.y,
        }
    }
}

impl Sub for Spot {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self {
            x: self.x - other.x,
            y: self.y - other.y,
        }
    }
}

impl Mul<f32> for Spot {
    type Output = Self;

    fn mul(self, factor: f32) -> Self {
        Self {
            x: self.x * factor,
            y: self.y * factor,
        }
    }
}

impl AddAssign for Spot {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sum for Spot {
    fn sum<I: Iterator<Item = Self>>(spots: I) -> Self {
        spots.fold(Self::ORIGIN, Add::add)
    }
}
