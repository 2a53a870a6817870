//! Lays out the maps that are being watched, away from the actor, and again as the graph grows.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;
use std::time::{Duration, Instant};

use sightline_shared::ids::MemberId;
use sightline_shared::map::{BLANK, Map, MapSpec};
use sightline_shared::privacy::Visibility;
use sightline_shared::protocol::MapNews;
use sightline_shared::provenance::Provenance;
use sightline_shared::table::Table;
use sightline_trajectory::{Journeys, Progress, State};

use super::Workspace;

const MOST_RUNNING: usize = 2;
const MOST_KEPT: usize = 16;
/// A map rests for at least this long, and for several times as long as it took.
const LEAST_REST: Duration = Duration::from_secs(1);
const REST_PER_WORK: u32 = 4;

/// Those who may see the same paths, and so can share a map.
#[derive(Clone, Copy, PartialEq)]
pub struct Audience {
    pub visibility: Visibility,
    /// Only this member's path is on it.
    pub alone: Option<MemberId>,
}

type Order = (MapSpec, Audience);

/// The slow part, for another thread.
pub struct Drawing {
    pub order: Order,
    table: Arc<Table>,
    journeys: Journeys,
    previous: Option<Arc<Map>>,
    progress: Arc<Progress>,
}

impl Drawing {
    pub fn run(self) -> Option<Map> {
        sightline_trajectory::draw(
            &self.table,
            &self.journeys,
            &self.order.0,
            self.previous.as_deref(),
            &self.progress,
        )
    }
}

fn journeys(provenance: &Provenance, alone: Option<MemberId>) -> Journeys {
    let visited: Option<HashSet<_>> = alone.map(|member| {
        provenance
            .path(member)
            .iter()
            .map(|visit| visit.node)
            .collect()
    });
    let nodes = || {
        provenance.nodes().filter(|node| {
            visited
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

struct Easel {
    order: Order,
    drawn: Option<Arc<Map>>,
    /// How many of the chronicle's entries the last drawing was begun with.
    entries: Option<usize>,
    running: Option<(Arc<Progress>, Instant)>,
    rests_until: Instant,
}

/// The most recently begun last.
#[derive(Default)]
pub struct Maps(Vec<Easel>);

impl Maps {
    /// Cancels what nobody watches any more, and gives the drawings to start.
    pub fn due(&mut self, workspace: &Workspace, watched: &[Order]) -> Vec<Drawing> {
        for easel in self
            .0
            .iter_mut()
            .filter(|easel| !watched.contains(&easel.order))
        {
            if let Some((progress, _)) = &easel.running {
                progress.cancel();
                easel.entries = None;
            }
        }
        let mut started = Vec::new();
        for &order in watched {
            let (side, alone) = (workspace.side(order.1.visibility), order.1.alone);
            let entries = Some(alone.map_or(side.lineage.entries.len(), |member| {
                side.lineage.provenance.path(member).len()
            }));
            let known = self.0.iter().position(|easel| easel.order == order);
            let is_due = known.map(|at| &self.0[at]).is_none_or(|easel| {
                easel.running.is_none()
                    && easel.entries != entries
                    && easel.rests_until <= Instant::now()
            });
            if is_due
                && self
                    .0
                    .iter()
                    .filter(|easel| easel.running.is_some())
                    .count()
                    < MOST_RUNNING
            {
                let (previous, progress) = (
                    known.and_then(|at| self.0.remove(at).drawn),
                    Arc::new(Progress::pausing(crate::background::breathe)),
                );
                let running = Some((progress.clone(), Instant::now()));
                self.0.push(Easel {
                    order,
                    drawn: previous.clone(),
                    entries,
                    running,
                    rests_until: Instant::now(),
                });
                started.push(Drawing {
                    order,
                    table: side.table.clone(),
                    journeys: journeys(&side.lineage.provenance, alone),
                    previous,
                    progress,
                });
            }
        }
        let mut excess = self.0.len().saturating_sub(MOST_KEPT);
        self.0.retain(|easel| {
            let goes = excess > 0 && easel.running.is_none() && !watched.contains(&easel.order);
            excess -= usize::from(goes);
            !goes
        });
        started
    }

    pub fn finish(&mut self, order: Order, map: Option<Map>) {
        if let Some(easel) = self.0.iter_mut().find(|easel| easel.order == order)
            && let Some((_, began)) = easel.running.take()
            && let Some(map) = map
        {
            easel.drawn = Some(Arc::new(map));
            easel.rests_until = Instant::now() + LEAST_REST.max(began.elapsed() * REST_PER_WORK);
        }
    }

    /// Whether some map is still on its first drawing, whose progress people are shown.
    pub fn is_awaited(&self) -> bool {
        self.0
            .iter()
            .any(|easel| easel.running.is_some() && easel.drawn.is_none())
    }

    pub fn news(&self, order: Order) -> MapNews {
        let easel = self.0.iter().find(|easel| easel.order == order);
        let percent = easel
            .and_then(|easel| easel.running.as_ref())
            .map_or(0, |(progress, _)| (progress.fraction() * 100.0) as u8);
        easel
            .and_then(|easel| easel.drawn.clone())
            .map_or(MapNews::Drawing { percent }, MapNews::Drawn)
    }
}
