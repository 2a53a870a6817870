//! The bodies of the routes that add, change and preview columns, and their limits.

use serde::{Deserialize, Serialize};

use crate::formula::FormulaError;
use crate::table::Kind;

pub const MAX_CALCULATED_COLUMNS: usize = 100;
pub const MAX_DESCRIPTION_CHARS: usize = 2_000;

/// A request for a calculated column.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NewColumn {
    pub name: String,
    pub formula: String,
    #[serde(default)]
    pub description: String,
}

/// A change to one column. What is left out stays as it is.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ColumnChange {
    /// The column's present name.
    pub column: String,
    pub name: Option<String>,
    /// Only a column of the uploaded file can be read as another kind.
    pub kind: Option<Kind>,
    pub formula: Option<String>,
    /// An empty text takes the description away.
    pub description: Option<String>,
    /// The categories or options that come first, in this order. The others follow as they were.
    pub order: Option<Vec<String>>,
}

/// A request to work out a formula without storing it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FormulaTrial {
    pub formula: String,
    /// The calculated column that the formula is meant for, unless it is for a new one.
    pub column: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum FormulaPreview {
    Values(PreviewValues),
    Error(FormulaError),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PreviewValues {
    pub kind: Kind,
    /// How many rows of the whole table get no value.
    pub missing: usize,
    /// The columns that the formula reads.
    pub inputs: Vec<String>,
    pub first_cells: Vec<Option<String>>,
}
