//! What has been typed into a note, by which an untrusted edit is checked. Automerge itself panics
//! on one that refers to what is not there.

use std::collections::{HashMap, HashSet};

use automerge::legacy::{ElementId, Key, ObjectId, OpId, OpType};
use automerge::{ActorId, ExpandedChange, ScalarValue};

use super::{BadChange, malformed};

#[derive(Clone)]
pub struct Letters {
    note: OpId,
    /// Deleted ones too.
    typed: HashSet<OpId>,
    /// The number of each writer's last change, and that of their next operation at the least.
    writers: HashMap<ActorId, (u64, u64)>,
}

impl Letters {
    /// Of a board's first change, which sets its insight, makes its note, and types into that.
    pub fn of_first(change: &ExpandedChange) -> Result<Self, BadChange> {
        let in_root = |at: usize, name: &str| {
            let operation = change.operations.get(at)?;
            let is_named = matches!(&operation.key, Key::Map(key) if *key == name);
            (is_named
                && operation.obj == ObjectId::Root
                && !operation.insert
                && operation.pred.is_empty())
            .then_some(&operation.action)
        };
        let (
            Some(OpType::Put(ScalarValue::Str(_))),
            Some(OpType::Make(automerge::ObjType::Text)),
            1,
            [],
        ) = (
            in_root(0, "insight"),
            in_root(1, "note"),
            change.start_op.get(),
            &change.deps[..],
        )
        else {
            return Err(malformed("it is no board"));
        };
        let mut letters = Self {
            note: OpId(2, change.actor_id.clone()),
            typed: HashSet::new(),
            writers: HashMap::new(),
        };
        letters.take_in(change, 2).map(|()| letters)
    }

    /// Whether these have all written here. A change may list one that none of its operations names.
    pub fn know(&self, writers: &[ActorId]) -> Result<(), BadChange> {
        writers
            .iter()
            .all(|writer| self.writers.contains_key(writer))
            .then_some(())
            .ok_or(BadChange::Gap)
    }

    /// After an error it is no longer fit for use.
    pub fn edit(&mut self, change: &ExpandedChange) -> Result<(), BadChange> {
        self.take_in(change, 0)
    }

    fn take_in(&mut self, change: &ExpandedChange, skipped: usize) -> Result<(), BadChange> {
        let (first, writer) = (change.start_op.get(), &change.actor_id);
        let (last_change, next) = self
            .writers
            .insert(
                writer.clone(),
                (change.seq, first + change.operations.len() as u64),
            )
            .unwrap_or_default();
        if change.seq != last_change + 1 || first < next {
            return Err(BadChange::Contradiction);
        }
        for (number, operation) in (first..).zip(&change.operations).skip(skipped) {
            let replaced = Vec::from_iter(operation.pred.iter());
            let referred = match (
                &operation.action,
                &operation.key,
                operation.insert,
                &replaced[..],
            ) {
                _ if !matches!(&operation.obj, ObjectId::Id(id) if *id == self.note) => {
                    return Err(malformed("it does more than edit the note"));
                }
                (OpType::Put(ScalarValue::Str(_)), Key::Seq(ElementId::Head), true, []) => {
                    &self.note
                }
                (OpType::Put(ScalarValue::Str(_)), Key::Seq(ElementId::Id(after)), true, [])
                    if self.typed.contains(after) =>
                {
                    after
                }
                (OpType::Delete, Key::Seq(ElementId::Id(letter)), false, [same])
                    if letter == *same && self.typed.contains(letter) =>
                {
                    letter
                }
                _ => {
                    return Err(malformed(
                        "it neither types into the note nor deletes from it",
                    ));
                }
            };
            if referred.0 >= number {
                return Err(BadChange::Contradiction);
            }
            self.typed
                .extend(operation.insert.then(|| OpId(number, writer.clone())));
        }
        Ok(())
    }

    /// Takes note of a change that was accepted earlier. They may come in any order, and again.
    pub fn recall(&mut self, change: &ExpandedChange) {
        let (first, writer) = (change.start_op.get(), &change.actor_id);
        let reached = self.writers.entry(writer.clone()).or_default();
        *reached = (change.seq, first + change.operations.len() as u64).max(*reached);
        let typed = (first..)
            .zip(&change.operations)
            .filter(|(_, operation)| operation.insert);
        self.typed
            .extend(typed.map(|(number, _)| OpId(number, writer.clone())));
    }
}
