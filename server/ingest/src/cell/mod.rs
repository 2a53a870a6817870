//! What one cell's text can mean, without looking at its neighbours.

pub mod date;
pub mod duration;
pub mod missing;
pub mod number;

use unicode_normalization::UnicodeNormalization;

/// Removes whitespace and invisible characters from both ends of a cell.
#[inline]
pub fn trim(cell: &str) -> &str {
    let solid = |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_graphic);
    if solid(cell.as_bytes().first()) && solid(cell.as_bytes().last()) {
        return cell;
    }
    cell.trim_matches(|c: char| c.is_whitespace() || c.is_control() || is_invisible(c))
}

fn is_invisible(c: char) -> bool {
    matches!(
        c,
        '\u{ad}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{202a}'
            ..='\u{202e}' | '\u{2060}' | '\u{feff}'
    )
}

/// Puts a header or a category on one line, with single spaces and composed accents.
pub fn tidy(cell: &str) -> String {
    let words = cell.split(|c: char| c.is_whitespace() || c.is_control());
    let spaced = words
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join(" ");
    if spaced.is_ascii() {
        return spaced;
    }
    spaced.chars().filter(|&c| !is_invisible(c)).nfc().collect()
}

/// The ASCII look-alike of a full-width sign, a curly quote, a dash or a special space.
pub fn plain(c: char) -> char {
    const FULL_WIDTH_OFFSET: u32 = 0xfee0;
    match c {
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(c as u32 - FULL_WIDTH_OFFSET).unwrap_or(c),
        '‘' | '’' => '\'',
        '“' | '”' => '"',
        '\u{2010}'..='\u{2014}' | '\u{2212}' => '-',
        '\u{a0}' | '\u{2009}' | '\u{202f}' | '\u{3000}' => ' ',
        _ => c,
    }
}

/// Whether a cell is a number, a date or a time on a clock, under any convention.
pub fn is_figure(cell: &str) -> bool {
    number::parse(cell).is_some() || date::parse(cell).is_some() || is_clock(cell)
}

/// Whether a cell is a time with a colon, such as `6:05`.
pub fn is_clock(cell: &str) -> bool {
    cell.contains(':') && duration::parse(cell).is_some()
}

/// Whether a word is in a list whose words are parted by spaces.
pub fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

/// A header's words in lower case: `StudentID` and `student_id` both give `student` and `id`.
pub fn words(header: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut after_lower = false;
    for c in header.chars() {
        if after_lower && c.is_uppercase() {
            spaced.push(' ');
        }
        after_lower = c.is_lowercase();
        spaced.push(if c.is_alphanumeric() { c } else { ' ' });
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}
