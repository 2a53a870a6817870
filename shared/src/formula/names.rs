//! Finds the columns and functions that a formula names, and rewrites the names of columns.

use std::ops::Range;

use super::catalog::{self, Function};
use super::tokens::{Token, TokenKind, bracketed, reference, tokens};
use super::{Result, error};
use crate::table::{Column, Table};

/// Only this many characters of a name are compared when looking for the nearest one.
const COMPARED_CHARS: usize = 60;

fn folded(name: &str) -> String {
    name.trim().to_lowercase()
}

pub fn column<'a>(table: &'a Table, token: &Token) -> Result<&'a Column> {
    let name = token.content();
    if let Ok(column) = table.named(&name) {
        return Ok(column);
    }
    let columns = || table.all_columns().map(|(_, column)| column);
    let wanted = folded(&name);
    let mut alike = columns().filter(|column| folded(&column.name) == wanted);
    let message = match (alike.next(), alike.next()) {
        (Some(column), None) => return Ok(column),
        (Some(first), Some(second)) => format!(
            "“{name}” could mean {} or {}. Write it exactly as the table does.",
            bracketed(&first.name),
            bracketed(&second.name)
        ),
        _ => {
            let nearest = nearest(&name, columns().map(|column| column.name.as_str()));
            let advice = match (nearest, catalog::find(&name)) {
                (Some(nearest), _) => format!(" Did you mean {}?", reference(nearest)),
                (_, Some(function)) => format!(" The function is written {}.", function.signature),
                _ if columns()
                    .any(|column| column.labels().iter().any(|l| folded(l) == wanted)) =>
                {
                    format!(" Text goes in quotes, as in \"{name}\".")
                }
                _ => String::new(),
            };
            format!("There is no column named “{name}”.{advice}")
        }
    };
    Err(error(&token.span, message))
}

pub fn function(token: &Token) -> Result<Function> {
    catalog::find(token.source).ok_or_else(|| {
        let name = token.source.to_uppercase();
        let advice = match name.as_str() {
            "TODAY" | "NOW" => " A column must be the same every day, so write the date, as in \
                DATE(2025, 9, 1)."
                .to_owned(),
            "RAND" | "RANDOM" | "RANDBETWEEN" => {
                " A column must be the same every time, so nothing is left to chance.".to_owned()
            }
            "VLOOKUP" | "XLOOKUP" | "LOOKUP" => " SWITCH turns one value into another.".to_owned(),
            _ => nearest(&name, catalog::functions().map(|function| function.name))
                .map(|nearest| format!(" Did you mean {nearest}?"))
                .unwrap_or_default(),
        };
        let message = format!("There is no function named {name}.{advice}");
        error(&token.span, message)
    })
}

/// Returns the candidate that is a slip or two away from `name`, or else one that contains it.
pub fn nearest<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let shortened = |name: &str| folded(&String::from_iter(name.chars().take(COMPARED_CHARS)));
    let name = shortened(name);
    let length = name.chars().count();
    let close = candidates.filter_map(|candidate| {
        let other = shortened(candidate);
        let slips = strsim::osa_distance(&name, &other);
        let is_close = slips <= (length + 1) / 3 || (length >= 3 && other.contains(&name));
        is_close.then_some((slips, candidate))
    });
    close.min_by_key(|found| found.0).map(|found| found.1)
}

/// Returns the formula with every reference to the column `old` changed to `new`.
///
/// References to its options, such as `[Travel: Bus]`, change too. Letter case is ignored, unless
/// the formula spells `old` exactly somewhere: then another spelling is taken for another column.
pub fn rename(formula: &str, old: &str, new: &str) -> String {
    let tokens = tokens(formula);
    let is_reference = |at: usize, token: &Token| match token.kind {
        TokenKind::Bracketed => token.is_closed,
        TokenKind::Word => !token.is_keyword() && !tokens.get(at + 1).is_some_and(|t| t.is("(")),
        _ => false,
    };
    let changes = |is_old: &dyn Fn(&str) -> bool| {
        let references = (tokens.iter().enumerate()).filter(|(at, token)| is_reference(*at, token));
        Vec::from_iter(references.filter_map(|(_, token)| {
            let name = token.content();
            let options = name.match_indices(": ").map(|(at, _)| at);
            let mut ends = [name.len()].into_iter().chain(options);
            let end = ends.find(|&end| is_old(&name[..end]))?;
            Some((token.span.clone(), format!("{new}{}", &name[end..])))
        }))
    };
    let mut found = changes(&|name| name == old);
    if found.is_empty() {
        found = changes(&|name| folded(name) == folded(old));
    }
    rewrite(formula, found)
}

/// Puts other names in the place of some references, which come in the order of the formula.
pub fn rewrite(formula: &str, names: Vec<(Range<usize>, String)>) -> String {
    let mut rewritten = formula.to_owned();
    for (span, name) in names.into_iter().rev() {
        let text = match formula[span.clone()].starts_with('[') {
            true => bracketed(&name),
            false => reference(&name),
        };
        rewritten.replace_range(span, &text);
    }
    rewritten
}
