//! The two logs that a page is sent from their start, in stretches: interactions, and the graph's entries.

use sightline_shared::awareness::{ANONYMOUS, Interaction};
use sightline_shared::event::Touch;
use sightline_shared::predicate::Predicate;
use sightline_shared::privacy::Others;
use sightline_shared::provenance::{Change, Deed, Entry};

use super::Permissions;
use super::side::Side;

const STRETCH_BYTES: usize = 1024 * 1024;

/// How far one socket has got in each.
#[derive(Default)]
pub struct Feed {
    interactions: usize,
    entries: usize,
    has_totals: bool,
    /// Where in the log each interaction that was sent stands, if some are being left out.
    sent_at: Vec<usize>,
}

impl Feed {
    pub fn is_behind(&self, side: &Side) -> bool {
        self.interactions < side.tally.log().len() || self.entries < side.lineage.entries.len()
    }

    /// Whenever `has_totals` is given, both logs start again. With totals alone, other people's
    /// looks go without their names, and their brushes not at all.
    pub fn next(
        &mut self,
        side: &Side,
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
        while let Some(Interaction(member, touch)) = side
            .tally
            .log()
            .get(self.interactions)
            .filter(|_| bytes < STRETCH_BYTES)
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
        while let Some(entry) = side
            .lineage
            .entries
            .get(self.entries)
            .filter(|_| bytes < STRETCH_BYTES)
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
