//! Reads a column of numbers, working out its decimal mark and its unit.

use sightline_shared::reading::DecimalMark::{self, Comma, Point};
use sightline_shared::table::{Column, Values, extent};

use super::misfits::Misfits;
use super::{Conventions, RawColumn};
use crate::cell::missing::is_placeholder;
use crate::cell::number::{self, Marks, Number};
use crate::error::{ReadError, quoted, some_of};
use crate::notes::Notes;

/// Statistics programs write these for "no value".
const SENTINELS: [f64; 4] = [-99.0, -999.0, -9999.0, -99999.0];

pub fn is_likely(sample: &[&str]) -> bool {
    let cells = sample.iter().filter(|cell| !is_placeholder(cell));
    cells
        .clone()
        .filter(|cell| number::parse(cell).is_some())
        .count()
        * 4
        >= cells.count()
}

/// What the cells show about how the column is written.
#[derive(Default)]
struct Evidence<'a> {
    points: usize,
    commas: usize,
    /// The first ambiguous cell, such as `1,234`, and its mark.
    ambiguous: Option<(&'a str, DecimalMark)>,
    ambiguous_comma: bool,
    /// Whether some whole number has at least three digits. `bare_thousands` says whether one has
    /// at least four and no separator.
    hundreds: bool,
    bare_thousands: bool,
    grouped: bool,
    accounting: bool,
    code: Option<&'a str>,
    units: Vec<Option<&'static str>>,
}

impl<'a> Evidence<'a> {
    #[inline]
    fn add(&mut self, cell: &'a str, number: &Number) {
        match number.marks {
            Marks::Certain(Point) => self.points += 1,
            Marks::Certain(Comma) => self.commas += 1,
            Marks::Ambiguous(mark) => {
                self.ambiguous.get_or_insert((cell, mark));
                self.ambiguous_comma |= mark == Comma;
            }
            Marks::None => {
                let size = number.value(Point).abs();
                self.hundreds |= size >= 100.0;
                self.bare_thousands |= size >= 1000.0 && !number.grouped;
            }
        }
        self.grouped |= number.grouped;
        self.accounting |= number.accounting;
        if number.code {
            self.code.get_or_insert(cell);
        }
        // Zero is zero in any unit, and is often written bare.
        if !self.units.contains(&number.unit)
            && (number.unit.is_some() || number.value(Point) != 0.0)
        {
            self.units.push(number.unit);
        }
    }

    /// Returns the decimal mark, and whether it is a guess that needs a note.
    fn decimal_mark(&self, raw: &RawColumn) -> (DecimalMark, bool) {
        let file_conventions = &raw.context.file_conventions;
        if let Some(&chosen) = raw.context.options.decimal_marks.get(raw.name) {
            return (chosen, false);
        }
        let shown = if self.commas > self.points {
            Comma
        } else {
            Point
        };
        let Some((_, written)) = self.ambiguous else {
            return (shown, false);
        };
        if self.points + self.commas > 0 {
            return (shown, self.points > 0 && self.commas > 0);
        }
        let in_euros = self.units.contains(&Some("€"));
        let mark = match (written, file_conventions.decimal_mark) {
            _ if self.bare_thousands => written,
            (Point, _) if file_conventions.typed => Point,
            (_, Some(file_mark)) => file_mark,
            (Point, _) if in_euros || (file_conventions.semicolons && self.hundreds) => Comma,
            (Comma, _) if file_conventions.semicolons && !self.hundreds => Comma,
            _ => Point,
        };
        let is_ordinary = mark == Point
            && !self.ambiguous_comma
            && file_conventions
                .decimal_mark
                .map_or(!file_conventions.semicolons, |file_mark| file_mark == Point);
        (mark, !is_ordinary)
    }
}

/// Reads a column as numbers. Returns `None` if it is better kept as typed.
pub fn read(
    raw: &RawColumn,
    notes: &mut Notes,
) -> Result<Option<(Column, Conventions)>, ReadError> {
    let (mut evidence, mut misfits) = (Evidence::default(), Misfits::default());
    let mut values = Vec::with_capacity(raw.cells.len());
    for (cell, &line) in raw.cells().zip(raw.context.lines) {
        values.push(cell.map_or(f64::NAN, |cell| match number::parse(cell) {
            Some(number) => {
                evidence.add(cell, &number);
                number.value(Point)
            }
            None => {
                misfits.add(line, cell);
                f64::NAN
            }
        }));
    }
    // Among fractions, a leading zero is only padding.
    let has_fractions = evidence.points + evidence.commas > values.len() / 10;
    if let Some(code) = evidence
        .code
        .filter(|_| raw.forced.is_none() && !has_fractions)
    {
        let remark = format!(
            "values such as {} look like codes, so the column was kept as typed",
            quoted(code)
        );
        // A column that is all codes of one length needs no remark.
        if raw.cells().flatten().any(|cell| cell.len() != code.len()) {
            notes.on_column(
                raw.name,
                "some values look like codes, so all were kept as typed",
                remark,
            );
        }
        return Ok(None);
    }
    let units: Vec<&str> = evidence.units.iter().flatten().copied().collect();
    if units.len() > 1 && raw.forced.is_none() {
        let remark = format!(
            "its amounts are in {} and cannot be compared, so they were kept as typed",
            some_of(&units, 4)
        );
        notes.on_column(
            raw.name,
            "amounts in different units were kept as typed",
            remark,
        );
        return Ok(None);
    }
    if !misfits.allow(raw, &values, "numbers", notes)? {
        return Ok(None);
    }
    let (mark, guessed) = evidence.decimal_mark(raw);
    if mark == Comma && evidence.ambiguous.is_some() {
        for (value, cell) in values.iter_mut().zip(raw.cells()) {
            *value = cell
                .and_then(number::parse)
                .map_or(f64::NAN, |number| number.value(mark));
        }
    }
    note_marks(raw, &evidence, mark, guessed, notes);
    note_units(raw, &evidence, &units, notes);
    note_sentinel(raw, &values, notes);
    let mut column = Column::new(raw.name, Values::Number(values));
    column.unit = (units.len() == 1).then(|| units[0].to_owned());
    let has_marks = evidence.points + evidence.commas > 0 || evidence.ambiguous.is_some();
    Ok(Some((
        column,
        Conventions {
            decimal_mark: has_marks.then_some(mark),
            ..Conventions::default()
        },
    )))
}

fn note_marks(
    raw: &RawColumn,
    evidence: &Evidence,
    mark: DecimalMark,
    guessed: bool,
    notes: &mut Notes,
) {
    let chosen = raw.context.options.decimal_marks.contains_key(raw.name);
    let against = if mark == Point {
        evidence.commas
    } else {
        evidence.points
    };
    if against > 0 {
        notes.briefly(raw.name, match (mark, evidence.points.min(evidence.commas)) {
            (Point, 0) => "numbers that only make sense with a decimal comma were read with one",
            (Comma, 0) => "numbers that only make sense with a decimal point were read with one",
            _ => "some numbers have a decimal point and some a decimal comma; each was read by its own",
        });
    }
    if let Some((cell, number)) = evidence
        .ambiguous
        .filter(|_| guessed)
        .and_then(|(cell, _)| Some((cell, number::parse(cell)?)))
    {
        let (taken, other) = (
            number.value(mark),
            number.value(if mark == Point { Comma } else { Point }),
        );
        let (as_what, not_what) = if taken.abs() > other.abs() {
            ("thousands", "decimals")
        } else {
            ("decimals", "thousands")
        };
        let remark = format!(
            "{} was read as {taken}, taking the mark for {as_what}; if it is for {not_what}, \
             change the decimal mark",
            quoted(cell)
        );
        notes.on_column(
            raw.name,
            "points or commas could mark decimals or thousands; check the values",
            remark,
        );
    } else if mark == Comma && !chosen && against == 0 {
        notes.briefly(
            raw.name,
            "a comma was taken to mark decimals, and a point thousands",
        );
    } else if !chosen && (evidence.grouped || evidence.ambiguous_comma) {
        notes.briefly(raw.name, "separators between thousands were removed");
    }
}

fn note_units(raw: &RawColumn, evidence: &Evidence, units: &[&str], notes: &mut Notes) {
    let topic = "signs for currency, percent or units were taken off the numbers";
    let remark = match units {
        [] => None,
        [unit] if evidence.units.contains(&None) => Some(format!(
            "only some values say {unit}; the others were taken to be in {unit} too"
        )),
        ["%"] => Some("percentages were read as numbers, so 50% is 50".to_owned()),
        [unit] => Some(format!("the values were read as amounts in {unit}")),
        _ => Some(format!(
            "amounts in {} were read as they stand, without converting",
            some_of(units, 4)
        )),
    };
    if let Some(remark) = remark {
        notes.on_column(raw.name, topic, remark);
    }
    if evidence.accounting {
        notes.briefly(
            raw.name,
            "amounts in brackets or with a minus sign after them were read as negative",
        );
    }
    if evidence.code.is_some() {
        notes.briefly(
            raw.name,
            "as numbers, the values lose leading zeros and any digits after the fifteenth",
        );
    }
}

fn note_sentinel(raw: &RawColumn, values: &[f64], notes: &mut Notes) {
    if let Some((least, most)) = extent(values.iter().copied())
        && SENTINELS.contains(&least)
        && most >= 0.0
        && values
            .iter()
            .all(|&value| value == least || value.is_nan() || value >= 0.0)
    {
        let remark = format!(
            "{least} was kept as a number; if it stands for no value, add it to the missing markers"
        );
        notes.on_column(
            raw.name,
            "a value such as -999 may stand for no value, but was kept",
            remark,
        );
    }
}
