//! The dialog in which a calculated column is made, and in which any column is edited.

mod formula_field;
mod preview;

use leptos::prelude::*;
use leptos::task::spawn_local;
use sightline_shared::columns::{ColumnChange, NewColumn};
use sightline_shared::event::MAX_NAME_CHARS;
use sightline_shared::table::{Column, Kind};

use crate::browser::api::{self, ApiError, capitalised};
use crate::state::{Workspace, use_store};
use crate::sync::Connection;
use crate::widgets::{
    Alert, Confirmation, Confirmer, Dialog, check, limit_length, picker, sortable,
};
use formula_field::FormulaField;
use preview::Preview;

/// Of a column with more categories, only this many can be moved. The others stay behind them.
const MOST_SORTED: usize = 200;

/// What has been entered in the dialog.
#[derive(Clone, Copy)]
struct Fields {
    name: RwSignal<String>,
    formula: RwSignal<String>,
    description: RwSignal<String>,
    kind: RwSignal<Kind>,
    order: RwSignal<Vec<String>>,
    is_ordered: RwSignal<bool>,
}

fn formula_of(column: &Column) -> String {
    let calculation = column.details.calculation.as_ref();
    calculation.map(|of| of.formula.clone()).unwrap_or_default()
}

impl Fields {
    /// A new column's texts are drafts, so they outlast the dialog and the page.
    fn of(column: Option<&Column>) -> Self {
        let connection = use_store::<Connection>();
        let text = |draft, present: fn(&Column) -> String| match column {
            Some(column) => RwSignal::new(present(column)),
            None => connection.draft(draft),
        };
        let labels = column.map_or(&[][..], Column::labels);
        Self {
            name: text("column-name", |of| of.name.clone()),
            formula: text("column-formula", formula_of),
            description: text("column-description", |of| {
                of.details.description.clone().unwrap_or_default()
            }),
            kind: RwSignal::new(column.map_or(Kind::Number, Column::kind)),
            order: RwSignal::new(labels.iter().take(MOST_SORTED).cloned().collect()),
            is_ordered: RwSignal::new(false),
        }
    }

    fn is_reordered(self, column: &Column) -> bool {
        self.is_ordered.get() || !column.labels().starts_with(&self.order.read())
    }

    /// Returns only what differs, so that a teammate's change to the rest is not undone.
    fn change(self, column: &Column) -> ColumnChange {
        let changed =
            |field: RwSignal<String>, old: &str| Some(field.get()).filter(|new| new != old);
        let kind = Some(self.kind.get()).filter(|&kind| kind != column.kind());
        let description = column.details.description.as_deref();
        ColumnChange {
            column: column.name.clone(),
            name: changed(self.name, &column.name),
            kind,
            formula: changed(self.formula, &formula_of(column)),
            description: changed(self.description, description.unwrap_or_default()),
            order: (kind.is_none() && self.is_reordered(column)).then(|| self.order.get()),
        }
    }

    async fn save(self, route: &str, column: Option<&Column>) -> Result<(), ApiError> {
        let Some(column) = column else {
            let new = untrack(|| NewColumn {
                name: self.name.get(),
                formula: self.formula.get(),
                description: self.description.get(),
            });
            api::post::<()>(route, &new).await?;
            for draft in [self.name, self.formula, self.description] {
                draft.try_set(String::new());
            }
            return Ok(());
        };
        let change = untrack(|| self.change(column));
        let unchanged = ColumnChange {
            column: column.name.clone(),
            ..ColumnChange::default()
        };
        if change == unchanged {
            return Ok(());
        }
        api::put(route, &change).await
    }
}

/// Edits a column, or without one makes a calculated column.
#[component]
pub fn ColumnDialog(
    column: Option<&'static Column>,
    #[prop(into)] on_close: Callback<()>,
) -> impl IntoView {
    let (workspace, confirmer) = (use_store::<Workspace>(), use_store::<Confirmer>());
    let fields = Fields::of(column);
    let (error, is_busy) = (RwSignal::new(None), RwSignal::new(false));
    // Closing it natively gives the focus back to the button that opened it.
    let close = || crate::browser::click("dialog:has(.column-form) > header button");
    let finish = move |outcome: Result<(), ApiError>| {
        let is_open = is_busy.try_set(false).is_none();
        match outcome {
            Ok(()) if is_open => close(),
            Ok(()) => {}
            Err(failure) => _ = error.try_set(Some(failure.message)),
        }
    };
    let submit = move |event: web_sys::SubmitEvent| {
        event.prevent_default();
        is_busy.set(true);
        spawn_local(async move { finish(fields.save(&workspace.route("columns"), column).await) });
    };
    let remove = move |_| {
        let Some(Column { name, .. }) = column else {
            return;
        };
        let confirmation = Confirmation {
            title: format!("Remove {name}?"),
            consequence: "It goes for everyone, with its filters and targets.".to_owned(),
            action: "Remove",
        };
        confirmer.ask(confirmation, move || {
            let route = format!("columns?name={}", js_sys::encode_uri_component(name));
            spawn_local(async move { finish(api::delete(&workspace.route(&route)).await) });
        });
    };
    let values = match column {
        Some(column) if !column.is_calculated() => kind_field(fields.kind),
        _ => {
            let (formula, edited) = (fields.formula, column.map(|of| of.name.as_str()));
            view! {
                <FormulaField formula edited />
                <Preview formula edited />
            }
            .into_any()
        }
    };
    let order = column
        .filter(|column| workspace.is_facilitator() && column.labels().len() > 1)
        .map(|column| order_field(column, fields));
    let (title, action) = match column {
        Some(column) => (format!("Edit {}", column.name), "Save"),
        None => ("New column".to_owned(), "Add for everyone"),
    };
    view! {
        <Dialog title on_close>
            <form class="column-form" on:submit=submit>
                <label class="field">
                    "Name"
                    <input
                        name="column"
                        required
                        autofocus
                        autocomplete="off"
                        bind:value=fields.name
                        on:input=limit_length(MAX_NAME_CHARS)
                    />
                </label>
                {values}
                <label class="field">
                    "Description" <textarea name="description" bind:value=fields.description></textarea>
                </label>
                {order}
                <footer>
                    <Alert message=error />
                    <button
                        type="button"
                        class="danger"
                        hidden=!column.is_some_and(Column::is_calculated)
                        on:click=remove
                    >
                        "Remove"
                    </button>
                    <button type="button" on:click=move |_| close()>
                        "Cancel"
                    </button>
                    <button class="primary" disabled=is_busy>
                        {action}
                    </button>
                </footer>
            </form>
        </Dialog>
    }
}

fn kind_field(kind: RwSignal<Kind>) -> AnyView {
    let kinds = || Vec::from(Kind::ALL.map(|kind| (kind, capitalised(kind.name()))));
    view! {
        <label class="field">
            "Kind" {picker("Kind", kinds, move || kind.get(), move |chosen| kind.set(chosen))}
        </label>
    }
    .into_any()
}

fn order_field(column: &'static Column, fields: Fields) -> AnyView {
    let keep = (!column.details.is_ordered).then(|| {
        let set = move |is_on: bool| {
            fields.is_ordered.set(is_on);
            if !is_on {
                let labels = column.labels().iter().take(MOST_SORTED);
                fields.order.set(labels.cloned().collect());
            }
        };
        check(
            "Always show them in this order",
            move || fields.is_reordered(column),
            set,
        )
    });
    view! {
        <div class="field" hidden=move || fields.kind.get() != column.kind()>
            "Order: drag a line, or use the arrow keys"
            {sortable("Order", fields.order)}
            {keep}
        </div>
    }
    .into_any()
}
