//! The first stage: how long members read, what was scored after a glance, and what nobody opened.

use leptos::prelude::*;
use sightline_shared::fairness::Unopened;
use sightline_shared::fairness::wording;
use sightline_shared::figures::count;
use sightline_shared::ids::RowId;
use sightline_shared::reading_time::Place;

use super::readers::{Measure, Readers};
use super::{Figures, stage_header};
use crate::state::{People, Reading, Workspace, use_store};

const FIRST_LINES: usize = 6;
const PAGE_LINES: usize = 100;

/// A row, the place at which to open it, and what to say of it.
pub(super) type RowLine = (RowId, Place, String);

pub(super) fn unopened_line(of: &Unopened) -> RowLine {
    let section = of.document.is_none().then(|| of.name.clone());
    (
        of.row,
        Place {
            section,
            document: of.document,
            page: None,
        },
        wording::unopened(of),
    )
}

#[component]
pub(super) fn AttentionStage(figures: Figures) -> impl IntoView {
    let people = use_store::<People>();
    let lead = figures.part(|all| match all.withheld {
        Some(withheld) => withheld.reason().to_owned(),
        None => format!(
            "{} {}",
            wording::reading_time(&all.attention),
            if all.attention.is_dealt {
                wording::DEALT
            } else {
                ""
            }
        ),
    });
    let glances = figures.part(move |all| {
        let words = |of: &sightline_shared::fairness::BriefReading| {
            let reader = of
                .member
                .map(|member| format!(", by {}", people.name(member)));
            (
                of.row,
                Place::default(),
                wording::duration(of.seconds) + &reader.unwrap_or_default(),
            )
        };
        Vec::from_iter(all.attention.glances.iter().map(words))
    });
    let unopened =
        figures.part(|all| Vec::from_iter(all.attention.unopened.iter().map(unopened_line)));
    view! {
        <section class="card">
            {stage_header("Attention", "What did we read, and for how long?")} <p>{lead}</p>
            <Readers figures measure=Measure::Time /> <div class="pair" id="unread">
                <RowList title="Scored after a glance" lines=glances />
                <RowList title="Opened by nobody" lines=unopened />
            </div>
        </section>
    }
}

#[component]
pub(super) fn RowList(title: &'static str, lines: Memo<Vec<RowLine>>) -> impl IntoView {
    let (workspace, reading, limit) = (
        use_store::<Workspace>(),
        use_store::<Reading>(),
        RwSignal::new(FIRST_LINES),
    );
    let line = move |(row, place, words): RowLine| {
        view! {
            <li>
                <button class="link" on:click=move |_| reading.open_at(row, place.clone())>
                    <bdi>{workspace.row_name(row)}</bdi>
                </button>
                <bdi class="muted">{words}</bdi>
            </li>
        }
    };
    view! {
        <div class="named-rows" hidden=move || lines.read().is_empty()>
            <h3>{title} " · " {move || count(lines.read().len())}</h3>
            <ul>{move || lines.read().iter().take(limit.get()).cloned().map(line).collect_view()}</ul>
            <button
                class="link"
                hidden=move || { lines.read().len() <= limit.get() }
                on:click=move |_| *limit.write() += PAGE_LINES
            >
                "Show more"
            </button>
        </div>
    }
}
