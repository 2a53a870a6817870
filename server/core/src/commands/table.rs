//! Replacing a workspace's table with a newer version, to which everyone's work is carried over.

use std::collections::BTreeSet;
use std::sync::Arc;

use sightline_ingest::Reading;
use sightline_shared::administration::AuditAction;
use sightline_shared::api::Differences;
use sightline_shared::reading::ReadOptions;
use sightline_shared::renaming::Renaming;
use sightline_shared::table::Table;

use crate::error::{Error, Result};
use crate::matching::{Matching, Rewrite, compare};
use crate::permissions::Requirement;
use crate::records::{Changed, ColumnEdits, CommitteeRecord, Misfit, WorkspaceRecord};
use crate::request::{Command, Context, Plan};
use crate::state::Workspace;

pub struct ReplaceTable {
    pub filename: String,
    /// The file as it was uploaded.
    pub original: Vec<u8>,
    pub options: ReadOptions,
    pub reading: Reading,
    /// The column that identifies a row in both tables.
    pub key: String,
    /// New columns to hide from members.
    pub hide: Vec<String>,
    /// If this is false, nothing changes and the output is a preview.
    pub confirm: bool,
}

impl Command for ReplaceTable {
    type Output = Differences;
    const REQUIREMENT: Requirement = Requirement::FacilitatorWhileOpen("replace the table");

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<Differences>> {
        let mut record = WorkspaceRecord {
            options: self.options,
            notes: self.reading.notes,
            erased_rows: Default::default(),
            ..workspace.record.clone()
        };
        let file = self.reading.table;
        let (table, lost_formulas) = apply_edits(&mut record.columns, &file)?;
        let (places, mut differences) = compare(workspace, &table, &self.key, context.permissions)?;
        record.notes.extend(lost_formulas.iter().cloned());
        differences.lost_formulas = lost_formulas;
        if let Some(old) = self
            .hide
            .iter()
            .find(|name| workspace.full.table.find(name).is_ok())
        {
            return Err(Error::Invalid(format!(
                "{old:?} is no new column. Hide it in the workspace's settings"
            )));
        }
        if !self.confirm {
            return Plan::append([], differences);
        }
        hide_new_columns(&mut record, &self.hide);
        record.privacy.check(&table)?;
        let (old, places) = (workspace.full.table.clone(), Some(places.into()));
        let matching = Matching::new(old, Arc::new(table), places, Renaming::default());
        move_rows(&mut record, &matching);
        let summary = &mut record.summary;
        (summary.filename, summary.simulated) = (self.filename, false);
        (summary.rows, summary.columns) = (file.rows(), file.columns().len());
        let original_file = record.original_file();
        let mut rewrite = Rewrite::new(workspace, record, matching)?;
        rewrite.hides_new_columns = !self.hide.is_empty();
        Plan::rewrite(move |workspace, log| {
            log.write_file(&original_file, &self.original)?;
            rewrite.write(workspace, &context, log)?;
            if !workspace.full.interactors.is_empty() {
                let added = rewrite.full.added_since_start(&workspace.committee.added);
                log.add(CommitteeRecord::Added(added).into())?;
            }
            let replaced = Changed::Table {
                added: differences.added.0,
                removed: differences.removed.0,
                lost_reviews: differences.lost_opinions,
            };
            log.add(context.log(workspace, None, replaced))?;
            let counts = format!(
                "rows added: {}; removed: {}",
                differences.added.0, differences.removed.0
            );
            log.add(context.audit(AuditAction::TableReplaced, counts).into())?;
            Ok(differences)
        })
    }
}

/// Gives a record a new edition, and its masked words their rows' new places.
pub(super) fn move_rows(record: &mut WorkspaceRecord, matching: &Matching) {
    let words = std::mem::take(&mut record.mask_words.by_row).into_iter();
    record.mask_words.by_row = words
        .filter_map(|(row, words)| Some((matching.row(row)?, words)))
        .collect();
    // The new files must not take the names of the old ones, which stay until the new log reads back.
    let old = record.summary.edition;
    while [0, old].contains(&record.summary.edition) {
        record.summary.edition = rand::random();
    }
}

/// Makes the workspace's table from a newer file. The calculated columns that do not fit it are
/// dropped, and a sentence with each one's formula is returned.
fn apply_edits(edits: &mut ColumnEdits, file: &Table) -> Result<(Table, Vec<String>)> {
    let (table, mut misfits) = edits.apply(file)?;
    let failed = BTreeSet::from_iter(misfits.iter().map(|misfit| misfit.name.clone()));
    let lost = table.with_dependents(&failed);
    for column in table.columns() {
        if let Some(calculation) = &column.details.calculation
            && lost.contains(&column.name)
            && !failed.contains(&column.name)
        {
            misfits.push(Misfit {
                name: column.name.clone(),
                formula: calculation.formula.clone(),
                cause: "It uses another column that is left out.".to_owned(),
            });
        }
    }
    edits.edits.retain(|edit| !lost.contains(&edit.name));
    let describe = |misfit: Misfit| {
        format!(
            "The calculated column {} = {} does not fit the newer table, and is left out. {}",
            misfit.name, misfit.formula, misfit.cause
        )
    };
    let sentences = misfits.into_iter().map(describe).collect();
    Ok((table.without(&lost)?, sentences))
}

fn hide_new_columns(record: &mut WorkspaceRecord, columns: &[String]) {
    record.once_hidden.insert(record.privacy.hidden.clone());
    record.privacy.hidden.extend(columns.iter().cloned());
}
