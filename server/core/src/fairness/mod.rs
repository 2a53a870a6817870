//! A committee's fairness figures, for one caller.
//!
//! The evidence is gathered from only the reviews and the columns that the caller may see, so no
//! figure can give anything else away. The figures are then worked out on another thread.

mod attention;
mod evidence;
mod outcome;
mod ratings;

pub use evidence::Evidence;
pub use outcome::Selected;
pub use ratings::{CriterionReport, RatingsInput, RatingsReport};

use sightline_analysis::fairness::{Rating, Ratings};

/// A reading time counts as at least this long, so that its logarithm stays in bounds.
const LEAST_SECONDS: f64 = 1.0;

fn logarithms(seconds: &Ratings) -> Ratings {
    seconds
        .all
        .iter()
        .map(|of| Rating {
            value: of.value.max(LEAST_SECONDS).ln(),
            ..*of
        })
        .collect()
}

fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values = Vec::from_iter(values);
    values.sort_unstable_by(f64::total_cmp);
    Some(
        values
            .get(values.len() / 2)?
            .midpoint(values[(values.len() - 1) / 2]),
    )
}
