//! The active chart's kind and channels. Each offers only what can be drawn.

use leptos::prelude::*;
use sightline_shared::view::{Aggregate, Chart, ChartKind, DateUnit, MAX_CHARTS};
use sightline_shared::wording::capitalised;
use web_sys::DragEvent;

use super::chart_options::change_chart;
use crate::model::chart_rules::{self, Applicable, Channel};
use crate::model::opening;
use crate::state::{Charting, SettingsStore, Toasts, ViewStore, Workspace, use_store};
use crate::widgets::{Glyph, Icon, picker, picker_with_notes};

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
    let change = change_chart();
    let aggregates = move || {
        let options = move || {
            chart_rules::aggregates(table, &chart.read())
                .iter()
                .map(|&how| (Some(how), how.name().to_owned()))
                .collect()
        };
        picker(
            "Aggregate",
            options,
            move || chart.read().aggregate,
            move |aggregate| change(&|chart| chart.aggregate = aggregate),
        )
    };
    let units = move || {
        use DateUnit::*;
        let units = [Exact, Day, Month, Quarter, Year, MonthOfYear]
            .map(|unit| (Some(unit), capitalised(unit.name())));
        let options = move || {
            [(None, "Automatic".to_owned())]
                .into_iter()
                .chain(units.clone())
                .collect()
        };
        picker(
            "Date unit",
            options,
            move || chart.read().options.unit,
            move |unit| change(&|chart| chart.options.unit = unit),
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
        Channel::ALL.into_iter().filter(move |channel| {
            !matches!(channel, Channel::Per | Channel::Facet)
                && channel.offers(table, kind.get()).next().is_some()
        })
    };
    let add = move |_| {
        view_store.change(|view| {
            view.beside
                .push(opening::next_chart(table, workspace.hidden_columns(), view))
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
                <Show when=move || channel == Channel::X && Applicable::to(table, &chart.read()).unit>
                    <label class="channel kind">
                        <span>"By"</span>
                        {units()}
                    </label>
                </Show>
                <Show when=move || channel.is_measure(kind.get()) && chart.read().measured().is_some()>
                    <label class="channel kind">
                        <span>"As"</span>
                        {aggregates()}
                    </label>
                    <Show when=move || chart.read().per.is_some()>
                        <ChannelPicker channel=Channel::Per chart />
                    </Show>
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

/// What a channel's list offers.
#[derive(Clone, PartialEq)]
enum Pick {
    Nothing,
    PercentOfRows,
    Column(String),
}

#[component]
pub fn ChannelPicker(channel: Channel, chart: Memo<Chart>) -> impl IntoView {
    let table = use_store::<Workspace>().table();
    let toasts = use_store::<Toasts>();
    let view_store = use_store::<ViewStore>();
    let assign = move |column| {
        view_store.change_active_chart(|chart| chart_rules::assign(table, chart, channel, column))
    };
    let options = move || {
        let kind = chart.read().chart;
        let empty = match (channel.is_measure(kind), channel.is_required(kind)) {
            (true, _) => &[
                (Pick::Nothing, "Count of rows"),
                (Pick::PercentOfRows, "Percent of rows"),
            ][..],
            (_, true) => &[],
            _ => &[(Pick::Nothing, "None")],
        };
        let columns = channel
            .offers(table, kind)
            .map(|column| (Pick::Column(column.name.clone()), column.name.clone()));
        empty
            .iter()
            .map(|(pick, name)| (pick.clone(), (*name).to_owned()))
            .chain(columns)
            .collect()
    };
    let picked = move || {
        let chart = chart.read();
        match channel.of(&chart) {
            Some(name) => Pick::Column(name.clone()),
            None if channel.is_measure(chart.chart)
                && chart.aggregate == Some(Aggregate::Percent) =>
            {
                Pick::PercentOfRows
            }
            None => Pick::Nothing,
        }
    };
    let pick = move |pick| match pick {
        Pick::Nothing => assign(None),
        Pick::Column(name) => assign(Some(name)),
        Pick::PercentOfRows => view_store.change_active_chart(|chart| Chart {
            aggregate: Some(Aggregate::Percent),
            ..chart_rules::assign(table, chart, channel, None)
        }),
    };
    let charting = use_store::<Charting>();
    let note = Callback::new(move |name: String| {
        let chart = chart.read();
        let other = match channel {
            Channel::X => &chart.y,
            Channel::Y => &chart.x,
            _ => return None,
        };
        let id = table.find(&name).ok().filter(|&id| {
            table.column(id).kind().is_attribute() && channel.of(&chart).as_ref() != Some(&name)
        })?;
        let other = other.as_ref().and_then(|name| table.find(name).ok());
        charting.is_new(&[id, other.unwrap_or(id)]).then_some("new")
    });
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
            class:vacant=move || picked() == Pick::Nothing
            on:dragover=move |event| {
                event.prevent_default();
                is_target.set(true);
            }
            on:dragleave=move |_| is_target.set(false)
            on:drop=on_drop
        >
            <span>{channel.name()}</span>
            {picker_with_notes(channel.name(), options, picked, pick, note)}
        </label>
    }
}
