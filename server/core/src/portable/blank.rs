//! A workspace without its people and their work, for another class or another teacher.

use std::collections::BTreeSet;
use std::sync::Arc;

use sightline_shared::ids::RoundId;
use sightline_shared::kind::Purpose;
use sightline_shared::lesson::Pace;
use sightline_shared::protocol::Role;
use sightline_shared::table::{Column, Table};
use sightline_shared::view::Filter;

use super::Export;
use crate::error::Result;
use crate::records::{ColumnEdit, CommitteeRecord};
use crate::request::Context;
use crate::state::Workspace;

impl Export {
    pub(crate) fn blank(workspace: &Workspace, context: &Context) -> Result<Self> {
        let Self {
            mut manifest,
            mut history,
        } = Self::new(workspace, context)?;
        (manifest.members, manifest.boards, manifest.reviews) = Default::default();
        (manifest.drafts, manifest.posts, history.members) = Default::default();
        manifest.is_blank = true;
        manifest.audit.clear();
        manifest
            .committee
            .retain(|record| matches!(record, CommitteeRecord::Round(RoundId::FIRST, _)));
        manifest.lesson.pace = Pace::default();

        let (record, dropped) = (&mut manifest.workspace, members_columns(workspace));
        let kept = workspace.full.table.without(&dropped)?;
        let mut columns = kept.columns().to_vec();
        columns
            .iter_mut()
            .filter_map(|column| column.details.calculation.as_mut())
            .for_each(|of| of.author = None);
        let table = Table::new(columns, kept.label_column())?;
        record
            .columns
            .edits
            .retain(|edit| !dropped.contains(&edit.name));
        record
            .columns
            .edits
            .iter_mut()
            .filter_map(ColumnEdit::calculation_mut)
            .for_each(|of| of.author = None);
        record.columns.former_names = Default::default();
        record.privacy.hidden.retain(|name| !dropped.contains(name));
        (record.privacy.closed, record.erasures) = (false, 0);
        (record.retention, record.reminded_of) = (None, None);
        record.purpose.get_or_insert(Purpose {
            kind: workspace.kind(),
            noun: None,
        });
        manifest.settings = manifest.settings.fitted_to(&table, true);
        history.table = Arc::new(table);
        Ok(Self { manifest, history })
    }
}

/// Returns the columns that members have calculated, unless a question or a facilitator's column needs them.
fn members_columns(workspace: &Workspace) -> BTreeSet<String> {
    let table = &workspace.full.table;
    let is_members = |column: &Column| {
        let author = column
            .details
            .calculation
            .as_ref()
            .and_then(|of| workspace.member(of.author?).ok());
        author.is_some_and(|author| author.role != Role::Facilitator)
    };
    let views = workspace
        .lesson
        .questions
        .iter()
        .filter_map(|question| question.view.as_ref());
    let used = views.flat_map(|view| {
        view.charts()
            .flat_map(|chart| chart.columns())
            .chain(view.filters.iter().filter_map(Filter::column))
    });
    let used = BTreeSet::from_iter(
        used.filter_map(|name| Some(table.named(name).ok()?.source().as_str())),
    );
    let is_needed =
        |name: &String| used.contains(name.as_str()) || !table.named(name).is_ok_and(is_members);
    let calculated = table
        .columns()
        .iter()
        .filter(|column| is_members(column))
        .map(|column| column.name.clone());
    calculated
        .filter(|name| {
            !table
                .with_dependents(&BTreeSet::from([name.clone()]))
                .iter()
                .any(is_needed)
        })
        .collect()
}
