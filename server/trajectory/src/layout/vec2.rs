//! A two-dimensional vector, for a position or a displacement.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, Sub};

use rand::Rng;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Vec2 {
    pub x: f32,
    pub y: f32,
}

impl Vec2 {
    pub const ORIGIN: Self = Self::new(0.0, 0.0);

    pub const fn new(x: f32, y: f32) -> Self {
        Self { x, y }
    }

    /// Returns a random position within `reach` of the origin on each axis.
    pub fn random(rng: &mut impl Rng, reach: f32) -> Self {
        Self::new(rng.gen_range(-1.0..1.0), rng.gen_range(-1.0..1.0)) * reach
    }

    pub fn mean(positions: &[Self]) -> Self {
        positions.iter().copied().sum::<Self>() * (1.0 / positions.len().max(1) as f32)
    }

    /// The least and the greatest corner of the box around some positions.
    pub fn corners(positions: &[Self]) -> (Self, Self) {
        let first = positions.first().copied().unwrap_or_default();
        positions
            .iter()
            .fold((first, first), |(low, high), position| {
                (
                    Self::new(low.x.min(position.x), low.y.min(position.y)),
                    Self::new(high.x.max(position.x), high.y.max(position.y)),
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

impl Add for Vec2 {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            x: self.x + other.x,
            y: self.y + other.y,
        }
    }
}

impl Sub for Vec2 {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self {
            x: self.x - other.x,
            y: self.y - other.y,
        }
    }
}

impl Mul<f32> for Vec2 {
    type Output = Self;

    fn mul(self, factor: f32) -> Self {
        Self {
            x: self.x * factor,
            y: self.y * factor,
        }
    }
}

impl AddAssign for Vec2 {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sum for Vec2 {
    fn sum<I: Iterator<Item = Self>>(positions: I) -> Self {
        positions.fold(Self::ORIGIN, Add::add)
    }
}
