//! Which charts make sense: what each channel takes, and how a chart is kept drawable as it changes.

mod channel;
mod options;

use std::collections::BTreeSet;

use sightline_shared::table::{Column, Kind, Table};
use sightline_shared::view::{self, Aggregate, Chart, ChartKind, Sort, View};

use crate::opening::{default_rank, opening_chart};
pub use channel::Channel;
use channel::{AMOUNTS, CATEGORY, CONTINUOUS};
pub use options::Applicable;

const KINDS: [ChartKind; 11] = {
    use ChartKind::*;
    [
        Scatter, Bar, Line, Histogram, Dots, Strip, Box, HeatMap, Scatter3d, Table, Picture,
    ]
};
/// Bars whose labels are longer than this start out horizontal.
const LONG_LABEL_CHARS: usize = 16;

/// The names of the columns that members cannot see.
pub type Hidden = BTreeSet<String>;
pub const NONE_HIDDEN: &Hidden = &Hidden::new();

/// Tells whether this kind of chart is drawn on a 2D canvas, where it can be brushed.
pub fn is_2d(kind: ChartKind) -> bool {
    !matches!(
        kind,
        ChartKind::Table | ChartKind::Picture | ChartKind::Scatter3d
    )
}

/// The kinds of chart that this table has the columns for.
pub fn kinds(table: &Table) -> impl Iterator<Item = ChartKind> {
    KINDS.into_iter().filter(|&kind| match kind {
        ChartKind::Table | ChartKind::Picture => true,
        ChartKind::Scatter3d => table.attributes().count() >= 3,
        ChartKind::Scatter | ChartKind::HeatMap => table.attributes().count() >= 2,
        _ => Channel::X.offers(table, kind).next().is_some(),
    })
}

fn kind_of(table: &Table, name: Option<&String>) -> Option<Kind> {
    Some(table.named(name?).ok()?.kind())
}

/// The aggregates that a chart's measured column allows. The first is the default.
pub fn aggregates(table: &Table, chart: &Chart) -> &'static [Aggregate] {
    use Aggregate::*;
    match kind_of(table, chart.measured()) {
        None => &[Count, Percent],
        Some(Kind::Number | Kind::Duration) => &[
            Mean,
            Median,
            Sum,
            Min,
            LowerQuartile,
            UpperQuartile,
            Max,
            Percent,
            Ratio,
            Distinct,
        ],
        Some(_) => &[Distinct],
    }
}

/// Moves a chart's columns to where another kind shows the same question, and drops those that would surprise there.
fn rearranged(table: &Table, mut chart: Chart, kind: ChartKind) -> Chart {
    let from = chart.chart;
    let is = |kinds: &[Kind], name: &Option<String>| {
        kind_of(table, name.as_ref()).is_some_and(|kind| kinds.contains(&kind))
    };
    // A heat map has its measure on the colour, and its second grouping on y.
    if from.aggregates()
        && (from == ChartKind::HeatMap) != (kind == ChartKind::HeatMap)
        && kind.aggregates()
    {
        std::mem::swap(&mut chart.y, &mut chart.color);
    } else if from == ChartKind::HeatMap || kind == ChartKind::HeatMap {
        chart.color = None;
    }
    let is_turned = match kind {
        ChartKind::Bar => is(CONTINUOUS, &chart.x) && is(CATEGORY, &chart.y) && !from.aggregates(),
        // People mean the amount to be spread out, and a category or a date to divide it.
        _ => {
            (kind.shows_distribution() || kind == ChartKind::Histogram)
                && is(&[Kind::Category, Kind::Date], &chart.x)
                && is(AMOUNTS, &chart.y)
        }
    };
    if is_turned {
        std::mem::swap(&mut chart.x, &mut chart.y);
        (chart.options.log_x, chart.options.log_y) = (chart.options.log_y, chart.options.log_x);
    }
    if kind.aggregates() && kind != ChartKind::HeatMap && (is_turned || !from.aggregates()) {
        // A y would silently become a mean. People expect bars to count rows, unless they compare categories.
        let compares =
            kind == ChartKind::Line || (kind == ChartKind::Bar && is(CATEGORY, &chart.x));
        chart.y = chart
            .y
            .clone()
            .filter(|_| compares && is(AMOUNTS, &chart.y));
        chart.color = chart.color.clone().filter(|_| is(CATEGORY, &chart.color));
        chart.aggregate = (from == ChartKind::Box).then_some(Aggregate::Median);
        chart.options.log_y &= chart.y.is_some();
    }
    if kind.shows_distribution() && !from.shows_distribution() && is(AMOUNTS, &chart.y) {
        chart.y = None;
    }
    if kind == ChartKind::Bar && is(AMOUNTS, &chart.x) {
        chart.x = None;
    }
    chart
}

/// Converts a chart to another kind. Each channel keeps its column if it still can, and a required
/// channel that is left empty gets the best default. A hidden column is chosen only as a last
/// resort, because a facilitator's screen may be projected for members.
pub fn as_kind(table: &Table, hidden: &Hidden, chart: Chart, kind: ChartKind) -> Chart {
    let kind = if kinds(table).any(|possible| possible == kind) {
        kind
    } else {
        ChartKind::Table
    };
    let (used, is_new_kind) = (
        Vec::from_iter(chart.columns().map(str::to_owned)),
        kind != chart.chart,
    );
    let chart = if is_new_kind {
        rearranged(table, chart, kind)
    } else {
        chart
    };
    let sorted_by = chart
        .sorted_by
        .clone()
        .filter(|name| kind == ChartKind::Table && table.find(name).is_ok());
    let mut fitted = Chart {
        chart: kind,
        descending: chart.descending && sorted_by.is_some(),
        sorted_by,
        picture: chart.picture.filter(|_| kind == ChartKind::Picture),
        ..chart
    };
    for channel in Channel::ALL {
        channel.slot(&mut fitted).take_if(|name| {
            !kind_of(table, Some(name)).is_some_and(|of| channel.takes(kind).contains(&of))
        });
    }
    let allowed = aggregates(table, &fitted);
    fitted.aggregate = kind.aggregates().then(|| {
        fitted
            .aggregate
            .filter(|how| allowed.contains(how))
            .unwrap_or(allowed[0])
    });
    for channel in Channel::ALL
        .into_iter()
        .filter(|channel| channel.is_required(kind))
    {
        if channel == Channel::Per && fitted.aggregate != Some(Aggregate::Ratio) {
            fitted.per = None;
        } else if channel.of(&fitted).is_none() {
            let is_taken = |column: &Column| {
                [
                    fitted.x.as_ref(),
                    fitted.y.as_ref(),
                    fitted.z.as_ref(),
                    fitted.measured(),
                ]
                .contains(&Some(&column.name))
            };
            let best = channel.offers(table, kind).min_by_key(|column| {
                (
                    is_taken(column),
                    hidden.contains(column.source()),
                    !channel.suits(kind, column),
                    !used.contains(&column.name),
                    default_rank(column),
                )
            });
            *channel.slot(&mut fitted) = best.map(|column| column.name.clone());
        }
    }
    fitted.options = Applicable::to(table, &fitted).keep(fitted.options);
    if is_new_kind {
        with_readable_bars(table, fitted)
    } else {
        fitted
    }
}

/// Tells whether a chart's bars would start out horizontal, as those with long labels do, and ranked, as those of names are.
fn bar_defaults(table: &Table, chart: &Chart) -> (bool, bool) {
    let x = chart
        .x
        .as_ref()
        .filter(|_| chart.chart == ChartKind::Bar)
        .and_then(|name| table.named(name).ok());
    let is_names = x.is_some_and(|x| x.kind() == Kind::Text);
    let is_long = x.is_some_and(|x| {
        x.labels()
            .iter()
            .any(|label| label.chars().count() > LONG_LABEL_CHARS)
    });
    (is_names || is_long, is_names)
}

fn with_readable_bars(table: &Table, mut chart: Chart) -> Chart {
    let (is_horizontal, is_ranked) = bar_defaults(table, &chart);
    chart.options.horizontal |= is_horizontal;
    chart.options.sort = chart.options.sort.or(is_ranked.then_some(Sort::Largest));
    chart
}

pub fn assign(table: &Table, mut chart: Chart, channel: Channel, column: Option<String>) -> Chart {
    let (kind, (was_turned, was_ranked)) = (chart.chart, bar_defaults(table, &chart));
    *channel.slot(&mut chart) = column;
    if channel.is_measure(kind) {
        chart
            .aggregate
            .take_if(|how| matches!(how, Aggregate::Percent | Aggregate::Distinct));
    }
    if channel == Channel::X {
        // What was set for the old column's sake goes with it.
        chart.options.bin_width = None;
        chart.options.horizontal &= !was_turned;
        chart.options.sort.take_if(|_| was_ranked);
        chart = with_readable_bars(table, chart);
    }
    as_kind(table, NONE_HIDDEN, chart, kind)
}

/// Makes a chart of one or two columns, of whichever kind suits them.
pub fn chart_of(table: &Table, x: &Column, y: Option<&Column>) -> Chart {
    let kind = match y {
        Some(_) => ChartKind::Scatter,
        None if x.kind().is_continuous() => ChartKind::Histogram,
        None => ChartKind::Bar,
    };
    let chart = Chart {
        chart: kind,
        y: y.map(|y| y.name.clone()),
        ..Chart::default()
    };
    assign(table, chart, Channel::X, Some(x.name.clone()))
}

/// Corrects a view so that every chart can be drawn, since imported events may hold any combination
/// of columns. `None` gives the opening chart.
pub fn drawable(table: &Table, hidden: &Hidden, view: Option<View>) -> View {
    let view = view.unwrap_or_else(|| View {
        first: opening_chart(table, hidden),
        ..View::default()
    });
    let fit = |chart: Chart| {
        let kind = chart.chart;
        as_kind(table, hidden, chart, kind)
    };
    View {
        first: fit(view.first),
        beside: view.beside.into_iter().map(fit).collect(),
        filters: view::merged(view.filters, table),
    }
}

#[cfg(test)]
mod tests;
