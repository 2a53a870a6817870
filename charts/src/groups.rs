//! Rows gathered into the groups that bars, points, cells and boxes stand for.

use std::ops::RangeInclusive;

use sightline_shared::ids::RowId;
use sightline_shared::predicate::Predicate;
use sightline_shared::row_set::RowSet;

use crate::slots::Slots;
use crate::statistics::BoxPlot;
use crate::{Shared, Span};

/// A group's slot in each of a grouping's columns, or 0 where the grouping has none. A colour past
/// the last slot stands for a missing value.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Key {
    pub pane: usize,
    pub y: usize,
    pub x: usize,
    pub color: usize,
}

impl Key {
    /// Packs the slots above a row's number, so that one sort gathers the rows.
    fn packed(self, row: RowId) -> u64 {
        (self.pane as u64) << 59
            | (self.y as u64) << 52
            | (self.x as u64) << 30
            | (self.color as u64) << 24
            | u64::from(row.0)
    }

    fn unpacked(packed: u64) -> (Self, RowId) {
        let bits = |from: u32, to: u32| (packed >> from & ((1 << (to - from)) - 1)) as usize;
        (
            Self {
                pane: bits(59, 64),
                y: bits(52, 59),
                x: bits(30, 52),
                color: bits(24, 30),
            },
            RowId::at(bits(0, 24)),
        )
    }
}

/// The mark of a group of rows.
#[derive(Default)]
pub struct Aggregated {
    pub key: Key,
    pub rows: Vec<RowId>,
    /// The aggregate, or a box's median.
    pub value: f64,
    pub shade: usize,
    /// The mark's sides in the axes' units. A line's point has no width or height, and a box's reach to its whiskers.
    pub x: Span,
    pub y: Span,
    pub box_plot: Option<BoxPlot>,
}

/// The columns by which a chart groups its rows.
#[derive(Default)]
pub struct Grouping<'a> {
    pub pane: Option<Shared<Slots<'a>>>,
    pub y: Option<Shared<Slots<'a>>>,
    pub x: Option<Shared<Slots<'a>>>,
    pub color: Option<Shared<Slots<'a>>>,
    /// What a row needs in order to be in any group, such as a value to aggregate.
    pub conditions: Vec<Predicate>,
}

impl<'a> Grouping<'a> {
    #[inline]
    pub fn pane_of(&self, row: RowId) -> Option<usize> {
        self.pane
            .as_ref()
            .map_or(Some(0), |panes| panes.of_row(row))
    }

    /// Calls `visit` with each group that has rows, in the order of their keys.
    pub fn gather(&self, rows: &RowSet, mut visit: impl FnMut(Key, &[RowId])) {
        let mut packed = Vec::with_capacity(rows.count());
        for row in rows.iter() {
            let Some((pane, y)) = self
                .pane_of(row)
                .zip(self.y.as_ref().map_or(Some(0), |bands| bands.of_row(row)))
            else {
                continue;
            };
            let color = self
                .color
                .as_ref()
                .map_or(0, |colors| colors.of_row(row).unwrap_or(colors.count()));
            let mut add = |x| packed.push(Key { pane, y, x, color }.packed(row));
            match &self.x {
                Some(slots) => slots.each_of_row(row, add),
                None => add(0),
            }
        }
        packed.sort_unstable();
        let mut members = Vec::new();
        for run in packed.chunk_by(|a, b| a >> 24 == b >> 24) {
            members.clear();
            members.extend(run.iter().map(|&packed| Key::unpacked(packed).1));
            visit(Key::unpacked(run[0]).0, &members);
        }
    }

    /// Returns each column that tells the groups apart, with a key's slot in it. A column on two channels comes once.
    pub fn parts(&self, key: Key) -> Vec<(&Slots<'a>, usize)> {
        let all = [
            (&self.pane, key.pane),
            (&self.x, key.x),
            (&self.y, key.y),
            (&self.color, key.color),
        ];
        let mut parts: Vec<(&Slots, usize)> = Vec::new();
        for (slots, slot) in all
            .into_iter()
            .filter_map(|(slots, slot)| Some((slots.as_deref()?, slot)))
        {
            let repeats = |(earlier, _): &(&Slots, usize)| {
                earlier.column.name == slots.column.name
                    && earlier.count() == slots.count()
                    && earlier.step_name() == slots.step_name()
            };
            if !parts.iter().any(repeats) {
                parts.push((slots, slot));
            }
        }
        parts
    }

    /// Whether the colours divide the rows further than the other columns do.
    pub fn is_divided_by_color(&self) -> bool {
        let last = self.parts(Key::default()).pop();
        last.zip(self.color.as_deref())
            .is_some_and(|((last, _), colors)| std::ptr::eq(last, colors))
    }

    /// Names a group, as in `Team: Red, no City`.
    pub fn label(&self, key: Key) -> String {
        let mut named = None;
        let part = |(slots, slot): (&Slots<'a>, usize)| match (
            slot < slots.count(),
            named.replace(slots.column.name.as_str()),
        ) {
            (true, Some(before)) if before == slots.column.name => slots.label(slot),
            (true, _) => format!("{}: {}", slots.column.name, slots.label(slot)),
            (false, _) => format!("no {}", slots.column.name),
        };
        match Vec::from_iter(self.parts(key).into_iter().map(part)).join(", ") {
            label if label.is_empty() => "All rows".to_owned(),
            label => label,
        }
    }

    /// Names a group by its values alone, as in `Red, Oslo`.
    pub fn short_label(&self, key: Key) -> String {
        match self.values(key).join(", ") {
            label if label.is_empty() => "All rows".to_owned(),
            label => label,
        }
    }

    /// Returns a group's value in each of [`Self::parts`].
    pub fn values(&self, key: Key) -> Vec<String> {
        let value = |(slots, slot): (&Slots, usize)| {
            if slot < slots.count() {
                slots.label(slot)
            } else {
                "No value".to_owned()
            }
        };
        self.parts(key).into_iter().map(value).collect()
    }

    /// Picks from the visible rows exactly those of a group, and of its neighbours along x up to the slot `last_x`.
    pub fn predicate(&self, key: Key, last_x: usize) -> Predicate {
        let part = |slots: &Option<Shared<Slots>>, range: RangeInclusive<usize>| {
            slots
                .as_ref()
                .map(|slots| match *range.start() < slots.count() {
                    true => slots.predicate(range),
                    false => Predicate::Missing(slots.column.name.clone()),
                })
        };
        let parts = [
            part(&self.x, key.x..=last_x),
            part(&self.y, key.y..=key.y),
            part(&self.color, key.color..=key.color),
            part(&self.pane, key.pane..=key.pane),
        ];
        let mut parts = Vec::from_iter(
            parts
                .into_iter()
                .flatten()
                .chain(self.conditions.iter().cloned()),
        );
        if parts.len() == 1 {
            parts.remove(0)
        } else {
            Predicate::All(parts)
        }
    }
}
