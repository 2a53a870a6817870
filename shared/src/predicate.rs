//! A description of some rows. A brush or a bar is recorded as one, so events stay small.

use std::collections::HashSet;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Serialize};

use crate::ids::RowId;
use crate::row_set::RowSet;
use crate::table::{Column, Kind, Mismatch, Table, Values, extent};
use crate::{figures, search};

/// Each part costs a pass over a column, so their number bounds the work one event can ask for.
pub const MAX_PARTS: usize = 128;
pub const MAX_CORNERS: usize = 100;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Predicate {
    Rows(Vec<RowId>),
    /// Base64 of one bit for each row, the lowest bit of each byte first.
    Packed(String),
    /// `min` and `max` are inclusive, `below` is exclusive. A missing cell is in no range.
    Range {
        column: String,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        min: Option<f64>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        max: Option<f64>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        below: Option<f64>,
    },
    /// The rows in one of these categories, or that chose at least one of these options.
    OneOf {
        column: String,
        values: Vec<String>,
    },
    /// The rows whose date is in one of these months of any year. January is 1.
    Months {
        column: String,
        months: Vec<u8>,
    },
    /// The rows inside a polygon of `(x, y)` corners, in data units: a lasso.
    Within {
        x: String,
        y: String,
        corners: Vec<(f64, f64)>,
    },
    /// The rows with no value in this column.
    Missing(String),
    /// The rows with this text, number or date in some column, as [`crate::search`] finds it.
    Contains(String),
    All(Vec<Predicate>),
    Any(Vec<Predicate>),
    Not(Box<Predicate>),
}

impl Default for Predicate {
    /// The default predicate matches no rows.
    fn default() -> Self {
        Self::Rows(Vec::new())
    }
}

impl Predicate {
    /// Returns a predicate for exactly these rows, as a list or as packed bits, whichever is
    /// shorter.
    pub fn listing(rows: &RowSet) -> Self {
        const ROWS_PER_LISTED_ROW: usize = 40;
        const ALWAYS_LISTED: usize = 200;
        if rows.count() <= ALWAYS_LISTED.max(rows.table_rows() / ROWS_PER_LISTED_ROW) {
            return Self::Rows(rows.iter().collect());
        }
        let mut bytes = vec![0u8; rows.table_rows().div_ceil(8)];
        rows.iter()
            .for_each(|row| bytes[row.index() / 8] |= 1 << (row.index() % 8));
        Self::Packed(BASE64_STANDARD.encode(bytes))
    }

    pub fn between(column: &Column, min: f64, max: f64) -> Self {
        Self::Range {
            column: column.name.clone(),
            min: Some(min),
            max: Some(max),
            below: None,
        }
    }

    /// How many predicates this is made of, itself included. A polygon adds one for every four
    /// corners.
    pub fn parts(&self) -> usize {
        1 + match self {
            Self::All(parts) | Self::Any(parts) => parts.iter().map(Self::parts).sum(),
            Self::Not(inner) => inner.parts(),
            Self::Within { corners, .. } => corners.len() / 4,
            _ => 0,
        }
    }

    /// The columns that the predicate names, with repeats.
    pub fn columns(&self) -> Vec<&str> {
        match self {
            Self::Range { column, .. }
            | Self::OneOf { column, .. }
            | Self::Months { column, .. }
            | Self::Missing(column) => {
                vec![column]
            }
            Self::All(parts) | Self::Any(parts) => parts.iter().flat_map(Self::columns).collect(),
            Self::Within { x, y, .. } => vec![x, y],
            Self::Not(inner) => inner.columns(),
            Self::Rows(_) | Self::Packed(_) | Self::Contains(_) => Vec::new(),
        }
    }

    /// Whether the predicate names rows by position, and so means something else in another table.
    pub fn lists_rows(&self) -> bool {
        match self {
            Self::Rows(_) | Self::Packed(_) => true,
            Self::All(parts) | Self::Any(parts) => parts.iter().any(Self::lists_rows),
            Self::Not(inner) => inner.lists_rows(),
            _ => false,
        }
    }

    /// Whether [`Self::rows`] would succeed, without a pass over the table.
    pub fn check(&self, table: &Table) -> Result<(), Mismatch> {
        if self.parts() > MAX_PARTS {
            return Err(Mismatch::Invalid(format!(
                "a predicate has at most {MAX_PARTS} parts"
            )));
        }
        match self {
            Self::Rows(rows) => rows.iter().try_for_each(|&row| table.check_row(row)),
            Self::Packed(text) => unpack(text, table).map(drop),
            Self::Range {
                column,
                min,
                max,
                below,
            } => {
                if [min, max, below]
                    .into_iter()
                    .flatten()
                    .any(|bound| !bound.is_finite())
                {
                    return Err(Mismatch::Invalid("a range has finite bounds".to_owned()));
                }
                numbers(table, column).map(drop)
            }
            Self::OneOf { column, values } => chosen(table.named(column)?, values).map(drop),
            Self::Within { x, y, corners } => {
                if !(3..=MAX_CORNERS).contains(&corners.len()) {
                    return Err(Mismatch::Invalid(format!(
                        "a polygon has 3 to {MAX_CORNERS} corners"
                    )));
                }
                numbers(table, x).and(numbers(table, y)).map(drop)
            }
            Self::Months { column, months } => dates(table, column, months).map(drop),
            Self::Missing(column) => table.find(column).map(drop),
            Self::Contains(_) => Ok(()),
            Self::All(parts) | Self::Any(parts) => {
                parts.iter().try_for_each(|part| part.check(table))
            }
            Self::Not(inner) => inner.check(table),
        }
    }

    pub fn rows(&self, table: &Table) -> Result<RowSet, Mismatch> {
        let size = table.rows();
        Ok(match self {
            Self::Rows(rows) => {
                self.check(table)?;
                RowSet::of(size, rows.iter().copied())
            }
            Self::Packed(text) => {
                let bytes = unpack(text, table)?;
                let set = |&at: &usize| bytes[at / 8] >> (at % 8) & 1 == 1;
                RowSet::of(size, (0..size).filter(set).map(RowId::at))
            }
            Self::Range {
                column,
                min,
                max,
                below,
            } => {
                let min = min.unwrap_or(f64::NEG_INFINITY);
                let max = max
                    .unwrap_or(f64::INFINITY)
                    .min(below.unwrap_or(f64::INFINITY).next_down());
                RowSet::matching(numbers(table, column)?, |&value| {
                    (value >= min) & (value <= max)
                })
            }
            Self::OneOf { column, values } => {
                let column = table.named(column)?;
                labelled(column, &chosen(column, values)?)
            }
            Self::Months { column, months } => {
                RowSet::matching(dates(table, column, months)?, |&ms| {
                    !ms.is_nan() && months.contains(&(figures::moment(ms).month() as u8))
                })
            }
            Self::Missing(column) => match table.named(column)? {
                column if let Some(values) = column.numbers() => {
                    RowSet::matching(values, |value| value.is_nan())
                }
                column => RowSet::of(
                    size,
                    (0..size)
                        .map(RowId::at)
                        .filter(|&row| column.is_missing(row)),
                ),
            },
            Self::Within { x, y, corners } => {
                self.check(table)?;
                let (polygon, xs, ys) = (
                    Polygon::new(corners),
                    numbers(table, x)?,
                    numbers(table, y)?,
                );
                let inside = |&at: &usize| polygon.contains((xs[at], ys[at]));
                RowSet::of(size, (0..size).filter(inside).map(RowId::at))
            }
            Self::Contains(text) => search::rows(table, text),
            Self::All(parts) => {
                let mut rows = RowSet::all(size);
                for part in parts {
                    rows.intersect(&part.rows(table)?);
                }
                rows
            }
            Self::Any(parts) => {
                let mut rows = RowSet::none(size);
                for part in parts {
                    rows.unite(&part.rows(table)?);
                }
                rows
            }
            Self::Not(inner) => inner.rows(table)?.complement(),
        })
    }
}

/// A closed shape that tests points by the even-odd rule.
pub struct Polygon<'a> {
    corners: &'a [(f64, f64)],
    across: (f64, f64),
    upwards: (f64, f64),
}

impl<'a> Polygon<'a> {
    pub fn new(corners: &'a [(f64, f64)]) -> Self {
        let across = extent(corners.iter().map(|corner| corner.0)).unwrap_or((1.0, 0.0));
        let upwards = extent(corners.iter().map(|corner| corner.1)).unwrap_or((1.0, 0.0));
        Self {
            corners,
            across,
            upwards,
        }
    }

    pub fn contains(&self, (x, y): (f64, f64)) -> bool {
        if !(x >= self.across.0 && x <= self.across.1 && y >= self.upwards.0 && y <= self.upwards.1)
        {
            return false;
        }
        let sides = self.corners.iter().zip(self.corners.iter().cycle().skip(1));
        let crossed = sides.filter(|(a, b)| {
            (a.1 > y) != (b.1 > y) && x < a.0 + (y - a.1) / (b.1 - a.1) * (b.0 - a.0)
        });
        crossed.count() % 2 == 1
    }
}

fn unpack(text: &str, table: &Table) -> Result<Vec<u8>, Mismatch> {
    let bytes = BASE64_STANDARD.decode(text).ok();
    bytes
        .filter(|bytes| bytes.len() == table.rows().div_ceil(8))
        .ok_or_else(|| {
            Mismatch::Invalid(
                "\"packed\" is base64 of one bit for each row of the table".to_owned(),
            )
        })
}

fn numbers<'a>(table: &'a Table, name: &str) -> Result<&'a [f64], Mismatch> {
    let column = table.named(name)?;
    column.numbers().ok_or_else(|| Mismatch::Kind {
        column: name.to_owned(),
        kind: column.kind(),
        need: "a range needs numbers or dates",
    })
}

fn dates<'a>(table: &'a Table, name: &str, months: &[u8]) -> Result<&'a [f64], Mismatch> {
    if months.len() > 12 || !months.iter().all(|month| (1..=12).contains(month)) {
        return Err(Mismatch::Invalid(
            "\"months\" are at most twelve numbers from 1 to 12".to_owned(),
        ));
    }
    let column = table.named(name)?;
    column
        .numbers()
        .filter(|_| column.kind() == Kind::Date)
        .ok_or_else(|| Mismatch::Kind {
            column: name.to_owned(),
            kind: column.kind(),
            need: "\"months\" needs dates",
        })
}

/// Tells for each of a column's categories or options whether it is among `values`.
fn chosen(column: &Column, values: &[String]) -> Result<Vec<bool>, Mismatch> {
    let name = || column.name.clone();
    if !matches!(column.kind(), Kind::Category | Kind::Choices) {
        return Err(Mismatch::Kind {
            column: name(),
            kind: column.kind(),
            need: "\"one_of\" needs categories",
        });
    }
    let mut unmatched: HashSet<&String> = values.iter().collect();
    let wanted = column
        .labels()
        .iter()
        .map(|label| unmatched.remove(label))
        .collect();
    match values.iter().find(|value| unmatched.contains(value)) {
        Some(label) => Err(Mismatch::Category {
            column: name(),
            label: label.clone(),
        }),
        None => Ok(wanted),
    }
}

/// Returns the rows that have one of the wanted categories or options.
pub(crate) fn labelled(column: &Column, wanted: &[bool]) -> RowSet {
    let is_wanted = |code: &u16| wanted.get(usize::from(*code)) == Some(&true);
    match column.values() {
        Values::Category(categories) => RowSet::matching(&categories.codes, is_wanted),
        Values::Choices(choices) => {
            let rows = (0..choices.rows()).filter(|&row| choices.get(row).iter().any(is_wanted));
            RowSet::of(choices.rows(), rows.map(RowId::at))
        }
        _ => RowSet::none(column.rows()),
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn table() -> Table {
        let pay = Column::new("Pay", Values::Number(vec![1.0, 2.0, 3.0, f64::NAN]));
        let city = Column::of_labels("City", &["Köln", "Oslo", "", "Köln"]);
        let name = Column::new(
            "Name",
            Values::Text(["Ann", "Bo", "KÖLNER", "Di"].into_iter().collect()),
        );
        Table::new(vec![pay, city, name], None).unwrap()
    }

    fn rows(predicate: serde_json::Value) -> Result<Vec<u32>, String> {
        let predicate: Predicate = serde_json::from_value(predicate).unwrap();
        let rows = predicate.rows(&table());
        assert_eq!(
            rows.as_ref().err(),
            predicate.check(&table()).as_ref().err()
        );
        rows.map(|rows| rows.iter().map(|row| row.0).collect())
            .map_err(|error| error.to_string())
    }

    #[test]
    fn each_form_finds_its_rows() {
        assert_eq!(
            rows(json!({"range": {"column": "Pay", "min": 2}})),
            Ok(vec![1, 2])
        );
        assert_eq!(
            rows(json!({"range": {"column": "Pay", "below": 2}})),
            Ok(vec![0])
        );
        assert_eq!(
            rows(json!({"one_of": {"column": "City", "values": ["Köln"]}})),
            Ok(vec![0, 3])
        );
        let lasso =
            json!({"within": {"x": "Pay", "y": "Pay", "corners": [[0, 0.5], [2.5, 0], [2.6, 3]]}});
        assert_eq!(rows(lasso), Ok(vec![0, 1]));
        assert_eq!(rows(json!({"contains": "köln"})), Ok(vec![0, 2, 3]));
        assert_eq!(
            rows(json!({"any": [{"missing": "Pay"}, {"missing": "City"}]})),
            Ok(vec![2, 3])
        );
        assert_eq!(
            rows(json!({"all": [{"rows": [0, 1]}, {"not": {"rows": [1]}}]})),
            Ok(vec![0])
        );
    }

    #[test]
    fn months_of_any_year_and_options_among_several_find_their_rows() {
        let days = ["1969-03-31", "2024-04-01", "2025-03-01"]
            .map(|day| figures::from_iso_day(day).unwrap());
        let mut choices = crate::table::Choices::new(vec!["Bus".into(), "Bike".into()]);
        [&[0, 1][..], &[0], &[]]
            .into_iter()
            .for_each(|codes| choices.push(codes.iter().copied()));
        let table = Table::new(
            vec![
                Column::new("Day", Values::Date(days.into())),
                Column::new("By", Values::Choices(choices)),
            ],
            None,
        )
        .unwrap();
        let rows = |json| {
            serde_json::from_value::<Predicate>(json)
                .unwrap()
                .rows(&table)
                .map(|rows| Vec::from_iter(rows.iter().map(|row| row.0)))
        };
        assert_eq!(
            rows(json!({"months": {"column": "Day", "months": [3]}})),
            Ok(vec![0, 2])
        );
        assert_eq!(
            rows(json!({"one_of": {"column": "By", "values": ["Bike"]}})),
            Ok(vec![0])
        );
        assert!(rows(json!({"months": {"column": "Day", "months": [0]}})).is_err());
        assert!(rows(json!({"months": {"column": "By", "months": [1]}})).is_err());
    }

    #[test]
    fn what_the_table_lacks_is_named() {
        assert!(rows(json!({"rows": [4]})).unwrap_err().contains("row 4"));
        assert!(rows(json!({"missing": "Age"})).unwrap_err().contains("Age"));
        assert!(
            rows(json!({"range": {"column": "City"}}))
                .unwrap_err()
                .contains("numbers or dates")
        );
        assert!(
            rows(json!({"one_of": {"column": "City", "values": ["Rome"]}}))
                .unwrap_err()
                .contains("Rome")
        );
        assert!(
            rows(json!({"packed": "AAAA"}))
                .unwrap_err()
                .contains("one bit for each row")
        );
    }

    #[test]
    fn a_long_listing_is_packed_and_means_the_same() {
        let table = Table::new(
            vec![Column::new("n", Values::Number(vec![0.0; 1001]))],
            None,
        )
        .unwrap();
        let every_other = RowSet::of(1001, (0..1001).step_by(2).map(RowId));
        let listing = Predicate::listing(&every_other);
        assert!(matches!(&listing, Predicate::Packed(text) if text.len() < 200));
        assert_eq!(listing.rows(&table).unwrap(), every_other);
    }
}
