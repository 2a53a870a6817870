//! The event that records active reading time.

use serde::{Deserialize, Serialize};

use crate::ids::{DocumentId, RowId};
use crate::round::MAX_ROUNDS;
use crate::table::{Mismatch, Table};

const MAX_MS: f64 = 86_400_000.0;

/// Time spent on one part of a row's application.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Read {
    /// The round's number, counted from 1.
    pub round: usize,
    pub row: RowId,
    pub ms: f64,
    #[serde(flatten)]
    pub place: Place,
}

/// Where in an application someone is. With no field, they are on its facts or on the form.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Place {
    /// The name of a column of long texts.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub section: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub document: Option<DocumentId>,
    /// The document's page, counted from 0.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub page: Option<u16>,
}

impl Read {
    pub fn check(&self, table: &Table) -> Result<(), Mismatch> {
        table.check_row(self.row)?;
        let Place {
            section,
            document,
            page,
        } = &self.place;
        section
            .iter()
            .try_for_each(|name| table.find(name).map(drop))?;
        let fault = if !(0.0..=MAX_MS).contains(&self.ms) {
            format!("a reading takes from 0 to {MAX_MS} ms")
        } else if !(1..=MAX_ROUNDS).contains(&self.round) {
            format!("a round is a number from 1 to {MAX_ROUNDS}")
        } else if (section.is_some() && document.is_some())
            || (page.is_some() && document.is_none())
        {
            "a reading is of a section, of a document or one of its pages, or of neither".to_owned()
        } else {
            return Ok(());
        };
        Err(Mismatch::Invalid(fault))
    }
}
