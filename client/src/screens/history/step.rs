//! One step: what was on screen, and its bookmarks and annotations.

use leptos::prelude::*;
use sightline_shared::event::MAX_ANNOTATION_CHARS;
use sightline_shared::figures::{self, counted};
use sightline_shared::ids::NodeId;

use crate::browser::{self, address};
use crate::charts::Thumbnail;
use crate::state::{
    Appearance, History, Marks, People, Permissions, Toasts, Undo, Workspace, use_store,
};
use crate::widgets::{Alert, Glyph, IconButton, excess};

/// Shows a thumbnail of a step's chart, and describes its view and selection.
#[component]
pub fn StatePreview(id: NodeId) -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let appearance = use_store::<Appearance>();
    let history = use_store::<History>();
    let (table, hidden) = (workspace.table(), workspace.hidden_columns());
    let state = untrack(|| history.graph()).node(id)?.state.clone();
    let title = state.view.as_ref().map(|view| view.describe(table));
    let selected = (state.selected > 0)
        .then(|| format!("{} selected", counted(state.selected as usize, "row")));
    let words = [title, selected]
        .into_iter()
        .flatten()
        .collect::<Vec<_>>()
        .join(" · ");
    Some(view! {
        <Thumbnail table hidden dark=appearance.dark() state />
        <p class="fine">{words}</p>
    })
}

#[component]
pub fn StepCard(id: NodeId) -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let people = use_store::<People>();
    let history = use_store::<History>();
    let permissions = use_store::<Permissions>();
    let own_marks = use_store::<Marks>();
    let undo = use_store::<Undo>();
    let made = Memo::new(move |_| {
        let graph = history.graph();
        let node = graph.node(id)?;
        Some((graph.label(node, workspace.table()), node.author, node.at))
    });
    let marks = Memo::new(move |_| {
        history
            .graph()
            .node(id)
            .map(|node| node.marks.clone())
            .unwrap_or_default()
    });
    let mine = Memo::new(move |_| own_marks.own(id));
    let toggle_bookmark = move || {
        own_marks.edit(id, |mark| mark.bookmark ^= true);
        own_marks.record(id);
    };
    let warning = Signal::derive(move || {
        let excess = excess(&mine.read().note, MAX_ANNOTATION_CHARS)?;
        Some(format!(
            "{excess} It stays in this browser only, until you shorten it."
        ))
    });
    let theirs = move || {
        let notes = marks
            .get()
            .into_iter()
            .filter(|(member, mark)| *member != workspace.me() && !mark.note.is_empty());
        notes
            .map(|(member, mark)| {
                view! {
                    <p class="annotation">
                        <strong>{people.name(member)} ": "</strong>
                        {people.masked(&mark.note)}
                    </p>
                }
            })
            .collect_view()
    };
    move || {
        made.get().map(|(label, author, at)| {
            view! {
                <article class="step-card" aria-label="The chosen step">
                    <header>
                        <h2 class="name" title=label.clone()>
                            {label.clone()}
                        </h2>
                        <Show when=move || permissions.is_recording()>
                            <IconButton
                                glyph=Glyph::Bookmark
                                label="Bookmark"
                                pressed=Signal::derive(move || mine.read().bookmark)
                                on_press=toggle_bookmark
                            />
                        </Show>
                        <CopyLink node=Signal::stored(Some(id)) />
                        <button class="primary" on:click=move |_| undo.open_node(id)>
                            "Open"
                        </button>
                    </header>
                    <p class="fine">
                        {move || people.title(author)} " · " {figures::date(browser::local_ms(at))}
                    </p>
                    <StatePreview id />
                    {theirs}
                    <input
                        aria-label="Your annotation"
                        placeholder=move || match permissions.is_recording() {
                            true => "Annotate this step",
                            false => "You can annotate only while you are recorded",
                        }
                        readonly=move || !permissions.is_recording()
                        prop:value=move || mine.get().note
                        on:input:target=move |event| {
                            own_marks.edit(id, |mark| mark.note = event.target().value())
                        }
                        on:change=move |_| own_marks.record(id)
                    />
                    <Alert message=warning />
                </article>
            }
        })
    }
}

/// A button that copies a link to a step. A toast shows the link too, in case copying fails.
#[component]
pub fn CopyLink(node: Signal<Option<NodeId>>) -> impl IntoView {
    let toasts = use_store::<Toasts>();
    let id = use_store::<Workspace>().session().workspace.id;
    let on_press = move || {
        let Some(node) = node.get() else { return };
        let link = address::url(&format!("/w/{id}/explore?state={node}"));
        let outcome = if browser::copy(&link) {
            "Link copied"
        } else {
            "Copy this link"
        };
        // The last space keeps the toast from putting a full stop after the link.
        toasts.show(&format!("{outcome}: {link} "));
    };
    view! { <IconButton glyph=Glyph::Link label="Copy a link to this step" on_press /> }
}
