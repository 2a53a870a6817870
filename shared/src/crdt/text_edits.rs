//! Checks untrusted edits to a document's one text object, and applies them safely.
//!
//! Automerge panics on an operation that refers to a character which does not exist. So each
//! document keeps an index of every character ever typed, and checks a change against it first.

use std::collections::{HashMap, HashSet};
use std::panic::{AssertUnwindSafe, catch_unwind};

use automerge::legacy::{ElementId, Key, ObjectId, Op, OpId, OpType};
use automerge::{ActorId, Change, ExpandedChange, ScalarValue};

use super::{BadChange, malformed};

#[derive(Clone)]
pub struct TextEdits {
    /// The operation that created the text object.
    text: OpId,
    /// Every character that was ever inserted, including those deleted since.
    typed: HashSet<OpId>,
    /// For each actor, the sequence number of its last change, and the lowest number that its next
    /// operation may have.
    actors: HashMap<ActorId, (u64, u64)>,
}

impl TextEdits {
    pub fn new(text: OpId) -> Self {
        Self {
            text,
            typed: HashSet::new(),
            actors: HashMap::new(),
        }
    }

    /// Checks an untrusted change and adds it to the index. Each operation that is not on the text
    /// goes to `check_other`. After an error the index must be thrown away.
    pub fn check(
        &mut self,
        change: &Change,
        expanded: &ExpandedChange,
        mut check_other: impl FnMut(&OpId, &Op) -> Result<(), BadChange>,
    ) -> Result<(), BadChange> {
        // A change can list an actor that none of its operations names, so this is checked apart.
        let is_known = |actor| self.actors.contains_key(actor);
        if !change.other_actor_ids().iter().all(is_known) {
            return Err(BadChange::Gap);
        }
        let reached = self.actors.entry(expanded.actor_id.clone()).or_default();
        let (last_change, next_operation) = std::mem::replace(reached, end_of(expanded));
        if expanded.seq != last_change + 1 || expanded.start_op.get() < next_operation {
            return Err(BadChange::Contradiction);
        }
        for (id, operation) in operations(expanded) {
            if !matches!(&operation.obj, ObjectId::Id(object) if *object == self.text) {
                check_other(&id, operation)?;
            } else if self.target_of(operation)?.0 >= id.0 {
                return Err(BadChange::Contradiction);
            } else if operation.insert {
                self.typed.insert(id);
            }
        }
        Ok(())
    }

    /// The character that an operation deletes or types after, or the text itself at its start.
    fn target_of<'a>(&'a self, operation: &'a Op) -> Result<&'a OpId, BadChange> {
        let replaced = Vec::from_iter(operation.pred.iter());
        let (action, key) = (&operation.action, &operation.key);
        match (action, key, operation.insert, &replaced[..]) {
            (OpType::Put(ScalarValue::Str(_)), Key::Seq(ElementId::Head), true, []) => {
                Ok(&self.text)
            }
            (OpType::Put(ScalarValue::Str(_)), Key::Seq(ElementId::Id(after)), true, [])
                if self.typed.contains(after) =>
            {
                Ok(after)
            }
            (OpType::Delete, Key::Seq(ElementId::Id(character)), false, [same])
                if character == *same && self.typed.contains(character) =>
            {
                Ok(character)
            }
            _ => Err(malformed(
                "it neither types into the text nor deletes from it",
            )),
        }
    }

    /// Adds a trusted change to the index. Changes may come in any order, and more than once.
    pub fn record(&mut self, change: &ExpandedChange) {
        let reached = self.actors.entry(change.actor_id.clone()).or_default();
        *reached = end_of(change).max(*reached);
        let inserted = operations(change).filter(|(_, operation)| operation.insert);
        self.typed.extend(inserted.map(|(id, _)| id));
    }
}

fn end_of(change: &ExpandedChange) -> (u64, u64) {
    let next_operation = change.start_op.get() + change.operations.len() as u64;
    (change.seq, next_operation)
}

/// A change's operations, each with its id.
pub fn operations(change: &ExpandedChange) -> impl Iterator<Item = (OpId, &Op)> {
    let ids = (change.start_op.get()..).map(|number| OpId(number, change.actor_id.clone()));
    ids.zip(&change.operations)
}

/// Runs Automerge on a change that has been checked, and turns a panic into an error in case the
/// checks missed something. Work on a copy of the document, since a panic leaves it damaged.
pub fn without_panic<T>(work: impl FnOnce() -> Result<T, BadChange>) -> Result<T, BadChange> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or(Err(BadChange::Contradiction))
}
