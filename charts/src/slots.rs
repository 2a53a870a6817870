//! The groups into which a chart divides a column: its bars, bands, colours or panes.

use std::cmp::Reverse;
use std::ops::RangeInclusive;

use foldhash::HashMap;
use sightline_shared::bins::{self, Bins};
use sightline_shared::figures::{self, MONTHS};
use sightline_shared::ids::RowId;
use sightline_shared::predicate::Predicate;
use sightline_shared::row_set::RowSet;
use sightline_shared::table::{Column, Kind, Values, extent};
use sightline_shared::ticks::Ticks;
use sightline_shared::view::{Blanks, ChartOptions, DateUnit, Filter};

use crate::Span;

/// Renard's series R10, R5 and R2, whose steps are nearly equal on a log scale.
const LOG_EDGES: [&[f64]; 3] = [
    &[1.0, 1.25, 1.6, 2.0, 2.5, 3.15, 4.0, 5.0, 6.3, 8.0],
    &[1.0, 1.6, 2.5, 4.0, 6.3],
    &[1.0, 3.15],
];
const HIDDEN: u32 = u32::MAX;

/// How a column's cells fall into bins.
enum Cut<'a> {
    /// A bin for each category or option.
    Labels,
    /// A bin for each distinct text. A row that was not looked at is in none.
    Names {
        names: Vec<&'a str>,
        bin_of_row: Vec<u32>,
    },
    MonthsOfYear,
    Scale(Bins),
}

/// Some of a column's bins, in the order in which they are shown. The others may share a last slot.
pub struct Slots<'a> {
    pub column: &'a Column,
    cut: Cut<'a>,
    shown: Vec<usize>,
    slot_of_bin: Vec<u32>,
    /// How many bins share the last slot, if any do.
    rest: usize,
}

/// How many slots a scale is cut into.
#[derive(Clone, Copy)]
pub struct Limits {
    /// Each distinct value gets a slot if there are no more than this.
    pub exact: usize,
    /// About how many intervals are made otherwise.
    pub usual: usize,
    /// A chosen width or date unit is followed up to this many.
    pub most: usize,
}

impl<'a> Slots<'a> {
    fn new(column: &'a Column, cut: Cut<'a>) -> Self {
        let count = match &cut {
            Cut::Labels => column.labels().len(),
            Cut::Names { names, .. } => names.len(),
            Cut::MonthsOfYear => MONTHS.len(),
            Cut::Scale(bins) => bins.count(),
        };
        Self {
            column,
            cut,
            shown: (0..count).collect(),
            slot_of_bin: (0..count as u32).collect(),
            rest: 0,
        }
    }

    /// Makes a slot for each category or option that the filters allow, or for each text that some of the rows have.
    pub fn of_labels(column: &'a Column, rows: &RowSet, filters: &[Filter]) -> Self {
        if let Values::Text(texts) = column.values() {
            let (mut names, mut known, mut bin_of_row) =
                (Vec::new(), HashMap::default(), vec![HIDDEN; texts.len()]);
            for row in rows.iter().filter(|&row| !column.is_missing(row)) {
                let name = texts.get(row.index());
                bin_of_row[row.index()] = *known.entry(name).or_insert_with(|| {
                    names.push(name);
                    names.len() as u32 - 1
                });
            }
            return Self::new(column, Cut::Names { names, bin_of_row });
        }
        let allowed = filters.iter().find_map(|filter| match filter {
            Filter::Categories {
                column: name,
                values,
                blanks,
            } if *name == column.name && *blanks != Blanks::Only => {
                Some(foldhash::HashSet::from_iter(values))
            }
            _ => None,
        });
        // Rows that pass a filter on their choices still have other options.
        let allowed = allowed.filter(|_| column.choices().is_none());
        let is_allowed = |&bin: &usize| {
            allowed
                .as_ref()
                .is_none_or(|allowed| allowed.contains(&column.labels()[bin]))
        };
        Self::new(column, Cut::Labels)
            .showing((0..column.labels().len()).filter(is_allowed).collect())
    }

    /// Cuts the range that some rows have on a scale.
    pub fn of_scale(
        column: &'a Column,
        rows: &RowSet,
        options: &ChartOptions,
        limits: Limits,
    ) -> Self {
        let (cells, is_date) = (
            column.numbers().unwrap_or_default(),
            column.kind() == Kind::Date,
        );
        let values = || rows.iter().map(|row| cells[row.index()]);
        let unit = options.unit.filter(|_| is_date);
        let Some(range) = extent(values()) else {
            return Self::new(column, Cut::Scale(Bins::None));
        };
        if unit == Some(DateUnit::MonthOfYear) {
            return Self::new(column, Cut::MonthsOfYear);
        }
        let chosen = match (unit, options.bin_width) {
            (Some(unit), _) => Ticks::of_unit(range, unit, limits.most),
            (_, Some(width)) if !is_date && !options.log_x => {
                Ticks::of_width(range, width, limits.most)
            }
            _ => None,
        };
        let exact = if unit == Some(DateUnit::Exact) {
            limits.most
        } else {
            limits.exact
        };
        let bins = match chosen {
            Some(ticks) => Bins::between(column, ticks, range.1),
            None => Bins::of_values(values(), exact).unwrap_or_else(|| {
                let ticks = match options.log_x {
                    true => Ticks::logarithmic(range, limits.usual, &LOG_EDGES),
                    false => {
                        Ticks::covering(column.kind(), range, limits.usual, bins::grain(column))
                    }
                };
                Bins::between(column, ticks, range.1)
            }),
        };
        Self::new(column, Cut::Scale(bins))
    }

    /// Makes at most about `most` slots of any attribute. Dates go by year if they span several.
    pub fn few(column: &'a Column, rows: &RowSet, filters: &[Filter], most: usize) -> Self {
        let Some(cells) = column.numbers() else {
            return Self::of_labels(column, rows, filters).commonest(rows, most);
        };
        let years = extent(rows.iter().map(|row| cells[row.index()]))
            .filter(|_| column.kind() == Kind::Date);
        let spans_years = years
            .is_some_and(|(low, high)| figures::moment(low).year() != figures::moment(high).year());
        let options = ChartOptions {
            unit: spans_years.then_some(DateUnit::Year),
            ..ChartOptions::default()
        };
        // Rounding the edges may add two more.
        let limits = Limits {
            exact: most,
            usual: (most - 2).min(12),
            most: most - 2,
        };
        Self::of_scale(column, rows, &options, limits)
    }

    /// If there are more than `most` slots, keeps those that most of the rows have, and puts the rest in one.
    pub fn commonest(self, rows: &RowSet, most: usize) -> Self {
        if self.count() <= most {
            return self;
        }
        let counts = self.tally(rows);
        let mut kept = Vec::from_iter((0..counts.len()).filter(|&slot| counts[slot] > 0));
        if kept.len() <= most {
            return self.showing(kept);
        }
        kept.sort_by_key(|&slot| Reverse(counts[slot]));
        let others = Vec::from_iter(kept.drain(most - 1..).map(|slot| self.shown[slot]));
        kept.sort_unstable();
        let mut slots = self.showing(kept);
        others
            .iter()
            .for_each(|&bin| slots.slot_of_bin[bin] = most as u32 - 1);
        Self {
            rest: others.len(),
            ..slots
        }
    }

    /// Keeps only these slots, in this order.
    pub fn showing(mut self, slots: Vec<usize>) -> Self {
        self.shown = slots.into_iter().map(|slot| self.shown[slot]).collect();
        self.slot_of_bin.fill(HIDDEN);
        (0..)
            .zip(&self.shown)
            .for_each(|(slot, &bin)| self.slot_of_bin[bin] = slot);
        self
    }

    /// Drops the slots that none of the rows has.
    pub fn occupied(self, rows: &RowSet) -> Self {
        let counts = self.tally(rows);
        match self.rest {
            0 => self.showing((0..counts.len()).filter(|&slot| counts[slot] > 0).collect()),
            _ => self,
        }
    }

    pub fn count(&self) -> usize {
        self.shown.len() + usize::from(self.rest > 0)
    }

    pub fn tally(&self, rows: &RowSet) -> Vec<usize> {
        let mut counts = vec![0; self.count()];
        rows.iter()
            .for_each(|row| self.each_of_row(row, |slot| counts[slot] += 1));
        counts
    }

    /// Returns a slot's category, option, name, month or interval by its position. The shared last slot has none.
    pub fn bin(&self, slot: usize) -> Option<usize> {
        self.shown.get(slot).copied()
    }

    #[inline]
    fn slot_of(&self, bin: usize) -> Option<usize> {
        self.slot_of_bin
            .get(bin)
            .filter(|&&slot| slot != HIDDEN)
            .map(|&slot| slot as usize)
    }

    /// Returns a row's slot. A row of choices can have several, which only [`Self::each_of_row`] gives.
    #[inline]
    pub fn of_row(&self, row: RowId) -> Option<usize> {
        self.slot_of(match &self.cut {
            Cut::Labels => self.column.categories()?.codes[row.index()].into(),
            Cut::Names { bin_of_row, .. } => bin_of_row[row.index()] as usize,
            Cut::MonthsOfYear => {
                let ms = Some(self.column.numbers()?[row.index()]).filter(|ms| !ms.is_nan())?;
                figures::moment(ms).month() as usize - 1
            }
            Cut::Scale(bins) => bins.of_row(self.column, row)?,
        })
    }

    #[inline]
    pub fn each_of_row(&self, row: RowId, visit: impl FnMut(usize)) {
        match self.column.choices() {
            Some(choices) => choices
                .get(row.index())
                .iter()
                .filter_map(|&code| self.slot_of(code.into()))
                .for_each(visit),
            None => self.of_row(row).into_iter().for_each(visit),
        }
    }

    pub fn label(&self, slot: usize) -> String {
        match (&self.cut, self.bin(slot)) {
            (_, None) => bins::rest_label(self.rest),
            (Cut::Labels, Some(bin)) => self.column.labels()[bin].clone(),
            (Cut::Names { names, .. }, Some(bin)) => names[bin].to_owned(),
            (Cut::MonthsOfYear, Some(bin)) => MONTHS[bin].to_owned(),
            (Cut::Scale(bins), Some(bin)) => bins.label(self.column, bin),
        }
    }

    /// Returns the bins, if the slots lie along the column's own scale.
    pub fn scale(&self) -> Option<&Bins> {
        match &self.cut {
            Cut::Scale(bins) => Some(bins),
            _ => None,
        }
    }

    pub fn span(&self, slot: usize) -> Option<Span> {
        self.scale()?.span(self.bin(slot)?)
    }

    /// Names the step by which a scale is grouped, unless each value has a slot of its own.
    pub fn step_name(&self) -> Option<String> {
        match &self.cut {
            Cut::MonthsOfYear => Some(DateUnit::MonthOfYear.name().to_owned()),
            Cut::Scale(Bins::Intervals { ticks, .. }) => Some(ticks.step_name(self.column)),
            _ => None,
        }
    }

    /// Returns the column's name, with the unit by which its dates are grouped.
    pub fn title(&self) -> String {
        match self
            .step_name()
            .filter(|_| self.column.kind() == Kind::Date)
        {
            Some(step) => format!("{} ({step})", self.column.name),
            None => self.column.name.clone(),
        }
    }

    /// Picks the rows of neighbouring slots from among those that the slots were made for.
    pub fn predicate(&self, slots: RangeInclusive<usize>) -> Predicate {
        let column = self.column.name.clone();
        if self.bin(*slots.end()).is_none() {
            let before = slots
                .start()
                .checked_sub(1)
                .map(|last| self.predicate(0..=last));
            return Predicate::Not(Box::new(Predicate::Any(
                before
                    .into_iter()
                    .chain([Predicate::Missing(column)])
                    .collect(),
            )));
        }
        let chosen = &self.shown[slots.clone()];
        match &self.cut {
            Cut::Labels => Predicate::OneOf {
                column,
                values: chosen
                    .iter()
                    .map(|&bin| self.column.labels()[bin].clone())
                    .collect(),
            },
            // A list keeps people's names out of the recorded events.
            Cut::Names { bin_of_row, .. } => {
                Predicate::listing(&RowSet::matching(bin_of_row, |&bin| {
                    self.slot_of(bin as usize)
                        .is_some_and(|slot| slots.contains(&slot))
                }))
            }
            Cut::MonthsOfYear => Predicate::Months {
                column,
                months: chosen.iter().map(|&bin| bin as u8 + 1).collect(),
            },
            Cut::Scale(bins) => {
                let runs = chosen.chunk_by(|a, b| a + 1 == *b);
                let mut parts = Vec::from_iter(
                    runs.map(|run| bins.predicate(self.column, run[0]..=run[run.len() - 1])),
                );
                if parts.len() == 1 {
                    parts.remove(0)
                } else {
                    Predicate::Any(parts)
                }
            }
        }
    }
}
