//! The committee's record: what was decided about each row, on what reviews, and under what rules.

mod changes;
mod process;
mod results;

use maud::{Markup, html};
use sightline_shared::figures::{self, listed};
use sightline_shared::ids::{MemberId, RowId};
use sightline_shared::kind::Noun;
use sightline_shared::round::RECORD_SECTIONS;

use super::fairness::Printer;
use crate::error::{Error, Result};
use crate::fairness::Evidence;
use crate::permissions::Permissions;
use crate::request::Context;
use crate::state::Workspace;

/// The workspace, and the facilitator for whom the record is printed.
struct Reader<'a> {
    workspace: &'a Workspace,
    by: Permissions,
    noun: Noun,
}

impl Reader<'_> {
    fn row(&self, row: RowId) -> Markup {
        html! { bdi { (self.noun.name(&self.workspace.full.table, row, &self.workspace.record.privacy.hidden)) } }
    }

    fn member(&self, member: MemberId) -> Markup {
        html! { bdi { (self.workspace.labelled_name(member)) } }
    }
}

fn fairness(reader: &Reader) -> Markup {
    let (workspace, states) = (reader.workspace, reader.workspace.committee.rounds());
    let rounds = &Vec::from_iter(states.iter().map(|state| state.round.clone()));
    let each = states
        .iter()
        .filter_map(|state| Evidence::gather(workspace, reader.by, state).ok())
        .map(Evidence::figures);
    html! { @for mut figures in each {
        @let () = figures.outcomes.retain(|impact| impact.rounds.1 == figures.round);
        h3 { (rounds[figures.round.index()].name) }
        (Printer {
            figures: &figures,
            rounds,
            noun: &reader.noun,
            member: &|member| workspace.labelled_name(member),
            row: &|row| workspace.row_name(reader.by, row),
        }.section())
    } }
}

pub(crate) fn record(
    workspace: &Workspace,
    context: &Context,
    without: &[String],
) -> Result<String> {
    let keys = RECORD_SECTIONS.map(|(key, _)| key);
    if let Some(unknown) = without.iter().find(|key| !keys.contains(&key.as_str())) {
        return Err(Error::BadParameter(format!(
            "the record has no section {unknown:?}. It has {}",
            listed(&keys, "and")
        )));
    }
    let reader = &Reader {
        workspace,
        by: context.permissions,
        noun: workspace.noun(),
    };
    let writers: [fn(&Reader) -> Markup; RECORD_SECTIONS.len()] = [
        results::stages,
        process::rounds,
        results::rankings,
        fairness,
        results::reviews,
        process::conflicts,
        process::blinding,
        changes::changes,
    ];
    let (left_out, kept): (Vec<_>, Vec<_>) = RECORD_SECTIONS
        .into_iter()
        .zip(writers)
        .partition(|((key, _), _)| without.iter().any(|of| of == key));
    let left_out = Vec::from_iter(left_out.iter().map(|((_, title), _)| title.to_lowercase()));
    let withheld = workspace
        .conflicts()
        .iter()
        .filter(|conflict| Some(conflict.1) == reader.by.member)
        .count();
    let summary = &workspace.record.summary;
    let body = html! {
        p.muted {
            "The committee's record of " (reader.noun.counted(summary.rows)) " in " (figures::counted(workspace.committee.rounds().len(), "round"))
            ", made on " (figures::day(context.now_ms as f64)) ". Dates and times are in UTC. "
            @if !left_out.is_empty() { "Left out: " (listed(&left_out, "and")) ". " }
            @if summary.simulated { strong { "The rows are simulated, and describe nobody. " } }
        }
        @if withheld > 0 {
            p { strong { "This copy is incomplete. " } "Whoever printed it has a conflict of interest on " (reader.noun.counted(withheld))
                ", so those reviews and decisions are withheld, and the ranks leave them out." }
        }
        @for ((_, title), write) in kept { h2 { (title) } (write(reader)) }
    };
    Ok(super::page(&summary.name, "record", body))
}
