//! What is hidden and masked, what masking cannot reach, and the words that a facilitator adds to it.

use std::time::Duration;

use leptos::prelude::*;
use sightline_shared::application::{DocumentMasks, MaskWords, MaskingReport, ScannedDocument};
use sightline_shared::figures::{counted, listed};
use sightline_shared::ids::{DocumentId, RowId};
use sightline_shared::reading_time::Place;
use sightline_shared::wording::MASKING_LIMITS;

use crate::browser::{Timer, api};
use crate::state::{
    Applications, Navigation, Permissions, Reading, Requests, Reviews, Screen, Workspace, use_store,
};
use crate::widgets::{Confirmation, Confirmer, Glyph, Icon};

/// The report reads every document, so it is not asked for while documents are still coming in.
const PAUSE: Duration = Duration::from_millis(1_200);
const MOST_LISTED: usize = 50;

#[component]
pub fn Blinding() -> impl IntoView {
    let (workspace, reviews, requests) = (
        use_store::<Workspace>(),
        use_store::<Reviews>(),
        use_store::<Requests>(),
    );
    let (permissions, navigation) = (use_store::<Permissions>(), use_store::<Navigation>());
    let (report, timer, hidden) = (
        RwSignal::new(None::<MaskingReport>),
        Timer::default(),
        Vec::from_iter(workspace.hidden_columns()),
    );
    let refresh = move || {
        requests.spawn(async move {
            api::get(&workspace.route("masking"))
                .await
                .map(|answer| _ = report.try_set(Some(answer)))
        })
    };
    let cause = Memo::new(move |_| {
        (
            reviews.summary().documents_revision,
            permissions.privacy().masking(),
        )
    });
    if !hidden.is_empty() {
        Effect::watch(
            move || cause.get(),
            move |_, before, _| {
                timer.set(
                    if before.is_some() {
                        PAUSE
                    } else {
                        Duration::ZERO
                    },
                    refresh,
                )
            },
            true,
        );
    }
    let names = (!hidden.is_empty()).then(|| listed(&hidden, "and"));
    let summary = move || match (&names, permissions.privacy().masking()) {
        (None, _) => "No column is hidden, so members see everything.".to_owned(),
        (Some(names), None) => format!(
            "Members do not get {names}. Nothing is masked, so a name in a text or a document shows."
        ),
        (Some(names), Some(masking)) => {
            let kinds = [
                Some("hidden names"),
                Some("email addresses"),
                masking.pronouns.then_some("pronouns"),
                masking.photographs.then_some("photographs"),
            ];
            format!(
                "Members do not get {names}. In texts and documents, {} are masked.",
                listed(&Vec::from_iter(kinds.into_iter().flatten()), "and")
            )
        }
    };
    let warnings = move || {
        report
            .read()
            .iter()
            .flat_map(|report| report.warnings.clone())
            .map(|warning| view! { <p class="caution">{warning} " Consider hiding it too."</p> })
            .collect_view()
    };
    let is_masking =
        Memo::new(move |_| permissions.privacy().masking().is_some() && report.read().is_some());
    let report = Signal::derive(move || report.get().unwrap_or_default());
    view! {
        <section class="card blinding">
            <header class="spread">
                <h2>"Blind review"</h2>
                <button on:click=move |_| navigation.go_to(Screen::Settings)>"Change what is hidden"</button>
            </header>
            <p>{summary}</p>
            {warnings}
            <Show when=move || is_masking.get()>
                <Scans report />
                <Words report on_change=refresh />
                <Masked report />
                <p class="fine">{MASKING_LIMITS}</p>
            </Show>
        </section>
    }
}

/// A link that opens a row as members see it.
#[component]
fn Preview(row: RowId, #[prop(optional)] document: Option<DocumentId>) -> impl IntoView {
    let (workspace, applications, reading) = (
        use_store::<Workspace>(),
        use_store::<Applications>(),
        use_store::<Reading>(),
    );
    view! {
        <button
            class="link"
            on:click=move |_| {
                (
                    applications.set_previewing(true),
                    reading
                        .open_at(
                            row,
                            Place {
                                document,
                                ..Place::default()
                            },
                        ),
                )
                    .0
            }
        >
            <bdi>{workspace.row_name(row)}</bdi>
        </button>
    }
}

#[component]
fn Scans(report: Signal<MaskingReport>) -> impl IntoView {
    let (workspace, requests, confirmer) = (
        use_store::<Workspace>(),
        use_store::<Requests>(),
        use_store::<Confirmer>(),
    );
    let withheld = Memo::new(move |_| {
        Vec::from_iter(
            report
                .get()
                .scans
                .into_iter()
                .filter(|scan| !scan.masks.shows_scans),
        )
    });
    let show_all = move |_| {
        let scans = withheld.get();
        let confirmation = Confirmation {
            title: "Show every scanned page?".to_owned(),
            consequence: "Members will see them with only the boxes that you have drawn, so any name on them shows.".to_owned(),
            action: "Show them",
        };
        confirmer.ask(confirmation, move || {
            let scans = scans.clone();
            requests.spawn(async move {
                for ScannedDocument { id, masks, .. } in scans {
                    api::put::<()>(
                        &workspace.route(&format!("documents/{id}/masks")),
                        &DocumentMasks {
                            shows_scans: true,
                            ..masks
                        },
                    )
                    .await?;
                }
                Ok(())
            })
        });
    };
    let line = |scan: ScannedDocument| {
        view! {
            <li>
                <Preview row=scan.row document=scan.id />
                " "
                <span class="muted">{scan.name} ", " {counted(scan.scanned_pages, "page")}</span>
            </li>
        }
    };
    view! {
        <div class="caution stack scans" hidden=move || withheld.read().is_empty()>
            <p>
                "Scanned pages cannot be masked, so they are withheld from members in "
                {move || counted(withheld.read().len(), "document")}
                ". Open each, cover what gives its author away, and then show it."
            </p>
            <ul>{move || withheld.get().into_iter().take(MOST_LISTED).map(line).collect_view()}</ul>
            <p>
                <button on:click=show_all>"Show them all as they are"</button>
            </p>
        </div>
    }
}

#[component]
fn Words(report: Signal<MaskingReport>, #[prop(into)] on_change: Callback<()>) -> impl IntoView {
    let (workspace, requests, typed) = (
        use_store::<Workspace>(),
        use_store::<Requests>(),
        RwSignal::new(String::new()),
    );
    let words = Memo::new(move |_| report.get().words);
    let change = move |change: &dyn Fn(&mut MaskWords)| {
        let mut changed = words.get();
        change(&mut changed);
        requests.put("masking", changed, move || {
            (_ = typed.try_set(String::new()), _ = on_change.try_run(())).0
        });
    };
    let add = move |event: web_sys::SubmitEvent| {
        event.prevent_default();
        change(&|words| words.everywhere.push(typed.get().trim().to_owned()));
    };
    let chip = move |(row, word): (Option<RowId>, String)| {
        let label = row.map_or(word.clone(), |row| {
            format!("{word} ({})", workspace.row_name(row))
        });
        let remove = move |_| {
            change(&|words| {
                match row {
                    Some(row) => words.by_row.entry(row).or_default(),
                    None => &mut words.everywhere,
                }
                .retain(|known| *known != word)
            })
        };
        view! {
            <button class="chip" aria-label=format!("Stop masking {label}") on:click=remove>
                {label.clone()}
                <Icon glyph=Glyph::Close />
            </button>
        }
    };
    let chips = move || {
        let MaskWords { everywhere, by_row } = words.get();
        let own = by_row
            .into_iter()
            .flat_map(|(row, words)| words.into_iter().map(move |word| (Some(row), word)));
        everywhere
            .into_iter()
            .map(|word| (None, word))
            .chain(own)
            .map(chip)
            .collect_view()
    };
    view! {
        <form class="copy-field" on:submit=add>
            <input
                required
                aria-label="A word to mask for everyone"
                placeholder="A word to mask for everyone, such as an employer"
                bind:value=typed
            />
            <button>"Mask it"</button>
        </form>
        <p class="chips">{chips}</p>
    }
}

#[component]
fn Masked(report: Signal<MaskingReport>) -> impl IntoView {
    let (noun, shown) = (use_store::<Workspace>().noun(), RwSignal::new(MOST_LISTED));
    let masked = Memo::new(move |_| report.get().masked);
    let line = |(row, words): (RowId, Vec<(String, u32)>)| {
        let words = words.into_iter().map(|(word, times)| {
            if times > 1 {
                format!("{word} ({times} times)")
            } else {
                word
            }
        });
        view! {
            <li>
                <Preview row />
                " "
                <span class="muted" dir="auto">
                    {Vec::from_iter(words).join(" · ")}
                </span>
            </li>
        }
    };
    view! {
        <details>
            <summary>"What was masked, in " {move || noun.counted(masked.read().len())}</summary>
            <ul class="listing">
                {move || masked.get().into_iter().take(shown.get()).map(line).collect_view()}
            </ul>
            <button
                class="link"
                hidden=move || { masked.read().len() <= shown.get() }
                on:click=move |_| *shown.write() += 4 * MOST_LISTED
            >
                "Show more"
            </button>
        </details>
    }
}
