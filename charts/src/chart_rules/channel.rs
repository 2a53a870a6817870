//! The channels of a chart, and the kinds of column that each takes.

use sightline_shared::table::{Column, Kind, Table};
use sightline_shared::view::{Chart, ChartKind};

const ANY: &[Kind] = &[Kind::Number, Kind::Date, Kind::Duration, Kind::Category];
pub(super) const CONTINUOUS: &[Kind] = &[Kind::Number, Kind::Date, Kind::Duration];
pub(super) const AMOUNTS: &[Kind] = &[Kind::Number, Kind::Duration];
pub(super) const CATEGORY: &[Kind] = &[Kind::Category];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Channel {
    X,
    Y,
    Z,
    Color,
    Size,
    /// The denominator of a ratio.
    Per,
    Facet,
}

impl Channel {
    pub const ALL: [Channel; 7] = [
        Self::X,
        Self::Y,
        Self::Z,
        Self::Color,
        Self::Size,
        Self::Per,
        Self::Facet,
    ];

    pub fn name(self) -> &'static str {
        ["X", "Y", "Z", "Colour", "Size", "Per", "Split by"][self as usize]
    }

    pub fn of(self, chart: &Chart) -> &Option<String> {
        [
            &chart.x,
            &chart.y,
            &chart.z,
            &chart.color,
            &chart.size,
            &chart.per,
            &chart.facet,
        ][self as usize]
    }

    pub(super) fn slot(self, chart: &mut Chart) -> &mut Option<String> {
        match self {
            Self::X => &mut chart.x,
            Self::Y => &mut chart.y,
            Self::Z => &mut chart.z,
            Self::Color => &mut chart.color,
            Self::Size => &mut chart.size,
            Self::Per => &mut chart.per,
            Self::Facet => &mut chart.facet,
        }
    }

    /// Tells whether this is the channel whose column a kind of chart aggregates.
    pub fn is_measure(self, chart: ChartKind) -> bool {
        chart.aggregates()
            && self
                == if chart == ChartKind::HeatMap {
                    Self::Color
                } else {
                    Self::Y
                }
    }

    /// The kinds of column that this channel takes on a kind of chart.
    pub fn takes(self, chart: ChartKind) -> &'static [Kind] {
        use ChartKind::*;
        match (chart, self) {
            (Scatter3d, Self::X | Self::Y | Self::Z | Self::Color) => ANY,
            (Table | Picture | Scatter3d, _) | (_, Self::Z) => &[],
            (Bar, Self::X) => &Kind::ALL,
            _ if self.is_measure(chart) => &Kind::ALL,
            (Scatter, Self::Size) | (Bar | Line | Histogram | HeatMap, Self::Per) => AMOUNTS,
            (_, Self::Size | Self::Per) => &[],
            (Strip | Dots | Box | Histogram, Self::X) => CONTINUOUS,

            _ => ANY,
        }
    }

    /// Tells whether a column is what people expect on this channel, of all that it takes.
    pub(super) fn suits(self, chart: ChartKind, column: &Column) -> bool {
        let kind = column.kind();
        match (chart, self) {
            _ if self.is_measure(chart) => AMOUNTS.contains(&kind),
            (ChartKind::Bar, Self::X) | (ChartKind::HeatMap, Self::X | Self::Y) => {
                matches!(kind, Kind::Category | Kind::Choices)
            }
            (ChartKind::Line, Self::X) | (_, Self::Z) => kind.is_continuous(),
            _ => true,
        }
    }

    pub fn is_required(self, chart: ChartKind) -> bool {
        match self {
            Self::X | Self::Z | Self::Per => !self.takes(chart).is_empty(),
            Self::Y => matches!(
                chart,
                ChartKind::Scatter | ChartKind::Scatter3d | ChartKind::HeatMap
            ),
            Self::Color | Self::Size | Self::Facet => false,
        }
    }

    /// The columns that can go on this channel.
    pub fn offers(self, table: &Table, chart: ChartKind) -> impl Iterator<Item = &Column> {
        table
            .all_columns()
            .map(|(_, column)| column)
            .filter(move |column| self.takes(chart).contains(&column.kind()))
    }
}
