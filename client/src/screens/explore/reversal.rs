//! The warning below a chart whose trend turns within groups that nobody has tried.

use leptos::prelude::*;
use sightline_charts::cautions::reversals;
use sightline_shared::view::{Chart, ChartKind};

use crate::state::{Charting, LessonStore, ViewStore, Workspace, use_store};

#[component]
pub fn ReversalWarning(at: usize, chart: Memo<Chart>) -> impl IntoView {
    let (workspace, view_store) = (use_store::<Workspace>(), use_store::<ViewStore>());
    let (charting, lesson) = (use_store::<Charting>(), use_store::<LessonStore>());
    let is_allowed = Memo::new(move |_| lesson.aids().charts);
    let found = Memo::new(move |_| {
        if is_allowed.get() {
            reversals(
                workspace.live_table(),
                &chart.read(),
                &view_store.visible().read(),
            )
        } else {
            Vec::new()
        }
    });
    let untried = Memo::new(move |_| {
        found
            .read()
            .iter()
            .find(|reversal| charting.is_new(&reversal.columns))
            .cloned()
    });
    move || {
        let reversal = untried.get()?;
        let name = workspace.table().column(reversal.columns[2]).name.as_str();
        let split = move |_| {
            view_store.activate(at);
            view_store.change_active_chart(|mut chart| {
                let takes_color = chart.color.is_none() && chart.chart != ChartKind::HeatMap;
                *(if takes_color {
                    &mut chart.color
                } else {
                    &mut chart.facet
                }) = Some(name.to_owned());
                chart.options.fit_by_color |= takes_color && chart.chart == ChartKind::Scatter;
                chart
            })
        };
        Some(view! {
            <p class="caution reversal" role="status">
                {reversal.sentence}
                " "
                <button class="link" on:click=split>
                    "Split it by "
                    {name}
                </button>
            </p>
        })
    }
}
