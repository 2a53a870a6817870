//! The team's targets, its deliberate criteria, and the pool of rows that is measured.

use leptos::prelude::*;
use sightline_shared::figures::{self, counted};
use sightline_shared::ids::ColumnId;
use sightline_shared::protocol::ToServer;
use sightline_shared::settings::Settings;
use sightline_shared::table::Column;

use crate::screens::explore::filters::{FilterSet, Filters};
use crate::screens::explore::{TargetDialog, target_name};
use crate::state::{Requests, SettingsStore, Workspace, use_store};
use crate::widgets::{Glyph, Icon, picker};

#[component]
pub fn Targets() -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let requests = use_store::<Requests>();
    let settings = use_store::<SettingsStore>();
    let editing = RwSignal::new(None::<ColumnId>);
    let line = move |(id, column): (ColumnId, &'static Column)| {
        let name = &column.name;
        let target = move || {
            target_name(
                &settings
                    .team()
                    .targets
                    .get(name)
                    .cloned()
                    .unwrap_or_default(),
            )
        };
        let mark = move |is_deliberate: bool| {
            let mut settings = settings.team().clone();
            _ = if is_deliberate {
                settings.deliberate.insert(name.clone())
            } else {
                settings.deliberate.remove(name)
            };
            requests.send(ToServer::Configure(settings));
        };
        view! {
            <tr>
                <th scope="row">
                    <Icon glyph=Glyph::Of(column.kind()) />
                    {name.as_str()}
                </th>
                <td>
                    <button
                        class="link"
                        aria-label=move || format!("Target for {name}: {}", target())
                        on:click=move |_| editing.set(Some(id))
                    >
                        {target}
                    </button>
                </td>
                <td>
                    <input
                        type="checkbox"
                        aria-label=format!("We select on {name} deliberately")
                        disabled=move || !workspace.is_facilitator()
                        prop:checked=move || settings.team().deliberate.contains(name)
                        on:change:target=move |event| mark(event.target().checked())
                    />
                </td>
            </tr>
        }
    };
    view! {
        <section class="card">
            <h2>"Targets"</h2>
            <p class="muted">
                "How attention ought to spread over each attribute. The facilitator sets the team's; anyone can try their own. "
                "An attribute that you select on deliberately raises no alarm."
            </p>
            <table class="plain targets">
                <thead>
                    <tr>
                        <th>"Attribute"</th>
                        <th>"The team's target"</th>
                        <th>"We select on this"</th>
                    </tr>
                </thead>
                <tbody>{workspace.table().attributes().map(line).collect_view()}</tbody>
            </table>
            {move || editing.get().map(|id| view! { <TargetDialog id on_close=move || editing.set(None) /> })}
        </section>
    }
}

#[component]
pub fn Pool() -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let table = workspace.table();
    let requests = use_store::<Requests>();
    let settings = use_store::<SettingsStore>();
    let stored = Memo::new(move |_| settings.team().pool.clone());
    let draft = RwSignal::new(stored.get_untracked());
    Effect::new(move || draft.set(stored.get()));
    let set = FilterSet {
        current: draft.into(),
        replace: Callback::new(move |filters| draft.set(filters)),
    };
    let state = move || {
        let pool = stored.read();
        let columns: Vec<&str> = pool.iter().filter_map(|filter| filter.column()).collect();
        let rows = counted(settings.pool().read().count(), "row");
        if pool.is_empty() {
            format!("All {rows} are measured.")
        } else {
            format!(
                "{rows} are measured, chosen by {}.",
                figures::listed(&columns, "and")
            )
        }
    };
    let add = move || {
        let options = move || {
            let unused = table
                .attributes()
                .filter(|(_, column)| !set.has(column))
                .map(|(id, column)| (Some(id), column.name.clone()));
            [(None, "Narrow by…".to_owned())]
                .into_iter()
                .chain(unused)
                .collect()
        };
        picker(
            "Narrow the pool by",
            options,
            || None,
            move |id| id.into_iter().for_each(|id| set.toggle(table.column(id))),
        )
    };
    let apply = move |_| {
        requests.send(ToServer::Configure(Settings {
            pool: draft.get(),
            ..settings.team().clone()
        }))
    };
    view! {
        <section class="card pool">
            <h2>"Pool"</h2>
            <p class="muted">
                "Measure only some rows, such as the eligible applicants. The others can still be explored, but count for nothing."
            </p>
            <p role="status">{state}</p>
            <Show when=move || workspace.is_facilitator()>
                <Filters set />
                <p class="actions">
                    {add()}
                    <button class="primary" disabled=move || draft.get() == stored.get() on:click=apply>
                        "Apply"
                    </button>
                </p>
            </Show>
        </section>
    }
}
