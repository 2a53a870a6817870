//! A column with several options in each cell, and the yes-or-no columns by which it is weighed.

use std::cmp::Reverse;

use serde::{Deserialize, Serialize};

use super::{Categories, Column, MAX_CATEGORIES, MISSING_CODE, Values};

/// Only this many of a column's commonest options get a column of their own.
const WEIGHED_OPTIONS: usize = 20;

/// The cells of a column of choices. A cell without any option is missing.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Choices {
    /// The distinct options, in the order in which they are shown.
    pub labels: Vec<String>,
    /// The positions in `labels` that each row chose, one row after another.
    codes: Vec<u16>,
    /// Where each row's codes end.
    ends: Vec<u32>,
}

impl Choices {
    pub fn new(labels: Vec<String>) -> Self {
        Self {
            labels,
            ..Self::default()
        }
    }

    /// Adds a row. An option that it names twice counts once.
    pub fn push(&mut self, codes: impl IntoIterator<Item = u16>) {
        let start = self.codes.len();
        for code in codes {
            if !self.codes[start..].contains(&code) {
                self.codes.push(code);
            }
        }
        self.ends.push(self.codes.len() as u32);
    }

    pub fn get(&self, row: usize) -> &[u16] {
        let start = row.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.codes[start as usize..self.ends[row] as usize]
    }

    pub fn rows(&self) -> usize {
        self.ends.len()
    }

    /// How many rows chose each option.
    pub fn counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.labels.len()];
        self.codes
            .iter()
            .for_each(|&code| counts[usize::from(code)] += 1);
        counts
    }

    /// Writes a row's options in one line. Semicolons part them, since options often hold commas.
    pub fn joined(&self, row: usize) -> String {
        let labels = self
            .get(row)
            .iter()
            .map(|&code| self.labels[usize::from(code)].as_str());
        Vec::from_iter(labels).join("; ")
    }

    pub(super) fn is_sound(&self) -> bool {
        self.labels.len() <= MAX_CATEGORIES
            && self.ends.is_sorted()
            && self
                .ends
                .last()
                .is_none_or(|&end| end as usize == self.codes.len())
            && self
                .codes
                .iter()
                .all(|&code| usize::from(code) < self.labels.len())
    }
}

/// Returns a column such as "Transport: Bus" for each common option, which says Yes or No for every row that answered.
pub(super) fn option_columns(column: &Column) -> impl Iterator<Item = Column> {
    let counts = column.choices().map(Choices::counts).unwrap_or_default();
    let mut common = Vec::from_iter(0..counts.len());
    common.sort_by_key(|&code| Reverse(counts[code]));
    common.truncate(WEIGHED_OPTIONS);
    common.sort_unstable();
    common.into_iter().filter_map(move |code| {
        let choices = column.choices()?;
        let answer = |row| match choices.get(row) {
            [] => MISSING_CODE,
            chosen => u16::from(!chosen.contains(&(code as u16))),
        };
        let values = Values::Category(Categories {
            labels: vec!["Yes".to_owned(), "No".to_owned()],
            codes: (0..choices.rows()).map(answer).collect(),
        });
        Some(Column {
            option_of: Some(column.name.clone()),
            ..Column::new(format!("{}: {}", column.name, choices.labels[code]), values)
        })
    })
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::ids::RowId;
    use crate::table::Table;

    fn table() -> Table {
        let mut choices = Choices::new(vec!["Bus".into(), "Bike".into()]);
        [&[0, 1, 0][..], &[], &[1]]
            .into_iter()
            .for_each(|codes| choices.push(codes.iter().copied()));
        let mut travel = Column::new("Travel", Values::Choices(choices));
        travel.details.description = Some("How do you get here?".into());
        Table::new(
            vec![
                travel,
                Column::new("Lap", Values::Duration(vec![61.5, f64::NAN, 3600.0])),
            ],
            None,
        )
        .unwrap()
    }

    fn cells(table: &Table, name: &str) -> Vec<String> {
        (0..3)
            .map(|row| {
                table
                    .named(name)
                    .unwrap()
                    .cell(RowId(row))
                    .unwrap_or_default()
            })
            .collect()
    }

    #[test]
    fn each_option_is_an_attribute_that_goes_when_its_column_is_hidden() {
        let table = table();
        let names = |table: &Table| Vec::from_iter(table.attributes().map(|of| of.1.name.clone()));
        assert_eq!(names(&table), ["Lap", "Travel: Bus", "Travel: Bike"]);
        assert_eq!(cells(&table, "Travel: Bus"), ["Yes", "", "No"]);
        assert_eq!(table.named("Travel: Bus").unwrap().source(), "Travel");
        assert_eq!(
            names(&table.without(&BTreeSet::from(["Travel".into()])).unwrap()),
            ["Lap"]
        );
    }

    #[test]
    fn choices_durations_and_details_come_back_from_their_bytes() {
        let back = Table::unpack(&table().pack().unwrap()).unwrap();
        assert_eq!(cells(&back, "Travel"), ["Bus; Bike", "", "Bike"]);
        assert_eq!(cells(&back, "Lap"), ["1:01.5", "", "1:00:00"]);
        assert_eq!(back.columns()[0].details, table().columns()[0].details);
    }
}
