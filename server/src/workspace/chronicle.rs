//! Merges trails into one history: each event once, with an id, and with its place in the graph.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use sightline_shared::crdt::{BadChange, Step, TrailId, TrailReplica};
use sightline_shared::event::{Action, Event};
use sightline_shared::ids::{MemberId, NodeId, WorkspaceId};
use sightline_shared::provenance::{Deed, Entry, Provenance};

use crate::store::{MemberRecord, Store, StoreError};

/// Stands for a member's event id, in less memory.
type EventKey = u128;

fn digest(parts: [&[u8]; 2]) -> u128 {
    let hash = Sha256::new()
        .chain_update(parts[0].len().to_be_bytes())
        .chain_update(parts[0])
        .chain_update(parts[1])
        .finalize();
    hash.iter()
        .take(16)
        .fold(0, |number, &byte| number << 8 | u128::from(byte))
}

fn event_key(member: MemberId, id: &str) -> EventKey {
    digest([&member.0.to_be_bytes(), id.as_bytes()])
}

/// The id of a member who is known only by name. Every copy of a workspace comes to the same one.
pub fn imported_member(name: &str) -> MemberId {
    MemberId(digest([b"member", name.as_bytes()]) as u64)
}

#[derive(Default, Serialize, Deserialize)]
pub struct Trails {
    trails: HashMap<TrailId, TrailReplica>,
    events: HashSet<EventKey>,
}

impl Trails {
    pub fn is_new(&self, step: &Step) -> Result<bool, BadChange> {
        self.trails
            .get(&step.trail())
            .map_or(Ok(true), |trail| trail.is_new(step))
    }

    pub fn ids(&self) -> impl Iterator<Item = TrailId> {
        self.trails.keys().copied()
    }

    pub fn has_event(&self, member: MemberId, id: &str) -> bool {
        self.events.contains(&event_key(member, id))
    }

    /// The step's events that are new, each with an id. Steps that were admitted together can
    /// still repeat or contradict each other, so this checks again. `begin` makes the replica of a new trail.
    pub fn receive(
        &mut self,
        mut step: Step,
        begin: fn(MemberId) -> TrailReplica,
    ) -> Result<Vec<Event>, BadChange> {
        let trail = self
            .trails
            .entry(step.trail())
            .or_insert_with(|| begin(step.author));
        if !trail.is_new(&step)? {
            return Ok(Vec::new());
        }
        let mut events = std::mem::take(&mut step.events);
        for (at, event) in events.iter_mut().enumerate() {
            event
                .id
                .get_or_insert_with(|| format!("{}-{at}", step.name()));
        }
        events.retain(|event| {
            self.events.insert(event_key(
                step.author,
                event.id.as_deref().unwrap_or_default(),
            ))
        });
        trail.receive(step);
        if trail.is_due() && trail.merge().is_err() {
            tracing::warn!("a trail could not be merged; its steps count all the same");
        }
        Ok(events)
    }
}

/// The stored steps from a position in the log on, each with its position.
pub fn steps(
    store: &Store,
    id: WorkspaceId,
    from: u64,
) -> impl Iterator<Item = Result<(u64, Step), StoreError>> {
    store.steps(id, from).map(move |stored| {
        let (position, bytes) = stored.map_err(|error| error.of(id))?;
        let step = Step::decode(&bytes).map_err(|_| {
            StoreError::DamagedWorkspace(id, format!("the step at position {position}"))
        })?;
        Ok((position, step))
    })
}

/// Gives each stored event once, in order, with its id and its place in the whole graph.
pub fn replay(
    store: &Store,
    id: WorkspaceId,
    members: &BTreeMap<MemberId, MemberRecord>,
    mut each: impl FnMut(MemberId, Event),
) -> Result<(), StoreError> {
    let (mut trails, mut lineage) = (Trails::default(), Lineage::default());
    for stored in steps(store, id, 0) {
        let (_, step) = stored?;
        // Someone may have joined since the members were read.
        let Some(member) = members.get(&step.author) else {
            continue;
        };
        let author = step.author;
        for mut event in trails
            .receive(step, TrailReplica::at_rest)
            .unwrap_or_default()
        {
            // Only the shape of this graph matters, not how many rows a selection has.
            lineage.place((author, &member.name), &mut event, 0, 0);
            each(author, event);
        }
    }
    Ok(())
}

#[derive(Default)]
pub struct Lineage {
    pub provenance: Provenance,
    /// What made the graph, for browsers to make it too.
    pub entries: Vec<Entry>,
}

impl Lineage {
    /// Enters an event in the graph, if it belongs there. One that names no node of its own is
    /// given one, below where its member last was.
    pub fn place(
        &mut self,
        (member, name): (MemberId, &str),
        event: &mut Event,
        reach: u32,
        interactions: usize,
    ) {
        if matches!(event.action, Action::View { .. } | Action::Select { .. })
            && event
                .node
                .is_none_or(|id| self.provenance.node(id).is_some())
        {
            event.node = Some(NodeId(digest([
                name.as_bytes(),
                event.id.as_deref().unwrap_or_default().as_bytes(),
            ]) as u64));
            event.parent = self.provenance.head(member).map(|head| head.id);
        }
        if let Some(deed) = Deed::of(event, || reach) {
            let entry = Entry {
                member,
                at: event.at,
                interactions,
                deed,
            };
            self.provenance.record(&entry);
            self.entries.push(entry);
        }
    }
}
