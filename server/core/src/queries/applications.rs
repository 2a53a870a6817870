//! Queries for one row in full and for its documents, as the caller may see them.

use std::ops::Range;
use std::sync::Arc;

use serde_json::Value;
use sightline_masking::Masker;
use sightline_shared::application::{Application, DocumentInfo, MaskBox};
use sightline_shared::ids::{DocumentId, RowId};
use sightline_shared::protocol::Role;
use sightline_shared::table::Values;

use super::StoredFile;
use crate::error::{Error, Result};
use crate::permissions::{Permissions, Requirement};
use crate::records::Document;
use crate::request::{Context, Query};
use crate::state::Workspace;
use crate::storage::Source;
use crate::token::TokenHash;

const PAGE_BREAK: &str = "\u{c}";

/// Returns the caller's permissions, under blind review if they have asked to see what a member does.
pub(super) fn viewer(context: &Context, as_member: bool) -> Permissions {
    let by = context.permissions;
    if as_member { by.blinded() } else { by }
}

/// Returns a text that differs whenever the pages that someone gets of a document do.
fn version(workspace: &Workspace, by: Permissions, document: &Document) -> String {
    let masks = workspace
        .masks_for(by)
        .map(|_| (workspace.record.mask_revision, &document.masks));
    let identity = format!(
        "{} {} {masks:?}",
        document.id, workspace.record.summary.edition
    );
    hex::encode(&TokenHash::of(&identity).0[..12])
}

pub struct GetRow {
    pub row: RowId,
    pub as_member: bool,
}

impl Query for GetRow {
    type Output = Application;
    const REQUIREMENT: Requirement = Requirement::Insider;

    fn answer(self, workspace: &mut Workspace, context: Context) -> Result<Application> {
        let (row, by) = (self.row, viewer(&context, self.as_member));
        let table = &workspace.projection(by.visibility).table;
        table.check_row(row).map_err(|_| Error::NotFound("row"))?;
        let cells = table.columns().iter().map(|column| {
            let value = match column.values() {
                Values::Number(values) | Values::Duration(values) => {
                    Value::from(values[row.index()])
                }
                _ => Value::from(column.plain_cell(row)),
            };
            (column.name.clone(), value)
        });
        let masker = workspace.masks_for(by).map(|masks| masks.masker(row));
        let describe = |document: &Document| DocumentInfo {
            id: document.id,
            name: document.shown_name(masker.as_ref()),
            pages: document.pages.clone(),
            is_masked: masker.is_some(),
            withholds_scans: masker.is_some() && !document.masks.shows_scans,
            version: version(workspace, by, document),
            masks: (by.role == Role::Facilitator).then(|| document.masks.clone()),
        };
        Ok(Application {
            cells: cells.collect(),
            documents: workspace
                .committee
                .documents_of(row)
                .map(describe)
                .collect(),
        })
    }
}

/// Outputs a document's name, its number of pages and its file as it was uploaded.
pub struct GetDocument(pub DocumentId);

impl Query for GetDocument {
    type Output = (String, usize, StoredFile);
    const REQUIREMENT: Requirement = Requirement::Insider;

    fn answer(self, workspace: &mut Workspace, context: Context) -> Result<Self::Output> {
        let document = workspace.committee.document(self.0)?;
        if workspace.masks_for(context.permissions).is_some() {
            return Err(Error::Masked);
        }
        Ok((
            document.name.clone(),
            document.pages.len(),
            StoredFile(context.source, document.file()),
        ))
    }
}

/// A document's text, which another thread can read and mask.
pub struct DocumentText {
    file: StoredFile,
    covered: Vec<Range<usize>>,
    /// The pages of which someone who gets the document with masks gets nothing.
    withheld: Vec<usize>,
}

impl DocumentText {
    pub(super) fn of(document: &Document, source: Arc<dyn Source>) -> Self {
        let scanned = (0..document.pages.len())
            .filter(|&page| document.pages[page].is_scanned && !document.masks.shows_scans);
        Self {
            file: StoredFile(source, document.text_file()),
            covered: document.covered.clone(),
            withheld: scanned.collect(),
        }
    }

    pub(super) fn unmasked(&self) -> Result<String> {
        Ok(String::from_utf8_lossy(&self.file.read()?).into_owned())
    }

    pub(super) fn mask(&self, unmasked: &str, masker: &Masker) -> String {
        let masked = masker.apply_with(unmasked, &self.covered);
        let pages = masked.split(PAGE_BREAK).enumerate();
        Vec::from_iter(pages.map(|(page, text)| {
            if self.withheld.contains(&page) {
                ""
            } else {
                text
            }
        }))
        .join(PAGE_BREAK)
    }

    /// Returns the pages' texts, joined by form feeds.
    pub fn read(&self, masker: Option<&Masker>) -> Result<String> {
        let text = self.unmasked()?;
        Ok(masker.map_or_else(|| text.clone(), |masker| self.mask(&text, masker)))
    }
}

pub struct GetDocumentText {
    pub id: DocumentId,
    pub as_member: bool,
}

impl Query for GetDocumentText {
    type Output = (DocumentText, Option<Masker>);
    const REQUIREMENT: Requirement = Requirement::Insider;

    fn answer(self, workspace: &mut Workspace, context: Context) -> Result<Self::Output> {
        let document = workspace.committee.document(self.id)?;
        let masks = workspace.masks_for(viewer(&context, self.as_member));
        Ok((
            DocumentText::of(document, context.source),
            masks.map(|masks| masks.masker(document.row)),
        ))
    }
}

pub struct GetPage {
    pub id: DocumentId,
    /// Counted from 0.
    pub page: usize,
    pub as_member: bool,
}

/// What it takes to draw one page for the caller.
pub struct PageToRender {
    pub file: StoredFile,
    pub version: String,
    pub masker: Option<Masker>,
    pub boxes: Vec<MaskBox>,
    pub masks_photographs: bool,
}

impl Query for GetPage {
    type Output = PageToRender;
    const REQUIREMENT: Requirement = Requirement::Insider;

    fn answer(self, workspace: &mut Workspace, context: Context) -> Result<PageToRender> {
        let (document, by) = (
            workspace.committee.document(self.id)?,
            viewer(&context, self.as_member),
        );
        let page = document
            .pages
            .get(self.page)
            .ok_or(Error::NotFound("page"))?;
        // A facilitator who previews gets a withheld page all the same, in order to draw boxes on it.
        if page.is_scanned
            && !document.masks.shows_scans
            && workspace.masks_for(context.permissions).is_some()
        {
            return Err(Error::WithheldScan);
        }
        let masks = workspace.masks_for(by);
        let boxes = document
            .masks
            .boxes
            .iter()
            .filter(|of| of.page == self.page && masks.is_some());
        Ok(PageToRender {
            file: StoredFile(context.source, document.file()),
            version: version(workspace, by, document),
            masker: masks.map(|masks| masks.masker(document.row)),
            boxes: boxes.copied().collect(),
            masks_photographs: masks.is_some_and(|masks| masks.masking.photographs),
        })
    }
}
