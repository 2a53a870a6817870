//! Finds the address in a `HYPERLINK` formula, and in the record that an xls file has for a link.

use encoding_rs::UTF_16LE;

use crate::links::{Area, Links};

const FUNCTION: &str = "HYPERLINK(";

/// What a formula says about its cell's link.
pub enum Hyperlink {
    /// The address is written out. The label is the text to show, which is the address unless the
    /// formula writes out another.
    Written { address: String, label: String },
    /// The address is put together from other cells.
    Calculated,
}

impl Hyperlink {
    pub fn add_to(&self, links: &mut Links, area: Area) {
        match self {
            Self::Written { address, .. } => links.add(area, address),
            Self::Calculated => links.add_calculated(*area.rows.start()),
        }
    }
}

/// Reads a formula of xlsx or ods. Returns `None` if it makes no link.
pub fn in_formula(formula: &str) -> Option<Hyperlink> {
    let mut starts = formula.as_bytes().windows(FUNCTION.len());
    let at = starts.position(|start| start.eq_ignore_ascii_case(FUNCTION.as_bytes()))?;
    let written = string_argument(&formula[at + FUNCTION.len()..]);
    // Inside another function, such as IF, the link may not apply to this cell.
    let Some((address, rest)) = written.filter(|_| !formula[..at].contains('(')) else {
        return Some(Hyperlink::Calculated);
    };
    let label = string_argument(rest).map_or_else(|| address.clone(), |(label, _)| label);
    Some(Hyperlink::Written { address, label })
}

/// Reads an argument that is one quoted string, and returns it with the text after its separator.
fn string_argument(text: &str) -> Option<(String, &str)> {
    let (mut value, mut rest) = (String::new(), text.trim_start().strip_prefix('"')?);
    loop {
        let (part, after) = rest.split_once('"')?;
        value.push_str(part);
        match after.strip_prefix('"') {
            Some(more) => rest = more,
            None => return Some((value, after.trim_start().strip_prefix([',', ';', ')'])?)),
        }
        value.push('"');
    }
}

/// Reads the tokens of an xls formula, which [MS-XLS] 2.5.198 describes. Returns `None` if the
/// formula is not a call of `HYPERLINK`.
pub fn in_tokens(tokens: &[u8]) -> Option<Hyperlink> {
    // A call ends the formula. It has the count of its arguments, and the function's number.
    let [arguments @ .., 0x22 | 0x42 | 0x62, 1 | 2, 0x67, 0x01] = tokens else {
        return None;
    };
    let is_one_argument = |rest: &[u8]| {
        let is_cell = matches!(without_spaces(rest), [] | [0x24 | 0x44 | 0x64, _, _, _, _]);
        is_cell || string_token(rest).is_some_and(|(_, rest)| without_spaces(rest).is_empty())
    };
    Some(match string_token(arguments) {
        Some((address, rest)) if is_one_argument(rest) => Hyperlink::Written {
            label: string_token(rest).map_or_else(|| address.clone(), |(label, _)| label),
            address,
        },
        _ => Hyperlink::Calculated,
    })
}

/// Skips the tokens that only record how a formula was spaced.
fn without_spaces(mut tokens: &[u8]) -> &[u8] {
    while let [0x19, 0x01 | 0x40 | 0x41, _, _, rest @ ..] = tokens {
        tokens = rest;
    }
    tokens
}

fn string_token(tokens: &[u8]) -> Option<(String, &[u8])> {
    let [0x17, length, flags, rest @ ..] = without_spaces(tokens) else {
        return None;
    };
    let is_wide = flags & 1 == 1;
    let (letters, rest) = rest.split_at_checked(usize::from(*length) << u8::from(is_wide))?;
    Some((xls_text(letters, is_wide), rest))
}

/// Decodes the letters of an xls string, which are UTF-16 if they are wide and Latin-1 otherwise.
pub fn xls_text(letters: &[u8], is_wide: bool) -> String {
    if is_wide {
        UTF_16LE.decode_without_bom_handling(letters).0.into_owned()
    } else {
        letters.iter().map(|&byte| char::from(byte)).collect()
    }
}

/// Returns the address in an xls link record, which [MS-OSHARED] 2.3.7.1 describes. A link to a
/// file gives `file:`, and a link within the workbook gives `None`.
pub fn in_record(record: &[u8]) -> Option<String> {
    const BYTES_BEFORE_FLAGS: usize = 28;
    const HAS_TARGET: usize = 0x01;
    const HAS_FRAGMENT: usize = 0x08;
    const HAS_LABEL: usize = 0x10;
    const HAS_FRAME: usize = 0x80;
    const TARGET_IS_TEXT: usize = 0x100;
    const URL_CLASS: &[u8] = b"\xe0\xc9\xea\x79\xf9\xba\xce\x11\x8c\x82\x00\xaa\x00\x4b\xa9\x0b";

    let rest = &mut record.get(BYTES_BEFORE_FLAGS..)?;
    let flags = take_number(rest).filter(|flags| flags & HAS_TARGET != 0)?;
    for skipped in [HAS_LABEL, HAS_FRAME] {
        if flags & skipped != 0 {
            take_string(rest, 2)?;
        }
    }
    let address = if flags & TARGET_IS_TEXT != 0 {
        take_string(rest, 2)?
    } else if let Some(url) = rest.strip_prefix(URL_CLASS) {
        *rest = url;
        take_string(rest, 1)?
    } else {
        return Some("file:".to_owned());
    };
    Some(
        match take_string(rest, 2).filter(|_| flags & HAS_FRAGMENT != 0) {
            Some(fragment) => format!("{address}#{fragment}"),
            None => address,
        },
    )
}

fn take_number(bytes: &mut &[u8]) -> Option<usize> {
    let number;
    (number, *bytes) = bytes.split_first_chunk()?;
    Some(u32::from_le_bytes(*number) as usize)
}

/// Takes a UTF-16 string that ends with a zero, and follows its length in units of `unit_bytes`.
fn take_string(bytes: &mut &[u8], unit_bytes: usize) -> Option<String> {
    let letters;
    let length = take_number(bytes)?.checked_mul(unit_bytes)?;
    (letters, *bytes) = bytes.split_at_checked(length)?;
    xls_text(letters, true).split('\0').next().map(String::from)
}
