//! What a member has on screen: charts and filters. One type serves charts, events and presence.

mod wording;

use serde::{Deserialize, Serialize};

use crate::ids::{PictureId, RowId};
use crate::predicate::Predicate;
use crate::table::{Mismatch, Table};

pub const MAX_CHARTS: usize = 4;
pub const MAX_FILTERS: usize = 20;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ChartKind {
    #[default]
    Scatter,
    Strip,
    Bar,
    Line,
    Histogram,
    /// The rows themselves, as a table.
    Table,
    #[serde(rename = "scatter_3d")]
    Scatter3d,
    Picture,
}

impl ChartKind {
    /// Whether each mark stands for a group of rows.
    pub fn aggregates(self) -> bool {
        matches!(self, Self::Bar | Self::Line | Self::Histogram)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Aggregate {
    Count,
    Sum,
    Min,
    Max,
    Mean,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Chart {
    pub chart: ChartKind,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub x: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub y: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub color: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub size: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub aggregate: Option<Aggregate>,
    /// The depth of a 3D scatterplot.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub z: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub picture: Option<PictureId>,
}

impl Chart {
    /// Returns the columns on the chart's channels.
    pub fn columns(&self) -> impl Iterator<Item = &str> {
        [&self.x, &self.y, &self.z, &self.color, &self.size]
            .into_iter()
            .filter_map(Option::as_deref)
    }
}

/// What a filter on one column does with the rows that have no value there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Blanks {
    #[default]
    Drop,
    Keep,
    Only,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "filter", rename_all = "snake_case")]
pub enum Filter {
    /// Keeps the rows within two bounds, both inclusive.
    Range {
        column: String,
        min: Option<f64>,
        max: Option<f64>,
        #[serde(default)]
        blanks: Blanks,
    },
    Categories {
        column: String,
        values: Vec<String>,
        #[serde(default)]
        blanks: Blanks,
    },
    Search {
        text: String,
    },
    /// A fixed list, such as the rows that someone missed.
    Rows {
        label: String,
        rows: Vec<RowId>,
    },
}

impl Filter {
    pub fn column(&self) -> Option<&str> {
        match self {
            Self::Range { column, .. } | Self::Categories { column, .. } => Some(column),
            Self::Search { .. } | Self::Rows { .. } => None,
        }
    }

    pub fn predicate(&self) -> Predicate {
        let with_blanks = |present, column: &String, blanks: &Blanks| match blanks {
            Blanks::Drop => present,
            Blanks::Keep => Predicate::Any(vec![present, Predicate::Missing(column.clone())]),
            Blanks::Only => Predicate::Missing(column.clone()),
        };
        match self {
            Self::Range {
                column,
                min,
                max,
                blanks,
            } => {
                let range = Predicate::Range {
                    column: column.clone(),
                    min: *min,
                    max: *max,
                    below: None,
                };
                with_blanks(range, column, blanks)
            }
            Self::Categories {
                column,
                values,
                blanks,
            } => {
                let among = Predicate::OneOf {
                    column: column.clone(),
                    values: values.clone(),
                };
                with_blanks(among, column, blanks)
            }
            Self::Search { text } => Predicate::Contains(text.clone()),
            Self::Rows { rows, .. } => Predicate::Rows(rows.clone()),
        }
    }
}

/// The rows that pass every filter.
pub fn passing(filters: &[Filter]) -> Predicate {
    Predicate::All(filters.iter().map(Filter::predicate).collect())
}

pub fn check_filters(filters: &[Filter], table: &Table) -> Result<(), Mismatch> {
    if filters.len() > MAX_FILTERS {
        return Err(Mismatch::Invalid(format!(
            "at most {MAX_FILTERS} filters apply at once"
        )));
    }
    passing(filters).check(table)
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct View {
    #[serde(flatten)]
    pub first: Chart,
    /// Linked charts beside the first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub beside: Vec<Chart>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub filters: Vec<Filter>,
}

impl View {
    pub fn charts(&self) -> impl Iterator<Item = &Chart> {
        std::iter::once(&self.first).chain(&self.beside)
    }

    pub fn check(&self, table: &Table) -> Result<(), Mismatch> {
        if self.charts().count() > MAX_CHARTS {
            return Err(Mismatch::Invalid(format!(
                "a view has at most {MAX_CHARTS} charts"
            )));
        }
        self.charts()
            .flat_map(Chart::columns)
            .try_for_each(|name| table.find(name).map(drop))?;
        check_filters(&self.filters, table)
    }
}
