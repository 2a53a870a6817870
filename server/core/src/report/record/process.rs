//! The record's sections on how the work was done: rounds and forms, conflicts, and blinding.

use maud::{Markup, html};
use sightline_shared::figures::{self, counted, listed};
use sightline_shared::form::{Item, ItemKind};
use sightline_shared::privacy::Privacy;
use sightline_shared::review::ConflictSource;
use std::collections::BTreeSet;

use super::Reader;

pub fn rounds(reader: &Reader) -> Markup {
    let workspace = reader.workspace;
    html! { @for state in workspace.committee.rounds() {
        @let round = &state.round;
        @let assigned = state.assignment.queues.iter().filter(|(_, queue)| !queue.is_empty()).map(|(&member, _)| member);
        @let sees = |member: &_| workspace.in_round(reader.by, state).sees(*member);
        @let authors = workspace.reviews.of_round(state.id).map(|(_, member, _)| member).filter(sees);
        @let names = BTreeSet::from_iter(assigned.chain(authors).map(|member| workspace.labelled_name(member)));
        h3 { (round.name) }
        p {
            (reader.noun.counted(workspace.pool(state).len()))
            @if let Some(dealing) = &state.assignment.dealing { ", with " (counted(dealing.readers, "reader")) " wanted for each" } ". "
            @if let Some(due) = round.due_day() { "Due on " (due) ". " }
            @match &round.frozen { Some(frozen) => { "Frozen on " (figures::day(frozen.at as f64)) "." } None => "This is the current round." }
        }
        @if !names.is_empty() { p { "Reviewers: " (listed(&Vec::from_iter(names), "and")) "." } }
        @if !round.form.instructions.is_empty() { p.label { "Instructions" } p.note { (round.form.instructions) } }
        table.form {
            thead { tr { th { "Criterion or question" } th { "Answer" } th.figure { "Weight" } } }
            tbody { @for item in &round.form.items { tr {
                th scope="row" { bdi { (item.name) } @if !item.help.is_empty() { div.muted.note { (item.help) } } }
                td { (answer(item)) }
                td.figure { @if let Some(criterion) = item.criterion() { (figures::number(criterion.weight)) } }
            } } }
        }
    } }
}

fn answer(item: &Item) -> Markup {
    html! {
        @match &item.kind {
            ItemKind::Criterion(criterion) => (criterion.scale.describe()),
            ItemKind::YesNo => "Yes or no",
            ItemKind::Choice(options) => (listed(options, "or")),
            ItemKind::Text => "Text",
        }
        @if item.criterion().is_some_and(|criterion| criterion.is_optional) { " (optional)" }
        @if item.is_required { @if item.criterion().is_some() { ", with a comment" } @else { " (required)" } }
        @if let Some(criterion) = item.criterion().filter(|criterion| !criterion.levels.is_empty()) {
            div.muted { (Vec::from_iter(criterion.levels.iter().map(|(score, words)| format!("{} {words}", figures::number(*score)))).join(" · ")) }
        }
    }
}

pub fn conflicts(reader: &Reader) -> Markup {
    let (conflicts, rules) = (
        reader.workspace.conflicts(),
        &reader.workspace.committee.declared.rules,
    );
    html! {
        @if conflicts.is_empty() { p { "None is declared." } } @else {
            p.muted { "Someone with a conflict sees no review, score or decision of that " (reader.noun.one) ", and their own review of it does not count." }
            table.even {
                thead { tr { th { (sightline_shared::wording::capitalised(&reader.noun.one)) } th { "Member" } th { "Source" } } }
                tbody { @for (row, member, source) in conflicts { tr {
                    th scope="row" { (reader.row(row)) }
                    td { (reader.member(member)) }
                    td { @if source == ConflictSource::Rule { "A rule" } @else { "Declared" } }
                } } }
            }
        }
        @for rule in rules { p { "Rule: " (reader.member(rule.member)) " has a conflict wherever " (rule.column) " contains “" (rule.contains) "”." } }
    }
}

/// Says in a sentence or two what is hidden and masked under some settings.
pub fn describe_blinding(privacy: &Privacy) -> String {
    if privacy.hidden.is_empty() {
        return "No column was hidden.".to_owned();
    }
    let masked = privacy.masking().map_or("nothing".to_owned(), |masking| {
        let kinds = [
            Some("the values of hidden text columns"),
            Some("email addresses"),
            masking.pronouns.then_some("pronouns"),
            masking.photographs.then_some("photographs"),
        ];
        listed(&Vec::from_iter(kinds.into_iter().flatten()), "and")
    });
    format!(
        "Hidden from members: {}. Masked in texts and documents: {masked}.",
        listed(&Vec::from_iter(&privacy.hidden), "and")
    )
}

pub fn blinding(reader: &Reader) -> Markup {
    let (record, committee) = (&reader.workspace.record, &reader.workspace.committee);
    let boxes = committee
        .documents
        .iter()
        .map(|document| document.masks.boxes.len())
        .sum();
    let scanned = |is_shown| {
        let documents = committee
            .documents
            .iter()
            .filter(move |document| document.masks.shows_scans == is_shown);
        documents
            .flat_map(|document| &document.pages)
            .filter(|page| page.is_scanned)
            .count()
    };
    let privacies = committee.rounds().iter().map(|state| {
        (
            state,
            state
                .round
                .frozen
                .as_ref()
                .map_or(&record.privacy, |frozen| &frozen.privacy),
        )
    });
    html! {
        @for (state, privacy) in privacies.clone() {
            p { strong { (state.round.name) } @if state.round.frozen.is_some() { ", when it ended. " } @else { ", now. " } (describe_blinding(privacy)) }
        }
        @if privacies.clone().any(|(_, privacy)| privacy.masking().is_some()) {
            @if !record.mask_words.everywhere.is_empty() { p { "Words added for everyone: " (record.mask_words.everywhere.join(", ")) "." } }
            @for (row, words) in &record.mask_words.by_row { p { "Words added for " (reader.row(*row)) ": " (words.join(", ")) "." } }
            @if !committee.documents.is_empty() { p {
                "Documents: " (figures::count(committee.documents.len())) ". Boxes drawn over them: " (figures::count(boxes))
                ". Scanned pages withheld from members: " (figures::count(scanned(false))) ". Scanned pages shown: " (figures::count(scanned(true))) "."
            } }
            p.muted { (sightline_shared::wording::MASKING_LIMITS) " Facilitators saw everything." }
        }
    }
}
