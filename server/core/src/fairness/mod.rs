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

/// Nor does it count as further than this factor from its reader's median. In logarithms, a few
/// glances would otherwise make the other readers of those rows seem slow.
const FURTHEST_FROM_USUAL: f64 = 5.0;

fn logarithms(seconds: &Ratings) -> Ratings {
    let of_member = |(_, ratings): &(_, Vec<usize>)| {
        let own = Vec::from_iter(ratings.iter().map(|&at| seconds.all[at]));
        let usual = median(own.iter().map(|of| of.value)).unwrap_or_default();
        own.into_iter().map(move |of| Rating {
            value: of
                .value
                .min(usual * FURTHEST_FROM_USUAL)
                .max(usual / FURTHEST_FROM_USUAL)
                .max(LEAST_SECONDS)
                .ln(),
            ..of
        })
    };
    seconds.members.iter().flat_map(of_member).collect()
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

#[cfg(test)]
mod tests {
    use sightline_shared::ids::{MemberId, RowId};

    use super::*;

    #[test]
    fn a_glance_counts_as_a_fifth_of_its_readers_usual_time() {
        let seconds = (0..).zip([200.0, 4.0, 210.0]).map(|(row, value)| Rating {
            row: RowId(row),
            member: MemberId(1),
            value,
        });
        let counted = Vec::from_iter(
            logarithms(&seconds.collect())
                .all
                .iter()
                .map(|of| of.value.exp().round()),
        );
        assert_eq!(counted, [200.0, 40.0, 210.0]);
    }
}
