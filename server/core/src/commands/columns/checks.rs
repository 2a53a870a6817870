//! Who may edit a column, and what an edit must not break.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashSet};

use sightline_shared::columns::MAX_DESCRIPTION_CHARS;
use sightline_shared::event::tidy_name;
use sightline_shared::protocol::Role;
use sightline_shared::table::{Column, Kind, MAX_FILE_BYTES, Mismatch, Table, Values};
use sightline_shared::view::Filter;

use crate::error::{Error, Result};
use crate::matching::Matching;
use crate::request::Context;
use crate::state::{Workspace, conflicts_by_rule};

/// Returns a column as the caller sees it, if they may edit it.
pub fn editable<'a>(workspace: &'a Workspace, context: &Context, name: &str) -> Result<&'a Column> {
    let (by, table) = (context.permissions, context.table(workspace));
    let column = table.columns().iter().find(|column| column.name == name);
    let column = column.ok_or(Error::NotFound("column"))?;
    let Some(calculation) = &column.details.calculation else {
        by.require_facilitator("edit a column of the file")?;
        return Ok(column);
    };
    if calculation.author != by.member {
        by.require_facilitator("edit or remove someone else's column")?;
    } else if by.role != Role::Facilitator && is_relied_on(workspace, name) {
        by.require_facilitator("edit or remove a column that the workspace's settings rely on")?;
    }
    Ok(column)
}

/// Whether something that only facilitators may change rests on a column, or on one made from it.
fn is_relied_on(workspace: &Workspace, name: &str) -> bool {
    let (table, settings) = (&workspace.full.table, &workspace.full.settings);
    let affected = table.with_dependents(&BTreeSet::from([name.to_owned()]));
    let hidden = table.with_dependents(&workspace.record.privacy.hidden);
    let rules = workspace.committee.declared.rules.iter();
    let dealing = workspace.committee.current().assignment.dealing.iter();
    let dealt_by = dealing.flat_map(|of| {
        let expertise = of.expertise.iter().map(|expertise| &expertise.column);
        of.spread_by.iter().chain(expertise)
    });
    let named = (hidden.iter().chain(&settings.protected))
        .chain(settings.targets.keys())
        .chain(rules.map(|rule| &rule.column))
        .chain(dealt_by)
        .map(String::as_str)
        .chain(settings.pool.iter().filter_map(Filter::column));
    let mut columns = named.filter_map(|name| table.named(name).ok());
    columns.any(|column| affected.contains(column.source()))
}

/// Returns the columns that a formula may read: all but its own column and those made from it.
pub fn possible_inputs<'a>(table: &'a Table, column: Option<&str>) -> Result<Cow<'a, Table>> {
    Ok(match column {
        Some(name) => Cow::Owned(table.without(&BTreeSet::from([name.to_owned()]))?),
        None => Cow::Borrowed(table),
    })
}

/// Tidies a name for a new column, or for the one that is called `present`.
pub fn name(workspace: &Workspace, name: &str, present: Option<&str>) -> Result<String> {
    let name = tidy_name(name).map_err(Error::Invalid)?;
    let (lowered, record) = (name.to_lowercase(), &workspace.record);
    let others = workspace.full.table.columns().iter();
    for other in others.filter(|other| Some(&*other.name) != present) {
        // Formulas take no notice of letter case.
        let taken = other.name.to_lowercase();
        if lowered == taken {
            return Err(Error::Invalid(format!(
                "there is a column called {name:?} already. Choose another name"
            )));
        }
        if other.choices().is_some() && lowered.starts_with(&format!("{taken}: ")) {
            return Err(Error::Invalid(format!(
                "{name:?} reads like an option of another column. Choose another name"
            )));
        }
    }
    // Work is marked with the names that were hidden from its author, which must not come to mean another column.
    let holder = record.columns.former_names.0.get(&name);
    if holder.is_some_and(|holder| Some(&**holder) != present && record.was_ever_hidden(holder)) {
        return Err(Error::Invalid(format!(
            "{name:?} was the name of a hidden column. Choose another name"
        )));
    }
    Ok(name)
}

pub fn description(text: &str) -> Result<String> {
    if text.chars().count() > MAX_DESCRIPTION_CHARS {
        return Err(Error::Invalid(format!(
            "a description has at most {MAX_DESCRIPTION_CHARS} characters"
        )));
    }
    Ok(text.trim().to_owned())
}

/// Returns all of a column's labels, with those of `first` before the others.
pub fn order(column: &Column, mut first: Vec<String>) -> Result<Vec<String>> {
    if column.labels().is_empty() {
        return Err(Error::Mismatch(Mismatch::Kind {
            column: column.name.clone(),
            kind: column.kind(),
            need: "only categories and options have an order",
        }));
    }
    let mut rest: HashSet<&String> = column.labels().iter().collect();
    if let Some(label) = first.iter().find(|&label| !rest.remove(label)) {
        return Err(Error::Invalid(format!(
            "{label:?} is no category of {:?}, or is listed twice",
            column.name
        )));
    }
    let others = column.labels().iter().filter(|&of| rest.contains(of));
    first.extend(others.cloned());
    Ok(first)
}

/// Refuses a kind that would end the masking of a hidden column's names.
pub fn kind(workspace: &Workspace, column: &Column, kind: Kind) -> Result<()> {
    let privacy = &workspace.record.privacy;
    if privacy.masking().is_some()
        && privacy.hidden.contains(&column.name)
        && column.kind() == Kind::Text
        && kind != Kind::Text
    {
        return Err(Error::Invalid(format!(
            "the values of {:?} are masked in other texts, which is done only for a text column. Stop hiding it, or turn masking off, first",
            column.name
        )));
    }
    Ok(())
}

/// Keeps all calculated texts together within what one uploaded file may hold.
pub fn size(table: &Table) -> Result<()> {
    let bytes = |column: &Column| -> usize {
        match column.values() {
            Values::Text(texts) => texts.iter().map(str::len).sum(),
            _ => column.labels().iter().map(String::len).sum(),
        }
    };
    let calculated = table.columns().iter().filter(|of| of.is_calculated());
    if calculated.map(bytes).sum::<usize>() > MAX_FILE_BYTES {
        return Err(Error::TooMany {
            limit: MAX_FILE_BYTES >> 20,
            things: "MB of calculated text. Remove a column first",
        });
    }
    Ok(())
}

/// Refuses a new table on which a conflict of interest would lapse.
pub fn conflicts(workspace: &Workspace, matching: &Matching) -> Result<()> {
    let mut declared = workspace.committee.declared.clone();
    let rules = declared.rules.iter_mut();
    rules.for_each(|rule| matching.names.name(&mut rule.column));
    let mut rules = declared.rules.iter();
    if rules.any(|rule| matching.new.find(&rule.column).is_err())
        || !conflicts_by_rule(&declared, &matching.new).is_superset(&workspace.committee.by_rule)
    {
        return Err(Error::Invalid(
            "a rule for conflicts of interest would no longer cover the rows that it does now. Remove the rule first".to_owned(),
        ));
    }
    Ok(())
}

/// Refuses a new table to which some of the team's settings could not be carried.
pub fn settings(workspace: &Workspace, matching: &Matching) -> Result<()> {
    let old = &workspace.full.settings;
    let new = matching.settings(old);
    let lost = match () {
        () if new.pool.len() < old.pool.len() => "the filter of the pool",
        () if new.targets.len() < old.targets.len() => "the team's target",
        () if new.protected.len() < old.protected.len() => "the mark as a protected attribute",
        () => return Ok(()),
    };
    Err(Error::Invalid(format!(
        "{lost} would not apply to this column after the change. Remove it first"
    )))
}
