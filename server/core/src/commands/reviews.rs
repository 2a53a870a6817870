//! Rating, commenting on and shortlisting rows.

use sightline_shared::ids::RowId;
use sightline_shared::protocol::Role;
use sightline_shared::review::Review;

use super::dealing::pass_on;
use crate::error::Result;
use crate::permissions::Requirement;
use crate::records::Record;
use crate::request::{Command, Context, Plan};
use crate::state::Workspace;

/// A change to the caller's own review document for a row. One that is stored already changes nothing.
pub struct EditReview {
    pub row: RowId,
    pub edition: u32,
    pub change: Vec<u8>,
}

impl Command for EditReview {
    type Output = ();
    const REQUIREMENT: Requirement = Requirement::Contributor;

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<()>> {
        let (row, member, reviews) = (self.row, context.permissions.joined()?, &workspace.reviews);
        workspace.require_edition(self.edition)?;
        workspace.full.table.check_row(row)?;
        let Some(edited) = reviews.document(row, member)?.with_edit(&self.change)? else {
            return Plan::append([], ());
        };
        let queues = edited
            .value()
            .conflict
            .then(|| pass_on(reviews, row, member));
        let mut records = reviews.records_for((row, member), self.change, edited)?;
        records.extend(queues.flatten().map(Record::Queues));
        Plan::append(records, ())
    }
}

/// Takes a row off the shortlist, by taking back the picks of those whom the caller sees. A
/// facilitator also takes back the picks that they see only as a total.
pub struct Strike(pub RowId);

impl Command for Strike {
    type Output = ();
    const REQUIREMENT: Requirement = Requirement::Contributor;

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<()>> {
        let (by, reviews, mut records) = (context.permissions, &workspace.reviews, Vec::new());
        let takes_all = by.role == Role::Facilitator && reviews.shows_shortlist(by);
        for (member, review) in reviews.of_row(self.0) {
            if review.picked && (takes_all || by.sees(member)) {
                let unpicked = Review {
                    picked: false,
                    ..review.clone()
                };
                records.extend(reviews.write(self.0, member, &unpicked)?);
            }
        }
        Plan::append(records, ())
    }
}
