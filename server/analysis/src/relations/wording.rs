//! The chart that shows a relation, and a sentence that says what to look for. Its figures are of all rows, as the chart's are.

use sightline_shared::figures::{counted, percent};
use sightline_shared::relation::Relation;
use sightline_shared::view::{Chart, ChartKind};

use super::measures::Shape;
use super::variable::Variable;

pub fn relation(shape: &Shape, strength: f32) -> Relation {
    let name = |variable: &Variable| variable.column.name.clone();
    let (kind, x, y, reason) = match *shape {
        Shape::Trend { x, y, correlation } => {
            let way = if correlation > 0.0 { "rise" } else { "fall" };
            let how = match correlation.abs() {
                0.7.. => format!("{way}s steadily"),
                0.35.. => format!("tends to {way}"),
                _ => format!("tends to {way} a little"),
            };
            (
                ChartKind::Scatter,
                x,
                y,
                format!("{} {how} as {} rises.", name(y), name(x)),
            )
        }
        Shape::Curve { x, y } => (
            ChartKind::Scatter,
            x,
            y,
            format!(
                "{} changes with {}, and not along a straight line.",
                name(y),
                name(x)
            ),
        ),
        Shape::Difference {
            category,
            number,
            highest,
            lowest,
        } => {
            let [high, low] =
                [highest, lowest].map(|group| median(number, is_in(category, group)).0);
            let (highest, lowest) = (label(category, highest), label(category, lowest));
            let detail = match high == low {
                true => format!("it runs higher for {highest} than for {lowest}"),
                false => format!("its median is {high} for {highest} and {low} for {lowest}"),
            };
            (
                ChartKind::Box,
                number,
                category,
                format!("{} differs by {}: {detail}.", name(number), name(category)),
            )
        }
        Shape::Apart {
            category,
            number,
            group,
        } => {
            let ((inside, rows), (outside, _)) = (
                median(number, is_in(category, group)),
                median(number, |row| !is_in(category, group)(row)),
            );
            let which = format!(
                "The {} where {} is {}",
                counted(rows, "row"),
                name(category),
                label(category, group)
            );
            (
                ChartKind::Box,
                number,
                category,
                format!(
                    "{which} stand apart: their median {} is {inside}, and the others' is {outside}.",
                    name(number)
                ),
            )
        }
        Shape::Association([(x, a), (y, b)]) => {
            let share = |inside: bool| {
                let rows = (0..x.column.rows()).filter(|&row| is_in(x, a)(row) == inside);
                percent(
                    rows.clone().filter(|&row| is_in(y, b)(row)).count() as f64
                        / rows.count().max(1) as f64,
                )
            };
            let reason = format!(
                "{} is {} for {} of the rows where {} is {}, and for {} of the others.",
                name(y),
                label(y, b),
                share(true),
                name(x),
                label(x, a),
                share(false)
            );
            (ChartKind::HeatMap, x, y, reason)
        }
    };
    let chart = Chart {
        chart: kind,
        x: Some(name(x)),
        y: Some(name(y)),
        ..Chart::default()
    };
    Relation {
        columns: [x.id, y.id],
        chart,
        reason,
        strength,
    }
}

fn label<'a>(category: &Variable<'a>, group: usize) -> &'a str {
    &category.column.labels()[usize::from(category.codes[group])]
}

fn is_in(category: &Variable, group: usize) -> impl Fn(usize) -> bool {
    let (codes, code) = (
        category
            .column
            .categories()
            .map_or(&[][..], |categories| &categories.codes),
        category.codes[group],
    );
    move |row| codes.get(row) == Some(&code)
}

/// Returns the median of some rows in words, and how many of them have a value.
fn median(number: &Variable, is_among: impl Fn(usize) -> bool) -> (String, usize) {
    let all = number
        .column
        .numbers()
        .unwrap_or_default()
        .iter()
        .enumerate();
    let mut values = Vec::from_iter(
        all.filter(|&(row, value)| !value.is_nan() && is_among(row))
            .map(|(_, &value)| value),
    );
    let count = values.len();
    let mut nth =
        |at: usize| (at < count).then(|| *values.select_nth_unstable_by(at, f64::total_cmp).1);
    let median = nth(count.saturating_sub(1) / 2)
        .zip(nth(count / 2))
        .map(|(low, high)| low.midpoint(high));
    (
        median.map_or_else(
            || "unknown".to_owned(),
            |median| number.column.show_statistic(median),
        ),
        count,
    )
}
