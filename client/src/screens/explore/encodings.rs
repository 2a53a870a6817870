//! The active chart's kind and channels. Each offers only what can be drawn.

use leptos::prelude::*;
use sightline_shared::view::{Aggregate, Chart, ChartKind, MAX_CHARTS};
use web_sys::DragEvent;

use crate::model::chart_rules::{self, Channel};
use crate::state::{SettingsStore, Toasts, ViewStore, Workspace, use_store};
use crate::widgets::{Glyph, Icon, picker};

/// The type under which a dragged attribute carries its name.
pub const DRAGGED_COLUMN: &str = "application/x-sightline-column";

#[component]
pub fn Encodings(children: Children) -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let table = workspace.table();
    let settings = use_store::<SettingsStore>();
    let view_store = use_store::<ViewStore>();
    let chart = Memo::new(move |_| view_store.active_chart());
    let kind = Memo::new(move |_| chart.read().chart);

    let first_picture = move || untrack(|| settings.pictures().first().map(|picture| picture.id));
    // Trying one kind after another starts from the same chart each time, so none of them loses a column.
    let last_switch = StoredValue::new(None::<(Chart, Chart)>);
    let switch = move |chart: Chart, kind| {
        let unchanged = last_switch.get_value().filter(|(_, to)| *to == chart);
        let from = unchanged.map_or(chart, |(from, _)| from);
        let picture = from.picture.or_else(first_picture);
        let to = chart_rules::as_kind(
            table,
            workspace.hidden_columns(),
            Chart {
                picture,
                ..from.clone()
            },
            kind,
        );
        last_switch.set_value(Some((from, to.clone())));
        to
    };
    let kinds = picker(
        "Chart",
        move || {
            chart_rules::kinds(table)
                .filter(|&offered| {
                    offered != ChartKind::Picture
                        || kind.get() == offered
                        || !settings.pictures().is_empty()
                })
                .map(|kind| (kind, kind.name().to_owned()))
                .collect()
        },
        move || kind.get(),
        move |kind| view_store.change_active_chart(|chart| switch(chart, kind)),
    );
    let aggregates = move || {
        picker(
            "Aggregate",
            || {
                [
                    Aggregate::Mean,
                    Aggregate::Sum,
                    Aggregate::Min,
                    Aggregate::Max,
                ]
                .map(|how| (Some(how), how.name().to_owned()))
                .to_vec()
            },
            move || chart.read().aggregate,
            move |aggregate| view_store.change_active_chart(|chart| Chart { aggregate, ..chart }),
        )
    };
    let picture = move || {
        picker(
            "Picture",
            move || {
                settings
                    .pictures()
                    .iter()
                    .map(|picture| (Some(picture.id), picture.name.clone()))
                    .collect()
            },
            move || chart.read().picture,
            move |picture| view_store.change_active_chart(|chart| Chart { picture, ..chart }),
        )
    };
    let channels = move || {
        Channel::ALL
            .into_iter()
            .filter(move |channel| channel.offers(table, kind.get()).next().is_some())
    };
    let add = move |_| {
        view_store.change(|view| {
            view.beside.push(chart_rules::next_chart(
                table,
                workspace.hidden_columns(),
                view,
            ))
        });
        let last = view_store.current().beside.len();
        view_store.activate(last);
    };
    view! {
        <div class="encodings">
            <label class="channel kind">
                <span>"Chart"</span>
                {kinds}
            </label>
            <Show when=move || kind.get() == ChartKind::Picture>
                <label class="channel">
                    <span>"Picture"</span>
                    {picture()}
                </label>
            </Show>
            <For each=channels key=|channel| channel.name() let:channel>
                <ChannelPicker channel chart />
                <Show when=move || {
                    channel == Channel::Y && kind.get().aggregates() && chart.read().y.is_some()
                }>
                    <label class="channel kind">
                        <span>"As"</span>
                        {aggregates()}
                    </label>
                </Show>
            </For>
            <span class="encodings-end">
                <button
                    class="quiet"
                    title="Add a linked chart"
                    disabled=move || { view_store.current().charts().count() >= MAX_CHARTS }
                    on:click=add
                >
                    <Icon glyph=Glyph::Plus />
                    "Chart"
                </button>
                {children()}
            </span>
        </div>
    }
}

#[component]
fn ChannelPicker(channel: Channel, chart: Memo<Chart>) -> impl IntoView {
    let table = use_store::<Workspace>().table();
    let toasts = use_store::<Toasts>();
    let view_store = use_store::<ViewStore>();
    let assign = move |column| {
        view_store.change_active_chart(|chart| chart_rules::assign(table, chart, channel, column))
    };
    let options = move || {
        let kind = chart.read().chart;
        let nothing = if channel == Channel::Y && kind.aggregates() {
            "Count of rows"
        } else {
            "None"
        };
        let columns = channel
            .offers(table, kind)
            .map(|column| (Some(column.name.clone()), column.name.clone()));
        (!channel.is_required(kind))
            .then(|| (None, nothing.to_owned()))
            .into_iter()
            .chain(columns)
            .collect()
    };
    let is_target = RwSignal::new(false);
    let on_drop = move |event: DragEvent| {
        event.prevent_default();
        is_target.set(false);
        let name = event
            .data_transfer()
            .and_then(|dragged| dragged.get_data(DRAGGED_COLUMN).ok())
            .unwrap_or_default();
        let kind = chart.read_untracked().chart;
        match table.named(&name) {
            Ok(column) if channel.takes(kind).contains(&column.kind()) => assign(Some(name)),
            Ok(column) => toasts.show(&format!(
                "{} cannot take a {} on this kind of chart",
                channel.name(),
                column.kind().name()
            )),
            Err(_) => {}
        }
    };
    view! {
        <label
            class="channel"
            class:target=is_target
            class:vacant=move || channel.of(&chart.read()).is_none()
            on:dragover=move |event| {
                event.prevent_default();
                is_target.set(true);
            }
            on:dragleave=move |_| is_target.set(false)
            on:drop=on_drop
        >
            <span>{channel.name()}</span>
            {picker(channel.name(), options, move || channel.of(&chart.read()).clone(), assign)}
        </label>
    }
}
