//! What the page says about its connection: the badge in the top bar, the banner during an outage,
//! and any text that cannot reach the server.

use std::time::Duration;

use leptos::prelude::*;

use crate::browser::{self, Timer, api};
use crate::state::{Toasts, use_store};
use crate::sync::{Connection, Durability, Obstacle, RefusedText, Status, TextCopy};
use crate::widgets::{Confirmation, Confirmer};

/// "Saving" stays this long after the last write, so that it does not flicker at each keystroke.
const SAVING_LINGERS: Duration = Duration::from_millis(500);

#[component]
pub fn ConnectionBadge() -> impl IntoView {
    let connection = use_store::<Connection>();
    let words = move || match connection.status() {
        Status::Connecting => "Connecting…",
        Status::Online => "Live",
        Status::Offline => "Offline",
        Status::SignedOut => "Signed out",
    };
    view! {
        <span
            class="connection"
            class:online=move || connection.status() == Status::Online
            role="status"
            data-unsent=move || connection.count_pending(|_| true)
        >
            {words}
        </span>
    }
}

#[component]
pub fn Outage() -> impl IntoView {
    let connection = use_store::<Connection>();
    let cause = Memo::new(move |_| describe_outage(connection.status(), connection.obstacle()));
    view! {
        <Show when=move || cause.read().is_some()>
            <p class="outage">{cause} " " <DurabilityNote /></p>
        </Show>
    }
}

fn describe_outage(status: Status, obstacle: Option<Obstacle>) -> Option<String> {
    const BLOCKED: &str = "You are offline: the server answers, but its WebSocket does not open. \
        A proxy or a firewall may be blocking it, so tell whoever runs the server.";
    const OFFLINE: &str = "You are offline. Keep going: the page catches up when you are back.";
    match (status, obstacle) {
        (Status::Offline, Some(Obstacle::SocketBlocked)) => Some(BLOCKED.to_owned()),
        (Status::Offline, _) => Some(OFFLINE.to_owned()),
        (Status::Online, Some(Obstacle::Deferred(why))) => {
            Some(format!("{} The page keeps trying.", api::sentence(&why)))
        }
        _ => None,
    }
}

/// Says whether unsent work would survive the closing of the page.
#[component]
fn DurabilityNote() -> impl IntoView {
    let connection = use_store::<Connection>();
    let shown = RwSignal::new(untrack(|| connection.durability()));
    let delay = Timer::default();
    Effect::new(move || match connection.durability() {
        Durability::Kept => delay.set(SAVING_LINGERS, move || _ = shown.try_set(Durability::Kept)),
        other => {
            delay.cancel();
            shown.set(other);
        }
    });
    move || {
        let words = match shown.get() {
            Durability::Kept => "Your work is kept in this browser.",
            Durability::Saving => "Saving in this browser…",
            Durability::Failed => {
                let warning = "This browser's storage is full or turned off, so do not close or reload this page.";
                return view! { <strong>{warning}</strong> }.into_any();
            }
        };
        view! {
            <span class="durability" aria-live="off">
                {words}
            </span>
        }
        .into_any()
    }
}

/// Shows each text that the server has refused, until the member discards it.
#[component]
pub fn RefusedTexts() -> impl IntoView {
    let connection = use_store::<Connection>();
    let confirmer = use_store::<Confirmer>();
    let texts = Memo::new(move |_| connection.refused_texts());
    let show = move |refused: RefusedText| {
        let RefusedText {
            ticket,
            copy,
            cause,
        } = refused;
        let heading = api::sentence(&format!("{} was not saved: {cause}", copy.subject));
        let has_text = !copy.text.is_empty();
        let discard = move |_| {
            let ticket = ticket.clone();
            if !has_text {
                return connection.discard_refused(&ticket);
            }
            let confirmation = Confirmation {
                title: "Discard this text?".to_owned(),
                consequence: "The server does not have it, so copy it first if you need it."
                    .to_owned(),
                action: "Discard",
            };
            confirmer.ask(confirmation, move || connection.discard_refused(&ticket));
        };
        view! {
            <li>
                <p role="alert">{heading}</p>
                <CopyableText copy />
                <button on:click=discard>{if has_text { "Discard" } else { "Dismiss" }}</button>
            </li>
        }
    };
    view! {
        <Show when=move || !texts.read().is_empty()>
            <details class="refused" open>
                <summary>"Work that was not saved (" {move || texts.read().len()} ")"</summary>
                <ul class="unsaved-texts">
                    <For each=move || texts.get() key=|refused| refused.ticket.clone() children=show />
                </ul>
            </details>
        </Show>
    }
}

/// Shows a member who has been signed out the texts that the server has not received.
#[component]
pub fn UnsentTexts() -> impl IntoView {
    let show = |copy: TextCopy| {
        let heading = format!("{} has not reached the server.", copy.subject);
        view! {
            <li>
                <p>{heading}</p>
                <CopyableText copy />
            </li>
        }
    };
    let texts = untrack(|| use_store::<Connection>().pending_texts());
    (!texts.is_empty()).then(
        || view! { <ul class="unsaved-texts">{texts.into_iter().map(show).collect_view()}</ul> },
    )
}

#[component]
fn CopyableText(copy: TextCopy) -> impl IntoView {
    let toasts = use_store::<Toasts>();
    let TextCopy { subject, text } = copy;
    (!text.is_empty()).then(|| {
        let shown = text.clone();
        let on_copy = move |_| match browser::copy(&text) {
            true => toasts.show("text copied"),
            false => {
                toasts.show("this browser did not copy it. Select the text, and copy it yourself")
            }
        };
        view! {
            <textarea readonly aria-label=subject prop:value=shown></textarea>
            <button on:click=on_copy>"Copy"</button>
        }
    })
}
