//! The field in which a formula is typed, with the columns and functions that could come next.

use leptos::html;
use leptos::prelude::*;
use sightline_shared::formula::{self, Completion};
use web_sys::KeyboardEvent;

use crate::browser;
use crate::state::{Workspace, use_store};

const MOST_OFFERED: usize = 40;

/// Converts a position in UTF-16 units, as browsers count, to one in bytes.
fn byte_position(text: &str, units: usize) -> usize {
    let mut counted = 0;
    let beyond = text.char_indices().find(|(_, letter)| {
        counted += letter.len_utf16();
        counted > units
    });
    beyond.map_or(text.len(), |(at, _)| at)
}

/// Returns the formula with a completion in it, and the caret's new position in UTF-16 units.
fn completed(formula: &str, completion: &Completion) -> Option<(String, u32)> {
    let start = format!(
        "{}{}",
        formula.get(..completion.span.start)?,
        completion.text
    );
    let caret = start.encode_utf16().count() as u32;
    Some((start + formula.get(completion.span.end..)?, caret))
}

/// `edited` names the column that the formula belongs to, unless that is new.
#[component]
pub fn FormulaField(formula: RwSignal<String>, edited: Option<&'static str>) -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let field = NodeRef::<html::Textarea>::new();
    let caret = RwSignal::new(formula.read_untracked().len());
    let offered = Memo::new(move |_| {
        let mut offered = formula::complete(workspace.live_table(), &formula.read(), caret.get());
        offered.retain(|of| Some(of.label.as_str()) != edited);
        offered.truncate(MOST_OFFERED);
        offered
    });
    // Tab and Enter take this one. There is none until a name has been begun, so Tab can leave the field.
    let chosen = RwSignal::new(None::<usize>);
    let follow = move |is_typing: bool| {
        let Some(field) = field.get_untracked() else {
            return;
        };
        let (text, units) = (field.value(), field.selection_start().ok().flatten());
        let at = byte_position(&text, units.unwrap_or(0) as usize);
        if is_typing || at != caret.get_untracked() {
            caret.set(at);
            formula.set(text.clone());
            let is_begun = |first: &Completion| {
                !first.span.is_empty() && text.get(first.span.clone()) != Some(&first.text)
            };
            let is_begun = offered.read_untracked().first().is_some_and(is_begun);
            chosen.set((is_typing && is_begun).then_some(0));
        }
    };
    let accept = move |at: usize| {
        let field = field.get_untracked()?;
        let (text, caret) = completed(&field.value(), offered.read_untracked().get(at)?)?;
        field.set_value(&text);
        _ = (field.focus(), field.set_selection_range(caret, caret));
        follow(true);
        chosen.set(None);
        Some(())
    };
    let on_key = move |event: KeyboardEvent| {
        let (count, at) = (offered.read_untracked().len(), chosen.get_untracked());
        let choose = |at: usize| {
            chosen.set(Some(at));
            let option = document().get_element_by_id(&format!("completion-{at}"));
            option.iter().for_each(browser::scroll_into_view);
        };
        match (event.key().as_str(), at) {
            _ if event.is_composing() || event.shift_key() => return,
            ("Tab" | "Enter", Some(at)) => _ = accept(at),
            ("Enter", None) => browser::click(".column-form .primary"),
            ("Escape", Some(_)) => chosen.set(None),
            ("ArrowDown", _) if count > 0 => choose(at.map_or(0, |at| (at + 1) % count)),
            ("ArrowUp", Some(at)) if count > 0 => choose((at + count - 1) % count),
            _ => return,
        }
        event.prevent_default();
    };
    let option = move |(at, completion): (usize, Completion)| {
        view! {
            <li
                role="option"
                id=format!("completion-{at}")
                title=completion.help
                aria-selected=move || (chosen.get() == Some(at)).to_string()
                on:mousedown=|event| event.prevent_default()
                on:click=move |_| _ = accept(at)
            >
                {completion.label}
            </li>
        }
    };
    let help = move || match chosen.get().and_then(|at| offered.read().get(at).cloned()) {
        Some(completion) => format!("Tab takes {}: {}", completion.label, completion.help),
        None => "As in a spreadsheet: Cost / Months, or IF(Age > 40, \"Older\", \"Younger\")."
            .to_owned(),
    };
    view! {
        <div class="field formula">
            <label for="formula">"Formula"</label>
            <textarea
                id="formula"
                node_ref=field
                required=edited.is_none()
                spellcheck="false"
                autocapitalize="off"
                aria-autocomplete="list"
                aria-controls="completions"
                aria-activedescendant=move || chosen.get().map(|at| format!("completion-{at}"))
                prop:value=formula.get_untracked()
                on:input=move |_| follow(true)
                on:keyup=move |_| follow(false)
                on:click=move |_| follow(false)
                on:keydown=on_key
            ></textarea>
            <ul id="completions" role="listbox" tabindex="-1" aria-label="Columns and functions">
                {move || offered.get().into_iter().enumerate().map(option).collect_view()}
            </ul>
            <p class="fine">{help}</p>
        </div>
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_caret_keeps_its_place_among_letters_of_any_width() {
        let formula = "\"é😀\" & Ag + 1";
        let caret = byte_position(formula, 10);
        assert_eq!(&formula[caret..], " + 1");
        let completion = Completion {
            label: "Age".into(),
            help: String::new(),
            text: "Age".into(),
            span: caret - 2..caret,
        };
        assert_eq!(
            completed(formula, &completion),
            Some(("\"é😀\" & Age + 1".to_owned(), 11))
        );
    }
}
