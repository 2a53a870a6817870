//! What people get when they hand Sightline a file.

mod categories;
mod choices;
mod damage;
mod dates;
mod durations;
mod events;
mod formats;
mod identifiers;
mod layout;
mod limits;
mod links;
mod numbers;
mod options;
mod order;
mod surveys;
mod workbook_builder;
mod workbooks;

use sightline_ingest::{ReadError, Reading, read_table};
use sightline_shared::figures;
use sightline_shared::ids::RowId;
use sightline_shared::reading::ReadOptions;
use sightline_shared::table::{Kind, Values};

const ORCHARD: &str = "\
Grower,Variety,Yield,Picked
Åsa Lindén,Pépin,1412.5,2021-09-17
Tomás Ibáñez,Russet,88.25,2021-10-02
Noor Haddad,Pépin,2300,2022-08-30
Iréne Faure,Pépin,640.75,2022-09-05
";

#[track_caller]
fn read(file: impl AsRef<[u8]>) -> Reading {
    read_with(file, "{}")
}

#[track_caller]
fn read_with(file: impl AsRef<[u8]>, options: &str) -> Reading {
    let options: ReadOptions = serde_json::from_str(options).unwrap();
    read_table(file.as_ref(), &options).unwrap()
}

#[track_caller]
fn refusal(file: impl AsRef<[u8]>, options: &str) -> ReadError {
    let options: ReadOptions = serde_json::from_str(options).unwrap();
    read_table(file.as_ref(), &options)
        .map(|reading| reading.notes)
        .unwrap_err()
}

/// A table with these cells in column `V`, beside a key.
fn beside_keys(cells: &[&str]) -> String {
    under("V", cells)
}

/// A table with these cells under a header, beside a key.
fn under(header: &str, cells: &[&str]) -> String {
    let rows = cells
        .iter()
        .enumerate()
        .map(|(at, cell)| format!("p{at}\t{cell}\n"));
    format!("Plot\t{header}\n{}", rows.collect::<String>())
}

fn column_of(cells: &[&str]) -> Reading {
    read(beside_keys(cells))
}

fn names(reading: &Reading) -> Vec<&str> {
    reading
        .table
        .columns()
        .iter()
        .map(|column| column.name.as_str())
        .collect()
}

#[track_caller]
fn kind(reading: &Reading, name: &str) -> Kind {
    reading.table.named(name).unwrap().kind()
}

/// A column's values exactly, with `_` where one is missing.
#[track_caller]
fn values(reading: &Reading, name: &str) -> String {
    let column = reading.table.named(name).unwrap();
    let value = |row: usize| match (column.values(), column.cell(RowId::at(row))) {
        (_, None) => "_".to_owned(),
        (Values::Number(numbers), _) => numbers[row].to_string(),
        (Values::Date(dates), _) => figures::iso(dates[row]),
        (_, Some(cell)) => cell,
    };
    (0..column.rows()).map(value).collect::<Vec<_>>().join("|")
}

fn contents(reading: &Reading) -> Vec<(&str, Kind, String)> {
    names(reading)
        .into_iter()
        .map(|name| (name, kind(reading, name), values(reading, name)))
        .collect()
}

#[track_caller]
fn assert_orchard(reading: &Reading) {
    assert_eq!(
        contents(reading),
        contents(&read(ORCHARD)),
        "{:?}",
        reading.notes
    );
}

#[track_caller]
fn assert_note(reading: &Reading, parts: &[&str]) {
    let fits = |note: &String| parts.iter().all(|part| note.contains(part));
    assert!(
        reading.notes.iter().any(fits),
        "no note has {parts:?}: {:?}",
        reading.notes
    );
}

#[track_caller]
fn assert_says(error: &ReadError, parts: &[&str]) {
    assert!(
        parts.iter().all(|part| error.to_string().contains(part)),
        "{parts:?} not in: {error}"
    );
}
