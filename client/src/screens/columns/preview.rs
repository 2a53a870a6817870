//! What a formula gives for the first rows while it is typed, or where it goes wrong.

use std::time::Duration;

use leptos::prelude::*;
use leptos::task::spawn_local;
use sightline_shared::columns::{FormulaPreview, FormulaTrial, PreviewValues};
use sightline_shared::figures::count;
use sightline_shared::formula::FormulaError;
use sightline_shared::ids::RowId;

use crate::browser::Timer;
use crate::browser::api::{self, capitalised};
use crate::state::{Workspace, use_store};

const PAUSE: Duration = Duration::from_millis(250);
/// This many of the formula's inputs are shown beside its result.
const SHOWN_INPUTS: usize = 2;

/// `edited` names the column that the formula belongs to, unless that is new.
#[component]
pub fn Preview(formula: RwSignal<String>, edited: Option<&'static str>) -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let (answer, pause) = (RwSignal::new(None), Timer::default());
    let typed = Memo::new(move |_| formula.get());
    let ask = move |text: String| async move {
        let trial = FormulaTrial {
            formula: text,
            column: edited.map(str::to_owned),
        };
        let preview = api::post(&workspace.route("columns/preview"), &trial).await;
        if typed.try_get_untracked().as_ref() == Some(&trial.formula) {
            answer.set(Some((trial.formula, preview)));
        }
    };
    Effect::new(move || match typed.get() {
        text if text.trim().is_empty() => {
            pause.cancel();
            answer.set(None);
        }
        text => pause.set(PAUSE, move || spawn_local(ask(text))),
    });
    let note = |text: String| view! { <p class="muted">{text}</p> }.into_any();
    let is_withheld = edited.is_some() && formula.read_untracked().is_empty();
    let shown = move || {
        match answer.get() {
        Some((_, Ok(FormulaPreview::Values(values)))) => first_rows(workspace, values),
        Some((text, Ok(FormulaPreview::Error(error)))) => mistake(&text, error),
        Some((_, Err(failure))) => note(failure.message),
        None if is_withheld => note(
            "This formula could quote a masked name, so it is not shown. It stays unless you type another.".to_owned(),
        ),
        None => note("The first rows appear here as you type.".to_owned()),
    }
    };
    view! { <div class="formula-preview">{shown}</div> }
}

fn first_rows(workspace: &'static Workspace, values: PreviewValues) -> AnyView {
    let table = workspace.table();
    let inputs = values
        .inputs
        .iter()
        .filter_map(|name| table.named(name).ok());
    let inputs = Vec::from_iter(inputs.take(SHOWN_INPUTS));
    let header = |name: String| view! { <th>{name}</th> };
    let cell = |text: Option<String>| {
        let is_blank = text.is_none();
        view! { <td class:blank=is_blank>{text.unwrap_or_else(|| "missing".to_owned())}</td> }
    };
    let names = inputs.iter().map(|input| input.name.clone());
    let headers = names
        .chain(["Result".to_owned()])
        .map(header)
        .collect_view();
    let line = |(row, result): (usize, Option<String>)| {
        let cells = inputs.iter().map(|input| input.cell(RowId::at(row)));
        view! { <tr>{cells.chain([result]).map(cell).collect_view()}</tr> }
    };
    let lines = values
        .first_cells
        .into_iter()
        .take(table.rows())
        .enumerate();
    let lines = lines.map(line).collect_view();
    let missing = match values.missing {
        0 => "none".to_owned(),
        missing => format!("{} of {}", count(missing), count(table.rows())),
    };
    let summary = format!(
        "{}, with {missing} missing",
        capitalised(values.kind.name())
    );
    view! {
        <table class="plain">
            <thead>
                <tr>{headers}</tr>
            </thead>
            <tbody>{lines}</tbody>
        </table>
        <p class="fine" role="status">
            {summary}
        </p>
    }
    .into_any()
}

fn mistake(formula: &str, FormulaError { message, span }: FormulaError) -> AnyView {
    let [before, place, after] = [0..span.start, span.clone(), span.end..formula.len()]
        .map(|part| formula.get(part).unwrap_or_default().to_owned());
    view! {
        <div class="caution" role="status">
            <code>{before} <mark>{place}</mark> {after}</code>
            {message}
        </div>
    }
    .into_any()
}
