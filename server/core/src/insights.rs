//! Applying an insight to a table.

use sightline_analysis::intent;
use sightline_shared::ids::MemberId;
use sightline_shared::insight::{Insight, PortableInsight, Rule, named_rows};
use sightline_shared::row_set::RowSet;
use sightline_shared::table::{Mismatch, Table};

/// The rows that a rule finds in this table.
pub fn apply(table: &Table, rule: &Rule) -> Result<RowSet, Mismatch> {
    match rule {
        Rule::Pattern(definition) => intent::apply(table, definition),
        Rule::Selection(predicate) => predicate.check(table).and_then(|()| predicate.rows(table)),
        Rule::Named { column, names } => named_rows(table, column, names),
    }
}

/// The insight that `portable` amounts to in this table.
pub fn resolve(
    table: &Table,
    author: MemberId,
    portable: PortableInsight,
) -> Result<Insight, Mismatch> {
    let rows = match &portable.selected {
        Some(selected) => apply(table, &Rule::Selection(selected.clone()))?,
        None => apply(table, &portable.rule)?,
    };
    Insight::new(table, author, portable, &rows)
}

#[cfg(test)]
mod tests {
    use sightline_shared::ids::{ColumnId, RowId};
    use sightline_shared::predicate::Predicate;
    use sightline_shared::table::{Column, Values};

    use super::*;

    fn table(names: &[&str]) -> Table {
        let gains = Column::new(
            "Gain",
            Values::Number((0..names.len()).map(|row| -(row as f64) - 0.5).collect()),
        );
        Table::new(
            vec![
                Column::new("Name", Values::Text(names.iter().collect())),
                gains,
            ],
            Some(ColumnId(0)),
        )
        .unwrap()
    }

    #[test]
    fn picked_rows_are_found_again_after_the_table_is_reordered() {
        let rule = Rule::Selection(Predicate::Rows(vec![RowId(0)]));
        let portable = PortableInsight {
            title: "Pick".into(),
            note: String::new(),
            rule,
            view: Default::default(),
            selected: None,
            node: None,
        };
        let insight = resolve(&table(&["A", "B"]), MemberId(1), portable).unwrap();
        let again = apply(&table(&["C", "B", "A"]), &insight.rule).unwrap();
        assert_eq!(again.iter().collect::<Vec<_>>(), [RowId(2)]);
    }
}
