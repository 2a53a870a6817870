//! One chart: its kind, the columns on its channels, and how it is drawn.

use serde::{Deserialize, Serialize};

use crate::ids::PictureId;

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
    /// A dot for each row, stacked where they would overlap.
    Dots,
    Box,
    /// A cell for each pair of an x and a y, coloured by an aggregate.
    HeatMap,
}

impl ChartKind {
    /// Whether each mark shows an aggregate of a group of rows.
    pub fn aggregates(self) -> bool {
        matches!(
            self,
            Self::Bar | Self::Line | Self::Histogram | Self::HeatMap
        )
    }

    /// Whether the chart shows how x is distributed, within each category of y.
    pub fn shows_distribution(self) -> bool {
        matches!(self, Self::Strip | Self::Dots | Self::Box)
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
    Median,
    LowerQuartile,
    UpperQuartile,
    /// How many different values there are.
    Distinct,
    /// A share of the rows, or of a column's sum.
    Percent,
    /// The sum of a column, divided by the sum of the column [`Chart::per`].
    Ratio,
}

impl Aggregate {
    /// Whether the result lies among the column's own values, as a mean does and a sum does not.
    pub fn is_within_values(self) -> bool {
        use Aggregate::*;
        matches!(
            self,
            Min | Max | Mean | Median | LowerQuartile | UpperQuartile
        )
    }
}

/// The period by which the dates along x are grouped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum DateUnit {
    Exact,
    Day,
    Month,
    Quarter,
    Year,
    /// January of every year together, and so on.
    MonthOfYear,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Sort {
    Largest,
    Smallest,
}

/// How a chart is drawn. A kind of chart ignores the options that do not apply to it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ChartOptions {
    #[serde(skip_serializing_if = "is_default")]
    pub unit: Option<DateUnit>,
    /// The width of the bins along x, in its own units.
    #[serde(skip_serializing_if = "is_default")]
    pub bin_width: Option<f64>,
    #[serde(skip_serializing_if = "is_default")]
    pub log_x: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub log_y: bool,
    /// Orders the bars by their lengths, in place of the column's own order.
    #[serde(skip_serializing_if = "is_default")]
    pub sort: Option<Sort>,
    /// Shows only this many bars.
    #[serde(skip_serializing_if = "is_default")]
    pub top: Option<u16>,
    #[serde(skip_serializing_if = "is_default")]
    pub horizontal: bool,
    /// Writes each mark's value beside it.
    #[serde(skip_serializing_if = "is_default")]
    pub labels: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub mean: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub median: bool,
    /// Draws the least-squares line through all rows.
    #[serde(skip_serializing_if = "is_default")]
    pub fit: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub fit_by_color: bool,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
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
    /// The column for each of whose values the chart is drawn again, as small multiples.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub facet: Option<String>,
    /// The denominator of a ratio.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub per: Option<String>,
    /// The column by which the table of rows is sorted.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sorted_by: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub descending: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub options: ChartOptions,
}

impl Chart {
    /// Returns the columns on the chart's channels, or the one that sorts a table.
    pub fn columns(&self) -> impl Iterator<Item = &str> {
        [
            &self.x,
            &self.y,
            &self.z,
            &self.color,
            &self.size,
            &self.facet,
            &self.per,
            &self.sorted_by,
        ]
        .into_iter()
        .filter_map(Option::as_deref)
    }

    /// Returns the column that the chart aggregates, unless it only counts rows.
    pub fn measured(&self) -> Option<&String> {
        match self.chart {
            ChartKind::HeatMap => self.color.as_ref(),
            kind => self.y.as_ref().filter(|_| kind.aggregates()),
        }
    }
}
