//! What the page calls a finding: its title, its view, the rows that it selects if any, and how to find them again.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use crate::claim::SavedView;
use crate::figures;
use crate::ids::{HiddenColumnsId, MemberId, NodeId, RowId};
use crate::pattern::{Definition, PatternKind};
use crate::predicate::Predicate;
use crate::row_set::RowSet;
use crate::table::{Mismatch, Table};
use crate::view::{View, check_filters};

pub const MAX_TITLE_CHARS: usize = 200;
/// The size of a rule as JSON. It leaves room in a board's first change for the rows and the note.
const MAX_RULE_BYTES: usize = 512 * 1024;
const MAX_NAMES: usize = 10_000;

/// How to find an insight's rows in this or a newer version of the table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Rule {
    Pattern(Definition),
    Selection(Predicate),
    /// Rows picked one by one, by their cells in the column that labels rows.
    Named {
        column: String,
        names: Vec<String>,
    },
}

impl Default for Rule {
    /// The rule of a finding that selects no rows.
    fn default() -> Self {
        Self::Selection(Predicate::default())
    }
}

impl Rule {
    /// The rule for someone who does not know the methods' names.
    pub fn in_plain_words(&self) -> String {
        let Self::Pattern(definition) = self else {
            return self.method();
        };
        let kind = match definition.kind() {
            PatternKind::Cluster => "a cluster",
            PatternKind::Outliers => "the outliers",
            PatternKind::Inliers => "all but the outliers",
            PatternKind::Trend => "a trend",
            PatternKind::OffTrend => "the rows off a trend",
            PatternKind::Skyline => "the best",
            PatternKind::Category => "a category",
            PatternKind::Range => "a range",
        };
        format!("{kind} in {}", figures::listed(&definition.columns, "and"))
    }

    /// The rule in a few words.
    pub fn method(&self) -> String {
        match self {
            Self::Pattern(definition) => definition.method(),
            Self::Named { column, .. } => format!("picked by hand, and found again by {column}"),
            Self::Selection(predicate) if predicate.lists_rows() => {
                "picked by hand, and found again by position".to_owned()
            }
            Self::Selection(predicate) => {
                let mut columns = predicate.columns();
                columns.sort_unstable();
                columns.dedup();
                format!("selected on {}", figures::listed(&columns, "and"))
            }
        }
    }

    /// Checks the rule's size, and that the table has the columns that it reads.
    fn check(&self, table: &Table) -> Result<(), Mismatch> {
        if !serde_json::to_vec(self).is_ok_and(|json| json.len() <= MAX_RULE_BYTES) {
            return Err(Mismatch::Invalid(format!(
                "a finding's rule has at most {MAX_RULE_BYTES} bytes"
            )));
        }
        match self {
            Self::Selection(predicate) => predicate.check(table),
            Self::Named { column, .. } => table.find(column).map(drop),
            Self::Pattern(definition) => {
                let group = definition.within.iter().map(|group| &group.column);
                let mut columns = definition.columns.iter().chain(group);
                columns.try_for_each(|name| table.find(name).map(drop))?;
                check_filters(&definition.filters, table)
            }
        }
    }

    /// Positions shift between versions of a table, so rows that were picked by hand are recorded
    /// by their labels, provided that no other row has one of those labels.
    fn by_name(table: &Table, rows: &RowSet) -> Option<Self> {
        let column = table.column(table.label_column().filter(|_| rows.count() <= MAX_NAMES)?);
        let names: Vec<String> = rows
            .iter()
            .map(|row| column.cell(row))
            .collect::<Option<_>>()?;
        let is_exact = named_rows(table, &column.name, &names).ok()? == *rows;
        let column = column.name.clone();
        Some(Self::Named { column, names }).filter(|rule| is_exact && rule.check(table).is_ok())
    }
}

/// The rows that a [`Rule::Named`] finds: those whose cell in `column` is one of `names`.
pub fn named_rows(table: &Table, column: &str, names: &[String]) -> Result<RowSet, Mismatch> {
    let (column, names): (_, HashSet<&String>) = (table.named(column)?, names.iter().collect());
    let is_named = |&row: &RowId| column.cell(row).is_some_and(|cell| names.contains(&cell));
    let rows = (0..table.rows()).map(RowId::at).filter(is_named);
    Ok(RowSet::of(table.rows(), rows))
}

/// It is stored in its board's first change, and never changes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Insight {
    pub author: MemberId,
    pub title: String,
    pub rule: Rule,
    /// The charts on which it was found.
    pub view: View,
    /// Its rows in this workspace's table.
    pub rows: Predicate,
    pub size: u32,
    /// Where in the provenance graph it was saved.
    pub node: Option<NodeId>,
    /// The columns that were hidden from its author.
    #[serde(rename = "veil", default, skip_serializing_if = "Option::is_none")]
    pub hidden_columns: Option<HiddenColumnsId>,
}

impl Insight {
    /// The insight that `portable` amounts to in this table, where it has these rows. The caller
    /// sets `hidden_columns`.
    pub fn new(
        table: &Table,
        author: MemberId,
        portable: PortableInsight,
        rows: &RowSet,
    ) -> Result<Self, Mismatch> {
        let rule = match portable.rule {
            Rule::Selection(predicate) if predicate.lists_rows() && !rows.is_empty() => {
                Rule::by_name(table, rows).unwrap_or(Rule::Selection(predicate))
            }
            other => other,
        };
        // Charts of columns that this table lacks are no reason to refuse the rows.
        let view = Some(portable.view).filter(|view| view.check(table).is_ok());
        let insight = Self {
            author,
            title: portable.title.trim().to_owned(),
            rule,
            view: view.unwrap_or_default(),
            rows: Predicate::listing(rows),
            size: rows.count() as u32,
            node: portable.node,
            hidden_columns: None,
        };
        insight.check(table).map(|()| insight)
    }

    pub fn saved_view(&self) -> SavedView {
        SavedView {
            view: self.view.clone(),
            rows: self.rows.clone(),
            node: self.node,
        }
    }

    /// Checks an untrusted insight against the table that its author sees.
    pub fn check(&self, table: &Table) -> Result<(), Mismatch> {
        let invalid = |fault: &str| Err(Mismatch::Invalid(fault.to_owned()));
        if self.title.trim().is_empty() || self.title.chars().count() > MAX_TITLE_CHARS {
            return invalid(&format!(
                "a finding's title has 1 to {MAX_TITLE_CHARS} characters"
            ));
        }
        if !matches!(self.rows, Predicate::Rows(_) | Predicate::Packed(_)) {
            return invalid("a finding lists its rows");
        }
        match self.rows.rows(table)?.count() {
            0 if self.rule != Rule::default() => {
                invalid("the finding matches no row of this table")
            }
            size if size != self.size as usize => invalid("a finding's size is its number of rows"),
            _ => self.view.check(table).and(self.rule.check(table)),
        }
    }
}

/// An insight apart from any workspace: what is saved, exported, and applied to another table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PortableInsight {
    pub title: String,
    #[serde(default)]
    pub note: String,
    #[serde(default)]
    pub rule: Rule,
    #[serde(default)]
    pub view: View,
    /// The exact rows and the node, when saving a selection in its own table. An export has neither.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub selected: Option<Predicate>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub node: Option<NodeId>,
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::table::Column;

    #[test]
    fn an_untrusted_insight_must_fit_the_table() {
        let table = Table::new(vec![Column::of_labels("Group", &["a", "b"])], None).unwrap();
        let portable =
            serde_json::from_str(r#"{"title":" One ","rule":{"selection":{"rows":[1]}}}"#);
        let rows = RowSet::of(2, [RowId(1)]);
        let sound = Insight::new(&table, MemberId(1), portable.unwrap(), &rows).unwrap();
        assert_eq!((sound.title.as_str(), sound.size), ("One", 1));
        let faults: [fn(&mut Insight); 5] = [
            |insight| insight.title = "x".repeat(MAX_TITLE_CHARS + 1),
            |insight| insight.size = 2,
            |insight| insight.rows = Predicate::Rows(vec![RowId(2)]),
            |insight| insight.rule = Rule::Selection(Predicate::Missing("Gender".into())),
            |insight| {
                insight.rule = Rule::Selection(Predicate::Contains("x".repeat(MAX_RULE_BYTES)))
            },
        ];
        for fault in faults {
            let mut insight = sound.clone();
            fault(&mut insight);
            assert!(insight.check(&table).is_err());
        }
    }
}
