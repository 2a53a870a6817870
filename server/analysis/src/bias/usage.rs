//! Which attributes, pairs and subgroups people chart, and for how long, from their successive views.

use std::collections::{BTreeMap, BTreeSet};

use sightline_shared::charted::{ChartCount, Charted, TimeSpent, Topic};
use sightline_shared::ids::{ColumnId, MemberId};
use sightline_shared::privacy::Others;
use sightline_shared::table::Table;
use sightline_shared::view::{Filter, View};

/// A longer gap between two of a member's events counts as this long, since they may have walked away.
const LONGEST_GAP_MS: i64 = 120_000;
/// Beyond this many topics, only new attributes are kept.
const MAX_TOPICS: usize = 10_000;
/// Each setting of a slider is a subgroup of its own, so a reader gets only those on which most time was spent.
const MOST_LISTED_SUBGROUPS: usize = 40;
const MOST_NAMED: usize = 3;

#[derive(Default)]
pub struct Usage {
    members: BTreeMap<MemberId, MemberUsage>,
    /// Each member's milliseconds on each topic.
    spent: BTreeMap<Topic, BTreeMap<MemberId, u64>>,
    /// Rises whenever someone opens a view.
    revision: u64,
}

#[derive(Default)]
struct MemberUsage {
    view: View,
    uses: BTreeMap<ColumnId, u32>,
    on_screen: Vec<Topic>,
    last_event_ms: Option<i64>,
    /// The time on the topics on screen that is not in `Usage::spent` yet.
    open_ms: u64,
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

        self.open(table, member, Some(view));
    }

    /// Notes the time of a member's event, by their own clock.
    pub fn pass_time(&mut self, member: MemberId, at_ms: i64) {
        let usage = self.members.entry(member).or_default();
        let gap = usage
            .last_event_ms
            .replace(at_ms)
            .map_or(0, |last| at_ms.saturating_sub(last));
        usage.open_ms += gap.clamp(0, LONGEST_GAP_MS) as u64;
    }

    /// Puts a view on a member's screen. `None` stands for one that is not their own work.
    pub fn open(&mut self, table: &Table, member: MemberId, view: Option<&View>) {
        let usage = self.members.entry(member).or_default();
        let open_ms = std::mem::take(&mut usage.open_ms);
        for topic in &usage.on_screen {
            *self
                .spent
                .entry(topic.clone())
                .or_default()
                .entry(member)
                .or_default() += open_ms;
        }
        usage.on_screen = view
            .map(|view| Topic::all_in(view, table))
            .unwrap_or_default();
        let is_attribute =
            |topic: &Topic| matches!(topic, Topic::Columns(columns) if columns.len() == 1);
        usage.on_screen.retain(|topic| {
            self.spent.len() < MAX_TOPICS || is_attribute(topic) || self.spent.contains_key(topic)
        });
        for topic in &usage.on_screen {
            self.spent
                .entry(topic.clone())
                .or_default()
                .entry(member)
                .or_default();
        }
        self.revision += 1;
    }

    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// Counts what one member has charted, or the team.
    pub fn count(&self, member: Option<MemberId>) -> ChartCount {
        let theirs = self
            .spent
            .iter()
            .filter(|(_, by)| member.is_none_or(|member| by.contains_key(&member)));
        ChartCount::of(theirs.map(|(topic, _)| topic))
    }

    /// Lists the members who have charted anything.
    pub fn charters(&self) -> BTreeSet<MemberId> {
        let members = self
            .members
            .iter()
            .filter(|(_, usage)| !usage.uses.is_empty());
        members.map(|(&id, _)| id).collect()
    }

    /// Returns what has been charted, for a reader who may see this much of others.
    pub fn charted(&self, reader: Option<MemberId>, others: Others) -> Charted {
        let describe = |(topic, by): (&Topic, &BTreeMap<MemberId, u64>)| {
            let seconds = |(&member, &ms): (&MemberId, &u64)| {
                let open = self
                    .members
                    .get(&member)
                    .filter(|usage| usage.on_screen.contains(topic));
                (
                    member,
                    ((ms + open.map_or(0, |usage| usage.open_ms)) / 1000) as u32,
                )
            };
            let (own, mut rest): (Vec<_>, Vec<_>) = by
                .iter()
                .map(seconds)
                .partition(|(member, _)| Some(*member) == reader);
            rest.retain(|_| others != Others::Nothing);
            rest.sort_by_key(|&(_, seconds)| std::cmp::Reverse(seconds));
            let spent = TimeSpent {
                own_seconds: own.first().map(|&(_, seconds)| seconds),
                others: rest.len() as u32,
                others_seconds: rest
                    .iter()
                    .fold(0, |sum, (_, seconds)| seconds.saturating_add(sum)),
                named: rest
                    .iter()
                    .take(if others == Others::Individuals {
                        MOST_NAMED
                    } else {
                        0
                    })
                    .map(|&(member, _)| member)
                    .collect(),
            };
            (own.len() + rest.len() > 0).then(|| (topic.clone(), spent))
        };
        let (mut topics, mut subgroups): (Vec<_>, Vec<_>) = self
            .spent
            .iter()
            .filter_map(describe)
            .partition(|(topic, _)| matches!(topic, Topic::Columns(_)));
        subgroups.sort_by_key(|(_, spent)| std::cmp::Reverse(spent.seconds()));
        subgroups.truncate(MOST_LISTED_SUBGROUPS);
        subgroups.sort_by(|a, b| a.0.cmp(&b.0));
        topics.extend(subgroups);
        Charted {
            topics,
            has_others: others != Others::Nothing,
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
