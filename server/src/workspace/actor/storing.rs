//! A socket's changes: checked, stored, and only then acknowledged and taken in.
//!
//! The actor does not wait for a step. The courier acknowledges it, and the actor takes it in at
//! its next message or tick, and always before it answers anything.

use std::collections::{HashSet, VecDeque};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Instant;

use actix::prelude::*;
use sightline_shared::crdt::Step;
use sightline_shared::ids::InsightId;
use sightline_shared::protocol::{Outgoing, ToClient};

use super::{Push, SocketId, WorkspaceActor};
use crate::clock;
use crate::store::{Courier, Write};
use crate::workspace::{Refusal, Standing, Workspace};

const MAX_TICKET_BYTES: usize = 64;
/// With this many on their way, the actor waits for the disk, and so its sockets do.
const MOST_IN_FLIGHT: usize = 512;

/// The steps that the courier has, and their outcomes, in the same order.
pub struct Flights {
    courier: Courier,
    steps: VecDeque<(SocketId, Step)>,
    reporter: Sender<Result<(), String>>,
    outcomes: Receiver<Result<(), String>>,
}

impl Flights {
    pub fn new(courier: Courier) -> Self {
        let (reporter, outcomes) = channel();
        Self {
            courier,
            steps: VecDeque::new(),
            reporter,
            outcomes,
        }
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
        if let Some(connection) = self.connections.get_mut(&socket)
            && !std::mem::replace(&mut connection.is_deferred, true)
        {
            connection
                .outlet
                .do_send(Push::Send(ToClient::Deferred { message }));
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
        let Some(connection) = self
            .connections
            .get(&socket)
            .filter(|connection| !connection.is_deferred)
        else {
            return;
        };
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
                    let (outlet, reporter) =
                        (connection.outlet.clone(), self.flights.reporter.clone());
                    self.flights.steps.push_back((socket, step));
                    self.flights
                        .courier
                        .carry(self.id, change.0, move |outcome| {
                            _ = reporter.send(outcome.map_err(ToString::to_string));
                            if outcome.is_ok() {
                                outlet.do_send(Push::Send(ToClient::Stored { ticket }));
                            }
                        });
                    return self.schedule_updates(context);
                }
                stored_or_refused => stored_or_refused.map(drop),
            },
        };
        self.answer(socket, Some(ticket), outcome);
    }

    /// Takes in the steps that have been stored.
    pub(super) fn collect(&mut self, context: &mut Context<Self>) {
        self.land(MOST_IN_FLIGHT, context);
    }

    /// Waits until every step so far has been stored and taken in.
    pub(super) fn flush(&mut self, context: &mut Context<Self>) {
        self.land(0, context);
    }

    fn land(&mut self, most_left: usize, context: &mut Context<Self>) {
        let mut authors = HashSet::new();
        loop {
            let Flights {
                steps, outcomes, ..
            } = &mut self.flights;
            let outcome = if steps.len() > most_left {
                outcomes.recv().ok()
            } else {
                outcomes.try_recv().ok()
            };
            let Some((outcome, (socket, step))) =
                outcome.and_then(|outcome| Some((outcome, steps.pop_front()?)))
            else {
                break;
            };
            if let Err(why) = outcome {
                self.defer(socket, why);
                continue;
            }
            let (start, author) = (Instant::now(), step.author);
            // Only a step that contradicts one sent in the same moment is refused this late.
            let accepted = self.workspace.accept(step, Some(clock::now_ms() as f64));
            self.answer(socket, None, accepted.map_err(Refusal::from));
            self.charge(author, start);
            authors.insert(author);
        }
        if !authors.is_empty() || !self.flights.steps.is_empty() {
            authors
                .into_iter()
                .for_each(|author| self.seek(author, context));
            self.schedule_updates(context);
        }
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
