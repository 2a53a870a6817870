//! The lines that sum up a chart's rows: means, medians and least-squares fits.

use sightline_shared::figures;
use sightline_shared::ids::RowId;
use sightline_shared::predicate::Predicate;
use sightline_shared::row_set::RowSet;
use sightline_shared::table::{Column, DAY_MS, Kind, extent};
use sightline_shared::view::{ChartKind, ChartOptions};

use crate::Point;
use crate::axis::{Axis, Scale};
use crate::groups::{Grouping, Key};
use crate::plot::Plot;
use crate::statistics::{Fit, mean, quantile, values_of};

const YEAR_MS: f64 = 365.25 * DAY_MS;

#[derive(Clone, Copy, PartialEq)]
pub enum Statistic {
    Mean(f64),
    Median(f64),
    /// The fit of the axes' positions. Its slope is per `run` of x.
    Fit {
        fit: Fit,
        run: f64,
    },
}

pub struct Guide<'a> {
    pub statistic: Statistic,
    pub pane: usize,
    /// The colour of its rows, unless it is of all colours.
    pub shade: Option<usize>,
    /// Its two ends, in the axes' units.
    pub ends: [Point; 2],
    /// Its group, as in `Red`, and its figures, as in `Mean 41.5`.
    pub label: String,
    pub figure: String,
    /// The column that it sums up, or that it predicts.
    pub column: &'a Column,
    pub count: usize,
    pub rows: Predicate,
}

/// Returns the column whose values an axis shows, whether for each row or as an aggregate among them.
fn values_on<'a>(axis: &Axis<'a>) -> Option<&'a Column> {
    match axis.scale {
        Scale::Values(column) => Some(column),
        Scale::Measure(measure) => measure
            .column
            .filter(|_| measure.aggregate.is_within_values()),
        Scale::Bands(_) | Scale::OneBand => None,
    }
}

/// Makes the guides that the options ask for, of the rows on the chart.
pub fn guides<'a>(plot: &Plot<'a>, options: &ChartOptions, rows: &RowSet) -> Vec<Guide<'a>> {
    let mut guides = Vec::new();
    let by = |x, y, color| Grouping {
        pane: plot.grouping.pane.clone(),
        x,
        y,
        color,
        conditions: plot.grouping.conditions.clone(),
    };
    let mut add =
        |grouping: &Grouping, key: Key, count: usize, (statistic, column, ends, figure)| {
            guides.push(Guide {
                statistic,
                pane: key.pane,
                shade: grouping.color.as_ref().map(|_| key.color),
                ends,
                label: grouping.short_label(key),
                figure,
                column,
                count,
                rows: grouping.predicate(key, key.x),
            })
        };
    if options.mean || options.median {
        let is_of_y = values_on(&plot.y).is_some();
        let (along, across) = if is_of_y {
            (&plot.y, &plot.x)
        } else {
            (&plot.x, &plot.y)
        };
        // Bars are aggregates already, so their line is of all rows. Elsewhere each band has its own.
        let bands = across.slots().filter(|_| !plot.kind.aggregates());
        let grouping = by(bands.cloned(), None, None);
        if let Some((column, cells)) =
            values_on(along).and_then(|column| Some((column, column.numbers()?)))
        {
            grouping.gather(rows, |key, rows| {
                let mut values = values_of(cells, rows.iter().copied());
                let sides = bands.map_or(across.domain, |_| {
                    (key.x as f64 + 0.04, key.x as f64 + 0.96)
                });
                let mut line = |statistic: fn(f64) -> Statistic, name: &str, value: f64| {
                    let at = along.position(value);
                    let ends = [sides.0, sides.1]
                        .map(|side| if is_of_y { (side, at) } else { (at, side) });
                    add(
                        &grouping,
                        key,
                        rows.len(),
                        (
                            statistic(value),
                            column,
                            ends,
                            format!("{name} {}", column.show_statistic(value)),
                        ),
                    );
                };
                if options.mean {
                    line(Statistic::Mean, "Mean", mean(&values));
                }
                if options.median {
                    line(Statistic::Median, "Median", quantile(&mut values, 0.5));
                }
            });
        }
    }
    let overall = options.fit.then(|| by(None, None, None));
    let by_color = plot
        .coloring
        .slots()
        .filter(|_| options.fit_by_color)
        .map(|colors| by(None, None, Some(colors.clone())));
    for grouping in overall
        .iter()
        .chain(&by_color)
        .filter(|_| matches!(plot.kind, ChartKind::Scatter | ChartKind::Line))
    {
        grouping.gather(rows, |key, rows| {
            if let Some(line) = fitted(&plot.x, &plot.y, rows) {
                add(grouping, key, rows.len(), line);
            }
        });
    }
    guides
}

/// Fits the rows' positions, so that the line is straight on a log scale too.
fn fitted<'a>(
    x: &Axis<'a>,
    y: &Axis<'a>,
    rows: &[RowId],
) -> Option<(Statistic, &'a Column, [Point; 2], String)> {
    let (xs, ys) = (x.column()?, values_on(y)?);
    let (x_cells, y_cells) = (xs.numbers()?, ys.numbers()?);
    let points = Vec::from_iter(rows.iter().map(|row| {
        (
            x.position(x_cells[row.index()]),
            y.position(y_cells[row.index()]),
        )
    }));
    let (fit, (low, high)) = (
        Fit::of(&points)?,
        extent(points.iter().map(|point| point.0))?,
    );
    let (run, per) = match xs.kind() {
        _ if x.is_log => (1.0, ""),
        Kind::Date if x.domain.1 - x.domain.0 > YEAR_MS => (YEAR_MS, " a year"),
        Kind::Date => (DAY_MS, " a day"),
        Kind::Duration if xs.details.is_time_of_day => (3600.0, " an hour"),
        Kind::Duration => (60.0, " a minute"),
        _ => (1.0, ""),
    };
    let (rise, unit) = match ys.kind() {
        _ if y.is_log => (1.0, ""),
        Kind::Date => (DAY_MS, " days"),
        Kind::Duration => (1.0, " seconds"),
        _ => (1.0, ""),
    };
    let logs = match (x.is_log, y.is_log) {
        (false, false) => "",
        (true, false) => " (log x)",
        (false, true) => " (log y)",
        (true, true) => " (log x and y)",
    };
    let r = if fit.r.is_nan() {
        String::new()
    } else {
        format!(", r = {:.2}", fit.r)
    };
    let run = run / rise;
    let figure = format!(
        "slope {}{unit}{per}{logs}{r}, n = {}",
        figures::brief(fit.slope * run),
        figures::count(fit.n)
    );
    Some((
        Statistic::Fit { fit, run },
        ys,
        [low, high].map(|x| (x, fit.at(x))),
        figure,
    ))
}
