//! Reasons not to take a chart at face value: a trend that turns within groups, few rows, or a filter that leaves most out.

use sightline_shared::claim::SavedView;
use sightline_shared::figures::{count, counted};
use sightline_shared::ids::ColumnId;
use sightline_shared::row_set::RowSet;
use sightline_shared::table::{Column, Table};
use sightline_shared::view::{Aggregate, Chart, ChartKind, passing};

const MOST_ROWS: usize = 5_000;
const MOST_GROUPS: usize = 12;
/// A slope is taken as real from this many standard errors, which allows for trying some dozens of attributes.
const CLEAR: f64 = 3.0;
/// A weaker correlation than this cannot be seen, so nobody is misled by it.
const MIN_CORRELATION: f64 = 0.08;
/// A trend has vanished if this share of it is left within the groups, and if half of it is ruled out.
const VANISHED: f64 = 0.25;
const FEW_ROWS: usize = 10;

/// An attribute within whose groups a chart's trend or difference reverses or vanishes.
#[derive(Clone, Debug, PartialEq)]
pub struct Reversal {
    /// The chart's two columns, and then that attribute.
    pub columns: [ColumnId; 3],
    pub sentence: String,
}

/// The sums from which the slope of y on x follows.
#[derive(Clone, Copy, Default)]
struct Sums {
    rows: f64,
    x: f64,
    y: f64,
    xx: f64,
    yy: f64,
    xy: f64,
}

impl Sums {
    fn add(&mut self, x: f64, y: f64) {
        *self = Self {
            rows: self.rows + 1.0,
            x: self.x + x,
            y: self.y + y,
            xx: self.xx + x * x,
            yy: self.yy + y * y,
            xy: self.xy + x * y,
        };
    }

    /// Returns the sums of xx, yy and xy about the means.
    fn centred(&self) -> [f64; 3] {
        [
            self.xx - self.x * self.x / self.rows,
            self.yy - self.y * self.y / self.rows,
            self.xy - self.x * self.y / self.rows,
        ]
    }
}

/// Returns the slope that groups have in common, with its standard error and the correlation.
fn slope(groups: &[Sums]) -> (f64, f64, f64) {
    let groups = Vec::from_iter(groups.iter().filter(|group| group.rows > 0.0));
    let [xx, yy, xy] = [0, 1, 2].map(|part| {
        groups
            .iter()
            .map(|group| group.centred()[part])
            .sum::<f64>()
    });
    let freedom = groups.iter().map(|group| group.rows - 1.0).sum::<f64>() - 1.0;
    (
        xy / xx,
        ((yy - xy * xy / xx).max(0.0) / freedom / xx).sqrt(),
        xy / (xx * yy).sqrt(),
    )
}

/// Returns the column that a chart compares by, and the number or the pair of categories that it compares.
fn compared(table: &Table, chart: &Chart) -> Option<[ColumnId; 2]> {
    let [x, y, color] =
        [&chart.x, &chart.y, &chart.color].map(|name| table.find(name.as_ref()?).ok());
    let is_number = |id: &ColumnId| table.column(*id).kind().is_continuous();
    let is_either = |id: &ColumnId| {
        table
            .column(*id)
            .categories()
            .is_some_and(|of| of.labels.len() == 2)
    };
    let is_average = matches!(
        chart.aggregate,
        None | Some(Aggregate::Mean | Aggregate::Median)
    );
    let pair = match (chart.chart, x?, y) {
        (ChartKind::Bar, x, None) => [x, color.filter(is_either)?],
        (ChartKind::Bar | ChartKind::Line, x, Some(y)) if is_average && is_number(&y) => [x, y],
        (ChartKind::HeatMap, x, Some(y)) if is_either(&y) && color.is_none() => [x, y],
        (ChartKind::Scatter, x, Some(y)) if is_number(&y) => [x, y],
        (ChartKind::Scatter | ChartKind::Box | ChartKind::Strip | ChartKind::Dots, x, Some(y))
            if is_number(&x) =>
        {
            [y, x]
        }
        _ => return None,
    };
    (pair[0] != pair[1]).then_some(pair)
}

/// Returns a row's number, or its category's code.
fn value(column: &Column, row: usize) -> Option<f64> {
    let code = || {
        column
            .categories()
            .map(|of| of.codes[row])
            .filter(|&code| usize::from(code) < column.labels().len())
    };
    column
        .numbers()
        .map(|numbers| numbers[row])
        .or_else(|| code().map(f64::from))
        .filter(|value| !value.is_nan())
}

/// Lists the categories that the chart is not split by and that undo what it shows. Those that reverse it come first.
pub fn reversals(table: &Table, chart: &Chart, visible: &RowSet) -> Vec<Reversal> {
    let Some([x, y]) = compared(table, chart) else {
        return Vec::new();
    };
    let (by, outcome) = (table.column(x), table.column(y));
    let rows = visible
        .iter()
        .step_by(visible.count().div_ceil(MOST_ROWS).max(1))
        .map(|row| row.index());
    let mut points =
        Vec::from_iter(rows.filter_map(|row| Some((row, value(by, row)?, value(outcome, row)?))));
    // Sums of squares lose their precision far from zero, as with dates.
    let Some(&(_, first_x, first_y)) = points.first() else {
        return Vec::new();
    };
    let is_difference = by.numbers().is_none();
    points.iter_mut().for_each(|(_, x, y)| {
        (*x, *y) = (if is_difference { *x } else { *x - first_x }, *y - first_y)
    });
    if is_difference {
        if by.labels().len() > MOST_GROUPS {
            return Vec::new();
        }
        // With each category put at its own mean, a difference between categories is a trend like any other.
        let mut means = [Sums::default(); MOST_GROUPS];
        points
            .iter()
            .for_each(|&(_, code, y)| means[code as usize].add(0.0, y));
        points
            .iter_mut()
            .for_each(|(_, x, _)| *x = means[*x as usize].y / means[*x as usize].rows);
    }
    let related = table.with_dependents(&[by.source().clone(), outcome.source().clone()].into());
    let is_candidate = |column: &Column| {
        (2..=MOST_GROUPS).contains(&column.labels().len())
            && !related.contains(column.source())
            && chart.columns().all(|name| name != column.name)
    };
    let mut found = Vec::from_iter(
        table
            .attributes()
            .filter(|(_, column)| is_candidate(column))
            .filter_map(|(id, column)| {
                let left = share_left(&points, column)?;
                let what = if is_difference {
                    format!("The difference in {} by {}", outcome.name, by.name)
                } else {
                    "This trend".to_owned()
                };
                let how = if left < -VANISHED {
                    "reverses"
                } else {
                    "all but vanishes"
                };
                Some((
                    left,
                    Reversal {
                        columns: [x, y, id],
                        sentence: format!("{what} {how} within the groups of {}.", column.name),
                    },
                ))
            }),
    );
    found.sort_by(|a, b| a.0.total_cmp(&b.0));
    found.into_iter().map(|(_, reversal)| reversal).collect()
}

/// Returns the slope within a column's groups as a share of the slope across them, if it has clearly reversed or vanished.
fn share_left(points: &[(usize, f64, f64)], column: &Column) -> Option<f64> {
    let (mut all, mut groups, mut ranges) = (
        Sums::default(),
        [Sums::default(); MOST_GROUPS],
        [(f64::NAN, f64::NAN); MOST_GROUPS],
    );
    for (group, x, y) in points
        .iter()
        .filter_map(|&(row, x, y)| Some((value(column, row)? as usize, x, y)))
    {
        all.add(x, y);
        groups[group].add(x, y);
        ranges[group] = (ranges[group].0.min(y), ranges[group].1.max(y));
    }
    let ((across, error, correlation), (within, within_error, _)) = (slope(&[all]), slope(&groups));
    let (left, doubt) = (within / across, within_error / across.abs());
    // Bands of the outcome itself, such as price classes, flatten every trend in it.
    let is_band = (0..MOST_GROUPS)
        .all(|a| (0..a).all(|b| !(ranges[a].0 <= ranges[b].1 && ranges[b].0 <= ranges[a].1)));
    let has_reversed = left < -VANISHED && left < -2.0 * doubt;
    let has_vanished = left.abs() <= VANISHED && left + 2.0 * doubt < 0.5 && !is_band;
    (across.abs() > CLEAR * error
        && correlation.abs() >= MIN_CORRELATION
        && (has_reversed || has_vanished))
        .then_some(left)
}

/// Lists, as sentences, what a reader should know before they trust a saved view.
pub fn of_finding(table: &Table, saved: &SavedView) -> Vec<String> {
    let Ok(visible) = passing(&saved.view.filters).rows(table) else {
        return Vec::new();
    };
    let mut cautions = Vec::from_iter(saved.view.charts().filter_map(|chart| {
        Some(
            reversals(table, chart, &visible)
                .into_iter()
                .next()?
                .sentence,
        )
    }));
    let rows = saved.subject(table).count();
    if rows < FEW_ROWS && rows < table.rows() {
        cautions.push(format!("It rests on only {}.", counted(rows, "row")));
    }
    if 2 * visible.count() < table.rows() {
        cautions.push(format!(
            "Its filters leave out {} of {}.",
            count(table.rows() - visible.count()),
            counted(table.rows(), "row")
        ));
    }
    cautions
}

#[cfg(test)]
mod tests {
    use serde_json::json;
    use sightline_shared::table::Values;

    use super::*;

    /// Dose rises from one of three wards to the next, and `slope` is how Days follows it within a ward.
    fn wards(slope: f64) -> Table {
        let rows = || 0..300_usize;
        let dose = |row: usize| (10 * (row % 3) + row * 7 % 11) as f64;
        let days = |row: usize| {
            20.0 * (row % 3) as f64 + slope * (row * 7 % 11) as f64 + (row * 13 % 29) as f64
        };
        let labels = |name, label: &dyn Fn(usize) -> usize| {
            Column::of_labels(
                name,
                &Vec::from_iter(rows().map(|row| label(row).to_string())),
            )
        };
        let columns = vec![
            Column::new("Dose", Values::Number(rows().map(dose).collect())),
            Column::new("Days", Values::Number(rows().map(days).collect())),
            labels("Ward", &|row| row % 3),
            labels("Shift", &|row| row / 3 % 2),
        ];
        Table::new(columns, None).unwrap()
    }

    fn cautions(table: &Table, view: serde_json::Value) -> Vec<String> {
        of_finding(
            table,
            &SavedView {
                view: serde_json::from_value(view).unwrap(),
                ..SavedView::default()
            },
        )
    }

    #[test]
    fn a_trend_is_flagged_only_where_it_turns_within_groups_that_the_chart_does_not_show() {
        let scatter = || json!({"x": "Dose", "y": "Days"});
        assert_eq!(
            cautions(&wards(-2.0), scatter()),
            ["This trend reverses within the groups of Ward."]
        );
        assert_eq!(
            cautions(&wards(0.0), scatter()),
            ["This trend all but vanishes within the groups of Ward."]
        );
        assert_eq!(cautions(&wards(2.0), scatter()), [""; 0]);
        assert_eq!(
            cautions(
                &wards(-2.0),
                json!({"x": "Dose", "y": "Days", "color": "Ward"})
            ),
            [""; 0]
        );
    }

    #[test]
    fn a_difference_in_rates_is_flagged_and_so_are_few_rows_and_a_narrow_filter() {
        // The new way does better on both kinds of case, but is mostly given the hard ones.
        let cells = [
            ("New", "Hard", 400, 160),
            ("Old", "Hard", 100, 20),
            ("New", "Easy", 100, 95),
            ("Old", "Easy", 400, 320),
        ];
        let rows = Vec::from_iter(cells.iter().flat_map(|&(way, case, all, cured)| {
            (0..all).map(move |at| [way, case, if at < cured { "Yes" } else { "No" }])
        }));
        let columns = ["Way", "Case", "Cured"]
            .into_iter()
            .enumerate()
            .map(|(at, name)| {
                Column::of_labels(name, &Vec::from_iter(rows.iter().map(|row| row[at])))
            });
        let table = Table::new(columns.collect(), None).unwrap();
        assert_eq!(
            cautions(
                &table,
                json!({"chart": "bar", "x": "Way", "color": "Cured"})
            ),
            ["The difference in Cured by Way reverses within the groups of Case."]
        );
        let narrow = json!({"chart": "bar", "x": "Way", "filters": [{"filter": "rows", "label": "Some", "rows": [1, 2]}]});
        assert_eq!(
            cautions(&table, narrow),
            [
                "It rests on only 2 rows.",
                "Its filters leave out 998 of 1,000 rows."
            ]
        );
    }
}
