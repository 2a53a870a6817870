//! The actor that owns a workspace: it stores what sockets send, and keeps them up to date.
//!
//! It has a thread to itself and waits for the disk there. Steps that arrive meanwhile gather in
//! its mailbox, and are flushed together.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;
use std::time::Duration;

use actix::prelude::*;
use sightline_shared::awareness::{Period, TeamPicture, Who};
use sightline_shared::crdt::Step;
use sightline_shared::dwell::{MAX_BRUSH_CORNERS, Pointer};
use sightline_shared::ids::{InsightId, MemberId, WorkspaceId};
use sightline_shared::protocol::{Outgoing, PeriodChoice, Preferences, ToClient, ToServer};
use sightline_shared::settings::{self, Settings};
use sightline_shared::view::MAX_CHARTS;

use super::intent::{Finding, Intents};
use super::maps::Maps;
use super::viewer::{self, Live, Viewer};
use super::{Poster, Refusal, Workspace};
use crate::clock;
use crate::store::{Store, Write};

/// Changes within this time go out as one update.
const UPDATE_DELAY: Duration = Duration::from_millis(40);
const PROGRESS_INTERVAL: Duration = Duration::from_millis(250);
const TEAM_PICTURE_INTERVAL: Duration = Duration::from_secs(1);
const MISSED_ROWS: usize = 20;
const MAX_TICKET_BYTES: usize = 64;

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

#[derive(Message)]
#[rtype("()")]
struct Flush;

struct Connection {
    viewer: Viewer,
    outlet: Recipient<Push>,
    pointer: Option<Pointer>,
    /// It has taken in the last update.
    ready: bool,
}

struct Unflushed {
    socket: SocketId,
    ticket: String,
    step: Step,
}

pub struct WorkspaceActor {
    pub(super) id: WorkspaceId,
    pub(super) store: Arc<Store>,
    pub(super) workspace: Workspace,
    connections: HashMap<SocketId, Connection>,
    unflushed: Vec<Unflushed>,
    intents: Intents,
    maps: Maps,
    /// With the workspace's revision when it was drawn.
    team_picture: Option<(TeamPicture, u64)>,
    update_due: bool,
}

impl Actor for WorkspaceActor {
    type Context = Context<Self>;

    fn started(&mut self, context: &mut Context<Self>) {
        const MAILBOX: usize = 1024;
        context.set_mailbox_capacity(MAILBOX);
        context.run_interval(TEAM_PICTURE_INTERVAL, Self::redraw_team_picture);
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
            team_picture: None,
            update_due: false,
        }
    }

    pub(super) fn commit<'a>(
        &self,
        writes: impl IntoIterator<Item = Write<'a>>,
    ) -> Result<(), Refusal> {
        let outcome = self.store.commit(self.id, writes);
        Ok(outcome
            .inspect_err(|error| tracing::error!(workspace = %self.id, %error, "a write failed"))?)
    }

    /// Something that people can see is different.
    pub(super) fn changed(&mut self, context: &mut Context<Self>) {
        self.workspace.revision += 1;
        self.schedule_updates(context);
    }

    /// Events have come for anyone at all.
    pub(super) fn all_changed(&mut self, context: &mut Context<Self>) {
        let here: Vec<MemberId> = self
            .connections
            .values()
            .map(|connection| connection.viewer.member)
            .collect();
        here.into_iter()
            .for_each(|member| self.seek(member, context));
        self.changed(context);
    }

    fn draw_maps(&mut self, context: &mut Context<Self>) {
        let watched: Vec<_> = self
            .connections
            .values()
            .flat_map(|connection| connection.viewer.watch.maps)
            .flatten()
            .collect();
        for drawing in self.maps.due(&self.workspace, &watched) {
            let spec = drawing.spec;
            context.spawn(
                tokio::task::spawn_blocking(|| drawing.run())
                    .into_actor(self)
                    .map(move |map, actor, context| {
                        actor.maps.finish(spec, map.ok().flatten());
                        actor.changed(context);
                    }),
            );
        }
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
        let team_picture = self.team_picture.as_ref().map(|(picture, _)| picture);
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
            team_picture,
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

    fn redraw_team_picture(&mut self, context: &mut Context<Self>) {
        let watched = self
            .connections
            .values()
            .any(|connection| connection.viewer.watch.team_picture);
        if watched
            && self
                .team_picture
                .as_ref()
                .is_none_or(|(_, drawn_at)| *drawn_at < self.workspace.revision)
        {
            self.changed(context);
            self.team_picture =
                Some((self.workspace.tally.team_picture(), self.workspace.revision));
        }
    }

    fn sockets_of(&self, member: MemberId) -> impl Iterator<Item = &Connection> {
        self.connections
            .values()
            .filter(move |connection| connection.viewer.member == member)
    }

    /// Looks for the patterns behind a member's selection, if they are here and it has changed.
    fn seek(&mut self, id: MemberId, context: &mut Context<Self>) {
        let Some(details) = self
            .sockets_of(id)
            .map(|connection| connection.viewer.watch.pattern_details)
            .max()
        else {
            return;
        };
        let member = self.workspace.members.get(&id);
        let Some(search) =
            member.and_then(|member| self.intents.due(&self.workspace.table, id, member, details))
        else {
            return;
        };
        let searching = tokio::task::spawn_blocking(|| search.run()).into_actor(self);
        context.spawn(searching.map(move |finding, actor, context| {
            actor
                .intents
                .finish(id, finding.unwrap_or(Finding::Cancelled));
            actor.workspace.mark_changed(id);
            actor.schedule_updates(context);
            actor.seek(id, context);
        }));
    }

    fn push(&self, socket: SocketId, push: Push) {
        if let Some(connection) = self.connections.get(&socket) {
            connection.outlet.do_send(push);
        }
    }

    fn answer(&self, socket: SocketId, ticket: Option<String>, outcome: Result<(), Refusal>) {
        let refused = |ticket, refusal: &Refusal| {
            Push::Send(ToClient::Refused {
                ticket,
                message: refusal.to_string(),
            })
        };
        match (outcome, ticket) {
            (Ok(()), None) => {}
            (Ok(()), Some(ticket)) => self.push(socket, Push::Send(ToClient::Stored { ticket })),
            // The change itself is sound, so its sender must keep it.
            (Err(refusal @ Refusal::Store(_)), Some(_)) => {
                self.push(socket, refused(None, &refusal));
                self.push(socket, Push::HangUp);
            }
            (Err(refusal), ticket) => self.push(socket, refused(ticket, &refusal)),
        }
    }

    fn receive(
        &mut self,
        socket: SocketId,
        member: MemberId,
        outgoing: Outgoing,
        context: &mut Context<Self>,
    ) {
        let Outgoing {
            ticket,
            board,
            change,
        } = outgoing;
        if ticket.len() > MAX_TICKET_BYTES {
            let refusal =
                Refusal::Invalid(format!("a ticket has at most {MAX_TICKET_BYTES} bytes"));
            return self.answer(socket, None, Err(refusal));
        }
        let outcome = match board {
            Some(board) => self
                .edit_board(board, member, change.0)
                .inspect(|()| self.changed(context)),
            None => match self.workspace.admit(member, &change.0) {
                Ok(Some(step)) => {
                    if self.unflushed.is_empty() {
                        context.notify(Flush);
                    }
                    return self.unflushed.push(Unflushed {
                        socket,
                        ticket,
                        step,
                    });
                }
                stored_or_refused => stored_or_refused.map(drop),
            },
        };
        self.answer(socket, Some(ticket), outcome);
    }

    fn flush(&mut self, context: &mut Context<Self>) {
        let group = std::mem::take(&mut self.unflushed);
        if group.is_empty() {
            return;
        }
        if let Err(refusal) = self.commit(
            group
                .iter()
                .map(|unflushed| Write::Step(unflushed.step.bytes())),
        ) {
            for socket in group
                .iter()
                .map(|unflushed| unflushed.socket)
                .collect::<HashSet<_>>()
            {
                self.push(
                    socket,
                    Push::Send(ToClient::Refused {
                        ticket: None,
                        message: refusal.to_string(),
                    }),
                );
                self.push(socket, Push::HangUp);
            }
            return;
        }
        let authors: HashSet<MemberId> = group
            .iter()
            .map(|unflushed| unflushed.step.author)
            .collect();
        for Unflushed {
            socket,
            ticket,
            step,
        } in group
        {
            let outcome = self
                .workspace
                .accept(&step, Some(clock::now_ms() as f64))
                .map_err(Refusal::from);
            self.answer(socket, Some(ticket), outcome);
        }
        authors
            .into_iter()
            .for_each(|author| self.seek(author, context));
        self.schedule_updates(context);
    }

    /// An edit may build on the one just before it, so each is stored by itself.
    fn edit_board(
        &mut self,
        board: InsightId,
        member: MemberId,
        change: Vec<u8>,
    ) -> Result<(), Refusal> {
        if let Some(edit) = self.workspace.boards.admit(board, member, &change)? {
            self.commit([Write::Board(board, member, &change)])?;
            self.workspace.boards.accept(board, member, change, edit);
        }
        Ok(())
    }

    fn remove_insight(&mut self, member: MemberId, id: InsightId) -> Result<(), Refusal> {
        if self.workspace.boards.get(id)?.board.insight().author != member
            && !self.workspace.is_facilitator(member)
        {
            return Err(Refusal::Forbidden(
                "only its author or a facilitator can remove an insight".to_owned(),
            ));
        }
        self.commit([Write::RemoveBoard(id)])?;
        self.workspace.boards.remove(id);
        Ok(())
    }

    fn prefer(
        &mut self,
        member: MemberId,
        change: impl FnOnce(&mut Preferences),
    ) -> Result<(), Refusal> {
        let mut record = self.workspace.member(member)?.record.clone();
        change(&mut record.preferences);
        settings::check_targets(&record.preferences.targets, &self.workspace.table)?;
        self.commit([Write::Member(member, &record)])?;
        self.workspace.put_member(member, record);
        Ok(())
    }

    fn configure(&mut self, member: MemberId, settings: Settings) -> Result<(), Refusal> {
        self.workspace
            .require_facilitator(Poster::Member(member), "change the team's settings")?;
        settings.check(&self.workspace.table)?;
        self.commit([Write::Settings(&settings)])?;
        self.workspace.tally.set_settings(&settings)?;
        self.workspace.settings = settings;
        Ok(())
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
        let Ok(known) = self.workspace.member(member) else {
            return outlet.do_send(Push::HangUp);
        };
        outlet.do_send(Push::Send(ToClient::Welcome {
            node: self
                .workspace
                .chronicle
                .provenance
                .head(member)
                .map(|head| head.id),
            view: known.view.as_deref().cloned(),
            selection: (*known.selection).clone(),
        }));
        self.connections.insert(
            socket,
            Connection {
                viewer: Viewer::new(member),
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

impl Handler<Flush> for WorkspaceActor {
    type Result = ();

    fn handle(&mut self, _: Flush, context: &mut Context<Self>) {
        self.flush(context);
    }
}

impl Handler<FromSocket> for WorkspaceActor {
    type Result = ();

    fn handle(&mut self, FromSocket(socket, message): FromSocket, context: &mut Context<Self>) {
        const LARGEST_GROUP: usize = 512;
        // Any other request must find the steps that were sent before it.
        if self.unflushed.len() >= LARGEST_GROUP
            || !matches!(
                message,
                ToServer::Change(_) | ToServer::Ready | ToServer::Point(_)
            )
        {
            self.flush(context);
        }
        let Some(connection) = self.connections.get_mut(&socket) else {
            return;
        };
        let member = connection.viewer.member;
        let outcome = match message {
            ToServer::Change(outgoing) => return self.receive(socket, member, outgoing, context),
            ToServer::Ready => {
                connection.ready = true;
                if connection.viewer.is_behind(&self.workspace) {
                    self.schedule_updates(context);
                }
                return;
            }
            ToServer::Point(pointer) => {
                connection.pointer =
                    pointer.filter(|pointer| pointer.brush.len() <= MAX_BRUSH_CORNERS);
                Ok(())
            }
            ToServer::Watch(mut watch) => {
                watch.surfaces.truncate(MAX_CHARTS);
                connection.viewer.watch = watch;
                self.draw_maps(context);
                self.redraw_team_picture(context);
                self.seek(member, context);
                Ok(())
            }
            ToServer::TryTargets(targets) => {
                self.prefer(member, |preferences| preferences.targets = targets)
            }
            ToServer::ChoosePeriod(choice) => {
                let period = match choice {
                    PeriodChoice::AllTime => Period::AllTime,
                    PeriodChoice::Recent => Period::Recent,
                    PeriodChoice::FreshStart => Period::Since(self.workspace.tally.log().len()),
                };
                self.prefer(member, |preferences| preferences.period = period)
            }
            ToServer::Configure(settings) => self.configure(member, settings),
            ToServer::RemoveInsight(id) => self.remove_insight(member, id),
            ToServer::AskMissed { for_team, column } => {
                let preferences = self
                    .workspace
                    .member(member)
                    .map(|member| member.record.preferences.clone());
                let who = if for_team {
                    Who::Team
                } else {
                    Who::Member(member)
                };
                let column = column
                    .filter(|&asked| self.workspace.table.attributes().any(|(id, _)| id == asked));
                preferences.map(|preferences| {
                    let missed = self.workspace.tally.missed(
                        viewer::lens(who, &preferences),
                        column,
                        MISSED_ROWS,
                    );
                    self.push(socket, Push::Send(ToClient::Missed(missed)));
                })
            }
        };
        self.answer(socket, None, outcome);
        self.changed(context);
    }
}
