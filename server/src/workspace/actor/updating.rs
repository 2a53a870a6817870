//! Keeping sockets up to date, at two speeds.
//!
//! What is cheap, such as who looked at which row, goes out to all at the next tick. What is costly
//! is studied for one socket after another, in slices between which the mailbox is emptied, and
//! within a share of the machine. Under load it is the costly parts that grow staler first.

use std::cmp::Reverse;
use std::collections::{HashSet, VecDeque};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU8, AtomicU32, Ordering};
use std::time::{Duration, Instant};

use actix::prelude::*;
use sightline_shared::protocol::{Role, ToClient};
use tokio::sync::Semaphore;

use super::{Push, SocketId, WorkspaceActor};
use crate::allowance::Allowance;
use crate::background::CORES;
use crate::clock;
use crate::metrics::METRICS;
use crate::workspace::study::{Progress, Turn};
use crate::workspace::viewer::Live;

/// Changes within a tick go out as one update. The more sockets the server has, the longer it is.
const SHORTEST_TICK: Duration = Duration::from_millis(30);
const TICK_PER_SOCKET: Duration = Duration::from_micros(24);
/// The more sockets, too, the more updates in a row need no `Ready`.
const SOCKETS_PER_UNANSWERED: u32 = 100;
const MOST_UNANSWERED: u32 = 7;
const SLICE: Duration = Duration::from_millis(2);
const LONG_WAIT: Duration = Duration::from_millis(200);
/// The share of the machine that studies may use.
const STUDY_SHARE: f64 = 0.25;

/// Ticks that come later than this, on average, show that the machine is short of time.
const USUAL_LATENESS: Duration = Duration::from_micros(2_500);
/// The studies' share then shrinks, by this factor at most.
const MOST_STRAIN: f64 = 4.0;
const STUDY_BURST: Duration = Duration::from_millis(10);
/// How long a workspace waits when it finds others in the middle of their slices.
const BACKING_OFF: Duration = Duration::from_millis(10);
/// A page that has not taken in an update for this long is hidden or stalled, and is not studied.
const ATTENTION_SPAN: Duration = Duration::from_secs(1);

/// How many of the server's workspaces have sockets waiting to be studied.
static STUDYING: AtomicU32 = AtomicU32::new(0);
/// Few study at any one moment, so that a core is left for what cannot wait.
static DESKS: LazyLock<Semaphore> = LazyLock::new(|| Semaphore::new(CORES.div_ceil(2)));

/// Whether a socket has taken in its last update. It is shared with the socket, so that a `Ready`
/// need not wake the workspace unless something is waiting for it.
#[derive(Default)]
pub struct Gate(AtomicU8);

impl Gate {
    const SHUT: u8 = 0;
    const AWAITED: u8 = 1;
    const OPEN: u8 = 2;

    /// Tells whether the workspace has to hear of it.
    pub fn open(&self) -> bool {
        self.0.swap(Self::OPEN, Ordering::SeqCst) == Self::AWAITED
    }

    /// If it is not, the workspace will hear when it opens.
    fn is_open(&self) -> bool {
        self.0.fetch_max(Self::AWAITED, Ordering::SeqCst) == Self::OPEN
    }

    fn shut(&self, is_awaited: bool) {
        self.0.store(
            if is_awaited {
                Self::AWAITED
            } else {
                Self::SHUT
            },
            Ordering::SeqCst,
        );
    }
}

/// Counts a workspace in [`STUDYING`].
struct Studying;

impl Studying {
    fn begin() -> Self {
        STUDYING.fetch_add(1, Ordering::Relaxed);
        Self
    }
}

impl Drop for Studying {
    fn drop(&mut self) {
        STUDYING.fetch_sub(1, Ordering::Relaxed);
    }
}

pub struct Pace {
    is_tick_due: bool,

    /// The sockets that wait to be studied, and since when.
    queue: VecDeque<(SocketId, Instant)>,
    /// Present while another slice is due.
    studying: Option<Studying>,
    /// A running mean of how late the ticks come.
    lateness: Duration,
    allowance: Allowance,
}

impl Default for Pace {
    fn default() -> Self {
        Self {
            is_tick_due: false,

            queue: VecDeque::new(),
            studying: None,
            lateness: Duration::ZERO,
            allowance: Allowance::new(STUDY_BURST, Instant::now()),
        }
    }
}

impl WorkspaceActor {
    pub(super) fn schedule_updates(&mut self, context: &mut Context<Self>) {
        if !std::mem::replace(&mut self.pace.is_tick_due, true) {
            let (now, tick) = (
                Instant::now(),
                SHORTEST_TICK + TICK_PER_SOCKET * METRICS.sockets.get() as u32,
            );
            context.run_later(tick, move |actor, context| {
                let lateness = now.elapsed().saturating_sub(tick).min(tick);
                actor.pace.lateness = (actor.pace.lateness * 7 + lateness) / 8;
                actor.tick(context);
            });
        }
    }

    /// A socket that was waited for has taken in its last update.
    pub(super) fn resume(&mut self, socket: SocketId, context: &mut Context<Self>) {
        if self
            .connections
            .get(&socket)
            .is_some_and(|connection| connection.is_catching_up)
        {
            self.send_updates(|to| to == socket);
        }
        self.schedule_updates(context);
    }

    fn tick(&mut self, context: &mut Context<Self>) {
        self.pace.is_tick_due = false;
        self.collect(context);
        for (&socket, connection) in &mut self.connections {
            let is_attentive =
                || connection.updated_at.elapsed() < ATTENTION_SPAN || connection.gate.is_open();
            if !connection.is_queued
                && connection.viewer.needs_study(&self.workspace)
                && is_attentive()
            {
                connection.is_queued = true;
                self.pace.queue.push_back((socket, Instant::now()));
            }
        }
        if self.pace.studying.is_none() {
            self.study(context);
        }
        self.send_updates(|_| true);
    }

    fn study(&mut self, context: &mut Context<Self>) {
        let (start, viewers, now_ms) = (
            Instant::now(),
            self.connections.len(),
            clock::now_ms() as f64,
        );
        let (pace, mut has_news) = (&mut self.pace, false);
        let desk = DESKS
            .try_acquire()
            .ok()
            .filter(|_| pace.allowance.wait(start).is_zero());
        while desk.is_some()
            && start.elapsed() < SLICE
            && let Some((socket, since)) = pace.queue.pop_front()
        {
            let Some(connection) = self.connections.get_mut(&socket) else {
                continue;
            };
            let totals = &mut self.totals[usize::from(connection.viewer.standing.sight.is_blind)];
            let turn = Turn {
                viewers,
                now_ms,
                is_late: since.elapsed() > LONG_WAIT,
            };
            match connection.viewer.study(&mut self.workspace, totals, turn) {
                Progress::Unfinished => pace.queue.push_back((socket, since)),
                Progress::Done | Progress::Lagging => connection.is_queued = false,
            }
            has_news = true;
        }
        drop(desk);
        let studying = f64::from(STUDYING.load(Ordering::Relaxed).max(1));

        let strain = pace
            .lateness
            .div_duration_f64(USUAL_LATENESS)
            .powi(2)
            .clamp(1.0, MOST_STRAIN);
        let slowness = (strain * studying / (STUDY_SHARE * *CORES as f64)).max(1.0);
        if has_news {
            pace.allowance
                .spend(start.elapsed().mul_f64(slowness), start);
            self.schedule_updates(context);
        }
        let pace = &mut self.pace;
        if !pace.queue.is_empty() {
            pace.studying.get_or_insert_with(Studying::begin);
            // Even the shortest wait lets the mailbox and the timers go first.
            let least = if has_news {
                Duration::from_micros(1)
            } else {
                BACKING_OFF
            };
            context.run_later(pace.allowance.wait(Instant::now()).max(least), Self::study);
        } else {
            pace.studying = None;
        }
    }

    fn send_updates(&mut self, is_meant: impl Fn(SocketId) -> bool) {
        let workspace = &self.workspace;
        let viewers = || {
            self.connections
                .values()
                .map(|connection| (&connection.viewer, &connection.pointer))
        };
        let here: HashSet<_> = viewers().map(|(viewer, _)| viewer.member).collect();
        let mut pointing: Vec<_> = viewers()
            .filter_map(|(viewer, pointer)| Some((viewer, pointer.clone()?)))
            .collect();
        pointing
            .sort_by_key(|(viewer, _)| (viewer.standing.role != Role::Facilitator, viewer.member));
        let pointers: Vec<_> = pointing
            .into_iter()
            .map(|(viewer, pointer)| (viewer.member, pointer))
            .collect();
        let viewed_at = |id| {
            workspace
                .sides()
                .map(|side| side.viewed_at(id))
                .max()
                .unwrap_or(0)
        };
        let mut changes: Vec<_> = workspace
            .members
            .iter()
            .map(|(&id, member)| (member.changed_at.max(viewed_at(id)), id))
            .collect();
        changes.sort_unstable_by_key(|&change| Reverse(change));
        let live = Live {
            here: &here,
            pointers: &pointers,
            changes: &changes,
            now_ms: clock::now_ms() as f64,
            intents: &self.intents,
            maps: &self.maps,
        };
        let leeway = MOST_UNANSWERED.min(METRICS.sockets.get() as u32 / SOCKETS_PER_UNANSWERED);
        for (&socket, connection) in &mut self.connections {
            if is_meant(socket)
                && connection.viewer.is_behind(workspace)
                && connection.gate.is_open()
                && let Some(mut update) = connection.viewer.update(workspace, &live)
            {
                connection.is_catching_up = connection.viewer.has_backlog(workspace);
                update.needs_no_ready =
                    !connection.is_catching_up && connection.unanswered < leeway;
                if update.needs_no_ready {
                    connection.unanswered += 1;
                } else {
                    connection.unanswered = 0;
                    connection.gate.shut(connection.is_catching_up);
                }
                connection.updated_at = Instant::now();
                connection
                    .outlet
                    .do_send(Push::Send(ToClient::Update(Box::new(update))));
            }
        }
    }
}
