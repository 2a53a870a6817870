//! Tables in JSON: records or rows, in an array, one to a line, or inside a wrapping object.

use std::borrow::Cow;
use std::fmt;

use foldhash::HashMap;
use serde::de::{self, Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;
use sightline_shared::table::MAX_COLUMNS;

use super::{Format, Markup, Source};
use crate::error::{ReadError, quoted, some_of};
use crate::grid::Grid;
use crate::json;
use crate::lines::Lines;
use crate::notes::{LineList, Notes};

/// Objects nested deeper than this stay as JSON text.
const MAX_DEPTH: usize = 4;

pub fn read(text: &str, notes: &mut Notes) -> Result<Source, ReadError> {
    let mut records = Records::default();
    let (list, lines_above) = match wrapped_list(text, 0)? {
        Some((key, list)) => {
            notes.add(format!(
                "The rows were taken from the list {}.",
                quoted(&key)
            ));
            let offset = list.as_ptr().addr() - text.as_ptr().addr();
            (list, Lines::new(text).at(offset) - 1)
        }
        None => (text, 0),
    };
    // A list of plain values is one row of JSON Lines, and any other list holds the rows.
    let opening = list.trim_start().strip_prefix('[').map(str::trim_start);
    let unwrap = opening.is_some_and(|inside| inside.starts_with(['{', '[', ']']));
    json::each_value(list, unwrap, |line, value: &RawValue| {
        records.add(line + lines_above, value.get())
    })?;

    let Records {
        mut grid,
        names,
        lists,
        repeats,
        of_objects,
        ..
    } = records;
    grid.finish(names.len())?;
    for (name, _) in names.iter().zip(lists).filter(|(_, has_lists)| *has_lists) {
        notes.briefly(
            name,
            "lists and deeply nested values were not split into columns",
        );
    }
    if let Some(lines) = repeats.named("line") {
        notes.add(format!(
            "On {lines}, a record has the same key twice; the first value was kept."
        ));
    }
    Ok(Source {
        grid,
        markup: Markup::default(),
        names: (of_objects == Some(true)).then_some(names),
        format: Format {
            name: if unwrap { "JSON" } else { "JSON Lines" },
            ..Format::default()
        },
    })
}

/// If the text is one object around a list of rows, returns the list's key and its JSON.
fn wrapped_list(text: &str, depth: usize) -> Result<Option<(String, &str)>, ReadError> {
    let Ok(Fields(fields)) = serde_json::from_str(text) else {
        return Ok(None);
    };
    let opens = |value: &RawValue, bracket| value.get().starts_with(bracket);
    let mut lists = Vec::new();
    for (Key(key), value) in &fields {
        let inside = value.get().strip_prefix('[').map(str::trim_start);
        if inside.is_some_and(|inside| {
            inside.starts_with('{') || (fields.len() == 1 && inside.starts_with(['[', ']']))
        }) {
            lists.push((key.to_string(), value.get()));
        } else if depth < MAX_DEPTH && opens(value, '{') {
            lists.extend(wrapped_list(value.get(), depth + 1)?);
        }
    }
    let nested = fields.len() > 1
        && fields
            .iter()
            .all(|(_, value)| opens(value, '[') || opens(value, '{'));
    if lists.is_empty() && nested && depth == 0 {
        let keys: Vec<&str> = fields.iter().map(|(Key(key), _)| &**key).collect();
        return Err(ReadError::new(format!(
            "the JSON is one object with the keys {}; save it as a list with one record for each \
             row",
            some_of(&keys, 3)
        )));
    }
    Ok(lists.into_iter().max_by_key(|(_, list)| list.len()))
}

#[derive(Default)]
struct Records {
    grid: Grid,
    names: Vec<String>,
    places: HashMap<String, usize>,
    /// For each column, whether it holds lists. `last_rows` has the last row that named each
    /// column.
    lists: Vec<bool>,
    last_rows: Vec<Option<usize>>,
    repeats: LineList,
    of_objects: Option<bool>,
}

impl Records {
    fn add(&mut self, line: usize, value: &str) -> Result<(), ReadError> {
        let is_object = value.starts_with('{');
        if !value.starts_with(['{', '[']) || *self.of_objects.get_or_insert(is_object) != is_object
        {
            let cause = format!(
                "{} is not a record like the others; each row is one {{…}}",
                quoted(value)
            );
            return Err(ReadError::on_line(line, cause));
        }
        if is_object {
            self.grid.keep_empty_row();
            self.add_object(line, value, "", 0)?;
            return self.grid.end_row(line, None);
        }
        let mut fields = 0;
        json::each_value(value, true, |_, cell: &RawValue| {
            fields += 1;
            self.grid.set(fields - 1, &text_of(line, cell.get())?)
        })?;
        self.grid.end_row(line, Some(fields))
    }

    fn add_object(
        &mut self,
        line: usize,
        object: &str,
        path: &str,
        depth: usize,
    ) -> Result<(), ReadError> {
        let Fields(fields) = serde_json::from_str(object).map_err(|error| {
            if error.is_data() {
                ReadError::beyond(MAX_COLUMNS, "columns")
            } else {
                broken_text(line, object)
            }
        })?;
        for (Key(key), value) in fields {
            let name = if depth == 0 {
                key
            } else {
                format!("{path}.{key}").into()
            };
            let value = value.get();
            if value.starts_with('{') && depth < MAX_DEPTH {
                self.add_object(line, value, &name, depth + 1)?;
                continue;
            }
            let column = self.place(&name)?;
            if self.last_rows[column].replace(self.grid.rows()) == Some(self.grid.rows()) {
                self.repeats.add(line);
            }
            self.lists[column] |= value.starts_with(['[', '{']);
            self.grid.set(column, &text_of(line, value)?)?;
        }
        Ok(())
    }

    fn place(&mut self, name: &str) -> Result<usize, ReadError> {
        if let Some(&place) = self.places.get(name) {
            return Ok(place);
        }
        if self.names.len() == MAX_COLUMNS {
            return Err(ReadError::beyond(MAX_COLUMNS, "columns"));
        }
        self.places.insert(name.to_owned(), self.names.len());
        self.names.push(name.to_owned());
        self.lists.push(false);
        self.last_rows.push(None);
        Ok(self.names.len() - 1)
    }
}

/// Returns a JSON value as a cell's text. Numbers keep their digits as written, so that long
/// identifiers lose none.
fn text_of(line: usize, value: &str) -> Result<Cow<'_, str>, ReadError> {
    match value.as_bytes() {
        b"null" | b"[]" => Ok("".into()),
        [b'"', ..] => serde_json::from_str(value)
            .map(|Key(text)| text)
            .map_err(|_| broken_text(line, value)),
        _ => Ok(value.into()),
    }
}

fn broken_text(line: usize, value: &str) -> ReadError {
    ReadError::on_line(
        line,
        format!(
            "{} holds a \\u escape that is no character; correct it",
            quoted(value)
        ),
    )
}

/// A string that is borrowed unless it has escapes.
#[derive(serde::Deserialize)]
struct Key<'a>(#[serde(borrow)] Cow<'a, str>);

/// An object's entries in the file's order.
struct Fields<'a>(Vec<(Key<'a>, &'a RawValue)>);

impl<'de> Deserialize<'de> for Fields<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Fields(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Fields<'de> {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a record")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(entry) = map.next_entry()? {
            if self.0.len() == MAX_COLUMNS {
                return Err(de::Error::custom("too many keys"));
            }
            self.0.push(entry);
        }
        Ok(self)
    }
}
