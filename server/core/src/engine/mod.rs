//! Runs one workspace. Every change takes the same path, through [`Engine::run`]: it is authorized,
//! validated, appended to the log and applied.
//!
//! Many changes share one flush. Until that flush, nothing that could show them leaves the engine:
//! answers wait for it, and so does everything that is to be sent to sockets.

mod rewriting;
mod sockets;

use std::sync::Arc;

use sightline_shared::protocol::ToClient;

use crate::error::{Error, Result, StorageError};
use crate::live::{ConnectionId, FinishedJob, Job, JobKind, Live, Outcome, Output};
use crate::notices::Notice;
use crate::permissions::{Caller, Requirement};
use crate::records::{Record, WorkspaceRecord};
use crate::request::{Command, Context, Plan, Query};
use crate::state::{MOST_EVENTS_AFTER_SNAPSHOT, Snapshot, Workspace};
use crate::storage::{Source, Storage};
pub use rewriting::{NewWorkspace, Repair, read_index, read_summary, repair};

pub struct Engine {
    storage: Box<dyn Storage>,
    /// The log as far as it has been flushed.
    source: Arc<dyn Source>,
    workspace: Workspace,
    live: Live,
    /// What is to be done to sockets, in order, once the log has been flushed.
    outputs: Vec<(ConnectionId, Output)>,
    /// What members are to be told by mail, likewise.
    notices: Vec<Notice>,
    has_unflushed: bool,
    stored_steps: u64,
    is_making_snapshot: bool,
    /// Rises whenever the log is rewritten or loaded again, which makes running jobs worthless.
    generation: u64,
    is_stopped: bool,
}

impl Engine {
    /// Loads a workspace from its storage.
    pub fn open(storage: Box<dyn Storage>) -> Result<Self> {
        let source = storage.source();
        let mut engine = Self {
            workspace: Workspace::load(&*source)?,
            storage,
            source,
            live: Live::default(),
            outputs: Vec::new(),
            notices: Vec::new(),
            has_unflushed: false,
            stored_steps: 0,
            is_making_snapshot: false,
            generation: 0,
            is_stopped: false,
        };
        // A crash may have come between a command and its clean-up.
        rewriting::clean_up(&mut *engine.storage, &engine.workspace);
        Ok(engine)
    }

    /// Carries out a command, and returns its output once it is durable.
    pub fn execute<C: Command>(
        &mut self,
        caller: &Caller,
        command: C,
        now_ms: i64,
    ) -> Result<C::Output> {
        self.flush()?;
        let (revision, start) = (self.workspace.record.columns.revision, self.outputs.len());
        let output = self.run(caller, command, now_ms, false)?;
        self.flush()?;
        if self.workspace.record.columns.revision != revision {
            self.announce_table(start);
        }
        Ok(output)
    }

    /// Answers a query. Everything that the answer could show is durable.
    pub fn query<Q: Query>(&mut self, caller: &Caller, query: Q, now_ms: i64) -> Result<Q::Output> {
        self.flush()?;
        let context = self.authorize(caller, Q::REQUIREMENT, now_ms)?;
        query.answer(&mut self.workspace, context)
    }

    fn authorize(&self, caller: &Caller, requirement: Requirement, now_ms: i64) -> Result<Context> {
        if self.is_stopped {
            return Err(Error::Stopped);
        }
        Ok(Context {
            permissions: self.workspace.authorize(caller, requirement)?,
            is_steward: caller.is_steward,
            steward_name: caller.steward_name.clone(),
            now_ms,
            source: self.source.clone(),
        })
    }

    /// `is_live` says that the command came from a page, whose member is therefore active right now.
    fn run<C: Command>(
        &mut self,
        caller: &Caller,
        command: C,
        now_ms: i64,
        is_live: bool,
    ) -> Result<C::Output> {
        let context = self.authorize(caller, C::REQUIREMENT, now_ms)?;
        let sender = context.permissions.member;
        match command.plan(&self.workspace, context)? {
            Plan::Append(_, records, output) if records.is_empty() => Ok(output),
            Plan::Append(files, records, output) => {
                self.commit(files, records, is_live.then_some(now_ms))?;
                Ok(output)
            }
            Plan::Rewrite { is_erasure, write } => {
                (self.generation, self.is_making_snapshot) = (self.generation + 1, false);
                self.hang_up_all();
                let old = &self.workspace;
                let rewritten =
                    rewriting::rewrite(&mut *self.storage, is_erasure, Some(old), |log| {
                        write(old, log)
                    });
                // After a failure it is not certain which log is in place, so the workspace has to be loaded again.
                let (workspace, output) = rewritten.inspect_err(|_| self.is_stopped = true)?;
                (self.workspace, self.source) = (workspace, self.storage.source());
                Ok(output)
            }
            Plan::Announce(message, output) => {
                for (&id, connection) in &self.live.connections {
                    if Some(connection.member()) != sender {
                        self.outputs.push((id, Output::Send(message.clone())));
                    }
                }
                Ok(output)
            }
            Plan::Delete(output) => {
                self.stop();
                self.storage.delete()?;
                Ok(output)
            }
        }
    }

    fn commit(
        &mut self,
        files: Vec<(String, Vec<u8>)>,
        records: Vec<Record>,
        live_at_ms: Option<i64>,
    ) -> Result<()> {
        let mut entry = Vec::new();
        records
            .iter()
            .try_for_each(|record| record.encode(&mut entry))?;
        for (name, bytes) in files {
            self.storage.write_file(&name, &bytes)?;
        }
        // The index learns of new tokens first, so that it never turns away one that the log accepts.
        if records
            .iter()
            .any(|record| matches!(record, Record::Grant(..)))
        {
            let mut index = self.workspace.index();
            index
                .tokens
                .extend(records.iter().filter_map(Record::token));
            self.storage.write_index(&index)?;
        }
        self.storage.append(&entry)?;
        self.has_unflushed = true;
        let steps = records
            .iter()
            .filter(|record| matches!(record, Record::Step(..)));
        self.stored_steps += steps.count() as u64;

        for record in &records {
            if let Record::Post(post) = record {
                let is_here = |member| self.live.connections_of(member) > 0;
                self.notices
                    .extend(Notice::of_mentions(&self.workspace, post, is_here));
            }
        }

        let changes_schedule = records.iter().any(Record::affects_reminders);
        let before = records.iter().any(Record::affects_access).then(|| {
            (
                self.workspace.record.clone(),
                self.workspace.committee.current().id,
                self.workspace.kind(),
            )
        });
        // What has been appended cannot be taken back, so memory must not go on without it.
        self.workspace
            .apply(records, live_at_ms)
            .inspect_err(|_| self.stop())?;
        if changes_schedule && before.is_none() {
            // The server goes by the index even if it cannot be stored.
            _ = self.storage.write_index(&self.workspace.index());
        }
        let Some((before, round, kind)) = before else {
            return Ok(());
        };
        self.flush()?;
        rewriting::clean_up(&mut *self.storage, &self.workspace);
        let now = &self.workspace.record;
        if now.privacy.hidden != before.privacy.hidden
            || now.mask_revision != before.mask_revision
            || now.columns.revision != before.columns.revision
        {
            return self.reload();
        }
        let audience = |of: &WorkspaceRecord| {
            (
                of.privacy.visibility,
                of.privacy.independent,
                of.purpose.clone(),
            )
        };
        if audience(now) != audience(&before)
            || self.workspace.committee.current().id != round
            || self.workspace.kind() != kind
        {
            self.hang_up_all();
        }
        self.hang_up_unauthorized();
        Ok(())
    }

    /// Loads the workspace again. Nothing that was computed before may be shown after this.
    fn reload(&mut self) -> Result<()> {
        (self.generation, self.is_making_snapshot) = (self.generation + 1, false);
        self.hang_up_all();
        self.workspace = Workspace::load(&*self.source).inspect_err(|_| self.is_stopped = true)?;
        Ok(())
    }

    /// If this fails, memory holds changes that the log does not. Nobody has heard of those, so the
    /// engine stops, and their senders send them again to the workspace that is loaded next.
    fn flush(&mut self) -> Result<(), StorageError> {
        if !std::mem::take(&mut self.has_unflushed) {
            return Ok(());
        }
        if let Err(error) = self.storage.flush() {
            self.outputs
                .retain(|(_, output)| matches!(output, Output::HangUp));
            for &id in self.live.connections.keys() {
                let message = error.to_string();
                self.outputs
                    .push((id, Output::Send(ToClient::Deferred { message })));
            }
            self.notices.clear();
            self.stop();
            return Err(error);
        }
        self.source = self.storage.source();
        Ok(())
    }

    /// Flushes the log, and then returns what is to be done to sockets, in order.
    pub fn take_outputs(&mut self) -> Vec<(ConnectionId, Output)> {
        // A failure is reported to every socket, in the outputs themselves.
        _ = self.flush();
        std::mem::take(&mut self.outputs)
    }

    /// Flushes the log, and then returns what members are to be told by mail.
    pub fn take_notices(&mut self) -> Vec<Notice> {
        _ = self.flush();
        std::mem::take(&mut self.notices)
    }

    /// Returns how many steps have been stored since this was last called.
    pub fn take_stored_steps(&mut self) -> u64 {
        std::mem::take(&mut self.stored_steps)
    }

    /// Hangs up every socket, and refuses all further requests.
    pub fn stop(&mut self) {
        self.hang_up_all();
        self.is_stopped = true;
    }

    /// Whether the engine has stopped. It should then be dropped, once its outputs have been taken.
    pub fn is_stopped(&self) -> bool {
        self.is_stopped
    }

    /// Returns the jobs that should be started. Each is to be handed back to [`Self::finish_job`].
    pub fn take_jobs(&mut self, now_ms: i64) -> Vec<Job> {
        let mut jobs = self.live.due_jobs(&self.workspace, now_ms);
        let workspace = &mut self.workspace;
        if !self.is_making_snapshot && workspace.events_after_snapshot >= MOST_EVENTS_AFTER_SNAPSHOT
        {
            (self.is_making_snapshot, workspace.events_after_snapshot) = (true, 0);
            let (source, record) = (self.source.clone(), workspace.record.clone());
            let full = workspace.full.table.clone();
            let blind = workspace.blind.as_ref().map(|blind| blind.table.clone());
            let make = move || {
                let snapshot = Snapshot::of(&*source, &record, &full, blind.as_deref());
                Some(snapshot.and_then(|snapshot| snapshot.encode()))
            };
            jobs.push(Job::new(JobKind::Snapshot, make, Outcome::Snapshot));
        }
        jobs.iter_mut()
            .for_each(|job| job.generation = self.generation);
        jobs
    }

    pub fn finish_job(&mut self, job: FinishedJob, now_ms: i64) {
        // A snapshot from before an erasure would put what was erased back on the disk.
        if job.generation != self.generation || self.is_stopped {
            return;
        }
        let Outcome::Snapshot(made) = job.outcome else {
            return self.live.finish(job.outcome, &mut self.workspace, now_ms);
        };
        self.is_making_snapshot = false;
        let saved = made.map(|bytes| Ok::<_, Error>(self.storage.write_snapshot(&bytes?)?));
        if let Some(Err(error)) = saved {
            let workspace = self.workspace.record.summary.id;
            tracing::warn!(%workspace, %error, "no new snapshot, so it will open more slowly");
        }
    }
}
