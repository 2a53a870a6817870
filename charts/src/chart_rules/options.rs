//! Which options apply to a chart.

use sightline_shared::table::{Kind, Table};
use sightline_shared::view::{Aggregate, Chart, ChartKind, ChartOptions, DateUnit};

use super::channel::{AMOUNTS, CONTINUOUS};
use super::{is_2d, kind_of};

/// Which of a chart's options make sense for its kind and columns.
#[derive(Clone, Copy, PartialEq)]
pub struct Applicable {
    pub unit: bool,
    pub bin_width: bool,
    pub log_x: bool,
    pub log_y: bool,
    /// Their order, their number and their direction.
    pub bars: bool,
    pub labels: bool,
    /// The mean and the median.
    pub centres: bool,
    pub fit: bool,
    pub fit_by_color: bool,
}

impl Applicable {
    pub fn to(table: &Table, chart: &Chart) -> Self {
        use ChartKind::{Bar, Box, HeatMap, Histogram, Line, Scatter};
        let (kind, [x, y]) = (
            chart.chart,
            [&chart.x, &chart.y].map(|name| kind_of(table, name.as_ref())),
        );
        let is_among =
            |kinds: &[Kind], kind: Option<Kind>| kind.is_some_and(|kind| kinds.contains(&kind));
        let has_x_scale = is_2d(kind)
            && is_among(CONTINUOUS, x)
            && !matches!(kind, Bar | HeatMap)
            && !(kind.aggregates()
                && x == Some(Kind::Date)
                && chart.options.unit == Some(DateUnit::MonthOfYear));
        let has_y_values = match kind {
            Bar | Line | Histogram => chart.aggregate.is_some_and(Aggregate::is_within_values),
            _ => kind == Scatter && is_among(CONTINUOUS, y),
        };
        let (log_x, fit) = (
            has_x_scale && is_among(AMOUNTS, x),
            has_x_scale && has_y_values && kind != Histogram,
        );
        Self {
            unit: kind.aggregates() && x == Some(Kind::Date),
            bin_width: kind.aggregates() && is_among(AMOUNTS, x) && !(log_x && chart.options.log_x),
            log_x,
            log_y: matches!(kind, Bar | Line | Histogram)
                || (kind == Scatter && is_among(AMOUNTS, y)),
            bars: kind == Bar,
            labels: kind.aggregates() || kind == Box,
            centres: has_y_values || (has_x_scale && kind != Line),
            fit,
            fit_by_color: fit && chart.color.is_some(),
        }
    }

    pub(super) fn keep(self, options: ChartOptions) -> ChartOptions {
        ChartOptions {
            unit: options.unit.filter(|_| self.unit),
            bin_width: options.bin_width.filter(|_| self.bin_width),
            log_x: options.log_x && self.log_x,
            log_y: options.log_y && self.log_y,
            sort: options.sort.filter(|_| self.bars),
            top: options.top.filter(|_| self.bars),
            horizontal: options.horizontal && self.bars,
            labels: options.labels && self.labels,
            mean: options.mean && self.centres,
            median: options.median && self.centres,
            fit: options.fit && self.fit,
            fit_by_color: options.fit_by_color && self.fit_by_color,
        }
    }
}
