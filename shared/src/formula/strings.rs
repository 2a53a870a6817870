//! The functions on text. Positions count characters, from 1.

use super::budget::MAX_CELL_BYTES;
use super::comparison::folded;
use super::operand::{Call, Operand};
use super::value::{MISSING, Scale, Text, TextInputs, Value, truth};
use super::{Result, formats, literals};

/// Works out a number from one row's texts and numbers.
type Measure<'a> = dyn FnMut(&[&str], &[f64]) -> Option<f64> + 'a;

pub fn call(call: &Call) -> Result<Value<'static>> {
    let first = &call.arguments[0];
    // The texts come first among a function's arguments, and the numbers after them.
    let text_count = match call.name {
        "TEXT" => return formats::call(call).map(Value::Text),
        "TEXTJOIN" => return join(call).map(Value::Text),
        "VALUE" if first.scale().is_some() => {
            let is_time = matches!(first.scale(), Some(Scale::Duration | Scale::TimeOfDay));
            let scale = if is_time {
                Scale::Duration
            } else {
                Scale::Number
            };
            return Ok(Value::new(Scale::Number, first.on_scale(scale)?.into()));
        }
        "LEFT" | "RIGHT" | "MID" => 1,
        "FIND" | "SEARCH" | "SPLIT" => 2,
        "SUBSTITUTE" => 3,
        _ => call.arguments.len(),
    };
    let (texts, numbers) = call.arguments.split_at(text_count);
    let inputs = TextInputs {
        texts: &(texts.iter().map(Operand::text)).collect::<Result<Vec<_>>>()?,
        numbers: &(numbers.iter().map(Operand::numbers)).collect::<Result<Vec<_>>>()?,
        budget: call.budget,
    };
    let rewrite = |function: fn(&[&str], &mut String)| {
        let written = inputs.write(|texts, _, cell| {
            function(texts, cell);
            Some(())
        });
        written.map(Value::Text)
    };
    let slice = |function: for<'t> fn(&[&'t str], &[f64]) -> Option<&'t str>| {
        let written = inputs.write(|t, n, cell| function(t, n).map(|part| cell.push_str(part)));
        written.map(Value::Text)
    };
    let measure = |scale, function: &mut Measure| {
        let numbers = inputs.map(f64::NAN, |t, n| Ok(function(t, n).unwrap_or(f64::NAN)))?;
        Ok(Value::new(scale, numbers))
    };
    let caseless = |scale, function: fn(&str, &str, &[f64]) -> Option<f64>| {
        let mut pair = [String::new(), String::new()];
        measure(scale, &mut |texts, numbers| {
            for (buffer, text) in pair.iter_mut().zip(texts) {
                buffer.clear();
                buffer.extend(folded(text));
            }
            function(&pair[0], &pair[1], numbers)
        })
    };
    match call.name {
        "CONCAT" => rewrite(|texts, cell| texts.iter().for_each(|text| append(cell, text))),
        "UPPER" => rewrite(|texts, cell| cell.push_str(&texts[0].to_uppercase())),
        "LOWER" => rewrite(|texts, cell| cell.push_str(&texts[0].to_lowercase())),
        "PROPER" => rewrite(|texts, cell| proper(texts[0], cell)),
        "TRIM" => rewrite(|texts, cell| joined(texts[0].split_whitespace(), " ", cell)),
        "SUBSTITUTE" => inputs.write(substitute).map(Value::Text),
        "LEFT" => slice(|t, n| Some(split_at_char(t[0], count(n.first())?).0)),
        "RIGHT" => slice(|t, n| {
            let skipped = t[0].chars().count().saturating_sub(count(n.first())?);
            Some(split_at_char(t[0], skipped).1)
        }),
        "MID" => slice(|t, n| {
            let rest = split_at_char(t[0], count(n.first())?.checked_sub(1)?).1;
            Some(split_at_char(rest, count(n.get(1))?).0)
        }),
        "SPLIT" => slice(|t, n| piece(t[0], t[1], n[0])),
        "TEXTBEFORE" => slice(|t, _| Some(t[0].split_once(t[1])?.0)),
        "TEXTAFTER" => slice(|t, _| Some(t[0].split_once(t[1])?.1)),
        "LEN" => measure(Scale::Number, &mut |t, _| Some(t[0].chars().count() as f64)),
        "VALUE" => measure(Scale::Number, &mut |t, _| literals::number(t[0])),
        "FIND" => measure(Scale::Number, &mut |t, n| position(t[0], t[1], n)),
        "EXACT" => measure(Scale::Condition, &mut |t, _| Some(truth(t[0] == t[1]))),
        "SEARCH" => caseless(Scale::Number, position),
        "CONTAINS" => caseless(Scale::Condition, |a, b, _| Some(truth(a.contains(b)))),
        "STARTSWITH" => caseless(Scale::Condition, |a, b, _| Some(truth(a.starts_with(b)))),
        "ENDSWITH" => caseless(Scale::Condition, |a, b, _| Some(truth(a.ends_with(b)))),
        _ => Err(call.unknown()),
    }
}

/// Adds to a cell, unless it is already so long that it will be refused.
fn append(cell: &mut String, text: &str) {
    if cell.len() <= MAX_CELL_BYTES {
        cell.push_str(text);
    }
}

fn joined<'a>(parts: impl Iterator<Item = &'a str>, separator: &str, cell: &mut String) {
    for (at, part) in parts.enumerate() {
        append(cell, if at == 0 { "" } else { separator });
        append(cell, part);
    }
}

/// Reads a count or a position, which is 1 if it was left out and cannot be negative.
fn count(number: Option<&f64>) -> Option<usize> {
    let number = *number.unwrap_or(&1.0);
    (number >= 0.0).then_some(number as usize)
}

fn split_at_char(text: &str, chars: usize) -> (&str, &str) {
    let byte = text.char_indices().nth(chars).map(|(byte, _)| byte);
    text.split_at(byte.unwrap_or(text.len()))
}

fn position(part: &str, text: &str, start: &[f64]) -> Option<f64> {
    let (skipped, rest) = split_at_char(text, count(start.first())?.checked_sub(1)?);
    let before = &text[..skipped.len() + rest.find(part)?];
    Some(before.chars().count() as f64 + 1.0)
}

fn piece<'a>(text: &'a str, separator: &str, position: f64) -> Option<&'a str> {
    let skipped = (position.abs() as usize).checked_sub(1)?;
    let piece = match position > 0.0 {
        _ if separator.is_empty() => None,
        true => text.split(separator).nth(skipped),
        false => text.rsplit(separator).nth(skipped),
    };
    piece.map(str::trim)
}

fn proper(text: &str, cell: &mut String) {
    let mut is_in_word = false;
    for symbol in text.chars() {
        match is_in_word {
            true => cell.extend(symbol.to_lowercase()),
            false => cell.extend(symbol.to_uppercase()),
        }
        is_in_word = symbol.is_alphabetic();
    }
}

fn substitute(texts: &[&str], occurrence: &[f64], cell: &mut String) -> Option<()> {
    let (text, old, new) = (texts[0], texts[1], texts[2]);
    let skipped = count(occurrence.first())?.checked_sub(1)?;
    match text.match_indices(old).nth(skipped) {
        _ if old.is_empty() => cell.push_str(text),
        None => cell.push_str(text),
        Some(_) if occurrence.is_empty() => joined(text.split(old), new, cell),
        Some((at, _)) => cell.extend([&text[..at], new, &text[at + old.len()..]]),
    }
    Some(())
}

/// Joins texts with a separator. As in a spreadsheet, a TRUE or FALSE may follow the separator to
/// say whether missing texts are left out.
fn join(call: &Call) -> Result<Text<'static>> {
    let (mut parts, mut skips_missing) = (&call.arguments[1..], true);
    if let [flag, rest @ ..] = parts
        && flag.is_constant
        && flag.scale() == Some(Scale::Condition)
    {
        (parts, skips_missing) = (rest, flag.numbers()?[0] != 0.0);
    }
    let mut texts = vec![call.arguments[0].text()?];
    for part in parts {
        let mut text = part.text()?;
        call.budget.copy(text.labels.iter())?;
        let empty = text.labels.len() as u32;
        text.labels.to_mut().push("");
        let missing = text.codes.to_mut().iter_mut().filter(|c| **c == MISSING);
        missing.for_each(|code| *code = empty);
        texts.push(text);
    }
    let inputs = TextInputs {
        texts: &texts,
        numbers: &[],
        budget: call.budget,
    };
    inputs.write(|texts, _, cell| {
        let parts = texts[1..].iter().copied();
        let parts = parts.filter(|part| !(skips_missing && part.is_empty()));
        joined(parts, texts[0], cell);
        Some(())
    })
}
