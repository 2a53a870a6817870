//! Gathers everything that is to be masked in a text, and writes the masks.

use std::borrow::Cow;
use std::ops::Range;

use percent_encoding::percent_decode_str;
use serde::{Deserialize, Serialize};

use crate::letters::Letters;
use crate::neighbours::{merge, whole_names};
use crate::terms::{Kind, Terms};
use crate::{MASK, PRONOUN_MASK, addresses, matching, pronouns};

const PAGE_BREAK: char = '\u{c}';

/// Masks one applicant's identity. The default masks only email addresses.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Masker {
    terms: Terms,
    pronouns: bool,
}

impl Masker {
    /// `values` are one applicant's cells in hidden text columns, such as a name, an email address
    /// and a phone number. `words` are words or phrases that the chair added, each masked as a whole
    /// phrase. `pronouns` also masks English gendered pronouns and titles.
    pub fn new<'a>(
        values: impl IntoIterator<Item = &'a str>,
        words: impl IntoIterator<Item = &'a str>,
        pronouns: bool,
    ) -> Self {
        let terms = Terms::new(values, words);
        Self { terms, pronouns }
    }

    /// Returns what is to be masked, as sorted, disjoint byte ranges on character boundaries.
    pub fn spans(&self, text: &str) -> Vec<Range<usize>> {
        let masks = self.masks(text, Vec::new());
        masks.into_iter().map(|(range, _)| range).collect()
    }

    /// Replaces each span with [`MASK`] or [`PRONOUN_MASK`]. A whole name becomes one mask, so that
    /// neither its length nor its number of parts shows. Form feeds are kept.
    pub fn apply<'t>(&self, text: &'t str) -> Cow<'t, str> {
        let masks = self.masks(text, Vec::new());
        if masks.is_empty() {
            Cow::Borrowed(text)
        } else {
            Cow::Owned(replace(text, &masks))
        }
    }

    /// Does the same as [`Self::apply`], and also masks the `covered` byte ranges. They may overlap
    /// or lie outside the text, and are widened to whole characters.
    pub fn apply_with(&self, text: &str, covered: &[Range<usize>]) -> String {
        let covered = covered
            .iter()
            .filter(|range| range.start < range.end.min(text.len()))
            .map(|range| text.floor_char_boundary(range.start)..text.ceil_char_boundary(range.end));
        let covered = merge(text, covered.collect(), |gap| gap == " ");
        replace(text, &self.masks(text, covered))
    }

    /// Masks a file name, where names are also found inside words. The extension is kept.
    pub fn apply_to_file_name(&self, name: &str) -> String {
        let is_extension = |ending: &str| {
            let is_short = ending.len() <= 4 && ending.bytes().all(|b| b.is_ascii_alphanumeric());
            let is_usual = ["pdf", "png", "jpg", "jpeg"].contains(&&*ending.to_ascii_lowercase());
            is_usual || (is_short && self.spans(ending).is_empty())
        };
        let dot = name
            .rfind('.')
            .filter(|&dot| is_extension(&name[dot + 1..]));
        let (stem, extension) = name.split_at(dot.unwrap_or(name.len()));
        let letters = Letters::new(stem);
        let mut parts = matching::inside_words(&self.terms, &letters);
        parts.extend(matching::whole_words(&self.terms, &letters));
        let names = whole_names(&self.terms, stem, parts);
        replace(stem, &self.masks(stem, names)) + extension
    }

    /// Returns each range to mask, in order, with what replaces it. `ranges` are masked as well.
    fn masks(
        &self,
        text: &str,
        mut ranges: Vec<Range<usize>>,
    ) -> Vec<(Range<usize>, &'static str)> {
        ranges.extend(addresses::emails(text));
        if !self.terms.all.is_empty() {
            let parts = matching::whole_words(&self.terms, &Letters::new(text));
            let names = whole_names(&self.terms, text, parts);
            let links = addresses::links(text).into_iter();
            ranges
                .extend(links.filter(|link| {
                    overlaps(&names, link) || self.is_named_in(&text[link.clone()])
                }));
            ranges.extend(names);
        }
        let ranges = merge(text, ranges, |_| false);
        let mut masks: Vec<_> = ranges.iter().map(|range| (range.clone(), MASK)).collect();
        if self.pronouns {
            let found = pronouns::find(text, &ranges).into_iter();
            let apart = found.filter(|pronoun| !overlaps(&ranges, pronoun));
            masks.extend(apart.map(|pronoun| (pronoun, PRONOUN_MASK)));
            masks.sort_by_key(|(range, _)| range.start);
        }
        masks
    }

    /// Whether a name part of three or more letters occurs anywhere in the link.
    fn is_named_in(&self, link: &str) -> bool {
        let link = link.split_once("://").map_or(link, |(_, rest)| rest);
        let decoded = percent_decode_str(link).decode_utf8_lossy();
        let letters = Letters::new(&decoded);
        let is_inside = self.terms.all.iter().any(|term| {
            matches!(term.kind, Kind::Part | Kind::Phrase)
                && term.length() >= 3
                && letters.folded.contains(&term.letters)
        });
        is_inside || (decoded != link && !matching::whole_words(&self.terms, &letters).is_empty())
    }
}

/// Whether the range overlaps any of the sorted, disjoint `ranges`.
fn overlaps(ranges: &[Range<usize>], range: &Range<usize>) -> bool {
    let next = ranges.partition_point(|other| other.end <= range.start);
    ranges
        .get(next)
        .is_some_and(|other| other.start < range.end)
}

/// Writes the masks into the text. A range that crosses pages gets a mask on each of them.
fn replace(text: &str, masks: &[(Range<usize>, &str)]) -> String {
    let mut masked = String::with_capacity(text.len());
    let mut done = 0;
    for (range, mask) in masks {
        masked.push_str(&text[done..range.start]);
        for (index, piece) in text[range.clone()].split(PAGE_BREAK).enumerate() {
            if index > 0 {
                masked.push(PAGE_BREAK);
            }
            if !piece.is_empty() {
                masked.push_str(mask);
            }
        }
        done = range.end;
    }
    masked + &text[done..]
}
