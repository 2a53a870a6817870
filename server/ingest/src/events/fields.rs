//! One event from its named values, with a plain reason for each way in which that can fail.

use serde::de::DeserializeOwned;
use serde_json::{Map, Value};
use sightline_shared::dwell::Dwell;
use sightline_shared::event::{Action, Event, Viewport, tidy_name};
use sightline_shared::ids::RowId;
use sightline_shared::predicate::Predicate;
use sightline_shared::provenance::Mark;
use sightline_shared::reading::{DateOrder, DecimalMark};
use sightline_shared::reading_time::{Place, Read};
use sightline_shared::table::Table;
use unicode_normalization::UnicodeNormalization;

use super::{LoggedEvent, wording};
use crate::cell::date::{self, Day};
use crate::cell::number::{self, Marks};
use crate::error::quoted;

const KINDS: &str =
    "view, hover, click, hover_group, select, dwell, read, viewport, completion, move and mark";
const PREDICATES: [&str; 10] = [
    "rows", "packed", "range", "within", "one_of", "missing", "contains", "all", "any", "not",
];
/// The end of the year 9999.
const LATEST_MS: f64 = 253_402_300_800_000.0;

pub struct Fields(pub Map<String, Value>);

/// Formats a JSON value for an error message.
pub fn shown(value: &Value) -> String {
    match value {
        Value::String(text) => quoted(text),
        other => {
            let text = quoted(&other.to_string());
            text[1..text.len() - 1].to_owned()
        }
    }
}

impl Fields {
    pub fn of(value: Value) -> Result<Self, String> {
        match value {
            Value::Object(fields) => Ok(Self(fields)),
            other => Err(format!(
                "{} is not a record; write one {{…}} on each line",
                shown(&other)
            )),
        }
    }

    pub fn event(mut self, table: &Table) -> Result<LoggedEvent, String> {
        let member = self.text("member")?;
        let member = if member.is_ascii() {
            member
        } else {
            member.nfc().collect()
        };
        let member = tidy_name(&member)
            .map_err(|why| format!("the member {} will not do: {why}", quoted(&member)))?;
        let id = self
            .0
            .get("id")
            .is_some_and(|id| !id.is_null() && id != "")
            .then(|| self.text("id"))
            .transpose()?;
        let event = Event {
            id,
            node: self.optional("node")?,
            parent: self.optional("parent")?,
            hidden_columns: self.optional("veil")?,
            shown: self.optional("shown")?.unwrap_or_default(),
            at: time(&self.take("at")?)?,
            action: self.action()?,
        };
        event.check(table).map_err(|fault| fault.to_string())?;
        Ok(LoggedEvent { member, event })
    }

    fn action(&mut self) -> Result<Action, String> {
        let kind = self.text("kind")?;
        Ok(
            match kind.trim().to_lowercase().replace([' ', '-'], "_").as_str() {
                "click" => Action::Click {
                    row: row(&self.take("row")?)?,
                },
                "hover" => Action::Hover {
                    row: row(&self.take("row")?)?,
                    ms: self.duration()?,
                },
                "hover_group" => Action::HoverGroup {
                    rows: self.predicate()?,
                    ms: self.duration()?,
                },
                "select" => Action::Select {
                    rows: self.predicate()?,
                },
                "view" => Action::View {
                    view: self.parse_field("view")?,
                },
                "dwell" => Action::Dwell(self.dwell()?),
                "read" => Action::Read(Read {
                    round: self.optional("round")?.unwrap_or(1),
                    row: row(&self.take("row")?)?,
                    ms: self.duration()?,
                    place: Place {
                        section: self.optional("section")?,
                        document: self.optional("document")?,
                        page: self.optional("page")?,
                    },
                }),
                "viewport" => Action::Viewport(Viewport {
                    zoom: self.optional("zoom")?.unwrap_or_default(),
                    sort: self.optional("sort")?,
                }),
                "completion" => Action::Completion {
                    pattern: self.parse_field("pattern")?,
                    accepted: self.parse_field("accepted")?,
                },
                "move" => Action::Move {
                    how: self.parse_field("how")?,
                    to: self.parse_field("to")?,
                },
                "mark" => Action::Mark {
                    on: self.parse_field("on")?,
                    mark: Mark {
                        bookmark: self.optional("bookmark")?.unwrap_or(false),
                        note: self.optional("note")?.unwrap_or_default(),
                    },
                },
                _ => {
                    return Err(format!(
                        "{} is not a kind of event; the kinds are {KINDS}",
                        quoted(&kind)
                    ));
                }
            },
        )
    }

    fn dwell(&mut self) -> Result<Dwell, String> {
        let marks: Option<_> = self.optional("marks")?;
        Ok(Dwell {
            source: self.text("source")?,
            x: self.optional("x")?,
            y: self.optional("y")?,
            measure: self.optional("measure")?,
            picture: self.optional("picture")?,
            radius: self.optional("radius")?,
            samples: if marks.is_some() {
                self.optional("samples")?.unwrap_or_default()
            } else {
                self.parse_field("samples")?
            },
            marks: marks.unwrap_or_default(),
        })
    }

    fn optional<T: DeserializeOwned>(&mut self, key: &str) -> Result<Option<T>, String> {
        self.0
            .remove(key)
            .map_or(Ok(None), |value| parse_field(key, value))
    }

    pub fn predicate(&mut self) -> Result<Predicate, String> {
        let mut given = PREDICATES
            .into_iter()
            .filter(|&key| self.0.get(key).is_some_and(|value| !value.is_null()));
        let key = given.next().unwrap_or("rows");
        if let Some(other) = given.next() {
            return Err(format!(
                "both \"{key}\" and \"{other}\" name rows; keep one, or join them with \"all\""
            ));
        }
        match self.take(key)? {
            Value::Array(rows) if key == "rows" => rows
                .iter()
                .map(row)
                .collect::<Result<_, _>>()
                .map(Predicate::Rows),
            other if key == "rows" => Err(format!(
                "\"rows\" is {}, but must be a list such as [0, 2]",
                shown(&other)
            )),
            other => parse_field(
                key,
                Value::Object(Map::from_iter([(key.to_owned(), other)])),
            ),
        }
    }

    fn take(&mut self, key: &str) -> Result<Value, String> {
        let value = self
            .0
            .get_mut(key)
            .map(Value::take)
            .filter(|value| !value.is_null());
        value.ok_or_else(|| format!("\"{key}\" is missing; {}", wording::form(key)))
    }

    fn text(&mut self, key: &str) -> Result<String, String> {
        match self.take(key)? {
            Value::String(text) => Ok(text),
            Value::Number(number) => Ok(number.to_string()),
            other => Err(format!(
                "\"{key}\" is {}; {}",
                shown(&other),
                wording::form(key)
            )),
        }
    }

    fn duration(&mut self) -> Result<f64, String> {
        let value = self.take("ms")?;
        figure(&value)
            .ok_or_else(|| format!("\"ms\" is {}; {}", shown(&value), wording::form("ms")))
    }

    fn parse_field<T: DeserializeOwned>(&mut self, key: &str) -> Result<T, String> {
        parse_field(key, self.take(key)?)
    }
}

fn parse_field<T: DeserializeOwned>(key: &str, value: Value) -> Result<T, String> {
    serde_json::from_value(value).map_err(|fault| wording::explain_serde_error(key, &fault))
}

/// Reads a number, which may be in quotes. `1,250` is refused, since nothing here could say whether
/// its comma marks decimals or thousands.
fn figure(value: &Value) -> Option<f64> {
    let Value::String(text) = value else {
        return value.as_f64();
    };
    let number = number::parse(text.trim())?;
    let is_clear = matches!(number.unit, None | Some("ms"))
        && number.marks != Marks::Ambiguous(DecimalMark::Comma);
    is_clear.then(|| number.value(DecimalMark::Point))
}

fn row(value: &Value) -> Result<RowId, String> {
    let whole =
        figure(value).filter(|row| row.fract() == 0.0 && (0.0..=f64::from(u32::MAX)).contains(row));
    let is_grouped = value
        .as_str()
        .is_some_and(|text| text.trim().ends_with(".000"));
    let row = whole.filter(|_| !is_grouped).map(|row| RowId(row as u32));
    row.ok_or_else(|| format!("{} is not a row; {}", shown(value), wording::form("row")))
}

fn time(value: &Value) -> Result<i64, String> {
    let written = || {
        let moment = date::parse(value.as_str()?.trim())?;
        let ms = |order| moment.value(order) - moment.offset_ms.unwrap_or(0.0);
        let is_clear = !matches!(moment.day, Day::Ambiguous { .. })
            || ms(DateOrder::DayFirst) == ms(DateOrder::MonthFirst);
        is_clear.then(|| ms(DateOrder::DayFirst))
    };
    let ms = figure(value)
        .or_else(written)
        .filter(|ms| ms.abs() < LATEST_MS);
    ms.map(|ms| ms.round() as i64).ok_or_else(|| {
        format!(
            "{} is not a clear time; {}",
            shown(value),
            wording::form("at")
        )
    })
}
