//! What a workspace knows, and the rules by which a trail's step joins it. No I/O but `load`.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use sightline_analysis::bias::{Report, Tally};
use sightline_analysis::dwell::Dwellings;
use sightline_analysis::prediction::{Mixture, Particles};
use sightline_shared::crdt::{BadChange, Step};
use sightline_shared::event::Action;
use sightline_shared::ids::{MemberId, WorkspaceId};
use sightline_shared::predicate::Predicate;
use sightline_shared::protocol::{Origin, Picture, Role};
use sightline_shared::settings::Settings;
use sightline_shared::table::{Mismatch, Table};
use sightline_shared::view::View;

use super::boards::Boards;
use super::chronicle::Chronicle;
use super::{Poster, Refusal};
use crate::pictures::MAX_PICTURES;
use crate::store::{MemberRecord, Store, StoreError};

pub const MAX_MEMBERS: usize = 5_000;

pub struct Member {
    pub record: MemberRecord,
    pub view: Option<Arc<View>>,
    pub selection: Arc<Predicate>,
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
    pub dwellings: Dwellings,
    pub pictures: Vec<Picture>,
    pub boards: Boards,
    /// Rises with every change that anyone could see.
    pub revision: u64,
    pub chronicle: Chronicle,
}

impl Workspace {
    pub fn new(table: Arc<Table>, settings: Settings) -> Result<Self, Mismatch> {
        Ok(Self {
            tally: Tally::new(table.clone(), &settings)?,
            mixture: Mixture::new(table.clone()),
            particles: Particles::new(table.clone()),
            dwellings: Dwellings::new(table.clone()),
            pictures: Vec::new(),
            table,
            settings,
            members: BTreeMap::new(),
            boards: Boards::default(),
            revision: 1,
            chronicle: Chronicle::default(),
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
            _ = workspace.fold(&Step::decode(&bytes?).map_err(StoreError::damaged)?, None);
        }
        workspace.boards =
            Boards::restore(store.board_changes(id)?).map_err(StoreError::damaged)?;
        workspace.pictures = store.pictures(id)?;
        Ok(workspace)
    }

    pub fn put_member(&mut self, id: MemberId, record: MemberRecord) {
        match self.members.get_mut(&id) {
            Some(member) => member.record = record,
            None => {
                let selection = Arc::default();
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

    /// `deed` completes "only a facilitator can…".
    pub fn require_facilitator(&self, who: Poster, deed: &str) -> Result<(), Refusal> {
        match who {
            Poster::Member(member) if !self.is_facilitator(member) => {
                Err(Refusal::Forbidden(format!("only a facilitator can {deed}")))
            }
            _ => Ok(()),
        }
    }

    pub fn check_room_for_pictures(&self, more: usize) -> Result<(), Refusal> {
        if self.pictures.len() + more > MAX_PICTURES {
            return Err(Refusal::Invalid(format!(
                "a workspace has at most {MAX_PICTURES} pictures. Remove one first"
            )));
        }
        Ok(())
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
        Ok(self.chronicle.is_new(&step)?.then_some(step))
    }

    /// Takes in a stored step, and merges it into the server's replica of its trail.
    /// `now_ms` is the time, if the step is arriving live.
    pub fn accept(&mut self, step: &Step, now_ms: Option<f64>) -> Result<(), BadChange> {
        self.fold(step, now_ms)
            .and_then(|()| self.chronicle.merge(step))
    }

    fn fold(&mut self, step: &Step, now_ms: Option<f64>) -> Result<(), BadChange> {
        let author = step.author;
        let member = self.members.get_mut(&author).ok_or(BadChange::Forged)?;
        for mut event in self.chronicle.receive(step)? {
            self.revision += 1;
            if let Action::Dwell(dwell) = &event.action {
                self.dwellings.record(author, dwell, now_ms);
                continue;
            }
            self.tally.record(author, &event.action);
            self.chronicle.place(
                &self.table,
                (author, &member.record.name),
                &mut event,
                self.tally.log().len(),
            );
            let mut observed = event.action;
            if matches!(
                observed,
                Action::View { .. } | Action::Select { .. } | Action::Move { .. }
            ) && let Some(head) = self.chronicle.provenance.head(author)
            {
                (member.selection, member.selected_at) =
                    (head.state.selection.clone(), self.revision);
                if let Some(view) = head
                    .state
                    .view
                    .as_ref()
                    .filter(|&view| member.view.as_ref() != Some(view))
                {
                    (member.view, member.changed_at) = (Some(view.clone()), self.revision);
                    // To the predictors, an undo that changes the charts is a change of charts.
                    observed = Action::View {
                        view: View::clone(view),
                    };
                }
            }
            self.mixture.observe(author, &observed);
            self.particles.observe(author, &observed);
            member.acted_at = self.revision;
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
