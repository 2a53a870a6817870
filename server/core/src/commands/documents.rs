//! Adding and removing rows' documents, and adding to what is masked.

use std::ops::Range;
use std::sync::Arc;

use sha2::{Digest, Sha256};
use sightline_shared::administration::AuditAction;
use sightline_shared::application::{
    DocumentMasks, MAX_DOCUMENTS, MAX_DOCUMENTS_PER_ROW, MaskWords, PageInfo,
};
use sightline_shared::form::MAX_LABEL_CHARS;
use sightline_shared::ids::{DocumentId, RowId};
use sightline_shared::table::Table;

use crate::error::{Error, Result, check_limit};
use crate::permissions::Requirement;
use crate::records::{CommitteeRecord, Document, Record};
use crate::request::{Command, Context, Plan};
use crate::state::Workspace;

const MAX_WORDS: usize = 200;

/// Stores a document that has been read. If the row has the same file already, it outputs that one's id.
pub struct AddDocument {
    document: Document,
    bytes: Vec<u8>,
    text: String,
    /// The table that the caller had when they named the row.
    table: Arc<Table>,
}

impl AddDocument {
    /// `text` is the pages' texts, joined by form feeds.
    pub fn new(
        (table, row): (Arc<Table>, RowId),
        name: String,
        bytes: Vec<u8>,
        pages: Vec<PageInfo>,
        text: String,
    ) -> Self {
        let (id, digest) = (
            DocumentId(rand::random()),
            hex::encode(Sha256::digest(&bytes)),
        );
        let (masks, covered) = Default::default();
        Self {
            document: Document {
                id,
                row,
                name,
                digest,
                pages,
                masks,
                covered,
            },
            bytes,
            text,
            table,
        }
    }
}

impl Command for AddDocument {
    type Output = DocumentId;
    const REQUIREMENT: Requirement = Requirement::FacilitatorWhileOpen("add a document");

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<DocumentId>> {
        let (document, committee) = (self.document, &workspace.committee);
        context.require_table(workspace, &self.table)?;
        workspace.require_no_conflict(context.permissions, document.row)?;
        if let Some(same) = committee
            .documents_of(document.row)
            .find(|known| known.digest == document.digest)
        {
            return Plan::append([], same.id);
        }
        check_limit(committee.documents.len() + 1, MAX_DOCUMENTS, "documents")?;
        check_limit(
            committee.documents_of(document.row).count() + 1,
            MAX_DOCUMENTS_PER_ROW,
            "documents for each row",
        )?;
        let (id, files) = (
            document.id,
            vec![
                (document.file(), self.bytes),
                (document.text_file(), self.text.into_bytes()),
            ],
        );
        Ok(Plan::Append(
            files,
            vec![CommitteeRecord::Document(document).into()],
            id,
        ))
    }
}

pub struct RemoveDocument(pub DocumentId);

impl Command for RemoveDocument {
    type Output = ();
    const REQUIREMENT: Requirement = Requirement::FacilitatorWhileOpen("remove a document");

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<()>> {
        workspace.require_no_conflict(
            context.permissions,
            workspace.committee.document(self.0)?.row,
        )?;
        let entry = context.audit(AuditAction::DocumentRemoved, format!("document {}", self.0));
        Plan::append(
            [CommitteeRecord::RemoveDocument(self.0).into(), entry.into()],
            (),
        )
    }
}

/// Replaces the boxes that are drawn over a document, and says whether its scanned pages are shown.
pub struct MaskDocument {
    pub id: DocumentId,
    pub masks: DocumentMasks,
    /// The byte ranges of the document's text that lie under the boxes.
    pub covered: Vec<Range<usize>>,
}

impl Command for MaskDocument {
    type Output = ();
    const REQUIREMENT: Requirement = Requirement::FacilitatorWhileOpen("change what is masked");

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<()>> {
        let old = workspace.committee.document(self.id)?;
        workspace.require_no_conflict(context.permissions, old.row)?;
        self.masks.check(old.pages.len())?;
        let document = Document {
            masks: self.masks,
            covered: self.covered,
            ..old.clone()
        };
        Plan::append([CommitteeRecord::Document(document).into()], ())
    }
}

/// Replaces the words that are masked besides the hidden values.
pub struct SetMaskWords(pub MaskWords);

impl Command for SetMaskWords {
    type Output = ();
    const REQUIREMENT: Requirement = Requirement::FacilitatorWhileOpen("change what is masked");

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<()>> {
        let (Self(mut words), mut record) = (self, workspace.record.clone());
        words.by_row.retain(|_, words| !words.is_empty());
        let old = &record.mask_words.by_row;
        for row in words
            .by_row
            .keys()
            .chain(old.keys())
            .filter(|&row| words.by_row.get(row) != old.get(row))
        {
            workspace.require_no_conflict(context.permissions, *row)?;
        }
        for list in words.by_row.values().chain([&words.everywhere]) {
            check_limit(
                list.len(),
                MAX_WORDS,
                "masked words for everyone, and as many for each row",
            )?;
            if list.iter().any(|word| {
                !word.contains(char::is_alphanumeric) || word.chars().count() > MAX_LABEL_CHARS
            }) {
                return Err(Error::Invalid(format!(
                    "a masked word has a letter or a digit, and at most {MAX_LABEL_CHARS} characters"
                )));
            }
        }
        (record.mask_words, record.mask_revision) = (words, record.mask_revision.wrapping_add(1));
        Plan::append([Record::Workspace(record.into())], ())
    }
}
