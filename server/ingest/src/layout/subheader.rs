//! The lines under a header that belong to it: questions, subheadings, units and maximum points.

use std::collections::BTreeSet;

use super::header::{Header, all_words, mostly};
use super::{filled, first_filled, names};
use crate::cell::{self, missing, words};
use crate::error::quoted;
use crate::grid::Grid;
use crate::notes::Notes;

const MOST_LINES: usize = 4;
/// Qualtrics starts every cell of its third line with this.
const IMPORT_ID: &str = "{\"ImportId\"";
/// SurveyMonkey writes these under a question that has only one column.
const RESPONSES: [&str; 2] = ["Response", "Open-Ended Response"];
/// Gradebooks put each task's maximum where the first student would be, under one of these labels.
const MAXIMA: &str = "points possible|possible points|max points|maximum points|max score|\
    maximum score|max mark|max marks|maximum mark|maximum marks|full marks|marks available|out of|\
    mögliche punkte|max punkte|points possibles|puntos posibles|pontos possíveis";
const UNITS: &str = "% years yrs months weeks days hours h min s sec ms kg g mg lb lbs km m cm mm \
    l ml °C °F pts points $ € £ USD EUR GBP mm:ss hh:mm hh:mm:ss";
/// A cell with this many words is a sentence.
const WORDS_OF_SENTENCE: usize = 3;

#[derive(Clone, Copy, PartialEq)]
enum Line {
    /// The line has a survey's questions, which are kept as descriptions.
    Questions,
    /// The line has each task's maximum points.
    Maxima,
    /// The line has only dashes, or a program's own names for the columns.
    Filler,
    /// The line has subheadings where it fills gaps in the header, and otherwise describes the columns.
    Other,
}

/// Moves the header's further lines into it. If the header's line was chosen and not guessed, only
/// the lines that cannot be data are moved.
pub fn absorb(header: &mut Header, grid: &Grid, is_chosen: bool, noun: &str, notes: &mut Notes) {
    let rows = grid.head(header.body, super::header::SAMPLE_ROWS);
    for (at, row) in rows.iter().enumerate().take(MOST_LINES) {
        let below = &rows[at + 1..];
        let guessed = || guess(&header.names, row, below).filter(|_| !is_chosen);
        let Some(kind) = recognise(row, below).or_else(guessed) else {
            return;
        };
        let origin = grid.origins[header.body];
        let line = origin.line;
        header.body += 1;
        if kind == Line::Other && fills_gaps(&header.names, row) {
            header.names = joined(&header.names, row);
            header.fields = header.fields.max(origin.fields.map(usize::from));
            notes.add(format!(
                "The header goes on in {noun} {line}, so the two were joined into the columns' names."
            ));
            continue;
        }
        let fate = if describe(header, row, kind) {
            "it was kept as their descriptions"
        } else {
            "it was left out"
        };
        notes.add(format!(
            "Under the header, {noun} {line} ({}) describes the columns and is not data, so {fate}.",
            quoted(first_filled(row))
        ));
    }
}

/// Adds a line's cells to the columns' descriptions. Returns whether any of them said something.
fn describe(header: &mut Header, row: &[&str], kind: Line) -> bool {
    header.descriptions.resize(row.len(), String::new());
    let mut is_used = false;
    for ((description, name), &cell) in header.descriptions.iter_mut().zip(&header.names).zip(row) {
        let text = match kind {
            Line::Filler => continue,
            Line::Maxima if cell::is_figure(cell) => format!("Out of {cell}"),
            Line::Maxima => continue,
            _ if is_dashes(cell) || RESPONSES.contains(&cell) || cell == name => continue,
            _ => cell.to_owned(),
        };
        let separator = if description.is_empty() { "" } else { "; " };
        *description = names::tidy(&format!("{description}{separator}{text}"));
        is_used = true;
    }
    is_used
}

/// Whether a row is a further line of the header `names`.
pub fn continues<S: AsRef<str>>(names: &[S], row: &[&str], below: &[Vec<&str>]) -> bool {
    recognise(row, below)
        .or_else(|| guess(names, row, below))
        .is_some()
}

/// Recognises the lines that survey programs and gradebooks mark as their own.
fn recognise(row: &[&str], below: &[Vec<&str>]) -> Option<Line> {
    let has_import_ids = |row: &[&str]| first_filled(row).starts_with(IMPORT_ID);
    let label = words(first_filled(row)).join(" ");
    let is_maxima = |known: &str| known == label;
    if has_import_ids(row) {
        Some(Line::Filler)
    } else if below.first().is_some_and(|next| has_import_ids(next)) {
        Some(Line::Questions)
    } else if MAXIMA.split('|').any(is_maxima) && !below.is_empty() {
        Some(Line::Maxima)
    } else {
        let is_response = |at: usize| RESPONSES.contains(&row[at]) && !recurs(row, below, at);
        (row[0].is_empty() && (0..row.len()).any(is_response)).then_some(Line::Other)
    }
}

fn guess<S: AsRef<str>>(names: &[S], row: &[&str], below: &[Vec<&str>]) -> Option<Line> {
    if below.is_empty() {
        None
    } else if row.len() > 1 && row.iter().all(|cell| is_dashes(cell)) {
        Some(Line::Filler)
    } else if names_ticked_options(names, row, below) || describes_figures(names, row, below) {
        Some(Line::Other)
    } else {
        asks_questions(names, row, below).then_some(Line::Questions)
    }
}

/// Whether a cell is empty, or only draws a line.
fn is_dashes(cell: &str) -> bool {
    cell.chars().all(|c| {
        matches!(
            cell::plain(c),
            '-' | '=' | '_' | '+' | ' ' | '[' | ']' | '(' | ')'
        )
    }) && cell != "+"
}

fn recurs(row: &[&str], below: &[Vec<&str>], column: usize) -> bool {
    below.iter().any(|other| other[column] == row[column])
}

/// Whether a row lacks the name or the key that all the rows below it start with.
fn has_no_name(row: &[&str], below: &[Vec<&str>]) -> bool {
    // A gradebook's line of maximum points can follow, and it may start with a gap too.
    let named = below.iter().skip(usize::from(below.len() > 2));
    row.len() > 1 && is_dashes(row[0]) && named.clone().all(|other| !is_dashes(other[0]))
}

/// Whether a row names the options of a question that takes a column for each, under gaps in the header.
fn names_ticked_options<S: AsRef<str>>(names: &[S], row: &[&str], below: &[Vec<&str>]) -> bool {
    let gaps = Vec::from_iter(
        (1..row.len()).filter(|&at| names[at].as_ref().is_empty() && !row[at].is_empty()),
    );
    let unnamed = names
        .iter()
        .skip(1)
        .filter(|name| name.as_ref().is_empty())
        .count();
    let leads = row.iter().take_while(|cell| cell.is_empty()).count();
    gaps.len() == unnamed
        && unnamed > 0
        && leads > 0
        && all_words(row)
        && filled(row) > 1
        && has_no_name(row, below)
        && !names[0].as_ref().is_empty()
}

/// Whether a row has words of its own over the columns of figures, such as units or subheadings.
fn describes_figures<S: AsRef<str>>(names: &[S], row: &[&str], below: &[Vec<&str>]) -> bool {
    let is_word = |cell: &str| !missing::is_placeholder(cell) && !cell::is_figure(cell);
    let of_figures = (0..row.len()).filter(|&column| mostly(below, column, cell::is_figure));
    let over_figures: Vec<usize> = of_figures.filter(|&column| is_word(row[column])).collect();
    if below.len() < 2
        || over_figures.is_empty()
        || !all_words(row)
        || over_figures
            .iter()
            .any(|&column| recurs(row, below, column))
    {
        return false;
    }
    // `Ana, absent, absent` is a student: it has a name, and one word for every column.
    let distinct: BTreeSet<&str> = over_figures.iter().map(|&column| row[column]).collect();
    let are_units = distinct
        .iter()
        .all(|word| word.starts_with(['(', '[']) || cell::is_among(word, UNITS));
    distinct.len() > 1 || are_units || has_no_name(row, below) || restates(names, row, below)
}

/// Whether a cell spells out its own header, as "Start Date" does under `StartDate`.
fn restates<S: AsRef<str>>(names: &[S], row: &[&str], below: &[Vec<&str>]) -> bool {
    (0..row.len()).any(|at| {
        let letters = words(row[at]).concat();
        !letters.is_empty()
            && letters == words(names[at].as_ref()).concat()
            && !recurs(row, below, at)
    })
}

/// Whether a row has the wording of questions that the header only numbers or abbreviates.
fn asks_questions<S: AsRef<str>>(names: &[S], row: &[&str], below: &[Vec<&str>]) -> bool {
    let is_repeat = names
        .iter()
        .zip(row)
        .all(|(name, cell)| name.as_ref() == *cell);
    let is_answer =
        |at: usize| !row[at].is_empty() && (cell::is_figure(row[at]) || recurs(row, below, at));
    if is_repeat || (0..row.len()).any(is_answer) {
        return false;
    }
    let is_sentence = |cell: &str| cell.split(' ').count() >= WORDS_OF_SENTENCE;
    let is_question = |cell: &str| cell.contains(['?', '？']) && !missing::is_placeholder(cell);
    // A question stands over short answers or figures. A comment stands among other comments.
    let over_answers = |at: usize| {
        let answers = Vec::from_iter(
            below
                .iter()
                .map(|other| other[at])
                .filter(|cell| !cell.is_empty()),
        );
        let repeat = BTreeSet::from_iter(&answers).len() * 3 <= answers.len() * 2;
        !answers.is_empty() && (repeat || mostly(below, at, cell::is_figure))
    };
    let is_numbered = |at: usize| {
        let name = names[at].as_ref();
        name.contains(|c: char| c.is_ascii_digit()) && !name.contains(' ')
    };
    let worded = (0..row.len()).filter(|&at| {
        let asks = is_question(row[at]) && !below.iter().any(|other| is_question(other[at]));
        (asks && is_numbered(at))
            || ((asks || (is_numbered(at) && is_sentence(row[at]))) && over_answers(at))
    });
    let worded = worded.count();
    worded * 2 >= row.len() || (worded > 0 && restates(names, row, below))
}

fn fills_gaps(names: &[String], second: &[&str]) -> bool {
    let gap = |at: usize| names[at].is_empty() || (at > 0 && names[at] == names[at - 1]);
    (0..names.len()).any(|at| gap(at) && !second[at].is_empty())
}

/// Joins two header lines. A heading over several columns is written only in the first of them, so
/// it is carried to the right.
fn joined(names: &[String], second: &[&str]) -> Vec<String> {
    let mut heading = "";
    let mut all = Vec::new();
    for (name, &below) in names.iter().zip(second) {
        if !name.is_empty() || below.is_empty() {
            heading = name;
        }
        if below.is_empty() || below == heading || RESPONSES.contains(&below) {
            all.push(std::mem::take(&mut heading).to_owned());
        } else {
            all.push(format!("{heading} {below}").trim().to_owned());
        }
    }
    all
}
