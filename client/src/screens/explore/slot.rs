//! One of the view's linked charts. It gives the chart its props, and passes its events to the stores.

use leptos::prelude::*;
use sightline_shared::view::{Chart, ChartKind};

use super::chart_options::OptionsMenu;
use super::reversal::ReversalWarning;
use super::rows::TablePanel;
use super::suggestions::Completions;
use crate::charts::{
    ChartEvent, ChartPanel, ChartProps, DwellProps, PicturePanel, Scatter3dPanel, Tools,
};
use crate::model::{Group, Shared, Subject, chart_rules};
use crate::state::{
    Analysis, Appearance, Attention, DwellStore, History, Hover, People, SelectionStore,
    SettingsStore, Subscriptions, Toasts, ViewStore, Workspace, use_store,
};
use crate::widgets::{Glyph, IconButton};

/// Shows the chart at position `at` of the view, which may also be a picture or the table.
#[component]
pub fn Slot(at: usize, tools: Tools, several: Signal<bool>) -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let toasts = use_store::<Toasts>();
    let subscriptions = use_store::<Subscriptions>();
    let settings = use_store::<SettingsStore>();
    let analysis = use_store::<Analysis>();
    let view_store = use_store::<ViewStore>();
    let selection = use_store::<SelectionStore>();
    let props = chart_props(at);
    // The kinds that are drawn on a flat canvas share one panel, which outlasts a change between them.
    let kind = Memo::new(move |_| {
        Some(props.chart.read().chart).filter(|&kind| !chart_rules::is_2d(kind))
    });
    let picture = Memo::new(move |_| {
        let id = props.chart.read().picture?;
        let pictures = settings.pictures();
        let picture = pictures.iter().find(|picture| picture.id == id)?;
        Some((picture.clone(), workspace.href(&format!("pictures/{id}"))))
    });
    let likely = Memo::new(move |_| analysis.forecast().likely.clone());
    let outlook = Signal::derive(move || {
        subscriptions
            .has_outlook()
            .then(|| analysis.forecast().clone())
    });
    let has_selection = Signal::derive(move || selection.source_chart() == at);
    let on_drop = move |event: web_sys::DragEvent| {
        event.prevent_default();
        toasts.show("drop an attribute on X, Y, Colour or Size, above the charts");
    };
    let remove = move || {
        let on_press = move || {
            view_store.remove_chart(at);
            selection.remove_chart(at);
        };
        several
            .get()
            .then(|| view! { <IconButton glyph=Glyph::Close label="Remove this chart" on_press /> })
    };
    let panel = move || match kind.get() {
        Some(ChartKind::Scatter3d) => {
            view! { <Scatter3dPanel props>{remove}</Scatter3dPanel> }.into_any()
        }
        Some(ChartKind::Picture) => view! {
            <PicturePanel props picture>
                {remove}
            </PicturePanel>
        }
        .into_any(),
        Some(_) => view! { <TablePanel at>{remove}</TablePanel> }.into_any(),
        None => {
            let saved_zoom = view_store.saved_zoom(at);
            view! {
                <ChartPanel props tools likely outlook saved_zoom has_selection beside_selection=Completions>
                    <OptionsMenu chart=props.chart />
                    {remove}
                </ChartPanel>
            }
            .into_any()
        }
    };
    view! {
        <section
            class="chart"
            class:active=move || several.get() && view_store.active() == at
            on:pointerdown=move |_| view_store.activate(at)
            on:focusin=move |_| view_store.activate(at)
            on:dragover=|event| event.prevent_default()
            on:drop=on_drop
        >
            {panel}
            <ReversalWarning at chart=props.chart />
        </section>
    }
}

fn chart_props(at: usize) -> ChartProps {
    let workspace = use_store::<Workspace>();
    let appearance = use_store::<Appearance>();
    let people = use_store::<People>();
    let history = use_store::<History>();
    let view_store = use_store::<ViewStore>();
    let hover = use_store::<Hover>();
    let selection = use_store::<SelectionStore>();
    let dwell = use_store::<DwellStore>();
    let table = workspace.table();
    // A chart of a column that is newer than this table is left to the slot that is about to replace this one.
    let chart = Memo::new(move |last: Option<&Chart>| {
        let chart = view_store.chart(at);
        let is_newer = chart.columns().any(|name| table.find(name).is_err());
        last.filter(|_| is_newer).cloned().unwrap_or(chart)
    });
    ChartProps {
        workspace: &workspace.session().workspace,
        table,
        chart,
        filters: view_store.filters(),
        visible: view_store.visible(),
        selected: selection.rows(),
        emphasis: Signal::derive(|| selection.emphasis()),
        highlighted: Signal::derive(|| hover.highlighted()),
        dark: appearance.dark(),
        traces: Signal::derive(|| appearance.traces()),
        traces_of: Memo::new(|_| appearance.traces().whose(history.viewpoint())),
        log: use_store::<Attention>().log(),
        dwell: DwellProps {
            shown: Signal::derive(|| dwell.shown()),
            is_inverted: Signal::derive(|| dwell.is_inverted()),
            pointers: Signal::derive(|| dwell.pointers()),
            name_of: Callback::new(|id| people.name(id)),
            add_probe: Callback::new(|probe| dwell.add_probe(probe)),
        },
        on_event: event_handler(at),
    }
}

fn event_handler(at: usize) -> Callback<ChartEvent> {
    let toasts = use_store::<Toasts>();
    let view_store = use_store::<ViewStore>();
    let hover = use_store::<Hover>();
    let selection = use_store::<SelectionStore>();
    Callback::new(move |event| match event {
        ChartEvent::PointedAt(Some(Subject::Group(group))) => {
            let group = Group {
                label: group.label.clone(),
                rows: view_store.among_visible(group.rows.clone()),
            };
            hover.point_at(Some(Subject::Group(Shared::new(group))), false)
        }
        ChartEvent::PointedAt(subject) => hover.point_at(subject, false),
        ChartEvent::Opened(row) => hover.open_row(row, false),
        ChartEvent::Toggled(row) => selection.toggle(row),
        ChartEvent::Brushed(edit, region) => selection.brush(at, edit, region),
        ChartEvent::Cleared => selection.clear(),
        ChartEvent::Previewed(rows) => selection.preview(rows.as_ref()),
        ChartEvent::Zoomed(zoom) => view_store.save_zoom(at, zoom),
        ChartEvent::Failed(message) => toasts.show(message),
    })
}
