//! Reads the page's address, loads what it names, and shows the home page, an invitation or a workspace.

use leptos::ev;
use leptos::prelude::*;
use sightline_shared::api::Home;
use sightline_shared::ids::WorkspaceId;
use sightline_shared::table::Table;

use super::shell::Shell;
use crate::browser::address;
use crate::browser::api::{self, ApiError};
use crate::screens::account::WhoIsThere;
use crate::screens::administration::AdministrationScreen;
use crate::screens::home::HomeScreen;
use crate::screens::join::Join;
use crate::screens::rounds::Batch;
use crate::screens::settings::InviteDialog;
use crate::screens::sign_in::{self, ProviderButton, SignInByLink};
use crate::state;
use crate::widgets::{Confirmer, Sheet};

/// Shows the page that the address names, or the reason why it cannot be opened.
pub async fn open_page() {
    if let Err(error) = route().await {
        let home = if error.is_denial() {
            api::get::<Home>("/api/home").await.ok()
        } else {
            None
        };
        let provider = home
            .filter(|home| home.account.is_none())
            .and_then(|home| home.server.provider);
        show(move || {
            view! {
                <Sheet>
                    <h1>
                        {if provider.is_some() {
                            "Sign in to open this page"
                        } else {
                            "This page cannot be opened"
                        }}
                    </h1>
                    {provider.clone().map(|name| view! { <ProviderButton name /> })}
                    <p role="alert" class:fine=provider.is_some()>
                        {provider.is_some().then_some("Without an account: ")}
                        {error.message}
                    </p>
                    <a class="button" href=address::href("/")>
                        "Go to the home page"
                    </a>
                </Sheet>
            }
            .into_any()
        });
    }
}

async fn route() -> Result<(), ApiError> {
    sign_in::restore_address();
    let path = address::path();
    let incomplete = || ApiError::new("the link is incomplete. Check that all of it was copied");
    let workspace = |id: &str| id.parse().map_err(|_| incomplete());
    // Opening another link of the same kind changes only what follows the `#`, which loads no page.
    if !path.starts_with("/w/") {
        window_event_listener(ev::hashchange, |_| address::reload());
    }
    match path.split('/').skip(1).collect::<Vec<_>>()[..] {
        ["w", id, ..] => return open_workspace(workspace(id)?, None).await,
        ["join", id, invitation] => {
            return open_workspace(workspace(id)?, Some(invitation.to_owned())).await;
        }
        ["join", id] if !address::fragment().is_empty() => {
            return open_workspace(workspace(id)?, Some(address::fragment())).await;
        }
        ["join", ..] => return Err(incomplete()),
        ["sign-in"] => show(|| view! { <SignInByLink /> }.into_any()),
        ["administration"] => {
            let state = api::get("/api/administration").await?;
            show(move || view! { <AdministrationScreen state /> }.into_any());
        }
        _ => {
            let home = api::get("/api/home").await?;
            show(move || view! { <HomeScreen home /> }.into_any());
        }
    }
    Ok(())
}

/// Shows the workspace to a member, and the form for joining it to anyone else.
async fn open_workspace(id: WorkspaceId, invitation: Option<String>) -> Result<(), ApiError> {
    let session = api::session(id, invitation.as_deref()).await?;
    document().set_title(&format!("{} · Sightline", session.workspace.name));
    let is_in_doubt = invitation.is_some() && session.signed_in_as.is_none();
    if let Some(signed_in) = session
        .signed_in
        .clone()
        .filter(|signed_in| is_in_doubt && !signed_in.is_invited)
    {
        show(move || view! { <WhoIsThere session signed_in /> }.into_any());
        return Ok(());
    }
    if let (Some(signed_in), None, Some(_)) =
        (&session.signed_in, session.member, &session.signed_in_as)
    {
        return Err(ApiError::new(format!(
            "this is someone else's personal link, and you are in this workspace as {}. For them to use it here, sign out on the home page first",
            signed_in.name
        )));
    }
    let Some(me) = session.member else {
        show(move || view! { <Join session invitation /> }.into_any());
        return Ok(());
    };
    if invitation.is_some() {
        address::replace(&format!("/w/{id}"));
    }
    let bytes = api::bytes(&format!("/api/workspaces/{id}/table")).await?;
    let table = Table::unpack(&bytes).map_err(ApiError::new)?;
    show(move || {
        state::start(session, me, table);
        state::provide_store(Confirmer::default());
        state::provide_store(InviteDialog::default());
        state::provide_store(Batch::default());
        view! { <Shell /> }.into_any()
    });
    Ok(())
}

fn show(screen: impl FnOnce() -> AnyView + 'static) {
    if let Some(loading) = document().get_element_by_id("loading") {
        loading.remove();
    }
    mount_to_body(screen);
}
