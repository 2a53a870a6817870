//! Finds the patterns behind members' selections away from the actor, one search for each at a time.

use std::borrow::Cow;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use foldhash::HashMap;
use sightline_analysis::intent::{self, Patterns, Progress, Ranking};
use sightline_shared::ids::{ColumnId, MemberId};
use sightline_shared::predicate::Predicate;
use sightline_shared::protocol::{Intent, Pursuit};
use sightline_shared::row_set::RowSet;
use sightline_shared::table::{Kind, Table};
use sightline_shared::view::{Chart, ChartKind, Filter, View};

use super::side::Side;
use crate::background;

const BEST: usize = 3;
const DETAILS: usize = 20;
const CACHED_PATTERN_SETS: usize = 16;
/// A quicker search replaces the old suggestions without a flicker of progress between.
const PATIENCE: Duration = Duration::from_millis(200);
/// The Jaccard index from which two members count as being on the same pattern.
const SAME_PATTERN: f64 = 0.75;

/// The columns and rows among which patterns are sought.
#[derive(Clone, PartialEq)]
struct Space {
    columns: Vec<ColumnId>,
    filters: Vec<Filter>,
}

/// Each charted pair of columns, and all brushed columns together.
fn spaces(table: &Table, view: &View, selection: &Predicate) -> Vec<Space> {
    let attribute = |name: &str| {
        table
            .find(name)
            .ok()
            .filter(|&id| table.column(id).kind() != Kind::Text)
    };
    let axes = |chart: &Chart| -> Vec<ColumnId> {
        let names = match chart.chart {
            ChartKind::Scatter | ChartKind::Strip | ChartKind::Scatter3d => {
                [&chart.x, &chart.y, &chart.z]
            }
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
            columns,
            filters: view.filters.clone(),
        };
        if !space.columns.is_empty() && !spaces.contains(&space) {
            spaces.push(space);
        }
    }
    spaces
}

/// Its lock is held while they are being found, so that a room on one chart finds them once.
type Cached = (Space, Arc<Mutex<Option<Arc<Patterns>>>>);

/// The most recently used last.
#[derive(Clone, Default)]
struct Cache(Arc<Mutex<Vec<Cached>>>);

impl Cache {
    fn entries(&self) -> MutexGuard<'_, Vec<Cached>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn has(&self, space: &Space) -> bool {
        let is_found = |(known, slot): &Cached| {
            known == space && slot.try_lock().is_ok_and(|patterns| patterns.is_some())
        };
        self.entries().iter().any(is_found)
    }

    fn patterns(&self, table: &Table, space: &Space, progress: &Progress) -> Option<Arc<Patterns>> {
        let slot = {
            let mut entries = self.entries();
            let known = entries.iter().position(|(known, _)| known == space);
            let entry =
                known.map_or_else(|| (space.clone(), Arc::default()), |at| entries.remove(at));
            if entries.len() == CACHED_PATTERN_SETS {
                entries.remove(0);
            }
            entries.push_mut(entry).1.clone()
        };
        let mut patterns = slot.lock().unwrap_or_else(PoisonError::into_inner);
        if patterns.is_none() {
            *patterns =
                Patterns::find(table, &space.columns, &space.filters, progress).map(Arc::new);
        }
        patterns.clone()
    }
}

/// The slow part, for another thread.
pub struct Search {
    table: Arc<Table>,
    selection: Arc<Predicate>,
    spaces: Vec<Space>,
    details: bool,
    cache: Cache,
    progress: Arc<Progress>,
}

pub enum Finding {
    Cancelled,
    NoSelection,
    /// With the rows of the best suggestion, if there is one.
    Ranked(Ranking, Option<RowSet>),
}

impl Search {
    /// Whether the patterns are known, and only have to be ranked.
    pub fn is_quick(&self) -> bool {
        *self.selection == Predicate::default()
            || self.spaces.iter().all(|space| self.cache.has(space))
    }

    pub fn run(self) -> Finding {
        let selection = self.selection.rows(&self.table).unwrap_or_default();
        if selection.is_empty() {
            return Finding::NoSelection;
        }
        let found = self
            .spaces
            .iter()
            .map(|space| self.cache.patterns(&self.table, space, &self.progress));
        let Some(found) = found.collect::<Option<Vec<_>>>() else {
            return Finding::Cancelled;
        };
        let patterns: Vec<&Patterns> = found.iter().map(Arc::as_ref).collect();
        let ranking = intent::rank(
            &self.table,
            &patterns,
            &selection,
            BEST,
            if self.details { DETAILS } else { 0 },
        );
        let rows = ranking
            .best
            .first()
            .and_then(|best| best.rows.rows(&self.table).ok());
        Finding::Ranked(ranking, rows)
    }
}

struct Running {
    spaces: Vec<Space>,
    progress: Arc<Progress>,
    since: Instant,
}

#[derive(Default)]
struct Seeker {
    /// What the last search was begun for: the member's `selected_at`, and whether with details.
    asked: Option<(u64, bool)>,
    running: Option<Running>,
    intent: Intent,
    pursuit: Option<(Pursuit, RowSet)>,
}

/// The intent of each member who is here.
#[derive(Default)]
pub struct Intents {
    seekers: HashMap<MemberId, Seeker>,
    /// One for each side.
    caches: [Cache; 2],
    groups: u64,
}

impl Intents {
    /// The search to start, if the member's selection has changed and none of theirs is running.
    pub fn due(&mut self, side: &Side, id: MemberId, details: bool) -> Option<Search> {
        let (table, member) = (&side.table, side.stance(id));
        let seeker = self.seekers.entry(id).or_default();
        let question = Some((member.selected_at, details));
        if seeker.asked == question {
            return None;
        }
        let spaces = member
            .view
            .as_ref()
            .map(|view| spaces(table, view, &member.selection))
            .unwrap_or_default();
        if let Some(running) = &seeker.running {
            if running.spaces != spaces || *member.selection == Predicate::default() {
                running.progress.cancel();
            }
            return None;
        }
        let progress = Arc::new(Progress::pausing(background::breathe));
        seeker.asked = question;
        seeker.running = Some(Running {
            spaces: spaces.clone(),
            progress: progress.clone(),
            since: Instant::now(),
        });
        let (table, selection, cache) = (
            table.clone(),
            member.selection.clone(),
            self.caches[usize::from(side.is_whole)].clone(),
        );
        Some(Search {
            table,
            selection,
            spaces,
            details,
            cache,
            progress,
        })
    }

    pub fn finish(&mut self, id: MemberId, finding: Finding) {
        let outcome = match finding {
            Finding::Cancelled => None,
            Finding::NoSelection => Some((Intent::NoSelection, None)),
            Finding::Ranked(Ranking { best, details }, rows) => {
                let pursuit = best.first().zip(rows).map(|(first, rows)| {
                    (
                        Pursuit {
                            label: first.label.clone(),
                            group: self.group(id, &rows),
                        },
                        rows,
                    )
                });
                Some((Intent::Ranked { best, details }, pursuit))
            }
        };
        if let Some(seeker) = self.seekers.get_mut(&id) {
            seeker.running = None;
            if let Some(outcome) = outcome {
                (seeker.intent, seeker.pursuit) = outcome;
            }
        }
    }

    /// The group of another member who is after much the same rows, or a new one.
    fn group(&mut self, id: MemberId, rows: &RowSet) -> u64 {
        let (size, others) = (
            rows.count(),
            self.seekers.iter().filter(|(other, _)| **other != id),
        );
        let alike = others
            .filter_map(|(_, seeker)| seeker.pursuit.as_ref())
            .find(|(_, theirs)| {
                let shared = rows.overlap(theirs);
                shared as f64 >= SAME_PATTERN * size as f64
                    && shared as f64 >= SAME_PATTERN * (size + theirs.count() - shared) as f64
            });
        self.groups += 1;
        alike.map_or(self.groups, |(pursuit, _)| pursuit.group)
    }

    /// The member has left.
    pub fn forget(&mut self, id: MemberId) {
        if let Some(seeker) = self.seekers.get_mut(&id) {
            let running = seeker.running.take();
            running.iter().for_each(|running| running.progress.cancel());
            *seeker = Seeker {
                running,
                ..Seeker::default()
            };
        }
    }

    pub fn is_searching(&self) -> bool {
        self.seekers.values().any(|seeker| seeker.running.is_some())
    }

    pub fn intent(&self, id: MemberId) -> Cow<'_, Intent> {
        match self.seekers.get(&id) {
            Some(Seeker {
                running: Some(running),
                ..
            }) if running.since.elapsed() > PATIENCE => Cow::Owned(Intent::Searching {
                percent: (running.progress.fraction() * 100.0) as u8,
            }),
            Some(seeker) => Cow::Borrowed(&seeker.intent),
            None => Cow::Owned(Intent::NoSelection),
        }
    }

    pub fn pursuit(&self, id: MemberId) -> Option<Pursuit> {
        self.seekers
            .get(&id)?
            .pursuit
            .as_ref()
            .map(|(pursuit, _)| pursuit.clone())
    }
}
