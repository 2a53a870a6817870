//! Answers someone who asks for their data, or asks to be erased: finds their row, and exports or erases it.

use leptos::prelude::*;
use sightline_shared::ids::RowId;

use crate::browser::{address, api};
use crate::state::{Requests, Workspace, use_store};
use crate::widgets::{Confirmation, Confirmer};

const MOST_SHOWN: usize = 8;

#[component]
pub fn DataRequests() -> impl IntoView {
    let (workspace, requests, confirmer) = (
        use_store::<Workspace>(),
        use_store::<Requests>(),
        use_store::<Confirmer>(),
    );
    let (session, one) = (workspace.session(), &workspace.noun().one);
    let (text, found) = (
        RwSignal::new(String::new()),
        RwSignal::new(None::<Vec<RowId>>),
    );
    let find = move |event: web_sys::SubmitEvent| {
        event.prevent_default();
        let (wanted, table) = (crate::browser::folded(text.get().trim()), workspace.table());
        let has_it = |&row: &RowId| {
            let is_cell = |cell: String| crate::browser::folded(&cell) == wanted;
            crate::browser::folded(&workspace.row_name(row)).contains(&wanted)
                || table
                    .columns()
                    .iter()
                    .filter(|of| of.numbers().is_none())
                    .any(|of| of.cell(row).is_some_and(is_cell))
        };
        found.set(Some(
            (0..table.rows())
                .map(RowId::at)
                .filter(has_it)
                .take(MOST_SHOWN + 1)
                .collect(),
        ));
    };
    let item = move |row: RowId| {
        let (name, route) = (workspace.row_name(row), format!("rows/{}", row.0));
        let (title, path) = (
            format!("Erase {name}?"),
            workspace.route(&format!("{route}?edition={}", session.workspace.edition)),
        );
        let erase = move |_| {
            let consequence = format!(
                "Their cells, documents, reviews and decisions leave this workspace for good. {} Later numbers go down by one, and the uploaded file is replaced by a plain copy without them. What others have written about them elsewhere, as in a finding, stays.",
                session.server.effect_on_backups()
            );
            let path = path.clone();
            confirmer.ask(
                Confirmation {
                    title: title.clone(),
                    consequence,
                    action: "Erase",
                },
                move || {
                    let path = path.clone();
                    requests
                        .spawn(async move { api::delete(&path).await.map(|()| address::reload()) })
                },
            );
        };
        view! {
            <li>
                <bdi class="name">{name.clone()}</bdi>
                <a
                    class="button"
                    aria-label=format!("Export {name}")
                    href=workspace.href(&format!("{route}/export"))
                    download
                >
                    "Export"
                </a>
                <button class="danger" aria-label=format!("Erase {name}") on:click=erase>
                    "Erase"
                </button>
            </li>
        }
    };
    let remark = move || match found.read().as_ref()?.len() {
        0 => Some("Nothing has that."),
        count => (count > MOST_SHOWN).then_some("There are more. Type more of it."),
    };
    view! {
        <section class="card data-requests">
            <h2>"Export or erase one " {one.clone()}</h2>
            <p class="muted">
                "For someone who asks for their data, or to be forgotten. The export has their documents and reviews, without the reviewers' names."
            </p>
            <form class="join-form" on:submit=find>
                <label class="field">
                    "Name, number or address"
                    <input name="person" required autocomplete="off" bind:value=text />
                </label>
                <button>"Find"</button>
            </form>
            <ul class="members" hidden=move || found.read().as_ref().is_none_or(Vec::is_empty)>
                {move || {
                    found.get().unwrap_or_default().into_iter().take(MOST_SHOWN).map(item).collect_view()
                }}
            </ul>
            <p class="fine" role="status" hidden=move || remark().is_none()>
                {remark}
            </p>
        </section>
    }
}
