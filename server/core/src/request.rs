//! The two kinds of request that a workspace takes: commands, which change it, and queries.

use std::sync::Arc;

use sightline_shared::administration::AuditAction;
use sightline_shared::ids::{PostId, RoundId, RowId};
use sightline_shared::post::{Content, Post};
use sightline_shared::protocol::ToClient;
use sightline_shared::table::Table;

use crate::error::{Error, Result};
use crate::permissions::{Permissions, Requirement};
use crate::records::{Actor, AuditEntry, Change, Changed, CommitteeRecord, Record};
use crate::state::{Workspace, compress_table};
use crate::storage::{Source, Storage};

/// A request to change a workspace. It only says what should be stored: the engine checks the
/// requirement beforehand, and stores and applies the plan afterwards.
pub trait Command: Send + 'static {
    type Output: Send + 'static;
    const REQUIREMENT: Requirement;

    /// Validates the command, and returns what carrying it out takes.
    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<Self::Output>>;
}

/// A request that stores nothing. It gets the workspace mutably only so that it can fill caches.
pub trait Query: Send + 'static {
    type Output: Send + 'static;
    const REQUIREMENT: Requirement;

    fn answer(self, workspace: &mut Workspace, context: Context) -> Result<Self::Output>;
}

/// Who sent a request and when, once they have met its requirement.
#[derive(Clone)]
pub struct Context {
    pub permissions: Permissions,
    pub is_steward: bool,
    pub steward_name: Option<Arc<str>>,
    /// Unix time in milliseconds.
    pub now_ms: i64,
    /// The stored workspace, for work that is too slow to do before answering.
    pub source: Arc<dyn Source>,
}

impl Context {
    /// The table as the caller sees it.
    pub fn table<'a>(&self, workspace: &'a Workspace) -> &'a Arc<Table> {
        &workspace.projection(self.permissions.visibility).table
    }

    /// Returns an entry for the audit log, by the caller.
    pub(crate) fn audit(&self, action: AuditAction, detail: impl Into<String>) -> AuditEntry {
        let by = match (self.permissions.member, &self.steward_name) {
            (Some(member), _) => Actor::Member(member),
            (None, Some(name)) => Actor::Steward(name.to_string()),
            (None, None) => Actor::Server,
        };
        AuditEntry {
            at: self.now_ms,
            by,
            action,
            member: None,
            detail: detail.into(),
        }
    }

    /// Returns the record that adds a line, by the caller, to the current round's history.
    pub(crate) fn log(&self, workspace: &Workspace, row: Option<RowId>, what: Changed) -> Record {
        self.log_in(workspace.committee.current().id, row, what)
    }

    pub(crate) fn log_in(&self, round: RoundId, row: Option<RowId>, what: Changed) -> Record {
        let (at, by) = (self.now_ms, self.permissions.member);
        CommitteeRecord::Change(Change {
            at,
            by,
            round,
            row,
            what,
        })
        .into()
    }

    /// Returns the record of a post by the caller. A command can make only one, since each needs a later time than the last.
    pub(crate) fn post(
        &self,
        workspace: &Workspace,
        id: PostId,
        content: Content,
    ) -> Result<Record> {
        Ok(Record::Post(Arc::new(Post {
            id,
            author: self.permissions.joined()?,
            at: self.now_ms.max(workspace.posts.latest().saturating_add(1)),
            hidden_columns: workspace
                .record
                .privacy
                .hidden_columns(self.permissions.visibility),
            content,
        })))
    }

    /// Refuses work that was prepared against a table other than the one that the caller sees now.
    pub fn require_table(&self, workspace: &Workspace, table: &Arc<Table>) -> Result<()> {
        if !Arc::ptr_eq(self.table(workspace), table) {
            return Err(Error::TableChanged);
        }
        Ok(())
    }
}

pub type Rewriter<T> = Box<dyn FnOnce(&Workspace, &mut NewLog) -> Result<T>>;

/// What carrying out a command takes. `T` is the command's output.
pub enum Plan<T> {
    /// Writes the named files, and then adds the records to the log as one entry.
    Append(Vec<(String, Vec<u8>)>, Vec<Record>, T),
    /// Writes a whole new log, which replaces the old one only if it reads back.
    Rewrite {
        is_erasure: bool,
        write: Rewriter<T>,
    },
    /// Sends a message to all other members who are connected. Nothing is stored.
    Announce(ToClient, T),
    Delete(T),
}

impl<T> Plan<T> {
    pub fn append(records: impl IntoIterator<Item = Record>, output: T) -> Result<Self> {
        Ok(Self::Append(Vec::new(), Vec::from_iter(records), output))
    }

    pub fn rewrite(
        write: impl FnOnce(&Workspace, &mut NewLog) -> Result<T> + 'static,
    ) -> Result<Self> {
        Ok(Self::Rewrite {
            is_erasure: false,
            write: Box::new(write),
        })
    }
}

/// The log that a rewrite is filling.
pub struct NewLog<'a>(pub(crate) &'a mut dyn Storage);

impl NewLog<'_> {
    /// Adds a record as an entry of its own.
    pub fn add(&mut self, record: Record) -> Result<()> {
        let mut entry = Vec::new();
        record.encode(&mut entry)?;
        Ok(self.0.append(&entry)?)
    }

    pub fn extend(&mut self, records: impl IntoIterator<Item = Record>) -> Result<()> {
        records.into_iter().try_for_each(|record| self.add(record))
    }

    pub fn write_file(&mut self, name: &str, bytes: &[u8]) -> Result<()> {
        Ok(self.0.write_file(name, bytes)?)
    }

    pub fn write_table(&mut self, name: &str, table: &Table) -> Result<()> {
        self.write_file(name, &compress_table(table)?)
    }
}
