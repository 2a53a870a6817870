//! The Undo and Redo buttons, and the bar that controls a replay.

use leptos::ev;
use leptos::prelude::*;
use sightline_shared::event::Motion;

use super::step::CopyLink;
use crate::browser;
use crate::state::{
    History, Navigation, People, Playback, Recorder, Replay, Screen, Undo, Workspace, use_store,
};
use crate::widgets::{Glyph, Icon, IconButton};

#[component]
pub fn UndoButtons() -> impl IntoView {
    let navigation = use_store::<Navigation>();
    let undo = use_store::<Undo>();
    window_event_listener(ev::keydown, move |event| {
        let is_ours = (event.ctrl_key() || event.meta_key())
            && !browser::is_typing(&event)
            && matches!(navigation.screen(), Screen::Explore | Screen::History);
        match (event.key().to_lowercase().as_str(), event.shift_key()) {
            ("z", false) if is_ours => undo.undo(),
            ("z", true) | ("y", _) if is_ours => undo.redo(),
            _ => return,
        }
        event.prevent_default();
    });
    view! {
        <Show when=move || matches!(navigation.screen(), Screen::Explore | Screen::History)>
            <span class="tools">
                <button
                    class="icon-button"
                    title="Undo (Ctrl+Z)"
                    aria-label="Undo"
                    disabled=move || !undo.can_undo()
                    on:click=move |_| undo.undo()
                >
                    <Icon glyph=Glyph::Undo />
                </button>
                <button
                    class="icon-button"
                    title="Redo (Ctrl+Shift+Z)"
                    aria-label="Redo"
                    disabled=move || !undo.can_redo()
                    on:click=move |_| undo.redo()
                >
                    <Icon glyph=Glyph::Redo />
                </button>
            </span>
        </Show>
    }
}

#[component]
pub fn Player() -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let people = use_store::<People>();
    let history = use_store::<History>();
    let recorder = use_store::<Recorder>();
    let replay = use_store::<Replay>();

    let visit = Memo::new(move |_| history.replayed_step());
    let step = move || visit.get().map_or(0, |(step, _)| step);
    let steps = Memo::new(move |_| history.graph().path(history.viewpoint()).len());
    let playback = move || history.replay().map(|replay| replay.playback);
    let go = move |step, playback| replay.seek(step, playback);
    let label = move || {
        let ((_, visit), graph) = (visit.get()?, history.graph());
        let label = graph.label(graph.node(visit.node)?, workspace.table());
        Some(match visit.how {
            None => label,
            Some(Motion::Undo) => format!("Undo, back to: {label}"),
            Some(Motion::Redo) => format!("Redo: {label}"),
            Some(Motion::Open) => format!("Went to: {label}"),
        })
    };
    let play = move || match playback() {
        Some(Playback::Playing) => {
            view! { <IconButton glyph=Glyph::Pause label="Pause" on_press=move || go(step(), Playback::Paused) /> }
        }
        _ => {
            view! {
                <IconButton
                    glyph=Glyph::Play
                    label="Play"
                    on_press=move || go((step() + 1) % steps.get().max(1), Playback::Playing)
                />
            }
        }
    };
    let navigation = use_store::<Navigation>();
    let close = move |_| {
        replay.close();
        if replay.is_of_answer() {
            navigation.go_to(Screen::Answers);
        }
    };
    let is_live = move || playback() == Some(Playback::Live);
    view! {
        <Show when=move || visit.read().is_some()>
            <section class="player" aria-label="The path being viewed">
                <strong>{move || people.title(history.viewpoint())}</strong>
                <span class="tools">
                    <IconButton
                        glyph=Glyph::Back
                        label="Previous step"
                        on_press=move || go(step().saturating_sub(1), Playback::Paused)
                    />
                    {play}
                    <IconButton
                        glyph=Glyph::Next
                        label="Next step"
                        on_press=move || go(step() + 1, Playback::Paused)
                    />
                </span>
                <input
                    type="range"
                    aria-label="Step"
                    max=move || steps.get().saturating_sub(1)
                    prop:value=step
                    on:input:target=move |event| go(
                        event.target().value_as_number() as usize,
                        Playback::Paused,
                    )
                />
                <span class="name" role="status">
                    <span class="muted">{move || step() + 1} " of " {steps} " · "</span>
                    {label}
                </span>
                <Show when=move || history.viewpoint() != workspace.me()>
                    <label class="check">
                        <input
                            type="checkbox"
                            prop:checked=is_live
                            on:change=move |_| go(
                                step(),
                                if is_live() { Playback::Paused } else { Playback::Live },
                            )
                        />
                        "Follow live"
                    </label>
                </Show>
                <CopyLink node=Signal::derive(move || visit.get().map(|(_, visit)| visit.node)) />
                <button on:click=move |_| recorder.continue_from_replay()>"Continue from here"</button>
                <button class="primary" on:click=close>
                    {move || if replay.is_of_answer() { "Back to the answers" } else { "Back to mine" }}
                </button>
            </section>
        </Show>
    }
}
