//! Replacing the table: one batch in the store, after which the workspace is loaded again.

use std::sync::Arc;

use sightline_ingest::Reading;
use sightline_shared::insight::Rule;
use sightline_shared::reading::ReadOptions;
use sightline_shared::settings::{self, Settings};

use super::boards::Refounded;
use super::matching::Matching;
use super::{Batch, Refusal, Workspace, chronicle};
use crate::store::{Store, WorkspaceRecord, Write};

/// A newer table, as it was uploaded and read.
pub struct Newer {
    pub filename: String,
    pub original: actix_web::web::Bytes,
    pub options: ReadOptions,
    pub reading: Reading,
    pub key: String,
}

pub fn replace(
    store: &Store,
    workspace: &Workspace,
    newer: &Newer,
    matching: &Matching,
) -> Result<(), Refusal> {
    let (id, table) = (workspace.record.summary.id, &newer.reading.table);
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
            .map(|(row, member, _)| Write::Review(row, member, None)),
    );
    writes.extend(
        workspace
            .committee
            .all()
            .filter_map(|(row, member, opinion)| {
                Some(Write::Review(matching.row(row)?, member, Some(opinion)))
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
