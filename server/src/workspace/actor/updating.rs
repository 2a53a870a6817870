//! Keeping sockets up to date. What is cheap, such as who looked at which row, goes out to all at
//! the next tick. What is costly joins it once it has been studied, so that grows staler first.

use std::collections::VecDeque;
use std::time::Instant;

use actix::prelude::*;
use bytestring::ByteString;
use sightline_shared::protocol::{ToClient, Update};

use super::outlet::Round;
use super::{Connection, Push, SocketId, WorkspaceActor};
use crate::crowding;
use crate::workspace::Workspace;
use crate::workspace::viewer::Live;

/// The latest different updates of one tick, in which most sockets are due the same, and their text.
#[derive(Default)]
struct Circulars(VecDeque<(ToClient, ByteString)>);

impl Circulars {
    fn of(&mut self, update: Update) -> Push {
        const MOST: usize = 4;
        let is_same =
            |(known, _): &_| matches!(known, ToClient::Update(known) if **known == update);
        let known = self.0.iter().position(is_same);
        let (message, text) = match known.and_then(|at| self.0.remove(at)) {
            Some(known) => known,
            None => {
                let message = ToClient::Update(Box::new(update));
                let Ok(text) = serde_json::to_string(&message) else {
                    return Push::Send(message);
                };
                (message, text.into())
            }
        };
        self.0.truncate(MOST - 1);
        self.0.push_front((message, text.clone()));
        Push::Circular(text)
    }
}

impl Connection {
    /// What it is due, if it is ready for it.
    fn next_update(&mut self, workspace: &Workspace, live: &Live) -> Option<Update> {
        if !self.viewer.is_behind(workspace) || !self.gate.is_open() {
            return None;
        }
        let mut update = self.viewer.update(workspace, live)?;
        self.is_catching_up = self.viewer.has_backlog(workspace);
        update.needs_no_ready = !self.is_catching_up && self.unanswered < crowding::leeway();
        if update.needs_no_ready {
            self.unanswered += 1;
        } else {
            self.unanswered = 0;
            self.gate.shut(self.is_catching_up);
        }
        self.updated_at = Instant::now();
        Some(update)
    }
}

impl WorkspaceActor {
    pub(super) fn schedule_updates(&mut self, context: &mut Context<Self>) {
        if !std::mem::replace(&mut self.is_tick_due, true) {
            let (now, tick) = (Instant::now(), crowding::tick());
            context.run_later(tick, move |actor, context| {
                crowding::ACTORS.note(now.elapsed().saturating_sub(tick));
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
        self.is_tick_due = false;
        self.collect(context);
        // With time to spare, a look and the balance that it moves go out together.
        let is_crowded = crowding::is_crowded();
        if !is_crowded {
            self.begin_studies(context);
        }
        self.hand_out_totals(context);
        self.send_updates(|_| true);
        if is_crowded {
            self.begin_studies(context);
        }
    }

    fn send_updates(&mut self, is_meant: impl Fn(SocketId) -> bool) {
        let viewers = self
            .connections
            .values()
            .map(|connection| (&connection.viewer, connection.pointer.as_ref()));
        let live = Live::new(&self.workspace, viewers, &self.intents, &self.maps);
        let (mut circulars, mut round) = (Circulars::default(), Round::default());
        for (&socket, connection) in &mut self.connections {
            if is_meant(socket)
                && let Some(update) = connection.next_update(&self.workspace, &live)
            {
                round.leave(&connection.outlet, circulars.of(update));
            }
        }
    }
}
