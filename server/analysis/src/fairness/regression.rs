//! Weighted least squares of a member's gap to colleagues on the row's level and on one group, from sums.

use std::ops::{Add, Sub};

/// The weighted sums, over some rows, of a level x and a gap y.
#[derive(Clone, Copy, Default)]
pub struct Sums {
    pub count: usize,
    pub weight: f64,
    x: f64,
    y: f64,
    xx: f64,
    xy: f64,
    yy: f64,
}

impl Sums {
    pub fn of(weight: f64, x: f64, y: f64) -> Self {
        Self {
            count: 1,
            weight,
            x: weight * x,
            y: weight * y,
            xx: weight * x * x,
            xy: weight * x * y,
            yy: weight * y * y,
        }
    }

    fn combined(self, other: Self, sign: f64, count: usize) -> Self {
        Self {
            count,
            weight: self.weight + sign * other.weight,
            x: self.x + sign * other.x,
            y: self.y + sign * other.y,
            xx: self.xx + sign * other.xx,
            xy: self.xy + sign * other.xy,
            yy: self.yy + sign * other.yy,
        }
    }

    /// Returns the sums of xx, xy and yy about the means.
    fn centred(self) -> [f64; 3] {
        [
            self.xx - self.x * self.x / self.weight,
            self.xy - self.x * self.y / self.weight,
            self.yy - self.y * self.y / self.weight,
        ]
    }
}

impl Add for Sums {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        self.combined(other, 1.0, self.count + other.count)
    }
}

impl Sub for Sums {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.combined(other, -1.0, self.count - other.count)
    }
}

/// How much greater the gap is inside a group than outside it, at the same level.
pub struct Contrast {
    pub value: f64,
    pub standard_error: f64,
    pub degrees_of_freedom: f64,
}

/// The team's residual variance counts as this many rows in the estimate of one member's.
const TEAM_WEIGHT: f64 = 8.0;
/// A member's variance counts as this many rows in the estimate of that on one side of a group.
const MEMBER_WEIGHT: f64 = 4.0;

/// `residual` is the team's residual variance. With it, a member whose few scores happen to lie
/// close together, as they do on a coarse scale, does not seem more certain than they are.
pub fn contrast(inside: Sums, outside: Sums, residual: f64) -> Contrast {
    let sides = [inside, outside].map(|side| (side, side.centred()));
    let [xx, xy] = [0, 1].map(|at| sides[0].1[at] + sides[1].1[at]);
    // Adding the residual keeps the slope finite where the rows hardly differ in level.
    let xx = xx.max(0.0) + residual / 100.0;
    let slope = xy / xx;
    let squares =
        sides.map(|(_, [xx, xy, yy])| (yy - 2.0 * slope * xy + slope * slope * xx).max(0.0));
    let degrees_of_freedom = (inside.count + outside.count - 3) as f64 + TEAM_WEIGHT;
    let variance = (squares[0] + squares[1] + TEAM_WEIGHT * residual) / degrees_of_freedom;
    // Near the end of a scale, gaps vary less. So a small group may vary more than the rest do.
    let of_side = |at: usize| {
        (squares[at] + MEMBER_WEIGHT * variance)
            / ((sides[at].0.count - 1) as f64 + MEMBER_WEIGHT)
            / sides[at].0.weight
    };
    let of_means =
        (of_side(0) + of_side(1)).max(variance / inside.weight + variance / outside.weight);
    let apart = inside.x / inside.weight - outside.x / outside.weight;
    Contrast {
        value: inside.y / inside.weight - outside.y / outside.weight - slope * apart,
        standard_error: (of_means + variance * apart * apart / xx).sqrt(),
        degrees_of_freedom,
    }
}
