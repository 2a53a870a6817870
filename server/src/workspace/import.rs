//! Turns posted events into trails' steps, so that they take the same path as a browser's.

use std::collections::{HashMap, HashSet};

use sightline_ingest::LoggedEvent;
use sightline_shared::crdt::{BadChange, Step, TrailWriter};
use sightline_shared::event::{Action, Event};
use sightline_shared::ids::MemberId;
use sightline_shared::predicate::Predicate;
use sightline_shared::protocol::{Origin, Role};
use sightline_shared::table::{Mismatch, Table};

use super::{Refusal, Workspace};
use crate::clock;
use crate::store::MemberRecord;

const EVENTS_PER_STEP: usize = 200;

#[derive(Clone, Copy)]
pub enum Poster {
    /// May post under any name.
    Administrator,
    Member(MemberId),
}

/// What a batch of events would add. Nothing has changed yet.
#[derive(Default)]
pub struct Import {
    /// Members who are new, or newly marked as imported.
    pub members: HashMap<MemberId, MemberRecord>,
    pub steps: Vec<Step>,
}

impl Import {
    pub fn plan(
        workspace: &Workspace,
        poster: Poster,
        events: Vec<LoggedEvent>,
    ) -> Result<Self, Refusal> {
        let mut import = Self::default();
        let mut by_name: HashMap<String, MemberId> = workspace
            .members
            .iter()
            .map(|(&id, member)| (member.record.name.clone(), id))
            .collect();
        let mut ids = HashSet::new();
        // Runs of one member's events, so that the log keeps the order of the file.
        let mut runs: Vec<(MemberId, Vec<Event>)> = Vec::new();
        for LoggedEvent {
            member: name,
            mut event,
        } in events
        {
            let author = *by_name
                .entry(name.clone())
                .or_insert_with(|| MemberId(rand::random()));
            if matches!(poster, Poster::Member(member) if member != author) {
                return Err(Refusal::Forbidden(format!(
                    "you can post events only as yourself, not as {name:?}"
                )));
            }
            if event.id.as_ref().is_some_and(|id| {
                workspace.has_event(author, id) || !ids.insert((author, id.clone()))
            }) {
                continue;
            }
            if matches!(poster, Poster::Administrator) {
                import.mark_imported(workspace, author, name);
            }
            shorten(&mut event.action, &workspace.table)?;
            match runs.last_mut() {
                Some((last, run)) if *last == author && run.len() < EVENTS_PER_STEP => {
                    run.push(event)
                }
                _ => runs.push((author, vec![event])),
            }
        }
        workspace.check_room(
            import
                .members
                .keys()
                .filter(|id| !workspace.members.contains_key(id))
                .count(),
        )?;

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
                import.steps.extend(workspace.admit(author, &change)?);
            }
        }
        Ok(import)
    }

    pub fn events(&self) -> usize {
        self.steps.iter().map(|step| step.events.len()).sum()
    }

    fn mark_imported(&mut self, workspace: &Workspace, id: MemberId, name: String) {
        let origin = Origin::Imported;
        let record = match workspace.members.get(&id) {
            Some(member) if member.record.origin != Origin::Joined => return,
            Some(member) => MemberRecord {
                origin,
                ..member.record.clone()
            },
            None => MemberRecord {
                name,
                role: Role::Member,
                origin,
                joined_at: clock::now_ms(),
                preferences: Default::default(),
            },
        };
        self.members.entry(id).or_insert(record);
    }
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
