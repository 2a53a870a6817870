//! Balance: for each attribute, the member's and the team's attention over its target.

mod bars;
mod card;
mod coverage;
mod sketch;
mod target;

use leptos::prelude::*;
use sightline_shared::awareness::{Period, Verdict};
use sightline_shared::ids::ColumnId;
use sightline_shared::protocol::{PeriodChoice, ToServer};
use sightline_shared::wording::{self, Voice};

use super::missed::MissedRows;
use crate::state::{Analysis, History, People, Requests, SettingsStore, Workspace, use_store};
use crate::widgets::{Glyph, IconButton, css_px, picker, segmented};
pub use card::VerdictChip;
pub use target::{TargetDialog, target_name};

/// What the cards share.
#[derive(Clone, Copy)]
struct BalanceState {
    /// Whether the words and verdicts describe the team, instead of the member.
    for_team: RwSignal<bool>,
    /// Whether figures are weights and counts, instead of percentages.
    raw: RwSignal<bool>,
    opened: RwSignal<Option<ColumnId>>,
    /// Set while missed rows are shown: to one attribute, or to `None` for all of them.
    missed: RwSignal<Option<Option<ColumnId>>>,
}

/// Says how to address the member whose balance is shown: as "you", or by name during a replay.
fn own_voice() -> Voice {
    let me = use_store::<Workspace>().me();
    let people = use_store::<People>();
    let history = use_store::<History>();
    if history.viewpoint() == me {
        Voice::You
    } else {
        Voice::Visited(people.name(history.viewpoint()))
    }
}

impl BalanceState {
    fn voice(self) -> Voice {
        if self.for_team.get() {
            Voice::Team
        } else {
            own_voice()
        }
    }
}

#[component]
pub fn BalancePanel() -> impl IntoView {
    let table = use_store::<Workspace>().table();
    let people = use_store::<People>();
    let settings = use_store::<SettingsStore>();
    let analysis = use_store::<Analysis>();
    let history = use_store::<History>();
    let state = BalanceState {
        for_team: RwSignal::new(false),
        raw: RwSignal::new(false),
        opened: RwSignal::default(),
        missed: RwSignal::default(),
    };
    let BalanceState {
        for_team,
        raw,
        missed,
        ..
    } = state;
    let summary = Memo::new(move |_| {
        wording::summary(table, &analysis.balance(for_team.get()), &state.voice())
    });
    let is_leaning = move || {
        analysis
            .balance(for_team.get())
            .attributes
            .iter()
            .any(|attribute| attribute.verdict == Verdict::Leaning)
    };
    let is_visiting = Memo::new(move |_| history.is_replaying());
    let period = Memo::new(move |_| settings.preferences().period);
    Effect::watch(move || period.get(), move |_, _, _| missed.set(None), false);
    let team_lean = Memo::new(move |_| {
        let team = analysis.balance(true);
        let leans = !for_team.get()
            && team
                .attributes
                .iter()
                .any(|attribute| attribute.verdict == Verdict::Leaning);
        (leans && people.all().len() > 1).then(|| wording::summary(table, &team, &Voice::Team))
    });
    let offer = NodeRef::<leptos::html::Section>::new();
    Effect::new(move || {
        offer
            .get()
            .iter()
            .for_each(|offer| crate::browser::scroll_into_view(offer))
    });
    // Opening the offered rows shortens the summary, which would pull their list from under the pointer.
    let (overview, least_height) = (NodeRef::<leptos::html::Section>::new(), RwSignal::new(0.0));
    Effect::new(move || {
        summary.track();
        team_lean.track();
        let held = overview.get().filter(|_| missed.get().is_some());
        least_height.set(held.map_or(0.0, |held| held.get_bounding_client_rect().height()));
    });
    view! {
        <section class="block overview" node_ref=overview style:min-height=move || css_px(least_height.get())>
            <div class="spread">
                {move || {
                    let own = if is_visiting.get() { "Member" } else { "You" };
                    let choices = [(false, own), (true, "Team")];
                    segmented(
                        "Whose attention",
                        &choices[..1 + usize::from(analysis.has_totals())],
                        move || for_team.get(),
                        move |chosen| for_team.set(chosen),
                    )
                }}
                <Show
                    when=move || !is_visiting.get()
                    fallback=|| view! { <span class="fine">"As of this step"</span> }
                >
                    <PeriodPicker />
                </Show>
            </div>
            <coverage::Coverage />
            <div class="summary" class:leaning=is_leaning>
                <p role="status">{summary}</p>
                <button class="link" hidden=is_visiting on:click=move |_| missed.set(Some(None))>
                    {move || if for_team.get() { "Show what we missed" } else { "Show what I missed" }}
                </button>
            </div>
            {move || {
                team_lean
                    .get()
                    .map(|words| {
                        view! {
                            <p class="team-lean">
                                {words} " " <button class="link" on:click=move |_| for_team.set(true)>
                                    "See how"
                                </button>
                            </p>
                        }
                    })
            }}
        </section>
        {move || {
            missed
                .get()
                .map(|column| {
                    view! {
                        <section class="block missed" node_ref=offer>
                            <header>
                                <h2 class="section-title">"Overlooked"</h2>
                                <IconButton
                                    glyph=Glyph::Close
                                    label="Close the overlooked rows"
                                    on_press=move || missed.set(None)
                                />
                            </header>
                            <MissedRows for_team=for_team.get() column />
                        </section>
                    }
                })
        }}
        <div class="block spread card-key">
            <span class="key">
                <span class="series target"></span>
                "Target"
            </span>
            <span class="key">
                <span class="series own"></span>
                {move || if own_voice() == Voice::You { "You" } else { "Them" }}
            </span>
            <span class="key" hidden=move || !analysis.has_totals()>
                <span class="series team"></span>
                "Team"
            </span>
            {segmented(
                "Figures",
                &[(false, "Percent"), (true, "Raw")],
                move || raw.get(),
                move |chosen| raw.set(chosen),
            )}
        </div>
        {table
            .attributes()
            .enumerate()
            .map(|(at, (id, _))| view! { <card::Card at id state /> })
            .collect_view()}
        {table
            .attributes()
            .next()
            .is_none()
            .then(|| view! { <p class="block empty">"This table has only text, which is never scored."</p> })}
    }
}

#[component]
fn PeriodPicker() -> impl IntoView {
    let requests = use_store::<Requests>();
    let settings = use_store::<SettingsStore>();
    // `None` is the fresh start already made. It is a separate option so that "Start afresh" can be
    // chosen again.
    let current = move || match settings.preferences().period {
        Period::AllTime => Some(PeriodChoice::AllTime),
        Period::Recent => Some(PeriodChoice::Recent),
        Period::Since(_) | Period::Until(_) => None,
    };
    let options = move || {
        let choices = [
            (PeriodChoice::AllTime, "All time"),
            (PeriodChoice::Recent, "Recent activity"),
            (PeriodChoice::FreshStart, "Start afresh"),
        ];
        let made = current()
            .is_none()
            .then_some((None, "Since my fresh start"));
        choices
            .map(|(choice, name)| (Some(choice), name))
            .into_iter()
            .chain(made)
            .map(|(choice, name)| (choice, name.to_owned()))
            .collect()
    };
    let choose = move |choice: Option<PeriodChoice>| {
        choice
            .into_iter()
            .for_each(|choice| requests.send(ToServer::ChoosePeriod(choice)))
    };
    view! {
        <span title="A fresh start deletes nothing: All time brings it back.">
            {picker("Period", options, current, choose)}
        </span>
    }
}
