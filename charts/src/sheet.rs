//! The numbers behind a chart, as lines of cells that can be shown, copied or saved.

use sightline_shared::figures;
use sightline_shared::ids::RowId;
use sightline_shared::row_set::RowSet;
use sightline_shared::spreadsheet::guarded;
use sightline_shared::table::{Column, Kind, Table};
use sightline_shared::view::{Aggregate, Chart};

use crate::Shared;
use crate::guides::Statistic;
use crate::plot::Plot;

pub struct Cell {
    pub shown: String,
    /// A figure as a spreadsheet reads it. A text has none.
    pub plain: Option<String>,
}

impl Cell {
    fn text(shown: String) -> Self {
        Self { shown, plain: None }
    }

    /// Makes a figure, in a column's unit if it has one. NaN leaves the cell empty.
    fn figure(column: Option<&Column>, value: f64) -> Self {
        let (shown, plain) = match column {
            _ if !value.is_finite() => Default::default(),
            Some(column) if column.kind() == Kind::Date => {
                (column.show(value), figures::iso(value.round()))
            }
            Some(column) if column.details.is_time_of_day => {
                (column.show(value), column.show(value))
            }
            Some(column) if column.kind() == Kind::Duration => (
                column.show(value),
                guarded(&figures::hours_minutes_seconds(value)),
            ),
            Some(column) => (column.show(value), value.to_string()),
            None => (figures::number(value), value.to_string()),
        };
        Self {
            shown,
            plain: Some(plain),
        }
    }

    /// Makes a figure that was worked out. It shows six digits, and keeps them all for a spreadsheet.
    fn result(column: Option<&Column>, value: f64) -> Self {
        let is_short = value.abs() < 1e5 && column.is_none_or(|column| column.kind() != Kind::Date);
        let rounded = if is_short {
            format!("{value:.5e}").parse().unwrap_or(value)
        } else {
            value.round()
        };
        Self {
            shown: Self::figure(column, rounded).shown,
            ..Self::figure(column, value)
        }
    }
}

pub struct Sheet {
    pub headers: Vec<String>,
    pub lines: usize,
    /// Lines are made on demand, since a chart can have a million.
    pub line: Box<dyn Fn(usize) -> Vec<Cell> + Send + Sync>,
}

impl Sheet {
    /// Returns the sheet of a plot's groups or rows, and then one of its guides if it has any.
    pub fn of_plot(table: &'static Table, chart: &Chart, plot: Shared<Plot<'static>>) -> Vec<Self> {
        let marks = match plot.measure.is_some() || !plot.groups.is_empty() {
            true => Self::of_groups(plot.clone()),
            false => Self::of_rows(table, chart, &plot.rows),
        };
        [marks]
            .into_iter()
            .chain((!plot.guides.is_empty()).then(|| Self::of_guides(plot)))
            .collect()
    }

    pub fn of_rows(table: &'static Table, chart: &Chart, rows: &RowSet) -> Self {
        let mut columns: Vec<&Column> = Vec::new();
        for column in chart.columns().filter_map(|name| table.named(name).ok()) {
            columns.extend(
                columns
                    .iter()
                    .all(|earlier| earlier.name != column.name)
                    .then_some(column),
            );
        }
        let label = table
            .label_column()
            .map_or("Row", |id| &table.column(id).name);
        let headers = [label]
            .into_iter()
            .chain(columns.iter().map(|column| column.name.as_str()))
            .map(str::to_owned)
            .collect();
        let rows: Vec<RowId> = rows.iter().collect();
        let lines = rows.len();
        let line = move |at: usize| {
            let cell = |column: &&Column| match column.numbers() {
                Some(values) => Cell::figure(Some(column), values[rows[at].index()]),
                None => Cell::text(column.cell(rows[at]).unwrap_or_default()),
            };
            [Cell::text(table.row_name(rows[at]))]
                .into_iter()
                .chain(columns.iter().map(cell))
                .collect()
        };
        Self {
            headers,
            lines,
            line: Box::new(line),
        }
    }

    fn of_groups(plot: Shared<Plot<'static>>) -> Self {
        let mut headers = Vec::from_iter(
            plot.grouping
                .parts(Default::default())
                .iter()
                .map(|(slots, _)| slots.title()),
        );
        let measure = plot
            .measure
            .filter(|measure| measure.aggregate != Aggregate::Count);
        headers.extend(measure.map(|_| plot.measure_name().to_owned()));
        if plot.measure.is_none() {
            headers.extend(
                [
                    "Minimum",
                    "Lower quartile",
                    "Median",
                    "Upper quartile",
                    "Maximum",
                ]
                .map(str::to_owned),
            );
        }
        headers.push("Rows".to_owned());
        let lines = plot.groups.len();
        let line = move |at: usize| {
            let group = &plot.groups[at];
            let mut cells =
                Vec::from_iter(plot.grouping.values(group.key).into_iter().map(Cell::text));
            cells.extend(measure.map(|measure| Cell::result(measure.unit(), group.value)));
            if let Some(of) = group.box_plot {
                let five = [
                    of.extremes.0,
                    of.quartiles[0],
                    of.quartiles[1],
                    of.quartiles[2],
                    of.extremes.1,
                ];
                cells.extend(five.map(|value| Cell::result(plot.x.column(), value)));
            }
            cells.push(Cell::figure(None, group.rows.len() as f64));
            cells
        };
        Self {
            headers,
            lines,
            line: Box::new(line),
        }
    }

    fn of_guides(plot: Shared<Plot<'static>>) -> Self {
        let has_fits = plot
            .guides
            .iter()
            .any(|guide| matches!(guide.statistic, Statistic::Fit { .. }));
        let has_centres = plot.options.mean || plot.options.median;
        let is_wanted =
            move |at: usize| [true, true, has_centres, has_fits, has_fits, has_fits, true][at];
        let headers = ["Line", "Of", "Value", "Slope", "Intercept", "r", "Rows"]
            .into_iter()
            .enumerate();
        let lines = plot.guides.len();
        let line = move |at: usize| {
            let guide = &plot.guides[at];
            let (name, value, [slope, intercept, r]) = match guide.statistic {
                Statistic::Mean(value) => ("Mean", value, [f64::NAN; 3]),
                Statistic::Median(value) => ("Median", value, [f64::NAN; 3]),
                Statistic::Fit { fit, run } => {
                    ("Fit", f64::NAN, [fit.slope * run, fit.at(0.0), fit.r])
                }
            };
            let texts = [name.to_owned(), guide.label.clone()].map(Cell::text);
            let figures = [
                (Some(guide.column), value),
                (None, slope),
                (None, intercept),
                (None, r),
                (None, guide.count as f64),
            ];
            let cells = texts
                .into_iter()
                .chain(figures.map(|(column, value)| Cell::result(column, value)));
            cells
                .enumerate()
                .filter(|(at, _)| is_wanted(*at))
                .map(|(_, cell)| cell)
                .collect()
        };
        Self {
            headers: headers
                .filter(|(at, _)| is_wanted(*at))
                .map(|(_, name)| name.to_owned())
                .collect(),
            lines,
            line: Box::new(line),
        }
    }

    /// Writes the sheet for a spreadsheet, in which no text can run as a formula.
    pub fn delimited(&self, separator: char) -> String {
        let quoted = |text: &str| match guarded(text) {
            text if text.contains([separator, '"', '\n', '\r']) => {
                format!("\"{}\"", text.replace('"', "\"\""))
            }
            text => text,
        };
        let joined = |cells: Vec<String>| cells.join(&separator.to_string()) + "\r\n";
        let line = |at| {
            joined(
                (self.line)(at)
                    .into_iter()
                    .map(|cell| cell.plain.unwrap_or_else(|| quoted(&cell.shown)))
                    .collect(),
            )
        };
        joined(self.headers.iter().map(|header| quoted(header)).collect())
            + &String::from_iter((0..self.lines).map(line))
    }
}
