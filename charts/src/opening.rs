//! Chooses the columns that a chart starts with, from their headers and a sample of their values.

use sightline_shared::table::{Column, Kind, Table};
use sightline_shared::view::{Chart, ChartKind, View};

use crate::chart_rules::{Hidden, as_kind, chart_of};

const SAMPLE: usize = 500;
/// The rank of a column that says nothing about the rows, and is charted only if there is no other.
const UNSUITABLE: u8 = 6;
const IDENTIFIERS: [&str; 12] = [
    "id", "uuid", "key", "ref", "nr", "code", "index", "zip", "postcode", "phone", "isbn", "fips",
];
/// Words in the headers of the dates at which a form was filled in.
const SUBMISSIONS: [&str; 10] = [
    "timestamp",
    "submitted",
    "submission",
    "submitdate",
    "recorded",
    "completion",
    "modified",
    "updated",
    "created",
    "zeitstempel",
];
/// Whole headers, without spaces, under which survey tools keep their own records.
const SURVEY_RECORDS: [&str; 9] = [
    "startdate",
    "enddate",
    "starttime",
    "progress",
    "finished",
    "durationinseconds",
    "distributionchannel",
    "locationlatitude",
    "locationlongitude",
];

/// Splits a header into words in lower case, also where it is written as `recordedDate`.
fn words(column: &Column) -> Vec<String> {
    let (mut spaced, mut after_lower) = (String::new(), false);
    for letter in column.name.chars() {
        spaced.extend((after_lower && letter.is_uppercase()).then_some(' '));
        spaced.extend(letter.to_lowercase());
        after_lower = letter.is_lowercase();
    }
    spaced
        .split(|letter: char| !letter.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_owned)
        .collect()
}

fn has_word(column: &Column, among: &[&str]) -> bool {
    words(column)
        .iter()
        .any(|word| among.contains(&word.as_str()))
}

fn is_degrees(column: &Column, names: &[&str], most: f64) -> bool {
    column.kind() == Kind::Number
        && has_word(column, names)
        && column
            .extent()
            .is_some_and(|(low, high)| low >= -most && high <= most)
}

pub fn is_longitude(column: &Column) -> bool {
    is_degrees(column, &["longitude", "lon", "lng", "long"], 360.0)
}

pub fn is_latitude(column: &Column) -> bool {
    is_degrees(column, &["latitude", "lat"], 90.0)
}

fn is_time(column: &Column) -> bool {
    let is_year = || {
        has_word(column, &["year", "yr", "season"])
            && column
                .extent()
                .is_some_and(|(low, high)| low >= 1000.0 && high <= 2200.0)
    };
    column.kind() == Kind::Date || (column.kind() == Kind::Number && is_year())
}

/// Ranks a column as a default for a chart. Those that vary and tell something of the rows come first.
pub fn default_rank(column: &Column) -> u8 {
    let words = words(column);
    let is_submission = column.kind() == Kind::Date && has_word(column, &SUBMISSIONS);
    if is_submission
        || SURVEY_RECORDS.contains(&words.concat().as_str())
        || column.kind() == Kind::Text
    {
        return UNSUITABLE;
    }
    let Some(values) = column.numbers() else {
        return match column.labels().len() {
            0 | 1 => UNSUITABLE + 1,
            count if count > 12 && has_word(column, &IDENTIFIERS) => UNSUITABLE,
            count => 3 + u8::from(count > 12),
        };
    };
    let mut sample = Vec::from_iter(
        values
            .iter()
            .copied()
            .filter(|value| !value.is_nan())
            .take(SAMPLE),
    );
    let is_serial = sample.len() > 2 && sample.windows(2).all(|pair| pair[1] - pair[0] == 1.0);
    let (sampled, is_whole) = (
        sample.len(),
        sample.iter().all(|value| value.fract() == 0.0),
    );
    sample.sort_by(f64::total_cmp);
    sample.dedup();
    let is_numbering = sample.len() == sampled
        && words
            .last()
            .is_some_and(|word| word == "number" || word == "no");
    match sample.len() {
        0 | 1 => UNSUITABLE + 1,
        _ if column.kind() == Kind::Number
            && is_whole
            && (is_numbering || has_word(column, &IDENTIFIERS)) =>
        {
            UNSUITABLE
        }
        _ if is_serial && !is_time(column) => UNSUITABLE,
        2..=5 => 2,
        _ => u8::from(is_time(column)),
    }
}

/// Chooses the chart that a member sees on their first visit.
pub fn opening_chart(table: &Table, hidden: &Hidden) -> Chart {
    let visible = table
        .columns()
        .iter()
        .filter(|column| column.kind() != Kind::Text && !hidden.contains(&column.name));
    let mut ranked = Vec::from_iter(visible.map(|column| (default_rank(column), column)));
    ranked.sort_by_key(|(rank, _)| *rank);
    let suitable = || {
        ranked
            .iter()
            .filter(|(rank, column)| *rank < UNSUITABLE && column.kind().is_attribute())
            .map(|of| of.1)
    };
    if let Some((x, y)) = suitable()
        .find(|column| is_longitude(column))
        .zip(suitable().find(|column| is_latitude(column)))
    {
        return chart_of(table, x, Some(y));
    }
    // A table that goes on in time, one row after another, is a time series.
    let rises = |column: &&Column| {
        is_time(column)
            && column.numbers().is_some_and(|values| {
                values.len() > 12 && values.windows(2).all(|pair| pair[0] < pair[1])
            })
    };
    if let Some((x, y)) = suitable()
        .find(rises)
        .zip(suitable().find(|column| column.kind().is_continuous() && !is_time(column)))
    {
        return as_kind(table, hidden, chart_of(table, x, Some(y)), ChartKind::Line);
    }
    // Time goes along x, also where the table is ordered by it and has other numbers.
    let leads = |column: &&Column| {
        is_time(column)
            && table
                .columns()
                .iter()
                .take(2)
                .any(|first| first.name == column.name)
    };
    let x = suitable().find(leads).or(suitable().next());
    let y = suitable().find(|y| x.is_some_and(|x| x.name != y.name && !(is_time(x) && is_time(y))));
    match (x, y, ranked.first()) {
        (Some(x), Some(y), _) if is_time(y) => chart_of(table, y, Some(x)),
        (Some(x), y, _) => chart_of(table, x, y),
        (None, _, Some((_, x))) => chart_of(table, x, None),
        (None, _, None) => Chart {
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
        .columns()
        .iter()
        .filter(|column| column.kind() != Kind::Text && !hidden.contains(column.source()));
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

#[cfg(test)]
mod tests {
    use sightline_shared::table::{DAY_MS, Values};

    use super::*;
    use crate::chart_rules::NONE_HIDDEN;

    /// Names that end in a star get values that rise from row to row.
    fn opening(headers: &[&str]) -> (ChartKind, String) {
        let column = |header: &&str| {
            let (name, step) = header
                .strip_suffix('*')
                .map_or((*header, 7), |name| (name, 1));
            let values = (0..40).map(|row| f64::from(row * step % 40));
            Column::new(
                name,
                match name {
                    "Year" => Values::Number(values.map(|value| 1980.0 + value).collect()),
                    "Timestamp" | "Day" | "RecordedDate" => {
                        Values::Date(values.map(|value| value * DAY_MS).collect())
                    }
                    _ => Values::Number(values.map(|value| value * 2.0).collect()),
                },
            )
        };
        let chart = opening_chart(
            &Table::new(headers.iter().map(column).collect(), None).unwrap(),
            NONE_HIDDEN,
        );
        (chart.chart, chart.title())
    }

    #[test]
    fn time_and_longitude_go_along_x_and_identifiers_and_submission_times_are_left_out() {
        for (headers, kind, title) in [
            (
                &["Size", "Lat", "Lon"][..],
                ChartKind::Scatter,
                "Lat against Lon",
            ),
            (
                &["Student ID", "Timestamp*", "Height", "Reach"],
                ChartKind::Scatter,
                "Reach against Height",
            ),
            (
                &["RecordedDate", "Applicant number", "Height"],
                ChartKind::Histogram,
                "Rows by Height",
            ),
            (
                &["Rain", "Wind", "Day*"],
                ChartKind::Line,
                "Mean Rain by Day",
            ),
            (
                &["Year*", "Harvest"],
                ChartKind::Line,
                "Mean Harvest by Year",
            ),
            (
                &["ID", "Price", "Day"],
                ChartKind::Scatter,
                "Price against Day",
            ),
        ] {
            assert_eq!(opening(headers), (kind, title.to_owned()));
        }
    }
}
