//! What a workspace knows, and the rules by which a trail's step joins it. No I/O but `load`.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use sightline_shared::crdt::{BadChange, Step, TrailReplica};
use sightline_shared::event::{Action, Event};
use sightline_shared::ids::{MemberId, NodeId, WorkspaceId};
use sightline_shared::privacy::{Others, Visibility};
use sightline_shared::protocol::Picture;
use sightline_shared::settings::Settings;
use sightline_shared::table::{Mismatch, Table};

use super::Refusal;
use super::boards::Boards;
use super::chronicle::Trails;
use super::committee::Committee;
use super::digest::Digest;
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

/// How many rows an event touches on the full side, and on the blind one if it gets there.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Reach(u32, Option<u32>);

impl Reach {
    /// `blind` is the blind side's table, if the event [`reaches_the_blind`].
    pub fn of(event: &Event, full: &Table, blind: Option<&Table>) -> Self {
        Self(
            event.action.reach(full),
            blind.map(|blind| event.action.reach(blind)),
        )
    }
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
    /// How many events the stored digest lacks.
    pub undigested: usize,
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
            undigested: 0,
        })
    }

    /// Everything but the stored records is derived, so replaying them rebuilds it.
    pub fn load(store: &Store, id: WorkspaceId) -> Result<Self, StoreError> {
        Self::read(store, id).map_err(|error| error.of(id))
    }

    fn read(store: &Store, id: WorkspaceId) -> Result<Self, StoreError> {
        let record = store
            .workspace(id)?
            .ok_or_else(|| StoreError::damaged("its own, which is gone"))?;
        let table = Arc::new(store.table(&record)?);
        let mut workspace = Self::new(record, table, &store.settings(id)?)
            .map_err(|_| StoreError::damaged("its settings"))?;
        for (member, record) in store.members(id)? {
            workspace.put_member(member, record);
        }
        let (record, (full, blind)) = (workspace.record.clone(), workspace.shared_tables());
        let digest = Digest::replay(
            store,
            &record,
            (&full, blind.as_deref()),
            |author, event, reach| workspace.fold(author, event, reach, None),
        )?;
        (workspace.trails, workspace.undigested) = (digest.trails, digest.unsaved);
        for (side, dwellings) in workspace.sides_mut().zip(digest.dwellings) {
            side.dwellings = dwellings;
        }
        workspace.boards = Boards::restore(store.board_changes(id)?)
            .map_err(|_| StoreError::damaged("one of its notes"))?;
        workspace.committee = Committee::restore(store.opinions(id)?, store.queues(id)?);
        workspace.pictures = store.pictures(id)?;
        Ok(workspace)
    }

    /// That of the full side, and that of the blind one if there is one.
    pub fn shared_tables(&self) -> (Arc<Table>, Option<Arc<Table>>) {
        (
            self.full.table.clone(),
            self.blind.as_ref().map(|blind| blind.table.clone()),
        )
    }

    /// The full one first.
    pub fn sides(&self) -> impl Iterator<Item = &Side> {
        std::iter::once(&self.full).chain(&self.blind)
    }

    pub fn sides_mut(&mut self) -> impl Iterator<Item = &mut Side> {
        std::iter::once(&mut self.full).chain(&mut self.blind)
    }

    pub fn side(&self, visibility: Visibility) -> &Side {
        self.blind
            .as_ref()
            .filter(|_| visibility.is_blind)
            .unwrap_or(&self.full)
    }

    pub fn side_mut(&mut self, visibility: Visibility) -> &mut Side {
        self.blind
            .as_mut()
            .filter(|_| visibility.is_blind)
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
        visibility: Visibility,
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
            event.check(&self.side(visibility).table)?;
            self.check_footing(sender, visibility, event)?;
        }
        Ok(Some(step))
    }

    /// Standing on a node shows its state, so nobody may step onto one that they cannot see.
    fn check_footing(
        &self,
        member: MemberId,
        visibility: Visibility,
        event: &Event,
    ) -> Result<(), Refusal> {
        let graph = &self.side(visibility).lineage.provenance;
        let is_foreign = |node| {
            graph.node(node).is_some_and(|node| node.author != member)
                && graph.path(member).iter().all(|visit| visit.node != node)
        };
        if guarded_footing(visibility, event).is_some_and(is_foreign) {
            return Err(Refusal::Forbidden(
                "that step is someone else's, and hidden from you".to_owned(),
            ));
        }
        Ok(())
    }

    /// Takes in a stored step, and merges it into the server's replica of its trail.
    /// `now_ms` is the time, if the step is arriving live.
    pub fn accept(&mut self, step: Step, now_ms: Option<f64>) -> Result<(), BadChange> {
        let author = step.author;
        if !self.members.contains_key(&author) {
            return Err(BadChange::Forged);
        }
        for event in self.trails.receive(step, TrailReplica::new)? {
            let (full, blind) = (
                &self.full.table,
                self.blind.as_ref().map(|blind| &*blind.table),
            );
            let reach = Reach::of(
                &event,
                full,
                blind.filter(|blind| reaches_the_blind(&self.record, &event, blind)),
            );
            self.fold(author, event, reach, now_ms);
            self.undigested += 1;
        }
        Ok(())
    }

    fn fold(
        &mut self,
        author: MemberId,
        mut event: Event,
        Reach(full, blind): Reach,
        now_ms: Option<f64>,
    ) {
        let Some(member) = self.members.get_mut(&author) else {
            return;
        };
        self.revision += 1;
        let sides = [(&mut self.full, full)]
            .into_iter()
            .chain(self.blind.as_mut().zip(blind));
        for (side, reach) in sides {
            side.fold(
                (author, &member.record.name),
                &mut event,
                reach,
                self.revision,
                now_ms,
            );
        }
        if now_ms.is_some_and(|now_ms| {
            member
                .active_at_ms
                .is_none_or(|then| now_ms - then >= ACTIVITY_GRAIN_MS)
        }) {
            (member.active_at_ms, member.changed_at) = (now_ms, self.revision);
        }
    }
}

pub fn reaches_the_blind(workspace: &WorkspaceRecord, event: &Event, blind_table: &Table) -> bool {
    workspace.is_blind_work(event.hidden_columns) && event.check(blind_table).is_ok()
}

/// The node that an event steps onto or builds on, if some nodes are hidden from this sight.
pub fn guarded_footing(visibility: Visibility, event: &Event) -> Option<NodeId> {
    let footing = match event.action {
        Action::Move { to, .. } => Some(to),
        _ => event.parent,
    };
    footing.filter(|_| visibility.others != Others::Individuals)
}
