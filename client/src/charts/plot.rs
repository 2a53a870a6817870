//! A chart in data units: its axes and colours, and the rows or groups that it shows.

use sightline_shared::figures;
use sightline_shared::ids::RowId;
use sightline_shared::predicate::Predicate;
use sightline_shared::row_set::RowSet;
use sightline_shared::table::{Column, Table};
use sightline_shared::view::{Chart, ChartKind, Filter};

use super::axis::{Axis, Scale};
use super::coloring::Coloring;
use super::groups::{self, Aggregated};

pub enum Body {
    /// A mark for each row. `sizing` is the size channel's column and extent.
    Rows {
        rows: RowSet,
        sizing: Option<(&'static Column, (f64, f64))>,
    },
    Groups(Vec<Aggregated>),
}

pub struct Plot {
    pub kind: ChartKind,
    pub x: Axis,
    pub y: Axis,
    pub coloring: Coloring,
    pub body: Body,
    pub shown: usize,
    /// A caption such as `690 rows · 19 left out, with no Pay`.
    pub caption: String,
}

impl Plot {
    /// Returns `None` if the chart has no x column, as a table or a picture does not.
    pub fn new(
        table: &'static Table,
        chart: &Chart,
        filters: &[Filter],
        visible: &RowSet,
    ) -> Option<Self> {
        let column = |name: &Option<String>| table.named(name.as_ref()?).ok();
        let (x, y) = (column(&chart.x)?, column(&chart.y));
        let (rows, caption) = complete_rows(
            table,
            &[x].into_iter().chain(y).collect::<Vec<_>>(),
            visible,
        )?;
        let (shown, coloring) = (rows.count(), Coloring::of(column(&chart.color)));
        let axis = |column: &'static Column| Axis::of(column, filters);
        let (x, y, body) = if chart.chart.aggregates() {
            let (x, y, groups) = groups::aggregate(chart, axis(x), y, &coloring, &rows);
            (x, y, Body::Groups(groups))
        } else {
            let one_band = Axis {
                title: String::new(),
                scale: Scale::OneBand,
                domain: (0.0, 1.0),
            };
            let sizing = column(&chart.size).and_then(|column| Some((column, column.extent()?)));
            (
                axis(x),
                y.map_or(one_band, axis),
                Body::Rows { rows, sizing },
            )
        };
        Some(Self {
            kind: chart.chart,
            x,
            y,
            coloring,
            body,
            shown,
            caption,
        })
    }

    /// Where a row's mark is, in data units.
    #[inline]
    pub fn place(&self, row: RowId) -> (f64, f64) {
        let salt = |salt| (self.kind == ChartKind::Scatter).then_some(salt);
        (self.x.place(row, salt(1)), self.y.place(row, salt(2)))
    }
}

/// The visible rows that have a value in every needed column, and a caption that counts those left out.
pub fn complete_rows(
    table: &Table,
    needed: &[&Column],
    visible: &RowSet,
) -> Option<(RowSet, String)> {
    let (mut rows, mut lacking) = (visible.clone(), Vec::new());
    for column in needed {
        let blanks = Predicate::Missing(column.name.clone()).rows(table).ok()?;
        if blanks.overlap(&rows) > 0 {
            lacking.push(&column.name);
            rows.subtract(&blanks);
        }
    }
    let mut caption = figures::counted(rows.count(), "row");
    if !lacking.is_empty() {
        caption += &format!(
            " · {} left out, with no {}",
            figures::count(visible.count() - rows.count()),
            figures::listed(&lacking, "or")
        );
    }
    Some((rows, caption))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::testing::test_table;

    #[test]
    fn a_chart_says_how_many_rows_it_leaves_out_and_why() {
        let chart = Chart {
            x: Some("Team".into()),
            y: Some("Pay".into()),
            ..Chart::default()
        };
        let plot = Plot::new(test_table(), &chart, &[], &RowSet::all(5)).unwrap();
        assert_eq!(plot.caption, "3 rows · 2 left out, with no Team or Pay");
    }
}
