//! The record's history: who changed which score or decision, and when.

use std::collections::HashMap;

use maud::{Markup, html};
use sightline_shared::figures::{self, counted};

use super::Reader;
use super::process::describe_blinding;
use crate::records::{Change, Changed};

const MINUTE_MS: i64 = 60_000;

/// Returns the changes that the reader may know of. A score that is corrected within a minute counts
/// as one change, and a score's first value is no change unless it was given after the reveal.
fn shown(reader: &Reader) -> Vec<Change> {
    let (workspace, mut changes, mut latest) =
        (reader.workspace, Vec::<Change>::new(), HashMap::new());
    for change in &workspace.committee.changes {
        if change
            .row
            .is_some_and(|row| workspace.is_conflicted(reader.by, row))
        {
            continue;
        }
        if let Changed::Score {
            member,
            item,
            to,
            was_independent,
            ..
        } = change.what
        {
            let state = workspace.committee.round(Some(change.round));
            if !state.is_ok_and(|state| workspace.in_round(reader.by, state).sees(member)) {
                continue;
            }
            let key = (
                change.round,
                change.row,
                change.by,
                member,
                item,
                was_independent,
            );
            let earlier = latest.get(&key).map(|&at: &usize| &mut changes[at]);
            if let Some(Change {
                at,
                what: Changed::Score { to: earlier, .. },
                ..
            }) = earlier
                && change.at.abs_diff(*at) < MINUTE_MS as u64
            {
                *earlier = to;
                continue;
            }
            latest.insert(key, changes.len());
        }
        // A reason is saved while it is being typed, and only its last wording is listed.
        if let (Some(last), Changed::Decision(Some(decision))) = (changes.last_mut(), &change.what)
            && (last.round, last.row, last.by) == (change.round, change.row, change.by)
            && matches!(&last.what, Changed::Decision(Some(earlier)) if earlier.name == decision.name)
            && change.at.abs_diff(last.at) < MINUTE_MS as u64
        {
            *last = change.clone();
            continue;
        }
        changes.push(change.clone());
    }
    let has_phase = |round| {
        workspace.committee.changes.iter().any(|of| {
            of.round == round
                && matches!(
                    of.what,
                    Changed::Score {
                        was_independent: true,
                        ..
                    }
                )
        })
    };
    let has_phase = Vec::from_iter(
        workspace
            .committee
            .rounds()
            .iter()
            .map(|state| has_phase(state.id)),
    );
    changes.retain(|change| match change.what {
        Changed::Score {
            from,
            to,
            was_independent,
            ..
        } => {
            from != to && (from.is_some() || (!was_independent && has_phase[change.round.index()]))
        }
        _ => true,
    });
    changes
}

fn describe(reader: &Reader, change: &Change) -> Markup {
    let row = change.row.map(|row| reader.row(row)).unwrap_or_default();
    let form = reader
        .workspace
        .committee
        .round(Some(change.round))
        .ok()
        .map(|state| &state.round.form);
    html! { @match &change.what {
        Changed::Score { member, item, from, to, was_independent } => {
            @let item = form.and_then(|form| form.item(*item));
            @let show = |value: &Option<f64>| value.map_or("nothing".to_owned(), |value| match item {
                Some(item) if item.criterion().is_none() => item.show(value).unwrap_or("an option that is gone".to_owned()),
                _ => figures::number(value),
            });
            (row) ": " @if change.by != Some(*member) { (reader.member(*member)) "'s " }
            bdi { (item.map_or("an item that has left the form", |item| &item.name)) } " from " (show(from)) " to " (show(to))
            @if !was_independent { ", outside the independent phase" } "."
        }
        Changed::Decision(Some(decision)) => { (row) ": decided " strong { (decision.name) } "." @if !decision.reason.is_empty() { div.note.muted { (decision.reason) } } }
        Changed::Decision(None) => { (row) ": took the decision back." }
        Changed::Conflict { member, is_declared } => { (row) ": " (if *is_declared { "declared " } else { "lifted " }) (reader.member(*member)) "'s conflict of interest." }
        Changed::Rule { rule, is_added } => {
            (if *is_added { "Added" } else { "Removed" }) " the rule that " (reader.member(rule.member)) " has a conflict wherever " (rule.column) " contains “" (rule.contains) "”."
        }
        Changed::Pool { is_added } => { (row) (if *is_added { ": added to the round." } else { ": taken out of the round." }) }
        Changed::Table { added, removed, lost_reviews } => {
            "Replaced the table, which added " (reader.noun.counted(*added)) " and removed " (figures::count(*removed)) ", with " (counted(*lost_reviews, "review")) ". This record has the numbers of the newest table."
        }
        Changed::Erased { lost_reviews } => {
            "Erased " (reader.noun.counted(1)) ", with " (counted(*lost_reviews, "review")) ". The later ones have each moved up by one number."
        }
        Changed::Form => "Changed the form.",
        Changed::Privacy(privacy) => { "Set the independent phase " (if privacy.independent { "on" } else { "off" }) ". " (describe_blinding(privacy)) }
        Changed::Started { rows } => { "Started the round with " (reader.noun.counted(*rows)) "." }
        Changed::Imported { reviews } => { "Imported " (counted(*reviews, "review")) "." }
    } }
}

pub fn changes(reader: &Reader) -> Markup {
    let changes = shown(reader);
    html! {
        p.muted { "Times are when the server received each change. A score is listed when it replaces another, or is first given after the reveal." }
        @if changes.is_empty() { p { "Nothing has been changed." } }
        @for state in reader.workspace.committee.rounds().iter().filter(|state| changes.iter().any(|change| change.round == state.id)) {
            h3 { (state.round.name) }
            table.changes {
                thead { tr { th { "When" } th { "Who" } th { "What" } } }
                tbody { @for change in changes.iter().filter(|change| change.round == state.id) { tr {
                    td { (figures::date((change.at / MINUTE_MS * MINUTE_MS) as f64)) }
                    td { @match change.by { Some(by) => (reader.member(by)), None => span.muted { "An import, or someone since erased" } } }
                    td { (describe(reader, change)) }
                } } }
            }
        }
    }
}
