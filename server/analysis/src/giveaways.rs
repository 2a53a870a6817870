//! Finds visible columns from which a member could all but work out a hidden one.

use std::collections::{BTreeSet, HashMap};

use sightline_shared::bins::Bins;
use sightline_shared::figures::percent;
use sightline_shared::ids::RowId;
use sightline_shared::table::{Column, Kind, Table};

/// Guessing from the visible column must remove this share of the errors of always guessing the commonest value.
const LEAST_ERRORS_REMOVED: f64 = 0.7;
const LEAST_CORRELATION: f64 = 0.9;
/// With fewer rows, chance alone would often pass these tests.
const LEAST_ROWS: usize = 20;
const MOST_ROWS: usize = 20_000;
/// A number or a date is cut into at most this many groups.
const SCALE_GROUPS: usize = 8;

/// Returns a warning for each pair of a visible attribute and a hidden one that it nearly determines.
pub fn find(table: &Table, hidden: &BTreeSet<String>) -> Vec<String> {
    let attributes = table.attributes().map(|(_, column)| column);
    let (secret, visible): (Vec<&Column>, Vec<&Column>) =
        attributes.partition(|column| hidden.contains(column.source()));
    let visible = Vec::from_iter(visible.into_iter().map(|column| (column, groups(column))));
    let mut warnings = Vec::new();
    for secret in secret {
        let values = groups(secret);
        for (shown, clues) in &visible {
            let evidence = match (shown.numbers(), secret.numbers()) {
                (Some(x), Some(y)) => (correlation(x, y).abs() >= LEAST_CORRELATION)
                    .then(|| "the two rise or fall together".to_owned()),
                _ => guessed_share(clues, &values).map(|share| {
                    format!(
                        "a guess from it is right for {} of the rows",
                        percent(share)
                    )
                }),
            };
            warnings.extend(evidence.map(|evidence| {
                format!(
                    "{} all but gives {} away: {evidence}.",
                    shown.name, secret.name
                )
            }));
        }
    }
    warnings
}

fn groups(column: &Column) -> Vec<Option<usize>> {
    let rows = (0..column.rows().min(MOST_ROWS)).map(RowId::at);
    match column
        .categories()
        .filter(|_| column.kind() == Kind::Category)
    {
        Some(categories) => rows
            .map(|row| (!column.is_missing(row)).then(|| categories.codes[row.index()].into()))
            .collect(),
        None => {
            let bins = Bins::new(column, SCALE_GROUPS);
            rows.map(|row| bins.of_row(column, row)).collect()
        }
    }
}

/// Guesses each row's value from the other rows with the same clue, and returns the share that is right
/// if that is far better than guessing without the clue. An empty cell is a clue too.
fn guessed_share(clues: &[Option<usize>], values: &[Option<usize>]) -> Option<f64> {
    let (mut by_clue, mut overall) = (
        HashMap::<_, HashMap<usize, usize>>::new(),
        HashMap::<usize, usize>::new(),
    );
    for (clue, value) in clues
        .iter()
        .zip(values)
        .filter_map(|(clue, value)| Some((clue, (*value)?)))
    {
        *by_clue.entry(clue).or_default().entry(value).or_default() += 1;
        *overall.entry(value).or_default() += 1;
    }
    let right = by_clue.values().map(|counts| {
        let mut counts = Vec::from_iter(counts.values().copied());
        counts.sort_unstable_by(|a, b| b.cmp(a));
        // Without the row itself, its value must still be the commonest.
        if counts[0] - 1 > counts.get(1).copied().unwrap_or(0) {
            counts[0]
        } else {
            0
        }
    });
    let (rows, right, commonest) = (
        overall.values().sum::<usize>(),
        right.sum::<usize>(),
        *overall.values().max()?,
    );
    let is_telling = rows > commonest
        && (rows - right) as f64 <= (1.0 - LEAST_ERRORS_REMOVED) * (rows - commonest) as f64;
    (rows >= LEAST_ROWS && is_telling).then(|| right as f64 / rows as f64)
}

/// Returns Pearson's correlation over the rows that have both values, or 0 if they are too few.
fn correlation(x: &[f64], y: &[f64]) -> f64 {
    let pairs = Vec::from_iter(
        x.iter()
            .zip(y)
            .take(MOST_ROWS)
            .filter(|(x, y)| !x.is_nan() && !y.is_nan()),
    );
    let mean = |of: &dyn Fn(f64, f64) -> f64| {
        pairs.iter().map(|(x, y)| of(**x, **y)).sum::<f64>() / pairs.len() as f64
    };
    let (x0, y0) = (mean(&|x, _| x), mean(&|_, y| y));
    let spread = (mean(&|x, _| (x - x0).powi(2)) * mean(&|_, y| (y - y0).powi(2))).sqrt();
    if pairs.len() < LEAST_ROWS || spread == 0.0 {
        0.0
    } else {
        mean(&|x, y| (x - x0) * (y - y0)) / spread
    }
}

#[cfg(test)]
mod tests {
    use sightline_shared::table::Values;

    use super::*;

    #[test]
    fn a_title_gives_gender_away_and_a_graduation_year_age_but_a_region_and_a_code_do_not() {
        let labels = |name, of: &dyn Fn(usize) -> String| {
            Column::of_labels(name, &Vec::from_iter((0..120).map(of)))
        };
        let numbers = |name, of: &dyn Fn(usize) -> usize| {
            Column::new(
                name,
                Values::Number((0..120).map(|row| of(row) as f64).collect()),
            )
        };
        let columns = vec![
            labels("Gender", &|row| ["Woman", "Man"][row % 2].into()),
            numbers("Age", &|row| 25 + row * 7 % 31),
            labels("Title", &|row| {
                if row % 20 < 2 {
                    "Dr"
                } else {
                    ["Ms", "Mr"][row % 2]
                }
                .into()
            }),
            numbers("Graduated", &|row| 2020 - row * 7 % 31 + row % 3),
            labels("Region", &|row| format!("R{}", row / 7 % 4)),
            labels("Code", &|row| format!("C{row}")),
        ];
        let warnings = find(
            &Table::new(columns, None).unwrap(),
            &["Gender".into(), "Age".into()].into(),
        );
        let expected = [
            "Title all but gives Gender away: a guess from it is right for 90% of the rows.",
            "Graduated all but gives Age away: the two rise or fall together.",
        ];
        assert_eq!(warnings, expected);
    }
}
