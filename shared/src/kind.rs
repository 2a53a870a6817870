//! What a workspace is for, and what it calls its rows.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::figures;
use crate::ids::RowId;
use crate::privacy::{Privacy, VisibilitySetting};
use crate::table::{Mismatch, Table};
use crate::wording::capitalised;

pub const MAX_NOUN_CHARS: usize = 30;

/// It decides the tabs, the first screen and the words.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum WorkspaceKind {
    #[default]
    Team,
    Committee,
    Classroom,
}

impl WorkspaceKind {
    pub const ALL: [(Self, &str); 3] = [
        (Self::Team, "Team"),
        (Self::Committee, "Committee"),
        (Self::Classroom, "Classroom"),
    ];

    /// Sets who sees whose work to what a new workspace of this kind starts with.
    pub fn preset(self, privacy: &mut Privacy) {
        privacy.visibility = match self {
            Self::Classroom => VisibilitySetting::Facilitator,
            Self::Team | Self::Committee => VisibilitySetting::Everyone,
        };
        privacy.independent = self == Self::Committee;
    }

    pub fn noun(self) -> Noun {
        let one = if self == Self::Committee {
            "applicant"
        } else {
            "row"
        };
        Noun {
            one: one.to_owned(),
            many: format!("{one}s"),
        }
    }
}

/// The body of the route that sets a workspace's kind.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Purpose {
    pub kind: WorkspaceKind,
    /// Without it, the kind's own noun is used.
    #[serde(default)]
    pub noun: Option<Noun>,
}

impl Purpose {
    pub fn check(&self) -> Result<(), Mismatch> {
        let is_fit = |word: &String| {
            !word.trim().is_empty()
                && word.chars().count() <= MAX_NOUN_CHARS
                && !word.contains(char::is_control)
        };
        if self
            .noun
            .iter()
            .all(|noun| is_fit(&noun.one) && is_fit(&noun.many))
        {
            return Ok(());
        }
        Err(Mismatch::Invalid(format!(
            "the words for one row and for several have 1 to {MAX_NOUN_CHARS} characters each"
        )))
    }
}

/// What one row is called, and what several are, as in "proposal" and "proposals".
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Noun {
    pub one: String,
    pub many: String,
}

impl Noun {
    pub fn counted(&self, rows: usize) -> String {
        format!(
            "{} {}",
            figures::count(rows),
            if rows == 1 { &self.one } else { &self.many }
        )
    }

    /// Names a row by its label, or else by its number. If the label is `hidden`, the number comes
    /// first, since that is the name that members see.
    pub fn name(&self, table: &Table, row: RowId, hidden: &BTreeSet<String>) -> String {
        let number = || {
            format!(
                "{} {}",
                capitalised(&self.one),
                figures::count(row.index() + 1)
            )
        };
        let label = table.label_column().map(|label| table.column(label));
        match label.and_then(|label| Some((label.cell(row)?, hidden.contains(&label.name)))) {
            Some((name, true)) => format!("{} · {name}", number()),
            Some((name, false)) => name,
            None => number(),
        }
    }
}
