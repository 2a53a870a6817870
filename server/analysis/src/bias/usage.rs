//! Which attributes people put on charts and in filters, from their successive views.

use std::collections::{BTreeMap, BTreeSet};

use sightline_shared::ids::{ColumnId, MemberId};
use sightline_shared::table::Table;
use sightline_shared::view::{Filter, View};

#[derive(Default)]
pub struct Usage {
    members: BTreeMap<MemberId, MemberUsage>,
    /// Columns that have shared a chart, the lower first. A charted column is paired with itself.
    charted: BTreeSet<(ColumnId, ColumnId)>,
}

#[derive(Default)]
struct MemberUsage {
    view: View,
    uses: BTreeMap<ColumnId, u32>,
}

impl Usage {
    pub fn record(&mut self, table: &Table, member: MemberId, view: &View) {
        let usage = self.members.entry(member).or_default();
        // Charts are not matched by position, which shifts when one of them is closed.
        let mut earlier = encodings(&usage.view);
        let mut used = Vec::new();
        for encoding in encodings(view) {
            match earlier.iter().position(|old| *old == encoding) {
                Some(at) => _ = earlier.swap_remove(at),
                None => used.push(encoding.1),
            }
        }
        let changed = |filter: &&Filter| !usage.view.filters.contains(filter);
        used.extend(
            view.filters
                .iter()
                .filter(changed)
                .filter_map(Filter::column),
        );
        for column in used.into_iter().filter_map(|name| table.find(name).ok()) {
            let uses = usage.uses.entry(column).or_default();
            *uses = uses.saturating_add(1);
        }
        usage.view = view.clone();

        for chart in view.charts() {
            let columns: Vec<_> = chart
                .columns()
                .filter_map(|name| table.find(name).ok())
                .collect();
            for &first in &columns {
                let later = columns.iter().filter(|&&second| first <= second);
                self.charted.extend(later.map(|&second| (first, second)));
            }
        }
    }

    pub fn members(&self) -> impl Iterator<Item = MemberId> {
        self.members.keys().copied()
    }

    /// Returns how often the member has used each of the table's columns.
    pub fn uses(&self, table: &Table, member: MemberId) -> Vec<u32> {
        let mut uses = vec![0; table.id_count()];
        if let Some(usage) = self.members.get(&member) {
            usage
                .uses
                .iter()
                .for_each(|(column, &count)| uses[column.index()] = count);
        }
        uses
    }

    /// Whether anybody has put both columns on one chart. `first` must not come after `second`.
    pub fn charted(&self, first: ColumnId, second: ColumnId) -> bool {
        self.charted.contains(&(first, second))
    }
}

/// Returns each channel in use (0 to 3 for x, y, colour and size) with its column's name.
fn encodings(view: &View) -> Vec<(usize, &str)> {
    let channels = view.charts().flat_map(|chart| {
        [&chart.x, &chart.y, &chart.color, &chart.size]
            .into_iter()
            .enumerate()
    });
    channels
        .filter_map(|(channel, column)| Some((channel, column.as_deref()?)))
        .collect()
}
