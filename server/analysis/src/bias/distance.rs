//! The size of the gap between attention and target: total variation, or Kolmogorov–Smirnov.
//!
//! The exact distance on a scale can lie inside a cell. Only cells that could hold it are read,
//! so a look does not cost a pass over the table.

use super::attention::{Attention, Sums};
use super::attribute::Attribute;
use super::pool::Pool;

/// A cell within this margin of the widest gap is scanned too, so that rounding cannot make the
/// result depend on which cells were skipped.
const ROUNDING_MARGIN: f64 = 1e-11;

/// How far a cell's cumulative weight strayed from a straight line when the cell was last scanned,
/// and its `weight` at the time. Weight added since can increase `strayed` by at most its own
/// amount.
#[derive(Clone, Copy, Default)]
pub struct Unevenness {
    weight: u64,
    strayed: f64,
}

/// Returns the distance from the target, taking each cell or band as a whole and ignoring how
/// attention is spread within it.
pub fn coarse(attribute: &Attribute, parts: &[Sums], target: &[f64]) -> Option<f64> {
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

/// Returns the exact distance for the attribute at position `at`. `target` has a share for each of
/// that attribute's cells.
pub fn exact(pool: &Pool, attention: &mut Attention, at: usize, target: &[f64]) -> Option<f64> {
    let (attribute, cells) = (&pool.attributes[at], &attention.cells[at]);
    let mut widest = coarse(attribute, cells, target)?;
    let Some(values) = pool.column(attribute).numbers() else {
        return Some(widest);
    };
    let unevenness = &mut attention.unevenness[at];
    unevenness.resize(cells.len(), Unevenness::default());
    let per_weight = 1.0 / Sums::total(cells).weight as f64;
    let mut gap = 0.0;
    for (((cell, sums), &due), known) in attribute
        .cells
        .iter()
        .zip(cells)
        .zip(target)
        .zip(unevenness)
    {
        let rows = &attribute.order[cell.span.clone()];
        let got = sums.weight as f64 * per_weight;
        let (before, after) = (gap, gap + got - due);
        gap = after;
        let strayed = (known.strayed + sums.weight.abs_diff(known.weight) as f64) * per_weight;
        let bound =
            f64::max(before + got, due - before).min(before.abs().max(after.abs()) + strayed);
        let matters = bound + ROUNDING_MARGIN > widest;
        if !matters
            || sums.weight == 0
            || values[rows[0].index()] == values[rows[rows.len() - 1].index()]
        {
            continue;
        }
        let size = rows.len() as f64;
        let (due_each, mean) = (due / size, sums.weight as f64 / size);
        let (mut inner, mut off_line, mut strayed) = (before, 0.0, 0.0);
        for pair in rows.windows(2) {
            let weight = attention.by_row.weight(pair[0]) as f64;
            inner += weight * per_weight - due_each;
            off_line += weight - mean;
            strayed = f64::max(strayed, off_line.abs());
            if inner.abs() > widest && values[pair[0].index()] < values[pair[1].index()] {
                widest = inner.abs();
            }
        }
        *known = Unevenness {
            weight: sums.weight,
            strayed,
        };
    }
    Some(widest.min(1.0))
}
