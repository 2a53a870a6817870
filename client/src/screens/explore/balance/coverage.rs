//! Who has seen how many of the pool's rows, over all time.

use leptos::prelude::*;
use sightline_shared::awareness::Period;
use sightline_shared::figures::{count, counted};
use sightline_shared::wording::Voice;

use super::own_voice;
use crate::state::{Analysis, Attention, Charting, History, SettingsStore, Workspace, use_store};
use crate::widgets::css_share;

#[component]
pub fn Coverage() -> impl IntoView {
    let table = use_store::<Workspace>().table();
    let settings = use_store::<SettingsStore>();
    let analysis = use_store::<Analysis>();
    let attention = use_store::<Attention>();
    let counts = Memo::new(move |_| {
        let pool = settings.pool().read();
        let log = attention.log().read();
        let mine = log.mine().overlap(&pool);
        let anyone = log.seen_by_anyone().overlap(&pool);
        [mine, anyone - mine, pool.count() - anyone]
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
    let narrowed = move || Some(settings.pool().read().count()).filter(|&rows| rows < table.rows());
    let (charting, history) = (use_store::<Charting>(), use_store::<History>());
    // Everyone's first chart is made for them, so it says nothing.
    let charted = Memo::new(move |_| {
        Some(
            charting
                .charted()
                .as_ref()?
                .count(|spent| spent.own_seconds.is_some()),
        )
        .filter(|own| own.attributes > 2 && !history.is_replaying())
    });
    view! {
        <dl class="coverage" aria-label="Rows seen">
            {move || {
                let (own, others) = ((0, "seen me", "You saw"), (1, "seen teammates", "Only others"));
                let parts = if analysis.has_totals() {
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
        {move || {
            charted
                .get()
                .map(|own| {
                    view! { <p class="charted-count">"You have charted " {own.describe(table)} "."</p> }
                })
        }}
        <p class="fine" hidden=move || settings.preferences().period == Period::AllTime>
            "These counts are for all time."
        </p>
        <p class="fine" hidden=move || { counts.get()[0] > 0 || analysis.balance(false).interactions == 0 }>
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
