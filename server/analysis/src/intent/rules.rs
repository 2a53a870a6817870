//! Patterns that a plain rule describes, and that are derived from the selection: categories and
//! ranges.

use sightline_shared::pattern::{Algorithm, Condition};
use sightline_shared::predicate::Predicate;
use sightline_shared::row_set::RowSet;
use sightline_shared::table::{Column, Table};

use super::candidate::{Candidate, prior};
use super::decision_tree::{Features, Tree};

/// Only this many categories of a column are tried. The others hold too little of the selection to
/// explain it.
const CATEGORIES_PER_COLUMN: usize = 3;
/// More alternatives than this no longer read as a description.
const MAX_RULES: usize = 4;

/// Returns the `most` categories that are commonest in `among`, each with its rows in `scope`.
pub fn commonest<'a>(
    column: &'a Column,
    among: &RowSet,
    scope: &RowSet,
    most: usize,
) -> Vec<(&'a str, RowSet)> {
    let Some(categories) = column.categories() else {
        return Vec::new();
    };
    let mut counts = vec![0u32; categories.labels.len()];
    for row in among.iter() {
        if let Some(count) = counts.get_mut(usize::from(categories.codes[row.index()])) {
            *count += 1;
        }
    }
    let mut codes: Vec<usize> = (0..counts.len()).filter(|&code| counts[code] > 0).collect();
    codes.sort_by_key(|&code| std::cmp::Reverse(counts[code]));
    let with_rows = |code: usize| {
        let mut rows = RowSet::matching(&categories.codes, |&other| other == code as u16);
        rows.intersect(scope);
        (categories.labels[code].as_str(), rows)
    };
    codes.into_iter().take(most).map(with_rows).collect()
}

pub fn categories(table: &Table, scope: &RowSet, selection: &RowSet) -> Vec<Candidate> {
    let columns = || {
        table
            .attributes()
            .filter_map(|(_, c)| Some((c, c.categories()?.labels.len())))
    };
    let weight = prior::CATEGORY / columns().count() as f64;
    let mut found = Vec::new();
    for (column, labels) in columns() {
        for (value, rows) in commonest(column, selection, scope, CATEGORIES_PER_COLUMN) {
            let algorithm = Algorithm::Category {
                value: value.to_owned(),
            };
            let candidate = Candidate::new(algorithm, rows, weight / labels as f64);
            found.push(Candidate {
                columns: vec![column.name.clone()],
                ..candidate
            });
        }
    }
    found
}

/// Returns the decision tree that separates the selection from the rest, and the same tree with one
/// level fewer.
pub fn ranges(
    table: &Table,
    features: &Features,
    scope: &RowSet,
    selection: &RowSet,
) -> Vec<Candidate> {
    let tree = Tree::grow(table, features, selection);
    let candidate = |simplified: bool| {
        let rules = merge_adjacent(tree.rules(table, tree.depth().checked_sub(simplified.into())?));
        if rules.is_empty() || rules.len() > MAX_RULES || rules.iter().any(Vec::is_empty) {
            return None;
        }
        let mut rows = predicate(&rules).rows(table).ok()?;
        rows.intersect(scope);
        let mut columns: Vec<String> = Vec::new();
        for Condition::Range { column, .. } | Condition::OneOf { column, .. } in
            rules.iter().flatten()
        {
            if !columns.contains(column) {
                columns.push(column.clone());
            }
        }
        let algorithm = Algorithm::DecisionTree { rules, simplified };
        let prior = prior::RANGE * simplicity(&algorithm);
        Some(Candidate {
            columns,
            ..Candidate::new(algorithm, rows, prior)
        })
    };
    [false, true].into_iter().filter_map(candidate).collect()
}

/// Joins rules that are each one range of the same column, where one ends as the other begins.
fn merge_adjacent(mut rules: Vec<Vec<Condition>>) -> Vec<Vec<Condition>> {
    let joined = |lower: &[Condition], upper: &[Condition]| match (lower, upper) {
        (
            [
                Condition::Range {
                    column,
                    above,
                    up_to: seam @ Some(_),
                },
            ],
            [
                Condition::Range {
                    column: other,
                    above: start,
                    up_to,
                },
            ],
        ) if column == other && seam == start && above.or(*up_to).is_some() => {
            Some(Condition::Range {
                column: column.clone(),
                above: *above,
                up_to: *up_to,
            })
        }
        _ => None,
    };
    let pairs = |count: usize| {
        (0..count)
            .flat_map(move |lower| (0..count).map(move |upper| (lower, upper)))
            .filter(|(lower, upper)| lower != upper)
    };
    while let Some((lower, upper, range)) = pairs(rules.len())
        .find_map(|(lower, upper)| Some((lower, upper, joined(&rules[lower], &rules[upper])?)))
    {
        rules[lower] = vec![range];
        rules.remove(upper);
    }
    rules
}

fn conditions(algorithm: &Algorithm) -> impl Iterator<Item = &Condition> {
    let rules = match algorithm {
        Algorithm::DecisionTree { rules, .. } => rules.as_slice(),
        _ => &[],
    };
    rules.iter().flatten()
}

fn tests_in(condition: &Condition) -> usize {
    match condition {
        Condition::Range { above, up_to, .. } => above.iter().chain(up_to).count(),
        Condition::OneOf { .. } => 1,
    }
}

/// Returns the discount of Gadhave et al.: 1/d² for a range that takes d tests to state, and 1 for
/// other patterns.
pub fn simplicity(algorithm: &Algorithm) -> f64 {
    (tests(algorithm).max(1) as f64).powi(-2)
}

/// How many tests a decision tree's rules make. Other patterns make none.
pub fn tests(algorithm: &Algorithm) -> usize {
    conditions(algorithm).map(tests_in).sum()
}

/// Returns the logarithm of the number of rules that the tree could have given instead. A rule that
/// is fitted to the selection always fits, so this much of its fit is no evidence.
pub fn overfit_penalty(table: &Table, algorithm: &Algorithm, rows: usize) -> f64 {
    let freedom = |condition: &Condition| match condition {
        Condition::Range { .. } => tests_in(condition) as f64 * (2.0 * rows as f64).ln(),
        Condition::OneOf { column, values } => {
            let categories = table.named(column).ok().and_then(Column::categories);
            let labels = categories.map_or(values.len(), |categories| categories.labels.len());
            statrs::function::factorial::ln_binomial(labels as u64, values.len() as u64)
        }
    };
    conditions(algorithm).map(freedom).sum()
}

pub fn one_of(column: &str, values: &[String]) -> Predicate {
    Predicate::OneOf {
        column: column.to_owned(),
        values: values.to_vec(),
    }
}

pub fn predicate(rules: &[Vec<Condition>]) -> Predicate {
    let condition = |condition: &Condition| match condition {
        Condition::Range {
            column,
            above,
            up_to,
        } => Predicate::Range {
            column: column.clone(),
            min: above.map(f64::next_up),
            max: *up_to,
            below: None,
        },
        Condition::OneOf { column, values } => one_of(column, values),
    };
    let rule = |rule: &Vec<Condition>| joined(rule.iter().map(condition).collect(), Predicate::All);
    joined(rules.iter().map(rule).collect(), Predicate::Any)
}

pub fn joined(mut parts: Vec<Predicate>, join: fn(Vec<Predicate>) -> Predicate) -> Predicate {
    if parts.len() == 1 {
        parts.remove(0)
    } else {
        join(parts)
    }
}
