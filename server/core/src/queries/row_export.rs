//! Everything that a workspace holds about one row, as files to give to the person whom it describes.

use std::io;

use sightline_shared::ids::RowId;
use sightline_shared::spreadsheet::guarded;

use super::StoredFile;
use crate::error::{Error, Result};
use crate::permissions::{Permissions, Requirement};
use crate::request::{Context, Query};
use crate::spreadsheet;
use crate::state::Workspace;

pub struct ExportRow(pub RowId);

pub struct RowExport {
    /// What the caller knows the row as.
    pub name: String,
    /// Each file's name and content.
    pub sheets: [(&'static str, Vec<u8>); 2],
    pub documents: Vec<(String, StoredFile)>,
}

impl Query for ExportRow {
    type Output = RowExport;
    const REQUIREMENT: Requirement = Requirement::Facilitator("export someone's data");

    fn answer(self, workspace: &mut Workspace, context: Context) -> Result<RowExport> {
        let (Self(row), by, table) = (self, context.permissions, context.table(workspace));
        table.check_row(row).map_err(|_| Error::NotFound("row"))?;
        workspace.require_no_conflict(by, row)?;
        if workspace.masks_for(by).is_some() {
            return Err(Error::Masked);
        }
        let cells = table.columns().iter().map(|column| {
            let link = column.details.links.get(&row).cloned();
            let texts = [Some(column.name.clone()), column.cell(row), link];
            Vec::from_iter(texts.map(|text| guarded(&text.unwrap_or_default())))
        });
        let application =
            spreadsheet::write(["Field", "Value", "Link"], cells).map_err(io::Error::from)?;
        let reviews =
            spreadsheet::write(["Round", "From", "Text"], review_lines(workspace, by, row))
                .map_err(io::Error::from)?;
        let documents = workspace.committee.documents_of(row);
        Ok(RowExport {
            name: workspace.row_name(by, row),
            sheets: [("application.csv", application), ("reviews.csv", reviews)],
            documents: documents
                .map(|of| {
                    (
                        of.name.clone(),
                        StoredFile(context.source.clone(), of.file()),
                    )
                })
                .collect(),
        })
    }
}

/// Reviewers are numbered, since their names are their own data.
fn review_lines(workspace: &Workspace, by: Permissions, row: RowId) -> Vec<Vec<String>> {
    let mut lines = Vec::new();
    for state in workspace.committee.rounds() {
        let shown = workspace.shown_reviews(by, state, row);
        let mut add = |from: &str, text: &str| {
            lines.push(Vec::from([&*state.round.name, from, text].map(guarded)))
        };
        for (number, (_, review)) in (1..).zip(&shown.reviews) {
            add(
                &format!("Reviewer {number}"),
                &state.round.form.describe(review),
            );
        }
        let withheld = workspace.counted_reviews(state, row).count() - shown.reviews.len();
        if withheld > 0 {
            add(
                "Not included",
                &format!(
                    "Reviews that whoever made this file may not read: {withheld}. The administrator can export them."
                ),
            );
        }
        if let Some(decision) = shown.decision {
            add(
                "Decision",
                format!("{}. {}", decision.name, decision.reason).trim_end(),
            );
        }
    }
    lines
}
