//! Automerge cannot take a change back. So after a refusal, a browser builds its replica again from
//! every change but the refused one and those that build on it.

use std::collections::HashSet;

use automerge::{Automerge, Change, ChangeHash};

pub struct RefusedChanges(HashSet<ChangeHash>);

impl RefusedChanges {
    pub fn new(change: &[u8]) -> Self {
        Self(Change::try_from(change).iter().map(Change::hash).collect())
    }

    /// Adds a change if it builds on one of these, and tells whether it does. Call it with the
    /// changes in the order in which they were made.
    pub fn add_if_dependent(&mut self, change: &[u8]) -> bool {
        let is_dependent = |change: &Change| change.deps().iter().any(|hash| self.0.contains(hash));
        let dependent = Change::try_from(change).ok().filter(is_dependent);
        dependent.is_some_and(|change| self.0.insert(change.hash()))
    }

    /// Returns the rest of a document's changes, oldest first.
    pub(super) fn others_in(&self, document: &Automerge) -> Vec<Vec<u8>> {
        let changes = document.get_changes(&[]).into_iter();
        changes
            .filter(|change| !self.0.contains(&change.hash()))
            .map(|change| change.raw_bytes().to_vec())
            .collect()
    }
}
