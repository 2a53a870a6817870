//! What a workspace knows, and the rules by which a trail's step joins it. No I/O but `load`.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use sightline_analysis::bias::{Report, Tally};
use sightline_analysis::prediction::{Mixture, Particles};
use sightline_shared::crdt::{BadChange, Step, TrailId, TrailReplica};
use sightline_shared::event::Action;
use sightline_shared::ids::{MemberId, WorkspaceId};
use sightline_shared::predicate::Predicate;
use sightline_shared::protocol::{Origin, Role};
use sightline_shared::settings::Settings;
use sightline_shared::table::{Mismatch, Table};
use sightline_shared::view::View;

use super::Refusal;
use super::boards::Boards;
use crate::store::{MemberRecord, Store, StoreError};

pub const MAX_MEMBERS: usize = 5_000;

pub struct Member {
    pub record: MemberRecord,
    pub view: Option<View>,
    pub selection: Predicate,
    /// The workspace's revision when what others see of this member last changed.
    pub changed_at: u64,
    /// The workspace's revision at their last event.
    pub acted_at: u64,
    /// The workspace's revision when their view or selection last changed.
    pub selected_at: u64,
}

pub struct Workspace {
    pub table: Arc<Table>,
    pub settings: Settings,
    pub members: BTreeMap<MemberId, Member>,
    pub tally: Tally,
    pub mixture: Mixture,
    pub particles: Particles,
    pub boards: Boards,
    /// Rises with every change that anyone could see.
    pub revision: u64,
    trails: HashMap<TrailId, TrailReplica>,
    event_ids: HashMap<MemberId, HashSet<Box<str>>>,
}

impl Workspace {
    pub fn new(table: Arc<Table>, settings: Settings) -> Result<Self, Mismatch> {
        Ok(Self {
            tally: Tally::new(table.clone(), &settings)?,
            mixture: Mixture::new(table.clone()),
            particles: Particles::new(table.clone()),
            table,
            settings,
            members: BTreeMap::new(),
            boards: Boards::default(),
            revision: 1,
            trails: HashMap::new(),
            event_ids: HashMap::new(),
        })
    }

    /// Everything but the stored records is derived, so replaying them rebuilds it.
    pub fn load(store: &Store, id: WorkspaceId) -> Result<Self, StoreError> {
        let table = Arc::new(store.table(id)?);
        let mut workspace = Self::new(table, store.settings(id)?).map_err(StoreError::damaged)?;
        for (member, record) in store.members(id)? {
            workspace.put_member(member, record);
        }
        for bytes in store.steps(id) {
            // A step that was refused when it was folded live is refused again here.
            _ = workspace.fold(&Step::decode(&bytes?).map_err(StoreError::damaged)?);
        }
        workspace.boards =
            Boards::restore(store.board_changes(id)?).map_err(StoreError::damaged)?;
        Ok(workspace)
    }

    pub fn put_member(&mut self, id: MemberId, record: MemberRecord) {
        match self.members.get_mut(&id) {
            Some(member) => member.record = record,
            None => {
                let selection = Predicate::default();
                let member = Member {
                    record,
                    view: None,
                    selection,
                    changed_at: 0,
                    acted_at: 0,
                    selected_at: 0,
                };
                self.members.insert(id, member);
            }
        }
        self.mark_changed(id);
    }

    pub fn mark_changed(&mut self, id: MemberId) {
        self.revision += 1;
        if let Some(member) = self.members.get_mut(&id) {
            member.changed_at = self.revision;
        }
    }

    pub fn member(&self, id: MemberId) -> Result<&Member, Refusal> {
        self.members
            .get(&id)
            .ok_or_else(|| Refusal::Forbidden("you are not a member of this workspace".to_owned()))
    }

    pub fn is_facilitator(&self, id: MemberId) -> bool {
        self.members
            .get(&id)
            .is_some_and(|member| member.record.role == Role::Facilitator)
    }

    /// A newcomer may not take a name that would be mistaken for someone else's.
    pub fn check_newcomer(&self, name: &str) -> Result<(), Refusal> {
        self.check_room(1)?;
        let lowered = name.to_lowercase();
        if self
            .members
            .values()
            .any(|member| member.record.name.to_lowercase() == lowered)
        {
            return Err(Refusal::Taken(format!(
                "someone here is already called {name}. If that is you, use the browser you joined with; \
                 otherwise add an initial"
            )));
        }
        Ok(())
    }

    pub fn check_room(&self, newcomers: usize) -> Result<(), Refusal> {
        if self.members.len() + newcomers > MAX_MEMBERS {
            return Err(Refusal::Invalid(format!(
                "a workspace has at most {MAX_MEMBERS} members"
            )));
        }
        Ok(())
    }

    /// Decodes a change that `sender` claims as a step of theirs. `None` is one already stored.
    pub fn admit(&self, sender: MemberId, change: &[u8]) -> Result<Option<Step>, Refusal> {
        let step = Step::decode(change)?;
        if step.author != sender {
            return Err(BadChange::Forged.into());
        }
        step.events
            .iter()
            .try_for_each(|event| event.check(&self.table))?;
        let new = self
            .trails
            .get(&step.trail())
            .map_or(Ok(true), |trail| trail.is_new(&step))?;
        Ok(new.then_some(step))
    }

    pub fn has_event(&self, member: MemberId, id: &str) -> bool {
        self.event_ids
            .get(&member)
            .is_some_and(|ids| ids.contains(id))
    }

    /// Takes in a stored step, and merges it into the server's replica of its trail.
    pub fn accept(&mut self, step: &Step) -> Result<(), BadChange> {
        self.fold(step)?;
        self.trails
            .get_mut(&step.trail())
            .map_or(Ok(0), TrailReplica::merge)
            .map(drop)
    }

    /// Steps that were admitted together can still repeat or contradict each other, so this checks again.
    fn fold(&mut self, step: &Step) -> Result<(), BadChange> {
        let member = self
            .members
            .get_mut(&step.author)
            .ok_or(BadChange::Forged)?;
        let trail = self
            .trails
            .entry(step.trail())
            .or_insert_with(|| TrailReplica::new(step.author));
        if !trail.is_new(step)? {
            return Ok(());
        }
        trail.receive(step);
        self.revision += 1;
        for event in &step.events {
            if let Some(id) = &event.id
                && !self
                    .event_ids
                    .entry(step.author)
                    .or_default()
                    .insert(id.as_str().into())
            {
                continue;
            }
            self.tally.record(step.author, &event.action);
            self.mixture.observe(step.author, &event.action);
            self.particles.observe(step.author, &event.action);
            member.acted_at = self.revision;
            match &event.action {
                Action::View { view } => {
                    member.view = Some(view.clone());
                    (member.changed_at, member.selected_at) = (self.revision, self.revision);
                }
                Action::Select { rows } => {
                    member.selection = rows.clone();
                    member.selected_at = self.revision;
                }
                _ => {}
            }
        }
        Ok(())
    }

    pub fn report(&mut self) -> serde_json::Result<serde_json::Value> {
        let names = self
            .members
            .iter()
            .map(|(&id, member)| (id, member.record.name.as_str()));
        let report: Report = self.tally.report(names);
        let origins: HashMap<&str, Origin> = self
            .members
            .values()
            .map(|member| (member.record.name.as_str(), member.record.origin))
            .collect();
        let mut json = serde_json::to_value(&report)?;
        for member in json["members"].as_array_mut().into_iter().flatten() {
            let origin = member["name"]
                .as_str()
                .and_then(|name| origins.get(name))
                .copied();
            member["imported"] = (origin == Some(Origin::Imported)).into();
            member["simulated"] = (origin == Some(Origin::Simulated)).into();
        }
        Ok(json)
    }
}
