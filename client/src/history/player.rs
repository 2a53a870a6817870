//! Undo and redo, and the bar that steps through a visited path.

use leptos::ev;
use leptos::prelude::*;
use sightline_shared::event::Motion;

use crate::browser;
use crate::room::{Pace, Place, Visiting, person_title, room};
use crate::widgets::{Glyph, Icon, IconButton};

#[component]
pub fn UndoButtons() -> impl IntoView {
    let room = room();
    window_event_listener(ev::keydown, move |event| {
        let is_ours = (event.ctrl_key() || event.meta_key())
            && !browser::is_typing(&event)
            && matches!(room.place.get_untracked(), Place::Explore | Place::History);
        match (event.key().to_lowercase().as_str(), event.shift_key()) {
            ("z", false) if is_ours => room.undo(),
            ("z", true) | ("y", _) if is_ours => room.redo(),
            _ => return,
        }
        event.prevent_default();
    });
    view! {
        <Show when=move || matches!(room.place.get(), Place::Explore | Place::History)>
            <span class="tools">
                <button
                    class="icon-button"
                    title="Undo (Ctrl+Z)"
                    aria-label="Undo"
                    disabled=move || room.history.undo_target().is_none()
                    on:click=move |_| room.undo()
                >
                    <Icon glyph=Glyph::Undo />
                </button>
                <button
                    class="icon-button"
                    title="Redo (Ctrl+Shift+Z)"
                    aria-label="Redo"
                    disabled=move || room.history.redo_target(room.me).is_none()
                    on:click=move |_| room.redo()
                >
                    <Icon glyph=Glyph::Redo />
                </button>
            </span>
        </Show>
    }
}

#[component]
pub fn Player() -> impl IntoView {
    let room = room();
    let history = &room.history;
    let visit = Memo::new(move |_| history.visit());
    let step = move || visit.get().map_or(0, |(step, _)| step);
    let steps = Memo::new(move |_| history.graph.read().path(room.viewpoint()).len());
    let pace = move || history.visiting.get().map(|visiting| visiting.pace);
    let go = move |step: usize, pace| {
        history.visiting.set(Some(Visiting {
            member: room.viewpoint(),
            step: step.min(steps.get().saturating_sub(1)),
            pace,
        }))
    };
    let label = move || {
        let ((_, visit), graph) = (visit.get()?, history.graph.read());
        let label = graph.label(graph.node(visit.node)?, room.table);
        Some(match visit.how {
            None => label,
            Some(Motion::Undo) => format!("Undo, back to: {label}"),
            Some(Motion::Redo) => format!("Redo: {label}"),
            Some(Motion::Open) => format!("Went to: {label}"),
        })
    };
    let play = move || match pace() {
        Some(Pace::Playing) => {
            view! { <IconButton glyph=Glyph::Pause label="Pause" on_press=move || go(step(), Pace::Paused) /> }
        }
        _ => {
            view! {
                <IconButton
                    glyph=Glyph::Play
                    label="Play"
                    on_press=move || go((step() + 1) % steps.get().max(1), Pace::Playing)
                />
            }
        }
    };
    let is_live = move || pace() == Some(Pace::Live);
    view! {
        <Show when=move || visit.read().is_some()>
            <section class="player" aria-label="The path being viewed">
                <strong>{move || person_title(room, room.viewpoint())}</strong>
                <span class="tools">
                    <IconButton
                        glyph=Glyph::Back
                        label="Previous step"
                        on_press=move || go(step().saturating_sub(1), Pace::Paused)
                    />
                    {play}
                    <IconButton
                        glyph=Glyph::Next
                        label="Next step"
                        on_press=move || go(step() + 1, Pace::Paused)
                    />
                </span>
                <input
                    type="range"
                    aria-label="Step"
                    max=move || steps.get().saturating_sub(1)
                    prop:value=step
                    on:input:target=move |event| go(event.target().value_as_number() as usize, Pace::Paused)
                />
                <span class="name" role="status">
                    <span class="muted">{move || step() + 1} " of " {steps} " · "</span>
                    {label}
                </span>
                <Show when=move || room.viewpoint() != room.me>
                    <label class="check">
                        <input
                            type="checkbox"
                            prop:checked=is_live
                            on:change=move |_| go(step(), if is_live() { Pace::Paused } else { Pace::Live })
                        />
                        "Follow live"
                    </label>
                </Show>
                <IconButton
                    glyph=Glyph::Link
                    label="Copy a link to this step"
                    on_press=move || visit.get().into_iter().for_each(|(_, visit)| room.copy_link(visit.node))
                />
                <button on:click=move |_| room.continue_here()>"Continue from here"</button>
                <button class="primary" on:click=move |_| room.end_visit()>
                    "Back to mine"
                </button>
            </section>
        </Show>
    }
}
