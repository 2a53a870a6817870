//! Reading the files that commands are given, with the same overrides as the upload page.

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, ensure};
use serde::de::{DeserializeOwned, IntoDeserializer, value};
use sightline_core::portable::{self, Portable};
use sightline_ingest::{LoggedEvent, Reading};
use sightline_shared::event::{Action, tidy_name};
use sightline_shared::formula;
use sightline_shared::ids::MemberId;
use sightline_shared::reading::{DateOrder, DecimalMark, ReadOptions};
use sightline_shared::settings::Settings;
use sightline_shared::table::{Column, Kind, MAX_FILE_BYTES, Table};

use super::printable;

/// This much of a file is enough to tell an exported workspace from a table.
const START_BYTES: u64 = 4096;
const OVERRIDES: &str = "How the table is read";

#[derive(clap::Args)]
pub struct TableArguments {
    /// A CSV, TSV, xlsx, xls, ods, JSON or JSON Lines file
    table: PathBuf,
    /// The workbook's sheet to read
    #[arg(long, value_name = "NAME", help_heading = OVERRIDES)]
    sheet: Option<String>,
    /// The line that holds the headers, counted from 1; 0 if there are none
    #[arg(long, value_name = "N", help_heading = OVERRIDES)]
    header_row: Option<usize>,
    /// The text encoding, such as windows-1252
    #[arg(long, value_name = "NAME", help_heading = OVERRIDES)]
    encoding: Option<String>,
    /// The character between cells, or "tab"
    #[arg(long, value_name = "CHAR", value_parser = separator, help_heading = OVERRIDES)]
    separator: Option<char>,
    /// A cell that means "missing", instead of the usual markers; repeat for several
    #[arg(long, value_name = "MARKER", allow_hyphen_values = true, help_heading = OVERRIDES)]
    missing: Option<Vec<String>>,
    /// Read a column as number, date, duration, category, choices or text
    #[arg(long, value_name = "COLUMN=KIND", value_parser = assignment::<Kind>, help_heading = OVERRIDES)]
    kind: Vec<(String, Kind)>,
    /// Read a column's dates day-first or month-first
    #[arg(long, value_name = "COLUMN=ORDER", value_parser = assignment::<DateOrder>, help_heading = OVERRIDES)]
    date_order: Vec<(String, DateOrder)>,
    /// Read a column's decimals after a point or a comma
    #[arg(long, value_name = "COLUMN=MARK", value_parser = assignment::<DecimalMark>, help_heading = OVERRIDES)]
    decimal: Vec<(String, DecimalMark)>,
    /// Keep apart a column's categories that differ only by letter case
    #[arg(long, value_name = "COLUMN", help_heading = OVERRIDES)]
    keep_case: Vec<String>,
    /// Keep last rows that look like totals or footnotes
    #[arg(long, help_heading = OVERRIDES)]
    keep_foot: bool,
    /// Count a cell that is merged downwards only for its first row
    #[arg(long, help_heading = OVERRIDES)]
    unmerge: bool,
    /// The column whose cell names a row
    #[arg(long, value_name = "COLUMN", help_heading = OVERRIDES)]
    label: Option<String>,
    /// Leave a column out; repeat for several
    #[arg(long, value_name = "COLUMN", help_heading = OVERRIDES)]
    drop: Vec<String>,
    /// Add a calculated column, such as "Profit=Income - Cost"; repeat for several
    #[arg(long, value_name = "NAME=FORMULA", value_parser = derivation, help_heading = OVERRIDES)]
    derive: Vec<(String, String)>,
}

/// Parses `NAME=FORMULA`. The formula may hold `=` itself.
fn derivation(text: &str) -> Result<(String, String), String> {
    let (name, formula) = text
        .split_once('=')
        .ok_or("write the new column's name, \"=\", and its formula")?;
    Ok((tidy_name(name)?, formula.to_owned()))
}

/// Returns the table with a calculated column. An error says where in the formula it is.
fn derive(table: Table, (name, text): &(String, String)) -> Result<Table> {
    let is_taken = |column: &Column| column.name.to_lowercase() == name.to_lowercase();
    ensure!(
        !table.all_columns().any(|(_, column)| is_taken(column)),
        "--derive {name}: the table has a column of that name already"
    );
    ensure!(
        table.has_room_for_a_column(),
        "--derive {name}: the table is at its limit of columns or cells"
    );
    let column = formula::calculate(&table, name, text).map_err(|error| {
        let before = text.get(..error.span.start).unwrap_or_default();
        let place = match text.get(error.span.clone()).unwrap_or_default() {
            "" => String::new(),
            part => format!(" (`{part}`)"),
        };
        let position = before.chars().count() + 1;
        anyhow!("--derive {name}: at character {position}{place} of `{text}`: {error}")
    })?;
    Ok(table.with_column(column)?)
}

fn separator(text: &str) -> Result<char, String> {
    match text {
        "tab" | "\\t" => Ok('\t'),
        _ => text
            .parse()
            .map_err(|_| "give one character, or \"tab\"".to_owned()),
    }
}

/// `COLUMN=choice`. A column's name may hold `=` itself.
fn assignment<T: DeserializeOwned>(text: &str) -> Result<(String, T), String> {
    let (column, choice) = text
        .rsplit_once('=')
        .ok_or("write the column's name, \"=\", and the choice")?;
    let choice = T::deserialize(choice.replace('-', "_").into_deserializer());
    Ok((
        column.to_owned(),
        choice.map_err(|error: value::Error| error.to_string().replace('_', "-"))?,
    ))
}

impl TableArguments {
    fn options(&self) -> ReadOptions {
        ReadOptions {
            sheet: self.sheet.clone(),
            header_row: self.header_row,
            encoding: self.encoding.clone(),
            separator: self.separator,
            missing: self.missing.clone(),
            kinds: self.kind.iter().cloned().collect(),
            date_orders: self.date_order.iter().cloned().collect(),
            decimal_marks: self.decimal.iter().cloned().collect(),
            keep_case: self.keep_case.iter().cloned().collect(),
            keep_foot: self.keep_foot,
            unmerge: self.unmerge,
            label: self.label.clone(),
            drop: self.drop.iter().cloned().collect(),
        }
    }

    pub fn reading(&self) -> Result<Reading> {
        let mut reading = read(&self.table, |bytes| {
            sightline_ingest::read_table(bytes, &self.options())
        })?;
        reading.table = self.derived(reading.table)?;
        Ok(reading)
    }

    fn derived(&self, table: Table) -> Result<Table> {
        self.derive.iter().try_fold(table, derive)
    }

    /// Reads the file, which is an exported workspace or else a table. It may be a pipe.
    fn source(&self) -> Result<Source> {
        let attempt = || {
            let (mut file, mut start) = (File::open(&self.table)?, Vec::new());
            (&mut file).take(START_BYTES).read_to_end(&mut start)?;
            if portable::is_archive(&start) {
                let portable = Portable::read(BufReader::new(start.chain(file)))?;
                return Ok(Source::Exported(portable.into()));
            }
            read_rest(file, start).map(Source::Table)
        };
        attempt().with_context(|| self.table.display().to_string())
    }

    /// Returns what a report on the table is called, and whether its rows are known to be simulated.
    pub fn title(&self) -> Result<(String, bool)> {
        let filename = self.table.file_name().unwrap_or_default().to_string_lossy();
        Ok(match self.source()? {
            Source::Exported(portable) => (
                portable.summary().name.clone(),
                portable.summary().simulated,
            ),
            Source::Table(_) => (filename.into_owned(), false),
        })
    }

    pub fn table(&self) -> Result<Arc<Table>> {
        self.table_and_settings().map(|(table, _)| table)
    }

    /// An exported workspace stands for its table, and brings its settings along. What the reader
    /// guessed about any other file goes to standard error.
    pub fn table_and_settings(&self) -> Result<(Arc<Table>, Settings)> {
        let bytes = match self.source()? {
            Source::Exported(portable) => {
                let table = self.derived(Table::clone(&portable.table))?;
                return Ok((Arc::new(table), portable.settings().clone()));
            }
            Source::Table(bytes) => bytes,
        };
        let reading = sightline_ingest::read_table(&bytes, &self.options());
        let reading = reading.with_context(|| self.table.display().to_string())?;
        reading
            .notes
            .iter()
            .for_each(|note| eprintln!("note: {}", printable(note)));
        Ok((Arc::new(self.derived(reading.table)?), Settings::default()))
    }
}

enum Source {
    Exported(Box<Portable>),
    Table(Vec<u8>),
}

/// Parses a file, and names it in any error.
pub fn read<T, E: Into<anyhow::Error>>(
    path: &Path,
    parse: impl FnOnce(&[u8]) -> Result<T, E>,
) -> Result<T> {
    let attempt = || parse(&read_rest(File::open(path)?, Vec::new())?).map_err(Into::into);
    attempt().with_context(|| path.display().to_string())
}

/// Adds the rest of a file to the bytes that have been read from it.
fn read_rest(file: File, mut bytes: Vec<u8>) -> Result<Vec<u8>> {
    let too_large = || {
        format!(
            "the file is larger than the limit of {} MB",
            MAX_FILE_BYTES >> 20
        )
    };
    let announced = file.metadata()?.len();
    ensure!(announced <= MAX_FILE_BYTES as u64, too_large());
    // A pipe announces no length.
    bytes.reserve(announced as usize);
    file.take(MAX_FILE_BYTES as u64 + 1)
        .read_to_end(&mut bytes)?;
    ensure!(bytes.len() <= MAX_FILE_BYTES, too_large());
    Ok(bytes)
}

/// A file's events without repeats, by members numbered as they first appear.
pub struct Log {
    names: Vec<String>,
    pub actions: Vec<(MemberId, Action)>,
}

impl Log {
    pub fn read(path: &Path, table: &Table) -> Result<Self> {
        let events = read(path, |bytes| sightline_ingest::read_events(bytes, table))?;
        let mut log = Self {
            names: Vec::new(),
            actions: Vec::with_capacity(events.len()),
        };
        let (mut members, mut ids, mut views) = (HashMap::new(), HashSet::new(), HashMap::new());
        for LoggedEvent { member, event } in events {
            let member = *members.entry(member).or_insert_with_key(|name| {
                log.names.push(name.clone());
                MemberId(log.names.len() as u64 - 1)
            });
            if event.id.is_some_and(|id| !ids.insert((member, id))) {
                continue;
            }
            // To the predictors, an undo is a change to the charts that its node had.
            let view = match &event.action {
                Action::View { view } => Some(Arc::new(view.clone())),
                Action::Move { to, .. } => views.get(to).cloned(),
                _ => event.parent.and_then(|parent| views.get(&parent).cloned()),
            };
            views.extend(event.node.zip(view.clone()));
            log.actions.push(match (event.action, view) {
                (Action::Select { .. }, _) if event.shown => continue,
                (Action::Move { .. }, Some(view)) => (
                    member,
                    Action::View {
                        view: (*view).clone(),
                    },
                ),
                (action, _) => (member, action),
            });
        }
        Ok(log)
    }

    pub fn name(&self, member: MemberId) -> &str {
        &self.names[member.0 as usize]
    }

    pub fn members(&self) -> impl Iterator<Item = (MemberId, &str)> {
        (0..)
            .map(MemberId)
            .zip(self.names.iter().map(String::as_str))
    }
}
