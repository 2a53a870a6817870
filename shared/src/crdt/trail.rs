//! A trail: an append-only Automerge document that one replica writes for one member.
//!
//! Its root maps each step's number to the JSON of that step's author and events. One change is
//! one step, and a step can be read without those before it, so steps may arrive in any order.

use std::borrow::Cow;
use std::collections::BTreeMap;

use automerge::legacy::{Key, ObjectId, OpType};
use automerge::transaction::Transactable;
use automerge::{Automerge, Change, ChangeHash, ROOT, ScalarValue};
use serde::{Deserialize, Serialize};

use super::{BadChange, MAX_CHANGE_BYTES, envelope, malformed};
use crate::event::Event;
use crate::ids::MemberId;

/// Applying a change costs more as a document grows, so a trail rolls over after this many.
const STEPS_PER_TRAIL: u64 = 256;

/// The random actor id of the replica that wrote the trail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct TrailId([u8; 16]);

#[derive(Serialize, Deserialize)]
struct Entry<'a> {
    author: MemberId,
    events: Cow<'a, [Event]>,
}

/// The replica that a member's events are written to.
pub struct TrailWriter {
    author: MemberId,
    document: Automerge,
    steps: u64,
}

impl TrailWriter {
    pub fn new(author: MemberId) -> Self {
        Self {
            author,
            document: Automerge::new(),
            steps: 0,
        }
    }

    /// Appends one step, and returns its change.
    pub fn write(&mut self, events: &[Event]) -> Result<Vec<u8>, BadChange> {
        const ENVELOPE_BYTES: usize = 256;
        let entry = Entry {
            author: self.author,
            events: events.into(),
        };
        let entry = serde_json::to_string(&entry).map_err(malformed)?;
        if entry.len() + ENVELOPE_BYTES > MAX_CHANGE_BYTES {
            return Err(BadChange::TooLarge);
        }
        if self.steps == STEPS_PER_TRAIL {
            *self = Self::new(self.author);
        }
        self.steps += 1;
        let mut transaction = self.document.transaction();
        transaction
            .put(ROOT, self.steps.to_string(), entry)
            .map_err(malformed)?;
        transaction.commit();
        let change = self
            .document
            .get_last_local_change()
            .ok_or_else(|| malformed("it is empty"))?;
        Ok(change.raw_bytes().to_vec())
    }
}

/// A change that has the shape of a step. Its author and events are still only claims.
#[derive(Clone, Debug)]
pub struct Step {
    pub author: MemberId,
    pub events: Vec<Event>,
    change: Change,
}

impl Step {
    pub fn decode(bytes: &[u8]) -> Result<Self, BadChange> {
        let (change, expanded) = envelope::open(bytes, 1)?;
        let number = change.seq();
        let in_sequence = (1..=STEPS_PER_TRAIL).contains(&number)
            && change.start_op().get() == number
            && change.deps().len() == usize::from(number > 1)
            && change.other_actor_ids().is_empty()
            && change.extra_bytes().is_empty();
        let entry = match &expanded.operations[..] {
            [operation] if in_sequence => match (&operation.obj, &operation.key, &operation.action)
            {
                (ObjectId::Root, Key::Map(key), OpType::Put(ScalarValue::Str(entry)))
                    if *key == number.to_string()
                        && !operation.insert
                        && operation.pred.is_empty() =>
                {
                    Some(entry)
                }
                _ => None,
            },
            _ => None,
        };
        let entry = entry.ok_or_else(|| malformed("it does not append one step to a trail"))?;
        let Entry { author, events } = serde_json::from_str(entry).map_err(malformed)?;
        Ok(Self {
            author,
            events: events.into_owned(),
            change,
        })
    }

    pub fn trail(&self) -> TrailId {
        // Its length was checked with the envelope.
        TrailId(
            self.change
                .actor_id()
                .to_bytes()
                .try_into()
                .unwrap_or_default(),
        )
    }

    /// A name that no other step has, and that every copy of this one has.
    pub fn name(&self) -> String {
        format!("{:016x}", short(&self.change.hash()))
    }

    fn link(&self) -> ChainLink {
        ChainLink {
            hash: short(&self.change.hash()),
            after: self.change.deps().first().map_or(0, short),
        }
    }

    pub fn bytes(&self) -> &[u8] {
        self.change.raw_bytes()
    }
}

/// Enough of a hash to tell one step of a trail from another.
fn short(hash: &ChangeHash) -> u64 {
    hash.0
        .iter()
        .take(8)
        .fold(0, |number, &byte| number << 8 | u64::from(byte))
}

/// A step's hash, and that of the step before it.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
struct ChainLink {
    hash: u64,
    after: u64,
}

/// The server's replica of a trail. The first step it gets binds the trail to that step's author.
#[derive(Serialize, Deserialize)]
pub struct TrailReplica {
    author: MemberId,
    /// From step 1 on. A step that has not come has the default.
    chain: Vec<ChainLink>,
    /// Dropped once the trail is whole or at rest: after that the chain is enough to check a step.
    #[serde(skip)]
    open: Option<Box<OpenTrail>>,
}

#[derive(Default)]
struct OpenTrail {
    document: Automerge,
    merged: u64,
    waiting: BTreeMap<u64, Change>,
}

impl TrailReplica {
    /// A trail that is being written.
    pub fn new(author: MemberId) -> Self {
        Self {
            open: Some(Box::default()),
            ..Self::at_rest(author)
        }
    }

    /// A trail that is read back from the store, and was merged when it arrived.
    pub fn at_rest(author: MemberId) -> Self {
        Self {
            author,
            chain: Vec::new(),
            open: None,
        }
    }

    fn link(&self, number: u64) -> Option<ChainLink> {
        let link = self.chain.get(number.checked_sub(1)? as usize)?;
        (*link != ChainLink::default()).then_some(*link)
    }

    /// Whether the step is new to the trail; an error if it cannot belong to it.
    pub fn is_new(&self, step: &Step) -> Result<bool, BadChange> {
        let (number, link) = (step.change.seq(), step.link());
        if step.author != self.author {
            return Err(BadChange::Forged);
        }
        let held = self.link(number);
        let fits = held.is_none_or(|held| held == link)
            && self
                .link(number - 1)
                .is_none_or(|before| before.hash == link.after)
            && self
                .link(number + 1)
                .is_none_or(|next| next.after == link.hash);
        if fits {
            Ok(held.is_none())
        } else {
            Err(BadChange::Contradiction)
        }
    }

    /// Takes in a step that [`Self::is_new`].
    pub fn receive(&mut self, step: Step) {
        let number = step.change.seq();
        if self.chain.len() < number as usize {
            self.chain.resize(number as usize, ChainLink::default());
        }
        self.chain[number as usize - 1] = step.link();
        if let Some(open) = &mut self.open {
            open.waiting.insert(number, step.change);
        }
    }

    /// Whether it is time for a merge, which costs less for each step the more it takes. Its moments
    /// differ from trail to trail, or a class that began together would have them all at once.
    pub fn is_due(&self) -> bool {
        const STEPS_PER_MERGE: u64 = 32;
        let (steps, offset) = (
            self.chain.len() as u64,
            self.chain.first().map_or(0, |first| first.hash),
        );
        self.open.is_some()
            && (steps == STEPS_PER_TRAIL || steps % STEPS_PER_MERGE == offset % STEPS_PER_MERGE)
    }

    /// Merges the steps that have no gap before them into the document, and returns how many it holds.
    pub fn merge(&mut self) -> Result<u64, BadChange> {
        let Some(mut open) = self.open.take() else {
            return Ok(self.chain.len() as u64);
        };
        let mut ready = Vec::new();
        while let Some(change) = open.waiting.remove(&(open.merged + 1)) {
            open.merged += 1;
            ready.push(change);
        }
        open.document.apply_changes(ready).map_err(malformed)?;
        let held = automerge::ReadDoc::length(&open.document, ROOT) as u64;
        self.open = (held < STEPS_PER_TRAIL).then_some(open);
        Ok(held)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::event::Action;
    use crate::ids::RowId;

    const ANA: MemberId = MemberId(1);

    fn click(row: u32) -> Event {
        Event::new(0, Action::Click { row: RowId(row) })
    }

    fn steps(count: u32) -> Vec<Step> {
        let mut writer = TrailWriter::new(ANA);
        (0..count)
            .map(|row| Step::decode(&writer.write(&[click(row)]).unwrap()).unwrap())
            .collect()
    }

    #[test]
    fn a_step_carries_its_author_and_events_and_trails_roll_over() {
        let steps = steps(258);
        assert_eq!(
            (steps[5].author, &steps[5].events[..]),
            (ANA, &[click(5)][..])
        );
        assert_eq!(steps[0].trail(), steps[255].trail());
        assert_ne!(steps[255].trail(), steps[256].trail());
    }

    #[test]
    fn a_replica_merges_steps_as_the_gaps_before_them_close() {
        let (steps, mut replica) = (steps(3), TrailReplica::new(ANA));
        for (step, merged) in [(2, 0), (0, 1), (1, 3)] {
            assert_eq!(replica.is_new(&steps[step]), Ok(true));
            replica.receive(steps[step].clone());
            assert_eq!(replica.merge(), Ok(merged));
            assert_eq!(replica.is_new(&steps[step]), Ok(false));
        }
    }

    #[test]
    fn a_trail_cannot_be_rewritten_or_continued_by_another_member() {
        let mut writer = TrailWriter::new(ANA);
        let twin = |author| TrailWriter {
            author,
            document: writer.document.clone(),
            steps: 0,
        };
        let (mut rewriter, mut forger) = (twin(ANA), twin(MemberId(2)));
        let mut replica = TrailReplica::new(ANA);
        let step = |writer: &mut TrailWriter, row| {
            Step::decode(&writer.write(&[click(row)]).unwrap()).unwrap()
        };
        replica.receive(step(&mut writer, 0));
        assert_eq!(
            replica.is_new(&step(&mut rewriter, 1)),
            Err(BadChange::Contradiction)
        );
        assert_eq!(
            replica.is_new(&step(&mut rewriter, 2)),
            Err(BadChange::Contradiction)
        );
        assert_eq!(
            replica.is_new(&step(&mut forger, 1)),
            Err(BadChange::Forged)
        );
    }

    #[test]
    fn a_change_of_another_shape_is_no_step() {
        let mut document = Automerge::new();
        let mut transaction = document.transaction();
        transaction.put(ROOT, "1", 42).unwrap();
        transaction.commit();
        let change = document.get_last_local_change().unwrap();
        assert!(matches!(
            Step::decode(change.raw_bytes()),
            Err(BadChange::Malformed(_))
        ));
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::with_cases(2000) })]

        #[test]
        fn a_damaged_change_is_refused(at in 0usize..150, flip in 1u8..) {
            let mut bytes = steps(2)[1].bytes().to_vec();
            let at = at % bytes.len();
            bytes[at] ^= flip;
            prop_assert!(Step::decode(&bytes).is_err());
        }
    }
}
