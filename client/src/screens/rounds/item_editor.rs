//! The fields of one criterion or question in the form's editor.

use leptos::prelude::*;
use sightline_shared::figures::number;
use sightline_shared::form::{
    Criterion, Form, Item, ItemKind, MAX_HELP_CHARS, MAX_LABEL_CHARS, Scale,
};
use sightline_shared::ids::ItemId;

use crate::widgets::{Glyph, IconButton, check, limit_length, named, picker};

const MOST_LEVELS: usize = 11;

/// One item of the form that is being edited.
#[derive(Clone, Copy)]
struct Edited {
    form: RwSignal<Form>,
    id: ItemId,
}

impl Edited {
    fn read<T: Default>(self, read: impl FnOnce(&Item) -> T) -> T {
        self.form.read().item(self.id).map(read).unwrap_or_default()
    }

    fn change(self, change: impl FnOnce(&mut Item)) {
        self.form
            .write()
            .items
            .iter_mut()
            .find(|item| item.id == self.id)
            .map(change);
    }

    fn change_criterion(self, change: impl FnOnce(&mut Criterion)) {
        self.change(|item| {
            if let ItemKind::Criterion(criterion) = &mut item.kind {
                change(criterion);
            }
        });
    }

    fn move_by(self, steps: isize) {
        let items = &mut self.form.write().items;
        let at = items.iter().position(|item| item.id == self.id);
        if let Some((at, to)) = at.and_then(|at| {
            Some((
                at,
                at.checked_add_signed(steps)
                    .filter(|&to| to < items.len())?,
            ))
        }) {
            items.swap(at, to);
        }
    }
}

#[component]
pub fn ItemEditor(form: RwSignal<Form>, id: ItemId) -> impl IntoView {
    let (edited, item) = (Edited { form, id }, form.read_untracked().item(id)?.clone());
    let (kind, fields) = match &item.kind {
        ItemKind::Criterion(criterion) => (
            "Criterion",
            view! { <CriterionFields edited first=criterion.clone() /> }.into_any(),
        ),
        ItemKind::YesNo => ("Yes or no", ().into_any()),
        ItemKind::Text => ("Text question", ().into_any()),
        ItemKind::Choice(options) => {
            let write = move |text: String| {
                edited.change(|item| {
                    item.kind = ItemKind::Choice(text.lines().map(str::to_owned).collect())
                })
            };
            let field = view! {
                <label class="field">
                    "Options, one on each line"
                    <textarea
                        required
                        prop:value=options.join("\n")
                        on:input:target=move |event| write(event.target().value())
                    ></textarea>
                </label>
            };
            ("Choice", field.into_any())
        }
    };
    let required = if item.criterion().is_some() {
        "A comment is required"
    } else {
        "An answer is required"
    };
    Some(view! {
        <li id=format!("edit-item-{}", id.0)>
            <div class="item-head">
                <label class="field">
                    {kind}
                    <input
                        required
                        dir="auto"
                        prop:value=item.name
                        on:input=limit_length(MAX_LABEL_CHARS)
                        on:input:target=move |event| edited.change(|item| item.name = event.target().value())
                    />
                </label>
                <label class="field">
                    "Guidance"
                    <input
                        dir="auto"
                        prop:value=item.help
                        on:input=limit_length(MAX_HELP_CHARS)
                        on:input:target=move |event| edited.change(|item| item.help = event.target().value())
                    />
                </label>
                <span class="inline">
                    <IconButton glyph=Glyph::Up label="Move up" on_press=move || edited.move_by(-1) />
                    <IconButton glyph=Glyph::Chevron label="Move down" on_press=move || edited.move_by(1) />
                    <IconButton
                        glyph=Glyph::Bin
                        label="Remove"
                        on_press=move || form.write().items.retain(|item| item.id != id)
                    />
                </span>
            </div>
            {fields}
            {check(
                required,
                move || edited.read(|item| item.is_required),
                move |is_on| edited.change(|item| item.is_required = is_on),
            )}
        </li>
    })
}

#[component]
fn CriterionFields(edited: Edited, first: Criterion) -> impl IntoView {
    let field = move |label: &'static str, value: f64, write: fn(&mut Criterion, f64)| {
        let on_input = move |text: String| {
            text.parse()
                .ok()
                .filter(|value: &f64| value.is_finite())
                .into_iter()
                .for_each(|value| edited.change_criterion(|criterion| write(criterion, value)))
        };
        view! {
            <label class="field">
                {label}
                <input
                    type="number"
                    step="any"
                    required
                    prop:value=value.to_string()
                    on:input:target=move |event| on_input(event.target().value())
                />
            </label>
        }
    };
    let scale =
        Memo::new(move |_| edited.read(|item| item.criterion().map(|criterion| criterion.scale)));
    // A long scale is described at its ends and in its middle.
    let described = move || {
        let scale = scale.get().filter(|scale| scale.min < scale.max)?;
        Some(
            Scale {
                step: scale.step.max(1.0),
                ..scale
            }
            .scores(MOST_LEVELS)
            .unwrap_or_else(|| {
                vec![
                    scale.min,
                    ((scale.min + scale.max) / 2.0).round(),
                    scale.max,
                ]
            }),
        )
    };
    let level = move |score: f64| {
        let write = move |words: String| {
            edited.change_criterion(|criterion| {
                criterion.levels.retain(|level| level.0 != score);
                criterion.levels.push((score, words));
                criterion.levels.sort_by(|a, b| a.0.total_cmp(&b.0));
            })
        };
        let words =
            untrack(|| edited.read(|item| item.criterion()?.level(score).map(str::to_owned)))
                .unwrap_or_default();
        view! {
            <label class="field">
                {number(score)}
                <input
                    dir="auto"
                    prop:value=words
                    on:input:target=move |event| write(event.target().value())
                />
            </label>
        }
    };
    view! {
        <div class="scale-fields">
            {field("From", first.scale.min, |criterion, value| criterion.scale.min = value)}
            {field("To", first.scale.max, |criterion, value| criterion.scale.max = value)}
            {field("In steps of", first.scale.step, |criterion, value| criterion.scale.step = value)}
            <label class="field">
                "Best"
                {picker(
                    "Best",
                    || named(&[(false, "Highest"), (true, "Lowest")]),
                    move || scale.get().is_some_and(|scale| scale.is_low_best),
                    move |is_low| edited.change_criterion(|criterion| criterion.scale.is_low_best = is_low),
                )}
            </label> {field("Weight", first.weight, |criterion, value| criterion.weight = value)}
        </div>
        <details>
            <summary>"What the scores mean"</summary>
            <div class="scale-fields">
                <For
                    each=move || described().unwrap_or_default()
                    key=|score| score.to_bits()
                    children=level
                />
            </div>
        </details>
        {check(
            "It may be left blank, where it does not apply",
            move || edited.read(|item| item.criterion().is_some_and(|criterion| criterion.is_optional)),
            move |is_on| edited.change_criterion(|criterion| criterion.is_optional = is_on),
        )}
    }
}
