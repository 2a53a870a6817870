//! How an uploaded file will be read, with the choices that change it.

use leptos::prelude::*;
use leptos::task::spawn_local;

use sightline_shared::figures::counted;
use sightline_shared::reading::{Preview, ReadOptions};

use super::columns::Columns;
use super::upload::Waiting;
use crate::api;
use crate::widgets::{Alert, picker};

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

/// The choices made so far, and the last preview that could be made.
#[derive(Clone, Copy, Default)]
pub struct Draft {
    pub trouble: RwSignal<Option<String>>,
    pub busy: RwSignal<bool>,
    pub options: RwSignal<ReadOptions>,
    pub preview: RwSignal<Option<Preview>>,
}

impl Draft {
    pub fn columns(self) -> Vec<String> {
        self.read(|preview| {
            preview
                .columns
                .iter()
                .map(|column| column.name.clone())
                .collect()
        })
    }

    fn read<T: Default>(self, part: impl Fn(&Preview) -> T) -> T {
        self.preview
            .with(|preview| preview.as_ref().map(part).unwrap_or_default())
    }

    /// A change that may give other columns, to which the choices about columns would not apply.
    fn reshape(self, change: impl FnOnce(&mut ReadOptions)) {
        self.options.update(|options| {
            let ReadOptions {
                sheet,
                header_row,
                encoding,
                separator,
                missing,
                ..
            } = options.clone();
            *options = ReadOptions {
                sheet,
                header_row,
                encoding,
                separator,
                missing,
                ..ReadOptions::default()
            };
            change(options);
        });
    }
}

/// `field` stands beside the button that is called `action`, and the children below them.
#[component]
pub fn PreviewScreen(
    upload: Waiting,
    draft: Draft,
    action: &'static str,
    #[prop(into)] field: ViewFnOnce,
    #[prop(into)] on_submit: Callback<()>,
    #[prop(into)] on_cancel: Callback<()>,
    children: Children,
) -> impl IntoView {
    let (filename, route) = (
        upload.filename,
        StoredValue::new(format!("{}/{}", upload.route, upload.id)),
    );
    let (Draft { trouble, busy, .. }, unreadable) = (draft, RwSignal::new(false));
    busy.set(true);
    let last_good = StoredValue::new(ReadOptions::default());

    Effect::new(move || {
        let options = draft.options.get();
        busy.set(true);
        let path = format!("{}/preview", route.get_value());
        spawn_local(async move {
            let answer = api::post::<Preview>(&path, &options).await;
            if draft.options.try_get_untracked().as_ref() != Some(&options) {
                return;
            }
            busy.set(false);
            unreadable.set(answer.is_err());
            trouble.set(answer.as_ref().err().map(|failure| failure.message.clone()));
            if let Ok(preview) = answer {
                last_good.set_value(options);
                draft.preview.set(Some(preview));
            }
        });
    });
    let submit = move |event: web_sys::SubmitEvent| {
        event.prevent_default();
        on_submit.run(());
    };
    let cancel = move |_| {
        let path = route.get_value();
        spawn_local(async move { _ = api::delete(&path).await });
        on_cancel.run(());
    };
    let size = move || {
        draft.read(|preview| {
            format!(
                " · {} · {}, {}",
                preview.format,
                counted(preview.rows, "row"),
                counted(preview.columns.len(), "column")
            )
        })
    };
    let notes = Memo::new(move |_| draft.read(|preview| preview.notes.clone()));
    let can_undo = move || unreadable.get() && draft.options.get() != last_good.get_value();
    view! {
        <main class="page preview" aria-busy=move || busy.get().to_string()>
            <form class="page-head" on:submit=submit>
                <div>
                    <h1>"Check how the table is read"</h1>
                    <p class="muted">{filename} {size} {move || busy.get().then_some(" · Reading…")}</p>
                </div>
                {field.run()}
                <button type="button" on:click=cancel>
                    "Cancel"
                </button>
                <button class="primary" disabled=move || busy.get() || unreadable.get()>
                    {action}
                </button>
            </form>
            <Alert message=trouble />
            <Show when=can_undo>
                <p>
                    <button on:click=move |_| {
                        draft.options.set(last_good.get_value())
                    }>"Undo that change"</button>
                </p>
            </Show>
            {children()}
            <FileChoices draft unreadable />
            <Show when=move || !notes.read().is_empty()>
                <section class="notes" aria-label="Notes on the reading">
                    <h2>"Worth checking"</h2>
                    <ul>
                        {move || notes.get().into_iter().map(|note| view! { <li>{note}</li> }).collect_view()}
                    </ul>
                </section>
            </Show>
            <Columns draft />
        </main>
    }
}

/// The choices that hold for the whole file. If it could not be read at all, any of them may help.
#[component]
fn FileChoices(draft: Draft, unreadable: RwSignal<bool>) -> impl IntoView {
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
    let separators = move || {
        offer(
            SEPARATORS
                .map(|(symbol, name)| (symbol, name.to_owned()))
                .to_vec(),
            separator(),
        )
    };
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
