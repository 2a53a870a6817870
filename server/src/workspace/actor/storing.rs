//! A socket's changes: checked, flushed in groups, and only then acknowledged.

use std::collections::HashSet;

use actix::prelude::*;
use sightline_shared::crdt::Step;
use sightline_shared::ids::{InsightId, MemberId};
use sightline_shared::protocol::{Outgoing, ToClient};

use super::{Push, SocketId, WorkspaceActor};
use crate::clock;
use crate::store::Write;
use crate::workspace::{Refusal, Standing};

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
        &self,
        socket: SocketId,
        ticket: Option<String>,
        outcome: Result<(), Refusal>,
    ) {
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
        if ticket.len() > MAX_TICKET_BYTES {
            let refusal =
                Refusal::Invalid(format!("a ticket has at most {MAX_TICKET_BYTES} bytes"));
            return self.answer(socket, None, Err(refusal));
        }
        let outcome = match board {
_ if edition != self.workspace.record.summary.edition => Err(Refusal::Invalid("the table was replaced before some of your work reached the server, so that work is left out".to_owned())),
            Some(board) => self
                .edit_board(board, standing, change.0)
                .inspect(|()| self.changed(context)),
            None => match self.workspace.recorded(standing).and_then(|member| self.workspace.admit(member, standing.sight, &change.0)) {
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
