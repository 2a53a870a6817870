//! Sightline's browser app.
//!
//! A page load is one screen's whole life: the home page, the invitation, or one workspace. So a
//! workspace's table and state can simply live for good, and no callback outlives its signals.

mod address;
mod api;
mod browser;
mod charts;
mod class;
mod dwell;
mod explore;
mod history;
mod home;
mod join;
mod review;
mod room;
mod settings;
mod space;
mod sync;
mod team;
mod timer;
mod widgets;

use leptos::prelude::*;
use sightline_shared::ids::WorkspaceId;
use sightline_shared::table::Table;
use wasm_bindgen::prelude::wasm_bindgen;

use api::Trouble;
use widgets::Sheet;

#[wasm_bindgen(start)]
pub fn start() {
    std::panic::set_hook(Box::new(|panic| {
        console_error_panic_hook::hook(panic);
        // Nothing reactive can be trusted any more, and the page must not look as if it worked.
        let notice = r#"<p class="broken" role="alert">Something went wrong on this page. Your work so far is kept. <a href="">Reload</a></p>"#;
        _ = document()
            .body()
            .map(|body| body.insert_adjacent_html("afterbegin", notice));
    }));
    wasm_bindgen_futures::spawn_local(async {
        if let Err(trouble) = open().await {
            show(move || {
                view! {
                    <Sheet>
                        <h1>"This page cannot be opened"</h1>
                        <p role="alert">{trouble.message}</p>
                        <a class="button" href=address::href("/")>
                            "Go to the home page"
                        </a>
                    </Sheet>
                }
                .into_any()
            });
        }
    });
}

async fn open() -> Result<(), Trouble> {
    let path = address::path();
    let workspace = |id: &str| {
        id.parse()
            .map_err(|_| Trouble::new("the link is incomplete. Check that all of it was copied"))
    };
    match path.split('/').skip(1).collect::<Vec<_>>()[..] {
        ["w", id, ..] => enter(workspace(id)?, None).await,
        ["join", id, invitation] => enter(workspace(id)?, Some(invitation.to_owned())).await,
        ["join", ..] => workspace("").map(drop),
        _ => {
            let home = api::get("/api/home").await?;
            show(move || view! { <home::HomeScreen home /> }.into_any());
            Ok(())
        }
    }
}

async fn enter(id: WorkspaceId, invitation: Option<String>) -> Result<(), Trouble> {
    let session = api::session(id, invitation.as_deref()).await?;
    document().set_title(&format!("{} · Sightline", session.workspace.name));
    let Some(me) = session.member else {
        show(move || view! { <join::Join session invitation /> }.into_any());
        return Ok(());
    };
    if invitation.is_some() {
        address::replace(&format!("/w/{id}"));
    }
    let bytes = api::bytes(&format!("/api/workspaces/{id}/table")).await?;
    let table: &'static Table = Box::leak(Box::new(Table::unpack(&bytes).map_err(Trouble::new)?));
    show(move || room::open(session, me, table));
    Ok(())
}

fn show(screen: impl FnOnce() -> AnyView + 'static) {
    if let Some(loading) = document().get_element_by_id("loading") {
        loading.remove();
    }
    mount_to_body(screen);
}
