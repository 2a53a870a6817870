//! Ranks every pattern against a selection, which gives the best completions and the table of
//! details.

use sightline_shared::pattern::{Algorithm, Definition, Suggestion};
use sightline_shared::predicate::{MAX_PARTS, Predicate};
use sightline_shared::row_set::RowSet;
use sightline_shared::table::Table;
use sightline_shared::view::Filter;

use super::candidate::{Candidate, prior};
use super::evidence::{self, Belief};
use super::patterns::Patterns;
use super::scores::{Overlap, normalised};
use super::strokes::Strokes;
use super::taste::Taste;
use super::{rules, wording};

/// Only this many of the likeliest patterns are compared with each other.
const SHORTLIST: usize = 32;
/// A range counts as a copy of the selection if it adds at most one row for this many selected.
const COPY_ROWS_PER_ADDED: usize = 10;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Ranking {
    /// The completions to offer, best first. The list is empty when nothing fits.
    pub best: Vec<Suggestion>,
    /// The best completions and the leaders by each of the scores of Gadhave et al., sorted by that
    /// paper's intent rank.
    pub details: Vec<Suggestion>,
}

/// A distinct set of rows that overlaps the selection, with the evidence for it.
struct ScoredCandidate<'a> {
    candidate: &'a Candidate,
    filters: &'a [Filter],
    /// The overlap with those selected rows that pass the filters.
    overlap: Overlap,
    /// The log weight, relative to random picking, of each candidate that has these rows.
    log_weights: Vec<f64>,
    log_bayes_factor: f64,
}

/// Ranks `patterns`, which must have been found on `table`. Selected rows that the patterns'
/// filters hide are no evidence, but count as not predicted.
pub fn rank(
    table: &Table,
    patterns: &[&Patterns],
    strokes: &Strokes,
    taste: &Taste,
    top: usize,
    details: usize,
) -> Ranking {
    let selection = &strokes.selection;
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
    // Of several candidates with the same rows, the first gives the label. Categories come first
    // because their labels say most, and ranges come last.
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
    let z_orders = patterns.iter().flat_map(|set| &set.z_orders);
    let independence = z_orders
        .map(|z_order| z_order.independence(&visible))
        .fold(1.0, f64::min);
    let rows = scope.count();
    let belief =
        |of: &Candidate| of.weight() * taste.factor(of.algorithm.kind()) * strokes.factor(&of.rows);
    let scored = score_candidates(table, &sources, &visible, rows, independence, belief);

    let selected = selection.count();
    let overlaps: Vec<Overlap> = scored
        .iter()
        .map(|c| Overlap {
            selection: selected,
            ..c.overlap
        })
        .collect();
    let probabilities = normalised(
        scored
            .iter()
            .map(|c| c.overlap.naive_bayes_log_likelihood(rows)),
    );
    let intent_rank =
        |at: usize| overlaps[at].jaccard() * rules::simplicity(&scored[at].candidate.algorithm);
    let orders = [
        descending(scored.len(), intent_rank),
        descending(scored.len(), |at| overlaps[at].auto_complete()),
        descending(scored.len(), |at| probabilities[at]),
    ];
    let mut shown = best(&scored, rows, top);
    prefer_categories(&mut shown, &scored);
    demote_copied_ranges(&mut shown, &scored);
    let offered = shown.len();
    for at in (0..scored.len()).flat_map(|place| orders.iter().map(move |order| order[place])) {
        if shown.len() < details && !shown.contains(&at) {
            shown.push(at);
        }
    }

    let suggest = |&at: &usize| {
        suggestion(
            table,
            &scored[at],
            overlaps[at],
            probabilities[at],
            patterns.len() > 1,
        )
    };
    let mut suggestions: Vec<Suggestion> = shown.iter().map(suggest).collect();
    wording::number_duplicates(&mut suggestions);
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

fn score_candidates<'a>(
    table: &Table,
    sources: &[(&'a Vec<Candidate>, &'a [Filter])],
    selection: &RowSet,
    rows: usize,
    independence: f64,
    belief: impl Fn(&Candidate) -> f64,
) -> Vec<ScoredCandidate<'a>> {
    let selected = selection.count();
    let mut scored: Vec<ScoredCandidate> = Vec::new();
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
                - rules::overfit_penalty(table, &candidate.algorithm, rows);
            // A range is fitted to the selection, so each of its bounds cancels one of the
            // selection's independent choices.
            let copied = rules::tests(&candidate.algorithm) as f64 / selected as f64;
            let log_weight =
                belief(candidate).ln() + (independence - copied).max(0.0) * log_bayes_factor;
            let same = |other: &&mut ScoredCandidate| {
                other.candidate.size == candidate.size && other.candidate.rows == candidate.rows
            };
            match scored.iter_mut().find(same) {
                Some(other) => other.log_weights.push(log_weight),
                None => scored.push(ScoredCandidate {
                    candidate,
                    filters,
                    overlap,
                    log_weights: vec![log_weight],
                    log_bayes_factor,
                }),
            }
        }
    }
    scored
}

/// Chooses the completions to offer. Unless the patterns that beat chance are together likelier
/// than no pattern, only ranges are offered, since a range can still describe a brush over
/// shapeless rows.
fn best(scored: &[ScoredCandidate], rows: usize, top: usize) -> Vec<usize> {
    let fits = |&at: &usize| evidence::fits(scored[at].overlap, rows, scored[at].log_bayes_factor);
    let fitting: Vec<usize> = (0..scored.len()).filter(fits).collect();
    let log_weights = fitting
        .iter()
        .flat_map(|&at| &scored[at].log_weights)
        .copied();
    let mut shares = normalised([prior::NOTHING.ln()].into_iter().chain(log_weights)).into_iter();
    if shares.next().is_some_and(|nothing| nothing > 0.5) {
        let is_rule = |&at: &usize| rules::tests(&scored[at].candidate.algorithm) > 0;
        return fitting.into_iter().filter(is_rule).take(top).collect();
    }
    let mut likeliest: Vec<(usize, f64)> = fitting
        .into_iter()
        .map(|at| (at, shares.by_ref().take(scored[at].log_weights.len()).sum()))
        .collect();
    likeliest.sort_by(|a, b| b.1.total_cmp(&a.1));
    likeliest.truncate(SHORTLIST.max(top));
    let belief = |&(at, probability): &(usize, f64)| {
        let Candidate { rows, size, .. } = scored[at].candidate;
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

/// Puts a category in the place of any other pattern with nearly its rows, since its name says more.
fn prefer_categories(shown: &mut Vec<usize>, scored: &[ScoredCandidate]) {
    let is_category =
        |at: &usize| matches!(scored[*at].candidate.algorithm, Algorithm::Category { .. });
    let likeness = |a: usize, b: usize| {
        let (a, b) = (scored[a].candidate, scored[b].candidate);
        Overlap {
            matched: a.rows.overlap(&b.rows),
            pattern: a.size,
            selection: b.size,
        }
        .jaccard()
    };
    for at in std::mem::take(shown) {
        let categories = (0..scored.len())
            .filter(is_category)
            .map(|category| (category, likeness(at, category)));
        let nearest = categories
            .filter(|(_, likeness)| !is_category(&at) && *likeness >= evidence::NEAR_COPY)
            .max_by(|a, b| a.1.total_cmp(&b.1));
        let at = nearest.map_or(at, |(category, _)| category);
        if shown
            .iter()
            .all(|&earlier| likeness(earlier, at) < evidence::NEAR_COPY)
        {
            shown.push(at);
        }
    }
}

/// Moves ranges that only restate the member's own rectangle to the end. They complete nothing, so
/// they must not come before a pattern that contains the whole selection and extends it.
fn demote_copied_ranges(shown: &mut [usize], scored: &[ScoredCandidate]) {
    let is_range = |at: usize| rules::tests(&scored[at].candidate.algorithm) > 0;
    if shown
        .iter()
        .any(|&at| !is_range(at) && scored[at].overlap.not_predicted() == 0)
    {
        shown.sort_by_key(|&at| {
            is_range(at)
                && scored[at].overlap.not_selected() * COPY_ROWS_PER_ADDED
                    <= scored[at].overlap.selection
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
    scored: &ScoredCandidate,
    overlap: Overlap,
    probability: f64,
    name_columns: bool,
) -> Suggestion {
    let ScoredCandidate {
        candidate, filters, ..
    } = scored;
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

/// Returns the pattern's rows as a rule, if there is one that is exact and short.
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
