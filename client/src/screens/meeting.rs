//! The meeting: everyone on the row under discussion, which a facilitator chooses, the most disputed first.

use leptos::prelude::*;
use serde_json::json;
use sightline_shared::ids::RowId;
use sightline_shared::review::ReviewSummary;

use super::application::{self, ApplicationTabs, Opinions, PreviewSwitch, Tab};
use super::ranking::DecisionForm;
use crate::state::{
    Applications, Hover, Navigation, People, Reading, Requests, Reviews, Screen, Workspace,
    use_store,
};
use crate::widgets::segmented;

const MOST_LISTED: usize = 300;

/// Returns the rows that have scores, with the widest spread first and otherwise the best first.
pub fn agenda(summary: &ReviewSummary) -> Vec<RowId> {
    let mut rows = Vec::from_iter(
        summary
            .ranking()
            .into_iter()
            .filter_map(|(_, row)| Some((row.scores.as_ref()?, row.row))),
    );
    let dispute = |scores: &sightline_shared::review::Scores| {
        scores
            .spread
            .unwrap_or(f64::from(u8::from(scores.is_disputed)))
    };
    rows.sort_by(|a, b| dispute(b.0).total_cmp(&dispute(a.0)));
    rows.into_iter().map(|(_, row)| row).collect()
}

/// Takes everyone to a row, or ends the meeting.
pub fn discuss(requests: &'static Requests, row: Option<RowId>) {
    requests.put("meeting", json!({ "row": row }), || {});
}

#[component]
pub fn MeetingScreen() -> impl IntoView {
    let (workspace, reviews, navigation) = (
        use_store::<Workspace>(),
        use_store::<Reviews>(),
        use_store::<Navigation>(),
    );
    let discussed = Memo::new(move |_| {
        reviews
            .summary()
            .discussed
            .map(|row| (row, reviews.conflict(row).is_some()))
    });
    // The order is fixed when the screen opens, so that it does not shift as scores are revised.
    let order =
        Memo::new(
            move |last: Option<&Vec<RowId>>| match last.filter(|last| !last.is_empty()) {
                Some(last) => last.clone(),
                None => agenda(&reviews.summary()),
            },
        );
    let pane = RwSignal::new("form");
    let message = move |title: &'static str, text: String| {
        view! {
            <section class="application step-out" role="alert">
                <h2>{title}</h2>
                <p class="muted">{text}</p>
                <button
                    hidden=move || discussed.get().is_some()
                    on:click=move |_| navigation.go_to(Screen::Ranking)
                >
                    "Open the ranking"
                </button>
            </section>
        }
        .into_any()
    };
    let one = workspace.noun().one.as_str();
    let centre = move || match discussed.get() {
        None if !reviews.has_summary() => message(
            "The meeting",
            "It appears once the page has reached the server.".to_owned(),
        ),
        None => message(
            "No meeting is under way",
            "When a facilitator starts one, this page follows it.".to_owned(),
        ),
        Some((_, true)) => message(
            "Please step out",
            format!(
                "You have a conflict of interest on the {one} under discussion. This page brings you back when the meeting moves on."
            ),
        ),
        Some((row, false)) => view! { <Discussed row order pane /> }.into_any(),
    };
    view! {
        <main class="desk meeting" data-pane=pane>
            <Agenda order />
            {centre}
            <div class="pane-switch">
                {segmented(
                    "Show",
                    &[("list", "Agenda"), ("application", "Read"), ("form", "Reviews")],
                    move || pane.get(),
                    move |chosen| pane.set(chosen),
                )}
            </div>
        </main>
    }
}

#[component]
fn Agenda(order: Memo<Vec<RowId>>) -> impl IntoView {
    let (workspace, reviews, requests) = (
        use_store::<Workspace>(),
        use_store::<Reviews>(),
        use_store::<Requests>(),
    );
    let applications = use_store::<Applications>();
    let line = move |row: RowId| {
        let state = Memo::new(move |_| {
            let summary = reviews.summary();
            // The agenda stays on a projector when someone who had stepped out comes back.
            let is_conflicted = reviews
                .oversight()
                .conflicts
                .iter()
                .any(|conflict| conflict.0 == row);
            let of = summary.of_row(row).filter(|_| !is_conflicted)?;
            of.decision
                .as_ref()
                .map(|decision| decision.name.clone())
                .or(of
                    .scores
                    .as_ref()?
                    .spread
                    .map(|spread| format!("{spread:.1} apart")))
        });
        let name = move || {
            let oversight = reviews.oversight();
            let masked = oversight.masked_names.iter().find(|named| named.0 == row);
            masked
                .filter(|_| applications.is_previewing())
                .map_or_else(|| workspace.row_name(row), |named| named.1.clone())
        };
        view! {
            <li hidden=move || reviews.conflict(row).is_some()>
                <button
                    disabled=!workspace.is_facilitator()
                    aria-current=move || (reviews.summary().discussed == Some(row)).then_some("true")
                    on:click=move |_| discuss(requests, Some(row))
                >
                    <bdi class="name">{name}</bdi>
                    <span class="figure muted">{state}</span>
                </button>
            </li>
        }
    };
    view! {
        <aside class="queue" aria-label="Agenda">
            <header>
                <h2>"Meeting"</h2>
                <p class="fine">"The most disputed come first."</p>
                <button
                    hidden=move || !workspace.is_facilitator() || reviews.summary().discussed.is_none()
                    on:click=move |_| discuss(requests, None)
                >
                    "End the meeting"
                </button>
            </header>
            <div class="scroll" tabindex="0">
                <ul>
                    <For
                        each=move || order.get().into_iter().take(MOST_LISTED)
                        key=|row| *row
                        children=line
                    />
                </ul>
            </div>
        </aside>
    }
}

#[component]
fn Discussed(row: RowId, order: Memo<Vec<RowId>>, pane: RwSignal<&'static str>) -> impl IntoView {
    let (workspace, reviews, requests) = (
        use_store::<Workspace>(),
        use_store::<Reviews>(),
        use_store::<Requests>(),
    );
    let (people, reading, hover) = (
        use_store::<People>(),
        use_store::<Reading>(),
        use_store::<Hover>(),
    );
    Effect::new(move || untrack(|| hover.open_row(row, true)));
    let next = move || {
        order
            .read()
            .iter()
            .copied()
            .skip_while(|&of| of != row)
            .skip(1)
            .find(|&of| reviews.conflict(of).is_none())
    };
    let conflicted = move |row: RowId| {
        let oversight = reviews.oversight();
        let names = Vec::from_iter(
            oversight
                .conflicts
                .iter()
                .filter(|conflict| conflict.0 == row)
                .map(|conflict| people.name(conflict.1)),
        );
        (!names.is_empty()).then(|| sightline_shared::figures::listed(&names, "and"))
    };
    let (absent, have_left) = (Memo::new(move |_| conflicted(row)), RwSignal::new(false));
    let is_waiting = move || absent.read().is_some() && !have_left.get();
    let place = move || {
        reviews
            .summary()
            .ranking()
            .iter()
            .find(|(_, of)| of.row == row && !is_waiting())
            .map(|(rank, _)| format!("Rank {}", rank.place))
    };
    view! {
        <section class="application">
            <header>
                <button
                    class="quiet list-switch"
                    on:click=move |_| {
                        pane.update(|pane| *pane = if *pane == "list" { "form" } else { "list" })
                    }
                >
                    "Agenda"
                </button>
                <h2>
                    <bdi>{move || application::title(row)}</bdi>
                </h2>
                <span class="tag">{place}</span>
                <PreviewSwitch />
            </header>
            <ApplicationTabs row tab=RwSignal::new(Tab::First) />
        </section>
        <aside class="scoring" aria-label="Reviews">
            <div class="scroll" tabindex="0">
                <h2 class="subject" aria-hidden="true">
                    <bdi>{move || application::title(row)}</bdi>
                </h2>
                {move || {
                    absent
                        .get()
                        .map(|names| {
                            view! {
                                <p class="caution">
                                    {names} " should step out, because of a conflict of interest."
                                </p>
                            }
                        })
                }}
                <Show
                    when=move || !is_waiting()
                    fallback=move || {
                        view! {
                            <button on:click=move |_| {
                                have_left.set(true)
                            }>"They have left: show the reviews"</button>
                        }
                    }
                >
                    <Opinions row with_own=true />
                    {workspace
                        .is_facilitator()
                        .then(|| view! { <DecisionForm rows=vec![row] saves_at_once=true on_done=|| {} /> })}
                </Show>
            </div>
            <footer>
                <button class="link" on:click=move |_| reading.open(row)>
                    "Open your review"
                </button>
                <button
                    class="primary"
                    hidden=!workspace.is_facilitator()
                    disabled=move || next().is_none()
                    on:click=move |_| discuss(requests, next())
                >
                    "Next"
                </button>
            </footer>
        </aside>
    }
}
