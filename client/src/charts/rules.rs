//! Which charts make sense: what each channel takes, and how a chart is kept drawable as it changes.

use sightline_shared::figures;
use sightline_shared::table::{Column, Kind, Table};
use sightline_shared::view::{Aggregate, Chart, ChartKind, View};

const ANY: &[Kind] = &[Kind::Number, Kind::Date, Kind::Category];
const CONTINUOUS: &[Kind] = &[Kind::Number, Kind::Date];
const NUMBER: &[Kind] = &[Kind::Number];
const CATEGORY: &[Kind] = &[Kind::Category];
const KINDS: [ChartKind; 6] = [
    ChartKind::Scatter,
    ChartKind::Strip,
    ChartKind::Bar,
    ChartKind::Line,
    ChartKind::Histogram,
    ChartKind::Table,
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Channel {
    X,
    Y,
    Color,
    Size,
}

impl Channel {
    pub const ALL: [Channel; 4] = [Channel::X, Channel::Y, Channel::Color, Channel::Size];

    pub fn name(self) -> &'static str {
        match self {
            Channel::X => "X",
            Channel::Y => "Y",
            Channel::Color => "Colour",
            Channel::Size => "Size",
        }
    }

    pub fn of(self, chart: &Chart) -> &Option<String> {
        match self {
            Channel::X => &chart.x,
            Channel::Y => &chart.y,
            Channel::Color => &chart.color,
            Channel::Size => &chart.size,
        }
    }

    fn slot(self, chart: &mut Chart) -> &mut Option<String> {
        match self {
            Channel::X => &mut chart.x,
            Channel::Y => &mut chart.y,
            Channel::Color => &mut chart.color,
            Channel::Size => &mut chart.size,
        }
    }

    /// The kinds of column that this channel takes on a kind of chart.
    pub fn takes(self, chart: ChartKind) -> &'static [Kind] {
        use ChartKind::*;
        match (chart, self) {
            (Table, _) | (Strip | Bar | Line | Histogram, Channel::Size) => &[],
            (Scatter, Channel::X | Channel::Y) | (Scatter | Strip, Channel::Color) => ANY,
            (Strip | Line | Histogram, Channel::X) => CONTINUOUS,
            (Scatter, Channel::Size) | (Bar | Line | Histogram, Channel::Y) => NUMBER,
            (Bar, Channel::X) | (Strip, Channel::Y) | (Bar | Line | Histogram, Channel::Color) => {
                CATEGORY
            }
        }
    }

    pub fn is_required(self, chart: ChartKind) -> bool {
        matches!((chart, self), (ChartKind::Scatter, Channel::Y))
            || (self == Channel::X && chart != ChartKind::Table)
    }

    /// The columns that can go on this channel.
    pub fn offers(self, table: &Table, chart: ChartKind) -> impl Iterator<Item = &Column> {
        table
            .columns()
            .iter()
            .filter(move |column| self.takes(chart).contains(&column.kind()))
    }
}

pub fn kind_name(kind: ChartKind) -> &'static str {
    match kind {
        ChartKind::Scatter => "Scatter",
        ChartKind::Strip => "Strip",
        ChartKind::Bar => "Bar",
        ChartKind::Line => "Line",
        ChartKind::Histogram => "Histogram",
        ChartKind::Table => "Table",
    }
}

pub fn aggregate_name(aggregate: Aggregate) -> &'static str {
    match aggregate {
        Aggregate::Count => "Count",
        Aggregate::Sum => "Sum",
        Aggregate::Min => "Minimum",
        Aggregate::Max => "Maximum",
        Aggregate::Mean => "Mean",
    }
}

/// Whether each mark stands for a group of rows.
pub fn aggregates(kind: ChartKind) -> bool {
    matches!(
        kind,
        ChartKind::Bar | ChartKind::Line | ChartKind::Histogram
    )
}

/// The kinds of chart that this table has the columns for.
pub fn kinds(table: &Table) -> impl Iterator<Item = ChartKind> {
    KINDS.into_iter().filter(|&kind| match kind {
        ChartKind::Table => true,
        ChartKind::Scatter => table.attributes().count() >= 2,
        _ => Channel::X.offers(table, kind).next().is_some(),
    })
}

/// Columns that make a telling chart come first: those that vary, and are not a serial number.
fn dullness(column: &Column) -> u8 {
    const SAMPLE: usize = 500;
    if let Some(categories) = column.categories() {
        return if categories.labels.len() < 2 {
            6
        } else {
            3 + u8::from(categories.labels.len() > 12)
        };
    }
    let values = column.numbers().unwrap_or_default();
    let mut sample: Vec<f64> = values
        .iter()
        .copied()
        .filter(|value| !value.is_nan())
        .take(SAMPLE)
        .collect();
    let is_serial = sample.len() > 2 && sample.windows(2).all(|pair| pair[1] - pair[0] == 1.0);
    sample.sort_by(f64::total_cmp);
    sample.dedup();
    match sample.len() {
        0 | 1 => 6,
        _ if is_serial => 5,
        2..=5 => 2,
        _ => u8::from(column.kind() == Kind::Date),
    }
}

/// The nearest chart of this kind that can be drawn: channels keep what they can take, and those
/// that need a column get the most telling one.
pub fn as_kind(table: &Table, chart: Chart, kind: ChartKind) -> Chart {
    let kind = if kinds(table).any(|possible| possible == kind) {
        kind
    } else {
        ChartKind::Table
    };
    let mut fitted = Chart {
        chart: kind,
        ..Chart::default()
    };
    let fits = |channel: Channel, name: &String| {
        table
            .named(name)
            .is_ok_and(|column| channel.takes(kind).contains(&column.kind()))
    };
    for channel in Channel::ALL {
        *channel.slot(&mut fitted) = channel
            .of(&chart)
            .clone()
            .filter(|name| fits(channel, name));
    }
    // A scatter's y would silently become a mean; a count is what people expect of bars.
    if aggregates(kind) && kind != ChartKind::Line && !aggregates(chart.chart) {
        fitted.y = None;
    }
    for channel in Channel::ALL
        .into_iter()
        .filter(|channel| channel.is_required(kind))
    {
        if channel.of(&fitted).is_none() {
            let unused = |column: &Column| {
                [&fitted.x, &fitted.y]
                    .iter()
                    .all(|name| name.as_ref() != Some(&column.name))
            };
            let best = channel.offers(table, kind).min_by_key(|column| {
                (
                    !unused(column),
                    !chart.columns().any(|name| name == column.name),
                    dullness(column),
                )
            });
            *channel.slot(&mut fitted) = best.map(|column| column.name.clone());
        }
    }
    fitted.aggregate = aggregates(kind).then(|| match (&fitted.y, chart.aggregate) {
        (None, _) => Aggregate::Count,
        (Some(_), None | Some(Aggregate::Count)) => Aggregate::Mean,
        (Some(_), Some(aggregate)) => aggregate,
    });
    fitted
}

pub fn assign(table: &Table, mut chart: Chart, channel: Channel, column: Option<String>) -> Chart {
    *channel.slot(&mut chart) = column;
    let kind = chart.chart;
    as_kind(table, chart, kind)
}

/// A chart of one or two given columns, of whichever kind suits them.
pub fn chart_of(table: &Table, x: &Column, y: Option<&Column>) -> Chart {
    let chart = match y {
        Some(_) => ChartKind::Scatter,
        None if x.kind() == Kind::Category => ChartKind::Bar,
        None => ChartKind::Histogram,
    };
    as_kind(
        table,
        Chart {
            chart,
            x: Some(x.name.clone()),
            y: y.map(|y| y.name.clone()),
            ..Chart::default()
        },
        chart,
    )
}

/// What a newcomer sees first.
pub fn opening_chart(table: &Table) -> Chart {
    let mut columns: Vec<&Column> = table.attributes().map(|(_, column)| column).collect();
    columns.sort_by_cached_key(|column| dullness(column));
    match columns[..] {
        [x, y, ..] if dullness(y) < 6 => chart_of(table, x, Some(y)),
        [x, ..] => chart_of(table, x, None),
        [] => Chart {
            chart: ChartKind::Table,
            ..Chart::default()
        },
    }
}

/// A chart to put beside the others, of a column that none of them shows.
pub fn companion(table: &Table, view: &View) -> Chart {
    let shown = |column: &Column| {
        view.charts()
            .flat_map(Chart::columns)
            .any(|name| name == column.name)
    };
    let columns = table.attributes().map(|(_, column)| column);
    let fresh =
        columns.min_by_key(|column| (shown(column), dullness(column) != 3, dullness(column)));
    fresh.map_or_else(
        || opening_chart(table),
        |column| chart_of(table, column, None),
    )
}

/// Imported events may name any combination.
pub fn drawable(table: &Table, view: View) -> View {
    let fit = |chart: Chart| {
        let kind = chart.chart;
        as_kind(table, chart, kind)
    };
    View {
        first: fit(view.first),
        beside: view.beside.into_iter().map(fit).collect(),
        filters: view.filters,
    }
}

/// `Rows`, `Mean Pay`.
pub fn measure_name(chart: &Chart) -> String {
    match (&chart.y, chart.aggregate) {
        (Some(y), Some(Aggregate::Sum)) => format!("Sum of {y}"),
        (Some(y), Some(aggregate)) if aggregate != Aggregate::Count => {
            format!("{} {y}", aggregate_name(aggregate))
        }
        _ => "Rows".to_owned(),
    }
}

pub fn describe(chart: &Chart) -> String {
    match (&chart.x, &chart.y) {
        _ if chart.chart == ChartKind::Table => "The table of rows".to_owned(),
        (Some(x), _) if aggregates(chart.chart) => format!("{} by {x}", measure_name(chart)),
        (Some(x), Some(y)) if chart.chart == ChartKind::Strip => format!("{x} by {y}"),
        (Some(x), Some(y)) => format!("{y} against {x}"),
        (Some(only), None) | (None, Some(only)) => only.clone(),
        (None, None) => "A chart".to_owned(),
    }
}

pub fn describe_view(view: &View) -> String {
    let more = (!view.beside.is_empty()).then(|| format!(" and {} more", view.beside.len()));
    let filtered = (!view.filters.is_empty())
        .then(|| format!(", with {}", figures::counted(view.filters.len(), "filter")));
    format!(
        "{}{}{}",
        describe(&view.first),
        more.unwrap_or_default(),
        filtered.unwrap_or_default()
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::charts::test_table;

    #[test]
    fn it_opens_on_two_numbers_and_every_kind_gets_columns_it_can_take() {
        let table = test_table();
        let opening = opening_chart(table);
        let described: Vec<_> = kinds(table)
            .map(|kind| describe(&as_kind(table, opening.clone(), kind)))
            .collect();
        assert_eq!(
            described,
            [
                "Pay against Age",
                "Age",
                "Rows by Team",
                "Mean Pay by Age",
                "Rows by Age",
                "The table of rows"
            ]
        );
    }

    #[test]
    fn a_channel_refuses_a_kind_it_cannot_show() {
        let table = test_table();
        assert_eq!(
            assign(
                table,
                opening_chart(table),
                Channel::Size,
                Some("Team".into())
            )
            .size,
            None
        );
        assert_eq!(
            assign(table, opening_chart(table), Channel::X, Some("Name".into()))
                .x
                .as_deref(),
            Some("Age")
        );
    }

    #[test]
    fn narrow_tables_open_on_what_they_allow() {
        let opening = |columns: &[usize]| {
            let table = Table::new(
                columns
                    .iter()
                    .map(|&at| test_table().columns()[at].clone())
                    .collect(),
                None,
            )
            .unwrap();
            (opening_chart(&table).chart, kinds(&table).count())
        };
        assert_eq!(
            [opening(&[0]), opening(&[1]), opening(&[0, 2])],
            [
                (ChartKind::Table, 1),
                (ChartKind::Bar, 2),
                (ChartKind::Histogram, 4)
            ]
        );
    }
}
