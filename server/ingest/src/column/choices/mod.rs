//! Reads a column that has several options in a cell, as a survey's tick boxes give them.

mod codes;
mod splitter;

use foldhash::{HashMap, HashSet};
use sightline_shared::figures;
use sightline_shared::table::{Choices, Column, MAX_CATEGORIES, MISSING_CODE, Values};

use super::spellings::Spellings;
use super::{Conventions, RawColumn, role};
use crate::cell::words;
use crate::error::{ReadError, quoted};
use crate::notes::Notes;
pub use codes::could_be_codes;
use splitter::{Separator, Splitter};

const MAX_OPTIONS_IN_CELL: usize = 200;
/// Phrases by which a question says that it takes several answers.
const INVITATIONS: [&str; 14] = [
    "all that apply",
    "select all",
    "check all",
    "tick all",
    "choose all",
    "select up to",
    "choose up to",
    "one or more",
    "multiple answers",
    "multiple selections",
    "mehrfach",
    "plusieurs réponses",
    "todas las que",
    "meerdere antwoorden",
];
/// A header of up to this many words names its column. A longer one is a question, which can
/// mention a name or an address without asking for one.
const WORDS_OF_NAME: usize = 3;

/// Reads a column whose options are numbered, as in `1,3`. Returns `None` if it has none.
pub fn read_codes(
    raw: &RawColumn,
    sample: &[&str],
    notes: &mut Notes,
) -> Option<(Column, Conventions)> {
    codes::is_likely(raw, sample).then(|| read(raw, Separator::Codes, notes))?
}

/// Reads a column whose options are words. Returns `None` if its cells are not lists of options.
pub fn read_words(
    raw: &RawColumn,
    sample: &[&str],
    notes: &mut Notes,
) -> Option<(Column, Conventions)> {
    read(raw, likely_separator(raw, sample)?, notes)
}

/// Reads a column as choices whatever its cells look like.
pub fn read_forced(
    raw: &RawColumn,
    sample: &[&str],
    notes: &mut Notes,
) -> Result<(Column, Conventions), ReadError> {
    let occurs = |separator: &Separator| {
        *separator != Separator::Space
            && raw.cells().flatten().any(|cell| separator.occurs_in(cell))
    };
    let separator = if raw
        .cells()
        .flatten()
        .all(|cell| codes::parse(cell).is_some())
    {
        Some(Separator::Codes)
    } else {
        likely_separator(raw, sample).or_else(|| Separator::OF_WORDS.into_iter().find(occurs))
    };
    read(raw, separator.unwrap_or(Separator::Semicolon), notes).ok_or_else(|| {
        ReadError::new(format!(
            "column {} has more than {} different options, or more than {MAX_OPTIONS_IN_CELL} in \
             one cell, too many for choices; read it as text",
            quoted(raw.name),
            figures::count(MAX_CATEGORIES)
        ))
    })
}

fn invites_several(raw: &RawColumn) -> bool {
    let wording = raw.wording().to_lowercase();
    INVITATIONS.iter().any(|phrase| wording.contains(phrase))
}

fn likely_separator(raw: &RawColumn, sample: &[&str]) -> Option<Separator> {
    let is_invited = invites_several(raw);
    let is_text = !is_invited && role::is_text(raw.name) && words(raw.name).len() <= WORDS_OF_NAME;
    let fits = |separator: Separator, is_invited: bool| {
        if !sample.iter().any(|cell| separator.occurs_in(cell))
            || (is_text && separator.occurs_in_prose())
            || !separator.suits(sample)
        {
            return false;
        }
        let splitter = Splitter::learn(separator, sample.iter().copied());
        let options = |cell| {
            splitter
                .options(cell)
                .into_iter()
                .map(str::to_lowercase)
                .collect()
        };
        let lists = Vec::from_iter(sample.iter().copied().map(options));
        // Microsoft Forms ends every option with a semicolon.
        let is_marked = separator == Separator::List
            || (separator == Separator::Semicolon && sample.iter().all(|cell| cell.ends_with(';')));
        are_options(&lists, separator, is_invited || is_marked)
    };
    // What the cells show comes first, so that a stray semicolon does not win over the commas.
    let mut separators = Separator::OF_WORDS.into_iter();
    let shown = separators.clone().find(|&separator| fits(separator, false));
    shown.or_else(|| {
        separators
            .find(|&separator| is_invited && separator != Separator::Space && fits(separator, true))
    })
}

/// Whether the parts of some cells behave like options that are chosen freely.
fn are_options(lists: &[Vec<String>], separator: Separator, is_announced: bool) -> bool {
    let counts = counts(lists.iter());
    let later = Vec::from_iter(lists.iter().flat_map(|list| list.iter().skip(1)));
    if (later.is_empty() && separator.occurs_in_prose()) || is_ranking(lists, counts.len()) {
        return false;
    }
    let repeated: usize = counts.values().filter(|&&count| count > 1).sum();
    let all: usize = counts.values().sum();
    if is_announced {
        return repeated * 4 >= all;
    }
    // In "Leeds, UK" each part keeps its place. An option also comes first where those before it
    // were not chosen.
    let first: HashSet<&String> = lists.iter().filter_map(|list| list.first()).collect();
    let moving = Vec::from_iter(later.iter().filter(|option| first.contains(*option)));
    let lengths_vary = lists.iter().any(|list| list.len() != lists[0].len());
    let distinct_moving = moving.iter().collect::<HashSet<_>>().len();
    let moves_freely = moving.len() * 2 >= later.len().max(1)
        && (distinct_moving > 1
            || (counts.len() <= 3 && lengths_vary && moving.len() == later.len()));
    match separator {
        Separator::Space => {
            // In "dark red", the first word never ends a cell. Any option can.
            let last: HashSet<&String> = lists.iter().filter_map(|list| list.last()).collect();
            repeated * 10 >= all * 9
                && lengths_vary
                && moves_freely
                && last.len() * 5 >= counts.len() * 4
        }
        _ if separator.occurs_in_prose() => repeated * 5 >= all * 3 && moves_freely,
        _ => repeated * 2 >= all && (moves_freely || (lengths_vary && is_recombined(lists))),
    }
}

/// Whether a good share of the different cells have several options, of which one also occurs in
/// another cell.
fn is_recombined(lists: &[Vec<String>]) -> bool {
    let distinct: HashSet<&Vec<String>> = lists.iter().collect();
    let counts = counts(distinct.iter().copied());
    let shares = |list: &&&Vec<String>| {
        list.len() > 1 && list.iter().any(|option| counts[option.as_str()] > 1)
    };
    distinct.iter().filter(shares).count() * 5 >= distinct.len()
}

fn counts<'a>(lists: impl Iterator<Item = &'a Vec<String>>) -> HashMap<&'a str, usize> {
    let mut counts = HashMap::default();
    lists
        .flatten()
        .for_each(|option| *counts.entry(option.as_str()).or_default() += 1);
    counts
}

/// Whether every cell lists every option. Then the order is the answer, and choices would lose it.
fn is_ranking<T>(lists: &[Vec<T>], options: usize) -> bool {
    lists.iter().all(|list| list.len() >= options)
}

/// Splits every cell. Returns `None` if there are too many options.
fn read(raw: &RawColumn, separator: Separator, notes: &mut Notes) -> Option<(Column, Conventions)> {
    let mut splitter = Splitter::learn(separator, raw.cells().flatten());
    let has_several = |splitter: &Splitter, cell| splitter.options(cell).len() > 1;
    if raw.forced.is_some()
        && !raw
            .cells()
            .flatten()
            .any(|cell| has_several(&splitter, cell))
    {
        splitter = Splitter::learn(separator, std::iter::empty());
    }
    // The options of all rows are coded as one list, in which a missing one ends each row.
    let mut is_too_long = false;
    let spellings = Spellings::of(
        raw.cells().flat_map(|cell| {
            let options = cell.map(|cell| splitter.options(cell)).unwrap_or_default();
            is_too_long |= options.len() > MAX_OPTIONS_IN_CELL;
            options.into_iter().map(Some).chain([None])
        }),
        raw,
    )
    .filter(|_| !is_too_long)?;
    let (categories, is_ordered, conventions) = spellings.into_categories(raw, notes);
    let mut choices = Choices::new(categories.labels);
    for row in categories
        .codes
        .split(|&code| code == MISSING_CODE)
        .take(raw.cells.len())
    {
        choices.push(row.iter().copied());
    }
    if let Some(cell) = raw
        .cells()
        .flatten()
        .find(|cell| has_several(&splitter, cell))
    {
        let other = if separator == Separator::Codes {
            "numbers or categories"
        } else {
            "categories"
        };
        let remark = format!(
            "cells such as {} were read as several choices; if each is one value, read the column as {other}",
            quoted(cell)
        );
        notes.on_column(raw.name, "cells were read as several choices", remark);
    }
    let mut column = Column::new(raw.name, Values::Choices(choices));
    column.details.is_ordered = is_ordered;
    Some((column, conventions))
}
