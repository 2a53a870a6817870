//! The range of scores that a criterion offers.

use serde::{Deserialize, Serialize};

use crate::figures;

/// No score, and no end of a scale, is further from zero than this.
pub const MAX_SCORE: f64 = 1e9;
/// Totals that differ by this share of their scale are a disagreement. From 1 to 5, that is 1.5 points.
const DISPUTED_SHARE: f64 = 0.375;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Scale {
    pub min: f64,
    pub max: f64,
    /// The distance between the scores that the form offers. Imported scores may lie between them.
    pub step: f64,
    #[serde(default)]
    pub is_low_best: bool,
}

impl Scale {
    pub const fn whole(min: f64, max: f64) -> Self {
        Self {
            min,
            max,
            step: 1.0,
            is_low_best: false,
        }
    }

    pub fn contains(self, score: f64) -> bool {
        (self.min..=self.max).contains(&score)
    }

    /// Returns how good a score is, from 0 at the worst end to 1 at the best.
    pub fn merit(self, score: f64) -> f64 {
        let share = (score - self.min) / (self.max - self.min);
        if self.is_low_best { 1.0 - share } else { share }
    }

    /// Returns every score that the form offers, unless there are more than `most`.
    pub fn scores(self, most: usize) -> Option<Vec<f64>> {
        let steps = ((self.max - self.min) / self.step + 1e-9).floor();
        let score = |step: usize| rounded(self.min + step as f64 * self.step, 6);
        (steps < most as f64).then(|| (0..=steps as usize).map(score).collect())
    }

    pub fn is_disputed(self, spread: f64) -> bool {
        spread >= DISPUTED_SHARE * (self.max - self.min) - 1e-9
    }

    /// Describes the scale, as in "1 to 5, 1 is best".
    pub fn describe(self) -> String {
        let best = if self.is_low_best { self.min } else { self.max };
        let [min, max, best] = [self.min, self.max, best].map(figures::number);
        format!("{min} to {max}, {best} is best")
    }
}

pub fn rounded(value: f64, decimals: i32) -> f64 {
    (value * 10f64.powi(decimals)).round() / 10f64.powi(decimals)
}
