//! Offers columns and functions while a formula is typed. It runs in the browser, so it uses
//! neither the parser nor the evaluator.

use std::ops::Range;

use super::catalog::functions;
use super::tokens::{Token, TokenKind, bracketed, reference, tokens};
use crate::table::Table;

/// A column or a function that may be typed at the caret.
#[derive(Clone, Debug, PartialEq)]
pub struct Completion {
    /// A column's name, or a function's signature.
    pub label: String,
    /// A column's kind, or what a function does.
    pub help: String,
    /// The text that replaces `span`, which is in bytes.
    pub text: String,
    pub span: Range<usize>,
}

/// Returns the columns and functions that fit what is being typed at the byte `caret`, best first.
pub fn complete(table: &Table, formula: &str, caret: usize) -> Vec<Completion> {
    let caret = formula.floor_char_boundary(caret);
    let Some((typed, span)) = name_at(table, formula, caret) else {
        return Vec::new();
    };
    let typed = typed.to_lowercase();
    let is_bracketed = formula[span.clone()].starts_with('[');
    let has_parenthesis = formula[span.end..].starts_with('(');

    // The three lists hold whole names, names that start with the text, and names that contain it.
    let mut found: [Vec<Completion>; 3] = Default::default();
    let mut offer = |name: &str, label: &str, help: &str, text: String| {
        let rank = match name.to_lowercase().find(&typed) {
            Some(0) => usize::from(name.len() != typed.len()),
            Some(_) if typed.len() > 1 || is_bracketed => 2,
            _ => return,
        };
        found[rank].push(Completion {
            label: label.to_owned(),
            help: help.to_owned(),
            text,
            span: span.clone(),
        });
    };
    for (_, column) in table.all_columns() {
        let name = &column.name;
        let write = if is_bracketed { bracketed } else { reference };
        offer(name, name, column.kind().name(), write(name));
    }
    for function in functions().filter(|_| !is_bracketed) {
        let text = function.name.to_owned() + if has_parenthesis { "" } else { "(" };
        offer(function.name, function.signature, function.help, text);
    }
    found.into_iter().flatten().collect()
}

/// Returns the part of a name before the caret, and the span to replace, if a name can go there.
fn name_at(table: &Table, formula: &str, caret: usize) -> Option<(String, Range<usize>)> {
    let before = tokens(&formula[..caret]);
    let Some(last) = before.last() else {
        return Some((String::new(), caret..caret));
    };
    let is_touching = last.span.end == caret;
    let whole = tokens(&formula[last.span.start..]).into_iter().next()?;
    let end = caret.max(last.span.start + whole.source.len());
    match last.kind {
        TokenKind::Bracketed if !last.is_closed => {
            // A closing bracket further on may belong to the next name.
            let is_own = whole.is_closed && !formula[caret..end].contains('[');
            let end = if is_own { end } else { caret };
            Some((last.content(), last.span.start..end))
        }
        TokenKind::Word => {
            let start = start_of_words(table, &formula[..caret], &before)
                .or(is_touching.then_some(last.span.start))
                .or(last.is_keyword().then_some(caret))?;
            Some((formula[start..caret].to_owned(), start..end))
        }
        TokenKind::Symbol if !last.is(")") && !last.is("%") => Some((String::new(), caret..caret)),
        _ => None,
    }
}

/// Finds where the last few words begin a column's name, as `Box of` begins `Box office`.
fn start_of_words(table: &Table, typed: &str, tokens: &[Token]) -> Option<usize> {
    let is_word = |token: &&Token| token.kind == TokenKind::Word;
    let words = tokens.iter().rev().take_while(is_word).take(8);
    let begins_a_name = |start: &usize| {
        let words = typed[*start..].to_lowercase();
        let mut columns = table.all_columns();
        columns.any(|(_, column)| column.name.to_lowercase().starts_with(&words))
    };
    words
        .map(|word| word.span.start)
        .filter(begins_a_name)
        .min()
}
