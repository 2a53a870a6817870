//! The things that a member can point at, and that the details panel can show.

use sightline_charts::Shared;
use sightline_charts::plot::Group;
use sightline_shared::ids::RowId;

#[derive(Clone, Debug, PartialEq)]
pub enum Subject {
    Row(RowId),
    Group(Shared<Group>),
    Selection,
}
