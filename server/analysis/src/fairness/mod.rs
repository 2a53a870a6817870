//! Measures a committee's judgement and outcomes: agreement, harshness, leans, gaps and selection
//! rates. `docs/fairness.md` explains them, and says how often they err.

mod agreement;
mod cut;
mod equations;
mod gaps;
mod impact;
mod leans;
mod model;
mod ratings;
mod regression;

use statrs::distribution::{ContinuousCDF, StudentsT};

pub use agreement::agreement;
pub use cut::Cut;
pub use gaps::gaps;
pub use impact::selection_rates;
pub use leans::{Comparison, Measure, MemberLeans, compare_members};
pub use model::{Estimate, Model, Variances};
pub use ratings::{Rating, Ratings};

/// Returns half the width of a 90% interval.
fn margin(standard_error: f64, degrees_of_freedom: f64) -> f64 {
    StudentsT::new(0.0, 1.0, degrees_of_freedom).map_or(f64::INFINITY, |t| t.inverse_cdf(0.95))
        * standard_error
}

/// Returns the mean of some values, and the sum of their squared distances from it.
fn mean_and_squares(values: impl Iterator<Item = f64> + Clone) -> (f64, f64) {
    let mean = values.clone().sum::<f64>() / values.clone().count() as f64;
    (mean, values.map(|value| (value - mean).powi(2)).sum())
}
