//! The value of a part of a formula, for all rows at once.
//!
//! A list has either an entry for each row, or a single entry that stands for every row.

use std::borrow::Cow;

use super::Result;
use super::budget::Budget;
use crate::table::{Choices, Column, DAY_SECONDS, MISSING_CODE, Texts, Values};

/// The code of a missing text.
pub const MISSING: u32 = u32::MAX;
/// The milliseconds of the years 1 to 9999.
const CALENDAR_MS: std::ops::Range<f64> = -62_135_596_800_000.0..253_402_300_800_000.0;
/// Results are remembered for each combination of labels, if there are no more than this many.
const MAX_COMBINATIONS: usize = 1 << 20;

/// What a list of numbers stands for. Where scales meet, the others are read on the greatest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Scale {
    /// One for Yes and zero for No.
    Condition,
    Number,
    Duration,
    TimeOfDay,
    Date,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    /// The labels came in no useful order, and are sorted before they are shown.
    Unsorted,
    /// The labels are shown in their order.
    Listed,
    /// The labels are shown and compared in their order.
    Ranked,
}

/// Texts coded against a list of labels. A label may repeat, be unused, or be empty.
pub struct Text<'a> {
    pub labels: Cow<'a, Texts>,
    /// Positions in `labels`, or [`MISSING`].
    pub codes: Cow<'a, [u32]>,
    pub order: Order,
}

impl Text<'_> {
    pub fn new(labels: Texts, codes: Vec<u32>, order: Order) -> Self {
        Self {
            labels: Cow::Owned(labels),
            codes: codes.into(),
            order,
        }
    }

    pub fn constant(text: &str) -> Self {
        Self::new(Texts::from_iter([text]), vec![0], Order::Listed)
    }

    pub fn borrowed(&self) -> Text<'_> {
        Text {
            labels: Cow::Borrowed(&self.labels),
            codes: Cow::Borrowed(&self.codes),
            order: self.order,
        }
    }

    pub fn get(&self, row: usize) -> Option<&str> {
        let code = at(&self.codes, row);
        (code != MISSING).then(|| self.labels.get(code as usize))
    }

    /// Gives each row the entry of its label.
    pub fn spread<T: Copy>(&self, of_labels: &[T], missing: T) -> Vec<T> {
        let entry = |&code: &u32| of_labels.get(code as usize).copied().unwrap_or(missing);
        self.codes.iter().map(entry).collect()
    }
}

pub enum Value<'a> {
    /// Finite numbers in the units of the table's columns, or NaN where missing.
    Numbers(Scale, Cow<'a, [f64]>),
    Text(Text<'a>),
    /// A column of choices, and how many of its rows are in use.
    Choices(&'a Choices, usize),
}

impl<'a> Value<'a> {
    /// Makes a value from raw results. Those that do not fit the scale become missing.
    pub fn new(scale: Scale, mut numbers: Vec<f64>) -> Self {
        for number in &mut numbers {
            // Adding zero turns -0 into 0.
            *number = match scale {
                _ if !number.is_finite() => f64::NAN,
                Scale::Date if !CALENDAR_MS.contains(&number.round()) => f64::NAN,
                Scale::Date => number.round() + 0.0,
                Scale::TimeOfDay => number.rem_euclid(DAY_SECONDS) + 0.0,
                _ => *number + 0.0,
            };
        }
        Self::Numbers(scale, numbers.into())
    }

    /// Reads the first `rows` rows of a column.
    pub fn of_column(column: &'a Column, rows: usize) -> Self {
        let numbers = |scale, values: &'a [f64]| Self::Numbers(scale, values[..rows].into());
        match column.values() {
            Values::Number(values) => numbers(Scale::Number, values),
            Values::Date(values) => numbers(Scale::Date, values),
            Values::Duration(values) if column.details.is_time_of_day => {
                // A formula takes each time as it is on the clock, also in a column that runs past midnight.
                let on_clock = values[..rows].iter().map(|seconds| seconds % DAY_SECONDS);
                Self::Numbers(Scale::TimeOfDay, on_clock.collect())
            }
            Values::Duration(values) => numbers(Scale::Duration, values),
            Values::Choices(choices) => Self::Choices(choices, rows),
            Values::Category(categories) => {
                let widen = |&code: &u16| match code {
                    MISSING_CODE => MISSING,
                    code => code.into(),
                };
                let codes = categories.codes[..rows].iter().map(widen).collect();
                let order = match column.details.is_ordered {
                    true => Order::Ranked,
                    false => Order::Listed,
                };
                Self::Text(Text::new(categories.labels.iter().collect(), codes, order))
            }
            Values::Text(texts) => {
                let code = |row| match texts.get(row) {
                    "" => MISSING,
                    _ => row as u32,
                };
                Self::Text(Text {
                    labels: Cow::Borrowed(texts),
                    codes: (0..rows).map(code).collect(),
                    order: Order::Unsorted,
                })
            }
        }
    }
}

pub fn at<T: Copy>(list: &[T], row: usize) -> T {
    list[if list.len() == 1 { 0 } else { row }]
}

/// Returns the length of a result that is worked out from lists of these lengths.
pub fn length(lengths: impl IntoIterator<Item = usize>) -> usize {
    lengths.into_iter().find(|&length| length != 1).unwrap_or(1)
}

pub fn truth(holds: bool) -> f64 {
    f64::from(u8::from(holds))
}

/// Applies a function to each number that is not missing.
pub fn map(numbers: &[f64], function: impl Fn(f64) -> f64) -> Vec<f64> {
    let apply = |&x: &f64| if x.is_nan() { x } else { function(x) };
    numbers.iter().map(apply).collect()
}

/// Applies a function to each pair of numbers of which neither is missing.
pub fn zip(left: &[f64], right: &[f64], function: impl Fn(f64, f64) -> f64) -> Vec<f64> {
    let apply = |row| match (at(left, row), at(right, row)) {
        (a, b) if a.is_nan() || b.is_nan() => f64::NAN,
        (a, b) => function(a, b),
    };
    (0..length([left.len(), right.len()])).map(apply).collect()
}

/// The arguments of a function on text.
pub struct TextInputs<'a> {
    pub texts: &'a [Text<'a>],
    pub numbers: &'a [Cow<'a, [f64]>],
    pub budget: &'a Budget,
}

impl TextInputs<'_> {
    /// Applies a function to the rows that have every input. On categories it is called once for
    /// each combination of labels.
    pub fn map<T: Copy>(
        &self,
        missing: T,
        mut function: impl FnMut(&[&str], &[f64]) -> Result<T>,
    ) -> Result<Vec<T>> {
        let (mut texts, mut numbers) = (Vec::new(), Vec::new());
        let mut work_out = |row| {
            texts.clear();
            texts.extend(self.texts.iter().map_while(|text| text.get(row)));
            numbers.clear();
            numbers.extend(self.numbers.iter().map(|list| at(list, row)));
            if texts.len() < self.texts.len() || numbers.iter().any(|number| number.is_nan()) {
                return Ok(missing);
            }
            // Even a short text takes a few steps to fetch.
            let bytes = texts.iter().map(|text| text.len().max(4)).sum();
            self.budget.read(bytes)?;
            function(&texts, &numbers)
        };
        let lengths = self.texts.iter().map(|text| text.codes.len());
        let rows = length(lengths.chain(self.numbers.iter().map(|list| list.len())));
        let varying = Vec::from_iter(self.texts.iter().filter(|text| text.codes.len() != 1));
        // The last place among a text's labels stands for a missing one.
        let places = varying.iter().map(|text| text.labels.len() + 1);
        let combinations = places.fold(1, usize::saturating_mul);
        if combinations > MAX_COMBINATIONS.min(rows) || self.numbers.iter().any(|n| n.len() != 1) {
            return (0..rows).map(work_out).collect();
        }
        let mut known = vec![None; combinations];
        let mut results = Vec::with_capacity(rows);
        for row in 0..rows {
            let key = varying.iter().fold(0, |key, text| {
                let labels = text.labels.len();
                key * (labels + 1) + labels.min(text.codes[row] as usize)
            });
            results.push(match known[key] {
                Some(result) => result,
                None => *known[key].insert(work_out(row)?),
            });
        }
        Ok(results)
    }

    /// Works out a text for each row. The function writes it, or returns `None` for a missing one.
    pub fn write(
        &self,
        mut function: impl FnMut(&[&str], &[f64], &mut String) -> Option<()>,
    ) -> Result<Text<'static>> {
        let (mut labels, mut cell) = (Texts::default(), String::new());
        let codes = self.map(MISSING, |texts, numbers| {
            cell.clear();
            match function(texts, numbers, &mut cell) {
                Some(()) => add_label(&mut labels, &cell, self.budget),
                None => Ok(MISSING),
            }
        })?;
        Ok(Text::new(labels, codes, Order::Unsorted))
    }
}

/// Adds a label to a list, and returns its code.
pub fn add_label(labels: &mut Texts, label: &str, budget: &Budget) -> Result<u32> {
    budget.write(label)?;
    labels.push(label);
    Ok(labels.len() as u32 - 1)
}
