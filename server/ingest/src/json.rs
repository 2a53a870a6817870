//! The values of a JSON array or of JSON Lines, one at a time, each with its line.

use std::borrow::Cow;

use serde::Deserialize;
use serde_json::error::Category;

use crate::error::{ReadError, quoted};
use crate::lines::Lines;

/// Whether text opens like JSON, rather than like a header such as `[id],name`.
pub fn opens(text: &str) -> bool {
    let mut signs = text.chars().filter(|c| !c.is_whitespace());
    matches!(
        (signs.next(), signs.next()),
        (Some('{'), Some('"' | '\'' | '}') | None)
            | (Some('['), Some('{' | '[' | ']' | '"') | None)
    )
}

/// Drops comments, commas before a closing bracket and code fences, and turns the bare `NaN` and
/// `Infinity` that Python writes into strings. Lines stay where they are.
pub fn relax(text: &str) -> Cow<'_, str> {
    let bytes = text.as_bytes();
    let (mut mended, mut copied, mut at) = (String::new(), 0, 0);
    let line_length = |rest: &[u8]| memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
    while at < bytes.len() {
        let rest = &bytes[at..];
        let (length, replacement) = match rest {
            [b'"', ..] => {
                at += string_length(rest);
                continue;
            }
            [b'/', b'/', ..] | [b'#', ..] | [b'`', b'`', b'`', ..] => (line_length(rest), ""),
            [b',', after @ ..] if matches!(after.trim_ascii_start(), [b'}' | b']', ..]) => (1, ""),
            [b'N', b'a', b'N', ..] => (3, "\"NaN\""),
            [b'I', ..] if rest.starts_with(b"Infinity") => (8, "\"Infinity\""),
            [b'-', b'I', ..] if rest.starts_with(b"-Infinity") => (9, "\"-Infinity\""),
            _ => {
                at += 1;
                continue;
            }
        };
        mended.push_str(&text[copied..at]);
        mended.push_str(replacement);
        at += length;
        copied = at;
    }
    match copied {
        0 => Cow::Borrowed(text),
        _ => Cow::Owned(mended + &text[copied..]),
    }
}

/// Whether text is JSON once the comments above it are passed over.
pub fn opens_below_comments(mut text: &str) -> bool {
    loop {
        text = text.trim_start();
        if !["//", "#", "```"].iter().any(|mark| text.starts_with(mark)) {
            return opens(text);
        }
        text = &text[text.find(['\n', '\r']).unwrap_or(text.len())..];
    }
}

fn string_length(bytes: &[u8]) -> usize {
    let mut at = 1;
    while let Some(&byte) = bytes.get(at) {
        match byte {
            b'"' | b'\n' => return at + 1,
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
    bytes.len()
}

/// Calls `take` with each value and its line. If `unwrap` is set, a top-level array gives its
/// elements instead of itself.
pub fn each_value<'a, T: Deserialize<'a>>(
    text: &'a str,
    unwrap: bool,
    mut take: impl FnMut(usize, T) -> Result<(), ReadError>,
) -> Result<(), ReadError> {
    let mut lines = Lines::new(text);
    let mut rest = text;
    let mut in_array = false;
    loop {
        rest = rest.trim_start_matches(|c: char| c.is_whitespace() || c == ',');
        let line = lines.at(text.len() - rest.len());
        match rest.bytes().next() {
            None if in_array => return Err(cut_short(line)),
            None => return Ok(()),
            Some(b'[') if unwrap && !in_array => (in_array, rest) = (true, &rest[1..]),
            Some(b']') if in_array => (in_array, rest) = (false, &rest[1..]),
            Some(_) => {
                let mut values = serde_json::Deserializer::from_str(rest).into_iter();
                if let Some(value) = values.next() {
                    take(line, value.map_err(|error| fault(rest, line, &error))?)?;
                }
                rest = &rest[values.byte_offset()..];
            }
        }
    }
}

fn cut_short(line: usize) -> ReadError {
    ReadError::on_line(
        line,
        "the JSON stops before its brackets close; the file may have been cut short",
    )
}

/// Turns a JSON syntax error into a message. `text` starts with the faulty value, which is on
/// `line`.
fn fault(text: &str, line: usize, error: &serde_json::Error) -> ReadError {
    if error.classify() == Category::Eof {
        return cut_short(line);
    }
    // In JSON Lines, an unclosed line only causes an error on the next line, so the first line is
    // blamed.
    let mut lines = text.split('\n');
    let first = lines.next().unwrap_or("");
    let one_a_line = first.contains(':') && lines.next().is_some_and(|next| next.starts_with('{'));
    let down = if one_a_line {
        0
    } else {
        error.line().saturating_sub(1)
    };
    let faulty = text.split('\n').nth(down).unwrap_or("");
    const CONTEXT_BYTES: usize = 30;
    let near = &faulty[faulty.floor_char_boundary(error.column().saturating_sub(CONTEXT_BYTES))..];
    let cause = format!(
        "this is not valid JSON near {}; check its quotes, commas and brackets",
        quoted(near.trim())
    );
    ReadError::on_line(line + down, cause)
}
