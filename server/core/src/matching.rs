//! Carries rows, selections, views and events from a table to a newer version of it.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use sightline_shared::api::Differences;
use sightline_shared::event::{Action, Event};
use sightline_shared::ids::RowId;
use sightline_shared::predicate::Predicate;
use sightline_shared::row_set::RowSet;
use sightline_shared::table::{Column, Table};
use sightline_shared::view::{Filter, View};

use crate::error::{Error, Result};
use crate::permissions::Permissions;
use crate::state::Workspace;

const NAMED_KEYS: usize = 8;
const LEAST_SHARE_OF_FIRST_ROWS: f64 = 0.2;

/// Where each old row is in the new table.
pub struct Matching {
    old: Arc<Table>,
    pub new: Arc<Table>,
    places: Vec<Option<RowId>>,
    pub differences: Differences,
}

/// Maps each cell of the key column to its row. `which` names the table in an error.
fn keyed(table: &Table, key: &str, which: &str) -> Result<HashMap<String, RowId>> {
    let unfit = |why: String| {
        Error::Invalid(format!(
            "{key:?} cannot match rows: in the {which} table, {why}"
        ))
    };
    let column = table
        .named(key)
        .map_err(|_| unfit("there is no such column".to_owned()))?;
    let mut rows = HashMap::new();
    for row in (0..table.rows()).map(RowId::at) {
        let cell = column
            .cell(row)
            .ok_or_else(|| unfit(format!("row {} has no value in it", row.0 + 1)))?;
        if rows.insert(cell.clone(), row).is_some() {
            return Err(unfit(format!("{cell:?} is there twice")));
        }
    }
    Ok(rows)
}

impl Matching {
    pub fn new(
        workspace: &Workspace,
        newer: Arc<Table>,
        key: &str,
        by: Permissions,
    ) -> Result<Self> {
        let (old, new) = (&*workspace.full.table, &*newer);
        let (old_rows, new_rows) = (keyed(old, key, "present")?, keyed(new, key, "new")?);
        // A hidden column that had merely been renamed would come into plain view.
        if let Some(hidden) = workspace
            .record
            .privacy
            .hidden
            .iter()
            .find(|name| new.find(name).is_err())
        {
            return Err(Error::Invalid(format!(
                "the hidden column {hidden:?} is not in the new table. If it was renamed, give it its old name in the file, so that it stays hidden. If it is gone for good, stop hiding it first"
            )));
        }
        // A rule that had lost its column would no longer keep anyone from anything.
        if let Some(rule) = workspace
            .committee
            .declared
            .rules
            .iter()
            .find(|rule| new.find(&rule.column).is_err())
        {
            let column = &rule.column;
            return Err(Error::Invalid(format!(
                "a rule for conflicts of interest uses the column {column:?}, which is not in the new table. Keep the column, or remove the rule first"
            )));
        }
        let mut places = vec![None; old.rows()];
        old_rows
            .iter()
            .for_each(|(cell, row)| places[row.index()] = new_rows.get(cell).copied());
        let shared: Vec<(&Column, &Column)> = old
            .columns()
            .iter()
            .filter_map(|column| Some((column, new.named(&column.name).ok()?)))
            .collect();
        let differs = |&(from, to): &(RowId, RowId)| {
            shared
                .iter()
                .any(|(old, new)| old.cell(from) != new.cell(to))
        };
        let pairs = || {
            places
                .iter()
                .enumerate()
                .filter_map(|(from, to)| Some((RowId::at(from), (*to)?)))
        };
        let listed = |table: &Table, rows: Vec<RowId>| {
            (
                rows.len(),
                rows.iter()
                    .take(NAMED_KEYS)
                    .filter_map(|&row| table.named(key).ok()?.cell(row))
                    .collect(),
            )
        };
        let kept = RowSet::of(new.rows(), pairs().map(|(_, to)| to));
        let lacking = |table: &Table, other: &Table| {
            table
                .columns()
                .iter()
                .map(|column| column.name.clone())
                .filter(|name| other.find(name).is_err())
                .collect()
        };
        let changed: (usize, _) =
            listed(old, pairs().filter(differs).map(|(from, _)| from).collect());
        let review = workspace.review_summary(by, workspace.committee.current());
        let shortlisted = review.shortlist().map(|listed| listed.row);
        let removed_shortlisted = listed(
            old,
            shortlisted
                .filter(|row| places[row.index()].is_none())
                .collect(),
        );
        let differences = Differences {
            unchanged: kept.count() - changed.0,
            moved: pairs().filter(|(from, to)| from != to).count(),
            changed,
            added: listed(new, kept.complement().iter().collect()),
            removed: listed(
                old,
                RowSet::matching(&places, Option::is_none).iter().collect(),
            ),
            removed_shortlisted: Some(removed_shortlisted).filter(|(rows, _)| *rows > 0),
            lost_opinions: workspace
                .reviews
                .rows()
                .filter(|row| places[row.index()].is_none())
                .count(),
            lost_documents: Some(
                workspace
                    .committee
                    .documents
                    .iter()
                    .filter(|of| places[of.row.index()].is_none())
                    .count(),
            )
            .filter(|&count| count > 0),
            added_columns: lacking(new, old),
            removed_columns: lacking(old, new),
            changed_columns: shared
                .iter()
                .filter(|(old, new)| old.kind() != new.kind())
                .map(|(old, _)| old.name.clone())
                .collect(),
        };
        Ok(Self {
            old: workspace.full.table.clone(),
            new: newer,
            places,
            differences,
        })
    }

    pub fn row(&self, row: RowId) -> Option<RowId> {
        self.places.get(row.index()).copied().flatten()
    }

    /// Returns the new table's rows that were not there when the work began. `before` has those of
    /// the old table. If few of the first rows are left, the new table is a fresh start.
    pub fn added_since_start(&self, before: &[RowId]) -> Vec<RowId> {
        let first = RowSet::of(self.old.rows(), before.iter().copied()).complement();
        let first = RowSet::of(
            self.new.rows(),
            first.iter().filter_map(|row| self.row(row)),
        );
        if (first.count() as f64) < LEAST_SHARE_OF_FIRST_ROWS * self.new.rows() as f64 {
            return Vec::new();
        }
        first.complement().iter().collect()
    }

    /// Returns a predicate for the same rows in the new table, whatever their values are now.
    pub fn rows(&self, predicate: &Predicate) -> Predicate {
        let rows = predicate.rows(&self.old).unwrap_or_default();
        let moved = RowSet::of(self.new.rows(), rows.iter().filter_map(|row| self.row(row)));
        let still_matches =
            !predicate.lists_rows() && predicate.rows(&self.new).is_ok_and(|now| now == moved);
        if still_matches {
            predicate.clone()
        } else {
            Predicate::listing(&moved)
        }
    }

    pub fn filters(&self, filters: &[Filter]) -> Vec<Filter> {
        let moved = filters.iter().cloned().map(|filter| match filter {
            Filter::Rows { label, rows } => Filter::Rows {
                label,
                rows: rows.into_iter().filter_map(|row| self.row(row)).collect(),
            },
            Filter::Categories {
                column,
                mut values,
                blanks,
            } => {
                let labels: HashSet<&String> = self
                    .new
                    .named(&column)
                    .ok()
                    .and_then(Column::categories)
                    .into_iter()
                    .flat_map(|categories| &categories.labels)
                    .collect();
                values.retain(|value| labels.contains(value));
                Filter::Categories {
                    column,
                    values,
                    blanks,
                }
            }
            other => other,
        });
        moved
            .filter(|filter| filter.predicate().check(&self.new).is_ok())
            .collect()
    }

    pub fn view(&self, view: &View) -> View {
        let mut view = View {
            filters: self.filters(&view.filters),
            ..view.clone()
        };
        for chart in std::iter::once(&mut view.first).chain(&mut view.beside) {
            for channel in [
                &mut chart.x,
                &mut chart.y,
                &mut chart.z,
                &mut chart.color,
                &mut chart.size,
            ] {
                channel.take_if(|name| self.new.find(name).is_err());
            }
        }
        view
    }

    /// Returns `None` for an event on a row or a column that is gone.
    pub fn event(&self, event: Event) -> Option<Event> {
        let action = match event.action {
            Action::View { view } => Action::View {
                view: self.view(&view),
            },
            Action::Hover { row, ms } => Action::Hover {
                row: self.row(row)?,
                ms,
            },
            Action::Click { row } => Action::Click {
                row: self.row(row)?,
            },
            Action::HoverGroup { rows, ms } => Action::HoverGroup {
                rows: self.rows(&rows),
                ms,
            },
            Action::Select { rows } => Action::Select {
                rows: self.rows(&rows),
            },
            Action::Dwell(mut dwell) => {
                dwell.marks = dwell
                    .marks
                    .into_iter()
                    .filter_map(|(row, ms)| Some((self.row(row)?, ms)))
                    .collect();
                Action::Dwell(dwell)
            }
            Action::Read(mut read) => {
                read.row = self.row(read.row)?;
                read.place
                    .section
                    .take_if(|name| self.new.find(name).is_err());
                Action::Read(read)
            }
            other @ (Action::Move { .. } | Action::Mark { .. }) => other,
        };
        Some(Event { action, ..event }).filter(|event| event.check(&self.new).is_ok())
    }
}
