//! Splits a cell into its options, and keeps together those that hold a comma themselves.

use std::ops::Range;

use foldhash::HashMap;

use super::codes;
use crate::cell::trim;
use crate::column::spellings::MAX_SPELLINGS;

/// Two parts that have always come together this many times are one option.
const TIMES_TOGETHER: usize = 3;

#[derive(Clone, Copy, PartialEq)]
pub enum Separator {
    /// The cell is like `["Bus", "Bike"]`.
    List,
    Semicolon,
    Bar,
    Line,
    Comma,
    /// The options are names such as `by_bus`, as KoboToolbox and ODK write them.
    Space,
    Codes,
}

impl Separator {
    /// The separators between options that are words, in the order in which they are tried.
    pub const OF_WORDS: [Self; 6] = [
        Self::List,
        Self::Semicolon,
        Self::Bar,
        Self::Line,
        Self::Comma,
        Self::Space,
    ];

    fn signs(self) -> &'static [char] {
        match self {
            Self::List => &[','],
            Self::Semicolon => &[';', '；'],
            Self::Bar => &['|'],
            Self::Line => &['\n'],
            Self::Comma => &[',', '，', '、'],
            Self::Space => &[' '],
            Self::Codes => &codes::SEPARATORS,
        }
    }

    pub fn occurs_in(self, cell: &str) -> bool {
        match self {
            Self::List => inside_list(cell).is_some(),
            _ => cell.contains(self.signs()),
        }
    }

    /// Whether names, addresses and sentences have this separator too.
    pub fn occurs_in_prose(self) -> bool {
        matches!(self, Self::Line | Self::Comma | Self::Space)
    }

    /// Whether all the cells have the form that this separator needs.
    pub fn suits(self, cells: &[&str]) -> bool {
        let in_name = |c: char| matches!(c, 'a'..='z' | '0'..='9' | '_' | ' ');
        cells.iter().all(|cell| match self {
            Self::List => inside_list(cell).is_some(),
            Self::Space => cell.chars().all(in_name),
            _ => true,
        })
    }

    /// Returns where the parts of some text lie, without the spaces around them. A separator within
    /// brackets, within quotation marks or between thousands parts nothing.
    fn parts(self, text: &str) -> Vec<Range<usize>> {
        let (mut parts, mut open, mut closer) = (Vec::new(), None::<Range<usize>>, None);
        for (at, c) in text.char_indices() {
            if closer.is_some() {
                closer = closer.filter(|&closer| closer != c);
            } else if self.signs().contains(&c) && !(self == Self::Comma && is_in_number(text, at))
            {
                parts.extend(open.take());
                continue;
            } else {
                closer = match c {
                    '(' => Some(')'),
                    '"' if open.is_none() => Some(c),
                    '\'' if self == Self::List && open.is_none() => Some(c),
                    _ => None,
                };
            }
            if !c.is_whitespace() {
                open.get_or_insert(at..at).end = at + c.len_utf8();
            }
        }
        parts.extend(open);
        parts
    }
}

fn inside_list(cell: &str) -> Option<&str> {
    let inside = cell.strip_prefix('[')?.strip_suffix(']')?;
    (inside.trim_start().starts_with(['"', '\'']) || inside.is_empty()).then_some(inside)
}

/// Whether the comma at a byte has a digit before it and three digits after it.
fn is_in_number(text: &str, at: usize) -> bool {
    let digits_after = text
        .bytes()
        .skip(at + 1)
        .take_while(u8::is_ascii_digit)
        .count();
    digits_after == 3 && text[..at].ends_with(|c: char| c.is_ascii_digit())
}

/// What stands beside a part of a cell, over the whole column.
#[derive(Default)]
struct Neighbours<'a> {
    count: usize,
    /// The first part that was seen after this one, and how often it came there.
    next: Option<(&'a str, usize)>,
    /// How often the part after this one started with a small letter.
    before_small_letter: usize,
}

pub struct Splitter<'a> {
    separator: Separator,
    neighbours: HashMap<&'a str, Neighbours<'a>>,
}

impl<'a> Splitter<'a> {
    /// Learns from a column's cells which of its commas lie within an option.
    pub fn learn(separator: Separator, cells: impl Iterator<Item = &'a str>) -> Self {
        let mut neighbours: HashMap<&str, Neighbours> = HashMap::default();
        for cell in cells.take_while(|_| separator == Separator::Comma) {
            let mut parts = separator
                .parts(cell)
                .into_iter()
                .map(|part| &cell[part])
                .peekable();
            while let Some(part) = parts.next().filter(|_| neighbours.len() <= MAX_SPELLINGS) {
                let known = neighbours.entry(part).or_default();
                known.count += 1;
                if let Some(&next) = parts.peek() {
                    let (usual, count) = known.next.get_or_insert((next, 0));
                    *count += usize::from(*usual == next);
                    known.before_small_letter += usize::from(next.starts_with(char::is_lowercase));
                }
            }
        }
        Self {
            separator,
            neighbours,
        }
    }

    /// Whether `part` continues the option that has `last` as its latest part.
    fn continues(&self, option: &str, last: &str, part: &str) -> bool {
        let Some((before, after)) = self.neighbours.get(last).zip(self.neighbours.get(part)) else {
            return false;
        };
        // "Yes, often" and "Yes, sometimes" share a start, which is never an answer by itself.
        let is_sentence =
            option.starts_with(char::is_uppercase) && before.before_small_letter == before.count;
        let are_inseparable =
            before.next == Some((part, before.count)) && after.count == before.count;
        is_sentence || (are_inseparable && before.count >= TIMES_TOGETHER)
    }

    pub fn options<'c>(&self, cell: &'c str) -> Vec<&'c str> {
        let list = inside_list(cell).filter(|_| self.separator == Separator::List);
        let text = list.unwrap_or(cell);
        let (mut options, mut last) = (Vec::<Range<usize>>::new(), "");
        for range in self.separator.parts(text) {
            let part = &text[range.clone()];
            match options.last_mut() {
                Some(option) if self.continues(&text[option.clone()], last, part) => {
                    option.end = range.end
                }
                _ => options.push(range),
            }
            last = part;
        }
        let options = options
            .into_iter()
            .map(|option| unquoted(trim(&text[option])));
        options.filter(|option| !option.is_empty()).collect()
    }
}

fn unquoted(option: &str) -> &str {
    let inside = |mark| option.strip_prefix(mark)?.strip_suffix(mark);
    inside('"').or(inside('\'')).map_or(option, trim)
}
