//! The list of attributes, with how much each has been used, and the ways to put one on a chart.

use std::cmp::Reverse;

use leptos::prelude::*;
use sightline_shared::awareness::Who;
use sightline_shared::ids::ColumnId;
use sightline_shared::table::{Column, Kind, Table};
use sightline_shared::view::{Chart, Filter};
use web_sys::{DragEvent, KeyboardEvent};

use super::encodings::DRAGGED_COLUMN;
use super::filters::FilterSet;
use crate::model::chart_rules::{self, Channel};
use crate::model::traces::TraceMode;
use crate::screens::columns::ColumnDialog;
use crate::state::{
    Appearance, Charting, History, People, Permissions, ViewStore, Workspace, use_store,
};
use crate::widgets::{Glyph, Icon, IconButton, css_share, named, picker};

#[derive(Clone, Copy, PartialEq)]
enum Order {
    Table,
    Name,
    Kind,
    Focus,
}

fn listed(table: &Table, search: &str, order: Order, uses: &[u32]) -> Vec<ColumnId> {
    let name = |id: &ColumnId| table.column(*id).name.to_lowercase();
    let wording = |id: &ColumnId| {
        let description = table.column(*id).details.description.as_deref();
        description.unwrap_or_default().to_lowercase()
    };
    let search = search.trim().to_lowercase();
    let mut ids: Vec<ColumnId> = (0..table.columns().len())
        .map(ColumnId::at)
        .filter(|id| name(id).contains(&search) || wording(id).contains(&search))
        .collect();
    match order {
        Order::Table => {}
        Order::Name => ids.sort_by_cached_key(name),
        Order::Kind => ids.sort_by_key(|id| table.column(*id).kind()),
        Order::Focus => ids.sort_by_key(|id| Reverse(uses.get(id.index()))),
    }
    ids
}

/// Counts how often each column has been charted or filtered, by whoever the traces show or else by
/// this member. During a replay, it counts along the replayed path up to the current step.
fn uses() -> Vec<u32> {
    let workspace = use_store::<Workspace>();
    let appearance = use_store::<Appearance>();
    let people = use_store::<People>();
    let history = use_store::<History>();
    let mut sums = vec![0; workspace.live_table().id_count()];
    if let Some((step, _)) = history.replayed_step() {
        let (graph, mut before) = (history.graph(), Vec::new());
        let visits = graph.path(history.viewpoint())[..=step].iter();
        for view in visits.filter_map(|visit| graph.node(visit.node)?.state.view.as_deref()) {
            let filtered = view.filters.iter().filter_map(Filter::column);
            let names = view.charts().flat_map(Chart::columns).chain(filtered);
            let now: Vec<ColumnId> = names
                .filter_map(|name| workspace.table().find(name).ok())
                .collect();
            for id in now.iter().filter(|id| !before.contains(*id)) {
                sums[id.index()] += 1;
            }
            before = now;
        }
        return sums;
    }
    let whose = appearance
        .traces()
        .whose(workspace.me())
        .unwrap_or(Who::Member(workspace.me()));
    for person in people.all().values() {
        if [Who::Team, Who::Member(person.id)].contains(&whose) {
            sums.iter_mut()
                .zip(&person.uses)
                .for_each(|(sum, count)| *sum += count);
        }
    }
    sums
}

#[component]
pub fn Attributes(filters: FilterSet) -> impl IntoView {
    let (workspace, permissions) = (use_store::<Workspace>(), use_store::<Permissions>());
    let search = RwSignal::new(String::new());
    let order = RwSignal::new(Order::Table);
    let opened = RwSignal::new(None);
    let uses = Memo::new(move |_| uses());
    let ids = Memo::new(move |_| {
        listed(
            workspace.live_table(),
            &search.read(),
            order.get(),
            &uses.read(),
        )
    });
    // A line is made anew when its column's values or details change.
    let lines = move || {
        let table = workspace.live_table();
        Vec::from_iter(ids.get().into_iter().map(|id| (id, table.column(id))))
    };
    let key = |&(id, column): &(ColumnId, &'static Column)| {
        let (values, details) = (std::ptr::from_ref(column.values()).addr(), &column.details);
        let formula = details.calculation.as_ref().map(|of| &of.formula);
        (id, values, &details.description, formula)
    };
    let editing = RwSignal::new(None);
    let dialog = move |column| view! { <ColumnDialog column on_close=move || editing.set(None) /> };
    let orders = [
        (Order::Table, "Table order"),
        (Order::Name, "By name"),
        (Order::Kind, "By kind"),
        (Order::Focus, "By focus"),
    ];
    view! {
        <section>
            <div class="section-head">
                <h2 class="section-title">"Attributes"</h2>
                {picker(
                    "Sort attributes",
                    move || named(&orders),
                    move || order.get(),
                    move |chosen| order.set(chosen),
                )}
            </div>
            <input
                type="search"
                placeholder="Find an attribute"
                aria-label="Find an attribute"
                bind:value=search
            />
            <ul class="attributes">
                <For each=lines key=key let:line>
                    <Attribute id=line.0 uses opened editing filters />
                </For>
            </ul>
            <Show when=move || ids.read().is_empty()>
                <p class="empty">"No attribute has that in its name."</p>
            </Show>
            <button
                class="quiet new-column"
                hidden=move || !permissions.may_contribute()
                on:click=move |_| editing.set(Some(None))
            >
                <Icon glyph=Glyph::Plus />
                "New column"
            </button>
            {move || editing.get().map(dialog)}
        </section>
    }
}

#[component]
fn Attribute(
    id: ColumnId,
    uses: Memo<Vec<u32>>,
    opened: RwSignal<Option<ColumnId>>,
    /// The column whose dialog is open, which is `Some(None)` for a new one.
    editing: RwSignal<Option<Option<&'static Column>>>,
    filters: FilterSet,
) -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let permissions = use_store::<Permissions>();
    let appearance = use_store::<Appearance>();
    let view_store = use_store::<ViewStore>();
    let (column, charting) = (workspace.table().column(id), use_store::<Charting>());
    let (name, kind) = (column.name.as_str(), column.kind());
    let channels = Memo::new(move |_| {
        let chart = view_store.active_chart();
        let taking = Channel::ALL
            .into_iter()
            .filter(|channel| channel.takes(chart.chart).contains(&kind));
        taking
            .map(|channel| (channel, channel.of(&chart).as_deref() == Some(name)))
            .collect::<Vec<_>>()
    });
    let assign = move |channel| {
        view_store.change_active_chart(|chart| {
            chart_rules::assign(workspace.table(), chart, channel, Some(name.to_owned()))
        })
    };
    let on_key = move |event: KeyboardEvent| {
        let is_key = |letter: &str| {
            event.key().eq_ignore_ascii_case(letter) && !(event.ctrl_key() || event.meta_key())
        };
        match channels
            .get()
            .into_iter()
            .find(|(channel, _)| is_key(&channel.name()[..1]))
        {
            Some((channel, _)) => assign(channel),
            None if is_key("f") && kind != Kind::Text => filters.toggle(column),
            None => {}
        }
    };
    let on_drag = move |event: DragEvent| {
        _ = event
            .data_transfer()
            .map(|dragged| dragged.set_data(DRAGGED_COLUMN, name))
    };
    let trace = move || {
        let (style, uses) = (appearance.traces(), uses.read());
        let count = uses[id.index()];
        let level = style
            .level(
                count as f32,
                *uses.iter().max()? as f32,
                uses.iter().sum::<u32>() as f32,
            )
            .filter(|_| style.shown != TraceMode::Off)?;
        Some(view! {
            <span
                class="use"
                style:width=css_share(level)
                style:background=style.css(level, appearance.dark().get())
            ></span>
        })
    };
    let button = move |(channel, is_on): (Channel, bool)| {
        view! {
            <button
                aria-pressed=is_on.to_string()
                aria-label=format!("Put {name} on {}", channel.name())
                on:click=move |_| assign(channel)
            >
                {channel.name()}
            </button>
        }
    };
    let is_open = move || opened.get() == Some(id);
    let (description, calculation) = (
        column.details.description.as_deref(),
        column.details.calculation.as_ref(),
    );
    let about = move || {
        let formula = calculation.filter(|of| is_open() && !of.formula.is_empty());
        (description.is_some() || formula.is_some()).then(|| {
            view! {
                <p class="attribute-about fine" class:open=is_open() title=description>
                    {description}
                    {formula.map(|of| view! { <code>"= " {of.formula.as_str()}</code> })}
                </p>
            }
        })
    };
    let may_edit = workspace.is_facilitator()
        || calculation.is_some_and(|of| of.author == Some(workspace.me()));
    view! {
        <li class="attribute">
            <div class="attribute-row" draggable=(kind != Kind::Text).to_string() on:dragstart=on_drag>
                <button
                    class="attribute-name"
                    class:uncharted=move || kind.is_attribute() && charting.is_new(&[id])
                    title=move || {
                        if kind.is_attribute() {
                            format!("{name}: {}, {}", kind.name(), charting.describe(&[id]))
                        } else {
                            format!("{name}: {}", kind.name())
                        }
                    }
                    aria-expanded=move || is_open().to_string()
                    on:click=move |_| opened.set((!is_open()).then_some(id))
                    on:keydown=on_key
                >
                    <Icon glyph=Glyph::Of(kind) />
                    <span class="name">
                        {name
                            .split_inclusive('_')
                            .map(|part| {
                                view! {
                                    {part}
                                    <wbr />
                                }
                            })
                            .collect_view()}
                    </span>
                    {workspace
                        .hidden_columns()
                        .contains(name)
                        .then(|| {
                            view! {
                                <span class="muted" title="Members do not get this column">
                                    "hidden"
                                </span>
                            }
                        })}
                    {move || {
                        channels
                            .get()
                            .into_iter()
                            .filter(|(_, is_on)| *is_on)
                            .map(|(channel, _)| view! { <span class="tag">{channel.name()}</span> })
                            .collect_view()
                    }}
                </button>
                {(kind != Kind::Text)
                    .then(|| {
                        view! {
                            <IconButton
                                glyph=Glyph::Filter
                                label=format!("Filter by {name}")
                                pressed=Signal::derive(move || filters.has(column))
                                on_press=move || filters.toggle(column)
                            />
                        }
                    })}
                {trace}
            </div>
            {about}
            <Show when=is_open>
                <div class="attribute-actions">
                    {move || channels.get().into_iter().map(button).collect_view()}
                    {match kind {
                        Kind::Text => {
                            view! {
                                <p class="fine">"Text is shown and searched, but never charted or scored."</p>
                            }
                                .into_any()
                        }
                        _ => {
                            view! {
                                <button on:click=move |_| {
                                    view_store
                                        .change_active_chart(|_| chart_rules::chart_of(
                                            workspace.table(),
                                            column,
                                            None,
                                        ))
                                }>"Chart it alone"</button>
                            }
                                .into_any()
                        }
                    }}
                    <button
                        hidden=move || !may_edit || !permissions.may_contribute()
                        on:click=move |_| editing.set(Some(Some(workspace.table().column(id))))
                    >
                        "Edit column"
                    </button>
                </div>
            </Show>
        </li>
    }
}

#[cfg(test)]
mod tests {
    use sightline_shared::table::Values;

    use super::*;

    #[test]
    fn attributes_are_found_and_sorted_four_ways() {
        let columns = vec![
            Column::of_labels("beta", &["x"]),
            Column::new("Gamma", Values::Number(vec![1.0])),
            Column::of_labels("Alpha", &["x"]),
        ];
        let table = Table::new(columns, None).unwrap();
        let sorted = |search, order| {
            listed(&table, search, order, &[0, 2, 5])
                .iter()
                .map(|id| id.0)
                .collect::<Vec<_>>()
        };
        assert_eq!(
            [Order::Table, Order::Name, Order::Kind, Order::Focus].map(|order| sorted("", order)),
            [[0, 1, 2], [2, 0, 1], [1, 0, 2], [2, 1, 0]]
        );
        assert_eq!(sorted(" gAM", Order::Table), [1]);
    }
}
