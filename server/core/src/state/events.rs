//! Merges members' trails into one history, in which each event appears once, has an id, and has its
//! place in the provenance graph.

use foldhash::{HashMap, HashSet};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use sightline_shared::crdt::{BadChange, Step, TrailId, TrailReplica, TrailWriter};
use sightline_shared::event::{Action, Event};
use sightline_shared::ids::{MemberId, NodeId};
use sightline_shared::predicate::Predicate;
use sightline_shared::provenance::{Deed, Entry, Provenance};
use sightline_shared::table::Table;

use crate::error::Result;
use crate::records::read_steps;
use crate::storage::Source;

const EVENTS_PER_STEP: usize = 200;
/// A trail's writer keeps all that it has written, so new trails are begun after this much.
const BYTES_PER_SET_OF_TRAILS: usize = 16 << 20;

/// A hash of a member and an event's id, which takes less memory than the two would.
type EventKey = u128;

fn hash(parts: [&[u8]; 2]) -> u128 {
    let hash = Sha256::new()
        .chain_update(parts[0].len().to_be_bytes())
        .chain_update(parts[0])
        .chain_update(parts[1])
        .finalize();
    hash.iter()
        .take(16)
        .fold(0, |number, &byte| number << 8 | u128::from(byte))
}

fn event_key(member: MemberId, event: &Event) -> Option<EventKey> {
    Some(hash([
        &member.0.to_be_bytes(),
        event.id.as_ref()?.as_bytes(),
    ]))
}

/// Returns the id of a member who is known only by name. It is the same in every copy of a workspace.
pub fn imported_member(name: &str) -> MemberId {
    MemberId(hash([b"member", name.as_bytes()]) as u64)
}

/// Takes the events out of a step, and gives an id to each that has none.
pub fn identified_events(step: &mut Step) -> Vec<Event> {
    let mut events = std::mem::take(&mut step.events);
    for (at, event) in events.iter_mut().enumerate() {
        let name = || format!("{}-{at}", step.name());
        event.id.get_or_insert_with(name);
    }
    events
}

/// The server's replica of every trail, and the id of every event in them.
#[derive(Default, Serialize, Deserialize)]
pub struct Trails {
    trails: HashMap<TrailId, TrailReplica>,
    events: HashSet<EventKey>,
}

impl Trails {
    /// Returns whether the step is new, or an error if it cannot belong to its trail.
    pub fn is_new(&self, step: &Step) -> Result<bool, BadChange> {
        let trail = self.trails.get(&step.trail());
        trail.map_or(Ok(true), |trail| trail.is_new(step))
    }

    pub fn has_event(&self, member: MemberId, event: &Event) -> bool {
        event_key(member, event).is_some_and(|key| self.events.contains(&key))
    }

    /// Takes in a stored step, and returns those of its events that are new, each with an id. `begin`
    /// makes the replica of a new trail. A log from an earlier release can hold a step that repeats
    /// or contradicts another, and such a step is passed over.
    pub fn receive(&mut self, mut step: Step, begin: fn(MemberId) -> TrailReplica) -> Vec<Event> {
        let trail = self.trails.entry(step.trail());
        let trail = trail.or_insert_with(|| begin(step.author));
        if trail.is_new(&step) != Ok(true) {
            return Vec::new();
        }
        let mut events = identified_events(&mut step);
        events.retain(|event| {
            event_key(step.author, event).is_some_and(|key| self.events.insert(key))
        });
        trail.receive(step);
        if trail.is_due() && trail.merge().is_err() {
            tracing::warn!("a trail could not be merged; its steps count all the same");
        }
        events
    }
}

/// Reads each stored event once, in order, with its id and its place in the whole provenance graph.
/// `name` gives each member's name; the events of anyone else are left out.
pub fn replay<'a>(
    source: &'a dyn Source,
    name: impl Fn(MemberId) -> Option<&'a str> + 'a,
) -> impl Iterator<Item = Result<(MemberId, Event)>> + 'a {
    let (mut trails, mut lineage) = (Trails::default(), Lineage::default());
    read_steps(source, 0).flat_map(move |stored| {
        let step = match stored {
            Ok((_, step)) => step,
            Err(error) => return vec![Err(error.into())],
        };
        let author = step.author;
        let Some(name) = name(author) else {
            return Vec::new();
        };
        let place = |mut event| {
            // Only the shape of this graph matters, not how many rows a selection has.
            lineage.place((author, name), &mut event, 0, 0);
            Ok((author, event))
        };
        let events = trails.receive(step, TrailReplica::at_rest);
        events.into_iter().map(place).collect()
    })
}

/// Turns posted or imported events into the steps of new trails, so that they are stored just as a
/// browser's are. It leaves out the events that `known` has, and returns how many were written.
pub fn write_steps(
    events: impl IntoIterator<Item = Result<(MemberId, Event)>>,
    known: &Trails,
    table: &Table,
    mut store: impl FnMut(Step) -> Result<()>,
) -> Result<usize> {
    let (mut writers, mut bytes) = (HashMap::default(), 0);
    let mut write_run = |author: MemberId, run: &[Event]| {
        if bytes > BYTES_PER_SET_OF_TRAILS {
            (writers, bytes) = Default::default();
        }
        let writer = writers.entry(author);
        let writer = writer.or_insert_with(|| TrailWriter::new(author));
        write(writer, run, &mut |change| {
            bytes += change.len();
            store(Step::decode(change)?)
        })
    };
    // A step holds a run of one member's events, so that the log keeps the order that they came in.
    let (mut seen, mut run, mut run_by, mut count) = (HashSet::default(), Vec::new(), None, 0);
    for authored in events {
        let (author, mut event) = authored?;
        let key = event_key(author, &event);
        if key.is_some_and(|key| known.events.contains(&key) || !seen.insert(key)) {
            continue;
        }
        if let Some(last) = run_by.replace(author)
            && (last != author || run.len() == EVENTS_PER_STEP)
        {
            write_run(last, &std::mem::take(&mut run))?;
        }
        // A plain list of half of a large table's rows would not fit in a change.
        if let Action::HoverGroup { rows, .. } | Action::Select { rows } = &mut event.action
            && matches!(rows, Predicate::Rows(listed) if listed.len() > EVENTS_PER_STEP)
        {
            *rows = Predicate::listing(&rows.rows(table)?);
        }
        run.push(event);
        count += 1;
    }
    run_by.map_or(Ok(()), |last| write_run(last, &run))?;
    Ok(count)
}

/// Writes the events as one step, or as several where one would be too large.
fn write(
    writer: &mut TrailWriter,
    events: &[Event],
    store: &mut impl FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    match writer.write(events) {
        Err(BadChange::TooLarge) if events.len() > 1 => {
            let (first, second) = events.split_at(events.len() / 2);
            write(writer, first, store)?;
            write(writer, second, store)
        }
        written => store(&written?),
    }
}

/// The provenance graph, and the entries that made it, from which browsers make their own copy.
#[derive(Default)]
pub struct Lineage {
    pub provenance: Provenance,
    pub entries: Vec<Entry>,
}

impl Lineage {
    /// Enters an event in the graph, if it belongs there. A view or a selection that names no new
    /// node is given one, as a child of its member's current node.
    pub fn place(
        &mut self,
        (member, name): (MemberId, &str),
        event: &mut Event,
        reach: u32,
        interactions: usize,
    ) {
        let is_taken = |id| self.provenance.node(id).is_some();
        if matches!(event.action, Action::View { .. } | Action::Select { .. })
            && event.node.is_none_or(is_taken)
        {
            let id = event.id.as_deref().unwrap_or_default();
            event.node = Some(NodeId(hash([name.as_bytes(), id.as_bytes()]) as u64));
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
