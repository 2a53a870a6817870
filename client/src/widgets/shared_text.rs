//! A text area on an Automerge text, which other people or devices may edit at the same time.

use leptos::html;
use leptos::prelude::*;
use sightline_shared::crdt::{IdentifiedText, Splice};
use web_sys::{HtmlTextAreaElement, InputEvent, KeyboardEvent};

use super::Alert;
use super::editor::{Direction, Edit, Editor, TextDocument};
use super::length_limit::excess;

/// The browser's own undo history does not survive a change by script, so the field keeps its own.
#[component]
pub fn SharedTextArea(
    #[prop(into)] label: String,
    placeholder: &'static str,
    text: Memo<IdentifiedText>,
    /// Called at each keystroke. `text` must have changed by the time it returns.
    #[prop(into)]
    on_splice: Callback<(Splice,)>,
    max_chars: usize,
    /// Holds the edit that has made the text too long, until the member has shortened it.
    held: RwSignal<Option<Edit>>,
    #[prop(into)] readonly: Signal<bool>,
) -> impl IntoView {
    let field = Field {
        element: NodeRef::new(),
        editor: StoredValue::default(),
        text,
        on_splice,
        max_chars,
        held,
        warning: RwSignal::default(),
    };
    field
        .element
        .on_load(move |element| field.restore(&element));
    Effect::new(move || {
        text.track();
        field.catch_up(None);
    });
    let on_key = move |event: KeyboardEvent| {
        let is_shortcut = (event.ctrl_key() || event.meta_key()) && !event.alt_key();
        let direction = match (event.key().to_lowercase().as_str(), event.shift_key()) {
            ("z", false) if is_shortcut => Direction::Undo,
            ("z", true) if is_shortcut => Direction::Redo,
            ("y", false) if event.ctrl_key() && !event.alt_key() => Direction::Redo,
            _ => return,
        };
        field.travel(&event, direction);
    };
    // Undo also comes from menus and gestures.
    let on_before_input = move |event: InputEvent| match event.input_type().as_str() {
        "historyUndo" => _ = field.travel(&event, Direction::Undo),
        "historyRedo" => _ = field.travel(&event, Direction::Redo),
        _ => {}
    };
    view! {
        <textarea
            node_ref=field.element
            rows="3"
            dir="auto"
            aria-label=label
            aria-invalid=move || held.read().is_some().then_some("true")
            placeholder=placeholder
            readonly=readonly
            on:input=move |_| _ = field.write()
            on:keydown=on_key
            on:beforeinput=on_before_input
            on:compositionstart=move |_| field.editor.write_value().set_composing(true)
            on:compositionend=move |_| field.end_composition()
        ></textarea>
        <Alert message=field.warning />
    }
}

#[derive(Clone, Copy)]
struct Field {
    element: NodeRef<html::Textarea>,
    editor: StoredValue<Editor>,
    text: Memo<IdentifiedText>,
    on_splice: Callback<(Splice,)>,
    max_chars: usize,
    held: RwSignal<Option<Edit>>,
    warning: RwSignal<Option<String>>,
}

impl TextDocument for Field {
    fn text(&self) -> IdentifiedText {
        self.text.get_untracked()
    }

    fn splice(&mut self, splice: Splice) {
        self.on_splice.run((splice,));
    }
}

impl Field {
    /// Fills the field when it appears, with any edit that was being held before a reload.
    fn restore(self, element: &HtmlTextAreaElement) {
        self.editor.write_value().show(self.text(), [0; 2]);
        let held = self.held.get_untracked();
        let value = held.map(|edit| edit.preview(&self.text()));
        element.set_value(&value.unwrap_or_else(|| self.editor.read_value().shown()));
        self.write();
    }

    /// Passes on what the member has typed.
    fn write(mut self) -> Option<()> {
        let element = self.element.try_get_untracked()??;
        let (value, [_, caret]) = (element.value(), selection(&element));
        let (editor, max_chars) = (self.editor, self.max_chars);
        let held = editor
            .write_value()
            .input(&mut self, &value, caret, max_chars);
        let excess = held.as_ref().and_then(|_| excess(&value, max_chars));
        let warning = excess.map(|excess| {
            format!("{excess} Your last edits stay in this browser only, until you shorten it.")
        });
        self.warning.set(warning);
        self.held.set(held);
        self.catch_up(None)
    }

    fn end_composition(self) {
        self.write();
        self.editor
            .try_update_value(|editor| editor.set_composing(false));
        self.catch_up(None);
    }

    /// Setting the value would end a composition, and would drop an edit that is being held.
    fn is_busy(self) -> bool {
        self.editor.read_value().is_composing() || self.held.read_untracked().is_some()
    }

    /// Shows the document's text. The selection stays with its characters, unless a caret is given.
    fn catch_up(self, caret: Option<usize>) -> Option<()> {
        let element = self
            .element
            .try_get_untracked()?
            .filter(|_| !self.is_busy())?;
        let moved = self
            .editor
            .write_value()
            .show(self.text(), selection(&element));
        let value = self.editor.read_value().shown();
        if value == element.value() {
            return None;
        }
        let (scroll, direction) = (element.scroll_top(), element.selection_direction().ok()?);
        element.set_value(&value);
        // In Safari, setting the selection of another field takes the focus.
        if document().active_element().as_ref() == Some(element.as_ref()) {
            let [start, end] = caret.map_or(moved, |caret| [caret; 2]).map(|end| {
                let before = value.chars().take(end);
                before.map(char::len_utf16).sum::<usize>() as u32
            });
            _ = element.set_selection_range_with_direction(
                start,
                end,
                &direction.unwrap_or_default(),
            );
        }
        element.set_scroll_top(scroll);
        Some(())
    }

    /// Undoes or redoes. While the field is busy, that is left to the browser.
    fn travel(mut self, event: &web_sys::Event, direction: Direction) -> Option<()> {
        if self.is_busy() || self.element.get_untracked()?.read_only() {
            return None;
        }
        event.prevent_default();
        let editor = self.editor;
        let caret = editor.write_value().travel(&mut self, direction)?;
        self.catch_up(Some(caret))
    }
}

/// Returns the ends of the selection in characters. The browser counts UTF-16 units.
fn selection(element: &HtmlTextAreaElement) -> [usize; 2] {
    let units = Vec::from_iter(element.value().encode_utf16());
    [element.selection_start(), element.selection_end()].map(|end| {
        let end = end.ok().flatten().unwrap_or(0) as usize;
        char::decode_utf16(units.iter().copied().take(end)).count()
    })
}
