//! A socket's changes: checked, flushed in groups, and only then acknowledged.

use std::collections::HashSet;
use std::time::Instant;

use actix::prelude::*;
use sightline_shared::crdt::Step;
use sightline_shared::ids::{InsightId, MemberId};
use sightline_shared::protocol::{Outgoing, ToClient};

use super::{Push, SocketId, WorkspaceActor};
use crate::clock;
use crate::store::Write;
use crate::workspace::{Refusal, Standing, Workspace};

const MAX_TICKET_BYTES: usize = 64;

#[derive(Message)]
#[rtype("()")]
struct Flush;

pub struct Unflushed {
    socket: SocketId,
    ticket: String,
    step: Step,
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
            (Err(Refusal::Store(error)), Some(_)) => self.defer(socket, &error),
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
    pub(super) fn defer(&mut self, socket: SocketId, error: &impl ToString) {
        if let Some(connection) = self.connections.get_mut(&socket)
            && !std::mem::replace(&mut connection.is_deferred, true)
        {
            connection.outlet.do_send(Push::Send(ToClient::Deferred {
                message: error.to_string(),
            }));
        }
    }

    pub(super) fn receive(
        &mut self,
        socket: SocketId,
        standing: Standing,
        outgoing: Outgoing,
        context: &mut Context<Self>,
    ) {
        let Outgoing {
            ticket,
            board,
            change,
            edition,
        } = outgoing;
        if self
            .connections
            .get(&socket)
            .is_some_and(|connection| connection.is_deferred)
        {
            return;
        }
        if ticket.len() > MAX_TICKET_BYTES {
            let refusal =
                Refusal::Invalid(format!("a ticket has at most {MAX_TICKET_BYTES} bytes"));
            return self.answer(socket, None, Err(refusal));
        }
        if edition != self.workspace.record.summary.edition {
            let why = "the table was replaced before some of your work reached the server, so that work is left out";
            return self.answer(socket, Some(ticket), Err(Refusal::Invalid(why.to_owned())));
        }
        let admit = |workspace: &Workspace| {
            workspace.admit(workspace.recorded(standing)?, standing.sight, &change.0)
        };
        let outcome = match board {
            Some(board) => self
                .edit_board(board, standing, change.0)
                .inspect(|()| self.changed(context)),
            None => match admit(&self.workspace) {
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

    pub(super) fn flush(&mut self, context: &mut Context<Self>) {
        let group = std::mem::take(&mut self.unflushed);
        if group.is_empty() {
            return;
        }
        if let Err(refusal) = self.commit(
            group
                .iter()
                .map(|unflushed| Write::Step(unflushed.step.bytes())),
        ) {
            return group
                .iter()
                .for_each(|unflushed| self.defer(unflushed.socket, &refusal));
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
            let (start, author) = (Instant::now(), step.author);
            let outcome = self
                .workspace
                .accept(step, Some(clock::now_ms() as f64))
                .map_err(Refusal::from);
            self.charge(author, start);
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
        standing: Standing,
        change: Vec<u8>,
    ) -> Result<(), Refusal> {
        let member = self
            .workspace
            .insight(standing, board)
            .and(self.workspace.contributor(standing))?;
        if let Some(edit) = self.workspace.boards.admit(board, member, &change)? {
            self.commit([Write::Board(board, member, &change)])?;
            self.workspace.boards.accept(board, member, change, edit);
        }
        Ok(())
    }
}

impl Handler<Flush> for WorkspaceActor {
    type Result = ();

    fn handle(&mut self, _: Flush, context: &mut Context<Self>) {
        self.flush(context);
    }
}
