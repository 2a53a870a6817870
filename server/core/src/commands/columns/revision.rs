//! Makes the next revision of a table from an edit of its columns, and plans how it is stored.

use std::collections::BTreeSet;
use std::sync::Arc;

use sightline_shared::formula;
use sightline_shared::privacy::hidden_columns_id;
use sightline_shared::renaming::Renaming;
use sightline_shared::table::{Column, Table};

use super::checks;
use crate::error::{Error, Result};
use crate::matching::{Matching, Rewrite};
use crate::records::{Misfit, Record, WorkspaceRecord, file_columns};
use crate::request::{Context, Plan};
use crate::state::{Workspace, compress_table};

/// Beyond this many, only the former names of hidden columns are kept.
const MAX_FORMER_NAMES: usize = 1_000;

pub struct Revision {
    pub record: WorkspaceRecord,
    /// The columns that come from the file.
    file: Table,
    names: Renaming,
}

impl Revision {
    pub fn of(workspace: &Workspace) -> Result<Self> {
        let mut record = workspace.record.clone();
        record.columns.revision = record.columns.revision.wrapping_add(1);
        Ok(Self {
            record,
            file: file_columns(&workspace.full.table)?,
            names: Renaming::default(),
        })
    }

    pub fn replace_file_column(&mut self, name: &str, column: Column) -> Result<()> {
        let mut columns = self.file.columns().to_vec();
        if let Some(old) = columns.iter_mut().find(|old| old.name == name) {
            *old = column;
        }
        self.file = Table::new(columns, self.file.label_column())?;
        Ok(())
    }

    /// Moves a column and its dependents to the end, if one of its new inputs comes after it.
    pub fn move_after(&mut self, workspace: &Workspace, name: &str, inputs: &[String]) {
        let table = &workspace.full.table;
        let place = |name: &str| table.find(table.named(name).ok()?.source()).ok();
        if inputs.iter().any(|input| place(input) > place(name)) {
            let moved = table.with_dependents(&BTreeSet::from([name.to_owned()]));
            let edits = &mut self.record.columns.edits;
            edits.sort_by_key(|edit| moved.contains(&edit.name));
        }
    }

    /// Notes a column's new name, and those of its options, and writes them into every formula.
    pub fn rename(&mut self, workspace: &Workspace, old: &str, new: &str) {
        let columns = workspace.full.table.all_columns().map(|of| of.1);
        for column in columns.filter(|column| column.source() == old && old != new) {
            let renamed = column.name.replacen(old, new, 1);
            for edit in &mut self.record.columns.edits {
                if let Some(calculation) = edit.calculation_mut()
                    && let Some(input) =
                        calculation.inputs.iter_mut().find(|of| **of == column.name)
                {
                    input.clone_from(&renamed);
                    calculation.formula =
                        formula::rename(&calculation.formula, &column.name, &renamed);
                }
            }
            self.names.0.insert(column.name.clone(), renamed);
        }
    }

    /// Works out the new table, and whether the caller's columns keep their ids, names and kinds. A caller
    /// under blind review hears only of their own table, since even a failure on the whole one could
    /// tell them something about a masked text.
    fn calculate(
        &mut self,
        workspace: &Workspace,
        context: &Context,
        name: &str,
    ) -> Result<(Table, bool)> {
        let (full, seen) = (&workspace.full.table, context.table(workspace));
        let (edits, is_blind) = (&mut self.record.columns, !Arc::ptr_eq(full, seen));
        let hidden = full.with_dependents(&workspace.record.privacy.hidden);
        let blind = is_blind.then(|| edits.calculate(file_columns(seen)?, Some(seen), &hidden));
        let blind = blind.transpose()?;
        let (table, misfits) = edits.calculate(self.file.clone(), Some(full), &BTreeSet::new())?;
        let (own, misfits) = blind.unwrap_or_else(|| (table.clone(), misfits));
        checks::size(&own)?;
        refuse(misfits, name, !is_blind)?;
        Ok((table, own.extends(seen)))
    }

    /// Plans to store the revision. The edited column was called `old`, and is now called `new` unless
    /// it was removed.
    pub fn plan(
        mut self,
        workspace: &Workspace,
        context: Context,
        old: &str,
        new: Option<&str>,
    ) -> Result<Plan<()>> {
        let before = &workspace.full.table;
        let (table, keeps_columns) = self.calculate(workspace, &context, new.unwrap_or(old))?;
        let table = Arc::new(table);
        let matching = Matching::new(before.clone(), table.clone(), None, self.names);
        let mut record = self.record;
        checks::conflicts(workspace, &matching)?;
        if new.is_some() {
            checks::settings(workspace, &matching)?;
        }
        carry_names(&mut record, &matching);
        record.privacy.check(&table)?;

        let mut hidden = workspace.record.privacy.hidden.iter();
        let changes_masks = hidden.any(|name| matching.is_changed(name));
        record.mask_revision = record.mask_revision.wrapping_add(changes_masks.into());
        let was_hidden = before.with_dependents(&workspace.record.privacy.hidden);
        let is_hidden = table.with_dependents(&record.privacy.hidden);
        let names = || before.all_columns().map(|of| &of.1.name);
        let keeps_layout = keeps_columns
            && names().all(|name| was_hidden.contains(name) == is_hidden.contains(name));
        record.columns.layout = record.columns.layout.wrapping_add((!keeps_layout).into());

        // A new formula always takes a rewrite, so that nobody can tell whether the whole table changed.
        let formula =
            |table: &Table| Some(table.named(old).ok()?.details.calculation.clone()?.formula);
        let keeps_formula = formula(before).is_none_or(|text| Some(text) == formula(&table));
        if keeps_layout && keeps_formula && !names().any(|name| matching.is_changed(name)) {
            let file = (record.table_file(), compress_table(&table)?);
            let records = vec![Record::Workspace(record.into())];
            return Ok(Plan::Append(vec![file], records, ()));
        }
        let rewrite = Rewrite::new(workspace, record, matching)?;
        Plan::rewrite(move |workspace, log| rewrite.write(workspace, &context, log))
    }
}

/// Refuses an edit after which a formula does not work. The cause may quote another column's
/// formula, so it is given only to someone who `sees_all`.
fn refuse(misfits: Vec<Misfit>, edited: &str, sees_all: bool) -> Result<()> {
    let Some(Misfit { name, cause, .. }) = misfits.into_iter().next() else {
        return Ok(());
    };
    Err(Error::Invalid(match () {
        () if name == edited => cause,
        () if sees_all => format!("the formula of {name:?} would no longer work. {cause}"),
        () => format!("the formula of {name:?} would no longer work"),
    }))
}

/// Carries what is hidden, and what once was, over to the new names.
fn carry_names(record: &mut WorkspaceRecord, matching: &Matching) {
    let former = &mut record.columns.former_hidden;
    for then in former.values_mut() {
        *then = matching.columns(then);
    }
    let mut carry = |then: &BTreeSet<String>| {
        let now = matching.columns(then);
        if now != *then {
            former.insert(hidden_columns_id(then), now.clone());
        }
        now
    };
    record.once_hidden = record.once_hidden.iter().map(&mut carry).collect();
    record.privacy.hidden = carry(&record.privacy.hidden);

    let mut former = std::mem::take(&mut record.columns.former_names.0);
    former.values_mut().for_each(|now| matching.names.name(now));
    if former.len() >= MAX_FORMER_NAMES {
        former.retain(|_, now| record.was_ever_hidden(now));
    }
    former.extend(matching.names.0.clone());
    former.retain(|then, now| matching.new.find(then).is_err() && matching.new.find(now).is_ok());
    record.columns.former_names.0 = former;
}
