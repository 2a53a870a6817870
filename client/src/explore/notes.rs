//! Insights: saved selections, each with a note that everyone can edit at once.

use leptos::html;
use leptos::prelude::*;
use leptos::task::spawn_local;
use sightline_shared::api::Created;
use sightline_shared::crdt::MAX_NOTE_CHARS;
use sightline_shared::figures::counted;
use sightline_shared::ids::InsightId;
use sightline_shared::insight::{MAX_TITLE_CHARS, PortableInsight, Rule};
use sightline_shared::protocol::ToServer;
use wasm_bindgen_futures::JsFuture;
use web_sys::{File, HtmlTextAreaElement};

use super::{OpenTab, Tab};
use crate::api::{self, Trouble, capitalised};
use crate::browser;
use crate::room::{person_name, room};
use crate::widgets::{FileButton, Glyph, IconButton, Question};

/// An action for a button: it opens Notes, where the selection is waiting for a title.
pub fn save_selection() -> impl Fn() + Copy {
    let tab = expect_context::<OpenTab>().0;
    move || {
        tab.set(Some(Tab::Notes));
        request_animation_frame(|| browser::focus(".save-insight input"));
    }
}

#[component]
pub fn NotesPanel() -> impl IntoView {
    let room = room();
    let has_selection = Memo::new(move |_| !room.exploring.selected.read().is_empty());
    let apply = move |file: File| {
        spawn_local(async move {
            let json = JsFuture::from(file.text())
                .await
                .ok()
                .and_then(|text| text.as_string())
                .unwrap_or_default();
            if let Err(Trouble { message, .. }) =
                api::post_text::<Created<InsightId>>(&room.route("insights"), json).await
            {
                room.tell(&message);
            }
        });
    };
    view! {
        <Show when=move || has_selection.get()>
            <SaveForm />
        </Show>
        <Show when=move || room.boards.ids.read().is_empty() && !has_selection.get()>
            <p class="block empty">
                "Select some rows and save them as an insight. Its note is shared, and everyone can write in it at once."
            </p>
        </Show>
        <For each=move || room.boards.ids.get().into_iter().rev() key=|id| *id let:id>
            <InsightCard id />
        </For>
        <div class="block">
            <FileButton label="Apply an exported insight" accept=".json,application/json" on_file=apply />
            <p class="fine">
                "Its definition finds the rows again in this table, such as a newer version of its own."
            </p>
        </div>
    }
}

#[component]
fn SaveForm() -> impl IntoView {
    let room = room();
    let exploring = &room.exploring;
    let (title, busy, saved) = (
        RwSignal::new(String::new()),
        RwSignal::new(false),
        RwSignal::new(None),
    );
    let suggested = move || match &*exploring.accepted.read() {
        Some(pattern) => capitalised(&pattern.label),
        None => format!(
            "{} on {}",
            counted(exploring.selected.read().count(), "row"),
            exploring.active_chart().title()
        ),
    };
    let submit = move |event: web_sys::SubmitEvent| {
        event.prevent_default();
        room.continue_here();
        room.settle_view();
        let selection = exploring.selection.read().predicate(room.table);
        let typed = Some(title.get()).filter(|title| !title.trim().is_empty());
        let insight = PortableInsight {
            title: typed
                .unwrap_or_else(suggested)
                .chars()
                .take(MAX_TITLE_CHARS)
                .collect(),
            note: String::new(),
            rule: exploring.accepted.get().map_or_else(
                || Rule::Selection(selection.clone()),
                |pattern| Rule::Pattern(pattern.definition),
            ),
            view: exploring.view.get(),
            selected: Some(selection),
            node: room.history.head.get(),
        };
        let rows = exploring.selected.get();
        busy.set(true);
        spawn_local(async move {
            match api::post::<Created<InsightId>>(&room.route("insights"), &insight).await {
                Ok(_) => _ = (title.try_set(String::new()), saved.try_set(Some(rows))),
                Err(failure) => room.tell(&failure.message),
            }
            busy.try_set(false);
        });
    };
    view! {
        <Show when=move || room.may_contribute() && saved.get() != Some(exploring.selected.get())>
            <form class="block save-insight" on:submit=submit>
                <label class="field">
                    {move || {
                        format!("Save the {} as", counted(exploring.selected.read().count(), "selected row"))
                    }} <input name="title" maxlength=MAX_TITLE_CHARS placeholder=suggested bind:value=title />
                </label>
                <button class="primary" disabled=busy>
                    "Save"
                </button>
            </form>
        </Show>
    }
}

#[component]
fn InsightCard(id: InsightId) -> impl IntoView {
    let room = room();
    let insight = room.boards.insight(id)?;
    let (author, title, method) = (
        insight.author,
        insight.title.clone(),
        capitalised(&insight.rule.method()),
    );
    let (size, insight) = (
        counted(insight.size as usize, "row"),
        StoredValue::new(insight),
    );
    let open = move |_| {
        let insight = insight.get_value();
        let before = room.exploring.view.get();
        // The charts change last, so that they are what one undo brings back.
        room.select(insight.rows);
        if insight.view.first.x.is_some() {
            room.adopt_view(insight.view);
        }
        if room.is_recording() && *room.exploring.view.read() != before {
            room.tell("these are the insight's charts and filters. Undo brings yours back");
        }
    };
    let remove = move || {
        let question = Question {
            title: format!("Remove “{}”?", insight.read_value().title),
            consequence: "The insight and its note go for everyone.".to_owned(),
            deed: "Remove",
        };
        room.asker
            .ask(question, move || room.request(ToServer::RemoveInsight(id)));
    };
    Some(view! {
        <article class="block insight">
            <header>
                <h3>
                    <button
                        class="link"
                        title="Open it on its charts"
                        on:pointerenter=move |_| room.preview(Some(&insight.read_value().rows))
                        on:pointerleave=move |_| room.preview(None)
                        on:click=open
                    >
                        {title.clone()}
                    </button>
                </h3>
                <Show when=move || room.may_contribute() && (author == room.me || room.is_facilitator())>
                    <IconButton glyph=Glyph::Bin label="Remove this insight" on_press=remove />
                </Show>
            </header>
            <p class="fine">{size} " · saved by " {move || person_name(room, author)} <br /> {method}</p>
            <Note id label=format!("Note on {title}") />
            <p class="actions fine">
                "Export" <a href=room.href(&format!("insights/{id}/rows")) download>
                    "Rows (CSV)"
                </a> <a href=room.href(&format!("insights/{id}")) download>
                    "Definition (JSON)"
                </a>
            </p>
        </article>
    })
}

#[component]
fn Note(id: InsightId, label: String) -> impl IntoView {
    let room = room();
    let field = NodeRef::<html::Textarea>::new();
    let note = Memo::new(move |_| room.boards.note(id));
    Effect::new(move || {
        field
            .get()
            .iter()
            .for_each(|field| show_keeping_caret(field, &note.read()))
    });
    view! {
        <textarea
            readonly=move || !room.may_contribute()
            node_ref=field
            rows="3"
            aria-label=label
            placeholder="Why does it matter? Everyone can write here."
            maxlength=MAX_NOTE_CHARS
            on:input:target=move |event| room.boards.write(id, &event.target().value(), room.link)
        ></textarea>
    }
}

/// Someone else's typing must not move the caret of whoever is typing here.
fn show_keeping_caret(field: &HtmlTextAreaElement, text: &str) {
    let shown = field.value();
    if shown != text {
        let [start, end] = [field.selection_start(), field.selection_end()]
            .map(|caret| shifted(caret.ok().flatten().unwrap_or(0), &shown, text));
        field.set_value(text);
        _ = field.set_selection_range(start, end);
    }
}

/// Where a caret, counted in UTF-16 units, belongs once `before` has become `after`.
fn shifted(caret: u32, before: &str, after: &str) -> u32 {
    let [before, after] = [before, after].map(|text| text.encode_utf16().collect::<Vec<_>>());
    let unchanged = before
        .iter()
        .zip(&after)
        .take_while(|(a, b)| a == b)
        .count();
    let caret = caret as usize;
    (if caret <= unchanged {
        caret
    } else {
        (caret + after.len())
            .saturating_sub(before.len())
            .max(unchanged)
    }) as u32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_caret_moves_only_for_edits_before_it() {
        assert_eq!(shifted(3, "one two", "one two three"), 3);
        assert_eq!(shifted(3, "one two", "👀 one two"), 6);
        assert_eq!(shifted(6, "one two", "on"), 2);
    }
}
