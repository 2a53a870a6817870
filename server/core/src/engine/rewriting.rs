//! Writes a whole new log: for a new or restored workspace, for a command that rewrites one, and to
//! repair a damaged one. Nothing old is removed before the new log has been read back.

use sightline_ingest::Reading;
use sightline_shared::api::WorkspaceSummary;
use sightline_shared::ids::{HostId, WorkspaceId};
use sightline_shared::kind::Purpose;
use sightline_shared::privacy::Privacy;
use sightline_shared::reading::ReadOptions;

use crate::commands::Import;
use crate::error::{Error, Result, StorageError};
use crate::records::{self, CommitteeRecord, Record, WorkspaceRecord};
use crate::request::NewLog;
use crate::state::{Workspace, read_table};
use crate::storage::{Index, Source, Storage};
use crate::token::TokenHash;

/// Has `write` fill a new log, and puts that in place of the old one if a workspace loads from it.
pub(super) fn rewrite<T>(
    storage: &mut dyn Storage,
    is_erasure: bool,
    old: Option<&Workspace>,
    write: impl FnOnce(&mut NewLog) -> Result<T>,
) -> Result<(Workspace, T)> {
    let attempt = || -> Result<_> {
        storage.begin_rewrite(is_erasure)?;
        let output = write(&mut NewLog(storage))?;
        storage.flush()?;
        let workspace = Workspace::load(&*storage.source())?;
        // A crash can leave either log in place, so the index must know the tokens of both.
        let mut index = workspace.index();
        index
            .tokens
            .extend(old.into_iter().flat_map(|old| old.index().tokens));
        storage.write_index(&index)?;
        storage.finish_rewrite()?;
        Ok((workspace, output))
    };
    let (workspace, output) = attempt().inspect_err(|_| storage.abandon_rewrite())?;
    clean_up(storage, &workspace);
    Ok((workspace, output))
}

/// Removes the files and the indexed tokens that the log no longer names. They count for nothing
/// even if that fails, so a failure is only logged, and the next opening tries again.
pub(super) fn clean_up(storage: &mut dyn Storage, workspace: &Workspace) {
    let files = storage.retain_files(&workspace.files());
    if let Err(error) = storage.write_index(&workspace.index()).and(files) {
        let workspace = workspace.record.summary.id;
        tracing::error!(%workspace, %error, "what it no longer uses could not be removed");
    }
}

/// A workspace that is about to be made from an uploaded file.
pub struct NewWorkspace {
    pub name: String,
    pub filename: String,
    pub original: Vec<u8>,
    pub options: ReadOptions,
    pub reading: Reading,
    pub privacy: Privacy,
    pub purpose: Option<Purpose>,
    pub owner: Option<HostId>,
    pub is_simulated: bool,
    pub is_throwaway: bool,
}

impl NewWorkspace {
    /// Writes the workspace to an empty storage.
    pub fn create(self, id: WorkspaceId, storage: &mut dyn Storage, now_ms: i64) -> Result<()> {
        let Reading { table, notes, .. } = self.reading;
        self.privacy.check(&table)?;
        self.purpose.iter().try_for_each(Purpose::check)?;
        let record = WorkspaceRecord {
            summary: WorkspaceSummary {
                id,
                name: self.name,
                filename: self.filename,
                created_at: now_ms,
                rows: table.rows(),
                columns: table.columns().len(),
                simulated: self.is_simulated,
                throwaway: self.is_throwaway,
                edition: 0,
            },
            options: self.options,
            notes,
            privacy: Privacy {
                mask: self.privacy.mask.or(Some(true)),
                ..self.privacy
            },
            owner: self.owner,
            erasures: 0,
            once_hidden: Default::default(),
            purpose: self.purpose,
            mask_words: Default::default(),
            mask_revision: 0,
            columns: Default::default(),
            retention: None,
            reminded_of: None,
            erased_rows: Default::default(),
        };
        let write = move |log: &mut NewLog| {
            log.write_table(&record.table_file(), &table)?;
            log.write_file(&record.original_file(), &self.original)?;
            log.add(Record::Workspace(record.into()))
        };
        rewrite(storage, false, None, write).map(drop)
    }
}

impl Import {
    /// Writes the exported workspace to an empty storage, and returns how many events it has.
    pub fn create(
        self,
        owner: Option<HostId>,
        storage: &mut dyn Storage,
        now_ms: i64,
    ) -> Result<usize> {
        let restored = rewrite(storage, false, None, |log| self.restore(owner, log, now_ms));
        restored.map(|(_, events)| events)
    }
}

fn first_record(source: &dyn Source) -> Result<WorkspaceRecord> {
    match records::read_records(source).next().transpose()? {
        Some(Record::Workspace(record)) => Ok(*record),
        _ => Err(StorageError::damaged("its log has no first record").into()),
    }
}

/// Reads a workspace's name and size. They are in its first entry, so this is quick however long the log is.
pub fn read_summary(source: &dyn Source) -> Result<WorkspaceSummary> {
    Ok(first_record(source)?.summary)
}

/// Makes a workspace's index from its log. If that is damaged no token is trusted, since any of them
/// may have been revoked in the part that cannot be read.
pub fn read_index(source: &dyn Source) -> Index {
    let (mut index, mut has_due_day) = (Index::default(), false);
    for record in records::read_records(source) {
        let Ok(record) = record else {
            index.tokens.clear();
            index.is_partial = true;
            break;
        };
        index.tokens.extend(record.token());
        match record {
            Record::Workspace(of) => {
                (index.owner, index.is_throwaway) = (of.owner, of.summary.throwaway);
                index.delete_at = of.retention.map(|of| of.delete_at);
            }
            Record::Committee(of) => {
                has_due_day |=
                    matches!(&*of, CommitteeRecord::Round(_, round) if round.due.is_some())
            }
            Record::RemoveGrant(token) => _ = index.tokens.remove(&token),
            _ => {}
        }
    }
    let has_schedule = !index.is_partial && (has_due_day || index.delete_at.is_some());
    index.scheduled_at = has_schedule.then_some(Index::RESTORED);
    index
}

/// What [`repair`] did.
pub struct Repair {
    pub kept_entries: usize,
    /// When the last step that was kept was received, in Unix milliseconds.
    pub last_step_at_ms: Option<i64>,
    /// Why the rest of the log could not be read, if some of it could not.
    pub damage: Option<StorageError>,
    pub is_table_rebuilt: bool,
}

/// Keeps the entries of a log that precede its first damage, and reads a damaged table again from the
/// uploaded file and the edits of its columns. A token that `is_current` denies is left out, since it was revoked after the damage.
pub fn repair(storage: &mut dyn Storage, is_current: impl Fn(TokenHash) -> bool) -> Result<Repair> {
    let old = storage.source();
    let mut record = first_record(&*old)?;
    for later in records::read_records(&*old).map_while(Result::ok) {
        if let Record::Workspace(later) = later {
            record = *later;
        }
    }
    let mut repair = Repair {
        kept_entries: 0,
        last_step_at_ms: None,
        damage: None,
        is_table_rebuilt: read_table(&*old, &record).is_err(),
    };
    let write = move |log: &mut NewLog| {
        if repair.is_table_rebuilt {
            let reading =
                sightline_ingest::read_table(&old.file(&record.original_file())?, &record.options);
            let size = (record.summary.rows, record.summary.columns);
            let table = reading.ok().map(|reading| reading.table);
            let table = table.filter(|table| (table.rows(), table.columns().len()) == size);
            let fault =
                "its table is damaged, and its uploaded file no longer gives the same table";
            let table = table.ok_or(Error::Invalid(fault.to_owned()))?;
            let (table, _) = record.columns.apply(&table)?;
            log.write_table(&record.table_file(), &table)?;
        }
        for entry in old.entries(0) {
            let Ok(records) = entry
                .and_then(|entry| records::decode(&entry))
                .map_err(|error| repair.damage = Some(error))
            else {
                break;
            };
            repair.kept_entries += 1;
            for record in records {
                if let Record::Step(received_at, _) = record {
                    repair.last_step_at_ms = Some(received_at);
                }
                if record.token().is_none_or(|(token, _)| is_current(token)) {
                    log.add(record)?;
                }
            }
        }
        // The damage may have taken a longer retention period with it, so the warning begins again.
        if let Some(retention) = &mut record.retention {
            retention.is_warned = false;
            log.add(Record::Workspace(record.into()))?;
        }
        Ok(repair)
    };
    rewrite(storage, false, None, write).map(|(_, repair)| repair)
}
