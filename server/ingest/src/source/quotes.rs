//! Mends the quoting of delimited text, so that one stray quote cannot swallow the rows below it.

use std::borrow::Cow;

use crate::lines::Lines;
use crate::notes::LineList;

/// Returns the text with the same lines and sound quoting, and the lines that had a stray quote.
pub fn mend(text: &str, separator: u8) -> (Cow<'_, str>, LineList) {
    let bytes = text.as_bytes();
    let (mut mended, mut copied, mut at) = (String::new(), 0, 0);
    let (mut lines, mut strays) = (Lines::new(text), LineList::default());
    let ends_cell = |byte: &u8| [separator, b'\n', b'\r'].contains(byte);
    while let Some(found) = memchr::memchr(b'"', &bytes[at..]) {
        let quote = at + found;
        let padding = bytes[..quote]
            .iter()
            .rev()
            .take_while(|&&byte| is_padding(byte, separator));
        let start = quote - padding.count();
        if !bytes[..start].last().is_none_or(ends_cell) {
            at = quote + 1;
            continue;
        }
        let (end, cell) = if let Some(end) = closing(bytes, quote, separator, false) {
            if start == quote {
                at = end;
                continue;
            }
            (end, text[quote..end].to_owned())
        } else if let Some(end) = closing(bytes, quote, separator, true) {
            (end, text[quote..end].replace("\\\"", "\"\""))
        } else {
            strays.add(lines.at(quote));
            let length = bytes[quote..].iter().position(ends_cell);
            let end = length.map_or(bytes.len(), |length| quote + length);
            (
                end,
                format!("\"{}\"", text[quote..end].replace('"', "\"\"")),
            )
        };
        mended.push_str(&text[copied..start]);
        mended.push_str(&cell);
        (copied, at) = (end, end);
    }
    match copied {
        0 => (Cow::Borrowed(text), strays),
        _ => (Cow::Owned(mended + &text[copied..]), strays),
    }
}

fn is_padding(byte: u8, separator: u8) -> bool {
    byte != separator && matches!(byte, b' ' | b'\t')
}

/// Returns the offset after the quote that closes the one at `opening`, if the cell ends there.
fn closing(bytes: &[u8], opening: usize, separator: u8, backslashes: bool) -> Option<usize> {
    let mut at = opening + 1;
    loop {
        at += memchr::memchr(b'"', &bytes[at..])? + 1;
        if backslashes && bytes[at - 2] == b'\\' {
            continue;
        }
        if bytes.get(at) == Some(&b'"') {
            at += 1;
            continue;
        }
        let next = bytes[at..]
            .iter()
            .find(|&&byte| !is_padding(byte, separator));
        return next
            .is_none_or(|next| [separator, b'\n', b'\r'].contains(next))
            .then_some(at);
    }
}
