//! Resolves targets into a share for each cell, after Narechania et al., "Lumos".
//!
//! Nobody can attend to rows that are not there, so weight on values that the pool lacks is
//! dropped.

use std::sync::Arc;

use sightline_shared::curve::{self, height};
use sightline_shared::settings::{Settings, Target, Targets};
use sightline_shared::table::Column;

use super::attribute::{Attribute, Cell};
use super::pool::Pool;

/// One attribute's target. Each list adds up to 1, unless the attribute has no values.
pub struct ResolvedTarget {
    pub proportional: bool,
    pub deliberate: bool,
    pub cells: Vec<f64>,
    pub bands: Vec<f64>,
}

/// The target of each attribute. Caches use the address of this `Arc` as their key.
pub type ResolvedTargets = Arc<[ResolvedTarget]>;

pub fn resolve(pool: &Pool, settings: &Settings, own: &Targets) -> ResolvedTargets {
    let target = |attribute: &Attribute| {
        let column = pool.column(attribute);
        let target = own.get(&column.name).or(settings.targets.get(&column.name));
        let chosen = target.and_then(|target| shares(weights(attribute, column, target)?));
        let proportional = chosen.is_none();
        let cells = chosen.unwrap_or_else(|| attribute.cell_shares());
        let bands = attribute.bands.iter();
        ResolvedTarget {
            proportional,
            deliberate: settings.deliberate.contains(&column.name),
            bands: bands
                .map(|band| cells[band.cells.clone()].iter().sum())
                .collect(),
            cells,
        }
    };
    pool.attributes.iter().map(target).collect()
}

/// Scales the weights to add up to 1. Returns `None` if their total is zero or not finite.
pub fn shares(mut weights: Vec<f64>) -> Option<Vec<f64>> {
    let total: f64 = weights.iter().sum();
    weights.iter_mut().for_each(|weight| *weight /= total);
    (total > 0.0 && total.is_finite()).then_some(weights)
}

fn weights(attribute: &Attribute, column: &Column, target: &Target) -> Option<Vec<f64>> {
    match target {
        Target::Proportional => None,
        Target::Equal if attribute.ordered => along_curve(attribute, column, &[(0.0, 1.0)]),
        Target::Equal => Some(vec![1.0; attribute.cells.len()]),
        Target::Curve(points) => match (curve::aligned(points, column), curve::stops(column)) {
            (points, Some(_)) => at_values(attribute, column, &points),
            (points, None) => along_curve(attribute, column, &points),
        },
        Target::Categories(weights) => {
            let weight = |cell: &Cell| {
                let label = column.cell(attribute.order[cell.span.start]);
                label.and_then(|label| weights.get(&label).copied())
            };
            let cells = attribute.cells.iter();
            Some(cells.map(|cell| weight(cell).unwrap_or(0.0)).collect())
        }
    }
}

/// Weighs the cells of a column with few distinct values. Each value gets the curve's height there.
fn at_values(attribute: &Attribute, column: &Column, points: &[(f64, f64)]) -> Option<Vec<f64>> {
    let values = column.numbers()?;
    let tallest = points.iter().map(|point| point.1).reduce(f64::max)?;
    let weight = |cell: &Cell| {
        let runs = attribute.order[cell.span.clone()]
            .chunk_by(|a, b| values[a.index()] == values[b.index()]);
        runs.map(|run| height(points, values[run[0].index()]) / tallest)
            .sum()
    };
    Some(attribute.cells.iter().map(weight).collect())
}

/// Weighs the cells by a curve. Each bar of the Balance card gets the area under the curve, which
/// is then shared among the bar's rows.
fn along_curve(attribute: &Attribute, column: &Column, points: &[(f64, f64)]) -> Option<Vec<f64>> {
    let values = column.numbers()?;
    let value = |at: usize| values[attribute.order[at].index()];
    let last = attribute.rows().checked_sub(1)?;
    let tallest = points.iter().map(|point| point.1).reduce(f64::max)?;
    let points: Vec<(f64, f64)> = points.iter().map(|&(at, y)| (at, y / tallest)).collect();
    let edges = attribute.bars.edges();
    // A value stands for half a step on either side, so ratings of 1 to 5 get a fifth each.
    let gaps = (0..last).map(|at| value(at + 1) - value(at));
    let step = gaps
        .filter(|&gap| gap > 0.0)
        .fold(edges[1] - edges[0], f64::min);

    let mut weights = Vec::with_capacity(attribute.cells.len());
    for cells in attribute.cells.chunk_by(|a, b| a.bar == b.bar) {
        let bar = cells[0].bar;
        let is_last = cells[cells.len() - 1].span.end > last;
        let from = edges[bar].max(value(0));
        let to = if is_last {
            value(last) + step
        } else {
            edges[bar + 1]
        };
        let area = area(&points, from - step / 2.0, to - step / 2.0);
        let rows = |cell: &Cell| cell.span.len() as f64;
        let raised = |cell: &Cell| {
            rows(cell) * height(&points, value(cell.span.start.midpoint(cell.span.end)))
        };
        let within =
            shares(cells.iter().map(raised).collect()).unwrap_or_else(|| vec![0.0; cells.len()]);
        weights.extend(within.iter().map(|share| share * area));
    }
    Some(weights)
}

fn area(points: &[(f64, f64)], from: f64, to: f64) -> f64 {
    let corners = points.iter().map(|point| point.0);
    let mut stops = vec![from];
    stops.extend(corners.filter(|&at| from < at && at < to));
    stops.push(to);
    let trapezium = |x: &[f64]| (x[1] - x[0]) * height(points, x[0]).midpoint(height(points, x[1]));
    stops.windows(2).map(trapezium).sum()
}
