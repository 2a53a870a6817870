//! Pairs the rows of a table with those of a newer file by a key, and says what differs.

use std::collections::HashMap;

use sightline_shared::api::Differences;
use sightline_shared::ids::RowId;
use sightline_shared::row_set::RowSet;
use sightline_shared::table::{Column, Table};

use crate::error::{Error, Result};
use crate::permissions::Permissions;
use crate::state::Workspace;

const NAMED_KEYS: usize = 8;

/// Maps each cell of the key column to its row. `which` names the table in an error.
fn keyed(table: &Table, key: &str, which: &str) -> Result<HashMap<String, RowId>> {
    let unfit = |why: String| {
        Error::Invalid(format!(
            "{key:?} cannot match rows: in the {which} table, {why}"
        ))
    };
    let column = table
        .named(key)
        .map_err(|_| unfit("there is no such column".to_owned()))?;
    let mut rows = HashMap::new();
    for row in (0..table.rows()).map(RowId::at) {
        let cell = column
            .cell(row)
            .ok_or_else(|| unfit(format!("row {} has no value in it", row.0 + 1)))?;
        if rows.insert(cell.clone(), row).is_some() {
            return Err(unfit(format!("{cell:?} is there twice")));
        }
    }
    Ok(rows)
}

/// Returns where each of the workspace's rows is in the new table, and what differs.
pub fn compare(
    workspace: &Workspace,
    new: &Table,
    key: &str,
    by: Permissions,
) -> Result<(Vec<Option<RowId>>, Differences)> {
    let old = &*workspace.full.table;
    let (old_rows, new_rows) = (keyed(old, key, "present")?, keyed(new, key, "new")?);
    // A hidden column that had merely been renamed would come into plain view.
    if let Some(hidden) = workspace
        .record
        .privacy
        .hidden
        .iter()
        .find(|name| new.find(name).is_err())
    {
        return Err(Error::Invalid(format!(
            "the hidden column {hidden:?} is not in the new table. If it was renamed, give it its old name in the file, so that it stays hidden. If it is gone for good, stop hiding it first"
        )));
    }
    // A rule that had lost its column would no longer keep anyone from anything.
    if let Some(rule) = workspace
        .committee
        .declared
        .rules
        .iter()
        .find(|rule| new.find(&rule.column).is_err())
    {
        let column = &rule.column;
        return Err(Error::Invalid(format!(
            "a rule for conflicts of interest uses the column {column:?}, which is not in the new table. Keep the column, or remove the rule first"
        )));
    }
    let mut places = vec![None; old.rows()];
    old_rows
        .iter()
        .for_each(|(cell, row)| places[row.index()] = new_rows.get(cell).copied());
    let shared: Vec<(&Column, &Column)> = old
        .columns()
        .iter()
        .filter_map(|column| Some((column, new.named(&column.name).ok()?)))
        .collect();
    let differs = |&(from, to): &(RowId, RowId)| {
        shared
            .iter()
            .any(|(old, new)| old.cell(from) != new.cell(to))
    };
    let pairs = || {
        places
            .iter()
            .enumerate()
            .filter_map(|(from, to)| Some((RowId::at(from), (*to)?)))
    };
    let listed = |table: &Table, rows: Vec<RowId>| {
        (
            rows.len(),
            rows.iter()
                .take(NAMED_KEYS)
                .filter_map(|&row| table.named(key).ok()?.cell(row))
                .collect(),
        )
    };
    let kept = RowSet::of(new.rows(), pairs().map(|(_, to)| to));
    let lacking = |table: &Table, other: &Table| {
        table
            .columns()
            .iter()
            .map(|column| column.name.clone())
            .filter(|name| other.find(name).is_err())
            .collect()
    };
    let changed: (usize, _) = listed(old, pairs().filter(differs).map(|(from, _)| from).collect());
    let review = workspace.review_summary(by, workspace.committee.current());
    let shortlisted = review.shortlist().map(|listed| listed.row);
    let removed_shortlisted = listed(
        old,
        shortlisted
            .filter(|row| places[row.index()].is_none())
            .collect(),
    );
    let differences = Differences {
        unchanged: kept.count() - changed.0,
        moved: pairs().filter(|(from, to)| from != to).count(),
        changed,
        added: listed(new, kept.complement().iter().collect()),
        removed: listed(
            old,
            RowSet::matching(&places, Option::is_none).iter().collect(),
        ),
        removed_shortlisted: Some(removed_shortlisted).filter(|(rows, _)| *rows > 0),
        lost_opinions: workspace
            .reviews
            .rows()
            .filter(|row| places[row.index()].is_none())
            .count(),
        lost_documents: Some(
            workspace
                .committee
                .documents
                .iter()
                .filter(|of| places[of.row.index()].is_none())
                .count(),
        )
        .filter(|&count| count > 0),
        added_columns: lacking(new, old),
        removed_columns: lacking(old, new),
        changed_columns: shared
            .iter()
            .filter(|(old, new)| old.kind() != new.kind())
            .map(|(old, _)| old.name.clone())
            .collect(),
        lost_formulas: Vec::new(),
    };
    Ok((places, differences))
}
