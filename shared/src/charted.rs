//! Which questions have been asked of the table: the attributes, pairs and subgroups that have been charted.

use serde::{Deserialize, Serialize};

use crate::ids::{ColumnId, MemberId};
use crate::table::Table;
use crate::view::{Filter, View};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Topic {
    /// In ascending order: one attribute, two on one chart, or a chart's two axes and a third that splits or filters them.
    Columns(Vec<ColumnId>),
    /// A filter on one column, in words.
    Subgroup(String),
}

impl Topic {
    pub fn of(columns: impl IntoIterator<Item = ColumnId>) -> Self {
        let mut columns = Vec::from_iter(columns);
        columns.sort_unstable();
        columns.dedup();
        Self::Columns(columns)
    }

    /// Lists what a view is about.
    pub fn all_in(view: &View, table: &Table) -> Vec<Self> {
        let attribute = |name: &str| {
            table
                .find(name)
                .ok()
                .filter(|&id| table.column(id).kind().is_attribute())
        };
        let filters = view
            .filters
            .iter()
            .filter(|filter| filter.column().is_some() && !filter.is_open(table));
        let mut topics = Vec::from_iter(
            filters
                .clone()
                .map(|filter| Self::Subgroup(filter.describe(table))),
        );
        // Sorting the table of rows by a column is not charting it.
        for chart in view.charts().filter(|chart| chart.sorted_by.is_none()) {
            let columns = Vec::from_iter(chart.columns().filter_map(attribute));
            topics.extend(
                columns.iter().flat_map(|&first| {
                    columns.iter().map(move |&second| Self::of([first, second]))
                }),
            );
            if let [first, second, ref others @ ..] = columns[..] {
                let filtered = filters
                    .clone()
                    .filter_map(Filter::column)
                    .filter_map(attribute);
                topics.extend(
                    others
                        .iter()
                        .copied()
                        .chain(filtered)
                        .map(|third| Self::of([first, second, third])),
                );
            }
        }
        topics.sort_unstable();
        topics.dedup();
        topics
    }
}

/// Who has had a topic on screen, and for how long while they were active.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct TimeSpent {
    /// This is `None` if the reader has not charted it.
    pub own_seconds: Option<u32>,
    pub others: u32,
    pub others_seconds: u32,
    /// The few of those others who spent longest on it, if the reader sees individuals.
    pub named: Vec<MemberId>,
}

impl TimeSpent {
    pub fn seconds(&self) -> u32 {
        self.own_seconds
            .unwrap_or(0)
            .saturating_add(self.others_seconds)
    }
}

/// All that one reader may know of what has been charted, in the order of the topics.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Charted {
    pub topics: Vec<(Topic, TimeSpent)>,
    /// Whether the others' charts are in it.
    pub has_others: bool,
}

impl Charted {
    pub fn get(&self, columns: impl IntoIterator<Item = ColumnId>) -> Option<&TimeSpent> {
        let topic = Topic::of(columns);
        let at = self
            .topics
            .binary_search_by(|(other, _)| other.cmp(&topic))
            .ok()?;
        Some(&self.topics[at].1)
    }

    pub fn count(&self, keep: impl Fn(&TimeSpent) -> bool) -> ChartCount {
        ChartCount::of(
            self.topics
                .iter()
                .filter(|(_, spent)| keep(spent))
                .map(|(topic, _)| topic),
        )
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ChartCount {
    pub attributes: usize,
    pub pairs: usize,
    pub subgroups: usize,
}

impl ChartCount {
    pub fn of<'a>(topics: impl IntoIterator<Item = &'a Topic>) -> Self {
        let mut count = Self::default();
        for topic in topics {
            match topic {
                Topic::Columns(columns) if columns.len() == 1 => count.attributes += 1,
                Topic::Columns(columns) => count.pairs += usize::from(columns.len() == 2),
                Topic::Subgroup(_) => count.subgroups += 1,
            }
        }
        count
    }

    /// Says how much of a table this is, as in `3 of 7 attributes and 2 of 21 pairs`.
    pub fn describe(self, table: &Table) -> String {
        use crate::figures::{count, counted};
        let all = table.attributes().count();
        let pairs = counted(all * all.saturating_sub(1) / 2, "pair");
        format!(
            "{} of {} and {} of {pairs}",
            count(self.attributes),
            counted(all, "attribute"),
            count(self.pairs)
        )
    }
}
