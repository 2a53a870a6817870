//! Balance: for each attribute, the member's and the team's attention over its target.

mod card;
mod drawing;
mod sketch;
mod target;

use leptos::prelude::*;
use sightline_shared::awareness::{Balance, Period, Verdict};
use sightline_shared::figures::{count, counted};
use sightline_shared::ids::ColumnId;
use sightline_shared::protocol::{PeriodChoice, ToServer};

use super::missed::MissedRows;
use crate::room::{person_name, room};
use crate::widgets::{Glyph, IconButton, css_share, picker, segmented};
pub use card::VerdictChip;
use sightline_shared::wording::{self, Voice};
pub use target::{TargetDialog, target_name};

/// What the cards share.
#[derive(Clone, Copy)]
struct Reading {
    /// The words and verdicts are the team's, not the member's own.
    for_team: RwSignal<bool>,
    /// Weights and counts, not percentages.
    raw: RwSignal<bool>,
    opened: RwSignal<Option<ColumnId>>,
    /// Missed rows are being shown: for one attribute, or for all.
    missed: RwSignal<Option<Option<ColumnId>>>,
}

/// Whose figures stand beside the team's.
fn own_voice() -> Voice {
    let room = room();
    if room.viewpoint() == room.me {
        Voice::You
    } else {
        Voice::Visited(person_name(room, room.viewpoint()))
    }
}

impl Reading {
    fn voice(self) -> Voice {
        if self.for_team.get() {
            Voice::Team
        } else {
            own_voice()
        }
    }

    fn balance(self) -> RwSignal<Balance> {
        let news = &room().news;
        if self.for_team.get() {
            news.team
        } else {
            news.own
        }
    }
}

#[component]
pub fn BalancePanel() -> impl IntoView {
    let room = room();
    let reading = Reading {
        for_team: RwSignal::new(false),
        raw: RwSignal::new(false),
        opened: RwSignal::default(),
        missed: RwSignal::default(),
    };
    let Reading {
        for_team,
        raw,
        missed,
        ..
    } = reading;
    let summary = Memo::new(move |_| {
        wording::summary(room.table, &reading.balance().read(), &reading.voice())
    });
    let is_leaning = move || {
        reading
            .balance()
            .read()
            .attributes
            .iter()
            .any(|attribute| attribute.verdict == Verdict::Leaning)
    };
    let is_visiting = Memo::new(move |_| room.history.visiting.read().is_some());
    let period = Memo::new(move |_| room.news.preferences.read().period);
    Effect::watch(move || period.get(), move |_, _, _| missed.set(None), false);
    let team_lean = Memo::new(move |_| {
        let team = room.news.team.read();
        let leans = !for_team.get()
            && team
                .attributes
                .iter()
                .any(|attribute| attribute.verdict == Verdict::Leaning);
        (leans && room.news.people.read().len() > 1)
            .then(|| wording::summary(room.table, &team, &Voice::Team))
    });
    let offer = NodeRef::<leptos::html::Section>::new();
    Effect::new(move || {
        offer
            .get()
            .iter()
            .for_each(|offer| crate::browser::reveal(offer))
    });
    view! {
        <section class="block overview">
            <div class="spread">
                {move || {
                    let own = if is_visiting.get() { "Member" } else { "You" };
                    let choices = [(false, own), (true, "Team")];
                    segmented(
                        "Whose attention",
                        &choices[..1 + usize::from(room.news.has_totals.get())],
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
            <Coverage />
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
            <span class="key" hidden=move || !room.news.has_totals.get()>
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
        {room
            .table
            .attributes()
            .enumerate()
            .map(|(at, (id, _))| view! { <card::Card at id reading /> })
            .collect_view()}
        {room
            .table
            .attributes()
            .next()
            .is_none()
            .then(|| view! { <p class="block empty">"This table has only text, which is never scored."</p> })}
    }
}

#[component]
fn PeriodPicker() -> impl IntoView {
    let room = room();
    // `None` stands for the fresh start already made, so that choosing another starts again.
    let current = move || match room.news.preferences.read().period {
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
            .for_each(|choice| room.request(ToServer::ChoosePeriod(choice)))
    };
    view! {
        <span title="A fresh start deletes nothing: All time brings it back.">
            {picker("Period", options, current, choose)}
        </span>
    }
}

/// Who has seen how many of the pool's rows, over all time.
#[component]
fn Coverage() -> impl IntoView {
    let room = room();
    let counts = Memo::new(move |_| {
        let pool = room.pool.read();
        room.attention.with(|ledger| {
            let mut seen = ledger.others.clone();
            seen.unite(&ledger.mine);
            let (mine, anyone) = (ledger.mine.overlap(&pool), seen.overlap(&pool));
            [mine, anyone - mine, pool.count() - anyone]
        })
    });
    let share = move |part: usize| {
        css_share(counts.get()[part] as f64 / counts.get().iter().sum::<usize>() as f64)
    };
    let figure = move |(part, class, name): (usize, &'static str, &'static str)| {
        view! {
            <div>
                <dt>
                    <span class=class></span>
                    {move || if part == 0 && own_voice() != Voice::You { "They saw" } else { name }}
                </dt>
                <dd>{move || count(counts.get()[part])}</dd>
            </div>
        }
    };
    let narrowed = move || Some(room.pool.read().count()).filter(|&rows| rows < room.table.rows());
    view! {
        <dl class="coverage" aria-label="Rows seen">
            {move || {
                let (own, others) = ((0, "seen me", "You saw"), (1, "seen teammates", "Only others"));
                let parts = if room.news.has_totals.get() {
                    vec![own, others, (2, "seen", "Nobody")]
                } else {
                    vec![own, (2, "seen", "Not yet")]
                };
                parts.into_iter().map(figure).collect_view()
            }}
        </dl>
        <div class="meter" aria-hidden="true">
            <span class="strong" style:width=move || share(0)></span>
            <span style:width=move || share(1)></span>
        </div>
        <p class="fine" hidden=move || room.news.preferences.read().period == Period::AllTime>
            "These counts are for all time."
        </p>
        <p class="fine" hidden=move || { counts.get()[0] > 0 || room.news.own.read().interactions == 0 }>
            "A selection counts towards balance. A row is seen only by a pause or a click."
        </p>
        {move || {
            narrowed()
                .map(|rows| {
                    view! {
                        <p class="fine">
                            "Measured on the facilitator's pool of " {counted(rows, "row")} "."
                        </p>
                    }
                })
        }}
    }
}
