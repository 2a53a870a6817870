//! The actor that owns a workspace: it stores what sockets send, and keeps them up to date.
//!
//! It has a thread to itself and waits for the disk there. Steps that arrive meanwhile gather in
//! its mailbox, and are flushed together.

mod background;
mod governing;
mod messages;
mod requests;
mod storing;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;
use std::time::Duration;

use actix::prelude::*;
use sightline_shared::awareness::TeamPicture;
use sightline_shared::dwell::Pointer;
use sightline_shared::ids::{MemberId, WorkspaceId};
use sightline_shared::protocol::{ToClient, ToServer};

use super::intent::Intents;
use super::maps::Maps;
use super::viewer::{Live, Viewer};
use super::{Refusal, Workspace};
use crate::clock;
use crate::store::{Store, Write};
pub use requests::Ask;
use storing::Unflushed;

/// Changes within this time go out as one update.
const UPDATE_DELAY: Duration = Duration::from_millis(40);
const PROGRESS_INTERVAL: Duration = Duration::from_millis(250);
const TEAM_PICTURE_INTERVAL: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SocketId(pub u64);

#[derive(Message)]
#[rtype("()")]
pub enum Push {
    Send(ToClient),
    /// The page will reconnect, and send again what was not acknowledged.
    HangUp,
}

#[derive(Message)]
#[rtype("()")]
pub struct Connect {
    pub socket: SocketId,
    pub member: MemberId,
    pub outlet: Recipient<Push>,
}

#[derive(Message)]
#[rtype("()")]
pub struct Disconnect(pub SocketId);

#[derive(Message)]
#[rtype("()")]
pub struct FromSocket(pub SocketId, pub ToServer);

struct Connection {
    viewer: Viewer,
    outlet: Recipient<Push>,
    pointer: Option<Pointer>,
    /// It has taken in the last update.
    ready: bool,
}

pub struct WorkspaceActor {
    pub id: WorkspaceId,
    pub store: Arc<Store>,
    pub workspace: Workspace,
    connections: HashMap<SocketId, Connection>,
    unflushed: Vec<Unflushed>,
    intents: Intents,
    maps: Maps,
    /// One for each side, with the workspace's revision when it was drawn.
    team_pictures: [Option<(TeamPicture, u64)>; 2],
    /// Rises whenever the workspace is loaded again.
    generation: u64,
    /// The workspace has been deleted, or could not be loaded again.
    is_over: bool,
    update_due: bool,
}

impl Actor for WorkspaceActor {
    type Context = Context<Self>;

    fn started(&mut self, context: &mut Context<Self>) {
        const MAILBOX: usize = 1024;
        context.set_mailbox_capacity(MAILBOX);
        context.run_interval(TEAM_PICTURE_INTERVAL, Self::redraw_team_pictures);
        context.run_interval(PROGRESS_INTERVAL, |actor, context| {
            actor.draw_maps(context);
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

impl WorkspaceActor {
    pub fn new(id: WorkspaceId, store: Arc<Store>, workspace: Workspace) -> Self {
        let (connections, unflushed, intents, maps) = Default::default();
        Self {
            id,
            store,
            workspace,
            connections,
            unflushed,
            intents,
            maps,
            team_pictures: [None, None],
            generation: 0,
            is_over: false,
            update_due: false,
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

    fn schedule_updates(&mut self, context: &mut Context<Self>) {
        if !std::mem::replace(&mut self.update_due, true) {
            context.run_later(UPDATE_DELAY, |actor, _| actor.send_updates());
        }
    }

    fn send_updates(&mut self) {
        self.update_due = false;
        let here: HashSet<MemberId> = self
            .connections
            .values()
            .map(|connection| connection.viewer.member)
            .collect();
        let team_pictures = self
            .team_pictures
            .each_ref()
            .map(|drawn| drawn.as_ref().map(|(picture, _)| picture));
        let pointers: Vec<_> = self
            .connections
            .values()
            .filter_map(|connection| Some((connection.viewer.member, connection.pointer.clone()?)))
            .collect();
        let live = Live {
            pointers: &pointers,
            now_ms: clock::now_ms() as f64,
            here: &here,
            intents: &self.intents,
            maps: &self.maps,
            team_pictures,
        };
        for connection in self.connections.values_mut() {
            if connection.ready
                && connection.viewer.is_behind(&self.workspace)
                && let Some(update) = connection.viewer.update(&mut self.workspace, &live)
            {
                connection.ready = false;
                connection
                    .outlet
                    .do_send(Push::Send(ToClient::Update(Box::new(update))));
            }
        }
    }

    fn sockets_of(&self, member: MemberId) -> impl Iterator<Item = &Connection> {
        self.connections
            .values()
            .filter(move |connection| connection.viewer.member == member)
    }

    fn push(&self, socket: SocketId, push: Push) {
        if let Some(connection) = self.connections.get(&socket) {
            connection.outlet.do_send(push);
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
        }: Connect,
        context: &mut Context<Self>,
    ) {
        let Some(standing) = self
            .workspace
            .standing_of(member)
            .ok()
            .filter(|_| !self.is_over)
        else {
            return outlet.do_send(Push::HangUp);
        };
        let side = self.workspace.side(standing.sight);
        let (stance, node) = (
            side.stance(member),
            side.lineage.provenance.head(member).map(|head| head.id),
        );
        outlet.do_send(Push::Send(ToClient::Welcome {
            terms: self.workspace.terms(standing),
            node,
            view: stance.view.as_deref().cloned().map(Box::new),
            selection: (*stance.selection).clone(),
        }));
        self.connections.insert(
            socket,
            Connection {
                viewer: Viewer::new(member, standing),
                outlet,
                pointer: None,
                ready: false,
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
        let member = connection.viewer.member;
        if self.sockets_of(member).next().is_none() {
            self.intents.forget(member);
        }
        self.workspace.mark_changed(member);
        self.schedule_updates(context);
    }
}
