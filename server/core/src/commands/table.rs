//! Replacing a workspace's table with a newer version, to which everyone's work is carried over.

use std::sync::Arc;

use sightline_ingest::Reading;
use sightline_shared::api::Differences;
use sightline_shared::ids::HiddenColumnsId;
use sightline_shared::insight::Rule;
use sightline_shared::privacy::hidden_columns_id;
use sightline_shared::reading::ReadOptions;
use sightline_shared::settings;

use crate::error::{Error, Result};
use crate::matching::Matching;
use crate::permissions::Requirement;
use crate::records::{Changed, CommitteeRecord, Record, WorkspaceRecord};
use crate::request::{Command, Context, NewLog, Plan};
use crate::state::{Trails, Workspace, replay, write_steps};

pub struct ReplaceTable {
    pub filename: String,
    /// The file as it was uploaded.
    pub original: Vec<u8>,
    pub options: ReadOptions,
    pub reading: Reading,
    /// The column that identifies a row in both tables.
    pub key: String,
    /// New columns to hide from members.
    pub hide: Vec<String>,
    /// If this is false, nothing changes and the output is a preview.
    pub confirm: bool,
}

impl Command for ReplaceTable {
    type Output = Differences;
    const REQUIREMENT: Requirement = Requirement::FacilitatorWhileOpen("replace the table");

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<Differences>> {
        let table = Arc::new(self.reading.table);
        let matching = Matching::new(workspace, table.clone(), &self.key, context.permissions)?;
        if let Some(old) = self
            .hide
            .iter()
            .find(|name| workspace.full.table.find(name).is_ok())
        {
            return Err(Error::Invalid(format!(
                "{old:?} is no new column. Hide it in the workspace's settings"
            )));
        }
        if !self.confirm {
            return Plan::append([], matching.differences);
        }
        let mut record = WorkspaceRecord {
            options: self.options,
            notes: self.reading.notes,
            ..workspace.record.clone()
        };
        hide_new_columns(&mut record, &self.hide);
        record.privacy.check(&table)?;
        let words = std::mem::take(&mut record.mask_words.by_row).into_iter();
        record.mask_words.by_row = words
            .filter_map(|(row, words)| Some((matching.row(row)?, words)))
            .collect();
        let summary = &mut record.summary;
        (summary.filename, summary.simulated) = (self.filename, false);
        (summary.rows, summary.columns) = (table.rows(), table.columns().len());
        // The new files must not take the names of the old ones, which stay until the new log reads back.
        while [0, workspace.record.summary.edition].contains(&summary.edition) {
            summary.edition = rand::random();
        }
        Plan::rewrite(move |workspace, log| {
            log.write_table(&record.table_file(), &table)?;
            log.write_file(&record.original_file(), &self.original)?;
            let records = workspace.to_records();
            log.extend(records.filter_map(|old| carry_over(old, &record, &matching)))?;
            if !workspace.full.interactors.is_empty() {
                log.add(
                    CommitteeRecord::Added(matching.added_since_start(&workspace.committee.added))
                        .into(),
                )?;
            }
            let differences = &matching.differences;
            let replaced = Changed::Table {
                added: differences.added.0,
                removed: differences.removed.0,
                lost_reviews: differences.lost_opinions,
            };
            log.add(context.log(workspace, None, replaced))?;
            // Nobody has seen the new columns, so work that was blind stays blind.
            let is_blind = |id| workspace.blind.is_none() || workspace.record.is_blind_work(id);
            let relabel = |id| match self.hide.is_empty() || !is_blind(id) {
                true => id,
                false => Some(hidden_columns_id(&record.privacy.hidden)),
            };
            carry_over_boards(workspace, &matching, &relabel, log)?;
            let name = |id| Some(&*workspace.member(id).ok()?.name);
            let events = replay(&*context.source, name).filter_map(|stored| match stored {
                Ok((author, mut event)) => {
                    event.hidden_columns = relabel(event.hidden_columns);
                    Some(Ok((author, matching.event(event)?)))
                }
                Err(error) => Some(Err(error)),
            });
            write_steps(events, &Trails::default(), &table, |step| {
                log.add(Record::Step(context.now_ms, step.into()))
            })?;
            Ok(matching.differences)
        })
    }
}

fn hide_new_columns(record: &mut WorkspaceRecord, columns: &[String]) {
    record.once_hidden.insert(record.privacy.hidden.clone());
    record.privacy.hidden.extend(columns.iter().cloned());
}

/// Returns what a record becomes with the new table, or `None` if it goes. Every kind is named, so
/// that a new kind cannot be forgotten here.
fn carry_over(mut record: Record, new: &WorkspaceRecord, matching: &Matching) -> Option<Record> {
    match &mut record {
        Record::Workspace(old) => **old = new.clone(),
        Record::Settings(settings) => {
            settings.pool = matching.filters(&settings.pool);
            *settings = settings.fitted_to(&matching.new, true);
        }
        Record::Member(_, member) => {
            *member = member.clone().without_fresh_start();
            let targets = &mut member.preferences.targets;
            *targets = settings::fitting(targets, &matching.new);
        }
        Record::ReviewChange(key, ..)
        | Record::ReviewDocument(key, ..)
        | Record::ReviewValue(key, ..) => key.row = matching.row(key.row)?,
        Record::Committee(old) => {
            return old
                .clone()
                .with_rows(|row| matching.row(row))
                .map(Record::from);
        }
        // These name rows inside their changes, so they are written again from their contents.
        Record::Board(..) | Record::Step(..) => return None,
        Record::Grant(..)
        | Record::RemoveGrant(_)
        | Record::RemoveBoard(_)
        | Record::Picture(_)
        | Record::RemovePicture(_) => {}
    }
    Some(record)
}

fn carry_over_boards(
    workspace: &Workspace,
    matching: &Matching,
    relabel: &dyn Fn(Option<HiddenColumnsId>) -> Option<HiddenColumnsId>,
    log: &mut NewLog,
) -> Result<()> {
    for stored in workspace.boards.all() {
        let mut insight = stored.board.insight().clone();
        (insight.rows, insight.view) = (matching.rows(&insight.rows), matching.view(&insight.view));
        insight.hidden_columns = relabel(insight.hidden_columns);
        insight.size = insight.rows.rows(&matching.new)?.count() as u32;
        if matches!(&insight.rule, Rule::Selection(rule) if rule.lists_rows()) {
            insight.rule = Rule::Selection(insight.rows.clone());
        }
        log.extend(stored.recreate(&insight)?)?;
    }
    Ok(())
}
