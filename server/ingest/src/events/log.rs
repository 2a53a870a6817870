//! Logs of events in CSV, as other tools and spreadsheets write them.

use serde_json::{Map, Value};
use sightline_shared::reading::{DateOrder, DecimalMark};

use super::fields::Fields;
use crate::cell::date::{self, Day};
use crate::cell::number::{self, Marks};
use crate::cell::{self, missing::Markers};
use crate::error::{ReadError, quoted, some_of};
use crate::grid::{Cells, Grid};
use crate::notes::Notes;
use crate::source::{Source, delimited};

/// Each field and the headers that match it, best first, in lower case and without spaces or signs.
const HEADERS: [(&str, &str); 7] = [
    (
        "member",
        "member membername user username participant person student name who userid \
         participantid memberid studentid",
    ),
    (
        "at",
        "at time timestamp datetime when ts timems timestampms eventtime createdat date",
    ),
    ("row", "row rowid rowindex item itemid"),
    ("rows", "rows rowids selection"),
    (
        "kind",
        "kind type event action eventtype eventkind interaction",
    ),
    ("ms", "ms durationms duration milliseconds hoverms"),
    ("id", "id eventid"),
];
/// How many lines of titles may stand above the header.
const TITLE_ROWS: usize = 20;
/// Times in this range are Unix seconds, from 2001 to 2286. As milliseconds they would be early in
/// 1970.
const UNIX_SECONDS: std::ops::Range<f64> = 1e9..1e10;

/// Durations that are all below this look more like seconds than milliseconds.
const LONGEST_HOVER_SECONDS: f64 = 60.0;

pub fn each_row(
    text: &str,
    mut take: impl FnMut(usize, Fields) -> Result<(), ReadError>,
) -> Result<(), ReadError> {
    let Source {
        mut grid, format, ..
    } = delimited::read(text, None, &mut Notes::default())?;
    if grid.columns.is_empty() {
        return Ok(());
    }
    let Header {
        row,
        places,
        day,
        width,
        is_unitless,
    } = header(&grid)?;
    let fields = grid.origins[row].fields;
    grid.keep(row + 1..grid.rows());
    let markers = Markers::new(None);
    let order = places
        .iter()
        .find(|(key, _)| *key == "at")
        .and_then(|&(_, at)| date_order(&grid.columns[day.unwrap_or(at)]));
    if let Some(&(_, ms)) = places.iter().find(|(key, _)| *key == "ms") {
        check_durations(&grid, ms, is_unitless, format.separator)?;
    }
    let mut columns: Vec<_> = grid.columns.iter().map(Cells::iter).collect();
    let mut cells = Vec::new();
    for origin in &grid.origins {
        let line = origin.line as usize;
        cells.clear();
        cells.extend(columns.iter_mut().filter_map(Iterator::next));
        if origin.fields > fields && cells[width..].iter().any(|cell| !cell.is_empty()) {
            let cause = "there are more cells than headers; put a value that holds the \
                         separator in quotation marks";
            return Err(ReadError::on_line(line, cause));
        }
        let mut event = Map::new();
        for &(key, place) in &places {
            let cell = cells[place];
            let value = match key {
                _ if cell.is_empty() || (key != "member" && markers.is_missing(cell)) => continue,
                "at" => match day {
                    Some(day) if date::parse(cell).is_none() && cell.contains(':') => {
                        time(&format!("{} {cell}", cells[day]), order)
                    }
                    _ => time(cell, order),
                },
                "rows" => rows(cell),
                _ => cell.into(),
            };
            event.insert(key.to_owned(), value);
        }
        let has_rows = event.contains_key("rows") && !event.contains_key("row");
        let kind = event
            .entry("kind")
            .or_insert_with(|| if has_rows { "select" } else { "click" }.into());
        let is_group = kind.as_str().is_some_and(|kind| {
            !["click", "hover"]
                .iter()
                .any(|one| one.eq_ignore_ascii_case(kind))
        });
        if is_group && !event.contains_key("rows") {
            let listed = rows(event.get("row").and_then(Value::as_str).unwrap_or(""));
            event.insert("rows".to_owned(), listed);
        }
        take(line, Fields(event))?;
    }
    Ok(())
}

struct Header {
    row: usize,
    /// The column of each field that the log has.
    places: Vec<(&'static str, usize)>,
    /// The column of dates, if the log has dates and times of day in separate columns.
    day: Option<usize>,
    width: usize,
    /// Whether the durations are headed just "duration", without a unit.
    is_unitless: bool,
}

fn header(grid: &Grid) -> Result<Header, ReadError> {
    let rows = grid.head(0, TITLE_ROWS);
    let read = |(row, cells): (usize, &Vec<&str>)| {
        let names: Vec<String> = cells
            .iter()
            .map(|cell| cell::words(cell).concat())
            .collect();
        let find = |wanted: &str| names.iter().position(|name| name == wanted);
        let places = HEADERS
            .iter()
            .filter_map(|(key, headers)| Some((*key, headers.split(' ').find_map(find)?)));
        let places: Vec<_> = places.collect();
        let day = find("date").filter(|day| !places.contains(&("at", *day)));
        let width = cells
            .iter()
            .rposition(|cell| !cell.is_empty())
            .map_or(0, |last| last + 1);
        let is_unitless = find("duration").is_some_and(|at| places.contains(&("ms", at)));
        Header {
            row,
            places,
            day,
            width,
            is_unitless,
        }
    };
    let best = rows
        .iter()
        .enumerate()
        .rev()
        .map(read)
        .max_by_key(|header| header.places.len());
    let header = best.ok_or_else(|| ReadError::new("the file has no header"))?;
    let has = |wanted| header.places.iter().any(|(key, _)| *key == wanted);
    let needed = [
        ("member", has("member")),
        ("time", has("at")),
        ("row", has("row") || has("rows")),
    ];
    match needed.iter().find(|(_, has)| !has) {
        None => Ok(header),
        Some((lacking, _)) => Err(ReadError::on_line(
            grid.origins[header.row].line as usize,
            format!(
                "there is no column {} among {}; events are JSON Lines, or CSV with the columns \
                 member, time and row",
                quoted(lacking),
                some_of(&rows[header.row][..header.width], 8)
            ),
        )),
    }
}

/// Refuses durations whose unit or separator is in doubt. One that was read a thousand times too
/// short would no longer count as a look.
fn check_durations(
    grid: &Grid,
    column: usize,
    is_unitless: bool,
    separator: Option<char>,
) -> Result<(), ReadError> {
    let cells = grid.columns[column].iter().zip(&grid.origins);
    let numbers =
        cells.filter_map(|(cell, origin)| Some((number::parse(cell)?, cell, origin.line as usize)));
    let has = |marks| numbers.clone().find(|(number, ..)| number.marks == marks);
    let doubtful = if is_unitless
        && numbers
            .clone()
            .all(|(number, ..)| number.value(DecimalMark::Point) < LONGEST_HOVER_SECONDS)
    {
        numbers.clone().next().map(|found| {
            (
                found,
                "may be seconds; give milliseconds, in a column named \"ms\"",
            )
        })
    } else if separator == Some(';') && has(Marks::Certain(DecimalMark::Point)).is_none() {
        has(Marks::Ambiguous(DecimalMark::Point)).map(|found| {
            (
                found,
                "may have a point between thousands; write it without",
            )
        })
    } else {
        None
    };
    doubtful.map_or(Ok(()), |((_, cell, line), doubt)| {
        Err(ReadError::on_line(
            line,
            format!("the duration {} {doubt}", quoted(cell)),
        ))
    })
}

/// The order of day and month, if the column shows it.
fn date_order(cells: &Cells) -> Option<DateOrder> {
    let mut shown = cells
        .iter()
        .filter_map(date::parse)
        .filter_map(|moment| match moment.day {
            Day::Certain(order, _) => Some(order),
            _ => None,
        });
    shown
        .next()
        .filter(|&first| shown.all(|order| order == first))
}

fn time(cell: &str, order: Option<DateOrder>) -> Value {
    let order = order.or(cell
        .split(' ')
        .next()
        .filter(|day| day.matches('.').count() == 2)
        .map(|_| DateOrder::DayFirst));
    if let Ok(seconds) = cell.replace(',', ".").parse::<f64>()
        && UNIX_SECONDS.contains(&seconds)
    {
        return (seconds * 1000.0).into();
    }
    match order.and_then(|order| Some((order, date::parse(cell)?))) {
        Some((order, moment)) => (moment.value(order) - moment.offset_ms.unwrap_or(0.0)).into(),
        None => cell.into(),
    }
}

/// Parses a list of rows such as `1 3`, `1;3` or `[1, 3]`.
fn rows(cell: &str) -> Value {
    let rows = cell
        .split([' ', ',', ';', '|', '[', ']'])
        .filter(|row| !row.is_empty());
    rows.map(Value::from).collect()
}
