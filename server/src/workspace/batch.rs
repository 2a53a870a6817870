//! Turns posted or imported events into trails' steps, so that they take the same path as a browser's.

use std::collections::{HashMap, HashSet};

use sightline_ingest::LoggedEvent;
use sightline_shared::crdt::{BadChange, Step, TrailWriter};
use sightline_shared::event::{Action, Event};
use sightline_shared::ids::MemberId;
use sightline_shared::predicate::Predicate;
use sightline_shared::protocol::{Origin, Role};
use sightline_shared::table::{Mismatch, Table};

use super::{Permissions, Refusal, Workspace, chronicle};
use crate::store::{MemberRecord, Write};

const EVENTS_PER_STEP: usize = 200;

/// Members and steps that are to be stored together. Nothing has changed until it is applied.
#[derive(Default)]
pub struct Batch {
    /// Those who are new, or newly marked as imported.
    pub members: HashMap<MemberId, MemberRecord>,
    steps: Vec<Step>,
}

impl Batch {
    /// Without a `poster` it is a steward's, who may post under any name.
    pub fn of_posted(
        workspace: &Workspace,
        poster: Option<Permissions>,
        events: Vec<LoggedEvent>,
    ) -> Result<Self, Refusal> {
        let by_name: HashMap<&str, MemberId> = workspace
            .members
            .iter()
            .map(|(&id, member)| (member.record.name.as_str(), id))
            .collect();
        let (mut batch, mut authored) = (Self::default(), Vec::with_capacity(events.len()));
        for LoggedEvent {
            member: name,
            event,
        } in events
        {
            let author = by_name
                .get(name.as_str())
                .copied()
                .unwrap_or_else(|| chronicle::imported_member(&name));
            match poster {
                Some(permissions) if permissions.member != Some(author) => {
                    return Err(Refusal::Forbidden(format!(
                        "you can post events only as yourself, not as {name:?}"
                    )));
                }
                None if !is_stored(workspace, author, &event) => {
                    batch.mark_imported(workspace, author, name)
                }
                _ => {}
            }
            authored.push((author, event));
        }
        batch
            .add_events(workspace, poster, authored)
            .map(|()| batch)
    }

    fn mark_imported(&mut self, workspace: &Workspace, id: MemberId, name: String) {
        let origin = Origin::Imported;
        let record = match workspace.members.get(&id) {
            Some(member) if member.record.origin != Origin::Joined => return,
            Some(member) => MemberRecord {
                origin,
                ..member.record.clone()
            },
            None => MemberRecord::new(name, Role::Member, origin),
        };
        self.members.entry(id).or_insert(record);
    }

    /// Writes those of the events that are new into trails of their own.
    pub fn add_events(
        &mut self,
        workspace: &Workspace,
        poster: Option<Permissions>,
        events: Vec<(MemberId, Event)>,
    ) -> Result<(), Refusal> {
        workspace.check_room(
            self.members
                .keys()
                .filter(|id| !workspace.members.contains_key(id))
                .count(),
        )?;
        let (mut ids, visibility) = (
            HashSet::new(),
            poster.unwrap_or(Permissions::WHOLE).visibility,
        );
        // Runs of one member's events, so that the log keeps the order of the file.
        let mut runs: Vec<(MemberId, Vec<Event>)> = Vec::new();
        for (author, mut event) in events {
            if is_stored(workspace, author, &event)
                || event.id.clone().is_some_and(|id| !ids.insert((author, id)))
            {
                continue;
            }
            if poster.is_some() {
                event.hidden_columns = workspace.record.privacy.hidden_columns(visibility);
            }
            shorten(&mut event.action, &workspace.side(visibility).table)?;
            match runs.last_mut() {
                Some((last, run)) if *last == author && run.len() < EVENTS_PER_STEP => {
                    run.push(event)
                }
                _ => runs.push((author, vec![event])),
            }
        }
        let mut writers = HashMap::new();
        for (author, run) in runs {
            let mut changes = Vec::new();
            write(
                writers
                    .entry(author)
                    .or_insert_with(|| TrailWriter::new(author)),
                &run,
                &mut changes,
            )?;
            for change in changes {
                self.steps
                    .extend(workspace.admit(author, visibility, &change)?);
            }
        }
        Ok(())
    }

    pub fn writes(&self) -> impl Iterator<Item = Write<'_>> {
        let members = self
            .members
            .iter()
            .map(|(&id, record)| Write::Member(id, record));
        members.chain(self.steps.iter().map(|step| Write::Step(step.bytes())))
    }

    /// Once it is stored. Returns how many events it held.
    pub fn apply(self, workspace: &mut Workspace) -> Result<usize, Refusal> {
        self.members
            .into_iter()
            .for_each(|(id, record)| workspace.put_member(id, record));
        let events = self.steps.iter().map(|step| step.events.len()).sum();
        self.steps
            .into_iter()
            .try_for_each(|step| workspace.accept(step, None))?;
        Ok(events)
    }
}

fn is_stored(workspace: &Workspace, author: MemberId, event: &Event) -> bool {
    event
        .id
        .as_ref()
        .is_some_and(|id| workspace.trails.has_event(author, id))
}

/// A list of half a large table's rows would not fit in a change.
fn shorten(action: &mut Action, table: &Table) -> Result<(), Mismatch> {
    if let Action::HoverGroup { rows, .. } | Action::Select { rows } = action
        && matches!(rows, Predicate::Rows(listed) if listed.len() > EVENTS_PER_STEP)
    {
        *rows = Predicate::listing(&rows.rows(table)?);
    }
    Ok(())
}

/// Writes the events as one step, or as several where one would be too large.
fn write(
    writer: &mut TrailWriter,
    events: &[Event],
    changes: &mut Vec<Vec<u8>>,
) -> Result<(), BadChange> {
    match writer.write(events) {
        Err(BadChange::TooLarge) if events.len() > 1 => {
            let (first, second) = events.split_at(events.len() / 2);
            write(writer, first, changes)?;
            write(writer, second, changes)
        }
        written => written.map(|change| changes.push(change)),
    }
}
