//! The keys that score the open row and move on.

use leptos::ev;
use leptos::prelude::*;
use sightline_shared::form::{Item, ItemKind, rounded};
use sightline_shared::ids::{ItemId, RowId};
use wasm_bindgen::JsCast;
use web_sys::{HtmlElement, KeyboardEvent};

use super::item::MOST_BUTTONS;
use crate::browser;
use crate::screens::application::Tab;
use crate::state::{Reading, Reviews, use_store};

pub const HELP: [(&str, &str); 7] = [
    (
        "0 to 9",
        "Score the marked criterion, or choose that option. Type 2.5 for a half.",
    ),
    ("J, K", "Mark the next or the previous criterion"),
    ("C", "Write the comment. Esc leaves it."),
    ("R", "Recommend"),
    ("T", "Open the next tab, or with Shift the previous one"),
    (
        "N, P",
        "Open the next unfinished application, or the previous one",
    ),
    ("Ctrl+Enter", "Open the next one, from inside a comment too"),
];

/// The item of the form that the next number key answers.
#[derive(Clone, Copy)]
pub struct Cursor {
    row: RowId,
    reviews: &'static Reviews,
    /// Its position among the items that keys can answer. Until it is moved, it is at the first without an answer.
    moved: RwSignal<Option<usize>>,
}

impl Cursor {
    pub fn new(row: RowId) -> Self {
        Self {
            row,
            reviews: use_store(),
            moved: RwSignal::default(),
        }
    }

    fn items(self) -> Vec<Item> {
        self.reviews
            .form()
            .items
            .iter()
            .filter(|item| item.kind != ItemKind::Text)
            .cloned()
            .collect()
    }

    fn position(self) -> usize {
        let (items, own) = (self.items(), self.reviews.own(self.row));
        self.moved
            .get()
            .or_else(|| {
                items
                    .iter()
                    .position(|item| own.part(item.id).rating.is_none())
            })
            .unwrap_or(items.len())
    }

    /// Past the last item there is none, so that a stray key changes no score.
    pub fn item(self) -> Option<ItemId> {
        self.items().get(self.position()).map(|item| item.id)
    }

    fn place(self, id: ItemId, offset: usize) {
        if let Some(at) = untrack(|| self.items())
            .iter()
            .position(|item| item.id == id)
        {
            self.moved.set(Some(at + offset));
        }
    }

    pub fn reset(self) {
        self.moved.set(None);
    }

    pub fn go_to(self, id: ItemId) {
        self.place(id, 0);
    }

    /// Moves to the item after this one.
    pub fn pass(self, id: ItemId) {
        self.place(id, 1);
    }

    fn step(self, steps: isize) {
        self.moved.set(Some(
            self.position()
                .saturating_add_signed(steps)
                .min(self.items().len().saturating_sub(1)),
        ));
        self.reveal();
    }

    fn reveal(self) {
        if let Some(element) = self
            .item()
            .and_then(|id| document().get_element_by_id(&format!("item-{}", id.0)))
        {
            browser::scroll_into_view(&element);
        }
    }
}

/// The score that a key gave last, and whether a decimal point has been typed after it.
type Typed = Option<(Item, f64, bool)>;

/// Returns whether the key has been used up.
fn answer(cursor: Cursor, digit: u32, typed: Typed, last: StoredValue<Typed>) -> bool {
    let set = |item: &Item, value| {
        cursor
            .reviews
            .change(cursor.row, item.id, |part| part.rating = Some(value))
    };
    let offered = |item: &Item| {
        item.criterion()
            .and_then(|criterion| criterion.scale.scores(MOST_BUTTONS))
            .unwrap_or_default()
    };
    if let Some((item, whole, true)) = typed {
        let score = rounded(whole + f64::from(digit) / 10.0, 1);
        offered(&item).contains(&score).then(|| set(&item, score));
        return true;
    }
    let Some(item) = cursor.items().get(cursor.position()).cloned() else {
        return true;
    };
    let value = match (item.criterion(), offered(&item)) {
        (None, _) => item
            .options()
            .get((digit as usize).wrapping_sub(1))
            .map(|option| option.0),
        (Some(_), scores) if scores.is_empty() => {
            let field = document()
                .query_selector(&format!("#item-{} input", item.id.0))
                .ok()
                .flatten();
            field
                .and_then(|field| field.dyn_into::<web_sys::HtmlInputElement>().ok())
                .inspect(|field| (_ = field.focus(), field.select()).1);
            return false;
        }
        (Some(_), scores) => [f64::from(digit), if digit == 0 { 10.0 } else { f64::NAN }]
            .into_iter()
            .find(|score| scores.contains(score)),
    };
    if let Some(value) = value {
        set(&item, value);
        cursor.pass(item.id);
        cursor.reveal();
        last.set_value(Some((item, value, false)));
    }
    true
}

fn press_tab(steps: usize) -> Option<()> {
    let open = document()
        .query_selector(".application-tabs [aria-pressed=true]")
        .ok()??;
    let all = open.parent_element()?;
    let next = if steps == 1 {
        open.next_element_sibling().or(all.first_element_child())
    } else {
        open.previous_element_sibling().or(all.last_element_child())
    }?;
    browser::scroll_into_view(&next);
    next.unchecked_into::<HtmlElement>().click();
    browser::focus(".application-panel");
    Some(())
}

/// Handles the keys for as long as the calling component is shown.
pub fn listen(cursor: Cursor, is_editable: Signal<bool>, open: Callback<(RowId, Tab)>) {
    let (reading, last) = (use_store::<Reading>(), StoredValue::new(None));
    let go = move |row: Option<RowId>| row.into_iter().for_each(|row| open.run((row, Tab::First)));
    let listener = window_event_listener(ev::keydown, move |event: KeyboardEvent| {
        let (key, has_modifier) = (
            event.key().to_lowercase(),
            event.ctrl_key() || event.meta_key() || event.alt_key(),
        );
        let is_in_dialog = document()
            .query_selector("dialog[open]")
            .is_ok_and(|dialog| dialog.is_some());
        // Two keys can come before the page has drawn the row that the first of them opened.
        if is_in_dialog
            || event.is_composing()
            || key == "shift"
            || reading.open_row() != Some(cursor.row)
        {
            return;
        }
        if has_modifier || matches!(key.as_str(), "escape" | "tab") {
            reading.end_interruption();
        } else if reading.interrupted_field().is_some() {
            return;
        }
        let typed: Typed = last.try_update_value(Option::take).flatten();
        match (key.as_str(), key.parse()) {
            ("enter", _) if has_modifier => go(reading.upcoming(1).pop()),
            ("escape", _) => browser::focus(".application-panel"),
            _ if has_modifier || event.repeat() || browser::is_typing(&event) => return,
            ("n", _) => go(reading.upcoming(1).pop().or_else(|| reading.neighbour(1))),
            ("p", _) => go(reading.neighbour(-1)),
            ("t", _) => _ = press_tab(usize::from(!event.shift_key())),
            _ if !is_editable.get() => return,
            ("j", _) => cursor.step(1),
            ("k", _) => cursor.step(-1),
            ("c", _) => browser::focus(".scoring textarea[aria-label='Your comment']"),
            ("r", _) => cursor
                .reviews
                .change(cursor.row, ItemId::OVERALL, |part| part.picked ^= true),
            ("." | ",", _) => last.set_value(typed.map(|(item, whole, _)| (item, whole, true))),
            (_, Ok(digit @ 0..=9)) if answer(cursor, digit, typed, last) => {}
            _ => return,
        }
        event.prevent_default();
    });
    on_cleanup(move || listener.remove());
}
