//! Choosing one of several values: from a list, or from a row of buttons.

use leptos::prelude::*;

/// A native `select`. `label` names it to assistive technology.
pub fn picker<T: Clone + PartialEq + Send + Sync + 'static>(
    label: impl Into<String>,
    options: impl Fn() -> Vec<(T, String)> + Send + Sync + 'static,
    current: impl Fn() -> T + Send + Sync + 'static,
    pick: impl Fn(T) + Send + Sync + 'static,
) -> AnyView {
    picker_with_notes(label, options, current, pick, Callback::new(|_| None))
}

/// A [`picker`] that shows a note after the names of some options.
pub fn picker_with_notes<T: Clone + PartialEq + Send + Sync + 'static>(
    label: impl Into<String>,
    options: impl Fn() -> Vec<(T, String)> + Send + Sync + 'static,
    current: impl Fn() -> T + Send + Sync + 'static,
    pick: impl Fn(T) + Send + Sync + 'static,
    note: Callback<String, Option<&'static str>>,
) -> AnyView {
    let options = Memo::new(move |_| options());
    let labels = Signal::derive(move || {
        options
            .read()
            .iter()
            .map(|(_, label)| label.clone())
            .collect()
    });
    let chosen = Signal::derive(move || {
        let current = current();
        options
            .read()
            .iter()
            .position(|(value, _)| *value == current)
    });
    let pick = Callback::new(move |at: usize| {
        if let Some(value) =
            options.with_untracked(|options| options.get(at).map(|(value, _)| value.clone()))
        {
            pick(value);
        }
    });
    list(label.into(), labels, chosen, pick, note)
}

/// Converts fixed options to the form that [`picker`] takes.
pub fn named<T: Copy>(options: &[(T, &str)]) -> Vec<(T, String)> {
    options
        .iter()
        .map(|&(value, name)| (value, name.to_owned()))
        .collect()
}

// This function is not generic, so that the markup is compiled only once.
fn list(
    label: String,
    labels: Signal<Vec<String>>,
    chosen: Signal<Option<usize>>,
    pick: Callback<usize>,
    note: Callback<String, Option<&'static str>>,
) -> AnyView {
    let option = move |(at, label): (usize, String)| {
        let name = label.clone();
        let noted = move || {
            note.try_run(name.clone())
                .flatten()
                .map(|note| format!("{name} · {note}"))
        };
        view! {
            <option label=noted prop:selected=move || chosen.get() == Some(at)>
                {label}
            </option>
        }
    };
    view! {
        <select
            aria-label=label
            on:change:target=move |event| pick.run(event.target().selected_index() as usize)
        >
            {move || labels.get().into_iter().enumerate().map(option).collect_view()}
        </select>
    }
    .into_any()
}

pub fn segmented<T: Copy + PartialEq + Send + Sync + 'static>(
    label: &'static str,
    options: &[(T, &'static str)],
    current: impl Fn() -> T + Send + Sync + 'static,
    pick: impl Fn(T) + Send + Sync + 'static,
) -> AnyView {
    let (values, labels): (Vec<T>, Vec<&'static str>) = options.iter().copied().unzip();
    let offered = values.clone();
    let chosen = Signal::derive(move || offered.iter().position(|value| *value == current()));
    buttons(
        label,
        labels,
        chosen,
        Callback::new(move |at: usize| pick(values[at])),
    )
}

fn buttons(
    label: &'static str,
    labels: Vec<&'static str>,
    chosen: Signal<Option<usize>>,
    pick: Callback<usize>,
) -> AnyView {
    let button = move |(at, label)| {
        view! {
            <button
                type="button"
                aria-pressed=move || (chosen.get() == Some(at)).to_string()
                on:click=move |_| pick.run(at)
            >
                {label}
            </button>
        }
    };
    view! {
        <div class="segmented" role="group" aria-label=label>
            {labels.into_iter().enumerate().map(button).collect_view()}
        </div>
    }
    .into_any()
}

/// A labelled picker among fixed options, bound to a signal.
pub fn picker_of<T: Copy + PartialEq + Send + Sync + 'static>(
    label: &'static str,
    options: &'static [(T, &'static str)],
    chosen: RwSignal<T>,
) -> AnyView {
    let options = move || named(options);
    view! {
        <label class="field">
            {label} {picker(label, options, move || chosen.get(), move |value| chosen.set(value))}
        </label>
    }
    .into_any()
}

pub fn check(
    label: impl Into<String>,
    is_on: impl Fn() -> bool + Send + Sync + 'static,
    set: impl Fn(bool) + Send + Sync + 'static,
) -> AnyView {
    checkbox(label.into(), Signal::derive(is_on), Callback::new(set))
}

fn checkbox(label: String, is_on: Signal<bool>, set: Callback<bool>) -> AnyView {
    view! {
        <label class="check">
            <input
                type="checkbox"
                prop:checked=is_on
                on:change:target=move |event| set.run(event.target().checked())
            />
            {label}
        </label>
    }
    .into_any()
}
