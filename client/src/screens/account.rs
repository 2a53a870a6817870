//! Who is signed in on this browser: signing out, and the personal codes with which people come back.

use leptos::prelude::*;
use leptos::task::spawn_local;
use sightline_shared::api::{PersonalCode, Session, SignedIn, SigningOut};
use sightline_shared::ids::{MemberId, WorkspaceId};
use sightline_shared::protocol::Role;

use crate::browser::{address, api};
use crate::screens::devices::{Devices, end_session};
use crate::state::{People, Workspace, use_store};
use crate::sync::{Connection, Status};
use crate::widgets::{Alert, Confirmation, Confirmer, Dialog, Glyph, Icon, Menu, Sheet, check};

/// A request for a member's personal code, and its answer.
#[derive(Clone, Copy, Default)]
struct CodeRequest {
    code: RwSignal<Option<String>>,
    error: RwSignal<Option<String>>,
}

impl CodeRequest {
    fn send(self, workspace: WorkspaceId, member: MemberId) {
        spawn_local(async move {
            match api::post(
                &format!("/api/workspaces/{workspace}/members/{member}/code"),
                &(),
            )
            .await
            {
                Ok(PersonalCode { code }) => _ = self.code.try_set(Some(code)),
                Err(failure) => _ = self.error.try_set(Some(failure.message)),
            }
        });
    }

    fn view(self) -> AnyView {
        let spaced = |code: String| {
            code.split_at_checked(code.len() / 2)
                .map(|(first, second)| format!("{first} {second}"))
        };
        let site = address::url("").trim_start_matches("http://").to_owned();
        view! {
            <div class="personal-code" hidden=move || self.code.read().is_none()>
                <output>{move || self.code.get().and_then(spaced)}</output>
                <p class="fine">
                    "Type it at " {site}
                    " under “Join with a code”. It works for six months, for anyone who has it, so keep it private."
                </p>
            </div>
            <Alert message=self.error />
        }.into_any()
    }
}

/// Shows the member a code to come back with, and then signs this browser out and runs `then`.
#[component]
fn SignOut(
    workspace: WorkspaceId,
    member: MemberId,
    is_steward: bool,
    has_codes: bool,
    then: fn(),
) -> impl IntoView {
    let (request, from_server) = (CodeRequest::default(), RwSignal::new(is_steward));
    if has_codes {
        request.send(workspace, member);
    }
    view! {
        <p hidden=move || {
            has_codes && request.code.read().is_none()
        }>
            {if has_codes {
                "Write down this code first. It is your way back to your own work."
            } else {
                "To come back to your own work, you may need a new invitation."
            }}
        </p>
        {request.view()}
        {is_steward
            .then(|| {
                view! {
                    {check(
                        "Someone else will use this browser",
                        move || from_server.get(),
                        move |is_on| from_server.set(is_on),
                    )}
                    <p class="fine">
                        "Then it can no longer make, copy or export workspaces, until you open your sign-in link again."
                    </p>
                }
            })}
        <p class="actions">
            <button
                class="primary"
                on:click=move |_| sign_out(workspace, from_server.get(), request.error, then)
            >
                "Sign out"
            </button>
        </p>
    }
}

fn sign_out(
    workspace: WorkspaceId,
    from_server: bool,
    error: RwSignal<Option<String>>,
    then: fn(),
) {
    spawn_local(async move {
        match api::post(
            &format!("/api/workspaces/{workspace}/sign-out"),
            &SigningOut { from_server },
        )
        .await
        {
            Ok(()) => then(),
            Err(failure) => _ = error.try_set(Some(failure.message)),
        }
    });
}

/// Asks who is there, when a browser that is signed in opens an invitation.
#[component]
pub fn WhoIsThere(session: Session, signed_in: SignedIn) -> impl IntoView {
    let (
        workspace,
        is_steward,
        SignedIn {
            member, name, role, ..
        },
    ) = (session.workspace.id, session.is_steward, signed_in);
    let (is_leaving, error, has_codes) = (
        RwSignal::new(false),
        RwSignal::new(None),
        session.server.ways_in.codes,
    );
    // A member's code is not shown to the classmate who comes after them. A facilitator can give them a new one.
    let leave = move |_| match role {
        Role::Facilitator => is_leaving.set(true),
        _ => sign_out(workspace, is_steward, error, address::reload),
    };
    let other = session
        .invited_as
        .map_or("I am someone else".to_owned(), |invited| {
            format!("I am {invited}")
        });
    view! {
        <Sheet>
            <p class="eyebrow">{session.workspace.name}</p>
            <h1>{format!("Continue as {name}, or someone else?")}</h1>
            <p class="muted">
                {format!(
                    "This browser is signed in as {name}. Going on as someone else signs them out here, and their work stays theirs.",
                )}
                {(role == Role::Facilitator)
                    .then_some(" To try an invitation without signing out, open it in a private window.")}
            </p>
            <p class="actions who-is-there" hidden=is_leaving>
                <button class="primary" on:click=move |_| address::go(&format!("/w/{workspace}"))>
                    {format!("Continue as {name}")}
                </button>
                <button on:click=leave>{other}</button>
            </p>
            <Show when=move || is_leaving.get()>
                <SignOut workspace member is_steward has_codes then=address::reload />
            </Show>
            <Alert message=error />
        </Sheet>
    }
}

#[component]
pub fn AccountMenu() -> impl IntoView {
    let (workspace, connection) = (use_store::<Workspace>(), use_store::<Connection>());
    let (session, member) = (workspace.session(), workspace.me());
    let (id, is_steward) = (session.workspace.id, session.is_steward);
    let name: &'static str = session
        .signed_in
        .as_ref()
        .map_or("", |signed_in| &signed_in.name);
    let (is_leaving, request) = (RwSignal::new(false), CodeRequest::default());
    let (is_asking, shows_devices, error) = (
        RwSignal::new(false),
        RwSignal::new(false),
        RwSignal::new(None),
    );
    let (has_codes, has_account) = (session.server.ways_in.codes, session.has_account);
    let ask = move |_| {
        is_asking.set(true);
        if request.code.read().is_none() {
            request.send(id, member);
        }
    };
    view! {
        <div class="account">
            <Menu button=move || {
                view! {
                    <span class="visually-hidden">"Signed in as "</span>
                    <span class="name">{name}</span>
                    <Icon glyph=Glyph::Chevron />
                }
            }>
                <p>"Signed in as " <strong>{name}</strong></p>
                // A proxy's sign-in cannot be ended from here, and needs no code.
                <p class="actions" hidden=session.signed_in_as.is_some() && !has_account>
                    <button hidden=has_account || !has_codes on:click=ask>
                        "My code"
                    </button>
                    <button on:click=move |_| shows_devices.set(true)>"Devices"</button>
                    <button on:click=move |_| {
                        if has_account { end_session(error) } else { is_leaving.set(true) }
                    }>{if has_account { "Sign out" } else { "Sign out…" }}</button>
                </p>
                <Alert message=error />
            </Menu>
        </div>
        <Devices is_open=shows_devices />
        <Show when=move || is_asking.get()>
            <Dialog title="Your code to come back with" on_close=move || is_asking.set(false)>
                {request.view()}
            </Dialog>
        </Show>
        <Show when=move || is_leaving.get()>
            <Dialog title=format!("Sign out {name}?") on_close=move || is_leaving.set(false)>
                <p class="caution" hidden=move || connection.pending_texts().is_empty()>
                    "Some of your work has not reached the server. It is sent when you next sign in on this browser."
                </p>
                <Show
                    when=move || connection.status() != Status::Offline
                    fallback=|| view! { <p>"Signing out needs a connection to the server."</p> }
                >
                    <SignOut workspace=id member is_steward has_codes then=|| address::go("/") />
                </Show>
            </Dialog>
        </Show>
    }
}

/// Lets a teacher make a code for a student who has lost theirs.
#[component]
pub fn CodeForStudent(id: MemberId) -> impl IntoView {
    let (people, confirmer) = (use_store::<People>(), use_store::<Confirmer>());
    let (workspace, request) = (
        use_store::<Workspace>().session().workspace.id,
        CodeRequest::default(),
    );
    let has_codes = use_store::<Workspace>().session().server.ways_in.codes;
    let ask = move |_| {
        let consequence = "They are signed out everywhere until they type it, and their earlier codes stop working. Show it only to them.".to_owned();
        confirmer.ask(
            Confirmation {
                title: format!("Make a code for {}?", people.name(id)),
                consequence,
                action: "Make the code",
            },
            move || request.send(workspace, id),
        );
    };
    view! {
        <button hidden=!has_codes on:click=ask>
            "A code to get back in"
        </button>
        {request.view()}
    }
}
