//! The browsers in which someone is signed in, each of which they can sign out.

use leptos::prelude::*;
use leptos::task::spawn_local;
use sightline_shared::api::Device;
use sightline_shared::figures;

use crate::browser::{self, address, api};
use crate::widgets::{Alert, Dialog};

/// Ends this browser's whole session.
pub fn end_session(error: RwSignal<Option<String>>) {
    spawn_local(async move {
        match api::post("/api/sign-out", &()).await {
            Ok(()) => address::go("/"),
            Err(failure) => _ = error.try_set(Some(failure.message)),
        }
    });
}

/// A dialog, which shows while `is_open` is set.
#[component]
pub fn Devices(is_open: RwSignal<bool>) -> impl IntoView {
    view! {
        <Show when=move || is_open.get()>
            <Dialog title="Your devices" on_close=move || is_open.set(false)>
                <List />
            </Dialog>
        </Show>
    }
}

#[component]
fn List() -> impl IntoView {
    let (devices, error) = (RwSignal::new(None::<Vec<Device>>), RwSignal::new(None));
    let refresh = move |outcome: Result<(), api::ApiError>| async move {
        let listed = api::get("/api/devices")
            .await
            .map(|listed| _ = devices.try_set(Some(listed)));
        error.try_set(outcome.and(listed).err().map(|failure| failure.message));
    };
    spawn_local(refresh(Ok(())));
    let item = move |Device {
                         id,
                         description,
                         seen_at,
                         is_this,
                     }| {
        let sign_out = move |_| match is_this {
            true => end_session(error),
            false => spawn_local(async move {
                refresh(api::delete(&format!("/api/devices/{id}")).await).await
            }),
        };
        let when = if is_this {
            "This browser".to_owned()
        } else {
            format!(
                "Used around {}",
                figures::date(browser::local_ms(seen_at - seen_at % 60_000))
            )
        };
        view! {
            <li>
                <span class="name">{description.clone()}</span>
                <span class="muted">{when.clone()}</span>
                <button aria-label=format!("Sign out {description}. {when}") on:click=sign_out>
                    "Sign out"
                </button>
            </li>
        }
    };
    view! {
        <ul class="members devices">
            {move || devices.get().unwrap_or_default().into_iter().map(item).collect_view()}
        </ul>
        <p class="muted" hidden=move || !devices.read().as_ref().is_some_and(Vec::is_empty)>
            "You are not signed in by a cookie on any device."
        </p>
        <p class="fine">
            "Signing this browser out leaves every workspace on it. Where you joined by a link or a code, you then need your personal code, or a new link, to come back."
        </p>
        <Alert message=error />
    }
}
