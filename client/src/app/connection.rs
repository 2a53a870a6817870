//! What the page says about its connection: the badge in the top bar, and the banner during an outage.

use leptos::prelude::*;

use crate::browser::api;
use crate::state::{Reviews, use_store};
use crate::sync::{Link, Status};

#[component]
pub fn Connection() -> impl IntoView {
    let link = use_store::<Link>();
    let reviews = use_store::<Reviews>();

    let (class, words) = (
        move || match link.status.get() {
            Status::Online => "connection online",
            _ => "connection",
        },
        move || match link.status.get() {
            Status::Connecting => "Connecting…",
            Status::Online => "Live",
            Status::Offline => "Offline",
            Status::Shut => "Signed out",
        },
    );
    view! {
        <span class=class role="status" data-unsent=move || link.unsent.get() + reviews.unconfirmed()>
            {words}
        </span>
    }
}

#[component]
pub fn Outage() -> impl IntoView {
    let link = use_store::<Link>();

    let words = move || {
        let kept = if link.fragile.get() {
            "on this page, so do not close it,"
        } else {
            "in this browser"
        };
        match link.status.get() {
            Status::Connecting | Status::Shut => None,
            Status::Online => link.deferred.get().map(|why| {
                let why = api::sentence(&why);
                format!("{why} Your work is kept {kept} and is saved as soon as it can be.")
            }),
            Status::Offline => Some(format!(
                "You are offline. Keep exploring: your work is kept {kept} and merges when you are back."
            )),
        }
    };
    move || words().map(|words| view! { <p class="outage">{words}</p> })
}
