//! One row as it is read, with its documents, and the bodies of the routes for documents and masking.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::ids::{DocumentId, RowId, UploadId};
use crate::table::{Column, Mismatch, Table, Values};

const SECTION_BYTES: usize = 200;
const SAMPLED_ROWS: usize = 5_000;
const MAX_BOXES: usize = 500;
pub const MAX_DOCUMENTS: usize = 20_000;
pub const MAX_DOCUMENTS_PER_ROW: usize = 50;
pub const MAX_DOCUMENT_BYTES: usize = 25 << 20;
pub const MAX_ARCHIVE_BYTES: usize = 1 << 30;
/// The limits on a document, in words. The server's tests hold them to what it enforces.
pub const DOCUMENT_LIMITS: &str =
    "PDF, PNG or JPEG, up to 25 MB and 200 pages each, or a zip of up to 1 GB";
/// What stands in a text where a name was.
pub const MASKS: [&str; 2] = ["[masked]", "[pronoun]"];

/// Returns the text columns that are long enough to be read as sections, and not as facts.
/// `shortened` names those of which a page's table has only the beginnings.
pub fn sections<'a>(table: &'a Table, shortened: &[String]) -> Vec<&'a Column> {
    let is_long = |column: &&Column| match column.values() {
        Values::Text(texts) => {
            shortened.contains(&column.name)
                || texts
                    .iter()
                    .take(SAMPLED_ROWS)
                    .any(|cell| cell.len() > SECTION_BYTES)
        }
        _ => false,
    };
    table.columns().iter().filter(is_long).collect()
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Application {
    /// Each cell in full, by its column's name. A missing one is `null`.
    pub cells: BTreeMap<String, Value>,
    pub documents: Vec<DocumentInfo>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct DocumentInfo {
    pub id: DocumentId,
    pub name: String,
    pub pages: Vec<PageInfo>,
    /// Whether the caller gets it with masks, and so cannot download the original.
    pub is_masked: bool,
    /// Whether those who get it with masks get nothing of its scanned pages.
    pub withholds_scans: bool,
    /// Differs whenever the pages that the caller gets do.
    pub version: String,
    /// Only facilitators get this.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub masks: Option<DocumentMasks>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct PageInfo {
    pub width: f32,
    pub height: f32,
    /// Whether its words are a picture, which cannot be masked by their spelling.
    pub is_scanned: bool,
}

/// What a facilitator has done to one document's masking.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct DocumentMasks {
    pub boxes: Vec<MaskBox>,
    /// Until this is set, scanned pages are withheld from those who get the document with masks.
    pub shows_scans: bool,
}

impl DocumentMasks {
    /// Refuses boxes that are too many, or that are not on one of a document's pages.
    pub fn check(&self, pages: usize) -> Result<(), Mismatch> {
        let is_on_a_page = |of: &MaskBox| {
            of.page < pages
                && [of.x, of.y, of.width, of.height]
                    .iter()
                    .all(|share| (0.0..=1.0).contains(share))
        };
        if self.boxes.len() <= MAX_BOXES && self.boxes.iter().all(is_on_a_page) {
            return Ok(());
        }
        Err(Mismatch::Invalid(format!(
            "a document has at most {MAX_BOXES} boxes. Each is on one of its pages, counted from 0, and its measures are shares from 0 to 1"
        )))
    }
}

/// A rectangle to cover, in shares of the page from its top left. Pages count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct MaskBox {
    pub page: usize,
    pub x: f32,
    pub y: f32,
    pub width: f32,
    pub height: f32,
}

/// The words that facilitators have added to the masks. Members never get them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct MaskWords {
    pub everywhere: Vec<String>,
    pub by_row: BTreeMap<RowId, Vec<String>>,
}

/// What masking does in a workspace, for its facilitators.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct MaskingReport {
    pub words: MaskWords,
    /// For each row in which something is masked, the distinct words and how often each occurs.
    pub masked: Vec<(RowId, Vec<(String, u32)>)>,
    pub scans: Vec<ScannedDocument>,
    /// A sentence for each visible column that all but gives a hidden one away.
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ScannedDocument {
    pub row: RowId,
    pub id: DocumentId,
    pub name: String,
    pub scanned_pages: usize,
    pub masks: DocumentMasks,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SearchHit {
    pub row: RowId,
    /// The name of the column or of the document.
    pub place: String,
    pub document: Option<DocumentId>,
    /// The text before the match, the match, and the text after it.
    pub excerpt: [String; 3],
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct SearchResults {
    /// Every row that matches.
    pub rows: Vec<RowId>,
    /// The first match in each of the first of those rows.
    pub hits: Vec<SearchHit>,
}

/// A zip that the server is holding, with the position and path of each file in it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct HeldArchive {
    pub id: UploadId,
    pub files: Vec<(usize, String)>,
}

/// A request to match files to rows.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FileNames {
    pub names: Vec<String>,
    /// Without it, the server takes the column that matches the most files.
    pub column: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct FileMatches {
    pub column: Option<String>,
    /// For each name, its row, unless none fits or several fit equally well.
    pub rows: Vec<Option<RowId>>,
}
