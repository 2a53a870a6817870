//! The record, and reviews as files in both directions.

use std::collections::BTreeSet;

use leptos::prelude::*;
use leptos::task::spawn_local;
use sightline_shared::api::Stored;
use sightline_shared::figures::counted;
use sightline_shared::form::Form;
use sightline_shared::round::RECORD_SECTIONS;
use web_sys::File;

use crate::browser::api;
use crate::state::{Permissions, Reviews, Workspace, use_store};
use crate::widgets::{Alert, FileButton, check, picker_of};

#[component]
pub fn Record() -> impl IntoView {
    let (workspace, permissions) = (use_store::<Workspace>(), use_store::<Permissions>());
    let without = RwSignal::new(BTreeSet::new());
    let section = |(key, title): (&'static str, &'static str)| {
        check(
            title,
            move || !without.read().contains(key),
            move |is_in| {
                without.update(|without| {
                    _ = if is_in {
                        without.remove(key)
                    } else {
                        without.insert(key)
                    }
                })
            },
        )
    };
    let address = move || {
        workspace.href(&format!(
            "record.html?without={}",
            Vec::from_iter(without.get()).join(",")
        ))
    };
    view! {
        <section class="card record">
            <h2>"The record"</h2>
            <div class="sections" role="group" aria-label="Sections of the record">
                {RECORD_SECTIONS.map(section)}
            </div>
            <p class="actions">
                <a class="button" href=address target="_blank">
                    "Open the record"
                </a>
                <a class="button" href=workspace.href("ratings.csv") download>
                    "Download the reviews"
                </a>
            </p>
        </section>
        <Show when=move || workspace.session().is_steward && permissions.may_contribute()>
            <Import />
        </Show>
    }
}

#[component]
fn Import() -> impl IntoView {
    let (workspace, reviews, permissions) = (
        use_store::<Workspace>(),
        use_store::<Reviews>(),
        use_store::<Permissions>(),
    );
    let (best, error, status) = (
        RwSignal::new("high"),
        RwSignal::new(None),
        RwSignal::new(None),
    );
    let makes_form = move || *reviews.form() == Form::default() && !reviews.oversight().has_reviews;
    let send = move |file: File| {
        let path = workspace.route(&format!("ratings?best={}", best.get()));
        status.set(Some("Importing…".to_owned()));
        spawn_local(async move {
            let answer = api::upload::<Stored>(&path, &file, drop).await;
            let hint = if untrack(|| permissions.privacy().independent) {
                " They show under Ranking after the reveal."
            } else {
                ""
            };
            status.try_set(answer.as_ref().ok().map(|Stored { stored }| {
                format!("Imported {}.{hint}", counted(*stored, "review"))
            }));
            error.try_set(
                answer
                    .err()
                    .map(|failure| format!("Nothing was imported. {}", failure.message)),
            );
        });
    };
    view! {
        <section class="card import">
            <h2>"Reviews from elsewhere"</h2>
            <p class="fine">
                "The file has one line for each review: a column that this table has too, such as an ID, a column “member”, one for each criterion, and perhaps “comment”. "
                {move || {
                    if makes_form() {
                        "Its columns become the form."
                    } else {
                        "Its criteria must be on the form, and its lines replace those of the same reviewers."
                    }
                }}
            </p>
            <div class="inviting">
                <Show when=makes_form>
                    {picker_of("The best score is", &[("high", "The highest"), ("low", "The lowest")], best)}
                </Show>
                <FileButton label="Import reviews" accept="" on_file=send />
            </div>
            <p role="status" hidden=move || status.read().is_none()>
                {status}
            </p>
            <Alert message=error />
        </section>
    }
}
