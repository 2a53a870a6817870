//! Restates a filter or a target for a column that has the same rows as before, but other values.

use std::collections::{BTreeMap, BTreeSet};

use sightline_shared::ids::RowId;
use sightline_shared::settings::Target;
use sightline_shared::table::{Column, Table, extent};
use sightline_shared::view::{Blanks, Filter};

/// A longer list of rows would not fit in a step.
const MAX_LISTED_ROWS: usize = 5_000;

/// Returns a filter that keeps the same rows: on the new column if one can, or else as a list.
pub fn filter(filter: &Filter, old: &Table, column: &Column, new: &Table) -> Option<Filter> {
    let rows = filter.predicate().rows(old).ok()?;
    let blanks = match filter {
        Filter::Range { blanks, .. } | Filter::Categories { blanks, .. } => *blanks,
        Filter::Search { .. } | Filter::Rows { .. } => Blanks::Drop,
    };
    let restated = match column.numbers() {
        Some(values) => {
            let (min, max) = extent(rows.iter().map(|row| values[row.index()])).unzip();
            Filter::Range {
                column: column.name.clone(),
                min,
                max,
                blanks,
            }
        }
        None => {
            let cells = BTreeSet::from_iter(rows.iter().filter_map(|row| column.cell(row)));
            let labels = column.labels().iter().filter(|of| cells.contains(*of));
            Filter::Categories {
                column: column.name.clone(),
                values: labels.cloned().collect(),
                blanks,
            }
        }
    };
    if restated.predicate().rows(new).is_ok_and(|now| now == rows) {
        return Some(restated);
    }
    (rows.count() <= MAX_LISTED_ROWS).then(|| Filter::Rows {
        label: format!("Chosen by {}", column.name),
        rows: rows.iter().collect(),
    })
}

/// Returns a target that gives each new value the weight that its first row had.
pub fn target(target: &Target, old: &Column, new: &Column) -> Option<Target> {
    let weight = |row: RowId| match target {
        Target::Categories(weights) => Some(weights.get(&old.cell(row)?).copied().unwrap_or(0.0)),
        Target::Curve(points) => height(points, old.numbers()?[row.index()]),
        Target::Proportional | Target::Equal => None,
    };
    let still_applies = match target {
        Target::Proportional | Target::Equal => true,
        Target::Categories(weights) => weights.keys().all(|label| new.labels().contains(label)),
        Target::Curve(_) => old.kind() == new.kind(),
    };
    if still_applies {
        return Some(target.clone());
    }
    let rows = (0..new.rows()).map(RowId::at);
    let weighed = rows.filter(|&row| !new.is_missing(row));
    let weighed = weighed.filter_map(|row| Some((row, weight(row)?)));
    if let Some(values) = new.numbers() {
        let mut points = Vec::from_iter(weighed.map(|(row, of)| (values[row.index()], of)));
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        points.dedup_by_key(|point| point.0);
        return Some(Target::Curve(points));
    }
    new.categories()?;
    let mut weights = BTreeMap::new();
    for (row, weight) in weighed {
        weights.entry(new.cell(row)?).or_insert(weight);
    }
    Some(Target::Categories(weights))
}

/// Returns a curve's height at a value. The curve is level beyond its ends.
fn height(points: &[(f64, f64)], value: f64) -> Option<f64> {
    let after = points.partition_point(|point| point.0 < value);
    let before = points.get(after.saturating_sub(1))?;
    let height = match points.get(after).filter(|next| next.0 > before.0) {
        Some(next) => before.1 + (next.1 - before.1) * (value - before.0) / (next.0 - before.0),
        None => before.1,
    };
    (!value.is_nan()).then_some(height)
}
