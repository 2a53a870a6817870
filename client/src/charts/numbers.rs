//! The dialog that shows the numbers behind a chart, to copy or to download.

use leptos::prelude::*;
use sightline_charts::sheet::Sheet;
use sightline_shared::figures::count;

use super::props::{ChartEvent, ChartProps};
use crate::browser;
use crate::widgets::{Dialog, Glyph, IconButton};

/// The dialog shows this many lines. A copy or a download has them all.
const MAX_SHOWN: usize = 300;

fn table(sheet: &Sheet) -> AnyView {
    let is_figure: Vec<bool> = match sheet.lines {
        0 => vec![false; sheet.headers.len()],
        _ => (sheet.line)(0)
            .iter()
            .map(|cell| cell.plain.is_some())
            .collect(),
    };
    let header = |(name, &is_figure): (&String, &bool)| view! { <th class:figure=is_figure>{name.clone()}</th> };
    let line = |at| {
        let cells = (sheet.line)(at)
            .into_iter()
            .map(|cell| view! { <td class:figure=cell.plain.is_some()>{cell.shown}</td> });
        view! { <tr>{cells.collect_view()}</tr> }
    };
    let more = (sheet.lines > MAX_SHOWN).then(|| {
        format!(
            "These are the first {MAX_SHOWN} lines. Copy or download to get all {}.",
            count(sheet.lines)
        )
    });
    view! {
        <table>
            <thead>
                <tr>{sheet.headers.iter().zip(&is_figure).map(header).collect_view()}</tr>
            </thead>
            <tbody>{(0..sheet.lines.min(MAX_SHOWN)).map(line).collect_view()}</tbody>
        </table>
        <p class="fine">{more}</p>
    }
    .into_any()
}

#[component]
pub fn NumbersButton(
    props: ChartProps,
    title: Signal<String>,
    sheets: Callback<(), Vec<Sheet>>,
) -> impl IntoView {
    let is_open = RwSignal::new(false);
    let dialog = move || {
        let simulated = if props.workspace.simulated {
            " (simulated data)"
        } else {
            ""
        };
        let (title, sheets, is_copied) = (
            title.get_untracked() + simulated,
            StoredValue::new(sheets.run(())),
            RwSignal::new(false),
        );
        let text = move |separator| {
            Vec::from_iter(
                sheets
                    .read_value()
                    .iter()
                    .map(|sheet| sheet.delimited(separator)),
            )
            .join("\r\n")
        };
        let copy = move |_| match browser::copy(&text('\t')) {
            true => is_copied.set(true),
            false => props.emit(ChartEvent::Failed(
                "this browser could not copy the numbers",
            )),
        };
        let filename = format!("{title}.csv");
        // The byte-order mark is how Excel knows that the file is UTF-8.
        let download = move |_| browser::save_text(&filename, &format!("\u{feff}{}", text(',')));
        view! {
            <Dialog title on_close=move || is_open.set(false)>
                <div class="numbers" tabindex="0">
                    {sheets.read_value().iter().rev().map(table).collect_view()}
                </div>
                <footer>
                    <button on:click=copy>{move || if is_copied.get() { "Copied" } else { "Copy" }}</button>
                    <button class="primary" on:click=download>
                        "Download CSV"
                    </button>
                </footer>
            </Dialog>
        }
    };
    view! {
        <IconButton glyph=Glyph::Numbers label="Show the numbers" on_press=move || is_open.set(true) />
        {move || is_open.get().then(dialog)}
    }
}
