//! The actor that owns a workspace: it stores what sockets send, and keeps them up to date.

mod background;
mod gate;
mod governing;
mod intake;
mod messages;
mod outlet;
mod requests;
mod storing;
mod studying;
mod updating;

use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use actix::prelude::*;
use sightline_shared::dwell::Pointer;
use sightline_shared::ids::{MemberId, WorkspaceId};
use sightline_shared::protocol::{ToClient, ToServer};

use super::intent::Intents;
use super::maps::Maps;
use super::totals::Totals;
use super::viewer::Viewer;
use super::{Permissions, Refusal, Workspace};
use crate::allowance::Allowance;
use crate::store::{Store, Write};
pub use gate::Gate;
use intake::Lead;
pub use intake::{Intake, Offer};
pub use outlet::{Outlet, Push};
pub use requests::Ask;
pub use storing::Collect;
use studying::Studies;

const PROGRESS_INTERVAL: Duration = Duration::from_millis(250);
const MOST_SOCKETS_PER_MEMBER: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SocketId(pub u64);

#[derive(Message)]
#[rtype("()")]
pub struct Connect {
    pub socket: SocketId,
    pub member: MemberId,
    pub outlet: Arc<Outlet>,
    pub gate: Arc<Gate>,
}

#[derive(Message)]
#[rtype("()")]
pub struct Disconnect(pub SocketId);

#[derive(Message)]
#[rtype("()")]
pub struct FromSocket(pub SocketId, pub ToServer);

struct Connection {
    viewer: Viewer,
    outlet: Arc<Outlet>,
    pointer: Option<Pointer>,
    gate: Arc<Gate>,
    updated_at: Instant,
    /// How many updates it has been sent that needed no `Ready`.
    unanswered: u32,
    /// Its last update did not reach the end of the logs.
    is_catching_up: bool,
    /// It is waiting to be studied.
    is_queued: bool,
    /// The store failed one of its changes, so those that follow are passed over until it retries.
    is_deferred: bool,
}

pub struct WorkspaceActor {
    pub id: WorkspaceId,
    pub store: Arc<Store>,
    pub workspace: Workspace,
    connections: HashMap<SocketId, Connection>,
    intake: Arc<Intake>,
    intents: Intents,
    maps: Maps,
    /// One for each side.
    totals: [Totals; 2],
    /// Each member's share of this actor's time.
    allowances: HashMap<MemberId, Allowance>,
    is_tick_due: bool,
    studies: Studies,
    is_digesting: bool,
    /// Rises whenever the workspace is loaded again.
    generation: u64,
    /// The workspace has been deleted, or could not be loaded again.
    is_over: bool,
}

impl Actor for WorkspaceActor {
    type Context = Context<Self>;

    fn started(&mut self, context: &mut Context<Self>) {
        const MAILBOX: usize = 1024;
        context.set_mailbox_capacity(MAILBOX);

        context.run_interval(PROGRESS_INTERVAL, |actor, context| {
            actor.draw_maps(context);
            actor.renew_digest(context);
            // Short-term attention fades even while nothing arrives.
            let shows_dwell = actor
                .connections
                .values()
                .any(|connection| connection.viewer.watch.dwell.is_some());
            if actor.intents.is_searching() || actor.maps.is_awaited() || shows_dwell {
                actor.changed(context);
            }
        });
    }
}

/// Nobody would take in what its sockets went on storing.
impl Drop for WorkspaceActor {
    fn drop(&mut self) {
        self.intake.hold();
    }
}

impl WorkspaceActor {
    pub fn new(
        id: WorkspaceId,
        store: Arc<Store>,
        intake: Arc<Intake>,
        workspace: Workspace,
    ) -> Self {
        let (connections, intents, maps, totals, allowances, studies) = Default::default();
        Self {
            id,
            store,
            workspace,
            connections,
            intake,
            intents,
            maps,
            totals,
            allowances,
            is_tick_due: false,
            studies,
            is_digesting: false,
            generation: 0,
            is_over: false,
        }
    }

    pub fn commit<'a>(&self, writes: impl IntoIterator<Item = Write<'a>>) -> Result<(), Refusal> {
        let outcome = self.store.commit(self.id, writes);
        Ok(outcome
            .inspect_err(|error| tracing::error!(workspace = %self.id, %error, "a write failed"))?)
    }

    /// Something that people can see is different.
    fn changed(&mut self, context: &mut Context<Self>) {
        self.workspace.revision += 1;
        self.schedule_updates(context);
    }

    /// Events have come for anyone at all.
    fn all_changed(&mut self, context: &mut Context<Self>) {
        let here: Vec<MemberId> = self
            .connections
            .values()
            .map(|connection| connection.viewer.member)
            .collect();
        here.into_iter()
            .for_each(|member| self.seek(member, context));
        self.changed(context);
    }

    /// The member, if they may open another socket.
    pub fn seat(&self, permissions: Permissions) -> Result<MemberId, Refusal> {
        let member = permissions.joined()?;
        if self.sockets_of(member).count() >= MOST_SOCKETS_PER_MEMBER {
            return Err(Refusal::Busy(format!(
                "you have this workspace open in {MOST_SOCKETS_PER_MEMBER} pages already. Close some"
            )));
        }
        Ok(member)
    }

    fn sockets_of(&self, member: MemberId) -> impl Iterator<Item = &Connection> {
        self.connections
            .values()
            .filter(move |connection| connection.viewer.member == member)
    }

    fn push(&self, socket: SocketId, push: Push) {
        if let Some(connection) = self.connections.get(&socket) {
            connection.outlet.push(push);
        }
    }
}

impl Handler<Connect> for WorkspaceActor {
    type Result = ();

    fn handle(
        &mut self,
        Connect {
            socket,
            member,
            outlet,
            gate,
        }: Connect,
        context: &mut Context<Self>,
    ) {
        self.collect(context);
        let Some(permissions) = self
            .workspace
            .permissions_of(member)
            .ok()
            .filter(|_| !self.is_over)
        else {
            return outlet.push(Push::HangUp);
        };
        let side = self.workspace.side(permissions.visibility);
        let (stance, node) = (
            side.stance(member),
            side.lineage.provenance.head(member).map(|head| head.id),
        );
        outlet.push(Push::Send(ToClient::Welcome {
            access: self.workspace.access(permissions),
            node,
            view: stance.view.as_deref().cloned().map(Box::new),
            selection: (*stance.selection).clone(),
        }));
        self.intake
            .grant(socket, Lead::of(&self.workspace, permissions));
        self.connections.insert(
            socket,
            Connection {
                viewer: Viewer::new(member, permissions),
                outlet,
                pointer: None,
                gate,
                updated_at: Instant::now(),
                unanswered: 0,
                is_catching_up: false,
                is_queued: false,
                is_deferred: false,
            },
        );
        self.workspace.mark_changed(member);
        self.seek(member, context);
        self.schedule_updates(context);
    }
}

impl Handler<Disconnect> for WorkspaceActor {
    type Result = ();

    fn handle(&mut self, Disconnect(socket): Disconnect, context: &mut Context<Self>) {
        let Some(connection) = self.connections.remove(&socket) else {
            return;
        };
        self.intake.revoke(socket);
        let member = connection.viewer.member;
        if self.sockets_of(member).next().is_none() {
            self.intents.forget(member);
        }
        self.workspace.mark_changed(member);
        self.schedule_updates(context);
    }
}
