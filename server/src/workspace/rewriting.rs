//! The two changes that reach back into history: erasing a member, and replacing the table.
//! Each is one batch in the store, after which the workspace is loaded again.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use sightline_ingest::Reading;
use sightline_shared::api::Differences;
use sightline_shared::crdt::Board;
use sightline_shared::event::{Action, Event};
use sightline_shared::ids::{InsightId, MemberId, RowId};
use sightline_shared::insight::{Insight, Rule};
use sightline_shared::predicate::Predicate;
use sightline_shared::reading::ReadOptions;
use sightline_shared::row_set::RowSet;
use sightline_shared::settings::{self, Settings};
use sightline_shared::table::{Column, Table};
use sightline_shared::view::{Filter, View};

use super::boards::Shelved;
use super::{Batch, Refusal, Workspace, chronicle};
use crate::store::{Store, WorkspaceRecord, Write};

const NAMED_KEYS: usize = 8;

/// A board made anew, under a new id: it has its note as it stands, and none of its history.
struct Refounded(InsightId, InsightId, MemberId, Vec<u8>);

impl Refounded {
    fn of(old: &Shelved, insight: &Insight) -> Result<Self, Refusal> {
        Ok(Self(
            old.id,
            InsightId(rand::random()),
            insight.author,
            Board::found(insight, &old.board.note())?,
        ))
    }

    fn writes(&self) -> [Write<'_>; 2] {
        [
            Write::RemoveBoard(self.0),
            Write::Board(self.1, self.2, &self.3),
        ]
    }
}

/// What they typed into other people's notes stays there as plain text, no longer theirs.
pub fn erase(store: &Store, workspace: &Workspace, member: MemberId) -> Result<(), Refusal> {
    let id = workspace.record.summary.id;
    let record = WorkspaceRecord {
        erasures: workspace.record.erasures + 1,
        ..workspace.record.clone()
    };
    let mut queues = workspace.committee.queues.clone();
    queues.remove(&member);
    let mut writes = vec![
        Write::Record(&record),
        Write::RemoveMember(member),
        Write::Queues(&queues),
        Write::Scrub,
    ];
    writes.extend(
        store
            .grants_of(id, member)?
            .into_iter()
            .map(Write::RemoveGrant),
    );
    for stored in chronicle::steps(store, id, 0) {
        let (position, step) = stored?;
        writes.extend((step.author == member).then_some(Write::RemoveStep(position)));
    }
    writes.extend(
        workspace
            .committee
            .all()
            .filter(|(_, of, _)| *of == member)
            .map(|(row, ..)| Write::Opinion(row, member, None)),
    );
    let (theirs, others): (Vec<_>, Vec<_>) = workspace
        .boards
        .all()
        .iter()
        .partition(|shelved| shelved.board.insight().author == member);
    writes.extend(
        theirs
            .into_iter()
            .map(|shelved| Write::RemoveBoard(shelved.id)),
    );
    let written_in = others
        .into_iter()
        .filter(|shelved| shelved.is_written_by(member));
    let refounded = written_in
        .map(|shelved| Refounded::of(shelved, shelved.board.insight()))
        .collect::<Result<Vec<_>, _>>()?;
    Ok(store.commit(
        id,
        writes
            .into_iter()
            .chain(refounded.iter().flat_map(Refounded::writes)),
    )?)
}

/// A newer table, as it was uploaded and read.
pub struct Newer {
    pub filename: String,
    pub original: actix_web::web::Bytes,
    pub options: ReadOptions,
    pub reading: Reading,
    pub key: String,
}

/// Where each old row is in the new table.
pub struct Matching<'a> {
    old: &'a Table,
    new: &'a Table,
    places: Vec<Option<RowId>>,
    pub differences: Differences,
}

fn keyed(table: &Table, key: &str, which: &str) -> Result<HashMap<String, RowId>, Refusal> {
    let unfit = |why: String| {
        Refusal::Invalid(format!(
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

impl<'a> Matching<'a> {
    pub fn new(workspace: &'a Workspace, newer: &'a Newer) -> Result<Self, Refusal> {
        let (old, new, key) = (&*workspace.full.table, &newer.reading.table, &newer.key);
        let (old_rows, new_rows) = (keyed(old, key, "present")?, keyed(new, key, "new")?);
        // A hidden column that had merely been renamed would come into plain view.
        if let Some(hidden) = workspace
            .record
            .privacy
            .hidden
            .iter()
            .find(|name| new.find(name).is_err())
        {
            return Err(Refusal::Invalid(format!(
                "the hidden column {hidden:?} is not in the new table. Give it that name there, or stop hiding it first"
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
        let differences = Differences {
            unchanged: kept.count() - changed.0,
            moved: pairs().filter(|(from, to)| from != to).count(),
            changed,
            added: listed(new, kept.complement().iter().collect()),
            removed: listed(
                old,
                RowSet::matching(&places, Option::is_none).iter().collect(),
            ),
            lost_opinions: workspace
                .committee
                .all()
                .filter(|(row, ..)| places[row.index()].is_none())
                .count(),
            added_columns: lacking(new, old),
            removed_columns: lacking(old, new),
            changed_columns: shared
                .iter()
                .filter(|(old, new)| old.kind() != new.kind())
                .map(|(old, _)| old.name.clone())
                .collect(),
        };
        Ok(Self {
            old,
            new,
            places,
            differences,
        })
    }

    fn row(&self, row: RowId) -> Option<RowId> {
        self.places.get(row.index()).copied().flatten()
    }

    /// The same rows, whatever their values are now.
    fn rows(&self, predicate: &Predicate) -> Predicate {
        let rows = predicate.rows(self.old).unwrap_or_default();
        let moved = RowSet::of(self.new.rows(), rows.iter().filter_map(|row| self.row(row)));
        let still_says_it =
            !predicate.lists_rows() && predicate.rows(self.new).is_ok_and(|now| now == moved);
        if still_says_it {
            predicate.clone()
        } else {
            Predicate::listing(&moved)
        }
    }

    fn filters(&self, filters: &[Filter]) -> Vec<Filter> {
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
            .filter(|filter| filter.predicate().check(self.new).is_ok())
            .collect()
    }

    fn view(&self, view: &View) -> View {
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

    /// `None` for an event on a row or a column that is gone.
    fn event(&self, event: Event) -> Option<Event> {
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
            other @ (Action::Move { .. } | Action::Mark { .. }) => other,
        };
        Some(Event { action, ..event }).filter(|event| event.check(self.new).is_ok())
    }
}

pub fn replace(
    store: &Store,
    workspace: &Workspace,
    newer: &Newer,
    matching: &Matching,
) -> Result<(), Refusal> {
    let (id, table) = (workspace.record.summary.id, matching.new);
    let mut record = WorkspaceRecord {
        options: newer.options.clone(),
        notes: newer.reading.notes.clone(),
        ..workspace.record.clone()
    };
    record.privacy.check(table)?;
    let summary = &mut record.summary;
    (summary.filename, summary.rows, summary.columns) =
        (newer.filename.clone(), table.rows(), table.columns().len());
    (summary.edition, summary.simulated) = (rand::random::<u32>().max(1), false);
    let settings = Settings {
        pool: matching.filters(&workspace.full.settings.pool),
        ..workspace.full.settings.clone()
    }
    .fitted_to(table, true);
    let members: Vec<_> = workspace
        .members
        .iter()
        .map(|(&id, member)| (id, member.record.clone()))
        .collect();

    let (mut events, mut writes) = (
        Vec::new(),
        vec![
            Write::Record(&record),
            Write::Settings(&settings),
            Write::Scrub,
        ],
    );
    chronicle::replay(
        store,
        id,
        &members.iter().cloned().collect(),
        |author, event| events.extend(matching.event(event).map(|event| (author, event))),
    )?;
    let mut batch = Batch::default();
    batch.members.extend(members);
    batch.members.values_mut().for_each(|member| {
        member.preferences.targets = settings::fitting(&member.preferences.targets, table)
    });
    let mut unhidden = record.clone();
    unhidden.privacy.hidden.clear();
    batch.add_events(
        &Workspace::new(unhidden, Arc::new(table.clone()), &settings)?,
        None,
        events,
    )?;
    for step in store.steps(id, 0) {
        writes.push(Write::RemoveStep(step?.0));
    }

    // Every opinion leaves its old place before any takes its new one.
    writes.extend(
        workspace
            .committee
            .all()
            .map(|(row, member, _)| Write::Opinion(row, member, None)),
    );
    writes.extend(
        workspace
            .committee
            .all()
            .filter_map(|(row, member, opinion)| {
                Some(Write::Opinion(matching.row(row)?, member, Some(opinion)))
            }),
    );
    let queues = workspace
        .committee
        .queues
        .iter()
        .map(|(&member, queue)| {
            (
                member,
                queue.iter().filter_map(|&row| matching.row(row)).collect(),
            )
        })
        .collect();
    writes.push(Write::Queues(&queues));
    let refounded = workspace.boards.all().iter().map(|shelved| {
        let mut insight = shelved.board.insight().clone();
        (insight.rows, insight.view) = (matching.rows(&insight.rows), matching.view(&insight.view));
        insight.size = insight.rows.rows(table)?.count() as u32;
        if matches!(&insight.rule, Rule::Selection(rule) if rule.lists_rows()) {
            insight.rule = Rule::Selection(insight.rows.clone());
        }
        Refounded::of(shelved, &insight)
    });
    let refounded = refounded.collect::<Result<Vec<_>, _>>()?;

    store.write_edition(&record, table, &newer.original)?;
    store.commit(
        id,
        writes
            .into_iter()
            .chain(batch.writes())
            .chain(refounded.iter().flat_map(Refounded::writes)),
    )?;
    Ok(store.remove_other_editions(&record)?)
}
