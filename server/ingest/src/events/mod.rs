//! Files about a table: logs of events, targets and selections, as `docs/events.md` describes them.

mod fields;
mod log;
mod wording;

use serde_json::Value;
use sightline_shared::event::Event;
use sightline_shared::row_set::RowSet;
use sightline_shared::settings::{Target, Targets, check_targets};
use sightline_shared::table::Table;

use crate::error::{ReadError, quoted};
use crate::{decoding, json};
use fields::{Fields, shown};

/// The limit on memory for all the selections of a file. Each takes a bit for every row of the
/// table, however short its line is.
const MAX_SELECTION_BYTES: usize = 1 << 30;

#[derive(Clone, Debug, PartialEq)]
pub struct LoggedEvent {
    /// The member's name, without stray spaces.
    pub member: String,
    pub event: Event,
}

/// Reads JSON Lines, a JSON array or a CSV log. One faulty event refuses the whole file.
pub fn read_events(bytes: &[u8], table: &Table) -> Result<Vec<LoggedEvent>, ReadError> {
    let text = decoded(bytes)?;
    let mut events = Vec::new();
    let mut add = |line, fields: Fields| {
        events.push(
            fields
                .event(table)
                .map_err(|cause| ReadError::on_line(line, cause))?,
        );
        Ok(())
    };
    if text.trim_start().starts_with('{') || json::opens_below_comments(&text) {
        json::each_value(&json::relax(&text), true, |line, value| {
            add(
                line,
                Fields::of(value).map_err(|cause| ReadError::on_line(line, cause))?,
            )
        })?;
    } else {
        log::each_row(&text, add)?;
    }
    Ok(events)
}

/// Reads a JSON object that gives columns their targets.
pub fn read_targets(bytes: &[u8], table: &Table) -> Result<Targets, ReadError> {
    let mut targets = Targets::new();
    let mut is_empty = true;
    json::each_value(&json::relax(&decoded(bytes)?), false, |line, value| {
        let Value::Object(columns) = value else {
            let cause = format!(
                "{} is not a list of targets, such as {{\"Region\": \"equal\"}}",
                shown(&value)
            );
            return Err(ReadError::on_line(line, cause));
        };
        is_empty = false;
        for (column, value) in columns {
            let written = shown(&value);
            let target = Target::try_from(value).map_err(|forms| {
                ReadError::new(format!(
                    "{written} is no target for {}; {forms}",
                    quoted(&column)
                ))
            })?;
            targets.insert(column, target);
        }
        Ok(())
    })?;
    if is_empty {
        return Err(ReadError::new("the file is empty; write {} for no targets"));
    }
    check_targets(&targets, table).map_err(|fault| ReadError::new(fault.to_string()))?;
    Ok(targets)
}

/// Reads one predicate from each line, such as `{"rows": [1, 3]}`.
pub fn read_selections(bytes: &[u8], table: &Table) -> Result<Vec<RowSet>, ReadError> {
    let most = MAX_SELECTION_BYTES / table.rows().div_ceil(8).max(size_of::<RowSet>());
    let mut selections = Vec::new();
    json::each_value(&json::relax(&decoded(bytes)?), true, |line, value| {
        if selections.len() == most {
            return Err(ReadError::beyond(
                most,
                "selections on a table of this size",
            ));
        }
        let rows = Fields::of(value)
            .and_then(|mut fields| fields.predicate())
            .and_then(|predicate| {
                let rows = predicate.check(table).and_then(|()| predicate.rows(table));
                rows.map_err(|fault| fault.to_string())
            });
        selections.push(rows.map_err(|cause| ReadError::on_line(line, cause))?);
        Ok(())
    })?;
    Ok(selections)
}

/// Decodes a file, and refuses any invalid bytes. These files have no notes to warn in, and a
/// damaged name would become a separate member.
fn decoded(bytes: &[u8]) -> Result<std::borrow::Cow<'_, str>, ReadError> {
    let decoded = decoding::decode(bytes, None)?;
    match decoded.damaged_line {
        Some(line) => Err(ReadError::on_line(
            line,
            format!(
                "some letters are not valid {}; save the file again as UTF-8",
                decoded.encoding
            ),
        )),
        None => Ok(decoded.text),
    }
}
