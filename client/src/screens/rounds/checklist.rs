//! The steps from an uploaded table to the round's first review.

use leptos::prelude::*;
use sightline_shared::form::Form;

use super::Dialogs;
use crate::browser;
use crate::screens::settings::InviteDialog;
use crate::state::{Applications, People, Reading, Reviews, Workspace, use_store};

#[component]
pub(super) fn Checklist(dialogs: Dialogs) -> impl IntoView {
    let (workspace, reviews, people) = (
        use_store::<Workspace>(),
        use_store::<Reviews>(),
        use_store::<People>(),
    );
    let (reading, applications, invite) = (
        use_store::<Reading>(),
        use_store::<Applications>(),
        *use_store::<InviteDialog>(),
    );
    let step = |title: &'static str,
                hint: &'static str,
                is_done: Signal<bool>,
                act: Callback<()>| {
        view! {
            <li class:done=is_done>
                <button on:click=move |_| act.run(())>
                    <strong>
                        {title}
                        <span class="visually-hidden">{move || is_done.get().then_some(", done")}</span>
                    </strong>
                    <span class="fine">{hint}</span>
                </button>
            </li>
        }
    };
    let preview = move |()| {
        applications.set_previewing(true);
        let first = reading.order().read().first().copied();
        first.into_iter().for_each(|row| reading.open(row));
    };
    view! {
        <section class="card checklist" hidden=move || reviews.oversight().has_reviews>
            <h2>"Before the first review"</h2>
            <ol>
                {step(
                    "Choose the form",
                    "Or keep one rating from 1 to 5.",
                    Signal::derive(move || *reviews.form() != Form::default()),
                    Callback::new(move |()| dialogs.form.set(true)),
                )}
                {step(
                    "Add documents",
                    "CVs, proposals or letters, if any.",
                    Signal::derive(move || reviews.oversight().documents > 0),
                    Callback::new(|()| browser::click("#documents input[type=file]")),
                )}
                {(!workspace.hidden_columns().is_empty())
                    .then(|| step(
                        "Check the blinding",
                        "Read one as a member will.",
                        Signal::derive(move || applications.has_previewed()),
                        Callback::new(preview),
                    ))}
                {step(
                    "Invite the reviewers",
                    "Personal links can be dealt to at once.",
                    Signal::derive(move || people.reviewers().len() > 1),
                    Callback::new(move |()| invite.open()),
                )}
                {step(
                    "Assign the reading",
                    "Members then land on their first one.",
                    Signal::derive(move || !reviews.oversight().assignment.queues.is_empty()),
                    Callback::new(move |()| dialogs.deal.set(true)),
                )}
            </ol>
        </section>
    }
}
