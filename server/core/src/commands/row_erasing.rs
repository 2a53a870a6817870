//! Erasing one row, with its documents, reviews and decisions.

use std::collections::BTreeSet;
use std::sync::Arc;

use sightline_shared::administration::AuditAction;
use sightline_shared::ids::RowId;
use sightline_shared::reading::ReadOptions;
use sightline_shared::renaming::Renaming;
use sightline_shared::table::{Column, Kind, Table};

use super::table::move_rows;
use crate::error::{Error, Result};
use crate::matching::{Matching, Rewrite};
use crate::permissions::Requirement;
use crate::records::{Changed, WorkspaceRecord, file_columns};
use crate::request::{Command, Context, NewLog, Plan};
use crate::state::Workspace;
use crate::storage::Source;

/// The rows after it move up by one, as they would if the table were replaced.
pub struct EraseRow {
    pub row: RowId,
    /// The edition of the table in which the caller found the row. With it, a request that is sent twice cannot erase the next row too.
    pub edition: Option<u32>,
}

impl Command for EraseRow {
    type Output = ();
    // People ask to be erased after a search has been closed, too.
    const REQUIREMENT: Requirement = Requirement::Facilitator("erase a row");

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<()>> {
        let (row, old) = (self.row, workspace.full.table.clone());
        if self
            .edition
            .is_some_and(|edition| edition != workspace.record.summary.edition)
        {
            return Err(Error::TableChanged);
        }
        old.check_row(row).map_err(|_| Error::NotFound("row"))?;
        workspace.require_no_conflict(context.permissions, row)?;
        if old.rows() == 1 {
            return Err(Error::Invalid(
                "this is the only row. Delete the workspace instead".to_owned(),
            ));
        }
        let (mut record, uploaded) = (workspace.record.clone(), file_columns(&old)?);
        let columns = uploaded
            .columns()
            .iter()
            .map(|column| column.without_row(row));
        let rest = Table::new(columns.collect(), uploaded.label_column())?;
        for edit in &mut record.columns.edits {
            if let (Some(order), Ok(column)) = (&mut edit.order, rest.named(&edit.name)) {
                order.retain(|label| column.labels().contains(label));
            }
        }
        let typed = as_typed(&record, &uploaded, &*context.source);
        let original = replace_upload(&mut record, &uploaded, typed.as_ref(), row);
        let (table, _) = record.columns.calculate(rest, None, &BTreeSet::new())?;
        let places = (0..old.rows()).map(RowId::at).map(|of| of.without(row));
        let mut matching = Matching::new(
            old.clone(),
            Arc::new(table),
            Some(places.collect()),
            Renaming::default(),
        );
        matching.is_erasure = true;
        record.erased_rows.add(record.summary.edition, row);
        move_rows(&mut record, &matching);
        let original_file = record.original_file();
        let rewrite = Rewrite::new(workspace, record, matching)?;
        let write = move |workspace: &Workspace, log: &mut NewLog| {
            log.write_file(&original_file, &original)?;
            rewrite.write(workspace, &context, log)?;
            let lost_reviews = workspace.reviews.rows().filter(|&of| of == row).count();
            let change = Changed::Erased { lost_reviews };
            log.add(context.log(workspace, None, change))?;
            log.add(
                context
                    .audit(
                        AuditAction::RowErased,
                        format!("number {} of {}", row.0 + 1, old.rows()),
                    )
                    .into(),
            )
        };
        Ok(Plan::Rewrite {
            is_erasure: true,
            write: Box::new(write),
        })
    }
}

/// Returns the header that a column has in the uploaded file.
fn header(record: &WorkspaceRecord, column: &Column) -> String {
    record
        .columns
        .header(&column.name)
        .unwrap_or(&column.name)
        .to_owned()
}

/// Reads the uploaded file's cells as text, which keeps those that are no number or date.
fn as_typed(record: &WorkspaceRecord, table: &Table, source: &dyn Source) -> Option<Table> {
    let kinds = table
        .columns()
        .iter()
        .map(|of| (header(record, of), Kind::Text))
        .collect();
    let options = ReadOptions {
        kinds,
        ..record.options.clone()
    };
    let reading =
        sightline_ingest::read_table(&source.file(&record.original_file()).ok()?, &options).ok()?;
    Some(reading.table).filter(|typed| typed.rows() == table.rows())
}

/// Returns a file to keep in place of the uploaded one, without the row. It is JSON, in which no cell can
/// run as a formula, and the record is given the options under which it reads as the table does.
fn replace_upload(
    record: &mut WorkspaceRecord,
    table: &Table,
    typed: Option<&Table>,
    erased: RowId,
) -> Vec<u8> {
    let columns = Vec::from_iter(table.columns().iter().map(|of| (header(record, of), of)));
    let label = table.label_column().map(|id| columns[id.index()].0.clone());
    record.options = ReadOptions {
        kinds: columns
            .iter()
            .map(|(header, of)| (header.clone(), of.kind()))
            .collect(),
        label: Some(label.unwrap_or_default()),
        keep_foot: true,
        missing: record.options.missing.clone(),
        date_orders: record.options.date_orders.clone(),
        decimal_marks: record.options.decimal_marks.clone(),
        keep_case: record.options.keep_case.clone(),
        ..ReadOptions::default()
    };
    let object = |row| {
        let fields = columns.iter().map(|(header, read)| {
            let cell = typed
                .and_then(|typed| typed.named(header).ok())
                .unwrap_or(read)
                .plain_cell(row);
            format!("{}:{}", serde_json::json!(header), serde_json::json!(cell))
        });
        format!("{{{}}}", Vec::from_iter(fields).join(","))
    };
    let rows = (0..table.rows())
        .map(RowId::at)
        .filter(|&row| row != erased);
    let file = format!("[{}]\n", Vec::from_iter(rows.map(object)).join(",\n"));
    // The notes quote cells.
    record.notes.clear();
    let summary = &mut record.summary;
    let stem = summary
        .filename
        .rsplit_once('.')
        .map_or(&*summary.filename, |(stem, _)| stem);
    (summary.filename, summary.rows) = (format!("{stem}.json"), table.rows() - 1);
    file.into_bytes()
}
