//! The options in the preview that apply to the whole file.

use leptos::prelude::*;
use sightline_shared::reading::{Preview, ReadOptions};

use super::preview::Draft;
use crate::widgets::{named, picker};

const SEPARATORS: [(char, &str); 4] = [
    (',', "Comma"),
    (';', "Semicolon"),
    ('\t', "Tab"),
    ('|', "Bar"),
];
const ENCODINGS: [&str; 12] = [
    "UTF-8",
    "UTF-16LE",
    "windows-1252",
    "windows-1250",
    "windows-1251",
    "windows-1253",
    "windows-1254",
    "macintosh",
    "Shift_JIS",
    "GBK",
    "Big5",
    "EUC-KR",
];

/// Shows the options that apply to this file. If it could not be read at all, all of them are
/// shown.
#[component]
pub fn FileChoices(draft: Draft, unreadable: RwSignal<bool>) -> impl IntoView {
    let lost = move || unreadable.get() && draft.preview.read().is_none();
    let sheets = move || {
        draft.read(|preview| {
            preview
                .sheets
                .iter()
                .map(|sheet| (Some(sheet.clone()), sheet.clone()))
                .collect::<Vec<_>>()
        })
    };
    let sheet = move || {
        draft
            .options
            .read()
            .sheet
            .clone()
            .or_else(|| draft.read(|preview| preview.sheet.clone()))
    };
    let header_row = move || {
        draft
            .options
            .read()
            .header_row
            .or_else(|| draft.read(|preview| preview.header_row))
    };
    let separator = move || {
        draft
            .options
            .read()
            .separator
            .or_else(|| draft.read(|preview| preview.separator))
    };
    let encoding = move || {
        draft
            .options
            .read()
            .encoding
            .clone()
            .or_else(|| draft.read(|preview| preview.encoding.clone()))
    };
    let separators = move || offer(named(&SEPARATORS), separator());
    let encodings = move || {
        offer(
            ENCODINGS
                .map(|name| (name.to_owned(), name.to_owned()))
                .to_vec(),
            encoding(),
        )
    };
    let labels = move || {
        let columns = draft.read(|preview| {
            preview
                .columns
                .iter()
                .map(|column| (column.name.clone(), column.name.clone()))
                .collect::<Vec<_>>()
        });
        [(String::new(), "Row number".to_owned())]
            .into_iter()
            .chain(columns)
            .collect()
    };
    let switch = move |label: &'static str,
                       applies: fn(&Preview) -> bool,
                       option: fn(&mut ReadOptions) -> &mut bool| {
        let is_on = move || *option(&mut draft.options.get());
        view! {
            <Show when=move || is_on() || draft.read(applies)>
                <label class="check">
                    <input
                        type="checkbox"
                        prop:checked=is_on
                        on:change=move |_| draft.options.update(|options| *option(options) ^= true)
                    />
                    {label}
                </label>
            </Show>
        }
    };
    let set_missing = move |text: String| {
        let markers = text
            .split(',')
            .map(str::trim)
            .filter(|marker| !marker.is_empty());
        draft
            .options
            .update(|options| options.missing = Some(markers.map(str::to_owned).collect()));
    };
    view! {
        <div class="choices">
            <Show when=move || { sheets().len() > 1 }>
                <label class="field">
                    "Sheet"
                    {picker(
                        "Sheet",
                        sheets,
                        sheet,
                        move |sheet| {
                            draft.reshape(|options| (options.sheet, options.header_row) = (sheet, None))
                        },
                    )}
                </label>
            </Show>
            <Show when=move || header_row().is_some() || lost()>
                <label class="field short" title="0 if the table has no headers">
                    "Header row"
                    <input
                        type="number"
                        min="0"
                        prop:value=move || header_row().map(|row| row.to_string()).unwrap_or_default()
                        on:change:target=move |event| {
                            draft.reshape(|options| options.header_row = event.target().value().parse().ok())
                        }
                    />
                </label>
            </Show>
            <Show when=move || separator().is_some() || lost()>
                <label class="field">
                    "Separator"
                    {picker(
                        "Separator",
                        separators,
                        separator,
                        move |symbol| draft.reshape(|options| options.separator = symbol),
                    )}
                </label>
            </Show>
            <Show when=move || encoding().is_some() || lost()>
                <label class="field">
                    "Encoding"
                    {picker(
                        "Encoding",
                        encodings,
                        encoding,
                        move |name| draft.reshape(|options| options.encoding = name),
                    )}
                </label>
            </Show>
            {switch(
                "Keep the totals at the foot",
                |preview| preview.cut_foot,
                |options| &mut options.keep_foot,
            )}
            {switch(
                "Count merged cells once",
                |preview| preview.filled_merges,
                |options| &mut options.unmerge,
            )}
            <Show when=move || draft.preview.read().is_some()>
                <label class="field">
                    "Name each row by"
                    {picker(
                        "Name each row by",
                        labels,
                        move || draft.read(|preview| preview.label.clone().unwrap_or_default()),
                        move |column| draft.options.update(|options| options.label = Some(column)),
                    )}
                </label>
                <label class="field wide">
                    "Cells that mean “missing”, between commas"
                    <input
                        prop:value=move || draft.read(|preview| preview.missing.join(", "))
                        on:change:target=move |event| set_missing(event.target().value())
                    />
                </label>
            </Show>
        </div>
    }
}

/// The usual options, and the current one even if it is unusual or unknown.
fn offer<T: PartialEq + ToString>(
    usual: Vec<(T, String)>,
    current: Option<T>,
) -> Vec<(Option<T>, String)> {
    let mut options: Vec<_> = usual
        .into_iter()
        .map(|(value, name)| (Some(value), name))
        .collect();
    if options.iter().all(|(value, _)| *value != current) {
        let name = current.as_ref().map_or("Detect".to_owned(), |value| {
            format!("“{}”", value.to_string())
        });
        options.insert(0, (current, name));
    }
    options
}
