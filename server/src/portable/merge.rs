//! Restores a portable workspace, or merges it into the one it came from. The file is untrusted.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use sightline_ingest::LoggedEvent;
use sightline_shared::event::{MAX_NAME_CHARS, tidy_name};
use sightline_shared::ids::{HostId, InsightId, MemberId, RowId, WorkspaceId};
use sightline_shared::protocol::{ChangeBytes, Picture};
use sightline_shared::review::Review;
use sightline_shared::settings::{self, Settings};
use sightline_shared::table::Table;

use super::{Portable, PortableMember};
use crate::pictures;
use crate::store::{Grant, Queues, Store, WorkspaceRecord, Write};
use crate::token::TokenHash;
use crate::workspace::{Batch, Refusal, Workspace};

/// A portable workspace whose events have been read and checked against its table.
pub struct Import {
    record: WorkspaceRecord,
    settings: Settings,
    table: Arc<Table>,
    original: Vec<u8>,
    members: BTreeMap<MemberId, PortableMember>,
    boards: Vec<(InsightId, Vec<(MemberId, ChangeBytes)>)>,
    events: Vec<LoggedEvent>,
    pictures: Vec<(Picture, Vec<u8>)>,
    opinions: Vec<(RowId, MemberId, Review)>,
    queues: Queues,
}

fn invalid(cause: impl ToString) -> Refusal {
    Refusal::Invalid(cause.to_string())
}

impl Import {
    pub fn read(bytes: &[u8]) -> Result<Self, Refusal> {
        let Portable {
            mut manifest,
            table,
            original,
            events,
            pictures,
        } = Portable::read(bytes).map_err(invalid)?;
        let events = sightline_ingest::read_events(&events, &table)
            .map_err(|error| invalid(format!("its events are damaged: {error}")))?;
        manifest.workspace.summary.name =
            tidy_name(&manifest.workspace.summary.name).map_err(invalid)?;
        for PortableMember { record, .. } in manifest.members.values_mut() {
            record.name = tidy_name(&record.name).map_err(invalid)?;
            settings::check_targets(&record.preferences.targets, &table)?;
        }
        let check = |(picture, bytes): (&Picture, Vec<u8>)| {
            Ok((
                pictures::describe(picture.id, &picture.name, &bytes)?,
                bytes,
            ))
        };
        let pictures = manifest
            .pictures
            .iter()
            .zip(pictures)
            .map(check)
            .collect::<Result<_, Refusal>>()?;
        let (record, settings, table) = (manifest.workspace, manifest.settings, Arc::new(table));
        Ok(Self {
            record,
            settings,
            table,
            original,
            members: manifest.members,
            boards: manifest.boards,
            opinions: manifest.opinions,
            queues: manifest.queues,
            events,
            pictures,
        })
    }

    pub fn id(&self) -> WorkspaceId {
        self.record.summary.id
    }

    /// Makes it a workspace of a store that lacks it. Returns how many events it has.
    pub fn restore(mut self, store: &Store, owner: Option<HostId>) -> Result<usize, Refusal> {
        self.record.owner = owner;
        let (id, record, table, original) = (
            self.id(),
            self.record.clone(),
            self.table.clone(),
            self.original.clone(),
        );
        let mut workspace = Workspace::new(record.clone(), table.clone(), &self.settings)?;
        // It is closed only once it is whole.
        workspace.record.privacy.closed = false;
        // The record that lists the workspace is written last, so a failure leaves nothing to be seen.
        store.remove_workspace(id)?;
        store.commit(
            id,
            [Write::Settings(&self.settings), Write::Queues(&self.queues)],
        )?;
        let events = self
            .merge(store, &mut workspace)
            .inspect_err(|_| _ = store.remove_workspace(id))?;
        store.create_workspace(&record, &table, &original)?;
        Ok(events)
    }

    /// Adds the members, events, notes, ratings and pictures that the workspace lacks, all or none. Its own settings
    /// stay. Returns how many events were new.
    pub fn merge(self, store: &Store, workspace: &mut Workspace) -> Result<usize, Refusal> {
        let id = self.id();
        workspace.require_open()?;
        if !Arc::ptr_eq(&self.table, &workspace.full.table)
            && self.table.pack().ok() != workspace.full.table.pack().ok()
        {
            return Err(Refusal::Taken(
                "this workspace is here already, but with another table, so nothing was imported. \
                 To open the copy, import it on another server"
                    .to_owned(),
            ));
        }
        let mut batch = Batch::default();
        let mut names: Vec<String> = workspace
            .members
            .values()
            .map(|member| member.record.name.to_lowercase())
            .collect();
        let mut grants = Vec::new();
        for (&member, portable) in self
            .members
            .iter()
            .filter(|(member, _)| !workspace.members.contains_key(member))
        {
            let mut record = portable.record.clone();
            record.name = distinct(&record.name, &mut names);
            batch.members.insert(member, record);
            grants.extend(
                portable
                    .tokens
                    .iter()
                    .map(|&hash| Write::Grant(TokenHash(hash), Grant::Member(member))),
            );
        }
        let authors: HashMap<&str, MemberId> = self
            .members
            .iter()
            .map(|(&id, member)| (member.record.name.as_str(), id))
            .collect();
        let authored = self
            .events
            .into_iter()
            .map(|LoggedEvent { member, event }| {
                authors
                    .get(member.as_str())
                    .map(|&author| (author, event))
                    .ok_or_else(|| {
                        invalid(format!(
                            "its events name {member:?}, who is not among its members"
                        ))
                    })
            });
        batch.add_events(workspace, None, authored.collect::<Result<_, _>>()?)?;

        let mut boards = workspace.boards.clone();
        let mut board_writes = Vec::new();
        for (board, changes) in &self.boards {
            for (sender, ChangeBytes(change)) in changes {
                if boards.take_in(&workspace.full.table, *board, *sender, change)? {
                    board_writes.push(Write::Board(*board, *sender, change));
                }
            }
        }
        let mut pictures = self.pictures;
        pictures.retain(|(picture, _)| {
            workspace
                .pictures
                .iter()
                .all(|known| known.id != picture.id)
        });
        workspace.check_room_for_pictures(pictures.len())?;
        let picture_writes = pictures
            .iter()
            .map(|(picture, bytes)| Write::Picture(picture, bytes));
        let mut opinions = self.opinions;
        opinions.retain(|(row, member, _)| {
            workspace
                .committee
                .of_row(*row)
                .all(|(of, _)| of != *member)
        });
        let opinion_writes = opinions
            .iter()
            .map(|(row, member, opinion)| Write::Review(*row, *member, Some(opinion)));
        store.commit(
            id,
            batch
                .writes()
                .chain(grants)
                .chain(opinion_writes)
                .chain(board_writes)
                .chain(picture_writes),
        )?;
        workspace
            .pictures
            .extend(pictures.into_iter().map(|(picture, _)| picture));
        workspace.boards = boards;
        opinions
            .into_iter()
            .for_each(|(row, member, opinion)| workspace.committee.set(row, member, opinion));
        workspace.revision += 1;
        batch.apply(workspace)
    }
}

/// Two people of one name, who joined different copies, stay two people.
fn distinct(name: &str, taken: &mut Vec<String>) -> String {
    let stem: String = name.chars().take(MAX_NAME_CHARS - 8).collect();
    let mut candidates = std::iter::once(name.to_owned())
        .chain((2..).map(|number| format!("{} ({number})", stem.trim_end())));
    let name = candidates
        .find(|name| !taken.contains(&name.to_lowercase()))
        .unwrap_or_default();
    taken.push(name.to_lowercase());
    name
}
