//! The things that a member can point at, and that the details panel can show.

use sightline_shared::ids::RowId;
use sightline_shared::predicate::Predicate;

use super::shared::Shared;

/// The rows behind a bar, or behind a point of a line.
#[derive(Debug, PartialEq)]
pub struct Group {
    pub label: String,
    pub rows: Predicate,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Subject {
    Row(RowId),
    Group(Shared<Group>),
    Selection,
}
