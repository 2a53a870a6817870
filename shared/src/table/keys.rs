//! Finds the column that names the same row in another file.

use std::collections::HashSet;

use super::{Column, Table};
use crate::ids::RowId;

const IDENTIFIERS: [&str; 9] = [
    "id",
    "uuid",
    "key",
    "ref",
    "reference",
    "no",
    "nr",
    "number",
    "code",
];

fn has_word(column: &Column, words: &[&str]) -> bool {
    let header = column
        .name
        .replace("ID", " id")
        .replace("Id", " id")
        .to_lowercase();
    header
        .split(|letter: char| !letter.is_alphanumeric())
        .any(|word| words.contains(&word))
}

fn is_unique(column: &&Column) -> bool {
    let mut seen = HashSet::new();
    (0..column.rows()).all(|row| {
        column
            .cell(RowId::at(row))
            .is_some_and(|cell| seen.insert(cell))
    })
}

impl Table {
    /// Returns a column with a header such as "ID", and another value in each row.
    pub fn identifier(&self) -> Option<&Column> {
        self.columns()
            .iter()
            .filter(|column| has_word(column, &IDENTIFIERS))
            .find(is_unique)
    }

    /// Returns the column that is likeliest to name the same row in a newer table. An identifier comes
    /// before a name, since names get corrected and two people can share one.
    pub fn best_key(&self) -> &Column {
        let label = self.label_column().map(|label| self.column(label));
        let emails = self
            .columns()
            .iter()
            .filter(|column| has_word(column, &["email"]));
        let other = || emails.chain(label).chain(self.columns()).find(is_unique);
        self.identifier()
            .or_else(other)
            .or(label)
            .unwrap_or(&self.columns()[0])
    }
}

#[cfg(test)]
mod tests {
    use crate::ids::ColumnId;
    use crate::table::Values;

    use super::*;

    #[test]
    fn rows_are_matched_by_an_identifier_before_a_name_unless_it_repeats() {
        let key = |header: &str, ids: [f64; 2]| {
            let names = Column::new("Name", Values::Text(["Ash", "Birch"].into_iter().collect()));
            let table = Table::new(
                vec![names, Column::new(header, Values::Number(ids.into()))],
                Some(ColumnId(0)),
            );
            table.unwrap().best_key().name.clone()
        };
        assert_eq!(
            [
                key("ApplicantID", [1.0, 2.0]),
                key("ID", [1.0, 1.0]),
                key("Paid", [1.0, 2.0])
            ],
            ["ApplicantID", "Name", "Name"]
        );
    }
}
