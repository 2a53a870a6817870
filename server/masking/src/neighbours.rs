//! Widens masks over the initials and particles beside them, and joins the parts of one name.

use std::ops::Range;

use crate::folding::fold;
use crate::letters::{is_apostrophe, is_hyphen, is_letter};
use crate::terms::Terms;

/// How many initials and particles a mask may take in on each side.
const MAX_NEIGHBOURS: usize = 4;
/// No initial, particle or title is longer, nor any gap between two parts of a name.
const MAX_NEIGHBOUR_CHARACTERS: usize = 16;

/// Returns sorted, disjoint ranges, one for each whole name.
pub(crate) fn whole_names(
    terms: &Terms,
    text: &str,
    parts: Vec<Range<usize>>,
) -> Vec<Range<usize>> {
    let joins = |gap: &str| is_separator(gap) || gap == "." || is_bare_initial(gap);
    let mut names = merge(text, parts, joins);
    for name in &mut names {
        for _ in 0..MAX_NEIGHBOURS {
            name.start = neighbour_before(terms, &text[..name.start]).unwrap_or(name.start);
            name.end += neighbour_after(terms, &text[name.end..]).unwrap_or(0);
        }
    }
    merge(text, names, joins)
}

/// Sorts the ranges, and joins those that overlap, touch, or have a gap that `joins` accepts.
pub(crate) fn merge(
    text: &str,
    mut ranges: Vec<Range<usize>>,
    joins: impl Fn(&str) -> bool,
) -> Vec<Range<usize>> {
    ranges.sort_by_key(|range| range.start);
    ranges.dedup_by(|next, last| {
        let is_joined = next.start <= last.end || joins(&text[last.end..next.start]);
        if is_joined {
            last.end = last.end.max(next.end);
        }
        is_joined
    });
    ranges
}

/// Whether this could stand between two words of one name. A new paragraph or page could not.
fn is_separator(gap: &str) -> bool {
    let fits = |c: char| {
        (c.is_whitespace() && c != '\u{c}')
            || is_hyphen(c)
            || is_apostrophe(c)
            || matches!(c, ',' | '_' | '·' | '・' | '\u{200b}')
    };
    gap.len() <= MAX_NEIGHBOUR_CHARACTERS && gap.chars().all(fits) && gap.matches('\n').count() < 2
}

fn is_bare_initial(gap: &str) -> bool {
    is_one_capital(gap.trim_matches([' ', '_']))
}

fn is_one_capital(word: &str) -> bool {
    let mut characters = word.chars();
    characters.next().is_some_and(char::is_uppercase) && characters.next().is_none()
}

/// Whether the word is the applicant's initials with no full stops, as in "Varrow IM".
/// "CV" beside a name is the title of a document.
fn is_own_initials(terms: &Terms, word: &str) -> bool {
    word != "CV"
        && word.chars().count() <= 2
        && word.chars().all(char::is_uppercase)
        && fold(word).starts_with(|c| terms.initials.contains(c))
}

fn run_length(characters: impl Iterator<Item = char>, of_letters: bool) -> usize {
    let run = characters.take_while(|&c| is_letter(c) == of_letters);
    run.take(MAX_NEIGHBOUR_CHARACTERS).map(char::len_utf8).sum()
}

/// Returns where the last word of `before` starts, if it belongs to the name that follows.
fn neighbour_before(terms: &Terms, before: &str) -> Option<usize> {
    let (rest, gap) = before.split_at(before.len() - run_length(before.chars().rev(), false));
    let (rest, word) = rest.split_at(rest.len() - run_length(rest.chars().rev(), true));
    let undotted = gap.strip_prefix('.');
    if !is_separator(undotted.unwrap_or(gap)) || gap.contains(',') || rest.ends_with(is_apostrophe)
    {
        return None;
    }
    let belongs = match undotted {
        Some(_) => is_one_capital(word),
        None if is_one_capital(word) => is_own_initials(terms, word) && !gap.contains('\n'),
        None => word.len() > 1 && !gap.contains('\n') && terms.minor_words.contains(&fold(word)),
    };
    belongs.then_some(rest.len())
}

/// Returns where the first word of `after` ends, if it belongs to the name that precedes it.
fn neighbour_after(terms: &Terms, after: &str) -> Option<usize> {
    let (gap, rest) = after.split_at(run_length(after.chars(), false));
    let (word, rest) = rest.split_at(run_length(rest.chars(), true));
    if !is_separator(gap) || gap.contains(is_apostrophe) || word.is_empty() {
        return None;
    }
    let end = gap.len() + word.len();
    if is_one_capital(word) && rest.starts_with('.') {
        return Some(end + 1);
    }
    // The next word must end the name, or "Varrow, I think" would lose its "I".
    let ends_name =
        rest.is_empty() || rest.starts_with([',', ';', '.', ')', '\n']) || rest.starts_with(" (");
    let is_initials = is_own_initials(terms, word) && (ends_name || !matches!(word, "I" | "A"));
    let is_suffix = ends_name && terms.minor_words.contains(&fold(word));
    ((is_initials || is_suffix) && !gap.contains('\n')).then_some(end)
}
