//! Compares numbers, dates, texts and ordered categories.

use std::cmp::Ordering;

use foldhash::HashMap;

use super::arithmetic::is_close;
use super::operand::{Operand, common_scale};
use super::value::{Order, Scale, Text, TextInputs, Value, map, truth, zip};
use super::{Result, names};

#[derive(Clone, Copy, PartialEq)]
pub enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Comparison {
    pub fn of_symbol(symbol: &str) -> Option<Self> {
        Some(match symbol {
            "=" | "==" => Self::Equal,
            "<>" | "!=" | "≠" => Self::Unequal,
            "<" => Self::Less,
            "<=" | "≤" => Self::AtMost,
            ">" => Self::Greater,
            ">=" | "≥" => Self::AtLeast,
            _ => return None,
        })
    }

    fn of_ordering(self, ordering: Ordering) -> f64 {
        truth(match self {
            Self::Equal => ordering.is_eq(),
            Self::Unequal => ordering.is_ne(),
            Self::Less => ordering.is_lt(),
            Self::AtMost => ordering.is_le(),
            Self::Greater => ordering.is_gt(),
            Self::AtLeast => ordering.is_ge(),
        })
    }

    fn of_numbers(self, left: &[f64], right: &[f64]) -> Vec<f64> {
        zip(left, right, |a, b| match is_close(a, b) {
            true => self.of_ordering(Ordering::Equal),
            false => self.of_ordering(a.total_cmp(&b)),
        })
    }
}

/// Returns a text's characters without their case. Each stays one character, so positions hold.
pub fn folded(text: &str) -> impl Iterator<Item = char> {
    text.chars().map(|symbol| match symbol {
        'ς' => 'σ',
        _ if symbol.is_ascii() => symbol.to_ascii_lowercase(),
        _ => symbol.to_lowercase().next().unwrap_or(symbol),
    })
}

/// Gives one for each row in which the comparison holds, zero where it fails, and otherwise NaN.
pub fn compare(comparison: Comparison, left: &Operand, right: &Operand) -> Result<Vec<f64>> {
    let is_equality = matches!(comparison, Comparison::Equal | Comparison::Unequal);
    if is_equality && (left.is_blank() || right.is_blank()) {
        let other = if left.is_blank() { right } else { left };
        return Ok(comparison.of_numbers(&other.blanks(), &[1.0]));
    }
    if let Some(scale) = common_scale([left, right]) {
        let read = |operand: &Operand, other: &Operand| read_beside(operand, other, scale);
        return Ok(comparison.of_numbers(&read(left, right)?, &read(right, left)?));
    }
    let texts = [left.text()?, right.text()?];
    let ranked = texts.iter().find(|text| text.order == Order::Ranked);
    if let Some(ranked) = ranked.filter(|_| !is_equality) {
        let (a, b) = (ranks(ranked, left)?, ranks(ranked, right)?);
        return Ok(comparison.of_numbers(&a, &b));
    }
    let inputs = TextInputs {
        texts: &texts,
        numbers: &[],
        budget: left.budget,
    };
    inputs.map(f64::NAN, |texts, _| {
        Ok(comparison.of_ordering(folded(texts[0]).cmp(folded(texts[1]))))
    })
}

fn read_beside(operand: &Operand, other: &Operand, scale: Scale) -> Result<Vec<f64>> {
    if matches!(operand.value, Value::Text(_)) && other.is_constant && scale == Scale::Number {
        return operand.numbers().map(Vec::from).map_err(|_| {
            operand.error(format!(
                "A number cannot be compared with {}, which is text. Put the number in quotes, or \
                read the text with VALUE.",
                operand.quoted()
            ))
        });
    }
    let numbers = operand.on_scale(scale)?;
    // A column that shows 45% holds 45, and `Score > 50%` should mean what it appears to.
    let is_percentage = operand.is_constant && operand.source.ends_with('%');
    match other.column.and_then(|column| column.unit.as_deref()) {
        Some("%") if is_percentage => Ok(map(&numbers, |x| x * 100.0)),
        _ => Ok(numbers.into()),
    }
}

/// Returns the place of each row's text among ordered categories.
fn ranks(ranked: &Text, operand: &Operand) -> Result<Vec<f64>> {
    let mut places = HashMap::<String, f64>::default();
    for (place, label) in ranked.labels.iter().enumerate() {
        operand.budget.read(label.len())?;
        places
            .entry(folded(label).collect())
            .or_insert(place as f64);
    }
    let inputs = TextInputs {
        texts: &[operand.text()?],
        numbers: &[],
        budget: operand.budget,
    };
    inputs.map(f64::NAN, |texts, _| {
        match places.get(&String::from_iter(folded(texts[0]))) {
            Some(place) => Ok(*place),
            None if operand.is_constant && !places.is_empty() => {
                let advice = names::nearest(texts[0], ranked.labels.iter())
                    .map(|label| format!(" Did you mean \"{label}\"?"));
                Err(operand.error(format!(
                    "The ordered categories do not include {}.{}",
                    operand.quoted(),
                    advice.unwrap_or_default()
                )))
            }
            None => Ok(f64::NAN),
        }
    })
}
