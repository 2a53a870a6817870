//! Sets every pattern against a selection: the best completions, and the table of details.

use sightline_shared::pattern::{Algorithm, Definition, Suggestion};
use sightline_shared::predicate::{MAX_PARTS, Predicate};
use sightline_shared::row_set::RowSet;
use sightline_shared::table::Table;
use sightline_shared::view::Filter;

use super::candidate::{Candidate, prior};
use super::evidence::{self, Belief};
use super::patterns::Patterns;
use super::scores::{Overlap, normalised};
use super::{rules, wording};

/// Only this many of the likeliest patterns are compared with each other.
const SHORTLIST: usize = 32;
/// A range that adds no more than one row for this many selected is still an echo.
const ECHO_ROWS_PER_ADDED: usize = 10;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Ranking {
    /// Best first; empty when nothing fits.
    pub best: Vec<Suggestion>,
    /// The best, and the leaders by each of the paper's scores, in the order of its intent rank.
    pub details: Vec<Suggestion>,
}

/// A distinct set of rows that shares some with the selection.
struct Contender<'a> {
    candidate: &'a Candidate,
    filters: &'a [Filter],
    /// With the selected rows that pass the filters.
    overlap: Overlap,
    /// Logarithms of the weights of all the candidates with these rows, against blind chance.
    log_weights: Vec<f64>,
    log_bayes_factor: f64,
}

/// `patterns` were found on `table`. Selected rows that their filters hide are no evidence, but
/// count as not predicted.
pub fn rank(
    table: &Table,
    patterns: &[&Patterns],
    selection: &RowSet,
    top: usize,
    details: usize,
) -> Ranking {
    let everything = RowSet::all(table.rows());
    let (first_scope, first_filters) = patterns
        .first()
        .map_or((&everything, &[][..]), |set| (&set.scope, &set.filters));
    let mut scope = first_scope.clone();
    patterns.iter().for_each(|set| scope.unite(&set.scope));
    let mut visible = scope.clone();
    visible.intersect(selection);
    if visible.is_empty() {
        return Ranking::default();
    }

    let categories = rules::categories(table, first_scope, &visible);
    let ranges = |set: &&Patterns| rules::ranges(table, &set.features, &set.scope, &visible);
    let ranges: Vec<Vec<Candidate>> = patterns.iter().map(ranges).collect();
    // The first candidate with some rows names them: a category says most, and a range least.
    let mut sources = vec![(&categories, first_filters)];
    sources.extend(
        patterns
            .iter()
            .map(|set| (&set.candidates, &set.filters[..])),
    );
    sources.extend(
        ranges
            .iter()
            .zip(patterns)
            .map(|(found, set)| (found, &set.filters[..])),
    );
    let tours = patterns.iter().flat_map(|set| &set.tours);
    let independence = tours
        .map(|tour| tour.independence(&visible))
        .fold(1.0, f64::min);
    let rows = scope.count();
    let contenders = contenders(table, &sources, &visible, rows, independence);

    let selected = selection.count();
    let overlaps: Vec<Overlap> = contenders
        .iter()
        .map(|c| Overlap {
            selection: selected,
            ..c.overlap
        })
        .collect();
    let probabilities = normalised(
        contenders
            .iter()
            .map(|c| c.overlap.naive_bayes_log_likelihood(rows)),
    );
    let intent_rank =
        |at: usize| overlaps[at].jaccard() * rules::simplicity(&contenders[at].candidate.algorithm);
    let orders = [
        descending(contenders.len(), intent_rank),
        descending(contenders.len(), |at| overlaps[at].auto_complete()),
        descending(contenders.len(), |at| probabilities[at]),
    ];
    let mut shown = best(&contenders, rows, top);
    echoes_last(&mut shown, &contenders);
    let offered = shown.len();
    for at in (0..contenders.len()).flat_map(|place| orders.iter().map(move |order| order[place])) {
        if shown.len() < details && !shown.contains(&at) {
            shown.push(at);
        }
    }

    let suggest = |&at: &usize| {
        suggestion(
            table,
            &contenders[at],
            overlaps[at],
            probabilities[at],
            patterns.len() > 1,
        )
    };
    let mut suggestions: Vec<Suggestion> = shown.iter().map(suggest).collect();
    wording::tell_apart(&mut suggestions);
    let best = suggestions[..offered].to_vec();
    let mut listed: Vec<_> = shown.into_iter().zip(suggestions).take(details).collect();
    listed.sort_by(|a, b| intent_rank(b.0).total_cmp(&intent_rank(a.0)));
    Ranking {
        best,
        details: listed
            .into_iter()
            .map(|(_, suggestion)| suggestion)
            .collect(),
    }
}

fn contenders<'a>(
    table: &Table,
    sources: &[(&'a Vec<Candidate>, &'a [Filter])],
    selection: &RowSet,
    rows: usize,
    independence: f64,
) -> Vec<Contender<'a>> {
    let selected = selection.count();
    let mut contenders: Vec<Contender> = Vec::new();
    for &(candidates, filters) in sources {
        for candidate in candidates {
            let matched = candidate.rows.overlap(selection);
            if matched == 0 {
                continue;
            }
            let overlap = Overlap {
                matched,
                pattern: candidate.size,
                selection: selected,
            };
            let log_bayes_factor = evidence::log_bayes_factor(overlap, rows)
                - rules::hindsight(table, &candidate.algorithm, rows);
            // A range uses up one of the selection's choices with each bound that it copies.
            let copied = rules::tests(&candidate.algorithm) as f64 / selected as f64;
            let log_weight =
                candidate.prior.ln() + (independence - copied).max(0.0) * log_bayes_factor;
            let same = |other: &&mut Contender| {
                other.candidate.size == candidate.size && other.candidate.rows == candidate.rows
            };
            match contenders.iter_mut().find(same) {
                Some(other) => other.log_weights.push(log_weight),
                None => contenders.push(Contender {
                    candidate,
                    filters,
                    overlap,
                    log_weights: vec![log_weight],
                    log_bayes_factor,
                }),
            }
        }
    }
    contenders
}

/// Nothing fits unless the patterns that beat chance are, together, likelier than no pattern.
/// A stroke over shapeless rows can still be put into words as a range.
fn best(contenders: &[Contender], rows: usize, top: usize) -> Vec<usize> {
    let fits = |&at: &usize| {
        evidence::fits(
            contenders[at].overlap,
            rows,
            contenders[at].log_bayes_factor,
        )
    };
    let fitting: Vec<usize> = (0..contenders.len()).filter(fits).collect();
    let log_weights = fitting
        .iter()
        .flat_map(|&at| &contenders[at].log_weights)
        .copied();
    let mut shares = normalised([prior::NOTHING.ln()].into_iter().chain(log_weights)).into_iter();
    if shares.next().is_some_and(|nothing| nothing > 0.5) {
        let is_rule = |&at: &usize| rules::tests(&contenders[at].candidate.algorithm) > 0;
        return fitting.into_iter().filter(is_rule).take(top).collect();
    }
    let mut likeliest: Vec<(usize, f64)> = fitting
        .into_iter()
        .map(|at| {
            (
                at,
                shares.by_ref().take(contenders[at].log_weights.len()).sum(),
            )
        })
        .collect();
    likeliest.sort_by(|a, b| b.1.total_cmp(&a.1));
    likeliest.truncate(SHORTLIST.max(top));
    let belief = |&(at, probability): &(usize, f64)| {
        let Candidate { rows, size, .. } = contenders[at].candidate;
        Belief {
            rows,
            size: *size,
            probability,
        }
    };
    let beliefs: Vec<Belief> = likeliest.iter().map(belief).collect();
    evidence::choose(&beliefs, top)
        .into_iter()
        .map(|place| likeliest[place].0)
        .collect()
}

/// A range that only puts the member's own rectangle into words completes nothing, so it must not
/// stand before a pattern that takes in the whole stroke and goes on from there.
fn echoes_last(shown: &mut [usize], contenders: &[Contender]) {
    let is_range = |at: usize| rules::tests(&contenders[at].candidate.algorithm) > 0;
    if shown
        .iter()
        .any(|&at| !is_range(at) && contenders[at].overlap.not_predicted() == 0)
    {
        shown.sort_by_key(|&at| {
            is_range(at)
                && contenders[at].overlap.not_selected() * ECHO_ROWS_PER_ADDED
                    <= contenders[at].overlap.selection
        });
    }
}

fn descending(count: usize, score: impl Fn(usize) -> f64) -> Vec<usize> {
    let scores: Vec<f64> = (0..count).map(score).collect();
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by(|&a, &b| scores[b].total_cmp(&scores[a]));
    order
}

fn suggestion(
    table: &Table,
    contender: &Contender,
    overlap: Overlap,
    probability: f64,
    name_columns: bool,
) -> Suggestion {
    let Contender {
        candidate, filters, ..
    } = contender;
    let definition = Definition {
        algorithm: candidate.algorithm.clone(),
        columns: candidate.columns.clone(),
        filters: filters.to_vec(),
        within: candidate.within.clone(),
    };
    Suggestion {
        pattern: definition.kind(),
        label: wording::label(table, candidate, name_columns),
        rows: described(&definition).unwrap_or_else(|| Predicate::listing(&candidate.rows)),
        definition,
        size: candidate.size as u32,
        matched: overlap.matched as u32,
        not_predicted: overlap.not_predicted() as u32,
        not_selected: overlap.not_selected() as u32,
        jaccard: overlap.jaccard() as f32,
        auto_complete: overlap.auto_complete() as f32,
        probability: probability as f32,
    }
}

/// The rows as a rule, where there is one that is exact and short.
fn described(definition: &Definition) -> Option<Predicate> {
    let rule = match &definition.algorithm {
        Algorithm::Category { value } => {
            rules::one_of(&definition.columns[0], std::slice::from_ref(value))
        }
        Algorithm::DecisionTree { rules, .. } => rules::predicate(rules),
        _ => return None,
    };
    let filters = &definition.filters;
    let lists_rows = filters
        .iter()
        .any(|filter| matches!(filter, Filter::Rows { .. }));
    let parts = [rule]
        .into_iter()
        .chain(filters.iter().map(Filter::predicate))
        .collect();
    Some(rules::joined(parts, Predicate::All)).filter(|all| !lists_rows && all.parts() <= MAX_PARTS)
}
