//! How well the readers of a row agree: the one-way intraclass correlations of Shrout and Fleiss,
//! "Intraclass Correlations: Uses in Assessing Rater Reliability", and Krippendorff's alpha.

use sightline_shared::fairness::Agreement;

use super::{Ratings, mean_and_squares};

pub fn agreement(ratings: &Ratings) -> Option<Agreement> {
    if !ratings.are_comparable() {
        return None;
    }
    let (count, rows) = (ratings.all.len() as f64, ratings.rows.len() as f64);
    let each = Vec::from_iter((0..ratings.rows.len()).map(|row| {
        let values = ratings.values_of_row(row);
        (values.clone().count() as f64, mean_and_squares(values).1)
    }));
    let total = mean_and_squares(ratings.all.iter().map(|rating| rating.value)).1;
    let within: f64 = each.iter().map(|row| row.1).sum();
    let (between, within) = (
        (total - within).max(0.0) / (rows - 1.0),
        within / (count - rows),
    );
    let readers =
        (count - each.iter().map(|row| row.0 * row.0).sum::<f64>() / count) / (rows - 1.0);

    // Alpha uses only the rows that have several ratings.
    let shared = (0..ratings.rows.len()).filter(|&row| each[row].0 > 1.0);
    let paired = shared.clone().flat_map(|row| ratings.values_of_row(row));
    let pairable = paired.clone().count() as f64;
    let observed = shared
        .map(|row| each[row].1 * each[row].0 / (each[row].0 - 1.0))
        .sum::<f64>()
        / pairable;
    let expected = mean_and_squares(paired).1 / (pairable - 1.0);
    // Where all rows have the same mean, the last two would be infinite or undefined.
    let finite = |value: f64| if value.is_finite() { value } else { 0.0 };
    Some(Agreement {
        icc: (between - within) / (between + (readers - 1.0) * within),
        icc_of_mean: finite(1.0 - within / between),
        alpha: finite(1.0 - observed / expected),
        readers,
    })
}
