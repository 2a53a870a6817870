//! What a workspace knows, and the rules by which a trail's step joins it. No I/O but `load`.

use std::collections::BTreeMap;
use std::sync::Arc;

use sightline_shared::crdt::{BadChange, Step};
use sightline_shared::event::{Action, Event};
use sightline_shared::ids::{MemberId, WorkspaceId};
use sightline_shared::privacy::{Others, Sight};
use sightline_shared::protocol::Picture;
use sightline_shared::settings::Settings;
use sightline_shared::table::{Mismatch, Table};

use super::Refusal;
use super::boards::Boards;
use super::chronicle::Trails;
use super::committee::Committee;
use super::side::Side;
use crate::pictures::MAX_PICTURES;
use crate::store::{MemberRecord, Store, StoreError, WorkspaceRecord};

pub const MAX_MEMBERS: usize = 5_000;
/// Others hear that a member is still active no more often than this.
const ACTIVITY_GRAIN_MS: f64 = 15_000.0;

pub struct Member {
    pub record: MemberRecord,
    /// The workspace's revision when what others see of this member last changed.
    pub changed_at: u64,
    /// Roughly when they last did anything, by the server's clock.
    pub active_at_ms: Option<f64>,
}

pub struct Workspace {
    pub record: WorkspaceRecord,
    pub members: BTreeMap<MemberId, Member>,
    pub full: Side,
    /// Present while some column is hidden.
    pub blind: Option<Side>,
    pub boards: Boards,
    pub committee: Committee,
    pub pictures: Vec<Picture>,
    pub trails: Trails,
    /// Rises with every change that anyone could see.
    pub revision: u64,
}

impl Workspace {
    pub fn new(
        record: WorkspaceRecord,
        table: Arc<Table>,
        settings: &Settings,
    ) -> Result<Self, Mismatch> {
        let hidden = &record.privacy.hidden;
        let blind = (!hidden.is_empty())
            .then(|| Side::new(Arc::new(table.without(hidden)?), false, settings))
            .transpose()?;
        let (members, boards, committee, pictures, trails) = Default::default();
        Ok(Self {
            record,
            members,
            full: Side::new(table, true, settings)?,
            blind,
            boards,
            committee,
            pictures,
            trails,
            revision: 1,
        })
    }

    /// Everything but the stored records is derived, so replaying them rebuilds it.
    pub fn load(store: &Store, id: WorkspaceId) -> Result<Self, StoreError> {
        let record = store
            .workspace(id)?
            .ok_or_else(|| StoreError::damaged("the workspace is gone"))?;
        let table = Arc::new(store.table(&record)?);
        let mut workspace =
            Self::new(record, table, &store.settings(id)?).map_err(StoreError::damaged)?;
        for (member, record) in store.members(id)? {
            workspace.put_member(member, record);
        }
        for step in store.steps(id) {
            // A step that was refused when it was folded live is refused again here.
            _ = workspace.fold(&Step::decode(&step?.1).map_err(StoreError::damaged)?, None);
        }
        workspace.boards =
            Boards::restore(store.board_changes(id)?).map_err(StoreError::damaged)?;
        workspace.committee = Committee::restore(store.opinions(id)?, store.queues(id)?);
        workspace.pictures = store.pictures(id)?;
        Ok(workspace)
    }

    pub fn side(&self, sight: Sight) -> &Side {
        self.blind
            .as_ref()
            .filter(|_| sight.is_blind)
            .unwrap_or(&self.full)
    }

    pub fn side_mut(&mut self, sight: Sight) -> &mut Side {
        self.blind
            .as_mut()
            .filter(|_| sight.is_blind)
            .unwrap_or(&mut self.full)
    }

    pub fn put_member(&mut self, id: MemberId, record: MemberRecord) {
        self.revision += 1;
        let active_at_ms = self.members.get(&id).and_then(|member| member.active_at_ms);
        self.members.insert(
            id,
            Member {
                record,
                changed_at: self.revision,
                active_at_ms,
            },
        );
    }

    pub fn mark_changed(&mut self, id: MemberId) {
        self.revision += 1;
        if let Some(member) = self.members.get_mut(&id) {
            member.changed_at = self.revision;
        }
    }

    /// Newcomers may not take names that would be mistaken for someone else's, or for each other's.
    pub fn check_newcomers(&self, names: &[String]) -> Result<(), Refusal> {
        self.check_room(names.len())?;
        let mut taken: std::collections::HashSet<String> = self
            .members
            .values()
            .map(|member| member.record.name.to_lowercase())
            .collect();
        match names.iter().find(|name| !taken.insert(name.to_lowercase())) {
            Some(name) => Err(Refusal::Taken(format!(
                "someone here is already called {name}. Add an initial; or if it is the same person, a facilitator can restore their access"
            ))),
            None => Ok(()),
        }
    }

    pub fn check_room(&self, newcomers: usize) -> Result<(), Refusal> {
        if self.members.len() + newcomers > MAX_MEMBERS {
            return Err(Refusal::Invalid(format!(
                "a workspace has at most {MAX_MEMBERS} members"
            )));
        }
        Ok(())
    }

    pub fn check_room_for_pictures(&self, more: usize) -> Result<(), Refusal> {
        if self.pictures.len() + more > MAX_PICTURES {
            return Err(Refusal::Invalid(format!(
                "a workspace has at most {MAX_PICTURES} pictures. Remove one first"
            )));
        }
        Ok(())
    }

    /// Decodes a change that `sender` claims as a step of theirs, made with this sight. `None` is
    /// one already stored.
    pub fn admit(
        &self,
        sender: MemberId,
        sight: Sight,
        change: &[u8],
    ) -> Result<Option<Step>, Refusal> {
        let step = Step::decode(change)?;
        if step.author != sender {
            return Err(BadChange::Forged.into());
        }
        if !self.trails.is_new(&step)? {
            return Ok(None);
        }
        for event in &step.events {
            event.check(&self.side(sight).table)?;
            self.check_footing(sender, sight, event)?;
        }
        Ok(Some(step))
    }

    /// Standing on a node shows its state, so nobody may step onto one that they cannot see.
    fn check_footing(&self, member: MemberId, sight: Sight, event: &Event) -> Result<(), Refusal> {
        let graph = &self.side(sight).lineage.provenance;
        let footing = if let Action::Move { to, .. } = event.action {
            Some(to)
        } else {
            event.parent
        };
        let is_foreign = |node| {
            graph.node(node).is_some_and(|node| node.author != member)
                && graph.path(member).iter().all(|visit| visit.node != node)
        };
        if sight.others != Others::Individuals && footing.is_some_and(is_foreign) {
            return Err(Refusal::Forbidden(
                "that step is someone else's, and hidden from you".to_owned(),
            ));
        }
        Ok(())
    }

    /// Takes in a stored step, and merges it into the server's replica of its trail.
    /// `now_ms` is the time, if the step is arriving live.
    pub fn accept(&mut self, step: &Step, now_ms: Option<f64>) -> Result<(), BadChange> {
        self.fold(step, now_ms)
            .and_then(|()| self.trails.merge(step))
    }

    fn fold(&mut self, step: &Step, now_ms: Option<f64>) -> Result<(), BadChange> {
        let member = self
            .members
            .get_mut(&step.author)
            .ok_or(BadChange::Forged)?;
        let author = (step.author, member.record.name.as_str());
        for mut event in self.trails.receive(step)? {
            self.revision += 1;
            self.full.fold(author, &mut event, self.revision, now_ms);
            if let Some(blind) = self
                .blind
                .as_mut()
                .filter(|blind| reaches_the_blind(&self.record, &event, &blind.table))
            {
                blind.fold(author, &mut event, self.revision, now_ms);
            }
        }
        if now_ms.is_some_and(|now_ms| {
            member
                .active_at_ms
                .is_none_or(|then| now_ms - then >= ACTIVITY_GRAIN_MS)
        }) {
            (member.active_at_ms, member.changed_at) = (now_ms, self.revision);
        }
        Ok(())
    }
}

pub fn reaches_the_blind(workspace: &WorkspaceRecord, event: &Event, blind_table: &Table) -> bool {
    workspace.is_blind_work(event.veil) && event.check(blind_table).is_ok()
}
