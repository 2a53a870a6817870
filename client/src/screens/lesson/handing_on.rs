//! Using a lesson again: with another class, or by another teacher.

use leptos::prelude::*;
use sightline_shared::api::{Copying, Created};
use sightline_shared::event::MAX_NAME_CHARS;

use crate::browser::{address, api};
use crate::state::{Workspace, use_store};
use crate::widgets::{Alert, Dialog, limit_length};

#[component]
pub fn HandingOn() -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let (is_copying, is_busy, error) = (
        RwSignal::new(false),
        RwSignal::new(false),
        RwSignal::new(None),
    );
    let suggested = format!("{} (copy)", workspace.session().workspace.name);
    let name = RwSignal::new(String::from_iter(suggested.chars().take(MAX_NAME_CHARS)));
    let copy = move |event: web_sys::SubmitEvent| {
        event.prevent_default();
        let copying = Copying { name: name.get() };
        is_busy.set(true);
        leptos::task::spawn_local(async move {
            match api::post::<Created>(&workspace.route("copy"), &copying).await {
                Ok(Created { id }) => address::go(&format!("/w/{id}")),
                Err(failure) => _ = error.try_set(Some(failure.message)),
            }
            is_busy.try_set(false);
        });
    };
    view! {
        <section class="block">
            <h2 class="section-title">"Use it again"</h2>
            <p class="actions">
                <button hidden=!workspace.session().is_steward on:click=move |_| is_copying.set(true)>
                    "Copy for another class"
                </button>
                <a class="button" href=workspace.href("lesson/export") download>
                    "Export"
                </a>
            </p>
            <p class="fine">
                "The whole table and the questions go with it, and no students or answers. Another teacher drops the exported file on their home page."
            </p>
            <Show when=move || is_copying.get()>
                <Dialog title="Copy for another class" on_close=move || is_copying.set(false)>
                    <form class="join-form" on:submit=copy>
                        <label class="field">
                            "Name of the copy"
                            <input
                                name="name"
                                required
                                autofocus
                                on:input=limit_length(MAX_NAME_CHARS)
                                bind:value=name
                            />
                        </label>
                        <button class="primary" disabled=is_busy>
                            "Make the copy"
                        </button>
                    </form>
                    <Alert message=error />
                </Dialog>
            </Show>
        </section>
    }
}
