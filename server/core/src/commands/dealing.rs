//! Dealing rows into members' queues.

use std::collections::{BTreeSet, HashMap};

use sightline_analysis::dealing::{self, Card};
use sightline_shared::awareness::Interaction;
use sightline_shared::bins::Bins;
use sightline_shared::event::Touch;
use sightline_shared::ids::{MemberId, RowId};
use sightline_shared::protocol::Role;
use sightline_shared::view;

use crate::error::{Error, Result};
use crate::permissions::Requirement;
use crate::records::{Queues, Record};
use crate::request::{Command, Context, Plan};
use crate::state::{Reviews, Workspace};

const MOST_DEALT_ROWS: usize = 20_000;

/// Replaces every queue, so that each row of the pool ends up with `readers`, counting those that it has.
pub struct Deal {
    pub readers: usize,
    pub among: Vec<MemberId>,
    /// The column whose groups are spread evenly over the queues.
    pub spread_by: Option<String>,
    /// Whether someone who has only looked at a row does not count as its reader.
    pub only_ratings_count: bool,
}

impl Command for Deal {
    type Output = ();
    const REQUIREMENT: Requirement = Requirement::FacilitatorWhileOpen("deal out the rows");

    fn plan(self, workspace: &Workspace, _: Context) -> Result<Plan<()>> {
        let mut among = Vec::from_iter(BTreeSet::from_iter(self.among));
        among.retain(|&id| {
            workspace
                .permissions_of(id)
                .is_ok_and(|of| of.role != Role::Observer)
        });
        if !(1..=among.len()).contains(&self.readers) {
            return Err(Error::Invalid(format!(
                "each row can get from one reader to as many as take part, which is {}",
                among.len()
            )));
        }
        let table = &workspace.full.table;
        let pool = view::passing(&workspace.full.settings.pool).rows(table)?;
        if pool.count() > MOST_DEALT_ROWS {
            return Err(Error::Invalid(format!(
                "at most {MOST_DEALT_ROWS} rows can be dealt. Narrow the pool first"
            )));
        }
        let column = self.spread_by.map(|name| table.named(&name)).transpose()?;
        let groups = column.map(|column| (column, Bins::for_card(column)));
        let mut looked: HashMap<RowId, BTreeSet<MemberId>> = HashMap::new();
        for Interaction(member, touch) in workspace.full.tally.log() {
            if let (Touch::Look(row), false) = (touch, self.only_ratings_count) {
                looked.entry(*row).or_default().insert(*member);
            }
        }
        let card = |row: RowId| {
            let (mut barred, mut conflicts) = (looked.remove(&row).unwrap_or_default(), 0);
            for (member, review) in workspace.reviews.of_row(row) {
                barred.extend((review.rating.is_some() || review.conflict).then_some(member));
                conflicts += usize::from(review.conflict);
            }
            let group = groups
                .as_ref()
                .and_then(|(column, bins)| bins.of_row(column, row));
            Card {
                row,
                group: group.unwrap_or(usize::MAX),
                readers_wanted: self.readers.saturating_sub(barred.len() - conflicts),
                barred: Vec::from_iter(barred),
            }
        };
        let seed = workspace.record.summary.id.0;
        let queues = dealing::deal(pool.iter().map(card).collect(), &among, seed);
        Plan::append([Record::Queues(queues)], ())
    }
}

/// Returns the queues after a row has passed from a member with a conflict of interest to whoever
/// has least to read, or `None` if the row was not in that member's queue.
pub(super) fn pass_on(reviews: &Reviews, row: RowId, from: MemberId) -> Option<Queues> {
    let position = reviews
        .queues()
        .get(&from)?
        .iter()
        .position(|&of| of == row)?;
    let mut queues = reviews.queues().clone();
    let free = queues.iter_mut().filter(|(member, queue)| {
        !queue.contains(&row) && reviews.of_row(row).all(|(by, _)| by != **member)
    });
    if let Some((_, shortest)) = free.min_by_key(|(_, queue)| queue.len()) {
        shortest.push(row);
    }
    queues.get_mut(&from)?.remove(position);
    Some(queues)
}
