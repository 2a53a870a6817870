//! Choosing and ordering the findings for the page that someone who was not there reads.

use leptos::prelude::*;
use sightline_shared::ids::InsightId;
use sightline_shared::post::Content;

use crate::browser;
use crate::state::{Insights, People, Permissions, PostStore, Workspace, use_store};
use crate::sync::{Connection, Document};
use crate::widgets::{Dialog, Glyph, IconButton};

#[component]
pub fn PageButton() -> impl IntoView {
    let (insights, is_open) = (use_store::<Insights>(), RwSignal::new(false));
    view! {
        <button
            class="primary"
            disabled=move || insights.ids().is_empty()
            on:click=move |_| is_open.set(true)
        >
            "Findings page"
        </button>
        <Show when=move || is_open.get()>
            <Dialog title="The findings page" on_close=move || is_open.set(false)>
                <Arranging />
            </Dialog>
        </Show>
    }
}

#[component]
fn Arranging() -> impl IntoView {
    let (workspace, connection, permissions) = (
        use_store::<Workspace>(),
        use_store::<Connection>(),
        use_store::<Permissions>(),
    );
    let (insights, posts, people) = (
        use_store::<Insights>(),
        use_store::<PostStore>(),
        use_store::<People>(),
    );
    let chosen = Memo::new(move |_| posts.all().arrangement(&insights.ids()));
    let listed = move || {
        Vec::from_iter(
            chosen.get().into_iter().chain(
                insights
                    .ids()
                    .into_iter()
                    .filter(|id| !chosen.read().contains(id)),
            ),
        )
    };
    let arrange = move |change: &dyn Fn(&mut Vec<InsightId>)| {
        let mut ids = chosen.get();
        change(&mut ids);
        if ids != chosen.get() {
            browser::keep_focus();
            posts.add(Content::Arrangement(ids));
        }
    };
    let item = move |id: InsightId| {
        let at = move || chosen.read().iter().position(|&other| other == id);
        let shift = move |by: isize| {
            arrange(&|ids| {
                at().into_iter().for_each(|at| {
                    let to = at.saturating_add_signed(by).min(ids.len() - 1);
                    ids.swap(at, to)
                })
            })
        };
        let toggle = move |_| {
            arrange(&|ids| match at() {
                Some(at) => _ = ids.remove(at),
                None => ids.push(id),
            })
        };
        let title = untrack(|| people.masked(&insights.title(id)));
        view! {
            <li class="inline">
                <label class="check">
                    <input type="checkbox" prop:checked=move || at().is_some() on:change=toggle />
                    {title.clone()}
                </label>
                <span class="tag">{move || posts.all().status(id).name()}</span>
                <span class="tools" inert=move || at().is_none()>
                    <IconButton
                        glyph=Glyph::Up
                        label=format!("Move up: {title}")
                        on_press=move || shift(-1)
                    />
                    <IconButton
                        glyph=Glyph::Chevron
                        label=format!("Move down: {title}")
                        on_press=move || shift(1)
                    />
                </span>
            </li>
        }
    };
    let may_arrange = move || {
        permissions.may_contribute() && (workspace.sees_individuals() || workspace.is_facilitator())
    };
    let is_waiting = move || {
        connection.count_pending(|document| matches!(document, Document::Post | Document::Board(_)))
            > 0
    };
    view! {
        <p class="muted">
            "One file with the ticked findings in this order, each with its chart, note and replies. It needs no account, and prints."
        </p>
        <fieldset disabled=move || !may_arrange()>
            <ol class="arranging">
                <For each=listed key=|id| *id children=item />
            </ol>
        </fieldset>
        <footer inert=is_waiting>
            <a
                class="button"
                href=workspace.href("findings.html")
                download=format!("{} findings.html", workspace.session().workspace.name)
            >
                "Download"
            </a>
            <a class="button" href=workspace.href("findings.html") target="_blank">
                "Open the page"
            </a>
        </footer>
    }
}
