//! Restores an exported workspace, or merges it into the one that it came from. The file is untrusted.

use std::collections::{HashMap, HashSet};
use std::io::{Read, Seek};
use std::sync::Arc;

use sightline_ingest::LoggedEvent;
use sightline_shared::administration::AuditAction;
use sightline_shared::application::MAX_DOCUMENTS;
use sightline_shared::crdt::{Board, ReviewDocument};
use sightline_shared::event::MAX_NAME_CHARS;
use sightline_shared::ids::{HostId, MemberId, WorkspaceId};
use sightline_shared::post::Post;
use sightline_shared::protocol::ChangeBytes;
use sightline_shared::review::ReviewPart;
use sightline_shared::table::{Column, Table};

use crate::error::{Error, Result, check_limit};
use crate::permissions::Requirement;
use crate::pictures::MAX_PICTURES;
use crate::portable::{self, Portable};
use crate::records::{
    Actor, AuditEntry, Chunk, CommitteeRecord, Grant, Record, picture_file, read_steps,
};
use crate::request::{Command, Context, NewLog, Plan};
use crate::state::{MAX_MEMBERS, Workspace, write_steps};
use crate::token::TokenHash;

trait Input: Read + Seek + Send {}

impl<T: Read + Seek + Send> Input for T {}

/// An exported workspace. Its events can be of any size, so they stay in the file until they are stored.
///
/// As a command, it adds the members, events, notes, posts, reviews, documents and pictures that the workspace lacks,
/// all or none, and outputs how many events were new. The workspace's own settings, lesson, rounds and decisions stay.
pub struct Import {
    portable: Portable,
    file: Box<dyn Input>,
}

impl Command for Import {
    type Output = usize;
    const REQUIREMENT: Requirement = Requirement::Steward("import into it");

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<usize>> {
        workspace.require_open()?;
        if !is_version_of(&self.portable.table, &workspace.full.table) {
            return Err(Error::OtherTable);
        }
        for (key, member, _) in &self.portable.manifest.reviews {
            if !workspace.reviews.documents.has(*key, *member) {
                let state = workspace.committee.round(Some(key.round));
                state.map_err(|_| {
                    Error::Invalid(
                        "the copy has reviews in a round that this workspace has not started"
                            .to_owned(),
                    )
                })?;
                workspace.committee.open_round(Some(key.round))?;
            }
        }
        // Only a rewrite can add more than fits in memory, and still add all of it or none.
        Plan::rewrite(move |workspace, log| {
            log.extend(workspace.to_records())?;
            for stored in read_steps(&*context.source, 0) {
                let (received_at, step) = stored?;
                log.add(Record::Step(received_at, step.into()))?;
            }
            log.add(
                context
                    .audit(AuditAction::Imported, "a copy of the workspace")
                    .into(),
            )?;
            self.add_missing(workspace, log, context.now_ms)
        })
    }
}

/// Whether a copy's table is the workspace's, apart from descriptions and from calculated columns that
/// the workspace has gained since.
fn is_version_of(copy: &Table, table: &Table) -> bool {
    let mut pairs = copy.columns().iter().zip(table.columns());
    table.extends(copy)
        && table.label_column() == copy.label_column()
        && pairs.all(|(theirs, ours)| ours.unit == theirs.unit && ours.has_values_of(theirs))
        && table.columns()[copy.columns().len()..]
            .iter()
            .all(Column::is_calculated)
}

impl Import {
    /// Reads and checks everything in the file but its events.
    pub fn read(mut file: impl Read + Seek + Send + 'static) -> Result<Self> {
        Ok(Self {
            portable: Portable::read(&mut file)?,
            file: Box::new(file),
        })
    }

    pub fn id(&self) -> WorkspaceId {
        self.portable.summary().id
    }

    /// Gives the workspace another name, which must be tidy.
    pub fn named(mut self, name: String) -> Self {
        self.portable.manifest.workspace.summary.name = name;
        self
    }

    /// Writes the whole log of a workspace that the server lacks, and returns how many events it has.
    pub(crate) fn restore(
        self,
        owner: Option<HostId>,
        log: &mut NewLog,
        now_ms: i64,
    ) -> Result<usize> {
        let Portable {
            manifest, table, ..
        } = &self.portable;
        let mut record = manifest.workspace.clone();
        record.owner = owner;
        // An import whose time has run out gets a new warning first.
        record
            .retention
            .iter_mut()
            .for_each(|of| of.is_warned = false);
        if manifest.is_blank {
            record.summary.created_at = now_ms;
        }
        log.write_table(&record.table_file(), table)?;
        log.write_file(&record.original_file(), &self.portable.original)?;
        let mut empty = Workspace::new(record, Arc::clone(table), &manifest.settings)?;
        // The documents are added below, with their files.
        let rounds = manifest
            .committee
            .iter()
            .filter(|record| !matches!(record, CommitteeRecord::Document(_)));
        let lesson = Record::Lesson(manifest.lesson.clone());
        empty.apply(
            rounds.cloned().map(Record::from).chain([lesson]).collect(),
            None,
        )?;
        log.extend(empty.to_records())?;
        let imported = AuditEntry {
            at: now_ms,
            by: Actor::Server,
            action: AuditAction::Imported,
            member: None,
            detail: "the workspace, with any entries above".to_owned(),
        };
        log.extend(
            manifest
                .audit
                .iter()
                .cloned()
                .chain([imported])
                .map(Record::Audit),
        )?;
        self.add_missing(&empty, log, now_ms)
    }

    fn add_missing(mut self, to: &Workspace, log: &mut NewLog, now_ms: i64) -> Result<usize> {
        self.add_members(to, log)?;
        self.add_boards(to, log)?;
        self.add_posts(to, log)?;
        self.add_documents(to, log)?;
        let Portable {
            manifest,
            table,
            pictures,
            ..
        } = &self.portable;
        let mut pictures = Vec::from_iter(manifest.pictures.iter().zip(pictures));
        pictures.retain(|(picture, _)| to.pictures.iter().all(|known| known.id != picture.id));
        let count = to.pictures.len() + pictures.len();
        check_limit(count, MAX_PICTURES, "pictures. Remove one first")?;
        for (picture, bytes) in pictures {
            log.write_file(&picture_file(picture.id), bytes)?;
            log.add(Record::Picture(picture.clone()))?;
        }
        for (key, member, part) in &manifest.reviews {
            if !to.reviews.documents.has(*key, *member) {
                log.extend(to.reviews.write(*key, *member, part)?)?;
            }
        }

        let members = manifest.members.iter();
        let authors: HashMap<&str, MemberId> =
            members.map(|(&id, of)| (&*of.record.name, id)).collect();
        let with_author = |LoggedEvent { member, event }| match authors.get(&*member) {
            Some(&author) => Ok((author, event)),
            None => Err(Error::Invalid(format!(
                "its events name {member:?}, who is not among its members"
            ))),
        };
        self.file.rewind()?;
        portable::read_events(&mut self.file, table, |events| {
            let events = events.map(|logged| logged.and_then(with_author));
            write_steps(events, &to.trails, table, |step| {
                log.add(Record::Step(now_ms, step.into()))
            })
        })
    }

    /// A post keeps its time if that is later than the workspace's last, and otherwise follows that one.
    fn add_posts(&self, to: &Workspace, log: &mut NewLog) -> Result<()> {
        let (manifest, mut latest) = (&self.portable.manifest, to.posts.latest());
        for post in manifest
            .posts
            .iter()
            .filter(|post| !to.posts.knows(post.id))
        {
            latest = post.at.max(latest + 1);
            log.add(Record::Post(Arc::new(Post {
                at: latest,
                ..Post::clone(post)
            })))?;
        }
        for (question, member, text) in manifest
            .drafts
            .iter()
            .filter(|draft| !to.drafts.has(draft.0, draft.1))
        {
            let change = ReviewDocument::new().write(&ReviewPart {
                comment: text.clone(),
                ..ReviewPart::default()
            })?;
            log.extend(
                change.map(|change| Record::Draft(*question, *member, Chunk::Change(change, None))),
            )?;
        }
        Ok(())
    }

    fn add_documents(&mut self, to: &Workspace, log: &mut NewLog) -> Result<()> {
        let known: HashSet<_> = to
            .committee
            .documents
            .iter()
            .map(|document| document.id)
            .collect();
        let new = Vec::from_iter(
            self.portable
                .manifest
                .documents()
                .filter(|document| !known.contains(&document.id)),
        );
        check_limit(known.len() + new.len(), MAX_DOCUMENTS, "documents")?;
        if new.is_empty() {
            return Ok(());
        }
        let mut wanted: HashSet<_> = new
            .iter()
            .flat_map(|document| [document.file(), document.text_file()])
            .collect();
        self.file.rewind()?;
        portable::read_documents(&mut self.file, |name, bytes| match wanted.remove(name) {
            true => log.write_file(name, bytes),
            false => Ok(()),
        })?;
        log.extend(
            new.into_iter()
                .map(|document| CommitteeRecord::Document(document.clone()).into()),
        )
    }

    fn add_members(&self, to: &Workspace, log: &mut NewLog) -> Result<()> {
        let members = &self.portable.manifest.members;
        let new = Vec::from_iter(
            members
                .iter()
                .filter(|(id, _)| !to.members.contains_key(id)),
        );
        check_limit(to.members.len() + new.len(), MAX_MEMBERS, "members")?;
        let mut taken = Vec::from_iter(to.members.values().map(|of| of.record.name.to_lowercase()));
        for (&id, member) in new {
            let mut record = member.record.clone();
            record.name = distinct(&record.name, &mut taken);
            log.add(Record::Member(id, record))?;
            let tokens = member.tokens.iter().map(|&hash| TokenHash(hash));
            log.extend(tokens.map(|token| Record::Grant(token, Grant::Member(id))))?;
        }
        Ok(())
    }

    fn add_boards(&self, to: &Workspace, log: &mut NewLog) -> Result<()> {
        let mut boards = to.boards.clone();
        for (id, changes) in &self.portable.manifest.boards {
            for (sender, ChangeBytes(change)) in changes {
                match boards.get(*id) {
                    Some(stored) if !stored.check_edit(*sender, change)? => continue,
                    Some(_) => {}
                    None => {
                        boards.check_room()?;
                        let (board, table) = (Board::open(change)?, &to.full.table);
                        board.insight().rows.check(table)?;
                        let view = &board.insight().view;
                        if to
                            .blind
                            .as_ref()
                            .is_none_or(|blind| view.check(&blind.table).is_err())
                        {
                            view.check(table)?;
                        }
                    }
                }
                boards.add(*id, *sender, change.clone())?;
                boards.merge_changes()?;
                log.add(Record::Board(*id, *sender, change.clone()))?;
            }
        }
        Ok(())
    }
}

/// Returns a name that is not taken yet, and takes it. Two people who joined different copies of a
/// workspace under one name stay two people.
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
