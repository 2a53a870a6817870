//! Signing in to the server: by a link, or at the identity provider.

use leptos::prelude::*;
use leptos::task::spawn_local;
use sightline_shared::api::Secret;
use sightline_shared::ids::WorkspaceId;

use crate::browser::{self, address, api};
use crate::widgets::{Alert, Sheet};

const RETURN_KEY: &str = "sightline.return";

/// Puts back the rest of the address with which this page was left for the provider. It can hold an invitation, so it stayed in the tab.
pub fn restore_address() {
    let left = browser::take_from_tab(RETURN_KEY).unwrap_or_default();
    if address::path() != "/" && left.starts_with(&address::path()) {
        address::replace(&left);
    }
}

/// Leads to the identity provider, and back to this page.
#[component]
pub fn ProviderButton(name: String) -> impl IntoView {
    let go = move |_| {
        let (path, location) = (address::path(), window().location());
        browser::keep_in_tab(
            RETURN_KEY,
            &[
                path.clone(),
                location.search().unwrap_or_default(),
                location.hash().unwrap_or_default(),
            ]
            .concat(),
        );
        address::go(&format!(
            "/sign-in/oidc?next={}",
            Vec::from_iter(path.split('/').take(3)).join("/")
        ));
    };
    view! {
        <button class="primary provider" on:click=go>
            "Sign in with "
            {name}
        </button>
    }
}

/// Says why signing in has led back to the home page, if it has.
pub fn failure() -> Option<String> {
    let cause = match (
        address::query("expired"),
        address::query("failed").as_deref(),
    ) {
        (Some(_), _) => {
            "That sign-in link is no longer valid. Ask whoever sent it how to get in. If you run the server, use the one that it printed when it last started, or run “sightline recover”."
        }
        (_, Some("unreachable")) => {
            "Your organisation's sign-in service cannot be reached. Try again in a while. If this goes on, tell whoever runs Sightline, whose log has the cause."
        }
        (_, Some("refused")) => {
            "You were not signed in: you cancelled, or your account may not use Sightline."
        }
        (_, Some("interrupted")) => {
            "Signing in took too long, or was begun in another tab or browser. Try again."
        }
        (_, Some(_)) => {
            "The answer of your organisation's sign-in service was not accepted. Tell whoever runs Sightline, whose log has the cause."
        }
        (None, None) => return None,
    };
    Some(cause.to_owned())
}

/// Trades the token in the address for a session. One that works once waits for a press, since some mail scanners run a page's scripts.
#[component]
pub fn SignInByLink() -> impl IntoView {
    let (error, is_once) = (RwSignal::new(None), address::in_fragment("once").is_some());
    let sign_in = move || {
        let token = address::in_fragment("token").unwrap_or_default();
        let workspace =
            address::in_fragment("workspace").and_then(|id| id.parse::<WorkspaceId>().ok());
        spawn_local(async move {
            match api::post("/api/sign-in", &Secret { token }).await {
                Ok(()) => {
                    address::leave_for(&workspace.map_or("/".to_owned(), |id| format!("/w/{id}")))
                }
                Err(failure) if failure.is_signed_out() => address::leave_for("/?expired"),
                Err(failure) => error.set(Some(failure.message)),
            }
        })
    };
    if !is_once {
        sign_in();
    }
    view! {
        <Sheet>
            <h1>{if is_once { "Sign in as the administrator" } else { "Signing in…" }}</h1>
            <p class="muted" hidden=!is_once>
                "This link works once."
            </p>
            <button
                class="primary"
                hidden=move || !is_once && error.read().is_none()
                on:click=move |_| sign_in()
            >
                "Sign in"
            </button>
            <Alert message=error />
        </Sheet>
    }
}
