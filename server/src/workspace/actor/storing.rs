//! A socket's changes: checked, stored, and only then acknowledged and taken in.
//!
//! The actor does not wait for a step. The courier acknowledges it, and the actor takes it in at
//! its next message or tick, and always before it answers anything.

use std::collections::HashSet;
use std::time::Instant;

use actix::prelude::*;
use sightline_shared::ids::InsightId;
use sightline_shared::protocol::{Outgoing, ToClient};

use super::intake::{Lead, MAX_TICKET_BYTES};
use super::{Push, SocketId, WorkspaceActor};
use crate::clock;
use crate::store::Write;
use crate::workspace::{Permissions, Refusal};

/// With this many on their way, the actor waits for the disk, and so its sockets do.
const MOST_IN_FLIGHT: usize = 512;

/// A step has taken the shortcut, and the actor was not due to look.
#[derive(Message)]
#[rtype("()")]
pub struct Collect;

impl Handler<Collect> for WorkspaceActor {
    type Result = ();

    fn handle(&mut self, _: Collect, context: &mut Context<Self>) {
        self.schedule_updates(context);
    }
}

impl WorkspaceActor {
    pub(super) fn answer(
        &mut self,
        socket: SocketId,
        ticket: Option<String>,
        outcome: Result<(), Refusal>,
    ) {
        match (outcome, ticket) {
            (Ok(()), None) => {}
            (Ok(()), Some(ticket)) => self.push(socket, Push::Send(ToClient::Stored { ticket })),
            (Err(Refusal::Store(error)), Some(_)) => self.defer(socket, error.to_string()),
            (Err(refusal), ticket) => self.push(
                socket,
                Push::Send(ToClient::Refused {
                    ticket,
                    message: refusal.to_string(),
                }),
            ),
        }
    }

    /// The work itself is sound, so its sender must keep it.
    pub(super) fn defer(&mut self, socket: SocketId, message: String) {
        self.intake.revoke(socket);
        if let Some(connection) = self.connections.get_mut(&socket)
            && !std::mem::replace(&mut connection.is_deferred, true)
        {
            connection
                .outlet
                .push(Push::Send(ToClient::Deferred { message }));
        }
    }

    pub(super) fn receive(
        &mut self,
        socket: SocketId,
        permissions: Permissions,
        outgoing: Outgoing,
        context: &mut Context<Self>,
    ) {
        if self
            .connections
            .get(&socket)
            .is_none_or(|connection| connection.is_deferred)
        {
            return;
        }
        if outgoing.ticket.len() > MAX_TICKET_BYTES {
            let refusal =
                Refusal::Invalid(format!("a ticket has at most {MAX_TICKET_BYTES} bytes"));
            return self.answer(socket, None, Err(refusal));
        }
        let ticket = outgoing.ticket.clone();
        let outcome = if outgoing.edition != self.workspace.record.summary.edition {
            let why = "the table was replaced before some of your work reached the server, so that work is left out";
            Err(Refusal::Invalid(why.to_owned()))
        } else if let Some(board) = outgoing.board {
            self.edit_board(board, permissions, outgoing.change.0)
                .inspect(|()| self.changed(context))
        } else {
            match self.send_off(socket, permissions, outgoing) {
                Ok(true) => return self.schedule_updates(context),
                stored_or_refused => stored_or_refused.map(drop),
            }
        };
        self.answer(socket, Some(ticket), outcome);
    }

    /// Tells whether the step is new, in which case the courier will answer it.
    fn send_off(
        &self,
        socket: SocketId,
        permissions: Permissions,
        outgoing: Outgoing,
    ) -> Result<bool, Refusal> {
        let (workspace, visibility) = (&self.workspace, permissions.visibility);
        let step = workspace.admit(
            workspace.recorded(permissions)?,
            visibility,
            &outgoing.change.0,
        )?;
        let Some((step, connection)) = step.zip(self.connections.get(&socket)) else {
            return Ok(false);
        };
        self.intake.grant(socket, Lead::of(workspace, permissions));
        self.intake
            .carry(socket, step, outgoing, connection.outlet.clone());
        Ok(true)
    }

    /// Takes in the steps that have been stored.
    pub(super) fn collect(&mut self, context: &mut Context<Self>) {
        self.land(MOST_IN_FLIGHT, context);
    }

    /// Does `work` once every step so far has been stored and taken in, and stores none meanwhile.
    /// Anything that may change who is recorded, or on what terms, has to be done this way.
    pub(super) fn after_all_steps<T>(
        &mut self,
        context: &mut Context<Self>,
        work: impl FnOnce(&mut Self, &mut Context<Self>) -> T,
    ) -> T {
        self.intake.hold();
        self.land(0, context);
        let outcome = work(self, context);
        self.intake.release(|socket| {
            let connection = self.connections.get(&socket);
            connection.is_some_and(|connection| {
                self.workspace
                    .recorded(connection.viewer.permissions)
                    .is_ok()
            })
        });
        outcome
    }

    fn land(&mut self, most_in_flight: usize, context: &mut Context<Self>) {
        let ((landed, needs_tick), mut authors) =
            (self.intake.collect(most_in_flight), HashSet::new());
        if needs_tick {
            self.schedule_updates(context);
        }
        for (socket, outcome) in landed {
            let step = match outcome {
                Ok(step) => step,
                Err(why) => {
                    self.defer(socket, why);
                    continue;
                }
            };
            let (start, author) = (Instant::now(), step.author);
            // Only a step that contradicts one sent in the same moment, or one sent out of order, is refused this late.
            let accepted = self.workspace.accept(step, Some(clock::now_ms() as f64));
            self.answer(socket, None, accepted.map_err(Refusal::from));
            if !self.charge(author, start).is_zero() {
                self.intake.revoke(socket);
            }
            authors.insert(author);
        }
        authors
            .into_iter()
            .for_each(|author| self.seek(author, context));
    }

    /// An edit may build on the one just before it, so each is stored by itself.
    fn edit_board(
        &mut self,
        board: InsightId,
        permissions: Permissions,
        change: Vec<u8>,
    ) -> Result<(), Refusal> {
        let member = self
            .workspace
            .insight(permissions, board)
            .and(self.workspace.contributor(permissions))?;
        if let Some(edit) = self.workspace.boards.admit(board, member, &change)? {
            self.commit([Write::Board(board, member, &change)])?;
            self.workspace.boards.accept(board, member, change, edit);
        }
        Ok(())
    }
}
