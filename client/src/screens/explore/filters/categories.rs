//! A category filter's searchable list. Pointing at a category shows its rows on the charts.

use std::collections::HashSet;

use leptos::prelude::*;
use sightline_shared::figures::count;
use sightline_shared::predicate::Predicate;
use sightline_shared::table::Column;
use sightline_shared::view::{Blanks, Filter};

use super::FilterSet;
use crate::state::{SelectionStore, use_store};

const SEARCHED_FROM: usize = 7;
const MAX_LISTED: usize = 200;

#[component]
pub fn CategoryList(
    set: FilterSet,
    column: &'static Column,
    filter: Memo<Filter>,
) -> impl IntoView {
    let selection = use_store::<SelectionStore>();
    let (labels, counts) = (column.labels(), StoredValue::new(column.label_counts()));
    let search = RwSignal::new(String::new());
    let found = Memo::new(move |_| {
        let search = search.read().trim().to_lowercase();
        (0..labels.len())
            .filter(|&code| labels[code].to_lowercase().contains(&search))
            .collect::<Vec<_>>()
    });
    let kept = Memo::new(move |_| match &*filter.read() {
        Filter::Categories { values, .. } => values.iter().cloned().collect(),
        _ => HashSet::new(),
    });
    let keep = move |codes: &[usize], wanted: bool| {
        let (kept, changed) = (kept.get_untracked(), codes.iter().collect::<HashSet<_>>());
        let now = labels.iter().enumerate().filter(|(code, label)| {
            if changed.contains(code) {
                wanted
            } else {
                kept.contains(*label)
            }
        });
        set.edit(column, |filter| {
            if let Filter::Categories { values, blanks, .. } = filter {
                // Someone who narrows the list does not expect rows without a value to pass it.
                if values.len() == labels.len() && !wanted {
                    *blanks = Blanks::Drop;
                }
                *values = now.map(|(_, label)| label.clone()).collect();
            }
        });
        selection.preview(None);
    };
    let item = move |code: usize| {
        let label = &labels[code];
        let rows = move || Predicate::OneOf {
            column: column.name.clone(),
            values: vec![label.clone()],
        };
        view! {
            <label on:pointerenter=move |_| {
                selection.preview(kept.read_untracked().contains(label).then(rows).as_ref())
            }>
                <input
                    type="checkbox"
                    prop:checked=move || kept.read().contains(label)
                    on:change:target=move |event| keep(&[code], event.target().checked())
                />
                <span class="name" title=label.as_str()>
                    {label.as_str()}
                </span>
                <span class="muted">{count(counts.read_value()[code])}</span>
            </label>
        }
    };
    on_cleanup(move || selection.preview(None));
    view! {
        {(labels.len() >= SEARCHED_FROM)
            .then(|| {
                view! {
                    <input
                        type="search"
                        placeholder="Find a category"
                        aria-label="Find a category"
                        bind:value=search
                    />
                }
            })}
        {column
            .choices()
            .map(|_| view! { <p class="fine">"Keeps the rows with any of the ticked options."</p> })}
        <p class="all-none">
            <button class="link" on:click=move |_| keep(&found.get(), true)>
                "All"
            </button>
            <button class="link" on:click=move |_| keep(&found.get(), false)>
                "None"
            </button>
        </p>
        <div class="categories" on:pointerleave=move |_| selection.preview(None)>
            <For each=move || found.get().into_iter().take(MAX_LISTED) key=|code| *code children=item />
            {move || {
                found
                    .read()
                    .len()
                    .checked_sub(MAX_LISTED)
                    .filter(|&more| more > 0)
                    .map(|more| view! { <p class="fine">{count(more)} " more. Search to find them."</p> })
            }}
        </div>
    }
}
