//! Has the maps of exploration drawn that members are watching, and drawn again as the graph grows.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use sightline_shared::ids::MemberId;
use sightline_shared::map::{BLANK, Map, MapSpec};
use sightline_shared::privacy::Visibility;
use sightline_shared::protocol::MapNews;
use sightline_shared::provenance::Provenance;
use sightline_trajectory::{Journeys, Progress, State};

use super::jobs::{Job, JobKind, Outcome};
use crate::state::Workspace;

const MOST_RUNNING: usize = 2;
const MOST_CACHED: usize = 16;
/// A map is not drawn again for at least this long, nor for several times as long as it took.
const LEAST_PAUSE_MS: u64 = 1_000;
const PAUSE_PER_WORK: u64 = 4;

/// Those who may see the same paths, and so can share a map.
#[derive(Clone, Copy, PartialEq)]
pub struct Audience {
    pub visibility: Visibility,
    /// If this is set, only this member's path is on the map.
    pub alone: Option<MemberId>,
}

pub type MapKey = (MapSpec, Audience);

/// Returns the states and paths to draw: everyone's, or only those of one member.
fn journeys(provenance: &Provenance, alone: Option<MemberId>) -> Journeys {
    let visited: Option<HashSet<_>> = alone.map(|member| {
        provenance
            .path(member)
            .iter()
            .map(|visit| visit.node)
            .collect()
    });
    let nodes = || {
        // A state that someone was shown is no part of their journey.
        provenance.nodes().filter(|node| {
            !node.shown
                && visited
                    .as_ref()
                    .is_none_or(|visited| visited.contains(&node.id))
        })
    };
    let blank = State {
        node: BLANK,
        view: None,
        selection: Arc::default(),
    };
    let places: HashMap<_, _> = nodes().zip(1..).map(|(node, at)| (node.id, at)).collect();
    let states = nodes().map(|node| State {
        node: node.id,
        view: node.state.view.clone(),
        selection: node.state.selection.clone(),
    });
    let paths = provenance
        .paths()
        .iter()
        .filter(|(member, _)| alone.is_none_or(|alone| alone == **member))
        .map(|(&member, path)| {
            let opening = path.first().and_then(|visit| provenance.node(visit.node));
            let start = opening.filter(|node| node.state.view.is_none()).map(|_| 0);
            (
                member,
                start
                    .into_iter()
                    .chain(
                        path.iter()
                            .filter_map(|visit| places.get(&visit.node).copied()),
                    )
                    .collect(),
            )
        });
    Journeys {
        states: [blank].into_iter().chain(states).collect(),
        paths: paths.collect(),
    }
}

struct CachedMap {
    key: MapKey,
    drawn: Option<Arc<Map>>,
    /// How many entries the provenance graph had when the last drawing began.
    entries: Option<usize>,
    running: Option<Arc<Progress>>,
    /// When the last drawing began or, once it is finished, when it ended.
    since_ms: i64,
    pause_ms: u64,
}

/// The map whose drawing began last comes last.
#[derive(Default)]
pub struct Maps(Vec<CachedMap>);

impl Maps {
    /// Cancels the drawings that nobody watches any more, and returns those to start.
    pub fn due_jobs(&mut self, workspace: &Workspace, watched: &[MapKey], now_ms: i64) -> Vec<Job> {
        for map in self.0.iter_mut().filter(|map| !watched.contains(&map.key)) {
            if let Some(progress) = &map.running {
                progress.cancel();
                map.entries = None;
            }
        }
        let mut jobs = Vec::new();
        for &key in watched {
            let (projection, alone) = (workspace.projection(key.1.visibility), key.1.alone);
            let (graph, all) = (&projection.lineage.provenance, &projection.lineage.entries);
            let entries = Some(alone.map_or(all.len(), |member| graph.path(member).len()));
            let known = self.0.iter().position(|map| map.key == key);
            let is_due = known.map(|at| &self.0[at]).is_none_or(|map| {
                let has_paused = now_ms.abs_diff(map.since_ms) >= map.pause_ms;
                map.running.is_none() && map.entries != entries && has_paused
            });
            let running = self.0.iter().filter(|map| map.running.is_some()).count();
            if !is_due || running >= MOST_RUNNING {
                continue;
            }
            let previous = known.and_then(|at| self.0.remove(at).drawn);
            let progress = Arc::new(Progress::default());
            self.0.push(CachedMap {
                key,
                drawn: previous.clone(),
                entries,
                running: Some(progress.clone()),
                since_ms: now_ms,
                pause_ms: 0,
            });
            let (table, journeys) = (projection.table.clone(), journeys(graph, alone));
            let draw = move || {
                sightline_trajectory::draw(
                    &table,
                    &journeys,
                    &key.0,
                    previous.as_deref(),
                    &progress,
                )
            };
            jobs.push(Job::new(JobKind::Map, draw, move |map| {
                Outcome::Map(key, map)
            }));
        }
        let mut excess = self.0.len().saturating_sub(MOST_CACHED);
        self.0.retain(|map| {
            let goes = excess > 0 && map.running.is_none() && !watched.contains(&map.key);
            excess -= usize::from(goes);
            !goes
        });
        jobs
    }

    pub fn finish(&mut self, key: MapKey, drawn: Option<Map>, now_ms: i64) {
        if let Some(map) = self.0.iter_mut().find(|map| map.key == key)
            && map.running.take().is_some()
            && let Some(drawn) = drawn
        {
            map.drawn = Some(Arc::new(drawn));
            map.pause_ms = LEAST_PAUSE_MS.max(now_ms.abs_diff(map.since_ms) * PAUSE_PER_WORK);
            map.since_ms = now_ms;
        }
    }

    /// Whether some map is still on its first drawing, whose progress people are shown.
    pub fn is_awaited(&self) -> bool {
        self.0
            .iter()
            .any(|map| map.running.is_some() && map.drawn.is_none())
    }

    pub fn news(&self, key: MapKey) -> MapNews {
        let map = self.0.iter().find(|map| map.key == key);
        let progress = map.and_then(|map| map.running.as_ref());
        let percent = progress.map_or(0, |progress| (progress.fraction() * 100.0) as u8);
        let drawn = map.and_then(|map| map.drawn.clone());
        drawn.map_or(MapNews::Drawing { percent }, MapNews::Drawn)
    }
}
