//! The inputs of an operator or a function, and how each is read as the type that is needed.

use std::borrow::Cow;
use std::ops::Range;

use super::budget::Budget;
use super::value::{MISSING, Order, Scale, Text, Value, add_label, map, truth};
use super::{FormulaError, Result, error, formats, literals};
use crate::table::{Column, Texts};

/// An error quotes at most this many characters of the formula.
const QUOTED_CHARS: usize = 40;

pub struct Operand<'a> {
    pub value: Value<'a>,
    pub source: &'a str,
    pub span: Range<usize>,
    /// The column, if the operand is nothing but a column's name.
    pub column: Option<&'a Column>,
    /// Whether the value is the same whatever the table holds.
    pub is_constant: bool,
    pub budget: &'a Budget,
}

/// A use of a function. The parser has checked the number of arguments.
pub struct Call<'a> {
    pub name: &'static str,
    pub arguments: &'a [Operand<'a>],
    pub span: Range<usize>,
    pub rows: usize,
    pub budget: &'a Budget,
}

impl<'a> Call<'a> {
    /// Reads an argument as numbers, or gives a default if it was left out.
    pub fn numbers_or(&self, position: usize, default: f64) -> Result<Cow<'a, [f64]>> {
        match self.arguments.get(position) {
            Some(argument) => argument.numbers(),
            None => Ok(vec![default].into()),
        }
    }

    pub fn error(&self, message: impl Into<String>) -> FormulaError {
        error(&self.span, message)
    }

    /// The error for a function that is in the catalog but not in its family's module.
    pub fn unknown(&self) -> FormulaError {
        self.error(format!("There is no function named {}.", self.name))
    }
}

/// Returns the scale on which some operands can meet, unless all of them are text.
pub fn common_scale<'a>(operands: impl IntoIterator<Item = &'a Operand<'a>>) -> Option<Scale> {
    operands.into_iter().filter_map(Operand::scale).max()
}

fn noun(scale: Scale) -> &'static str {
    match scale {
        Scale::Condition => "a condition",
        Scale::Number => "a number",
        Scale::Duration => "a duration",
        Scale::TimeOfDay => "a time of day",
        Scale::Date => "a date",
    }
}

impl Operand<'_> {
    pub fn scale(&self) -> Option<Scale> {
        match self.value {
            Value::Numbers(scale, _) => Some(scale),
            _ => None,
        }
    }

    pub fn noun(&self) -> &'static str {
        match self.value {
            Value::Numbers(scale, _) => noun(scale),
            Value::Text(_) => "text",
            Value::Choices(..) => "a column of choices",
        }
    }

    pub fn error(&self, message: impl Into<String>) -> FormulaError {
        error(&self.span, message)
    }

    /// The operand as an error names it.
    pub fn quoted(&self) -> String {
        match self.source.char_indices().nth(QUOTED_CHARS) {
            Some((end, _)) => format!("{}…", &self.source[..end]),
            None => self.source.to_owned(),
        }
    }

    pub fn is_same_column(&self, other: &Operand) -> bool {
        (self.column.zip(other.column)).is_some_and(|(a, b)| a.name == b.name)
    }

    /// Returns the text, if the operand is one that does not depend on the table.
    pub fn constant_text(&self) -> Option<&str> {
        match &self.value {
            Value::Text(text) if self.is_constant => Some(text.get(0).unwrap_or_default()),
            _ => None,
        }
    }

    /// Whether this is `""` or `BLANK()`, which can stand for a missing value of any type.
    pub fn is_blank(&self) -> bool {
        self.constant_text() == Some("")
    }

    /// Gives one for each row that has no value or an empty text, and zero for the others.
    pub fn blanks(&self) -> Vec<f64> {
        match &self.value {
            Value::Numbers(_, numbers) => numbers.iter().map(|x| truth(x.is_nan())).collect(),
            Value::Text(text) => (0..text.codes.len())
                .map(|row| truth(text.get(row).is_none_or(str::is_empty)))
                .collect(),
            Value::Choices(choices, rows) => (0..*rows)
                .map(|row| truth(choices.get(row).is_empty()))
                .collect(),
        }
    }

    pub fn numbers(&self) -> Result<Cow<'_, [f64]>> {
        self.on_scale(Scale::Number)
    }

    /// Reads the operand on a scale. A plain number counts as seconds beside a duration.
    pub fn on_scale(&self, wanted: Scale) -> Result<Cow<'_, [f64]>> {
        use Scale::{Condition, Duration, Number, TimeOfDay};
        let read = match &self.value {
            Value::Numbers(scale, numbers) => match (*scale, wanted) {
                (Number, Condition) => Some(map(numbers, |x| truth(x != 0.0)).into()),
                (Condition, Number) | (Number | TimeOfDay, Duration) | (Duration, TimeOfDay) => {
                    Some(Cow::Borrowed(&**numbers))
                }
                _ => (*scale == wanted).then_some(Cow::Borrowed(&**numbers)),
            },
            _ if self.is_blank() => Some(vec![f64::NAN].into()),
            Value::Text(text) => self.parsed(text, wanted)?.map(Cow::Owned),
            Value::Choices(..) => None,
        };
        read.ok_or_else(|| self.mismatch(wanted))
    }

    /// Reads text on a scale, if every label can be. So a column of Yes and No is a condition, and
    /// `"2024-03-14"` is a date.
    fn parsed(&self, text: &Text, wanted: Scale) -> Result<Option<Vec<f64>>> {
        let mut numbers = Vec::new();
        for label in text.labels.iter() {
            self.budget.read(label.len().max(4))?;
            let number = match wanted {
                _ if label.is_empty() => Some(f64::NAN),
                Scale::Number if self.column.is_some() => {
                    literals::number(label).or_else(|| literals::truth(label))
                }
                _ => literals::on_scale(label, wanted),
            };
            let Some(number) = number else {
                return Ok(None);
            };
            numbers.push(number);
        }
        Ok((!numbers.is_empty()).then(|| text.spread(&numbers, f64::NAN)))
    }

    fn mismatch(&self, wanted: Scale) -> FormulaError {
        let advice = match (&self.value, wanted) {
            (Value::Choices(..), _) => " CHOSE and COUNTCHOICES read its options.",
            (_, Scale::Condition) => " Compare it with something, using =, < or >.",
            (_, Scale::Date) => " Write a date as DATE(2024, 3, 14) or \"2024-03-14\".",
            (_, Scale::TimeOfDay) => " Write a time as TIME(9, 30) or \"9:30\".",
            (Value::Text(_), Scale::Number) if self.is_constant => {
                " A column's name goes in square brackets, and & joins texts."
            }
            (Value::Text(_), Scale::Number) => {
                " VALUE reads a number from text, and & joins texts."
            }
            (Value::Numbers(Scale::Date, _), _) => " YEAR, MONTH and DAY give its parts.",
            (Value::Numbers(..), Scale::Number) => " HOURS, MINUTES or SECONDS gives its number.",
            _ => "",
        };
        self.error(format!(
            "This needs {}, but {} is {}.{advice}",
            noun(wanted),
            self.quoted(),
            self.noun()
        ))
    }

    /// Reads the operand as text, which every type can be.
    pub fn text(&self) -> Result<Text<'_>> {
        match &self.value {
            Value::Text(text) => Ok(text.borrowed()),
            Value::Numbers(scale, numbers) => formats::plain(*scale, numbers, self.budget),
            Value::Choices(choices, rows) => {
                let mut labels = Texts::default();
                let code = |row| match choices.get(row) {
                    [] => Ok(MISSING),
                    _ => add_label(&mut labels, &choices.joined(row), self.budget),
                };
                let codes = (0..*rows).map(code).collect::<Result<_>>()?;
                Ok(Text::new(labels, codes, Order::Unsorted))
            }
        }
    }
}
