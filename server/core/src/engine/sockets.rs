//! Connects sockets to a workspace, turns their messages into commands, and keeps them up to date.

use sightline_shared::dwell::MAX_BRUSH_CORNERS;
use sightline_shared::ids::MemberId;
use sightline_shared::protocol::{Outgoing, ToClient, ToServer};
use sightline_shared::view::MAX_CHARTS;

use super::Engine;
use crate::commands::{
    AddPost, Configure, EditBoard, EditDraft, EditReview, Gather, RecordStep, RemoveInsight,
    SetPreference,
};
use crate::error::{Error, Result};
use crate::live::{ConnectionId, Output};
use crate::permissions::{Caller, Requirement};
use crate::queries::MissedRows;
use crate::request::{Command, Plan, Query};

const MOST_SOCKETS_PER_MEMBER: usize = 16;
const MAX_TICKET_BYTES: usize = 64;

impl Engine {
    /// Adds a socket, which is sent `Welcome` first.
    pub fn connect(&mut self, id: ConnectionId, caller: Caller, now_ms: i64) -> Result<()> {
        let by = self
            .authorize(&caller, Requirement::Insider, now_ms)?
            .permissions;
        let member = by.joined()?;
        if self.live.connections_of(member) >= MOST_SOCKETS_PER_MEMBER {
            return Err(Error::TooManyPages(MOST_SOCKETS_PER_MEMBER));
        }
        let projection = self.workspace.projection(by.visibility);
        let position = projection.position(member);
        let welcome = ToClient::Welcome {
            access: self.workspace.access(by),
            table_revision: self.workspace.record.columns.revision,
            shortened: projection.shortened.clone(),
            node: projection
                .lineage
                .provenance
                .head(member)
                .map(|head| head.id),
            view: position.view.as_deref().cloned().map(Box::new),
            selection: (*position.selection).clone(),
        };
        self.send(id, welcome);
        self.live.connect(id, caller, (member, by), now_ms);
        self.workspace.mark_changed(member);
        Ok(())
    }

    pub fn disconnect(&mut self, id: ConnectionId) {
        if let Some(member) = self.live.disconnect(id) {
            self.workspace.mark_changed(member);
        }
    }

    /// Returns the member behind a socket, unless it has been hung up.
    pub fn member_of(&self, id: ConnectionId) -> Option<MemberId> {
        Some(self.live.connections.get(&id)?.member())
    }

    fn send(&mut self, id: ConnectionId, message: ToClient) {
        self.outputs.push((id, Output::Send(message)));
    }

    /// Hangs up every socket, and forgets all that was computed for them.
    pub(super) fn hang_up_all(&mut self) {
        for (id, connection) in std::mem::take(&mut self.live).connections {
            self.workspace.mark_changed(connection.member());
            self.outputs.push((id, Output::HangUp));
        }
    }

    /// Tells the sockets that are hung up by the outputs from `start` on why that is, so that their
    /// pages come back at once and report no outage.
    pub(super) fn announce_table(&mut self, start: usize) {
        for (id, output) in self.outputs.split_off(start) {
            if matches!(output, Output::HangUp) {
                self.send(id, ToClient::TableChanged);
            }
            self.outputs.push((id, output));
        }
    }

    /// Hangs up the sockets whose token has been revoked, or whose permissions have changed.
    pub(super) fn hang_up_unauthorized(&mut self) {
        let changed = self.live.connections.iter().filter(|(_, connection)| {
            let now = self
                .workspace
                .authorize(&connection.caller, Requirement::Insider);
            now.ok() != Some(connection.permissions())
        });
        for id in Vec::from_iter(changed.map(|(&id, _)| id)) {
            self.disconnect(id);
            self.outputs.push((id, Output::HangUp));
        }
    }

    /// Carries out a socket's message. Any answer is among the next outputs.
    pub fn receive(&mut self, id: ConnectionId, message: ToServer, now_ms: i64) {
        let Some(connection) = self.live.connections.get_mut(&id) else {
            return;
        };
        let caller = &*connection.caller.clone();
        let outcome = match message {
            ToServer::Ready => return connection.is_ready = true,
            ToServer::Retry => return connection.is_deferred = false,
            ToServer::Change(_) if connection.is_deferred => return,
            ToServer::Change(outgoing) => return self.store(id, caller, outgoing, now_ms),
            ToServer::Point(pointer) => {
                let is_recorded = self
                    .workspace
                    .authorize(caller, Requirement::Recorded)
                    .is_ok();
                connection.pointer =
                    pointer.filter(|of| is_recorded && of.brush.len() <= MAX_BRUSH_CORNERS);
                return self.workspace.revision += 1;
            }
            ToServer::Activity(activity) => {
                if self
                    .workspace
                    .authorize(caller, Requirement::Recorded)
                    .is_ok()
                {
                    self.workspace
                        .set_activity(connection.member(), activity, now_ms);
                }
                return;
            }
            ToServer::Watch(mut watch) => {
                watch.surfaces.truncate(MAX_CHARTS);
                connection.watch(watch);
                return self.workspace.revision += 1;
            }
            ToServer::AskMissed {
                for_team,
                column,
                except,
            } => self
                .authorize(caller, MissedRows::REQUIREMENT, now_ms)
                .and_then(|by| {
                    MissedRows {
                        for_team,
                        column,
                        except,
                    }
                    .answer(&mut self.workspace, by)
                })
                .map(|missed| self.send(id, ToClient::Missed(missed))),
            ToServer::TryTargets(targets) => {
                self.run(caller, SetPreference::Targets(targets), now_ms, true)
            }
            ToServer::ChoosePeriod(choice) => {
                self.run(caller, SetPreference::Period(choice), now_ms, true)
            }
            ToServer::Pause(is_paused) => {
                self.run(caller, SetPreference::Paused(is_paused), now_ms, true)
            }
            ToServer::Configure(settings) => self.run(caller, Configure(settings), now_ms, true),
            ToServer::RemoveInsight(id) => self.run(caller, RemoveInsight(id), now_ms, true),
            ToServer::Gather(view) => self.run(caller, Gather(view), now_ms, true),
        };
        if let Err(error) = outcome {
            self.refuse(id, None, &error);
        }
    }

    fn refuse(&mut self, id: ConnectionId, ticket: Option<String>, error: &Error) {
        let message = error.to_string();
        self.send(id, ToClient::Refused { ticket, message });
    }

    /// Stores a change from a page's outbox. A refusal is final. If the change is sound but cannot
    /// be stored, it is deferred instead, so that the page keeps it.
    fn store(&mut self, id: ConnectionId, caller: &Caller, outgoing: Outgoing, now_ms: i64) {
        let (ticket, edition, change) = (outgoing.ticket, outgoing.edition, outgoing.change.0);
        if ticket.len() > MAX_TICKET_BYTES {
            let limit = format!("a ticket has at most {MAX_TICKET_BYTES} bytes");
            return self.refuse(id, None, &Error::Invalid(limit));
        }
        let outcome = match (
            outgoing.board,
            outgoing.review,
            outgoing.draft,
            outgoing.is_post,
        ) {
            (None, None, None, false) => {
                self.run_change(caller, RecordStep { edition, change }, now_ms)
            }
            (Some(id), None, None, false) => self.run_change(
                caller,
                EditBoard {
                    id,
                    edition,
                    change,
                },
                now_ms,
            ),
            (None, Some(key), None, false) => self.run_change(
                caller,
                EditReview {
                    key,
                    edition,
                    change,
                },
                now_ms,
            ),
            (None, None, Some(question), false) => {
                self.run_change(caller, EditDraft { question, change }, now_ms)
            }
            (None, None, None, true) => AddPost::read(&change, edition)
                .and_then(|post| self.run_change(caller, post, now_ms)),
            _ => Err(Error::Invalid(
                "a change is only one of a board, a review, a draft and a post".to_owned(),
            )),
        };
        match outcome {
            Ok(()) => self.send(id, ToClient::Stored { ticket }),
            Err(Error::Storage(error)) => {
                if let Some(connection) = self.live.connections.get_mut(&id) {
                    connection.is_deferred = true;
                    let message = error.to_string();
                    self.send(id, ToClient::Deferred { message });
                }
            }
            Err(error) => self.refuse(id, Some(ticket), &error),
        }
    }

    /// A change can be sent again after its sender has lost the right to make it, as when the
    /// workspace has closed. If it is stored already, the truthful answer is still that it is stored.
    fn run_change<C: Command<Output = ()>>(
        &mut self,
        caller: &Caller,
        change: C,
        now_ms: i64,
    ) -> Result<()> {
        let Err(refusal) = self.authorize(caller, C::REQUIREMENT, now_ms) else {
            return self.run(caller, change, now_ms, true);
        };
        let context = self.authorize(caller, Requirement::Insider, now_ms)?;
        match change.plan(&self.workspace, context) {
            Ok(Plan::Append(_, records, ())) if records.is_empty() => Ok(()),
            _ => Err(refusal),
        }
    }

    /// Adds an update to the outputs for each socket that is behind, and queues the sockets whose
    /// derived views are out of date. A socket needs to say `Ready` only after every `leeway + 1` updates.
    pub fn tick(&mut self, leeway: u32, now_ms: i64) {
        self.outputs
            .extend(self.live.updates(&self.workspace, leeway, now_ms));
        self.live.queue_turns(&self.workspace, now_ms);
    }

    /// Computes the derived views of the next socket in the queue, which usually takes less than a
    /// millisecond. Returns false if the queue was empty.
    pub fn take_turn(&mut self, now_ms: i64) -> bool {
        self.live.take_turn(&mut self.workspace, now_ms)
    }

    /// Marks the progress bars and fading attention maps as changed. Call it a few times a second.
    pub fn animate(&mut self) {
        self.workspace.revision += u64::from(self.live.is_animating());
    }

    /// Whether another tick would have anything to do.
    pub fn has_work(&self, now_ms: i64) -> bool {
        self.has_unflushed || self.live.has_work(&self.workspace, now_ms)
    }
}
