//! A table as compact bytes, for the store and for the browser.
//!
//! The layout is part of the store format: postcard, which writes integers in as few bytes as they
//! need. Changing these types takes a migration.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::{
    BadTable, Categories, Choices, Column, DAY_MS, Details, MAX_CELLS, MAX_ROWS, Table, Values,
};
use crate::ids::ColumnId;

#[derive(Debug, thiserror::Error)]
pub enum DamagedTable {
    #[error("the table's bytes are damaged: {0}")]
    Bytes(#[from] postcard::Error),
    #[error("the table's bytes are damaged: {0}")]
    Shape(#[from] BadTable),
}

#[derive(Serialize, Deserialize)]
struct Header {
    columns: u16,
    label: Option<ColumnId>,
}

#[derive(Serialize, Deserialize)]
struct PackedColumn<'a> {
    name: &'a str,
    unit: Option<&'a str>,
    values: PackedValues<'a>,
}

#[derive(Serialize, Deserialize)]
enum PackedValues<'a> {
    Number(PackedNumbers<'a>),
    Date(PackedNumbers<'a>),
    Category {
        labels: Cow<'a, [String]>,
        codes: Cow<'a, [u16]>,
    },
    Text(#[serde(borrow)] Vec<&'a str>),
    Duration(PackedNumbers<'a>),
    Choices(Cow<'a, Choices>),
}

#[derive(Serialize, Deserialize)]
enum PackedNumbers<'a> {
    Exact(Cow<'a, [f64]>),
    /// A step of 0 is missing; any other stands for `(base + step − 1) × times ÷ over`.
    Steps {
        base: i64,
        times: f64,
        over: f64,
        steps: Vec<u64>,
    },
}

/// Stored tables can have this many rows beyond the limit on cells, since store format 2 allowed that.
const EXTRA_ROWS: usize = 1000;
/// The `(times, over)` to try: whole days, whole numbers, then up to six decimals.
const UNITS: [(f64, f64); 8] = [
    (DAY_MS, 1.0),
    (1.0, 1.0),
    (1.0, 1e1),
    (1.0, 1e2),
    (1.0, 1e3),
    (1.0, 1e4),
    (1.0, 1e5),
    (1.0, 1e6),
];
/// Beyond this, whole numbers are no longer exact in an `f64`.
const LARGEST_STEP: f64 = 9e15;

impl<'a> PackedNumbers<'a> {
    fn of(values: &'a [f64]) -> Self {
        let present = || values.iter().copied().filter(|value| !value.is_nan());
        for (times, over) in UNITS {
            let whole = |value: f64| (value * over / times).round();
            if present().all(|v| whole(v).abs() < LARGEST_STEP && whole(v) * times / over == v) {
                let base = present()
                    .map(|value| whole(value) as i64)
                    .min()
                    .unwrap_or(0);
                let step = |&v: &f64| {
                    if v.is_nan() {
                        0
                    } else {
                        (whole(v) as i64 - base + 1) as u64
                    }
                };
                let steps = values.iter().map(step).collect();
                return Self::Steps {
                    base,
                    times,
                    over,
                    steps,
                };
            }
        }
        Self::Exact(Cow::Borrowed(values))
    }

    fn unpack(self) -> Vec<f64> {
        match self {
            Self::Exact(values) => values.into_owned(),
            Self::Steps {
                base,
                times,
                over,
                steps,
            } => {
                let value = |step: u64| match step {
                    0 => f64::NAN,
                    _ => base.wrapping_add_unsigned(step - 1) as f64 * times / over,
                };
                steps.into_iter().map(value).collect()
            }
        }
    }
}

impl Table {
    /// Serialises the table. Columns are packed one after another, so only one is ever in memory
    /// twice.
    pub fn pack(&self) -> Result<Vec<u8>, DamagedTable> {
        let header = Header {
            columns: self.columns.len() as u16,
            label: self.label,
        };
        let mut bytes = postcard::to_stdvec(&header)?;
        for column in &self.columns {
            let values = match column.values() {
                Values::Number(values) => PackedValues::Number(PackedNumbers::of(values)),
                Values::Date(values) => PackedValues::Date(PackedNumbers::of(values)),
                Values::Category(Categories { labels, codes }) => PackedValues::Category {
                    labels: labels.into(),
                    codes: codes.into(),
                },
                Values::Text(texts) => PackedValues::Text(texts.iter().collect()),
                Values::Duration(values) => PackedValues::Duration(PackedNumbers::of(values)),
                Values::Choices(choices) => PackedValues::Choices(Cow::Borrowed(choices)),
            };
            let (name, unit) = (column.name.as_str(), column.unit.as_deref());
            bytes = postcard::to_extend(&PackedColumn { name, unit, values }, bytes)?;
        }
        // The details follow the columns, and only if there are any, as in the tables of store format 2.
        let details = Vec::from_iter(self.columns.iter().map(|column| &column.details));
        if details
            .iter()
            .any(|&details| *details != Details::default())
        {
            bytes = postcard::to_extend(&details, bytes)?;
        }
        Ok(bytes)
    }

    pub fn unpack(bytes: &[u8]) -> Result<Self, DamagedTable> {
        let (header, mut rest): (Header, _) = postcard::take_from_bytes(bytes)?;
        let mut columns = Vec::new();
        for _ in 0..header.columns {
            let packed: PackedColumn;
            (packed, rest) = postcard::take_from_bytes(rest)?;
            let values = match packed.values {
                PackedValues::Number(numbers) => Values::Number(numbers.unpack()),
                PackedValues::Date(numbers) => Values::Date(numbers.unpack()),
                PackedValues::Category { labels, codes } => Values::Category(Categories {
                    labels: labels.into_owned(),
                    codes: codes.into_owned(),
                }),
                PackedValues::Text(cells) => Values::Text(cells.into_iter().collect()),
                PackedValues::Duration(numbers) => Values::Duration(numbers.unpack()),
                PackedValues::Choices(choices) => Values::Choices(choices.into_owned()),
            };
            columns.push(Column {
                unit: packed.unit.map(str::to_owned),
                ..Column::new(packed.name, values)
            });
            // An imported table is untrusted, and one packed byte can unpack to eight, so the size
            // is checked after each column.
            if columns[columns.len() - 1].rows()
                > MAX_ROWS.min(MAX_CELLS / columns.len() + EXTRA_ROWS)
            {
                return Err(BadTable::Rows.into());
            }
        }
        if !rest.is_empty() {
            let details: Vec<Details> = postcard::from_bytes(rest)?;
            columns
                .iter_mut()
                .zip(details)
                .for_each(|(column, details)| column.details = details);
        }
        Ok(Table::new(columns, header.label)?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn numbers_after_packing(values: Vec<f64>) -> (Vec<f64>, usize) {
        let table = Table::new(vec![Column::new("n", Values::Number(values))], None).unwrap();
        let bytes = table.pack().unwrap();
        let back = Table::unpack(&bytes).unwrap();
        (back.columns()[0].numbers().unwrap().to_vec(), bytes.len())
    }

    #[test]
    fn numbers_come_back_exactly() {
        for values in [
            vec![0.1, 0.2, -7.35, f64::NAN, 1250.5],
            vec![1.0 / 3.0, 1e300, -1e-300],
            vec![-8.9e15, 8.9e15, 1.0],
            vec![DAY_MS * 19_000.0, f64::NAN],
            vec![f64::NAN],
        ] {
            let (back, _) = numbers_after_packing(values.clone());
            assert_eq!(format!("{back:?}"), format!("{values:?}"));
        }
    }

    #[test]
    fn small_numbers_take_a_byte_each() {
        let (_, size) =
            numbers_after_packing((0..1000).map(|i| 1950.0 + f64::from(i % 70)).collect());
        assert!(size < 1050, "{size} bytes");
    }

    #[test]
    fn categories_texts_and_the_label_come_back_and_cut_bytes_are_refused() {
        let names = Column::new(
            "Name",
            Values::Text(["Zoë", "", "Bo"].into_iter().collect()),
        );
        let cities = Column::of_labels("City", &["Köln", "Oslo", ""]);
        let bytes = Table::new(vec![cities, names], Some(ColumnId(1)))
            .unwrap()
            .pack()
            .unwrap();
        let back = Table::unpack(&bytes).unwrap();
        let rows = || (0..3).map(crate::ids::RowId);
        assert_eq!(
            rows().map(|row| back.row_name(row)).collect::<Vec<_>>(),
            ["Zoë", "Row 2", "Bo"]
        );
        let cities: Vec<_> = rows().map(|row| back.columns()[0].cell(row)).collect();
        assert_eq!(cities, [Some("Köln".into()), Some("Oslo".into()), None]);
        assert!((0..bytes.len()).all(|cut| Table::unpack(&bytes[..cut]).is_err()));
    }
}
