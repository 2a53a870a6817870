//! The slow parts of editing a column, which another thread does: trying a formula, and reading a
//! column of the uploaded file as another kind.

use std::sync::Arc;

use sightline_shared::columns::{FormulaPreview, FormulaTrial, PreviewValues};
use sightline_shared::formula;
use sightline_shared::ids::RowId;
use sightline_shared::reading::ReadOptions;
use sightline_shared::table::{Column, Kind, Table};

use super::StoredFile;
use crate::commands::{Retyped, possible_inputs};
use crate::error::{Error, Result};
use crate::permissions::Requirement;
use crate::request::{Context, Query};
use crate::state::Workspace;

const PREVIEWED_ROWS: usize = 5;

/// Works out a formula on a table, which must be the one that the caller sees.
pub fn preview_formula(table: &Table, trial: &FormulaTrial) -> Result<FormulaPreview> {
    let edited = trial.column.as_deref();
    let others = possible_inputs(table, edited)?;
    let column = match formula::calculate(&others, edited.unwrap_or("Preview"), &trial.formula) {
        Ok(column) => column,
        Err(mut error) => {
            if edited.is_some() && formula::calculate(table, "Preview", &trial.formula).is_ok() {
                error.message =
                    "A column cannot be calculated from itself, or from a column that is made from it."
                        .to_owned();
            }
            return Ok(FormulaPreview::Error(error));
        }
    };
    let rows = (0..column.rows().min(PREVIEWED_ROWS)).map(RowId::at);
    Ok(FormulaPreview::Values(PreviewValues {
        kind: column.kind(),
        missing: column.missing(),
        first_cells: rows.map(|row| column.cell(row)).collect(),
        inputs: (column.details.calculation).map_or_else(Vec::new, |of| of.inputs),
    }))
}

/// Outputs what it takes to read a column again as another kind, or `None` if it has that kind.
pub struct GetColumnFile {
    pub column: String,
    pub kind: Kind,
}

pub struct ColumnFile {
    original: StoredFile,
    options: ReadOptions,
    header: String,
    table: Arc<Table>,
}

impl Query for GetColumnFile {
    type Output = Option<ColumnFile>;
    const REQUIREMENT: Requirement = Requirement::FacilitatorWhileOpen("change a column's kind");

    fn answer(self, workspace: &mut Workspace, context: Context) -> Result<Self::Output> {
        let (record, table) = (&workspace.record, workspace.full.table.clone());
        let column = table.columns().iter().find(|of| of.name == self.column);
        if column.ok_or(Error::NotFound("column"))?.kind() == self.kind {
            return Ok(None);
        }
        let header = record.columns.header(&self.column).ok_or_else(|| {
            Error::Invalid("a calculated column's kind follows from its formula".to_owned())
        })?;
        let mut options = record.options.clone();
        options.kinds.insert(header.to_owned(), self.kind);
        Ok(Some(ColumnFile {
            original: StoredFile(context.source, record.original_file()),
            options,
            header: header.to_owned(),
            table,
        }))
    }
}

impl ColumnFile {
    pub fn read(self) -> Result<Retyped> {
        let reading = sightline_ingest::read_table(&self.original.read()?, &self.options);
        let reading = reading.map_err(|error| Error::Invalid(error.to_string()))?;
        let column = reading.table.named(&self.header).ok();
        let column = column.filter(|column| column.rows() == self.table.rows());
        let column: &Column = column.ok_or_else(|| {
            Error::Invalid(
                "the uploaded file is now read with other rows or headers than when it was uploaded. Replace the table with that file first".to_owned(),
            )
        })?;
        if column.missing() == column.rows() {
            return Err(Error::Invalid(format!(
                "no cell of {:?} can be read as that kind",
                self.header
            )));
        }
        Ok(Retyped {
            column: column.clone(),
            table: self.table,
        })
    }
}
