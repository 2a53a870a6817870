//! Finds terms among a text's letters, and keeps the hits that are whole words in the text itself.

use std::collections::HashSet;
use std::ops::Range;

use memchr::memmem;

use crate::letters::{Letters, is_apostrophe, is_hyphen};
use crate::scripts::{
    ATTACHED_PREFIXES, EAST_ASIAN_TITLES, continues_syllable, is_hangul, is_unspaced, joins_words,
};
use crate::terms::{Kind, LOCAL_PHONE_DIGITS, Term, Terms};

/// The most that may stand between two words of a phrase, not counting white space.
const MAX_GAP_CHARACTERS: usize = 4;
/// The most digits of a country or area code that a text may add to a phone number.
const MAX_PREFIX_DIGITS: usize = 6;

/// Returns the ranges of the text that hold a term as a whole word, or several parts run together.
pub(crate) fn whole_words(terms: &Terms, letters: &Letters) -> Vec<Range<usize>> {
    let mut found = Vec::new();
    let mut hits = Vec::new();
    for term in &terms.all {
        if term.kind == Kind::Phone {
            found.extend(phone_numbers(term, letters));
        } else {
            hits.extend(occurrences(term, letters));
        }
    }
    // A hit counts if a chain of touching hits leads from it to both edges of a word.
    hits.sort_by_key(|hit| hit.start);
    let mut ends = HashSet::new();
    hits.retain_mut(|hit| {
        let start = word_start(terms, letters, hit);
        let keep = start.is_some() || ends.contains(&hit.start);
        if keep {
            hit.start = start.unwrap_or(hit.start);
            ends.insert(hit.end);
        }
        keep
    });
    let mut starts = HashSet::new();
    for hit in hits.iter().rev() {
        let end = word_end(letters, hit).or(starts.contains(&hit.end).then_some(hit.end));
        if let Some(end) = end {
            starts.insert(hit.start);
            found.push(letters.source(&(hit.start..end)));
        }
    }
    found
}

/// Returns the words of the text that have a term of three or more letters anywhere inside them,
/// or a shorter one that capitals set apart. The whole word is taken, since what was left of it
/// would give the name away.
pub(crate) fn inside_words(terms: &Terms, letters: &Letters) -> Vec<Range<usize>> {
    let is_edge = |at| is_word_edge(letters, at) || is_case_edge(letters, at);
    let edges: Vec<_> = (0..=letters.len())
        .filter(|&at| letters.is_between_characters(at) && is_edge(at))
        .collect();
    let mut found = Vec::new();
    for term in &terms.all {
        for hit in occurrences(term, letters) {
            let start = edges[edges.partition_point(|&edge| edge <= hit.start) - 1];
            let end = edges[edges.partition_point(|&edge| edge < hit.end)];
            if term.length() >= 3 || hit == (start..end) {
                found.push(letters.source(&(start..end)));
            }
        }
    }
    found
}

/// Returns the positions at which the term is spelled, whether or not as a whole word.
fn occurrences(term: &Term, letters: &Letters) -> impl Iterator<Item = Range<usize>> {
    let finder = memmem::Finder::new(&term.letters);
    let mut from = 0;
    // Hits may overlap: in "an Anna", a false one starts two letters before the real one.
    std::iter::from_fn(move || {
        let start = from + finder.find(letters.folded.as_bytes().get(from..)?)?;
        from = start + 1;
        Some(start..start + term.letters.len())
    })
    .filter(|hit| {
        !hit.is_empty()
            && letters.is_between_characters(hit.start)
            && letters.is_between_characters(hit.end)
            && !letters.folded[hit.end..].starts_with(continues_syllable)
            && has_fitting_gaps(term, letters, hit)
            && suits_kind(term, letters, hit)
    })
}

fn suits_kind(term: &Term, letters: &Letters, hit: &Range<usize>) -> bool {
    match term.kind {
        Kind::Capitalised => letters.at(hit.start).is_uppercase(),
        Kind::Accented => !letters.text[letters.source(hit)].is_ascii(),
        Kind::Character => {
            let rest = letters.text[letters.end(hit.end)..].trim_start_matches(' ');
            let is_apart = |at| at == 0 || at == letters.len() || !letters.gap(at).is_empty();
            // Most Korean family names are also everyday words, so they always need the title.
            (is_apart(hit.start) && is_apart(hit.end) && !is_hangul(letters.at(hit.start)))
                || EAST_ASIAN_TITLES
                    .iter()
                    .any(|title| rest.starts_with(title))
        }
        Kind::Part | Kind::Phrase | Kind::Phone => true,
    }
}

/// Whether the spaces and punctuation inside a hit leave it the term, and not some other words.
fn has_fitting_gaps(term: &Term, letters: &Letters, hit: &Range<usize>) -> bool {
    let fits = |at: usize| {
        let gap = letters.gap(at);
        let (before, after) = (letters.before(at), letters.at(at));
        let is_blank = gap.chars().all(char::is_whitespace);
        if gap.chars().all(|c| c == '\u{200b}')
            || gap.trim_end().chars().all(is_hyphen) && !is_blank
        {
            true
        } else if term.breaks.contains(&(at - hit.start)) {
            is_short(gap)
        } else if gap.chars().all(is_apostrophe) {
            // This admits O'Neil, but not "she'll" for Shell.
            hit.end - at >= 3
        } else if joins_words(before) && joins_words(after) {
            is_blank
        } else if is_blank {
            // A soft hyphen ends the line, or a name is split, as in "Xiao Ming" and "V arrow".
            let is_split = after.is_uppercase() || at == hit.start + 1 && !"AI".contains(before);
            letters.text[..letters.end(at)].ends_with('\u{ad}')
                || (hit.len() >= 5 && letters.at(hit.start).is_uppercase() && is_split)
        } else {
            false
        }
    };
    let is_spaced = |at| {
        let gap = letters.gap(at);
        !gap.is_empty() && is_short(gap) && !gap.contains(',')
    };
    letters.inside(hit).all(fits) || (hit.len() >= 3 && letters.inside(hit).all(is_spaced))
}

fn is_short(gap: &str) -> bool {
    let mut marks = gap.chars().filter(|c| !c.is_whitespace());
    marks.nth(MAX_GAP_CHARACTERS).is_none()
}

/// Whether a word ends and another starts at this position.
fn is_word_edge(letters: &Letters, at: usize) -> bool {
    let (before, after) = (letters.before(at), letters.at(at));
    at == 0
        || at == letters.len()
        || !letters.gap(at).is_empty()
        || before.is_numeric() != after.is_numeric()
        || is_unspaced(before)
        || is_unspaced(after)
        || is_hangul(before) != is_hangul(after)
}

/// Whether a capital starts a new word here, as in "VarrowLab" and "CVVarrow".
fn is_case_edge(letters: &Letters, at: usize) -> bool {
    let second = letters.text[letters.start(at)..].chars().nth(1);
    letters.at(at).is_uppercase()
        && (letters.before(at).is_lowercase() || second.is_some_and(char::is_lowercase))
}

/// Whether the hit has a word's edge at `at`, which is one of its two ends.
fn has_edge(letters: &Letters, hit: &Range<usize>, at: usize) -> bool {
    let gap = letters.gap(at);
    let is_hyphenated = gap.starts_with(is_hyphen)
        && gap.ends_with('\n')
        && letters.before(at).is_alphabetic()
        && letters.at(at).is_lowercase()
        && letters.at(hit.start).is_lowercase();
    (is_word_edge(letters, at) && !is_hyphenated) || (hit.len() >= 4 && is_case_edge(letters, at))
}

/// Returns where the mask starts, if the hit is at the start of a word.
fn word_start(terms: &Terms, letters: &Letters, hit: &Range<usize>) -> Option<usize> {
    if has_edge(letters, hit, hit.start) {
        return Some(hit.start);
    }
    let earlier = || letters.folded[..hit.start].char_indices().rev();
    let mut prefixes = earlier()
        .take(3)
        .take_while(|&(_, c)| ATTACHED_PREFIXES.contains(c));
    if letters.inside(hit).count() >= 2 && prefixes.any(|(at, _)| is_word_edge(letters, at)) {
        return Some(hit.start);
    }
    // This admits a user name such as "ivarrow". A shorter part would make "spark" of Sam Park.
    let (at, initial) = earlier().next()?;
    let is_user_name = hit.len() >= 6 && initial.is_ascii() && terms.initials.contains(initial);
    (is_user_name && is_word_edge(letters, at)).then_some(at)
}

/// Returns where the mask ends, if the hit is at the end of a word.
fn word_end(letters: &Letters, hit: &Range<usize>) -> Option<usize> {
    let rest = &letters.text[letters.end(hit.end)..];
    let is_contraction = rest
        .strip_prefix(is_apostrophe)
        .is_some_and(|rest| rest.starts_with("t "));
    if is_contraction {
        return None;
    }
    if has_edge(letters, hit, hit.end) || is_hangul(letters.before(hit.end)) {
        return Some(hit.end);
    }
    // This admits a plural, or a possessive with no apostrophe, as in "the Varrows".
    let is_name = hit.len() >= 5 && letters.at(hit.start).is_uppercase();
    (is_name && rest.starts_with('s') && is_word_edge(letters, hit.end + 1)).then_some(hit.end + 1)
}

/// Finds a phone number by its last digits, and takes in whatever codes the text puts before them.
fn phone_numbers(term: &Term, letters: &Letters) -> Vec<Range<usize>> {
    let (number, folded) = (term.letters.as_bytes(), letters.folded.as_bytes());
    let local = &number[number.len().saturating_sub(LOCAL_PHONE_DIGITS)..];
    let is_linked =
        |at: usize| at > 0 && folded[at - 1].is_ascii_digit() && is_short(letters.gap(at));
    let mut found = Vec::new();
    for mut start in memmem::find_iter(folded, local) {
        let end = start + local.len();
        if !(start + 1..end).all(is_linked) || !is_word_edge(letters, end) {
            continue;
        }
        let mut codes = number.iter().rev().skip(local.len());
        while is_linked(start) && codes.next() == Some(&folded[start - 1]) {
            start -= 1;
        }
        let prefix = (1..=start)
            .rev()
            .take(MAX_PREFIX_DIGITS)
            .take_while(|&at| is_linked(at));
        for at in prefix.map(|at| at - 1) {
            let is_code = folded[at] == b'0' || letters.gap(at).ends_with(['+', '(']);
            if is_word_edge(letters, at) && (is_code || !is_word_edge(letters, start)) {
                start = at;
            }
        }
        let mut range = letters.source(&(start..end));
        let has_bracket = letters.text[range.clone()].contains(')');
        let before = letters.text[..range.start].trim_end_matches('+');
        range.start = before
            .strip_suffix('(')
            .filter(|_| has_bracket)
            .unwrap_or(before)
            .len();
        found.push(range);
    }
    found
}
