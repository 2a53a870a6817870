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

/// A bin of whole numbers up to this wide is labelled with its last value, as in `20–29`. A wider
/// one is labelled with its round upper edge.
const WIDEST_EXACT_LABEL: f64 = 100.0;
/// A bin of fewer whole numbers than this would look too tall with one more in it.
const NARROWEST_CLOSED_BIN: f64 = 5.0;

#[derive(Clone, Debug, PartialEq)]
pub enum Bins {
    /// A bin for each of the commonest categories, in the column's order, and one for the rest.
    Categories {
        kept: Vec<u16>,
        bin_of_code: Vec<u16>,
    },
    /// Intervals closed on the left, between neighbouring ticks. The last also holds the `highest` value.
    Intervals {
        ticks: Ticks,
        whole_numbers: bool,
        highest: f64,
    },
    /// A bin for each of these values, in ascending order.
    Values(Vec<f64>),
    /// A text column, or one without any value.
    None,
}

/// Returns 1 for a column of whole numbers or seconds, a day for one of whole days, and otherwise 0.
pub fn grain(column: &Column) -> f64 {
    let grain = if column.kind() == Kind::Date {
        DAY_MS
    } else {
        1.0
    };
    let is_whole = |value: &f64| value.is_nan() || (value / grain).fract() == 0.0;
    if column
        .numbers()
        .is_some_and(|values| values.iter().all(is_whole))
    {
        grain
    } else {
        0.0
    }
}

/// Names the categories that share one bin. The number tells it from an answer such as "Other".
pub fn rest_label(categories: usize) -> String {
    format!("The other {}", figures::count(categories))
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
        column.extent().map_or(Self::None, |extent| {
            Self::between(
                column,
                Ticks::covering(column.kind(), extent, most, grain(column)),
                extent.1,
            )
        })
    }

    /// Makes intervals between ticks that cover values up to `highest`. A scale that ends on a
    /// tick, such as at 100, gets no bin for that value alone.
    pub fn between(column: &Column, mut ticks: Ticks, highest: f64) -> Self {
        let whole_numbers = column.kind() == Kind::Number
            && grain(column) > 0.0
            && ticks.values.iter().all(|edge| edge.fract() == 0.0);
        if let [.., from, to, _] = ticks.values[..]
            && to == highest
            && column.kind() != Kind::Date
            && (!whole_numbers || to - from >= NARROWEST_CLOSED_BIN)
        {
            ticks.values.pop();
        }
        Self::Intervals {
            ticks,
            whole_numbers,
            highest,
        }
    }

    /// Makes a bin for each distinct value, unless there are more than `most`.
    pub fn of_values(values: impl IntoIterator<Item = f64>, most: usize) -> Option<Self> {
        let mut seen = foldhash::HashSet::default();
        // Adding zero makes −0 the same as 0.
        for value in values.into_iter().filter(|value| !value.is_nan()) {
            if seen.insert((value + 0.0).to_bits()) && seen.len() > most {
                return None;
            }
        }
        let mut values = Vec::from_iter(seen.into_iter().map(f64::from_bits));
        values.sort_unstable_by(f64::total_cmp);
        Some(Self::Values(values))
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
            Self::Values(values) => values.len(),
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

    /// Returns the stretch of the scale that a bin stands for. A whole number stands for half a step on either side.
    pub fn span(&self, bin: usize) -> Option<(f64, f64)> {
        match self {
            Self::Intervals {
                ticks,
                whole_numbers,
                ..
            } => {
                let (from, to) = (ticks.values[bin], ticks.values[bin + 1]);
                let shift = if *whole_numbers && to - from < NARROWEST_CLOSED_BIN {
                    0.5
                } else {
                    0.0
                };
                Some((from - shift, to - shift))
            }
            Self::Values(values) => Some((values[bin], values[bin])),
            Self::Categories { .. } | Self::None => None,
        }
    }

    /// Returns the middle of the values that a bin can hold, such as 24.5 for `20–29`.
    pub fn centre(&self, bin: usize) -> Option<f64> {
        match self {
            Self::Intervals {
                ticks,
                whole_numbers: true,
                ..
            } => Some(ticks.values[bin].midpoint(ticks.values[bin + 1] - 1.0)),
            _ => self.span(bin).map(|(from, to)| from.midpoint(to)),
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
            (Self::Values(values), _) => {
                let value = column.numbers()?[row.index()];
                let at = values.partition_point(|&known| known < value);
                (values.get(at) == Some(&value)).then_some(at)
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

    /// Returns a bin's label, such as `Drama`, `The other 14`, `20–29` or `Mar 2024`.
    pub fn label(&self, column: &Column, bin: usize) -> String {
        match self {
            Self::Categories { kept, bin_of_code } => match kept.get(bin) {
                Some(&code) => column.labels()[usize::from(code)].clone(),
                None => rest_label(bin_of_code.len() - kept.len()),
            },
            Self::Intervals {
                ticks,
                whole_numbers,
                highest,
            } => {
                let (from, to) = (ticks.values[bin], ticks.values[bin + 1]);
                // A dash beside a minus sign is hard to read.
                let joined = |first: String, last: String| match from < 0.0 {
                    _ if first == last => first,
                    true => format!("{first} to {last}"),
                    false => format!("{first}–{last}"),
                };
                if let Some(period) = ticks.period(from) {
                    period
                } else if *whole_numbers && to - from <= WIDEST_EXACT_LABEL {
                    let last = if bin + 1 == self.count() {
                        *highest
                    } else {
                        to - 1.0
                    };
                    joined(column.show(from), column.show(last))
                } else if column.kind() == Kind::Date && to - from > DAY_MS {
                    format!("{} – {}", figures::day(from), figures::day(to - DAY_MS))
                } else if column.kind() == Kind::Date {
                    let clock = |ms: f64| figures::time_of_day(ms / 1000.0);
                    format!("{}, {}–{}", figures::day(from), clock(from), clock(to))
                } else {
                    joined(
                        ticks.label(Some(column), from),
                        ticks.label(Some(column), to),
                    )
                }
            }
            Self::Values(values) => column.show(values[bin]),
            Self::None => String::new(),
        }
    }

    /// The rows of neighbouring bins, as a predicate.
    pub fn predicate(&self, column: &Column, bins: RangeInclusive<usize>) -> Predicate {
        let name = column.name.clone();
        match self {
            Self::Intervals { ticks, highest, .. } => {
                let to = ticks.values[bins.end() + 1];
                let is_closed = bins.end() + 1 == self.count() && to == *highest;
                Predicate::Range {
                    column: name,
                    min: Some(ticks.values[*bins.start()]),
                    max: is_closed.then_some(to),
                    below: (!is_closed).then_some(to),
                }
            }
            Self::Values(values) => {
                Predicate::between(column, values[*bins.start()], values[*bins.end()])
            }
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
            [("b".into(), 2), ("d".into(), 2), ("The other 2".into(), 2)]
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
            [("20–29".into(), 2), ("30–40".into(), 2)]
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
    fn no_label_passes_the_end_of_the_scale_or_runs_a_dash_into_a_minus() {
        let labels = |values: &[f64], most| {
            Vec::from_iter(
                labels_and_counts(Column::new("n", Values::Number(values.into())), most)
                    .into_iter()
                    .map(|of| of.0),
            )
        };
        assert_eq!(labels(&[80.0, 100.0], 2), ["80–89", "90–100"]);
        assert_eq!(labels(&[85.0, 103.0], 2), ["80–89", "90–99", "100–103"]);
        assert_eq!(labels(&[1.0, 3.0], 12), ["1", "2", "3"]);
        assert_eq!(
            labels(&[-199.5, -110.0], 2),
            ["-200 to -150", "-150 to -100"]
        );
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
