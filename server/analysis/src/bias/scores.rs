//! The published scores: coverage and distribution, of rows and of attributes.
//!
//! From Wall et al., "Warning, Bias May Occur", as computed by Narechania et al., "Lumos".

use super::attention::{self, Attention, ONE, Sums};
use super::attribute::Attribute;
use super::distance;
use super::pool::Pool;
use super::significance::chi_square_below;

#[derive(Clone, Copy, Default)]
pub struct Scores {
    pub coverage: Option<f64>,
    pub distribution: Option<f64>,
    pub distance: Option<f64>,
}

/// Returns the coverage score: how far `reached` falls short of the number of bins that as many
/// random looks would reach.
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

/// Scores the attribute at position `at`. `target` has a share for each of that attribute's cells.
pub fn of_attribute(pool: &Pool, attention: &mut Attention, at: usize, target: &[f64]) -> Scores {
    let distance = distance::exact(pool, attention, at, target);
    let (attribute, cells) = (&pool.attributes[at], &attention.cells[at]);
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
