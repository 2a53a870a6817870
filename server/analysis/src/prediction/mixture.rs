//! The default predictor. It is a mixture of simple components, weighted for each member by how
//! well each predicted that member's recent looks.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use sightline_shared::event::Action;
use sightline_shared::ids::{MemberId, RowId};
use sightline_shared::row_set::RowSet;
use sightline_shared::table::Table;

use super::forecast::{Forecast, Nearby};
use super::history::{LookHistories, LookHistory, Moment, Screen};
use super::logit::{Choice, LogitModel};
use super::scene::Scenes;
use super::unreached::unreached;
use super::weights::{Component, Outcome, Weights};

/// Evaluating a look takes passes over the table, so a large table has fewer looks evaluated: as
/// many as keep a first query to this many rows, within the bounds below.
const WINDOW_ROWS: usize = 2_000_000;
const MIN_WINDOW_LOOKS: usize = 8;
const MAX_WINDOW_LOOKS: usize = 64;
const QUICK_EVALUATIONS: usize = 2;

pub struct Mixture {
    histories: LookHistories,
    scenes: Scenes,
    caches: HashMap<MemberId, MemberCache>,
    max_evaluations_per_query: usize,
}

/// The cached work for one member. Each entry equals what a fresh start would compute.
#[derive(Default)]
struct MemberCache {
    teammates: Vec<MemberId>,
    /// The evaluated looks, by their position in the member's history.
    evaluations: BTreeMap<usize, Evaluation>,
    /// The nearby rows, with the number of looks and the screen that they were computed for.
    nearby: Option<(usize, Screen, Nearby)>,
}

/// How well each component predicted one look, and what the logit model can learn from it.
struct Evaluation {
    outcome: Outcome,
    had_options: bool,
    choice: Option<Choice>,
}

impl Mixture {
    pub fn new(table: Arc<Table>) -> Self {
        Self {
            histories: LookHistories::new(table.rows()),
            scenes: Scenes::new(table),
            caches: HashMap::new(),
            max_evaluations_per_query: usize::MAX,
        }
    }

    /// Makes a mixture that always answers quickly. A query after many looks evaluates only the
    /// latest few, and leaves the earlier ones to later queries. If it is queried after each look,
    /// it gives the same answers as one from [`Self::new`].
    pub fn hurried(table: Arc<Table>) -> Self {
        Self {
            max_evaluations_per_query: QUICK_EVALUATIONS,
            ..Self::new(table)
        }
    }

    pub fn observe(&mut self, member: MemberId, action: &Action) {
        self.histories.observe(member, action);
    }

    /// Returns the likeliest next rows, best first, among those that pass the member's filters.
    /// `teammates` says whose histories the member may learn from.
    pub fn next(
        &mut self,
        member: MemberId,
        teammates: &dyn Fn(MemberId) -> bool,
        top: usize,
    ) -> Vec<RowId> {
        let odds = self.odds(member, teammates);
        likeliest(
            odds,
            self.scope(member),
            &self.histories.of(member).seen,
            top,
        )
    }

    /// Does the same as [`Self::next`], among the rows that the member has not looked at.
    pub fn next_unseen(
        &mut self,
        member: MemberId,
        teammates: &dyn Fn(MemberId) -> bool,
        top: usize,
    ) -> Vec<RowId> {
        let mut unseen = self.scope(member);
        unseen.subtract(&self.histories.of(member).seen);
        likeliest(
            self.odds(member, teammates),
            unseen,
            &self.histories.of(member).seen,
            top,
        )
    }

    /// A varied choice of the rows that none of `members` has seen or is heading for. Rows that
    /// their filters hide are the least likely of all to be reached, and so are included.
    pub fn unreached(&mut self, members: &[MemberId], top: usize) -> Vec<RowId> {
        let histories: Vec<&LookHistory> = members
            .iter()
            .map(|&member| self.histories.of(member))
            .collect();
        unreached(&mut self.scenes, &histories, top)
    }

    fn scope(&mut self, member: MemberId) -> RowSet {
        self.scenes
            .of(&self.histories.of(member).screen.view)
            .scope
            .clone()
    }

    /// Returns the weighted predictions of all components.
    fn odds(&mut self, member: MemberId, may_see: &dyn Fn(MemberId) -> bool) -> Odds {
        let Self {
            histories,
            scenes,
            caches,
            max_evaluations_per_query,
        } = self;
        let others = histories
            .members
            .iter()
            .filter(|(id, history)| **id != member && !history.looks.is_empty() && may_see(**id));
        let (ids, teammates): (Vec<MemberId>, Vec<&LookHistory>) = others.unzip();
        let cache = caches.entry(member).or_default();
        let history = histories.of(member);
        if cache.teammates != ids {
            // A cached evaluation stays valid if no teammate was removed, and all new teammates
            // began after its look.
            let newcomers = ids
                .iter()
                .zip(&teammates)
                .filter(|(id, _)| !cache.teammates.contains(id));
            let since = newcomers
                .map(|(_, history)| history.looks[0].sequence)
                .min();
            let has_lost_none = cache.teammates.iter().all(|id| ids.contains(id));
            cache
                .evaluations
                .retain(|&at, _| has_lost_none && Some(history.looks[at].sequence) < since);
            cache.teammates = ids;
        }

        let window = (WINDOW_ROWS / scenes.table.rows()).clamp(MIN_WINDOW_LOOKS, MAX_WINDOW_LOOKS);
        let start = history.looks.len().saturating_sub(window);
        cache.evaluations.retain(|&at, _| at >= start);
        let unjudged = (start..history.looks.len())
            .rev()
            .filter(|at| !cache.evaluations.contains_key(at));
        let due: Vec<usize> = unjudged.take(*max_evaluations_per_query).collect();
        for at in due.into_iter().rev() {
            let moment = history.moment(at);
            let forecast = cache.forecast(scenes, &moment, &teammates);
            cache.evaluations.insert(
                at,
                Evaluation::new(&forecast, &moment, history.looks[at].row),
            );
        }

        let mut model = LogitModel::default();
        let outcomes: Vec<Outcome> = cache
            .evaluations
            .values()
            .map(|evaluation| evaluation.score_and_train(&mut model))
            .collect();
        let weights = Weights::fit(&outcomes, history.looks.last().map(|look| look.kind));
        let Forecast {
            mut components,
            options,
            features,
            each_unseen,
        } = cache.forecast(scenes, &history.now(), &teammates);
        components.push((
            Component::Logit,
            options
                .into_iter()
                .zip(model.probabilities(&features))
                .collect(),
        ));
        let returning = chance_of_returning(history);
        let weighted = components.into_iter().flat_map(|(component, odds)| {
            let share = weights.of(component);
            odds.into_iter().map(move |(row, odds)| {
                (
                    row,
                    share
                        * odds
                        * if history.seen.contains(row) {
                            returning
                        } else {
                            1.0
                        },
                )
            })
        });
        Odds {
            listed: weighted.collect(),
            each_unseen: weights.of(Component::Unseen) * each_unseen,
        }
    }
}

impl MemberCache {
    fn forecast(
        &mut self,
        scenes: &mut Scenes,
        moment: &Moment,
        teammates: &[&LookHistory],
    ) -> Forecast {
        let scene = scenes.of(&moment.screen.view);
        let looks = moment.looks.len();
        self.nearby
            .take_if(|(count, screen, _)| *count != looks || screen != moment.screen);
        let (.., nearby) = self.nearby.get_or_insert_with(|| {
            (
                looks,
                moment.screen.clone(),
                Nearby::new(scenes, &scene, moment),
            )
        });
        Forecast::new(&scene, moment, nearby, teammates)
    }
}

impl Evaluation {
    fn new(forecast: &Forecast, moment: &Moment, row: RowId) -> Self {
        let mut outcome = Outcome::new(moment.looks.last().map(|look| look.kind));
        outcome.record(Component::Anywhere, 1.0 / moment.seen.table_rows() as f32);
        outcome.record(
            Component::Unseen,
            if moment.seen.contains(row) {
                0.0
            } else {
                forecast.each_unseen
            },
        );
        for (component, odds) in &forecast.components {
            outcome.record(
                *component,
                odds.iter()
                    .filter(|entry| entry.0 == row)
                    .map(|entry| entry.1)
                    .sum(),
            );
        }
        let chosen = forecast.options.binary_search(&row).ok();
        let choice = chosen.map(|at| Choice::new(&forecast.features, at));
        Self {
            outcome,
            had_options: !forecast.options.is_empty(),
            choice,
        }
    }

    /// Scores the logit model on this look, and then trains it. Like every other component, the
    /// model is judged by what it knew before the look.
    fn score_and_train(&self, model: &mut LogitModel) -> Outcome {
        let mut outcome = self.outcome.clone();
        if self.had_options {
            outcome.record(
                Component::Logit,
                self.choice
                    .as_ref()
                    .map_or(0.0, |choice| model.learn(choice)),
            );
        }
        outcome
    }
}

struct Odds {
    /// A row's odds are the sum of its entries here.
    listed: Vec<(RowId, f32)>,
    /// Every unseen row has this besides.
    each_unseen: f32,
}

/// Some people never go back to a row. This is the chance that a member is not one of them.
fn chance_of_returning(history: &LookHistory) -> f32 {
    const PRIOR_ODDS: f32 = 4.0;
    /// The share of new rows among the looks of someone who does go back.
    const NEW_SHARE: f32 = 0.75;
    if history.looks.len() > history.seen.count() {
        return 1.0;
    }
    let odds = PRIOR_ODDS * NEW_SHARE.powf(history.looks.len() as f32);
    odds / (1.0 + odds)
}

/// Returns the `top` rows of `among` by their odds. Rows with equal odds are in the table's order.
fn likeliest(
    Odds {
        mut listed,
        each_unseen,
    }: Odds,
    mut among: RowSet,
    seen: &RowSet,
    top: usize,
) -> Vec<RowId> {
    listed.retain(|(row, _)| among.contains(*row));
    listed.sort_by_key(|(row, _)| *row);
    let total =
        |entries: &[(RowId, f32)]| (entries[0].0, entries.iter().map(|entry| entry.1).sum());
    let mut totals: Vec<(RowId, f32)> = listed.chunk_by(|a, b| a.0 == b.0).map(total).collect();
    totals.iter().for_each(|(row, _)| among.remove(*row));
    for wants_seen in [false, true] {
        totals.extend(
            among
                .iter()
                .filter(|&row| seen.contains(row) == wants_seen)
                .take(top)
                .map(|row| (row, 0.0)),
        );
    }
    totals
        .iter_mut()
        .filter(|(row, _)| !seen.contains(*row))
        .for_each(|(_, odds)| *odds += each_unseen);
    totals.sort_by(|a, b| b.1.total_cmp(&a.1));
    totals.into_iter().map(|(row, _)| row).take(top).collect()
}
