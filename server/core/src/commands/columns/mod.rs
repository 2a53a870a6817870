//! Adding calculated columns, and editing and removing columns. No row moves, so the table keeps its
//! edition, and work that is on its way to the server still counts.

mod checks;
mod revision;

use std::sync::Arc;

use sightline_shared::columns::{ColumnChange, MAX_CALCULATED_COLUMNS, NewColumn};
use sightline_shared::formula;
use sightline_shared::table::{Calculation, Column, MAX_CELLS, MAX_COLUMNS, Table};

use crate::error::{Error, Result, check_limit};
use crate::permissions::Requirement;
use crate::records::{ColumnEdit, ColumnSource};
use crate::request::{Command, Context, Plan};
use crate::state::Workspace;
pub(crate) use checks::possible_inputs;
use revision::Revision;

/// A header of at least this many words is taken for a question.
const QUESTION_WORDS: usize = 4;

/// Returns the source of a calculated column that the caller has written. Its inputs are filled in
/// when it is calculated.
fn written(workspace: &Workspace, context: &Context, calculation: Calculation) -> ColumnSource {
    let privacy = &workspace.record.privacy;
    ColumnSource::Formula {
        calculation,
        hidden_columns: privacy.hidden_columns(context.permissions.visibility),
    }
}

pub struct AddColumn(pub NewColumn);

impl Command for AddColumn {
    type Output = ();
    const REQUIREMENT: Requirement = Requirement::ContributorOrSteward;

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<()>> {
        let Self(new) = self;
        check_limit(
            workspace.record.columns.calculated_names().count() + 1,
            MAX_CALCULATED_COLUMNS,
            "calculated columns. Remove one first",
        )?;
        if !workspace.full.table.has_room_for_a_column() {
            return Err(Error::Invalid(format!(
                "a table has at most {MAX_COLUMNS} columns and {MAX_CELLS} cells, so there is no room for another column"
            )));
        }
        let name = checks::name(workspace, &new.name, None)?;
        let calculation = Calculation {
            formula: new.formula,
            inputs: Vec::new(),
            author: context.permissions.member,
        };
        let mut revision = Revision::of(workspace)?;
        revision.record.columns.edits.push(ColumnEdit {
            description: Some(checks::description(&new.description)?),
            ..ColumnEdit::new(name.clone(), written(workspace, &context, calculation))
        });
        revision.plan(workspace, context, &name, Some(&name))
    }
}

/// A column of the uploaded file, read as another kind.
pub struct Retyped {
    pub(crate) column: Column,
    /// The table whose file was read.
    pub(crate) table: Arc<Table>,
}

pub struct ChangeColumn {
    pub change: ColumnChange,
    /// A change of kind needs this, which [`crate::queries::GetColumnFile`] leads to.
    pub retyped: Option<Retyped>,
}

impl Command for ChangeColumn {
    type Output = ();
    const REQUIREMENT: Requirement = Requirement::ContributorOrSteward;

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<()>> {
        let Self { change, retyped } = self;
        let column = checks::editable(workspace, &context, &change.column)?;
        let (old, mut revision) = (&column.name, Revision::of(workspace)?);
        let mut edited = column.clone();
        if let Some(retyped) = retyped {
            context.require_table(workspace, &retyped.table)?;
            checks::kind(workspace, column, retyped.column.kind())?;
            let (header, kind) = (retyped.column.name.clone(), retyped.column.kind());
            let (table, record) = (&workspace.full.table, &mut revision.record);
            record.options.kinds.insert(header, kind);
            // The reader guesses from the kinds which column names the rows, and that must not change.
            let label = table.label_column().map(|label| &table.column(label).name);
            let label = label.and_then(|name| record.columns.header(name));
            record.options.label = Some(label.unwrap_or_default().to_owned());
            edited = retyped.column;
        }
        if change.kind.is_some_and(|kind| kind != edited.kind()) {
            return Err(Error::Invalid(format!(
                "{old:?} cannot be read as that kind"
            )));
        }
        let name = match change.name.filter(|name| name != old) {
            Some(name) => checks::name(workspace, &name, Some(old))?,
            None => old.clone(),
        };
        if let Some(text) = change.formula {
            let author = column.details.calculation.as_ref().map(|of| of.author);
            let author = author.ok_or_else(|| {
                Error::Invalid(format!("{old:?} comes from the file, so it has no formula"))
            })?;
            let others = checks::possible_inputs(context.table(workspace), Some(old))?;
            let made = formula::calculate(&others, old, &text).map_err(Error::Formula)?;
            let inputs = made.details.calculation.map(|of| of.inputs);
            let calculation = Calculation {
                formula: text,
                inputs: inputs.unwrap_or_default(),
                author,
            };
            revision.move_after(workspace, old, &calculation.inputs);
            revision.record.columns.entry(old).source = written(workspace, &context, calculation);
        }
        let edit = revision.record.columns.entry(old);
        // A long header is a survey's question, whose wording a short name must not lose.
        let is_question = name != *old
            && !column.is_calculated()
            && column.details.description.is_none()
            && old.split_whitespace().count() >= QUESTION_WORDS;
        let wording = is_question.then(|| checks::description(old).ok()).flatten();
        if let Some(description) = change.description.as_ref().or(wording.as_ref()) {
            edit.description = Some(checks::description(description)?);
        }
        if let Some(order) = change.order {
            let by = context.permissions;
            by.require_facilitator("put categories in order")?;
            edit.order = Some(checks::order(&edited, order)?);
        }
        edit.name.clone_from(&name);
        if !column.is_calculated() {
            let edited = edit.apply(edited);
            revision.replace_file_column(old, edited)?;
        }
        revision.rename(workspace, old, &name);
        revision.plan(workspace, context, old, Some(&name))
    }
}

/// Removes a calculated column, by its name.
pub struct RemoveColumn(pub String);

impl Command for RemoveColumn {
    type Output = ();
    const REQUIREMENT: Requirement = Requirement::ContributorOrSteward;

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<()>> {
        let Self(name) = self;
        if !checks::editable(workspace, &context, &name)?.is_calculated() {
            return Err(Error::Invalid(format!(
                "{name:?} comes from the file, and only a calculated column can be removed. Hide it, or replace the table without it"
            )));
        }
        let table = context.table(workspace);
        let dependents = table.with_dependents(&[name.clone()].into());
        if let Some(dependent) = dependents.iter().find(|&other| *other != name) {
            return Err(Error::Invalid(format!(
                "{dependent:?} is calculated from {name:?}. Change or remove it first"
            )));
        }
        let mut revision = Revision::of(workspace)?;
        let edits = &mut revision.record.columns.edits;
        edits.retain(|edit| edit.name != name);
        revision.plan(workspace, context, &name, None)
    }
}
