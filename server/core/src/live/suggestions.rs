//! Suggests the patterns behind each connected member's selection.
//!
//! Finding a chart's patterns is slow, but does not depend on the selection, so it is done once for
//! everyone on that chart. Ranking those patterns against a selection is quick.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

use sightline_analysis::intent::{self, Patterns, Progress, Ranking, Strokes, Taste};
use sightline_shared::ids::{ColumnId, MemberId};
use sightline_shared::predicate::Predicate;
use sightline_shared::privacy::{Others, Visibility};
use sightline_shared::protocol::{Intent, Pursuit};
use sightline_shared::row_set::RowSet;
use sightline_shared::view::{Chart, ChartKind, Filter, View};

use super::jobs::{Job, JobKind, Outcome};
use crate::state::{Projection, Workspace};

const BEST: usize = 3;
const DETAILS: usize = 20;
const CACHED_PATTERN_SETS: usize = 32;
/// A quicker search replaces the old suggestions without a progress bar flickering in between.
const PROGRESS_AFTER_MS: u64 = 200;
/// The Jaccard index from which two members count as being on the same pattern.
const SAME_PATTERN: f64 = 0.75;

/// The columns and rows among which patterns are sought.
#[derive(Clone, PartialEq)]
struct Space {
    is_blind: bool,
    columns: Vec<ColumnId>,
    filters: Vec<Filter>,
}

/// Returns a space for each charted pair of columns, and one for all brushed columns together.
fn spaces(projection: &Projection, view: &View, selection: &Predicate) -> Vec<Space> {
    let table = &projection.table;
    let attribute = |name: &str| {
        table
            .find(name)
            .ok()
            .filter(|&id| table.column(id).kind().is_attribute())
    };
    let axes = |chart: &Chart| -> Vec<ColumnId> {
        let names = match chart.chart {
            ChartKind::Scatter
            | ChartKind::Strip
            | ChartKind::Dots
            | ChartKind::Box
            | ChartKind::HeatMap
            | ChartKind::Scatter3d => [&chart.x, &chart.y, &chart.z],
            ChartKind::Bar | ChartKind::Line | ChartKind::Histogram => [&chart.x, &None, &None],
            ChartKind::Table | ChartKind::Picture => [&None; 3],
        };
        let mut columns: Vec<_> = names
            .into_iter()
            .flatten()
            .filter_map(|name| attribute(name))
            .collect();
        columns.dedup();
        columns
    };
    let mut sets: Vec<Vec<ColumnId>> = view.charts().map(axes).collect();
    let named: Vec<ColumnId> = selection
        .columns()
        .into_iter()
        .filter_map(attribute)
        .collect();
    let mut brushed: Vec<ColumnId> = sets.concat();
    brushed.retain(|column| selection.lists_rows() || named.contains(column));
    brushed.sort_unstable();
    brushed.dedup();
    if brushed.len() > 2 {
        sets.push(brushed);
    }
    let mut spaces = Vec::new();
    for columns in sets {
        let space = Space {
            is_blind: projection.is_blind,
            columns,
            filters: view.filters.clone(),
        };
        if !space.columns.is_empty() && !spaces.contains(&space) {
            spaces.push(space);
        }
    }
    spaces
}

enum Search {
    Running(Arc<Progress>),
    /// The patterns are `None` if the search failed.
    Done(Option<Arc<Patterns>>),
}

/// What a member's suggestions are for.
#[derive(Clone, Copy, PartialEq)]
pub struct Question {
    /// The workspace's revision at which the selection was made.
    selected_at: u64,
    is_blind: bool,
    with_details: bool,
}

#[derive(Default)]
struct MemberState {
    /// The question that was last sent to be ranked.
    asked: Option<Question>,
    is_ranking: bool,
    /// Since when they have been waiting for suggestions, and the searches that they wait for.
    waiting: Option<(i64, Vec<Arc<Progress>>)>,
    intent: Intent,
    pursuit: Option<(Pursuit, RowSet)>,
}

#[derive(Default)]
pub struct Suggestions {
    members: HashMap<MemberId, MemberState>,
    /// The most recently used comes last.
    searches: Vec<(Space, Search)>,
    groups: u64,
}

impl Suggestions {
    /// Returns the jobs to start. `connected` has each member's visibility, and whether they want details.
    pub fn due_jobs(
        &mut self,
        workspace: &Workspace,
        connected: &HashMap<MemberId, (Visibility, bool)>,
        now_ms: i64,
    ) -> Vec<Job> {
        self.members.retain(|id, _| connected.contains_key(id));
        let (mut jobs, mut needed) = (Vec::new(), Vec::new());
        for (&id, &(visibility, with_details)) in connected {
            let projection = workspace.projection(visibility);
            let position = projection.position(id);
            let question = Question {
                selected_at: position.selected_at,
                is_blind: visibility.is_blind,
                with_details,
            };
            let member = self.members.entry(id).or_default();
            if member.is_ranking || member.asked == Some(question) {
                continue;
            }
            let selection = &position.selection;
            let view = position
                .view
                .as_ref()
                .filter(|_| **selection != Predicate::default());
            let spaces = view.map_or(Vec::new(), |view| spaces(projection, view, selection));
            let (mut found, mut running) = (Vec::new(), Vec::new());
            for space in &spaces {
                match search(&mut self.searches, projection, space, &mut jobs) {
                    Search::Running(progress) => running.push(progress.clone()),
                    Search::Done(patterns) => found.extend(patterns.clone()),
                }
            }
            if running.is_empty() {
                (member.asked, member.is_ranking) = (Some(question), true);
                let teammates = projection
                    .responses
                    .iter()
                    .filter(|(other, _)| **other != id && visibility.others == Others::Individuals);
                let taste = Taste::new(
                    projection.responses.get(&id),
                    teammates.map(|(_, responses)| responses),
                );
                jobs.push(ranking_job(projection, id, question, found, taste));
            } else {
                needed.extend(spaces);
            }
            let since_ms = member.waiting.as_ref().map_or(now_ms, |waiting| waiting.0);
            member.waiting = Some((since_ms, running));
        }
        self.evict(&needed);
        jobs
    }

    /// Cancels the searches that nobody waits for, and drops the patterns that were used longest ago.
    fn evict(&mut self, needed: &[Space]) {
        let mut excess = self.searches.len().saturating_sub(CACHED_PATTERN_SETS);
        self.searches.retain(|(space, search)| match search {
            _ if needed.contains(space) => true,
            Search::Running(progress) => {
                progress.cancel();
                false
            }
            Search::Done(_) if excess == 0 => true,
            Search::Done(_) => {
                excess -= 1;
                false
            }
        });
    }

    pub fn found(&mut self, finished: &Arc<Progress>, patterns: Option<Patterns>) {
        let mut searches = self.searches.iter_mut().map(|(_, search)| search);
        let is_it =
            |of: &&mut Search| matches!(of, Search::Running(of) if Arc::ptr_eq(of, finished));
        if let Some(search) = searches.find(is_it) {
            *search = Search::Done(patterns.map(Arc::new));
        }
    }

    pub fn ranked(
        &mut self,
        id: MemberId,
        question: Question,
        ranking: Option<(Ranking, Option<RowSet>)>,
    ) {
        let (mut intent, mut pursuit) = (Intent::NoSelection, None);
        if let Some((Ranking { best, details }, rows)) = ranking {
            pursuit = best.first().zip(rows).map(|(first, rows)| {
                let (label, group) = (first.label.clone(), self.group(id, &rows));
                (Pursuit { label, group }, rows)
            });
            intent = Intent::Ranked { best, details };
        }
        // The member may have left and come back with other permissions while the job ran.
        let member = self.members.get_mut(&id);
        if let Some(member) = member.filter(|member| member.asked == Some(question)) {
            (member.is_ranking, member.waiting) = (false, None);
            (member.intent, member.pursuit) = (intent, pursuit);
        }
    }

    /// Returns the group of another member who is after much the same rows, or else a new group.
    fn group(&mut self, id: MemberId, rows: &RowSet) -> u64 {
        let size = rows.count();
        let others = self.members.iter().filter(|(other, _)| **other != id);
        let mut pursuits = others.filter_map(|(_, member)| member.pursuit.as_ref());
        let alike = pursuits.find(|(_, theirs)| {
            let shared = rows.overlap(theirs);
            shared as f64 >= SAME_PATTERN * size as f64
                && shared as f64 >= SAME_PATTERN * (size + theirs.count() - shared) as f64
        });
        self.groups += 1;
        alike.map_or(self.groups, |(pursuit, _)| pursuit.group)
    }

    /// Forgets a member's suggestions, which must not outlast the permissions that they were made under.
    pub fn forget(&mut self, id: MemberId) {
        self.members.remove(&id);
    }

    pub fn is_searching(&self) -> bool {
        self.members.values().any(|member| member.waiting.is_some())
    }

    pub fn intent(&self, id: MemberId, now_ms: i64) -> Cow<'_, Intent> {
        let Some(member) = self.members.get(&id) else {
            return Cow::Owned(Intent::NoSelection);
        };
        match &member.waiting {
            Some((since_ms, searches)) if now_ms.abs_diff(*since_ms) > PROGRESS_AFTER_MS => {
                let slowest = searches.iter().map(|of| of.fraction()).fold(1.0, f32::min);
                let percent = (slowest * 100.0) as u8;
                Cow::Owned(Intent::Searching { percent })
            }
            _ => Cow::Borrowed(&member.intent),
        }
    }

    pub fn pursuit(&self, id: MemberId) -> Option<Pursuit> {
        let (pursuit, _) = self.members.get(&id)?.pursuit.as_ref()?;
        Some(pursuit.clone())
    }
}

/// Returns the search of a space, and marks it as used. If there is none, one is added to `jobs`.
fn search<'a>(
    searches: &'a mut Vec<(Space, Search)>,
    projection: &Projection,
    space: &Space,
    jobs: &mut Vec<Job>,
) -> &'a Search {
    let known = searches.iter().position(|(known, _)| known == space);
    let entry = known.map(|at| searches.remove(at)).unwrap_or_else(|| {
        let (table, wanted) = (projection.table.clone(), space.clone());
        let progress = Arc::new(Progress::default());
        let (watched, finished) = (progress.clone(), progress.clone());
        jobs.push(Job::new(
            JobKind::Patterns,
            move || Patterns::find(&table, &wanted.columns, &wanted.filters, &progress),
            |patterns| Outcome::Patterns(finished, patterns),
        ));
        (space.clone(), Search::Running(watched))
    });
    &searches.push_mut(entry).1
}

fn ranking_job(
    projection: &Projection,
    member: MemberId,
    question: Question,
    patterns: Vec<Arc<Patterns>>,
    taste: Taste,
) -> Job {
    let (table, position) = (projection.table.clone(), projection.position(member));
    let (selection, earlier) = (
        position.selection.clone(),
        position.earlier_selections.clone(),
    );
    let rank = move || {
        let selection = selection
            .rows(&table)
            .ok()
            .filter(|rows| !rows.is_empty())?;
        let selections = earlier
            .iter()
            .filter_map(|of| of.rows(&table).ok())
            .chain([selection]);
        let strokes = selections.fold(Strokes::from(RowSet::none(table.rows())), Strokes::then);
        let patterns = Vec::from_iter(patterns.iter().map(Arc::as_ref));
        let details = if question.with_details { DETAILS } else { 0 };
        let ranking = intent::rank(&table, &patterns, &strokes, &taste, BEST, details);
        let rows = ranking
            .best
            .first()
            .and_then(|best| best.rows.rows(&table).ok());
        Some((ranking, rows))
    };
    Job::new(JobKind::Ranking, rank, move |ranking| {
        Outcome::Ranking(member, question, ranking)
    })
}
