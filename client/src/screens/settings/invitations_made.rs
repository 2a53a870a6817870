//! Shows the invitations that have just been made: a room's code, links, and who was sent a mail.

use leptos::prelude::*;
use sightline_shared::api::{Invitation, private_link};
use sightline_shared::figures::counted;
use sightline_shared::protocol::Role;

use crate::browser::{self, address};
use crate::widgets::{CopyField, QrCode};

/// What a browser has kept from an earlier release has only the path.
fn url(path: &str) -> String {
    address::url(&private_link(path))
}

pub fn show_code(Invitation { path, code, .. }: Invitation) -> impl IntoView {
    view! {
        <div class="room-code">
            <QrCode text=url(&path) />
            <p>
                "Scan this, or go to"
                <strong>{address::url("").trim_start_matches("http://").to_owned()}</strong> "and enter"
                <output>{code}</output>
            </p>
        </div>
        <p class="fine">"Invite shows it again in this browser, for as long as it is valid."</p>
    }
}

/// Shows the links for anyone that this tab has made, the newest first.
pub fn show_links(made: &[(Role, Invitation)]) -> AnyView {
    let links = made
        .iter()
        .rev()
        .filter(|(_, invitation)| invitation.personal.is_empty());
    let show = |(role, invitation): &(Role, Invitation)| {
        let caption = format!(
            "Anyone with this link can join as {}. It shows here until this tab is closed.",
            role.name().to_lowercase()
        );
        view! {
            <CopyField label="Invitation link" text=url(&invitation.path) />
            <p class="fine">{caption}</p>
        }
    };
    links.map(show).collect_view().into_any()
}

pub fn show_personal_links(made: &[(Role, Invitation)]) -> AnyView {
    let links = made.iter().flat_map(|(_, invitation)| &invitation.personal);
    list_links(
        links,
        "Send each person only their own. They show here until this tab is closed.",
    )
}

fn list_links<'a>(
    links: impl Iterator<Item = &'a (String, String)>,
    advice: &'static str,
) -> AnyView {
    let all: String = links
        .map(|(name, path)| format!("{name}: {}\n", url(path)))
        .collect();
    let (copied, shown) = (RwSignal::new(false), all.clone());
    (!all.is_empty()).then(|| view! {
        <textarea readonly aria-label="Personal links" wrap="off" prop:value=shown></textarea>
        <p class="actions">
            <button on:click=move |_| {
                copied.set(browser::copy(&all))
            }>{move || if copied.get() { "Copied" } else { "Copy all" }}</button>
            <span class="fine">{advice}</span>
        </p>
    }).into_any()
}

pub fn show_emailed(made: Invitation, sends_mail: bool) -> AnyView {
    let failures = made.unsent.iter().map(|(address, cause)| view! { <p class="caution">"No mail went to " {address.clone()} ": " {cause.clone()} "."</p> });
    let is_left_to_them = !sends_mail || !made.unsent.is_empty();
    view! {
        <p role="status" hidden=made.mailed.is_empty()>
            "The mail server has taken "
            {counted(made.mailed.len(), "invitation")}
            "."
        </p>
        {failures.collect_view()}
        {is_left_to_them
            .then(|| list_links(
                made.personal.iter(),
                "They are invited. Send each person only their own link.",
            ))}
    }
    .into_any()
}
