//! The steps that are on their way to the disk, and a shortcut into it for the usual one.
//!
//! An acknowledgement should not wait for a busy actor. So the actor gives a socket a lead: leave to
//! begin a trail, or to go on with its last, by sending steps to the courier itself, for as long as
//! they need no check against anything that changes.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use foldhash::{HashMap, HashSet};
use sightline_shared::crdt::{Step, TrailEnd, TrailId};
use sightline_shared::ids::{MemberId, WorkspaceId};
use sightline_shared::privacy::Visibility;
use sightline_shared::protocol::{Outgoing, ToClient};
use sightline_shared::table::Table;

use super::{Outlet, Push, SocketId};
use crate::store::Courier;
use crate::workspace::state::guarded_footing;
use crate::workspace::{Permissions, Workspace};

pub const MAX_TICKET_BYTES: usize = 64;
/// A larger step would hold up the other sockets on its thread.
const MOST_SHORTCUT_BYTES: usize = 8 << 10;
/// So that a flood goes through the actor, which charges for it.
const MOST_UNCOLLECTED_PER_LEAD: u32 = 8;

/// What a socket's next step is checked against.
pub struct Lead {
    member: MemberId,
    edition: u32,
    visibility: Visibility,
    table: Arc<Table>,
    /// That of the last step that it sent.
    end: Option<TrailEnd>,
    /// Its steps that the actor has yet to take in.
    uncollected: u32,
}

impl Lead {
    /// `None` for someone who is not being recorded.
    pub fn of(workspace: &Workspace, permissions: Permissions) -> Option<Self> {
        Some(Self {
            member: workspace.recorded(permissions).ok()?,
            edition: workspace.record.summary.edition,
            visibility: permissions.visibility,
            table: workspace.side(permissions.visibility).table.clone(),
            end: None,
            uncollected: 0,
        })
    }

    fn admits(&self, step: &Step, edition: u32, trails: &HashSet<TrailId>) -> bool {
        let is_next = self.end.as_ref().is_some_and(|end| step.continues(end))
            || (step.is_first() && !trails.contains(&step.trail()));
        let is_sound = |event| {
            guarded_footing(self.visibility, event).is_none() && event.check(&self.table).is_ok()
        };
        is_next
            && (step.author, edition) == (self.member, self.edition)
            && self.uncollected < MOST_UNCOLLECTED_PER_LEAD
            && step.events.iter().all(is_sound)
    }
}

/// A step that has been stored, or why it has not.
pub type Landing = (SocketId, Result<Step, String>);

#[derive(Default)]
struct State {
    leads: HashMap<SocketId, Lead>,
    /// Those that sockets have begun.
    trails: HashSet<TrailId>,
    in_flight: usize,
    landed: Vec<Landing>,
    /// The actor is doing something that must find no step on its way.
    is_held: bool,
    /// The actor will come to collect without being called.
    is_attended: bool,
    is_awaited: bool,
}

pub struct Intake {
    workspace: WorkspaceId,
    courier: Courier,
    state: Mutex<State>,
    landing: Condvar,
}

pub enum Offer {
    Taken {
        needs_collecting: bool,
    },
    /// It has to go through the actor.
    Declined(Outgoing),
}

impl Intake {
    pub fn new(workspace: &Workspace, courier: Courier) -> Arc<Self> {
        let state = State {
            trails: workspace.trails.ids().collect(),
            ..State::default()
        };
        Arc::new(Self {
            workspace: workspace.record.summary.id,
            courier,
            state: Mutex::new(state),
            landing: Condvar::new(),
        })
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The shortcut, for a socket.
    pub fn offer(
        self: &Arc<Self>,
        socket: SocketId,
        outgoing: Outgoing,
        outlet: Arc<Outlet>,
    ) -> Offer {
        let is_small_step = outgoing.board.is_none()
            && outgoing.review.is_none()
            && outgoing.change.0.len() <= MOST_SHORTCUT_BYTES
            && outgoing.ticket.len() <= MAX_TICKET_BYTES;
        let Some(Ok(step)) = is_small_step.then(|| Step::decode(&outgoing.change.0)) else {
            return Offer::Declined(outgoing);
        };
        let mut state = self.state();
        let lead = state.leads.get(&socket).filter(|_| !state.is_held);
        if !lead.is_some_and(|lead| lead.admits(&step, outgoing.edition, &state.trails)) {
            return Offer::Declined(outgoing);
        }
        let needs_collecting = !std::mem::replace(&mut state.is_attended, true);
        self.send_off(state, socket, step, outgoing, outlet);
        Offer::Taken { needs_collecting }
    }

    /// A step that the actor has admitted.
    pub(super) fn carry(
        self: &Arc<Self>,
        socket: SocketId,
        step: Step,
        outgoing: Outgoing,
        outlet: Arc<Outlet>,
    ) {
        self.send_off(self.state(), socket, step, outgoing, outlet);
    }

    fn send_off(
        self: &Arc<Self>,
        mut state: MutexGuard<State>,
        socket: SocketId,
        step: Step,
        Outgoing { ticket, change, .. }: Outgoing,
        outlet: Arc<Outlet>,
    ) {
        if let Some(lead) = state.leads.get_mut(&socket) {
            (lead.end, lead.uncollected) = (Some(step.end()), lead.uncollected + 1);
        }
        state.trails.insert(step.trail());
        state.in_flight += 1;
        drop(state);
        let intake = self.clone();
        self.courier
            .carry(self.workspace, change.0, move |outcome| {
                intake.land((socket, outcome.map(|()| step).map_err(ToString::to_string)));
                if outcome.is_ok() {
                    outlet.push(Push::Send(ToClient::Stored { ticket }));
                }
            });
    }

    fn land(&self, landing: Landing) {
        let mut state = self.state();
        state.in_flight -= 1;
        state.landed.push(landing);
        if state.is_awaited {
            self.landing.notify_one();
        }
    }

    /// What has landed, in the order of the log, once no more than `most_in_flight` are on their
    /// way. Also tells whether the actor has to come again.
    pub(super) fn collect(&self, most_in_flight: usize) -> (Vec<Landing>, bool) {
        let is_short = |state: &mut State| {
            state.is_awaited = state.in_flight > most_in_flight;
            state.is_awaited
        };
        let waited = self.landing.wait_while(self.state(), is_short);
        let mut state = waited.unwrap_or_else(PoisonError::into_inner);
        let landed = std::mem::take(&mut state.landed);
        for (socket, _) in &landed {
            if let Some(lead) = state.leads.get_mut(socket) {
                lead.uncollected = lead.uncollected.saturating_sub(1);
            }
        }
        state.is_attended = state.in_flight > 0 || !landed.is_empty();
        (landed, state.is_attended)
    }

    pub(super) fn hold(&self) {
        self.state().is_held = true;
    }

    /// Opens the shortcut again, to those of its sockets that still pass.
    pub(super) fn release(&self, passes: impl Fn(SocketId) -> bool) {
        let mut state = self.state();
        state.leads.retain(|&socket, _| passes(socket));
        state.is_held = false;
    }

    /// Unless it has one.
    pub(super) fn grant(&self, socket: SocketId, lead: Option<Lead>) {
        if let Some(lead) = lead {
            self.state().leads.entry(socket).or_insert(lead);
        }
    }

    pub(super) fn revoke(&self, socket: SocketId) {
        self.state().leads.remove(&socket);
    }
}
