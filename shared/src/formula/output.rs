//! Turns a formula's value into a column of the kind that suits it.

use foldhash::HashMap;

use super::budget::Budget;
use super::comparison::folded;
use super::value::{MISSING, Order, Scale, Text, Value, at};
use super::{Result, formats};
use crate::table::{Categories, Column, MAX_CATEGORIES, MISSING_CODE, Texts, Values};

pub fn column(name: &str, value: Value, rows: usize, formula: &str) -> Result<Column> {
    let budget = &Budget::new(formula);
    let is_ordered = matches!(&value, Value::Text(text) if text.order == Order::Ranked);
    let is_time_of_day = matches!(value, Value::Numbers(Scale::TimeOfDay, _));
    let values = match value {
        Value::Numbers(Scale::Condition, truths) => of_text(
            &formats::plain(Scale::Condition, &truths, budget)?,
            rows,
            budget,
        )?,
        Value::Numbers(scale, numbers) => {
            let numbers = match *numbers {
                [only] => vec![only; rows],
                _ => numbers.into_owned(),
            };
            match scale {
                Scale::Date => Values::Date(numbers),
                Scale::Duration | Scale::TimeOfDay => Values::Duration(numbers),
                Scale::Number | Scale::Condition => Values::Number(numbers),
            }
        }
        Value::Text(text) => of_text(&text, rows, budget)?,
        Value::Choices(choices, _) => Values::Choices(choices.clone()),
    };
    let mut column = Column::new(name, values);
    column.details.is_ordered = is_ordered;
    column.details.is_time_of_day = is_time_of_day;
    Ok(column)
}

fn of_text(text: &Text, rows: usize, budget: &Budget) -> Result<Values> {
    if let Some(categories) = categories(text, rows) {
        return Ok(Values::Category(categories));
    }
    let mut cells = Texts::default();
    for row in 0..rows {
        let cell = text.get(row).unwrap_or_default();
        budget.write(cell)?;
        cells.push(cell);
    }
    cells.shrink_to_fit();
    Ok(Values::Text(cells))
}

/// Codes the texts against their distinct labels, unless there are too many. Unused labels are
/// dropped, and an empty text becomes missing.
fn categories(text: &Text, rows: usize) -> Option<Categories> {
    let mut is_used = vec![false; text.labels.len()];
    for &code in text.codes.iter().filter(|&&code| code != MISSING) {
        is_used[code as usize] = true;
    }
    let mut codes = HashMap::<&str, u16>::default();
    for (label, is_used) in text.labels.iter().zip(is_used) {
        if is_used && !label.is_empty() {
            codes.insert(label, MISSING_CODE);
        }
        if codes.len() > MAX_CATEGORIES {
            return None;
        }
    }
    let mut labels = Vec::new();
    for label in text.labels.iter() {
        if let Some(code @ &mut MISSING_CODE) = codes.get_mut(label) {
            *code = labels.len() as u16;
            labels.push(label);
        }
    }
    if text.order == Order::Unsorted {
        labels.sort_by_cached_key(|label| (natural_key(label), *label));
        codes.extend(labels.iter().copied().zip(0..));
    }
    let code = |label| codes.get(label).copied().unwrap_or(MISSING_CODE);
    let codes = text.spread(&Vec::from_iter(text.labels.iter().map(code)), MISSING_CODE);
    Some(Categories {
        labels: labels.into_iter().map(str::to_owned).collect(),
        codes: (0..rows).map(|row| at(&codes, row)).collect(),
    })
}

/// Returns a key that sorts without case, and puts `Week 9` before `Week 10`.
fn natural_key(label: &str) -> String {
    const SORTED_CHARS: usize = 200;
    let symbols = Vec::from_iter(folded(label).take(SORTED_CHARS));
    let mut key = String::new();
    for run in symbols.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
        if run[0].is_ascii_digit() {
            key += &format!("{:03}", run.len());
        }
        key.extend(run);
    }
    key
}
