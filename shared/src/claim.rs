//! What someone concludes, with the view that supports it. An answer, a finding and a reply all have this form.

use serde::{Deserialize, Serialize};

use crate::ids::NodeId;
use crate::predicate::Predicate;
use crate::row_set::RowSet;
use crate::table::{Mismatch, Table};
use crate::view::{View, passing};

pub const MAX_CLAIM_CHARS: usize = 5_000;

/// Charts, filters and selected rows, as someone had them on screen.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct SavedView {
    pub view: View,
    pub rows: Predicate,
    /// Where in the provenance graph it was saved.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub node: Option<NodeId>,
}

impl SavedView {
    pub fn check(&self, table: &Table) -> Result<(), Mismatch> {
        self.view.check(table).and(self.rows.check(table))
    }

    /// Returns the rows that it is about: the selected ones that pass its filters, or else all that pass them.
    pub fn subject(&self, table: &Table) -> RowSet {
        let none = |_| RowSet::none(table.rows());
        let visible = passing(&self.view.filters).rows(table).unwrap_or_else(none);
        let mut selected = self.rows.rows(table).unwrap_or_else(none);
        selected.intersect(&visible);
        if selected.is_empty() {
            visible
        } else {
            selected
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Claim {
    pub text: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub saved: Option<SavedView>,
}

/// Refuses a text that is longer than a limit. `what` begins the sentence that says so.
pub fn check_length(what: &str, text: &str, max_chars: usize) -> Result<(), Mismatch> {
    if text.chars().count() > max_chars {
        return Err(Mismatch::Invalid(format!(
            "{what} has at most {max_chars} characters"
        )));
    }
    Ok(())
}

/// Refuses a text that is blank, or longer than a limit.
pub fn check_text(what: &str, text: &str, max_chars: usize) -> Result<(), Mismatch> {
    if text.trim().is_empty() {
        return Err(Mismatch::Invalid(format!("{what} cannot be empty")));
    }
    check_length(what, text, max_chars)
}
