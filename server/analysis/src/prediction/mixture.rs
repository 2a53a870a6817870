//! The default predictor: simple predictors, weighted for each member by how well each foresaw
//! that member's recent looks.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use sightline_shared::event::Action;
use sightline_shared::ids::{MemberId, RowId};
use sightline_shared::row_set::RowSet;
use sightline_shared::table::Table;

use super::cues::{Choice, Taste};
use super::forecast::{Forecast, Nearby};
use super::scene::Scenes;
use super::shares::{Outcome, Part, Shares};
use super::trail::{Moment, Screen, Trail, Trails};
use super::unreached::unreached;

/// Judging a look takes passes over the table, so on a large table fewer looks are judged: as
/// many as keep a first query to this many rows, within the bounds below.
const WINDOW_ROWS: usize = 2_000_000;
const MIN_WINDOW_LOOKS: usize = 8;
const MAX_WINDOW_LOOKS: usize = 64;
const HURRIED_LESSONS: usize = 2;

pub struct Mixture {
    trails: Trails,
    scenes: Scenes,
    memos: HashMap<MemberId, Memo>,
    most_lessons_at_once: usize,
}

/// Work already done for a member. Each entry is what a fresh start would compute.
#[derive(Default)]
struct Memo {
    teammates: Vec<MemberId>,
    /// By the look's position in the trail.
    lessons: BTreeMap<usize, Lesson>,
    /// With the number of looks and the screen that it is for.
    nearby: Option<(usize, Screen, Nearby)>,
}

/// What one look says about the parts and the cues.
struct Lesson {
    outcome: Outcome,
    had_options: bool,
    choice: Option<Choice>,
}

impl Mixture {
    pub fn new(table: Arc<Table>) -> Self {
        Self {
            trails: Trails::new(table.rows()),
            scenes: Scenes::new(table),
            memos: HashMap::new(),
            most_lessons_at_once: usize::MAX,
        }
    }

    /// One whose every answer is quick: asked after many looks, it judges only the latest few, and
    /// the earlier ones at later questions. Asked after each look, it answers as any other.
    pub fn hurried(table: Arc<Table>) -> Self {
        Self {
            most_lessons_at_once: HURRIED_LESSONS,
            ..Self::new(table)
        }
    }

    pub fn observe(&mut self, member: MemberId, action: &Action) {
        self.trails.observe(member, action);
    }

    /// The likeliest rows first, among those that pass the member's filters. `teammates` says
    /// whose trails the member may learn from.
    pub fn next(
        &mut self,
        member: MemberId,
        teammates: &dyn Fn(MemberId) -> bool,
        top: usize,
    ) -> Vec<RowId> {
        let odds = self.odds(member, teammates);
        likeliest(odds, self.scope(member), top)
    }

    /// As [`Self::next`], among the rows that the member has not looked at.
    pub fn next_unseen(
        &mut self,
        member: MemberId,
        teammates: &dyn Fn(MemberId) -> bool,
        top: usize,
    ) -> Vec<RowId> {
        let mut unseen = self.scope(member);
        unseen.subtract(&self.trails.of(member).seen);
        likeliest(self.odds(member, teammates), unseen, top)
    }

    /// A varied choice of the rows that none of `members` has seen or is heading for. Rows that
    /// their filters hide are the least likely of all to be reached, and so are included.
    pub fn unreached(&mut self, members: &[MemberId], top: usize) -> Vec<RowId> {
        let trails: Vec<&Trail> = members
            .iter()
            .map(|&member| self.trails.of(member))
            .collect();
        unreached(&mut self.scenes, &trails, top)
    }

    fn scope(&mut self, member: MemberId) -> RowSet {
        self.scenes
            .of(&self.trails.of(member).screen.view)
            .scope
            .clone()
    }

    /// A row's odds are the sum of its entries.
    fn odds(&mut self, member: MemberId, may_see: &dyn Fn(MemberId) -> bool) -> Vec<(RowId, f32)> {
        let Self {
            trails,
            scenes,
            memos,
            most_lessons_at_once,
        } = self;
        let others = trails
            .members
            .iter()
            .filter(|(id, trail)| **id != member && !trail.looks.is_empty() && may_see(**id));
        let (ids, teammates): (Vec<MemberId>, Vec<&Trail>) = others.unzip();
        let memo = memos.entry(member).or_default();
        let trail = trails.of(member);
        if memo.teammates != ids {
            // A lesson stands if the only change is teammates who began after its look.
            let newcomers = ids
                .iter()
                .zip(&teammates)
                .filter(|(id, _)| !memo.teammates.contains(id));
            let since = newcomers.map(|(_, trail)| trail.looks[0].turn).min();
            let has_lost_none = memo.teammates.iter().all(|id| ids.contains(id));
            memo.lessons
                .retain(|&at, _| has_lost_none && Some(trail.looks[at].turn) < since);
            memo.teammates = ids;
        }

        let window = (WINDOW_ROWS / scenes.table.rows()).clamp(MIN_WINDOW_LOOKS, MAX_WINDOW_LOOKS);
        let start = trail.looks.len().saturating_sub(window);
        memo.lessons.retain(|&at, _| at >= start);
        let unjudged = (start..trail.looks.len())
            .rev()
            .filter(|at| !memo.lessons.contains_key(at));
        let due: Vec<usize> = unjudged.take(*most_lessons_at_once).collect();
        for at in due.into_iter().rev() {
            let moment = trail.moment(at);
            let forecast = memo.forecast(scenes, &moment, &teammates);
            memo.lessons
                .insert(at, Lesson::new(&forecast, &moment, trail.looks[at].row));
        }

        let mut taste = Taste::default();
        let outcomes: Vec<Outcome> = memo
            .lessons
            .values()
            .map(|lesson| lesson.teach(&mut taste))
            .collect();
        let shares = Shares::earned(&outcomes, trail.looks.last().map(|look| look.kind));
        let Forecast {
            mut parts,
            options,
            cues,
        } = memo.forecast(scenes, &trail.now(), &teammates);
        parts.push((
            Part::Cued,
            options
                .into_iter()
                .zip(taste.probabilities(&cues))
                .collect(),
        ));
        let weighted = parts.into_iter().flat_map(|(part, odds)| {
            let share = shares.of(part);
            odds.into_iter().map(move |(row, odds)| (row, share * odds))
        });
        weighted.collect()
    }
}

impl Memo {
    fn forecast(&mut self, scenes: &mut Scenes, moment: &Moment, teammates: &[&Trail]) -> Forecast {
        let scene = scenes.of(&moment.screen.view);
        let looks = moment.looks.len();
        self.nearby
            .take_if(|(count, screen, _)| *count != looks || screen != moment.screen);
        let (.., nearby) = self.nearby.get_or_insert_with(|| {
            (
                looks,
                moment.screen.clone(),
                Nearby::new(&scenes.table, &scene, moment),
            )
        });
        Forecast::new(&scene, moment, nearby, teammates)
    }
}

impl Lesson {
    fn new(forecast: &Forecast, moment: &Moment, row: RowId) -> Self {
        let mut outcome = Outcome::new(moment.looks.last().map(|look| look.kind));
        outcome.record(Part::Anywhere, 1.0 / moment.seen.table_rows() as f32);
        for (part, odds) in &forecast.parts {
            outcome.record(
                *part,
                odds.iter()
                    .filter(|entry| entry.0 == row)
                    .map(|entry| entry.1)
                    .sum(),
            );
        }
        let chosen = forecast.options.binary_search(&row).ok();
        let choice = chosen.map(|at| Choice::new(&forecast.cues, at));
        Self {
            outcome,
            had_options: !forecast.options.is_empty(),
            choice,
        }
    }

    /// The cues are judged by what they had learnt before the look, like every other part.
    fn teach(&self, taste: &mut Taste) -> Outcome {
        let mut outcome = self.outcome.clone();
        if self.had_options {
            outcome.record(
                Part::Cued,
                self.choice
                    .as_ref()
                    .map_or(0.0, |choice| taste.learn(choice)),
            );
        }
        outcome
    }
}

/// Rows that no part names come last, in the table's order.
fn likeliest(mut odds: Vec<(RowId, f32)>, mut among: RowSet, top: usize) -> Vec<RowId> {
    odds.retain(|(row, _)| among.contains(*row));
    odds.sort_by_key(|(row, _)| *row);
    let total =
        |entries: &[(RowId, f32)]| (entries[0].0, entries.iter().map(|entry| entry.1).sum());
    let mut totals: Vec<(RowId, f32)> = odds.chunk_by(|a, b| a.0 == b.0).map(total).collect();
    totals.sort_by(|a, b| b.1.total_cmp(&a.1));
    totals.iter().for_each(|(row, _)| among.remove(*row));
    totals
        .into_iter()
        .map(|(row, _)| row)
        .chain(among.iter())
        .take(top)
        .collect()
}
