//! One step: what was on screen, and its bookmarks and annotations.

use leptos::prelude::*;
use sightline_shared::event::MAX_ANNOTATION_CHARS;
use sightline_shared::figures::{self, counted};
use sightline_shared::ids::NodeId;

use crate::browser;
use crate::charts::Thumbnail;
use crate::room::{person_name, person_title, room};
use crate::widgets::{Glyph, IconButton};

/// A state's chart, small, and what it had in words.
#[component]
pub fn StatePreview(id: NodeId) -> impl IntoView {
    let room = room();
    let state = room.history.graph.read_untracked().node(id)?.state.clone();
    let title = state.view.as_ref().map(|view| view.describe(room.table));
    let selected = (state.selected > 0)
        .then(|| format!("{} selected", counted(state.selected as usize, "row")));
    let words = [title, selected]
        .into_iter()
        .flatten()
        .collect::<Vec<_>>()
        .join(" · ");
    Some(view! {
        <Thumbnail state />
        <p class="fine">{words}</p>
    })
}

#[component]
pub fn StepCard(id: NodeId) -> impl IntoView {
    let room = room();
    let graph = room.history.graph;
    let made = Memo::new(move |_| {
        graph.with(|graph| {
            graph
                .node(id)
                .map(|node| (graph.label(node, room.table), node.author, node.at))
        })
    });
    let marks = Memo::new(move |_| {
        graph
            .read()
            .node(id)
            .map(|node| node.marks.clone())
            .unwrap_or_default()
    });
    let mine = Memo::new(move |_| marks.read().get(&room.me).cloned().unwrap_or_default());
    let theirs = move || {
        let notes = marks
            .get()
            .into_iter()
            .filter(|(member, mark)| *member != room.me && !mark.note.is_empty());
        notes
            .map(|(member, mark)| {
                view! {
                    <p class="annotation">
                        <strong>{person_name(room, member)} ": "</strong>
                        {mark.note}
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
                        <IconButton
                            glyph=Glyph::Bookmark
                            label="Bookmark"
                            pressed=Signal::derive(move || mine.read().bookmark)
                            on_press=move || room.mark(id, |mark| mark.bookmark ^= true)
                        />
                        <IconButton
                            glyph=Glyph::Link
                            label="Copy a link to this step"
                            on_press=move || room.copy_link(id)
                        />
                        <button class="primary" on:click=move |_| room.open_node(id)>
                            "Open"
                        </button>
                    </header>
                    <p class="fine">
                        {move || person_title(room, author)} " · " {figures::date(browser::local_ms(at))}
                    </p>
                    <StatePreview id />
                    {theirs}
                    <input
                        aria-label="Your annotation"
                        placeholder="Annotate this step"
                        maxlength=MAX_ANNOTATION_CHARS
                        prop:value=move || mine.get().note
                        on:change:target=move |event| {
                            room.mark(id, |mark| mark.note = event.target().value().trim().to_owned())
                        }
                    />
                </article>
            }
        })
    }
}
