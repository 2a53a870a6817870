//! The two lists that every page is sent from their start, a batch at a time: the interactions, and
//! the entries of the provenance graph.

use sightline_shared::awareness::{ANONYMOUS, Interaction};
use sightline_shared::event::Touch;
use sightline_shared::predicate::Predicate;
use sightline_shared::privacy::Others;
use sightline_shared::provenance::{Change, Deed, Entry};

use crate::permissions::Permissions;
use crate::state::Projection;

const BATCH_BYTES: usize = 1024 * 1024;

/// How much of each list one socket has been sent.
#[derive(Default)]
pub struct Feed {
    interactions: usize,
    entries: usize,
    has_totals: bool,
    /// The position in the whole list of each interaction that was sent, if some are being left out.
    sent_at: Vec<usize>,
}

impl Feed {
    pub fn is_behind(&self, projection: &Projection) -> bool {
        self.interactions < projection.tally.log().len()
            || self.entries < projection.lineage.entries.len()
    }

    /// Returns the next batch of each list. Whenever `has_totals` is given, both start again. Someone
    /// who sees only totals gets other people's looks without their names, and none of their brushes.
    pub fn next(
        &mut self,
        projection: &Projection,
        permissions: Permissions,
        has_totals: Option<bool>,
    ) -> (Vec<Interaction>, Vec<Entry>) {
        if let Some(has_totals) = has_totals {
            *self = Self {
                has_totals,
                ..Self::default()
            };
        }
        let leaves_out = permissions.visibility.others != Others::Individuals;
        let (mut bytes, mut interactions, mut entries) = (0, Vec::new(), Vec::new());
        while let Some(Interaction(member, touch)) = projection
            .tally
            .log()
            .get(self.interactions)
            .filter(|_| bytes < BATCH_BYTES)
        {
            let is_seen = permissions.sees(*member);
            if is_seen || (self.has_totals && matches!(touch, Touch::Look(_))) {
                bytes += 30
                    + if let Touch::Group(rows) = touch {
                        rough_bytes(rows)
                    } else {
                        0
                    };
                interactions.push(Interaction(
                    if is_seen { *member } else { ANONYMOUS },
                    touch.clone(),
                ));
                self.sent_at.extend(leaves_out.then_some(self.interactions));
            }
            self.interactions += 1;
        }
        while let Some(entry) = projection
            .lineage
            .entries
            .get(self.entries)
            .filter(|_| bytes < BATCH_BYTES)
        {
            if permissions.sees(entry.member) {
                bytes += 300
                    + if let Deed::Node {
                        change: Change::Select { rows, .. },
                        ..
                    } = &entry.deed
                    {
                        rough_bytes(rows)
                    } else {
                        0
                    };
                let interactions = if leaves_out {
                    self.sent_at.partition_point(|&at| at < entry.interactions)
                } else {
                    entry.interactions
                };
                entries.push(Entry {
                    interactions,
                    ..entry.clone()
                });
            }
            self.entries += 1;
        }
        (interactions, entries)
    }
}

fn rough_bytes(predicate: &Predicate) -> usize {
    match predicate {
        Predicate::Rows(rows) => 7 * rows.len(),
        Predicate::Packed(text) => text.len(),
        Predicate::All(parts) | Predicate::Any(parts) => parts.iter().map(rough_bytes).sum(),
        Predicate::Not(inner) => rough_bytes(inner),
        other => 100 * other.parts(),
    }
}
