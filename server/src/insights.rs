//! Applying an insight to a table.

use std::collections::HashSet;

use sightline_analysis::intent;
use sightline_shared::ids::{MemberId, RowId};
use sightline_shared::insight::{Insight, MAX_TITLE_CHARS, PortableInsight, Rule};
use sightline_shared::predicate::Predicate;
use sightline_shared::row_set::RowSet;
use sightline_shared::table::{Mismatch, Table};

/// The rows that a rule finds in this table.
pub fn apply(table: &Table, rule: &Rule) -> Result<RowSet, Mismatch> {
    match rule {
        Rule::Pattern(definition) => intent::apply(table, definition),
        Rule::Selection(predicate) => predicate.check(table).and_then(|()| predicate.rows(table)),
        Rule::Named { column, names } => {
            let (column, names): (_, HashSet<&String>) =
                (table.named(column)?, names.iter().collect());
            let named = |&row: &RowId| column.cell(row).is_some_and(|cell| names.contains(&cell));
            Ok(RowSet::of(
                table.rows(),
                (0..table.rows()).map(RowId::at).filter(named),
            ))
        }
    }
}

/// The insight that `portable` amounts to in this table.
pub fn settle(
    table: &Table,
    author: MemberId,
    portable: PortableInsight,
) -> Result<Insight, Mismatch> {
    let PortableInsight {
        title,
        rule,
        view,
        selected,
        node,
        ..
    } = portable;
    let title = title.trim().to_owned();
    if !(1..=MAX_TITLE_CHARS).contains(&title.chars().count()) {
        return Err(Mismatch::Invalid(format!(
            "an insight's title has 1 to {MAX_TITLE_CHARS} characters"
        )));
    }
    let rows = match selected {
        Some(selected) => apply(table, &Rule::Selection(selected))?,
        None => apply(table, &rule)?,
    };
    if rows.is_empty() {
        return Err(Mismatch::Invalid(
            "the insight matches no row of this table".to_owned(),
        ));
    }
    let rule = match rule {
        Rule::Selection(predicate) if predicate.lists_rows() => {
            by_name(table, &rows).unwrap_or(Rule::Selection(predicate))
        }
        other => other,
    };
    // Charts of columns that this table lacks are no reason to refuse the rows.
    let view = if view.check(table).is_ok() {
        view
    } else {
        Default::default()
    };
    Ok(Insight {
        node,
        hidden_columns: None,
        author,
        title,
        rule,
        view,
        size: rows.count() as u32,
        rows: Predicate::listing(&rows),
    })
}

/// Positions shift between versions of a table, so picked rows go by their labels where those
/// tell them from the rest.
fn by_name(table: &Table, rows: &RowSet) -> Option<Rule> {
    const MOST_NAMES: usize = 10_000;
    let column = table.column(
        table
            .label_column()
            .filter(|_| rows.count() <= MOST_NAMES)?,
    );
    let names = rows
        .iter()
        .map(|row| column.cell(row))
        .collect::<Option<_>>()?;
    let rule = Rule::Named {
        column: column.name.clone(),
        names,
    };
    (apply(table, &rule).ok()? == *rows).then_some(rule)
}

#[cfg(test)]
mod tests {
    use sightline_shared::ids::ColumnId;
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
        let insight = settle(&table(&["A", "B"]), MemberId(1), portable).unwrap();
        let again = apply(&table(&["C", "B", "A"]), &insight.rule).unwrap();
        assert_eq!(again.iter().collect::<Vec<_>>(), [RowId(2)]);
    }
}
