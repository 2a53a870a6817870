//! A text reduced to its folded letters and digits, with the way back to the original.

use std::ops::Range;

use unicode_normalization::char::is_combining_mark;

use crate::folding::{ascii_length, fold_char, is_ignored};

/// A *position* is a byte offset in `folded`. An *offset* is a byte offset in `text`.
pub(crate) struct Letters<'t> {
    pub text: &'t str,
    pub folded: String,
    /// For each position, the offset of the character that it came from.
    offsets: Vec<usize>,
}

impl<'t> Letters<'t> {
    pub fn new(text: &'t str) -> Self {
        let mut folded = Vec::with_capacity(text.len());
        let mut offsets = Vec::with_capacity(text.len());
        let mut at = 0;
        while let Some(c) = text[at..].chars().next() {
            if c.is_ascii() {
                let run = &text.as_bytes()[at..at + ascii_length(&text[at..])];
                push_ascii(run, at, &mut folded, &mut offsets);
                at += run.len();
                continue;
            }
            if is_letter(c) {
                fold_char(c, &mut |c| {
                    if is_letter(c) {
                        folded.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes());
                    }
                });
                offsets.resize(folded.len(), at);
            }
            at += c.len_utf8();
        }
        Self {
            text,
            // Only whole characters were added, so this cannot fail.
            folded: String::from_utf8(folded).unwrap_or_default(),
            offsets,
        }
    }

    pub fn len(&self) -> usize {
        self.folded.len()
    }

    /// The offset of the letter at this position, or the end of the text.
    pub fn start(&self, position: usize) -> usize {
        *self.offsets.get(position).unwrap_or(&self.text.len())
    }

    /// The offset just after the letter that precedes this position, and after its accents.
    pub fn end(&self, position: usize) -> usize {
        let Some(last) = position.checked_sub(1) else {
            return 0;
        };
        let start = self.start(last);
        let mut rest = self.text[start..].char_indices().skip(1);
        let next = rest.find(|&(_, c)| !is_ignored(c) || c == '\u{200b}');
        next.map_or(self.text.len(), |(length, _)| start + length)
    }

    /// The range of the text that a range of positions came from.
    pub fn source(&self, positions: &Range<usize>) -> Range<usize> {
        self.start(positions.start)..self.end(positions.end)
    }

    /// The spaces and punctuation that stood just before the letter at this position.
    pub fn gap(&self, position: usize) -> &'t str {
        let range = self.end(position)..self.start(position);
        self.text.get(range).unwrap_or_default()
    }

    /// Whether the position is between two characters of the text, and not inside a ligature.
    pub fn is_between_characters(&self, position: usize) -> bool {
        position == 0 || self.start(position - 1) != self.start(position)
    }

    /// The original character at this position, or a space at the end.
    pub fn at(&self, position: usize) -> char {
        let rest = &self.text[self.start(position)..];
        rest.chars().next().unwrap_or(' ')
    }

    /// The original character of the letter before this position, or a space at the start.
    pub fn before(&self, position: usize) -> char {
        position.checked_sub(1).map_or(' ', |last| self.at(last))
    }

    /// The positions strictly inside the range at which a character of the text starts.
    pub fn inside(&self, range: &Range<usize>) -> impl Iterator<Item = usize> {
        (range.start + 1..range.end).filter(|&position| self.is_between_characters(position))
    }

    /// The positions of each run of letters that has no gap in it.
    pub fn words(&self) -> Vec<Range<usize>> {
        let all = 0..self.len();
        let ends = self.inside(&all).filter(|&at| !self.gap(at).is_empty());
        let mut start = 0;
        ends.chain([self.len()])
            .map(|end| std::mem::replace(&mut start, end)..end)
            .filter(|word| !word.is_empty())
            .collect()
    }
}

/// Writes every byte and then steps over only the letters, since a branch on each space is
/// mispredicted often enough to make masking several times slower.
fn push_ascii(run: &[u8], offset: usize, folded: &mut Vec<u8>, offsets: &mut Vec<usize>) {
    let mut length = folded.len();
    folded.resize(length + run.len(), 0);
    offsets.resize(length + run.len(), 0);
    for (index, byte) in run.iter().enumerate() {
        // This bit makes a letter lower case, and digits have it already.
        folded[length] = byte | 0x20;
        offsets[length] = offset + index;
        length += usize::from(byte.is_ascii_alphanumeric());
    }
    folded.truncate(length);
    offsets.truncate(length);
}

/// Whether the character is part of a word. Raised letters are not: they are apostrophes, or the
/// footnote marks after an author's name.
pub(crate) fn is_letter(c: char) -> bool {
    if c.is_ascii() {
        return c.is_ascii_alphanumeric();
    }
    (c.is_alphanumeric() || is_combining_mark(c))
        && !matches!(c, '\u{2b0}'..='\u{2ff}' | '\u{1d2c}'..='\u{1d6a}' | '\u{1d9b}'..='\u{1dbf}')
}

pub(crate) fn is_apostrophe(c: char) -> bool {
    matches!(c, '\'' | '’' | '‘' | 'ʼ' | 'ʻ' | '`' | '´')
}

pub(crate) fn is_hyphen(c: char) -> bool {
    matches!(c, '-' | '\u{ad}' | '\u{2010}'..='\u{2013}')
}
