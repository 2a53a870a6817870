//! A saved selection: what it is called, which rows it has, and how to find them again.

use serde::{Deserialize, Serialize};

use crate::figures;
use crate::ids::{HiddenColumnsId, MemberId, NodeId};
use crate::pattern::Definition;
use crate::predicate::Predicate;
use crate::view::View;

pub const MAX_TITLE_CHARS: usize = 200;

/// How to find an insight's rows in this or a newer version of the table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Rule {
    Pattern(Definition),
    Selection(Predicate),
    /// Rows picked one by one, by their cells in the column that labels rows.
    Named {
        column: String,
        names: Vec<String>,
    },
}

impl Rule {
    /// The rule in a few words.
    pub fn method(&self) -> String {
        match self {
            Self::Pattern(definition) => definition.method(),
            Self::Named { column, .. } => format!("picked by hand, and found again by {column}"),
            Self::Selection(predicate) if predicate.lists_rows() => {
                "picked by hand, and found again by position".to_owned()
            }
            Self::Selection(predicate) => {
                let mut columns = predicate.columns();
                columns.sort_unstable();
                columns.dedup();
                format!("selected on {}", figures::listed(&columns, "and"))
            }
        }
    }
}

/// It is stored in its board's first change, and never changes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Insight {
    pub author: MemberId,
    pub title: String,
    pub rule: Rule,
    /// The charts on which it was found.
    pub view: View,
    /// Its rows in this workspace's table.
    pub rows: Predicate,
    pub size: u32,
    /// Where in the provenance graph it was saved.
    pub node: Option<NodeId>,
    /// The columns that were hidden from its author.
    #[serde(rename = "veil", default, skip_serializing_if = "Option::is_none")]
    pub hidden_columns: Option<HiddenColumnsId>,
}

/// An insight apart from any workspace: what is saved, exported, and applied to another table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PortableInsight {
    pub title: String,
    #[serde(default)]
    pub note: String,
    pub rule: Rule,
    #[serde(default)]
    pub view: View,
    /// The exact rows and the node, when saving a selection in its own table. An export has neither.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub selected: Option<Predicate>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub node: Option<NodeId>,
}
