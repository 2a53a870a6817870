//! The form with which a facilitator decides on one row or on many, with a reason.

use std::time::Duration;

use leptos::prelude::*;
use serde_json::json;
use sightline_shared::api::Stored;
use sightline_shared::ids::RowId;
use sightline_shared::round::{Decision, MAX_REASON_CHARS};

use crate::browser::Timer;
use crate::state::{Permissions, Requests, Reviews, Workspace, use_store};
use crate::sync::Connection;
use crate::widgets::{Alert, excess};

const SAVES_AFTER: Duration = Duration::from_secs(2);

#[component]
pub fn DecisionForm(
    rows: Vec<RowId>,
    /// Whether a press on a decision saves it, as in a meeting, where the next press moves on.
    #[prop(optional)]
    saves_at_once: bool,
    #[prop(into)] on_done: Callback<()>,
) -> impl IntoView {
    let (reviews, requests, permissions) = (
        use_store::<Reviews>(),
        use_store::<Requests>(),
        use_store::<Permissions>(),
    );
    let edition = use_store::<Workspace>().session().workspace.edition;
    let (subject, rows) = (
        if let [row] = rows[..] {
            row.0.to_string()
        } else {
            "many".to_owned()
        },
        StoredValue::new(rows),
    );
    let made = Memo::new(move |_| {
        Vec::from_iter(
            rows.read_value()
                .iter()
                .filter_map(|&row| reviews.summary().of_row(row)?.decision.clone()),
        )
    });
    // What all the rows have in common, if they have all been decided alike.
    let stored = move || {
        made.with(|made| {
            made.first().cloned().filter(|first| {
                made.len() == rows.read_value().len() && made.iter().all(|of| of == first)
            })
        })
    };
    let typed = use_store::<Connection>().draft::<Option<String>>(&format!(
        "reason/{edition}/{}/{subject}",
        reviews.round_id().0
    ));
    let picked = RwSignal::new(None::<String>);
    let name = move || picked.get().or_else(|| stored().map(|of| of.name));
    let reason = move || {
        typed
            .get()
            .or_else(|| stored().map(|of| of.reason))
            .unwrap_or_default()
    };
    let send = move |decision: Option<Decision>| {
        let (name, reason) = decision.map(|of| (of.name, of.reason)).unwrap_or_default();
        let lines = Vec::from_iter(
            rows.read_value()
                .iter()
                .map(|row| json!({ "row": row, "decision": name, "reason": reason })),
        );
        requests.post("decisions", lines, move |_: Stored| {
            if name.is_empty() || !saves_at_once {
                typed.try_set(None);
            }
            // What was pressed since it was sent stays.
            picked.try_update(|picked| picked.take_if(|picked| name.is_empty() || *picked == name));
            // The draft is removed by an effect, which has to run before this form goes away.
            request_animation_frame(move || _ = on_done.try_run(()));
        });
    };
    let decision = move || {
        name().map(|name| Decision {
            name,
            reason: reason().trim().to_owned(),
        })
    };
    let is_unsaved = move || decision().is_some() && decision() != stored();
    let save_at_once = move || {
        if saves_at_once && is_unsaved() {
            send(decision());
        }
    };
    Effect::new(move || {
        if typed
            .get()
            .is_some_and(|typed| stored().is_some_and(|of| of.reason == typed))
        {
            typed.set(None);
        }
    });
    let timer = Timer::default();
    on_cleanup(move || _ = timer.cancel());
    Effect::new(move || {
        if saves_at_once
            && typed
                .read()
                .as_ref()
                .is_some_and(|typed| excess(typed, MAX_REASON_CHARS).is_none())
        {
            timer.set(SAVES_AFTER, move || {
                if !typed.is_disposed() {
                    save_at_once();
                }
            });
        }
    });
    let choice = move |option: String| {
        let (label, chosen) = (option.clone(), option.clone());
        view! {
            <button
                type="button"
                aria-pressed=move || (name().as_ref() == Some(&option)).to_string()
                on:click=move |_| {
                    picked.set(Some(chosen.clone()));
                    save_at_once();
                }
            >
                {label}
            </button>
        }
    };
    let names = Memo::new(move |_| reviews.round().decisions.clone());
    let replaced = move || {
        Some(made.read().len())
            .filter(|&count| count > 0 && stored().is_none())
            .map(|count| format!("This replaces the decision on {count} of them."))
    };
    view! {
        <div
            class="item deciding"
            role="group"
            aria-label="Decision"
            hidden=move || !permissions.may_contribute()
        >
            <div class="answers-row options">
                {move || names.get().into_iter().map(choice).collect_view()}
            </div>
            <textarea
                aria-label="Reason"
                placeholder="The reason, for the record. Members can read it."
                dir="auto"
                prop:value=reason
                on:input:target=move |event| typed.set(Some(event.target().value()))
                on:change=move |_| {
                    typed.set(Some(reason().trim().to_owned()));
                    save_at_once();
                }
            ></textarea>
            <Alert message=Signal::derive(move || excess(&reason(), MAX_REASON_CHARS)) />
            <p class="fine">{replaced}</p>
            <p class="spread">
                <button class="link" disabled=move || made.read().is_empty() on:click=move |_| send(None)>
                    "Take the decision back"
                </button>
                <button class="primary" disabled=move || !is_unsaved() on:click=move |_| send(decision())>
                    {if saves_at_once { "Save the reason" } else { "Save the decision" }}
                </button>
            </p>
        </div>
    }
}
