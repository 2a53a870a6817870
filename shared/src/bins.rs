//! A column cut into a few bars that people can read.

use std::ops::RangeInclusive;

use crate::figures;
use crate::ids::RowId;
use crate::predicate::Predicate;
use crate::table::{Categories, Column, DAY_MS, Kind, Values};
use crate::ticks::Ticks;

/// About how many bars a Balance card has. Server and browser must agree on it.
pub const CARD_BINS: usize = 12;
/// How many categories get a band of their own on a chart's axis. Attention maps depend on it.
pub const AXIS_BANDS: usize = 60;
const OTHER: &str = "Other";
/// A bin of whole numbers up to this wide is labelled with its last value, as in `20–29`. A wider
/// one is labelled with its round upper edge.
const WIDEST_EXACT_LABEL: f64 = 100.0;

#[derive(Clone, Debug, PartialEq)]
pub enum Bins {
    /// A bin for each of the commonest categories, in the column's order, and one for the rest.
    Categories {
        kept: Vec<u16>,
        bin_of_code: Vec<u16>,
    },
    /// Intervals closed on the left, between neighbouring ticks.
    Intervals { ticks: Ticks, whole_numbers: bool },
    /// A text column, or one without any value.
    None,
}

impl Bins {
    pub fn for_card(column: &Column) -> Self {
        Self::new(column, CARD_BINS)
    }

    /// Makes at most `most` bins for categories. For numbers and dates, rounding the edges may add
    /// two more.
    pub fn new(column: &Column, most: usize) -> Self {
        if let Some(categories) = column.categories() {
            return Self::of_categories(categories, most.max(2));
        }
        let (Some(values), Some(extent)) = (column.numbers(), column.extent()) else {
            return Self::None;
        };
        let grain = if column.kind() == Kind::Date {
            DAY_MS
        } else {
            1.0
        };
        let whole = values
            .iter()
            .all(|value| value.is_nan() || (value / grain).fract() == 0.0);
        let ticks = Ticks::covering(column.kind(), extent, most, if whole { grain } else { 0.0 });
        Self::Intervals {
            ticks,
            whole_numbers: whole && column.kind() == Kind::Number,
        }
    }

    fn of_categories(categories: &Categories, most: usize) -> Self {
        let labels = categories.labels.len();
        let mut kept: Vec<u16> = (0..labels as u16).collect();
        if labels > most {
            let counts = categories.counts();
            kept.sort_by_key(|&code| std::cmp::Reverse(counts[usize::from(code)]));
            kept.truncate(most - 1);
            kept.sort_unstable();
        }
        let mut bin_of_code = vec![kept.len() as u16; labels];
        for (bin, &code) in kept.iter().enumerate() {
            bin_of_code[usize::from(code)] = bin as u16;
        }
        Self::Categories { kept, bin_of_code }
    }

    pub fn count(&self) -> usize {
        match self {
            Self::Categories { kept, bin_of_code } => {
                kept.len() + usize::from(kept.len() < bin_of_code.len())
            }
            Self::Intervals { ticks, .. } => ticks.values.len() - 1,
            Self::None => 0,
        }
    }

    /// Returns the `count() + 1` edges of the intervals. The list is empty for categories.
    pub fn edges(&self) -> &[f64] {
        match self {
            Self::Intervals { ticks, .. } => &ticks.values,
            _ => &[],
        }
    }

    /// The bin that a row of `column` falls in, unless its cell is missing.
    pub fn of_row(&self, column: &Column, row: RowId) -> Option<usize> {
        match (self, column.values()) {
            (Self::Categories { bin_of_code, .. }, Values::Category(categories)) => {
                let code = usize::from(categories.codes[row.index()]);
                bin_of_code.get(code).map(|&bin| usize::from(bin))
            }
            (
                Self::Intervals { ticks, .. },
                Values::Number(values) | Values::Date(values) | Values::Duration(values),
            ) => {
                let value = values[row.index()];
                let after = ticks.values.partition_point(|&edge| edge <= value);
                after.checked_sub(1).map(|bin| bin.min(self.count() - 1))
            }
            _ => None,
        }
    }

    /// How many of `rows` fall in each bin.
    pub fn tally(&self, column: &Column, rows: impl Iterator<Item = RowId>) -> Vec<u32> {
        let mut counts = vec![0; self.count()];
        rows.filter_map(|row| self.of_row(column, row))
            .for_each(|bin| counts[bin] += 1);
        counts
    }

    /// The categories in a bin: one, or all the rare ones.
    pub fn categories<'a>(&self, column: &'a Column, bin: usize) -> Vec<&'a str> {
        let (Self::Categories { bin_of_code, .. }, Some(categories)) = (self, column.categories())
        else {
            return Vec::new();
        };
        let binned = categories.labels.iter().zip(bin_of_code);
        binned
            .filter(|(_, of)| usize::from(**of) == bin)
            .map(|(label, _)| label.as_str())
            .collect()
    }

    /// Returns a bin's label, such as `Drama`, `Other`, `20–29` or `Mar 2024`.
    pub fn label(&self, column: &Column, bin: usize) -> String {
        match self {
            Self::Categories { kept, .. } => match (kept.get(bin), column.categories()) {
                (Some(&code), Some(categories)) => categories.labels[usize::from(code)].clone(),
                _ => OTHER.to_owned(),
            },
            Self::Intervals {
                ticks,
                whole_numbers,
            } => {
                let (from, to) = (ticks.values[bin], ticks.values[bin + 1]);
                let label = |value| ticks.label(Some(column), value);
                if ticks.are_calendar_units() || (*whole_numbers && to - from == 1.0) {
                    label(from)
                } else if *whole_numbers && to - from <= WIDEST_EXACT_LABEL {
                    format!("{}–{}", column.show(from), column.show(to - 1.0))
                } else if column.kind() == Kind::Date && to - from > DAY_MS {
                    format!("{} – {}", figures::day(from), figures::day(to - DAY_MS))
                } else {
                    format!("{}–{}", label(from), label(to))
                }
            }
            Self::None => String::new(),
        }
    }

    /// The rows of neighbouring bins, as a predicate.
    pub fn predicate(&self, column: &Column, bins: RangeInclusive<usize>) -> Predicate {
        let name = column.name.clone();
        match self {
            Self::Intervals { ticks, .. } => Predicate::Range {
                column: name,
                min: Some(ticks.values[*bins.start()]),
                max: None,
                below: Some(ticks.values[bins.end() + 1]),
            },
            _ => {
                let labels = bins.flat_map(|bin| self.categories(column, bin));
                Predicate::OneOf {
                    column: name,
                    values: labels.map(str::to_owned).collect(),
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::table::Table;

    fn labels_and_counts(column: Column, most: usize) -> Vec<(String, usize)> {
        let table = Table::new(vec![column], None).unwrap();
        let column = &table.columns()[0];
        let bins = Bins::new(column, most);
        let counts = bins.tally(column, (0..table.rows()).map(RowId::at));
        let described = counts.iter().enumerate().map(|(bin, &count)| {
            let matched = bins.predicate(column, bin..=bin).rows(&table).unwrap();
            assert_eq!(
                matched.count(),
                count as usize,
                "the predicate of bin {bin} disagrees"
            );
            (bins.label(column, bin), count as usize)
        });
        described.collect()
    }

    #[test]
    fn rare_categories_share_one_bin() {
        let column = Column::of_labels("c", &["b", "a", "b", "c", "d", "d", ""]);
        assert_eq!(
            labels_and_counts(column, 3),
            [("b".into(), 2), ("d".into(), 2), ("Other".into(), 2)]
        );
    }

    #[test]
    fn whole_numbers_get_whole_bins() {
        let ages = Column::new(
            "Age",
            Values::Number(vec![21.0, 29.0, 30.0, f64::NAN, 40.0]),
        );
        assert_eq!(
            labels_and_counts(ages, 2),
            [
                ("20–29".into(), 2),
                ("30–39".into(), 1),
                ("40–49".into(), 1)
            ]
        );
        let scores = Column::new("Score", Values::Number(vec![41.0, 60.0, 79.0]));
        assert_eq!(
            labels_and_counts(scores, 2),
            [("40–59".into(), 1), ("60–79".into(), 2)]
        );
        let constant = Column::new("n", Values::Number(vec![7.0, 7.0]));
        assert_eq!(labels_and_counts(constant, 12), [("7".into(), 2)]);
    }

    #[test]
    fn an_empty_column_has_no_bins() {
        assert_eq!(
            labels_and_counts(Column::new("n", Values::Number(vec![f64::NAN])), 12),
            []
        );
        assert_eq!(labels_and_counts(Column::of_labels("c", &[""]), 12), []);
    }
}
