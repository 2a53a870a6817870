//! Charts and filters in words.

use super::{Aggregate, Blanks, Chart, ChartKind, DateUnit, Filter, View};
use crate::figures::{self, counted};
use crate::table::Table;

impl ChartKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Scatter => "Scatter",
            Self::Strip => "Strip",
            Self::Bar => "Bar",
            Self::Line => "Line",
            Self::Histogram => "Histogram",
            Self::Table => "Table",
            Self::Scatter3d => "3D scatter",
            Self::Picture => "Picture",
            Self::Dots => "Dot plot",
            Self::Box => "Box plot",
            Self::HeatMap => "Heat map",
        }
    }
}

impl Aggregate {
    pub fn name(self) -> &'static str {
        match self {
            Self::Count => "Count",
            Self::Sum => "Sum",
            Self::Min => "Minimum",
            Self::Max => "Maximum",
            Self::Mean => "Mean",
            Self::Median => "Median",
            Self::LowerQuartile => "Lower quartile",
            Self::UpperQuartile => "Upper quartile",
            Self::Distinct => "Distinct count",
            Self::Percent => "Percent",
            Self::Ratio => "Ratio of sums",
        }
    }
}

impl DateUnit {
    pub fn name(self) -> &'static str {
        match self {
            Self::Exact => "exact",
            Self::Day => "day",
            Self::Month => "month",
            Self::Quarter => "quarter",
            Self::Year => "year",
            Self::MonthOfYear => "month of the year",
        }
    }
}

impl Chart {
    /// What the marks of an aggregating chart show: `Rows`, `Mean Pay`.
    pub fn measure(&self) -> String {
        use Aggregate::*;
        match (self.measured(), self.aggregate.unwrap_or(Count)) {
            (None, Percent) => "Percent of rows".to_owned(),
            (None, _) | (_, Count) => "Rows".to_owned(),
            (Some(name), Ratio) => format!("{name} per {}", self.per.as_deref().unwrap_or("row")),
            (Some(name), how @ (Min | Max | Mean | Median)) => format!("{} {name}", how.name()),
            (Some(name), how) => format!("{} of {name}", how.name()),
        }
    }

    pub fn title(&self) -> String {
        self.title_with_step(self.options.unit.map(DateUnit::name))
    }

    /// Returns the title with the step by which x is grouped, as in `Mean Price by Date (month)`.
    pub fn title_with_step(&self, step: Option<&str>) -> String {
        let step = step.map(|step| format!(" ({step})")).unwrap_or_default();
        let title = match (&self.x, &self.y) {
            _ if self.chart == ChartKind::Table => match &self.sorted_by {
                Some(column) => format!(
                    "The rows by {column}, {}",
                    if self.descending {
                        "descending"
                    } else {
                        "ascending"
                    }
                ),
                None => "The table of rows".to_owned(),
            },
            _ if self.chart == ChartKind::Picture => "A picture".to_owned(),
            _ if self.chart == ChartKind::Scatter3d => figures::listed(
                &[&self.x, &self.y, &self.z]
                    .into_iter()
                    .flatten()
                    .collect::<Vec<_>>(),
                "and",
            ),
            (Some(x), Some(y)) if self.chart == ChartKind::HeatMap => {
                format!("{} by {x}{step} and {y}", self.measure())
            }
            (Some(x), _) if self.chart.aggregates() => format!("{} by {x}{step}", self.measure()),
            (Some(x), Some(y)) if self.chart.shows_distribution() => format!("{x} by {y}"),
            (Some(x), Some(y)) => format!("{y} against {x}"),
            (Some(only), None) | (None, Some(only)) => only.clone(),
            (None, None) => "A chart".to_owned(),
        };
        match &self.facet {
            Some(facet) => format!("{title}, for each {facet}"),
            None => title,
        }
    }
}

impl View {
    /// Returns the view's title, counting only the filters that have been set to something.
    pub fn describe(&self, table: &Table) -> String {
        let mut view = self.clone();
        view.filters.retain(|filter| !filter.is_open(table));
        view.title()
    }

    /// Lists its filters in one phrase, unless none of them leaves out a row.
    pub fn describe_filters(&self, table: &Table) -> Option<String> {
        let narrowing = self.filters.iter().filter(|filter| !filter.is_open(table));
        let phrases = Vec::from_iter(narrowing.map(|filter| filter.describe(table)));
        (!phrases.is_empty()).then(|| figures::listed(&phrases, "and"))
    }

    pub fn title(&self) -> String {
        let more = (!self.beside.is_empty())
            .then(|| format!(", plus {}", counted(self.beside.len(), "chart")));
        let filtered = (!self.filters.is_empty())
            .then(|| format!(", with {}", counted(self.filters.len(), "filter")));
        format!(
            "{}{}{}",
            self.first.title(),
            more.unwrap_or_default(),
            filtered.unwrap_or_default()
        )
    }
}

fn are_all_categories(table: &Table, column: &str, values: &[String]) -> bool {
    table
        .named(column)
        .is_ok_and(|column| column.labels().len() == values.len())
}

impl Filter {
    /// Whether the filter still has its initial values, which let every row pass.
    pub fn is_open(&self, table: &Table) -> bool {
        match self {
            Self::Range {
                min: None,
                max: None,
                blanks: Blanks::Keep,
                ..
            } => true,
            Self::Categories {
                column,
                values,
                blanks: Blanks::Keep,
            } => are_all_categories(table, column, values),
            _ => false,
        }
    }

    /// Describes what the filter keeps, as in `Age from 30 to 50` or `City: Oslo or Rome`.
    pub fn describe(&self, table: &Table) -> String {
        const MAX_NAMED: usize = 3;
        match self {
            Self::Range {
                column,
                blanks: Blanks::Only,
                ..
            }
            | Self::Categories {
                column,
                blanks: Blanks::Only,
                ..
            } => format!("rows with no {column}"),
            Self::Range {
                column,
                min: None,
                max: None,
                ..
            } => format!("any {column}"),
            Self::Categories { column, values, .. }
                if values.len() > MAX_NAMED && are_all_categories(table, column, values) =>
            {
                format!("any {column}")
            }
            Self::Range {
                column, min, max, ..
            } => {
                let bound = |word: &str, bound: &Option<f64>| {
                    Some(format!(
                        " {word} {}",
                        table.named(column).ok()?.show_briefly((*bound)?)
                    ))
                };
                let to = if min.is_some() { "to" } else { "up to" };
                format!(
                    "{column}{}{}",
                    bound("from", min).unwrap_or_default(),
                    bound(to, max).unwrap_or_default()
                )
            }
            Self::Categories { column, values, .. } if (1..=MAX_NAMED).contains(&values.len()) => {
                format!("{column}: {}", figures::listed(values, "or"))
            }
            Self::Categories { column, values, .. } => {
                format!("{} of {column}", counted(values.len(), "value"))
            }
            Self::Search { text } => format!("rows with “{text}”"),
            Self::Rows { label, .. } => label.to_lowercase(),
        }
    }
}
