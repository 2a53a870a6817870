//! Recording what members do: a browser's steps, and files of events that scripts post.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use sightline_ingest::LoggedEvent;
use sightline_shared::crdt::{BadChange, Step};
use sightline_shared::ids::MemberId;
use sightline_shared::protocol::{Origin, Role};
use sightline_shared::table::Table;

use crate::error::{Error, Result, check_limit};
use crate::permissions::Requirement;
use crate::records::{MemberRecord, Record};
use crate::request::{Command, Context, Plan};
use crate::state::{MAX_MEMBERS, Workspace, identified_events, imported_member, write_steps};

/// Adds a step to one of the caller's trails. A step that is stored already changes nothing.
pub struct RecordStep {
    pub edition: u32,
    pub change: Vec<u8>,
}

impl Command for RecordStep {
    type Output = ();
    const REQUIREMENT: Requirement = Requirement::Recorded;

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<()>> {
        workspace.require_edition(self.edition)?;
        let mut step = Step::decode(&self.change)?;
        if step.author != context.permissions.joined()? {
            return Err(BadChange::Forged.into());
        }
        if !workspace.trails.is_new(&step)? {
            return Plan::append([], ());
        }
        let (table, mut is_renamed) = (context.table(workspace), false);
        for event in &mut step.events {
            if event.check(table).is_err() {
                workspace
                    .former_names(context.permissions)
                    .action(&mut event.action);
                event.check(table)?;
                is_renamed = true;
            }
            workspace.require_visible_node(context.permissions, event)?;
        }
        if !is_renamed {
            return Plan::append([Record::Step(context.now_ms, step.into())], ());
        }
        // The step was made before a column was renamed. Its bytes cannot change, so its events are
        // written anew, with the ids that they would have had.
        let (author, mut records) = (step.author, Vec::new());
        let events = identified_events(&mut step).into_iter();
        write_steps(
            events.map(|event| Ok((author, event))),
            &workspace.trails,
            table,
            |step| {
                records.push(Record::Step(context.now_ms, step.into()));
                Ok(())
            },
        )?;
        Plan::append(records, ())
    }
}

/// Stores a file of events, all or none, and outputs how many were new. A member may post only their
/// own. A steward may post under any name, and those members are then labelled as imported.
pub struct PostEvents {
    pub events: Vec<LoggedEvent>,
    /// The table that the events were checked against as they were read.
    pub table: Arc<Table>,
}

impl Command for PostEvents {
    type Output = usize;
    const REQUIREMENT: Requirement = Requirement::RecordedOrSteward;

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<usize>> {
        context.require_table(workspace, &self.table)?;
        let (by, now_ms) = (context.permissions, context.now_ms);
        let members = workspace.members.iter();
        let ids: HashMap<&str, MemberId> =
            members.map(|(&id, of)| (&*of.record.name, id)).collect();
        let mut imported = BTreeMap::new();
        let authored = self.events.into_iter().map(|logged| {
            let (name, mut event) = (logged.member, logged.event);
            let known = ids.get(&*name).copied();
            let author = known.unwrap_or_else(|| imported_member(&name));
            if !context.is_steward {
                if by.member != Some(author) {
                    return Err(Error::OtherAuthor(name));
                }
                event.hidden_columns = workspace.record.privacy.hidden_columns(by.visibility);
                workspace.require_visible_node(by, &event)?;
            } else if !workspace.trails.has_event(author, &event) {
                imported.entry(author).or_insert(name);
            }
            Ok((author, event))
        });
        let mut steps = Vec::new();
        let count = write_steps(authored, &workspace.trails, &self.table, |step| {
            steps.push(Record::Step(now_ms, step.into()));
            Ok(())
        })?;

        let newcomers = imported
            .keys()
            .filter(|id| !workspace.members.contains_key(id));
        check_limit(
            workspace.members.len() + newcomers.count(),
            MAX_MEMBERS,
            "members",
        )?;
        let labelled = imported.into_iter().filter_map(|(id, name)| {
            let mut member = match workspace.member(id) {
                Ok(member) if member.origin != Origin::Joined => return None,
                Ok(member) => member.clone(),
                Err(_) => MemberRecord::new(name, Role::Member, Origin::Imported, now_ms),
            };
            member.origin = Origin::Imported;
            Some(Record::Member(id, member))
        });
        Plan::append(labelled.chain(steps), count)
    }
}
