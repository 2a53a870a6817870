//! The record's sections on results: each row's stage, each round's ranking, and the reviews.

use std::collections::BTreeSet;

use maud::{Markup, html};
use sightline_shared::fairness::wording;
use sightline_shared::figures::{self, count};
use sightline_shared::form::Form;
use sightline_shared::ids::{ItemId, RowId};
use sightline_shared::privacy::Others;
use sightline_shared::review::{Adjusted, Review};

use super::Reader;
use crate::state::RoundState;

const MOST_ROWS: usize = 20_000;

/// Says why a round's reviews are not all in this copy, if they are not.
fn restriction(reader: &Reader, state: &RoundState) -> Markup {
    html! {
        @match reader.workspace.in_round(reader.by, state).visibility.others {
            Others::Nothing => p.muted { "The independent phase is still on, so only your own reviews are here." },
            Others::Totals => p.muted { "In this workspace, others' reviews appear only in totals." },
            Others::Individuals => {}
        }
    }
}

pub fn stages(reader: &Reader) -> Markup {
    let (workspace, rounds) = (reader.workspace, reader.workspace.committee.rounds());
    let pools = Vec::from_iter(rounds.iter().map(|state| {
        BTreeSet::from_iter(
            workspace
                .pool(state)
                .into_iter()
                .chain(state.decisions.keys().copied()),
        )
    }));
    let reached = |row| {
        Vec::from_iter(
            rounds
                .iter()
                .zip(&pools)
                .filter(|(_, pool)| pool.contains(&row))
                .map(|(state, _)| state),
        )
    };
    let mut rows = Vec::from_iter(
        (0..workspace.full.table.rows())
            .map(RowId::at)
            .map(|row| (row, reached(row))),
    );
    // Those who got furthest come first, in the order of the round's decisions.
    rows.sort_by_cached_key(|(row, reached)| {
        let last = reached
            .last()
            .filter(|_| !workspace.is_conflicted(reader.by, *row));
        let decision = last.and_then(|state| {
            state
                .round
                .decisions
                .iter()
                .position(|name| state.decisions.get(row).is_some_and(|of| of.name == *name))
        });
        (
            std::cmp::Reverse(last.map(|state| state.id)),
            decision.unwrap_or(usize::MAX),
        )
    });
    let identifier = workspace.full.table.identifier();
    let identified = |row| {
        let name = reader.row(row);
        let id = identifier
            .and_then(|column| column.plain_cell(row))
            .filter(|id| !name.0.contains(id));
        html! { (name) @if let Some(id) = id { " " bdi.muted { (id) } } }
    };
    html! {
        table.stages {
            thead { tr { th { (sightline_shared::wording::capitalised(&reader.noun.one)) } th { "Round" } th { "Decision" } th { "Reason" } } }
            @for (row, reached) in rows.iter().take(MOST_ROWS) { tbody {
                @if workspace.is_conflicted(reader.by, *row) {
                    tr { th scope="row" { (identified(*row)) } td.muted colspan="3" { "Withheld because of your conflict of interest." } }
                } @else if reached.is_empty() {
                    tr { th scope="row" { (identified(*row)) } td.muted colspan="3" { "Outside the pool." } }
                } @else { @for (at, state) in reached.iter().enumerate() { tr {
                    @if at == 0 { th scope="row" rowspan=(reached.len()) { (identified(*row)) } }
                    td { (state.round.name) }
                    @match state.decisions.get(row) {
                        Some(decision) => { td { strong { (decision.name) } } td.note { (decision.reason) } }
                        None => td.muted colspan="2" {
                            @if at + 1 < reached.len() { "Went on to the next round." }
                            @else if state.round.frozen.is_some() { "Did not go on. No decision was recorded." }
                            @else { "Not decided yet." }
                        }
                    }
                } } }
            } }
        }
        @if rows.len() > MOST_ROWS { p.muted { "Only the first " (count(MOST_ROWS)) " are listed." } }
    }
}

pub fn rankings(reader: &Reader) -> Markup {
    html! { @for state in reader.workspace.committee.rounds() {
        @let summary = reader.workspace.review_summary(reader.by, state);
        @let (ranking, is_adjusted) = (summary.ranking(), summary.is_adjusted());
        h3 { (state.round.name) }
        p.muted {
            (state.round.form.describe_total()) " An equals sign marks a tie."
            @if is_adjusted { " The ranks go by scores that are adjusted for harsh and mild readers. A range holds the true score nine times in ten." }
            @if let Some(places) = state.round.places { " The cut is after place " (count(places)) "." }
        }
        (restriction(reader, state))
        @if ranking.is_empty() { p { "There are no scores." } } @else {
            table.ranking {
                thead { tr {
                    th.figure { "Rank" } th { (sightline_shared::wording::capitalised(&reader.noun.one)) }
                    @if is_adjusted { th.figure.wide { "Adjusted" } th.figure { "Chance" } }
                    @for name in ["Mean", "Reviews", "Spread"] { th.figure { (name) } }
                    th { "Decision" }
                } }
                tbody { @for (at, (rank, row)) in ranking.iter().enumerate() { @if let Some(scores) = &row.scores {
                    tr.cut[state.round.places == Some(at)] {
                        td.figure { @if rank.is_tied { "=" } (count(rank.place)) }
                        th scope="row" { (reader.row(row.row)) }
                        @if let Some(Adjusted { score, chance, .. }) = scores.adjusted {
                            td.figure { (format!("{:.2} ", score.value)) span.muted { (format!("{:.1} to {:.1}", score.low, score.high)) } }
                            td.figure { @if let Some(chance) = chance { (wording::chance(chance)) } }
                        }
                        td.figure { (format!("{:.2}", scores.mean)) }
                        td.figure { (scores.count) }
                        td.figure { @if let Some(spread) = scores.spread { (format!("{spread:.2}")) } }
                        td { @if let Some(decision) = &row.decision { (decision.name) } }
                    }
                } } }
            }
        }
    } }
}

pub fn reviews(reader: &Reader) -> Markup {
    html! { @for state in reader.workspace.committee.rounds() {
        @let summary = reader.workspace.review_summary(reader.by, state);
        @let unranked = summary.rows.iter().filter(|row| row.scores.is_none());
        h3 { (state.round.name) }
        (restriction(reader, state))
        @if summary.rows.iter().all(|row| row.reviews.is_empty()) { p { "There are no reviews." } }
        @for row in summary.ranking().into_iter().map(|(_, row)| row).chain(unranked).filter(|row| !row.reviews.is_empty()) {
            section.reviewed {
                h4 { (reader.row(row.row)) @if let Some(scores) = &row.scores { span.muted { " · mean " (format!("{:.2}", scores.mean)) } } }
                @for (member, review) in reader.workspace.shown_reviews(reader.by, state, row.row).reviews {
                    (one_review(reader.member(member), &state.round.form, &review))
                }
            }
        }
    } }
}

fn one_review(author: Markup, form: &Form, review: &Review) -> Markup {
    let values = form
        .items
        .iter()
        .filter_map(|item| Some((item, item.show(review.part(item.id).rating?)?)));
    let comments = form
        .items
        .iter()
        .filter(|item| item.id != ItemId::OVERALL && !review.part(item.id).comment.is_empty());
    let total = form.total(review).filter(|_| form.criteria().count() > 1);
    html! { div.review {
        p.scores {
            strong { (author) }
            @if let Some(total) = total { span { "Total " b { (figures::number(sightline_shared::form::rounded(total, 2))) } } }
            @for (item, value) in values { span { bdi { (item.name) } " " b { (value) } } }
            @if review.overall().picked { span { "Recommended" } }
            @if !form.is_complete(review) { span.muted { "Unfinished" } }
        }
        @for item in comments { p.label { (item.name) } p.note { (review.part(item.id).comment) } }
        @if !review.overall().comment.is_empty() { p.note { (review.overall().comment) } }
    } }
}
