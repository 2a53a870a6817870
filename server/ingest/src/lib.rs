//! Turns the files people have into Sightline's tables and events.

#[allow(dead_code)]
mod error;

use sightline_shared::bins::Bins;
use sightline_shared::event::{Event, tidy_name};
use sightline_shared::figures;
use sightline_shared::ids::{ColumnId, RowId};
use sightline_shared::predicate::Predicate;
use sightline_shared::reading::{ColumnPreview, Preview, ReadOptions};
use sightline_shared::row_set::RowSet;
use sightline_shared::settings::{Targets, check_targets};
use sightline_shared::table::{Column, Kind, Table, Values};

pub use error::ReadError;

pub const USUAL_MISSING: &[&str] = &["NA", "N/A", "#N/A", "null", "NaN"];

pub struct Reading {
    pub table: Table,
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, serde::Deserialize)]
pub struct LoggedEvent {
    pub member: String,
    #[serde(flatten)]
    pub event: Event,
}

impl Reading {
    pub fn preview(&self) -> Preview {
        let rows = || (0..self.table.rows()).map(RowId::at);
        let column = |column: &Column| {
            let bins = Bins::for_card(column);
            let counts = bins.tally(column, rows()).into_iter().enumerate();
            ColumnPreview {
                name: column.name.clone(),
                kind: column.kind(),
                missing: column.missing(),
                summary: column.kind().name().to_owned(),
                histogram: counts
                    .map(|(bin, n)| (bins.label(column, bin), n))
                    .collect(),
                first_cells: rows().take(8).map(|row| column.cell(row)).collect(),
                date_order: None,
                decimal_mark: None,
                mixed_case: false,
            }
        };
        Preview {
            format: "CSV".into(),
            rows: self.table.rows(),
            sheets: Vec::new(),
            sheet: None,
            header_row: Some(1),
            encoding: Some("UTF-8".into()),
            separator: Some(','),
            missing: USUAL_MISSING.iter().map(|&marker| marker.into()).collect(),
            label: self
                .table
                .label_column()
                .map(|id| self.table.column(id).name.clone()),
            columns: self.table.columns().iter().map(column).collect(),
            notes: self.notes.clone(),
        }
    }
}

fn refusal(cause: impl ToString) -> ReadError {
    ReadError::new(cause.to_string())
}

pub fn read_table(bytes: &[u8], _options: &ReadOptions) -> Result<Reading, ReadError> {
    let mut reader = csv::Reader::from_reader(bytes);
    let names = reader.headers().map_err(refusal)?.clone();
    let records: Vec<_> = reader
        .records()
        .collect::<Result<_, _>>()
        .map_err(refusal)?;
    let column = |(at, name): (usize, &str)| {
        let cells = records.iter().map(|record| record[at].trim());
        let cells: Vec<&str> = cells
            .map(|c| if USUAL_MISSING.contains(&c) { "" } else { c })
            .collect();
        let all = |parse: fn(&str) -> Option<f64>| {
            cells
                .iter()
                .map(|c| {
                    if c.is_empty() {
                        Some(f64::NAN)
                    } else {
                        parse(c)
                    }
                })
                .collect::<Option<Vec<f64>>>()
        };
        let values = all(|c| c.parse().ok())
            .map(Values::Number)
            .or_else(|| all(figures::from_iso_day).map(Values::Date));
        let distinct = cells.iter().collect::<std::collections::HashSet<_>>().len();
        match values {
            Some(values) => Column::new(name, values),
            None if distinct * 2 <= cells.len() => Column::of_labels(name, &cells),
            None => Column::new(name, Values::Text(cells.iter().collect())),
        }
    };
    let columns: Vec<Column> = names.iter().enumerate().map(column).collect();
    let label = columns
        .iter()
        .position(|column| column.kind() == Kind::Text);
    let table = Table::new(columns, label.map(ColumnId::at)).map_err(refusal)?;
    Ok(Reading {
        table,
        notes: Vec::new(),
    })
}

fn each_line<T>(
    bytes: &[u8],
    read: impl Fn(&str) -> Result<T, ReadError>,
) -> Result<Vec<T>, ReadError> {
    let lines = str::from_utf8(bytes).map_err(refusal)?.lines().zip(1..);
    lines
        .filter(|(text, _)| !text.trim().is_empty())
        .map(|(text, line)| read(text).map_err(|cause| ReadError::on_line(line, cause)))
        .collect()
}

pub fn read_events(bytes: &[u8], table: &Table) -> Result<Vec<LoggedEvent>, ReadError> {
    each_line(bytes, |text| {
        let mut logged: LoggedEvent = serde_json::from_str(text).map_err(refusal)?;
        logged.member = tidy_name(&logged.member).map_err(refusal)?;
        logged.event.check(table).map_err(refusal)?;
        Ok(logged)
    })
}

pub fn read_targets(bytes: &[u8], table: &Table) -> Result<Targets, ReadError> {
    let targets = serde_json::from_slice(bytes).map_err(refusal)?;
    check_targets(&targets, table).map_err(refusal)?;
    Ok(targets)
}

pub fn read_selections(bytes: &[u8], table: &Table) -> Result<Vec<RowSet>, ReadError> {
    each_line(bytes, |text| {
        let rows: Predicate = serde_json::from_str(text).map_err(refusal)?;
        rows.rows(table).map_err(refusal)
    })
}
