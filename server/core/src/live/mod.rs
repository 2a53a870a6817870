//! The sockets that are connected to a workspace, and keeping them up to date. Nothing here is stored.
//!
//! What is cheap, such as who looked at which row, goes into every socket's next update. What is
//! costly is computed for one socket after another as time allows, so under load it lags first.

mod derived;
mod feed;
mod jobs;
mod maps;
mod suggestions;
mod totals;
mod viewer;

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::sync::Arc;

use sightline_shared::dwell::Pointer;
use sightline_shared::ids::MemberId;
use sightline_shared::protocol::{ToClient, Watch};

use crate::permissions::{Caller, Permissions};
use crate::state::Workspace;
use derived::{Freshness, Turn};
pub use jobs::{FinishedJob, Job, JobKind, Outcome};
use maps::Maps;
use suggestions::Suggestions;
use totals::Totals;
use viewer::{Presence, Viewer};

/// Nothing is computed for a page that has not asked for an update in this long, since it is hidden or stalled.
const STALLED_AFTER_MS: u64 = 1_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ConnectionId(pub u64);

/// Something to do to one socket.
#[derive(Debug)]
#[expect(
    clippy::large_enum_variant,
    reason = "nearly every output is a message"
)]
pub enum Output {
    Send(ToClient),
    /// Closes the socket. The page will reconnect, and send again what was not acknowledged.
    HangUp,
}

pub struct Connection {
    pub caller: Arc<Caller>,
    pub pointer: Option<Pointer>,
    /// Whether the page has taken in its last update, and so may be sent another.
    pub is_ready: bool,
    /// Whether one of its changes could not be stored. Later ones may build on that one, so they are
    /// ignored until the page starts again from the first that is unacknowledged.
    pub is_deferred: bool,
    viewer: Viewer,
    updated_at_ms: i64,
    /// How many updates in a row it has been sent that needed no `Ready`.
    unanswered: u32,
    is_queued: bool,
}

impl Connection {
    pub fn member(&self) -> MemberId {
        self.viewer.member
    }

    pub fn permissions(&self) -> Permissions {
        self.viewer.permissions
    }

    pub fn watch(&mut self, watch: Watch) {
        self.viewer.watch = watch;
    }

    fn needs_turn(&self, workspace: &Workspace, now_ms: i64) -> bool {
        self.viewer.has_stale_views(workspace)
            && (self.is_ready || now_ms.abs_diff(self.updated_at_ms) < STALLED_AFTER_MS)
    }
}

#[derive(Default)]
pub struct Live {
    pub connections: BTreeMap<ConnectionId, Connection>,
    suggestions: Suggestions,
    maps: Maps,
    /// Those of the full projection, and those of the blind one.
    totals: [Totals; 2],
    /// The sockets that are waiting for their derived views to be computed, and since when.
    queue: VecDeque<(ConnectionId, i64)>,
}

impl Live {
    pub fn connect(
        &mut self,
        id: ConnectionId,
        caller: Caller,
        viewer: (MemberId, Permissions),
        now_ms: i64,
    ) {
        let connection = Connection {
            caller: Arc::new(caller),
            pointer: None,
            is_ready: false,
            is_deferred: false,
            viewer: Viewer::new(viewer.0, viewer.1),
            updated_at_ms: now_ms,
            unanswered: 0,
            is_queued: false,
        };
        self.connections.insert(id, connection);
    }

    /// Removes a connection, and returns its member.
    pub fn disconnect(&mut self, id: ConnectionId) -> Option<MemberId> {
        let member = self.connections.remove(&id)?.member();
        if self.connections_of(member) == 0 {
            self.suggestions.forget(member);
        }
        Some(member)
    }

    pub fn connections_of(&self, member: MemberId) -> usize {
        self.connections
            .values()
            .filter(|of| of.member() == member)
            .count()
    }

    /// Returns an update for each socket that is behind and ready. After a `Ready`, a socket is sent
    /// up to `leeway` more updates without another, which spares a busy server half of its messages.
    pub fn updates(
        &mut self,
        workspace: &Workspace,
        leeway: u32,
        now_ms: i64,
    ) -> Vec<(ConnectionId, Output)> {
        let present = self.connections.values();
        let present = present.map(|of| (&of.viewer, of.pointer.as_ref()));
        let presence = Presence::new(workspace, present, &self.suggestions, &self.maps, now_ms);
        let mut updates = Vec::new();
        for (&id, connection) in &mut self.connections {
            let viewer = &mut connection.viewer;
            if connection.is_ready
                && viewer.is_behind(workspace)
                && let Some(mut update) = viewer.update(workspace, &presence)
            {
                let goes_on = !viewer.has_backlog(workspace) && connection.unanswered < leeway;
                (update.needs_no_ready, connection.is_ready) = (goes_on, goes_on);
                connection.unanswered = if goes_on {
                    connection.unanswered + 1
                } else {
                    0
                };
                connection.updated_at_ms = now_ms;
                updates.push((id, Output::Send(ToClient::Update(update.into()))));
            }
        }
        updates
    }

    /// Queues the sockets whose derived views are out of date.
    pub fn queue_turns(&mut self, workspace: &Workspace, now_ms: i64) {
        for (&id, connection) in &mut self.connections {
            if !connection.is_queued && connection.needs_turn(workspace, now_ms) {
                connection.is_queued = true;
                self.queue.push_back((id, now_ms));
            }
        }
    }

    /// Computes the derived views of the next socket in the queue. Returns false if there was none.
    pub fn take_turn(&mut self, workspace: &mut Workspace, now_ms: i64) -> bool {
        let Some((id, since_ms)) = self.queue.pop_front() else {
            return false;
        };
        let turn = Turn {
            viewers: self.connections.len(),
            now_ms,
            waited_ms: now_ms.abs_diff(since_ms),
        };
        if let Some(connection) = self.connections.get_mut(&id) {
            let is_blind = connection.permissions().visibility.is_blind;
            let totals = &mut self.totals[usize::from(is_blind)];
            match connection.viewer.refresh(workspace, totals, turn) {
                Freshness::Unfinished => self.queue.push_back((id, since_ms)),
                Freshness::Current | Freshness::Lagging => connection.is_queued = false,
            }
        }
        true
    }

    /// Whether some socket could be sent an update, or has views to be computed.
    pub fn has_work(&self, workspace: &Workspace, now_ms: i64) -> bool {
        !self.queue.is_empty()
            || self.connections.values().any(|of| {
                of.needs_turn(workspace, now_ms) || (of.is_ready && of.viewer.is_behind(workspace))
            })
    }

    /// Whether something on screen changes with time alone: a progress bar, or attention that fades.
    pub fn is_animating(&self) -> bool {
        let shows_dwell = |of: &Connection| of.viewer.watch.dwell.is_some();
        self.suggestions.is_searching()
            || self.maps.is_awaited()
            || self.connections.values().any(shows_dwell)
    }

    /// Returns the searches and drawings that should start, and cancels those that nobody waits for.
    pub fn due_jobs(&mut self, workspace: &Workspace, now_ms: i64) -> Vec<Job> {
        let (mut members, mut maps) = (HashMap::new(), Vec::new());
        for Connection { viewer, .. } in self.connections.values() {
            if workspace.aids(viewer.permissions.role).completions {
                let wish = (viewer.permissions.visibility, false);
                members.entry(viewer.member).or_insert(wish).1 |= viewer.watch.pattern_details;
            }
            let specs = viewer.watch.maps.into_iter().flatten();
            maps.extend(specs.map(|spec| (spec, viewer.audience())));
        }
        let mut jobs = self.suggestions.due_jobs(workspace, &members, now_ms);
        jobs.extend(self.maps.due_jobs(workspace, &maps, now_ms));
        jobs
    }

    /// Takes in the outcome of one of the jobs of [`Self::due_jobs`].
    pub fn finish(&mut self, outcome: Outcome, workspace: &mut Workspace, now_ms: i64) {
        match outcome {
            Outcome::Patterns(search, patterns) => self.suggestions.found(&search, patterns),
            Outcome::Ranking(member, question, ranking) => {
                self.suggestions.ranked(member, question, ranking);
                workspace.mark_changed(member);
            }
            Outcome::Map(key, map) => {
                self.maps.finish(key, map, now_ms);
                workspace.revision += 1;
            }
            Outcome::Snapshot(_) => {}
        }
    }
}
