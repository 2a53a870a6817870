//! Giving sockets their turns at what is costly to work out: one after another, in slices between
//! which the mailbox is emptied, and within a share of the machine.

use std::collections::VecDeque;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use actix::prelude::*;
use tokio::sync::Semaphore;

use super::{SocketId, WorkspaceActor};
use crate::allowance::Allowance;
use crate::clock;
use crate::crowding::{self, CORES, Census, Counted};
use crate::workspace::study::{Progress, Turn};

/// However strained the server is, balances must not come to a stop.
const MOST_SLOWING: f64 = 4.0;
const BURST: Duration = Duration::from_millis(10);
/// How long a workspace waits when it finds others in the middle of their slices.
const BACKING_OFF: Duration = Duration::from_millis(10);
/// A balance is a large message, and more at once would hold up acknowledgements.
const TOTALS_PER_TICK: usize = 64;
/// A page that has not taken in an update for this long is hidden or stalled, and is not studied.
const ATTENTION_SPAN: Duration = Duration::from_secs(1);

/// The server's workspaces that have sockets waiting to be studied.
static STUDYING: Census = Census::new();
/// Few study at any one moment, so that a core is left for what cannot wait.
static DESKS: LazyLock<Semaphore> = LazyLock::new(|| Semaphore::new(CORES.div_ceil(2)));

pub struct Studies {
    /// The sockets that wait to be studied, and since when.
    queue: VecDeque<(SocketId, Instant)>,
    /// Present while another slice is due.
    under_way: Option<Counted>,
    /// That slice has a timer of its own, and does not wait for a tick.
    is_timed: bool,
    allowance: Allowance,
}

impl Default for Studies {
    fn default() -> Self {
        Self {
            queue: VecDeque::new(),
            under_way: None,
            is_timed: false,
            allowance: Allowance::new(BURST, Instant::now()),
        }
    }
}

/// How much of the machine studies get.
struct Ration {
    slice: Duration,
    /// For all workspaces together.
    share: f64,
}

fn ration() -> Ration {
    let (slice_micros, share) = if crowding::is_crowded() {
        (500, 0.25)
    } else {
        (2_000, 0.4)
    };
    Ration {
        slice: Duration::from_micros(slice_micros),
        share,
    }
}

/// What a second of study is charged.
fn price(share: f64) -> f64 {
    let rivals = f64::from(STUDYING.count().max(1));
    (crowding::strain().min(MOST_SLOWING) * rivals / (share * *CORES as f64)).max(1.0)
}

impl WorkspaceActor {
    pub(super) fn begin_studies(&mut self, context: &mut Context<Self>) {
        let now = Instant::now();
        for (&socket, connection) in &mut self.connections {
            let is_attentive =
                || now - connection.updated_at < ATTENTION_SPAN || connection.gate.is_open();
            if !connection.is_queued
                && connection.viewer.needs_study(&self.workspace)
                && is_attentive()
            {
                connection.is_queued = true;
                self.studies.queue.push_back((socket, now));
            }
        }
        if !self.studies.is_timed {
            self.study(context);
        }
    }

    fn study(&mut self, context: &mut Context<Self>) {
        let start = Instant::now();
        let is_due = !self.studies.queue.is_empty() && self.studies.allowance.wait(start).is_zero();
        let desk = is_due.then(|| DESKS.try_acquire().ok()).flatten();
        // Even the shortest wait lets the mailbox and the timers go first.
        let least_wait = if desk.is_some() {
            Duration::from_micros(1)
        } else {
            BACKING_OFF
        };
        if let Some(_desk) = desk {
            let Ration { slice, share } = ration();
            let used = clock::thread_time();
            while start.elapsed() < slice
                && let Some((socket, since)) = self.studies.queue.pop_front()
            {
                self.give_turn(socket, since);
            }
            let cost = clock::thread_time()
                .saturating_sub(used)
                .mul_f64(price(share));
            self.studies.allowance.spend(cost, start);
            self.schedule_updates(context);
        }
        let studies = &mut self.studies;
        if studies.queue.is_empty() {
            (studies.under_way, studies.is_timed) = (None, false);
            return;
        }
        studies.under_way.get_or_insert_with(|| STUDYING.enter());
        let wait = studies.allowance.wait(Instant::now()).max(least_wait);
        // A crowded server cannot afford to wake each workspace more often than its ticks do.
        studies.is_timed = wait < BACKING_OFF || !crowding::is_crowded();
        if studies.is_timed {
            context.run_later(wait, Self::study);
        } else {
            self.schedule_updates(context);
        }
    }

    fn give_turn(&mut self, socket: SocketId, since: Instant) {
        let turn = Turn {
            viewers: self.connections.len(),
            now_ms: clock::now_ms() as f64,
            waited: since.elapsed(),
        };
        let Some(connection) = self.connections.get_mut(&socket) else {
            return;
        };
        let totals =
            &mut self.totals[usize::from(connection.viewer.permissions.visibility.is_blind)];
        match connection.viewer.study(&mut self.workspace, totals, turn) {
            Progress::Unfinished => self.studies.queue.push_back((socket, since)),
            Progress::Done | Progress::Lagging => connection.is_queued = false,
        }
    }

    /// Hands the team's new balance to many sockets in one tick, so that it is written out once for them.
    pub(super) fn hand_out_totals(&mut self, context: &mut Context<Self>) {
        if !self.totals.iter().any(|totals| totals.has_news) {
            return;
        }
        let mut told = 0;
        for connection in self.connections.values_mut() {
            told += usize::from(connection.viewer.overhear(&self.workspace, &self.totals));
            if told == TOTALS_PER_TICK {
                return self.schedule_updates(context);
            }
        }
        for totals in &mut self.totals {
            totals.has_news = false;
        }
    }
}
