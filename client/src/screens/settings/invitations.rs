//! Creates and withdraws invitations. The server keeps only their hashes, so only the browser that
//! created one can show it.

use leptos::prelude::*;
use sightline_shared::api::{Invitation, Inviting, Link, WaysIn};
use sightline_shared::figures;
use sightline_shared::ids::LinkId;
use sightline_shared::protocol::Role;

use super::invitations_made::{show_code, show_emailed, show_links, show_personal_links};
use crate::browser::{self, api};
use crate::model::mailboxes::mailboxes;
use crate::state::{LessonStore, People, Requests, Workspace, use_store};
use crate::sync::Connection;
use crate::widgets::{Alert, picker_of, segmented};

const DAY: u32 = 24 * 60;
const LINK_LIFETIMES: [(u32, &str); 5] = [
    (60, "An hour"),
    (DAY, "A day"),
    (14 * DAY, "Two weeks"),
    (91 * DAY, "Three months"),
    (365 * DAY, "A year"),
];
const CODE_LIFETIMES: [(u32, &str); 3] =
    [(15, "15 minutes"), (120, "Two hours"), (480, "Eight hours")];

const CODE_ROLES: &[(Role, &str)] = &[Role::ALL[0], Role::ALL[1]];

#[derive(Clone, Copy, PartialEq)]
enum InviteKind {
    Link,
    Code,
    Personal,
    Email,
}

/// Whether the dialog is open, and what it has made. The server cannot show a link again, so these
/// outlast the dialog, a change of its fields and a reload of the tab.
#[derive(Clone, Copy)]
pub struct InviteDialog {
    is_open: RwSignal<bool>,
    last_code: LastCode,
    made: RwSignal<Vec<(Role, Invitation)>>,
}

impl Default for InviteDialog {
    fn default() -> Self {
        let workspace = use_store::<Workspace>();
        let key = format!(
            "sightline.links.{}.{}",
            workspace.session().workspace.id,
            workspace.me()
        );
        Self {
            is_open: RwSignal::default(),
            last_code: LastCode(use_store::<Connection>().draft("room-code")),
            made: browser::tab_signal(key.leak(), Vec::new()),
        }
    }
}

impl InviteDialog {
    pub fn is_open(self) -> bool {
        self.is_open.get()
    }

    pub fn open(self) {
        self.is_open.set(true);
    }

    pub fn close(self) {
        self.is_open.set(false);
    }
}

/// The last join code that this browser created, and its id, kept so that latecomers can be shown it.
#[derive(Clone, Copy)]
struct LastCode(RwSignal<Option<(Invitation, LinkId)>>);

impl LastCode {
    /// Remembers a code, finding its id by comparing the lists from before and after it was
    /// created. If two codes are new, either could be someone else's, so neither is kept.
    fn keep(self, made: &Invitation, before: &[Link], now: &[Link]) {
        let is_new = |link: &&Link| {
            link.has_code && link.member.is_none() && before.iter().all(|old| old.id != link.id)
        };
        self.0
            .set(match Vec::from_iter(now.iter().filter(is_new))[..] {
                [link] => Some((made.clone(), link.id)),
                _ => None,
            });
    }

    /// Returns the remembered code, unless it has expired or been withdrawn.
    fn among(self, open: &[Link]) -> Option<Invitation> {
        let (code, id) = self.0.get_untracked()?;
        open.iter().any(|link| link.id == id).then_some(code)
    }
}

#[component]
pub fn Invite() -> impl IntoView {
    let InviteDialog {
        last_code,
        made: links_made,
        ..
    } = *use_store::<InviteDialog>();
    let workspace = use_store::<Workspace>();
    let requests = use_store::<Requests>();
    let people = use_store::<People>();
    let wants_code =
        last_code.0.read_untracked().is_some() || use_store::<LessonStore>().is_teacher();
    let server = &workspace.session().server;
    let (
        WaysIn {
            links: has_links,
            codes: has_codes,
        },
        sends_mail,
    ) = (server.ways_in, server.sends_mail);
    let offered = [
        (
            sends_mail || server.provider.is_some() || !has_links,
            (InviteKind::Email, "By email"),
        ),
        (has_links, (InviteKind::Link, "One link")),
        (has_codes, (InviteKind::Code, "Code for a room")),
        (has_links, (InviteKind::Personal, "Personal links")),
    ];
    let kinds: &'static [(InviteKind, &str)] = Vec::from_iter(
        offered
            .into_iter()
            .filter_map(|(is_on, kind)| is_on.then_some(kind)),
    )
    .leak();
    let kind = RwSignal::new(if wants_code && has_codes {
        InviteKind::Code
    } else {
        kinds[0].0
    });
    let (emails, emailed) = (
        RwSignal::new(String::new()),
        RwSignal::new(None::<Invitation>),
    );
    let role = RwSignal::new(Role::Member);
    let names = RwSignal::new(String::new());
    let (link_lifetime, code_lifetime) = (RwSignal::new(14 * DAY), RwSignal::new(120));
    let made = RwSignal::new(None::<Invitation>);
    let (error, is_busy) = (RwSignal::new(None), RwSignal::new(false));
    let links = RwSignal::new(Vec::<Link>::new());
    let list = move || async move { api::get::<Vec<Link>>(&workspace.route("invitations")).await };
    let refresh = move || {
        requests.spawn(async move {
            let listed = list().await?;
            made.try_set(last_code.among(&listed));
            links.try_set(listed);
            Ok(())
        })
    };
    refresh();
    Effect::watch(
        move || (kind.get(), role.get()),
        move |&chosen, _, _| {
            if chosen == (InviteKind::Code, Role::Facilitator) {
                role.set(Role::Member);
            }
        },
        false,
    );
    let make = move |event: web_sys::SubmitEvent| {
        event.prevent_default();
        let code = kind.get() == InviteKind::Code;
        let pasted = if kind.get() == InviteKind::Personal {
            names.get()
        } else {
            String::new()
        };
        let listed = pasted
            .lines()
            .map(|name| name.trim().replace('\t', " "))
            .filter(|name| !name.is_empty())
            .collect();
        let minutes = if code { code_lifetime } else { link_lifetime }.get();
        let inviting = Inviting {
            role: Some(role.get()),
            minutes: Some(minutes),
            code,
            names: listed,
            emails: if kind.get() == InviteKind::Email {
                mailboxes(&emails.get())
            } else {
                Vec::new()
            },
        };
        is_busy.set(true);
        emailed.set(None);
        let before = links.get();
        leptos::task::spawn_local(async move {
            let answer = api::post::<Invitation>(&workspace.route("invitations"), &inviting).await;
            error.try_set(answer.as_ref().err().map(|failure| failure.message.clone()));
            match &answer {
                Ok(invitation) if code => _ = made.try_set(Some(invitation.clone())),
                Ok(invitation) if !inviting.emails.is_empty() => {
                    emailed.try_set(Some(invitation.clone()));
                    emails.try_set(String::new());
                }
                Ok(invitation) => {
                    links_made
                        .write()
                        .push((inviting.role.unwrap_or(Role::Member), invitation.clone()));
                    if !invitation.personal.is_empty() {
                        names.try_set(String::new());
                    }
                }
                Err(_) => {}
            }
            is_busy.try_set(false);
            if let Ok(listed) = list().await {
                if code && let Ok(made) = &answer {
                    last_code.keep(made, &before, &listed);
                }
                links.try_set(listed);
            }
        });
    };
    let item = move |link: Link| {
        let what = move || match link.member {
            Some(member) => format!(
                "{} for {}",
                if link.has_code { "Code" } else { "Link" },
                people.name(member)
            ),
            None => format!(
                "{} for any {}",
                if link.has_code { "Code" } else { "Link" },
                link.role.name().to_lowercase()
            ),
        };
        let withdraw = move |_| {
            requests.spawn(async move {
                api::delete(&workspace.route(&format!("invitations/{}", link.id)))
                    .await
                    .map(|()| refresh())
            })
        };
        let until = figures::date(browser::local_ms(link.expires_at / 60_000 * 60_000));
        view! {
            <li>
                <span class="name">{what}</span>
                <span class="muted">"until " {until}</span>
                <button class="link" on:click=withdraw>
                    "Withdraw"
                </button>
            </li>
        }
    };
    let is_local = ["localhost", "127.0.0.1", "[::1]"]
        .contains(&window().location().hostname().unwrap_or_default().as_str());
    let port = window()
        .location()
        .port()
        .ok()
        .filter(|port| !port.is_empty());
    let port = port.unwrap_or_else(|| "80".into());
    view! {
        {segmented("Way in", kinds, move || kind.get(), move |chosen| kind.set(chosen))}
        <form class="inviting" on:submit=make>
            <Show when=move || kind.get() == InviteKind::Personal>
                <label class="field wide">
                    "Names, one on each line" <textarea required bind:value=names></textarea>
                </label>
            </Show>
            <Show when=move || kind.get() == InviteKind::Email>
                <label class="field wide">
                    "Addresses, one on each line"
                    <textarea
                        name="emails"
                        required
                        placeholder="Ana Lee <ana@example.org>"
                        autocapitalize="none"
                        spellcheck="false"
                        bind:value=emails
                    ></textarea>
                </label>
            </Show>
            {move || picker_of(
                "Join as",
                if kind.get() == InviteKind::Code { CODE_ROLES } else { &Role::ALL },
                role,
            )}
            {move || {
                if kind.get() == InviteKind::Code {
                    picker_of("Valid for", &CODE_LIFETIMES, code_lifetime)
                } else {
                    picker_of("Valid for", &LINK_LIFETIMES, link_lifetime)
                }
            }}
            <button class="primary" disabled=is_busy>
                {move || match kind.get() {
                    InviteKind::Link => "Make a link",
                    InviteKind::Code => "Make a code",
                    InviteKind::Personal => "Make the links",
                    InviteKind::Email if sends_mail => "Send the invitations",
                    InviteKind::Email => "Invite them",
                }}
            </button>
        </form>
        <Alert message=error />
        {move || match kind.get() {
            InviteKind::Code => made.get().map(show_code).into_any(),
            InviteKind::Email => emailed.get().map(|made| show_emailed(made, sends_mail)).into_any(),
            InviteKind::Link => show_links(&links_made.read()),
            InviteKind::Personal if people.hides_names() => {
                view! { <p class="fine">"Personal links are not shown while names are hidden."</p> }
                    .into_any()
            }
            InviteKind::Personal => show_personal_links(&links_made.read()),
        }}
        {is_local
            .then(|| {
                view! {
                    <p class="fine">
                        "This address works only on this machine. For others to join, open Sightline by a name that they can reach. The server may need "
                        <code>"--listen 0.0.0.0:" {port}</code> " for that."
                    </p>
                }
            })}
        <Show when=move || !links.read().is_empty()>
            <details>
                <summary>{move || figures::counted(links.read().len(), "open invitation")}</summary>
                <ul class="members">
                    <For each=move || links.get() key=|link| link.id children=item />
                </ul>
            </details>
        </Show>
    }
}
