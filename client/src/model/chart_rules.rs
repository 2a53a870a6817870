//! Which charts make sense: what each channel takes, and how a chart is kept drawable as it changes.

use std::collections::BTreeSet;

use sightline_shared::table::{Column, Kind, Table};
use sightline_shared::view::{Aggregate, Chart, ChartKind, View};

const ANY: &[Kind] = &[Kind::Number, Kind::Date, Kind::Category];
const CONTINUOUS: &[Kind] = &[Kind::Number, Kind::Date];
const NUMBER: &[Kind] = &[Kind::Number];
const CATEGORY: &[Kind] = &[Kind::Category];
const KINDS: [ChartKind; 8] = [
    ChartKind::Scatter,
    ChartKind::Strip,
    ChartKind::Bar,
    ChartKind::Line,
    ChartKind::Histogram,
    ChartKind::Scatter3d,
    ChartKind::Table,
    ChartKind::Picture,
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Channel {
    X,
    Y,
    Z,
    Color,
    Size,
}

impl Channel {
    pub const ALL: [Channel; 5] = [
        Channel::X,
        Channel::Y,
        Channel::Z,
        Channel::Color,
        Channel::Size,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Channel::X => "X",
            Channel::Y => "Y",
            Channel::Z => "Z",
            Channel::Color => "Colour",
            Channel::Size => "Size",
        }
    }

    pub fn of(self, chart: &Chart) -> &Option<String> {
        match self {
            Channel::X => &chart.x,
            Channel::Y => &chart.y,
            Channel::Z => &chart.z,
            Channel::Color => &chart.color,
            Channel::Size => &chart.size,
        }
    }

    fn slot(self, chart: &mut Chart) -> &mut Option<String> {
        match self {
            Channel::X => &mut chart.x,
            Channel::Y => &mut chart.y,
            Channel::Z => &mut chart.z,
            Channel::Color => &mut chart.color,
            Channel::Size => &mut chart.size,
        }
    }

    /// The kinds of column that this channel takes on a kind of chart.
    pub fn takes(self, chart: ChartKind) -> &'static [Kind] {
        use ChartKind::*;
        match (chart, self) {
            (Scatter3d, Channel::X | Channel::Y | Channel::Z | Channel::Color) => ANY,
            (Table | Picture | Scatter3d, _)
            | (_, Channel::Z)
            | (Strip | Bar | Line | Histogram, Channel::Size) => &[],
            (Scatter, Channel::X | Channel::Y) | (Scatter | Strip, Channel::Color) => ANY,
            (Strip | Line | Histogram, Channel::X) => CONTINUOUS,
            (Scatter, Channel::Size) | (Bar | Line | Histogram, Channel::Y) => NUMBER,
            (Bar, Channel::X) | (Strip, Channel::Y) | (Bar | Line | Histogram, Channel::Color) => {
                CATEGORY
            }
        }
    }

    pub fn is_required(self, chart: ChartKind) -> bool {
        match self {
            Channel::X | Channel::Z => !self.takes(chart).is_empty(),
            Channel::Y => matches!(chart, ChartKind::Scatter | ChartKind::Scatter3d),
            Channel::Color | Channel::Size => false,
        }
    }

    /// The columns that can go on this channel.
    pub fn offers(self, table: &Table, chart: ChartKind) -> impl Iterator<Item = &Column> {
        table
            .columns()
            .iter()
            .filter(move |column| self.takes(chart).contains(&column.kind()))
    }
}

/// The names of the columns that members cannot see.
type Hidden = BTreeSet<String>;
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
        ChartKind::Scatter => table.attributes().count() >= 2,
        _ => Channel::X.offers(table, kind).next().is_some(),
    })
}

/// Ranks a column as a default for a chart. Those that vary and are not serial numbers come first.
fn default_rank(column: &Column) -> u8 {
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

/// Converts a chart to another kind. Each channel keeps its column if it still can, and a required
/// channel that is left empty gets the best default. A hidden column is chosen only as a last
/// resort, because a facilitator's screen may be projected for members.
pub fn as_kind(table: &Table, hidden: &Hidden, chart: Chart, kind: ChartKind) -> Chart {
    let kind = if kinds(table).any(|possible| possible == kind) {
        kind
    } else {
        ChartKind::Table
    };
    let mut fitted = Chart {
        chart: kind,
        picture: chart.picture.filter(|_| kind == ChartKind::Picture),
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
    // Drop the y column, which would silently become a mean. People expect bars to count rows.
    if kind.aggregates() && kind != ChartKind::Line && !chart.chart.aggregates() {
        fitted.y = None;
    }
    for channel in Channel::ALL
        .into_iter()
        .filter(|channel| channel.is_required(kind))
    {
        if channel.of(&fitted).is_none() {
            let unused = |column: &Column| {
                [&fitted.x, &fitted.y, &fitted.z]
                    .iter()
                    .all(|name| name.as_ref() != Some(&column.name))
            };
            let best = channel.offers(table, kind).min_by_key(|column| {
                (
                    !unused(column),
                    hidden.contains(&column.name),
                    channel == Channel::Z && column.kind() == Kind::Category,
                    !chart.columns().any(|name| name == column.name),
                    default_rank(column),
                )
            });
            *channel.slot(&mut fitted) = best.map(|column| column.name.clone());
        }
    }
    fitted.aggregate = kind
        .aggregates()
        .then_some(match (&fitted.y, chart.aggregate) {
            (None, _) => Aggregate::Count,
            (Some(_), None | Some(Aggregate::Count)) => Aggregate::Mean,
            (Some(_), Some(aggregate)) => aggregate,
        });
    fitted
}

pub fn assign(table: &Table, mut chart: Chart, channel: Channel, column: Option<String>) -> Chart {
    *channel.slot(&mut chart) = column;
    let kind = chart.chart;
    as_kind(table, NONE_HIDDEN, chart, kind)
}

/// Makes a chart of one or two columns, of whichever kind suits them.
pub fn chart_of(table: &Table, x: &Column, y: Option<&Column>) -> Chart {
    let chart = match y {
        Some(_) => ChartKind::Scatter,
        None if x.kind() == Kind::Category => ChartKind::Bar,
        None => ChartKind::Histogram,
    };
    as_kind(
        table,
        NONE_HIDDEN,
        Chart {
            chart,
            x: Some(x.name.clone()),
            y: y.map(|y| y.name.clone()),
            ..Chart::default()
        },
        chart,
    )
}

/// Chooses the chart that a member sees on their first visit.
pub fn opening_chart(table: &Table, hidden: &Hidden) -> Chart {
    let mut columns: Vec<&Column> = table
        .attributes()
        .map(|(_, column)| column)
        .filter(|column| !hidden.contains(&column.name))
        .collect();
    columns.sort_by_cached_key(|column| default_rank(column));
    match columns[..] {
        [x, y, ..] if default_rank(y) < 6 => chart_of(table, x, Some(y)),
        [x, ..] => chart_of(table, x, None),
        [] => Chart {
            chart: ChartKind::Table,
            ..Chart::default()
        },
    }
}

/// Chooses a chart to add to the view, of a column that no other chart shows.
pub fn next_chart(table: &Table, hidden: &Hidden, view: &View) -> Chart {
    let shown = |column: &Column| {
        view.charts()
            .flat_map(Chart::columns)
            .any(|name| name == column.name)
    };
    let columns = table
        .attributes()
        .map(|(_, column)| column)
        .filter(|column| !hidden.contains(&column.name));
    let fresh = columns.min_by_key(|column| {
        (
            shown(column),
            default_rank(column) != 3,
            default_rank(column),
        )
    });
    fresh.map_or_else(
        || opening_chart(table, hidden),
        |column| chart_of(table, column, None),
    )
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
        filters: view.filters,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::testing::test_table;

    #[test]
    fn it_opens_on_two_numbers_and_every_kind_gets_columns_it_can_take() {
        let table = test_table();
        let opening = opening_chart(table, NONE_HIDDEN);
        let described: Vec<_> = kinds(table)
            .map(|kind| as_kind(table, NONE_HIDDEN, opening.clone(), kind).title())
            .collect();
        assert_eq!(
            described,
            [
                "Pay against Age",
                "Age",
                "Rows by Team",
                "Mean Pay by Age",
                "Rows by Age",
                "Age, Pay and Team",
                "The table of rows",
                "A picture"
            ]
        );
    }

    #[test]
    fn a_channel_refuses_a_kind_it_cannot_show() {
        let table = test_table();
        assert_eq!(
            assign(
                table,
                opening_chart(table, NONE_HIDDEN),
                Channel::Size,
                Some("Team".into())
            )
            .size,
            None
        );
        assert_eq!(
            assign(
                table,
                opening_chart(table, NONE_HIDDEN),
                Channel::X,
                Some("Name".into())
            )
            .x
            .as_deref(),
            Some("Age")
        );
    }

    #[test]
    fn no_chart_is_filled_in_with_a_hidden_column() {
        let (table, hidden) = (test_table(), &Hidden::from(["Age".into()]));
        let lacking_y = Chart {
            x: Some("Pay".into()),
            ..Chart::default()
        };
        assert!(
            as_kind(table, NONE_HIDDEN, lacking_y.clone(), ChartKind::Scatter)
                .columns()
                .any(|name| name == "Age")
        );
        let first = as_kind(table, hidden, lacking_y, ChartKind::Scatter);
        let view = View {
            first,
            ..View::default()
        };
        for chart in [next_chart(table, hidden, &view), view.first] {
            assert!(
                chart.columns().all(|name| name != "Age"),
                "{}",
                chart.title()
            );
        }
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
            (
                opening_chart(&table, NONE_HIDDEN).chart,
                kinds(&table).count(),
            )
        };
        assert_eq!(
            [opening(&[0]), opening(&[1]), opening(&[0, 2])],
            [
                (ChartKind::Table, 2),
                (ChartKind::Bar, 3),
                (ChartKind::Histogram, 5)
            ]
        );
    }
}
