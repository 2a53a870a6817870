//! Writes a workspace's log again for a newer version of its table, with everyone's work carried over.

use std::collections::HashMap;
use std::sync::Arc;

use sightline_shared::claim::SavedView;
use sightline_shared::event::Event;
use sightline_shared::ids::{HiddenColumnsId, InsightId};
use sightline_shared::insight::{Insight, Rule};
use sightline_shared::privacy::hidden_columns_id;
use sightline_shared::round::{ConflictRule, Conflicts};
use sightline_shared::settings;
use sightline_shared::table::Table;

use super::Matching;
use crate::error::Result;
use crate::records::{Change, Changed, CommitteeRecord, Record, WorkspaceRecord};
use crate::request::{Context, NewLog};
use crate::state::{
    Trails, Workspace, blind_table, conflicts_by_rule, replay, with_new_ids, write_steps,
};

pub struct Rewrite {
    /// The workspace's record as it will be.
    record: WorkspaceRecord,
    pub full: Matching,
    /// The same between the tables that those under blind review get, before and after.
    blind: Option<Matching>,
    /// Whether the new table brings hidden columns that nobody has seen yet.
    pub hides_new_columns: bool,
}

impl Rewrite {
    pub fn new(workspace: &Workspace, record: WorkspaceRecord, full: Matching) -> Result<Self> {
        let blind = match &workspace.blind {
            Some(old) => {
                let new = blind_table(&record, &full.new)?.map(Arc::new);
                Some(full.between(old.table.clone(), new.unwrap_or(full.new.clone())))
            }
            None => None,
        };
        Ok(Self {
            record,
            full,
            blind,
            hides_new_columns: false,
        })
    }

    pub fn write(&self, workspace: &Workspace, context: &Context, log: &mut NewLog) -> Result<()> {
        let table = &self.full.new;
        log.write_table(&self.record.table_file(), table)?;
        let (mut boards, mut new_ids) = (Vec::new(), HashMap::new());
        for stored in workspace.boards.all() {
            let insight = self.insight(workspace, stored.board.insight())?;
            // A board that stays as it is still takes the edits that are on their way to it.
            if self.full.keeps_rows() && insight == *stored.board.insight() {
                let changes = stored.changes.iter().cloned();
                boards.extend(changes.map(|(by, change)| Record::Board(stored.id, by, change)));
            } else {
                let id = InsightId(rand::random());
                new_ids.insert(stored.id, id);
                boards.extend(stored.recreate(id, &insight)?);
            }
        }
        log.extend(
            workspace
                .to_records()
                .filter_map(|old| self.record(workspace, &new_ids, old)),
        )?;
        log.extend(boards)?;
        let name = |id| Some(&*workspace.member(id).ok()?.name);
        let events = replay(&*context.source, name).filter_map(|stored| match stored {
            Ok((author, event)) => Some(Ok((author, self.event(workspace, event)?))),
            Err(error) => Some(Err(error)),
        });
        write_steps(events, &Trails::default(), table, |step| {
            log.add(Record::Step(context.now_ms, step.into()))
        })
        .map(drop)
    }

    /// Returns what a record becomes with the new table, or `None` if it goes. Every kind is named, so
    /// that a new kind cannot be forgotten here.
    fn record(
        &self,
        workspace: &Workspace,
        new_ids: &HashMap<InsightId, InsightId>,
        mut record: Record,
    ) -> Option<Record> {
        let matching = &self.full;
        match &mut record {
            Record::Workspace(old) => **old = self.record.clone(),
            Record::Settings(settings) => *settings = matching.settings(settings),
            Record::Member(_, member) => {
                if !matching.keeps_rows() {
                    *member = member.clone().without_fresh_start();
                }
                // A target that is restated from the whole table would tell a member about its texts.
                let is_blind = self.record.privacy.visibility_for(member.role).is_blind;
                let seen = self.blind.as_ref().filter(|_| is_blind).unwrap_or(matching);
                let targets = &mut member.preferences.targets;
                *targets = settings::fitting(&seen.targets(targets), &matching.new);
            }
            Record::Review(key, ..) | Record::ReviewValue(key, ..) => {
                key.row = matching.row(key.row)?
            }
            Record::Lesson(lesson) => {
                for view in lesson
                    .questions
                    .iter_mut()
                    .filter_map(|question| question.view.as_mut())
                {
                    *view = matching.view(view);
                }
            }
            Record::Post(post) => {
                let post = Arc::make_mut(post);
                with_new_ids(&mut post.content, new_ids);
                if let Some(Some(saved)) = post.content.saved_mut() {
                    self.carry_view(workspace, saved, &mut post.hidden_columns);
                }
            }
            Record::Committee(old) => {
                let mut moved = old.clone().with_rows(|row| matching.row(row))?;
                match &mut moved {
                    CommitteeRecord::Conflicts(conflicts) => {
                        conflicts.rules.retain(|rule| !self.names_erased_row(rule))
                    }
                    CommitteeRecord::Change(Change {
                        what: Changed::Rule { rule, .. },
                        ..
                    }) if self.names_erased_row(rule) => return None,
                    _ => {}
                }
                return Some(moved.with_columns(&matching.names, &matching.new).into());
            }
            // These name rows and columns inside their changes, so they are written from their contents.
            Record::Board(..) | Record::Step(..) => return None,
            Record::Grant(..)
            | Record::Audit(_)
            | Record::Draft(..)
            | Record::RemoveGrant(_)
            | Record::RemoveBoard(_)
            | Record::Picture(_)
            | Record::RemovePicture(_) => {}
        }
        Some(record)
    }

    /// Whether a rule for conflicts of interest covers only a row that is being erased, and so may quote it.
    fn names_erased_row(&self, rule: &ConflictRule) -> bool {
        let alone = Conflicts {
            rules: vec![rule.clone()],
            ..Conflicts::default()
        };
        let covers_any = |table| !conflicts_by_rule(&alone, table).is_empty();
        self.full.is_erasure && covers_any(&self.full.old) && !covers_any(&self.full.new)
    }

    /// Returns the matching for a piece of work. Blind work is carried over on the blind tables, since
    /// a list of rows that was worked out on the whole table could give a masked text away.
    fn matching_for(&self, is_blind_work: bool, fits: impl Fn(&Table) -> bool) -> &Matching {
        let blind = self.blind.as_ref();
        let blind = blind.filter(|blind| is_blind_work && fits(&blind.old));
        blind.unwrap_or(&self.full)
    }

    /// Returns the hidden columns that a piece of work is marked with from now on. `is_unblinded` says
    /// that it now lists rows which were worked out on the whole table.
    fn hidden_columns(
        &self,
        workspace: &Workspace,
        id: Option<HiddenColumnsId>,
        is_unblinded: bool,
    ) -> Option<HiddenColumnsId> {
        match () {
            () if is_unblinded && self.blind.is_some() => None,
            // Nobody has seen the new columns, so work that was blind stays blind.
            () if self.hides_new_columns
                && (self.blind.is_none() || workspace.record.is_blind_work(id)) =>
            {
                Some(hidden_columns_id(&self.record.privacy.hidden))
            }
            () => id,
        }
    }

    /// Returns `None` for an event on a row or a column that is gone.
    fn event(&self, workspace: &Workspace, event: Event) -> Option<Event> {
        let is_blind_work = workspace.record.is_blind_work(event.hidden_columns);
        let matching = self.matching_for(is_blind_work, |table| event.check(table).is_ok());
        let is_unblinded = std::ptr::eq(matching, &self.full) && matching.restates(&event.action);
        let carried = Event {
            hidden_columns: self.hidden_columns(workspace, event.hidden_columns, is_unblinded),
            action: matching.action(event.action)?,
            ..event
        };
        carried.check(&matching.new).is_ok().then_some(carried)
    }

    /// Carries a saved view over, with the hidden columns that it is marked with. Returns the matching that it took.
    fn carry_view(
        &self,
        workspace: &Workspace,
        saved: &mut SavedView,
        hidden_columns: &mut Option<HiddenColumnsId>,
    ) -> &Matching {
        let is_blind_work = workspace.record.is_blind_work(*hidden_columns);
        let matching = self.matching_for(is_blind_work, |table| saved.view.check(table).is_ok());
        let is_unblinded =
            std::ptr::eq(matching, &self.full) && matching.restates_view(&saved.view);
        (saved.rows, saved.view) = (matching.rows(&saved.rows), matching.view(&saved.view));
        *hidden_columns = self.hidden_columns(workspace, *hidden_columns, is_unblinded);
        matching
    }

    fn insight(&self, workspace: &Workspace, old: &Insight) -> Result<Insight> {
        let (mut saved, mut insight) = (old.saved_view(), old.clone());
        let matching = self.carry_view(workspace, &mut saved, &mut insight.hidden_columns);
        (insight.rows, insight.view) = (saved.rows, saved.view);
        insight.size = insight.rows.rows(&matching.new)?.count() as u32;
        matching.names.rule(&mut insight.rule);
        if !matching.keeps_rows()
            && matches!(&insight.rule, Rule::Selection(rule) if rule.lists_rows())
        {
            insight.rule = Rule::Selection(insight.rows.clone());
        }
        Ok(insight)
    }
}
