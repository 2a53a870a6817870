//! The published scores: coverage and distribution, of rows and of attributes.
//!
//! From Wall et al., "Warning, Bias May Occur", as computed by Narechania et al., "Lumos".

use super::attention::{self, Attention, ONE, Sums};
use super::attribute::Attribute;
use super::chance::chi_square_below;
use super::pool::Pool;

/// Up to this many rows, reading every cell costs microseconds, and the same whatever the history.
const ALWAYS_READ_ROWS: usize = 2048;

#[derive(Clone, Copy, Default)]
pub struct Scores {
    pub coverage: Option<f64>,
    pub distribution: Option<f64>,
    pub distance: Option<f64>,
}

/// How far `reached` falls short of the bins that so many random looks would reach.
fn shortfall(reached: usize, bins: usize, looks: u64) -> Option<f64> {
    let bins = bins as f64;
    let expected = -bins * (looks as f64 * (-1.0 / bins).ln_1p()).exp_m1();
    (looks > 0).then(|| 1.0 - (reached as f64 / expected).min(1.0))
}

pub fn of_points(pool: &Pool, attention: &Attention) -> Scores {
    let total = attention::interactions(attention.weight);
    let squares = attention.squares as f64 / (ONE as f64).powi(2);
    let statistic = pool.size as f64 * squares / total - total;
    Scores {
        coverage: shortfall(attention.rows_seen as usize, pool.size, attention.looks),
        distribution: (pool.size > 1).then(|| chi_square_below(statistic, pool.size - 1)),
        distance: None,
    }
}

/// `target` has a share for each cell of the attribute at `at`.
pub fn of_attribute(pool: &Pool, attention: &Attention, at: usize, target: &[f64]) -> Scores {
    let (attribute, cells) = (&pool.attributes[at], &attention.cells[at]);
    let distance = distance(pool, attention, at, target);
    Scores {
        coverage: coverage(attribute, cells),
        distribution: if attribute.ordered {
            distance
        } else {
            chi_square(cells, target)
        },
        distance,
    }
}

pub fn distance(pool: &Pool, attention: &Attention, at: usize, target: &[f64]) -> Option<f64> {
    let attribute = &pool.attributes[at];
    let at_edges = coarse_distance(attribute, &attention.cells[at], target)?;
    Some(match pool.column(attribute).numbers() {
        Some(values) => within_cells(attribute, values, attention, at, target, at_edges).min(1.0),
        None => at_edges,
    })
}

/// The distance between some cells or bands and their targets, blind to what lies within each.
pub fn coarse_distance(attribute: &Attribute, parts: &[Sums], target: &[f64]) -> Option<f64> {
    let total = Sums::total(parts).weight as f64;
    let gaps = parts.iter().zip(target);
    let gaps = gaps.map(|(part, share)| part.weight as f64 / total - share);
    let distance = if attribute.ordered {
        let step = |(sum, widest): (f64, f64), gap: f64| (sum + gap, widest.max((sum + gap).abs()));
        gaps.fold((0.0, 0.0), step).1
    } else {
        gaps.map(f64::abs).sum::<f64>() / 2.0
    };
    (total > 0.0).then_some(distance.min(1.0))
}

/// The exact Kolmogorov–Smirnov distance, reading only cells that could hold a wider gap.
fn within_cells(
    attribute: &Attribute,
    values: &[f64],
    attention: &Attention,
    at: usize,
    target: &[f64],
    at_edges: f64,
) -> f64 {
    let cells = &attention.cells[at];
    let per_weight = 1.0 / Sums::total(cells).weight as f64;
    let (mut widest, mut gap) = (at_edges, 0.0);
    for ((cell, sums), &due) in attribute.cells.iter().zip(cells).zip(target) {
        let rows = &attribute.order[cell.span.clone()];
        let got = sums.weight as f64 * per_weight;
        let could_widen = sums.weight > 0 && f64::max(gap + got, due - gap) > widest;
        let varies = || values[rows[0].index()] < values[rows[rows.len() - 1].index()];
        if (could_widen || attribute.rows() <= ALWAYS_READ_ROWS) && varies() {
            let (due_each, mut inner) = (due / rows.len() as f64, gap);
            for pair in rows.windows(2) {
                inner += attention.traces.weight(pair[0]) as f64 * per_weight - due_each;
                if inner.abs() > widest && values[pair[0].index()] < values[pair[1].index()] {
                    widest = inner.abs();
                }
            }
        }
        gap += got - due;
    }
    widest
}

fn coverage(attribute: &Attribute, cells: &[Sums]) -> Option<f64> {
    let (mut reached, mut latest) = (0, None);
    for (cell, sums) in attribute.cells.iter().zip(cells) {
        if sums.looks > 0 && latest.replace(cell.bin) != Some(cell.bin) {
            reached += 1;
        }
    }
    let bins = attribute.cells.last()?.bin + 1;
    shortfall(reached, bins, Sums::total(cells).looks)
}

fn chi_square(cells: &[Sums], target: &[f64]) -> Option<f64> {
    let total = attention::interactions(Sums::total(cells).weight);
    if total == 0.0 || cells.len() < 2 {
        return None;
    }
    let (mut statistic, mut wanted) = (0.0, 0usize);
    for (cell, share) in cells.iter().zip(target) {
        let (got, due) = (attention::interactions(cell.weight), total * share);
        if due > 0.0 {
            statistic += (got - due).powi(2) / due;
            wanted += 1;
        } else if got > 0.0 {
            return Some(1.0);
        }
    }
    Some(chi_square_below(statistic, wanted.saturating_sub(1)))
}
