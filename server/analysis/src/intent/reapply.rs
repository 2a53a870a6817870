//! Finds a saved pattern again, perhaps in a newer version of the table.

use std::ops::RangeInclusive;
use std::slice;

use sightline_shared::pattern::{Algorithm, Condition, Definition};
use sightline_shared::predicate::Predicate;
use sightline_shared::row_set::RowSet;
use sightline_shared::table::{Mismatch, Table};
use sightline_shared::view::{check_filters, passing};

use super::Progress;
use super::candidate::is_on;
use super::clusters::{Partition, on_one_core};
use super::neighbourhood::{Neighbourhood, usual_neighbours};
use super::outliers::deviations_from_bulk;
use super::rules;
use super::skyline::Skyline;
use super::space::{MAX_COLUMNS, Space};
use super::stage::Stage;
use super::trend::Trend;

// These limits are wider than what a search uses, but still bound the work that a definition can
// ask for.
const MAX_K: u8 = 12;
const MAX_NEIGHBOURS: u16 = 50;
const MAX_MIN_POINTS: u16 = 1_000;

/// Runs the definition's algorithm afresh. On the original table, that gives the rows that were
/// suggested. If the table no longer has such a pattern, the result is empty.
pub fn apply(table: &Table, definition: &Definition) -> Result<RowSet, Mismatch> {
    let Definition {
        algorithm,
        columns,
        filters,
        within,
    } = definition;
    check(algorithm, columns.len())?;
    check_filters(filters, table)?;
    let mut scope = passing(filters).rows(table)?;
    if let Some(group) = within {
        scope.intersect(&rules::one_of(&group.column, slice::from_ref(&group.value)).rows(table)?);
    }
    let mut by_rule = |rule: Predicate| {
        rule.check(table)?;
        scope.intersect(&rule.rows(table)?);
        Ok(scope.clone())
    };
    match algorithm {
        Algorithm::Category { value } => {
            by_rule(rules::one_of(&columns[0], slice::from_ref(value)))
        }
        Algorithm::DecisionTree { rules, .. } => by_rule(rules::predicate(rules)),
        _ => {
            let cells = columns.iter().map(|name| numbers(table, name));
            let space = Space::new(&cells.collect::<Result<Vec<_>, _>>()?, &scope);
            let rows = space.and_then(|space| on_one_core(|| by_shape(&space, algorithm)));
            Ok(rows.unwrap_or_else(|| RowSet::none(table.rows())))
        }
    }
}

fn numbers<'a>(table: &'a Table, name: &str) -> Result<&'a [f64], Mismatch> {
    let column = table.named(name)?;
    column.numbers().ok_or_else(|| Mismatch::Kind {
        column: name.to_owned(),
        kind: column.kind(),
        need: "this pattern needs numbers or dates",
    })
}

fn by_shape(space: &Space, algorithm: &Algorithm) -> Option<RowSet> {
    let around =
        |neighbours| Neighbourhood::new(space, neighbours, Stage::whole(&Progress::default()));
    let dbscan = |radius, min_points| {
        let around = around(usual_neighbours(space))?;
        Partition::dbscan(space, &around, radius, min_points)
    };
    let cut =
        |scores: &[f64], side, limit| space.rows_where(scores, |&score| is_on(side, score, limit));
    match *algorithm {
        Algorithm::KMeans { k, ref anchor } => {
            Partition::k_means(space, k)?.cluster_at(space, anchor)
        }
        Algorithm::GaussianMixture { k, ref anchor } => {
            Partition::gaussian_mixture(space, k)?.cluster_at(space, anchor)
        }
        Algorithm::Dbscan {
            radius,
            min_points,
            ref anchor,
        } => dbscan(radius, min_points)?.cluster_at(space, anchor),
        Algorithm::DbscanNoise {
            radius,
            min_points,
            side,
        } => Some(dbscan(radius, min_points)?.noise(space, side)),
        Algorithm::LocalOutlierFactor {
            neighbours,
            threshold,
            side,
        } => Some(cut(
            &around(neighbours.into())?.outlier_factor,
            side,
            threshold,
        )),
        Algorithm::Mahalanobis { deviations, side } => {
            Some(cut(&deviations_from_bulk(space)?, side, deviations))
        }
        Algorithm::Regression {
            degree,
            deviations,
            side,
        } => Some(cut(
            &Trend::fit(space, degree)?.each_deviation(space),
            side,
            deviations,
        )),
        Algorithm::Skyline { ref best, part } => Skyline::new(space, best).rows(part),
        Algorithm::Category { .. } | Algorithm::DecisionTree { .. } => None,
    }
}

fn check(algorithm: &Algorithm, columns: usize) -> Result<(), Mismatch> {
    let anchored = |anchor: &[f64]| {
        let sound = anchor.len() == columns && anchor.iter().all(|value| value.is_finite());
        require(sound, "anchor has one finite value for each column")
    };
    let density = |radius, min_points| {
        positive("radius", radius).and(among("min_points", min_points, 2..=MAX_MIN_POINTS))
    };
    among("number of columns", columns, 1..=MAX_COLUMNS)?;
    match *algorithm {
        Algorithm::KMeans { k, ref anchor } | Algorithm::GaussianMixture { k, ref anchor } => {
            among("k", k, 2..=MAX_K).and(anchored(anchor))
        }
        Algorithm::Dbscan {
            radius,
            min_points,
            ref anchor,
        } => density(radius, min_points).and(anchored(anchor)),
        Algorithm::DbscanNoise {
            radius, min_points, ..
        } => density(radius, min_points),
        Algorithm::LocalOutlierFactor {
            neighbours,
            threshold,
            ..
        } => among("neighbours", neighbours, 1..=MAX_NEIGHBOURS)
            .and(positive("threshold", threshold)),
        Algorithm::Mahalanobis { deviations, .. } => positive("deviations", deviations),
        Algorithm::Regression {
            degree, deviations, ..
        } => {
            require(columns == 2, "regression has two columns")?;
            among("degree", degree, 1..=2).and(positive("deviations", deviations))
        }
        Algorithm::Skyline { ref best, .. } => require(
            best.len() == columns,
            "skyline has one direction for each column",
        ),
        Algorithm::Category { .. } => require(columns == 1, "category is in one column"),
        Algorithm::DecisionTree { ref rules, .. } => require(
            !rules.iter().any(Vec::<Condition>::is_empty),
            "rules each have a condition",
        ),
    }
}

fn require(holds: bool, rule: &str) -> Result<(), Mismatch> {
    holds
        .then_some(())
        .ok_or_else(|| Mismatch::Invalid(format!("a pattern's {rule}")))
}

fn positive(name: &str, value: f64) -> Result<(), Mismatch> {
    require(
        value.is_finite() && value > 0.0,
        &format!("{name} must be a positive number"),
    )
}

fn among<T: PartialOrd + std::fmt::Display>(
    name: &str,
    value: T,
    allowed: RangeInclusive<T>,
) -> Result<(), Mismatch> {
    require(
        allowed.contains(&value),
        &format!(
            "{name} must be from {} to {}",
            allowed.start(),
            allowed.end()
        ),
    )
}
