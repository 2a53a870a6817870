//! The menu of a chart's options. It offers only those that apply.

use leptos::prelude::*;
use sightline_shared::bins::grain;
use sightline_shared::figures;
use sightline_shared::table::{Column, Kind};
use sightline_shared::ticks::Ticks;
use sightline_shared::view::{Chart, ChartOptions, Sort};

use super::encodings::ChannelPicker;
use crate::model::chart_rules::{self, Applicable, Channel};
use crate::state::{ViewStore, Workspace, use_store};
use crate::widgets::{Glyph, Icon, Menu, check, named, picker};

/// Returns a function that changes the active chart, and keeps it drawable.
pub fn change_chart() -> impl Fn(&dyn Fn(&mut Chart)) + Copy + Send + Sync {
    let (workspace, view_store) = (use_store::<Workspace>(), use_store::<ViewStore>());
    move |change| {
        view_store.change_active_chart(|mut chart| {
            change(&mut chart);
            let kind = chart.chart;
            chart_rules::as_kind(workspace.table(), workspace.hidden_columns(), chart, kind)
        })
    }
}

/// Returns the round widths that cut a column into between 2 and 200 bins.
fn bin_widths(column: &Column) -> Vec<f64> {
    let Some(range) = column.extent() else {
        return Vec::new();
    };
    let least = grain(column);
    let length = range.1 - range.0;
    let widths: Vec<f64> = match column.kind() {
        Kind::Duration => [1.0, 60.0, 3600.0]
            .into_iter()
            .flat_map(|unit| [1.0, 2.0, 5.0, 10.0, 15.0, 30.0].map(|count| count * unit))
            .collect(),
        _ => {
            Ticks::logarithmic(
                (length / 200.0, length / 2.0),
                usize::MAX,
                &[&[1.0, 2.0, 2.5, 5.0]],
            )
            .values
        }
    };
    let fits = |width: &f64| {
        (2.0..=200.0).contains(&(length / width)) && (least == 0.0 || width.fract() == 0.0)
    };
    widths.into_iter().filter(fits).collect()
}

type Switch = (
    &'static str,
    fn(&Applicable) -> bool,
    fn(&mut ChartOptions) -> &mut bool,
);

const SWITCHES: [Switch; 8] = [
    ("Mean", |can| can.centres, |of| &mut of.mean),
    ("Median", |can| can.centres, |of| &mut of.median),
    ("Fitted line", |can| can.fit, |of| &mut of.fit),
    (
        "Fitted line for each colour",
        |can| can.fit_by_color,
        |of| &mut of.fit_by_color,
    ),
    ("Value labels", |can| can.labels, |of| &mut of.labels),
    ("Horizontal bars", |can| can.bars, |of| &mut of.horizontal),
    ("Log scale on X", |can| can.log_x, |of| &mut of.log_x),
    ("Log scale on Y", |can| can.log_y, |of| &mut of.log_y),
];

#[component]
pub fn OptionsMenu(chart: Memo<Chart>) -> impl IntoView {
    let (table, change) = (use_store::<Workspace>().table(), change_chart());
    let controls = move || {
        let (options, can) = (
            move || chart.read().options,
            Memo::new(move |_| Applicable::to(table, &chart.read())),
        );
        let shown = |is_shown: Signal<bool>, control: AnyView| view! { <div hidden=move || !is_shown.get()>{control}</div> };
        let field = |name: &'static str, is_shown, control: AnyView| {
            shown(
                is_shown,
                view! {
                    <label class="channel">
                        <span>{name}</span>
                        {control}
                    </label>
                }
                .into_any(),
            )
        };
        let switch = |(name, applies, flag): Switch| {
            let control = check(
                name,
                move || *flag(&mut options()),
                move |is_on| change(&|chart| *flag(&mut chart.options) = is_on),
            );
            shown(Signal::derive(move || applies(&can.get())), control)
        };
        let widths = move || {
            let x = chart
                .read()
                .x
                .as_ref()
                .and_then(|name| table.named(name).ok())
                .filter(|_| can.get().bin_width);
            let show = |x: &Column, width| {
                if x.kind() == Kind::Duration {
                    figures::duration(width)
                } else {
                    x.show(width)
                }
            };
            let widths = x.into_iter().flat_map(|x| {
                bin_widths(x)
                    .into_iter()
                    .map(move |width| (Some(width), show(x, width)))
            });
            [(None, "Automatic".to_owned())]
                .into_iter()
                .chain(widths)
                .collect()
        };
        let orders = || {
            named(&[
                (None, "As in the column"),
                (Some(Sort::Largest), "Largest first"),
                (Some(Sort::Smallest), "Smallest first"),
            ])
        };
        let tops = || {
            [(None, "Automatic".to_owned())]
                .into_iter()
                .chain([5, 10, 20, 30, 50, 100].map(|top| (Some(top), format!("At most {top}"))))
                .collect()
        };
        let has_bars = Signal::derive(move || can.get().bars);
        view! {
            <ChannelPicker channel=Channel::Facet chart />
            {field(
                "Bin width",
                Signal::derive(move || can.get().bin_width),
                picker(
                    "Bin width",
                    widths,
                    move || options().bin_width,
                    move |width| change(&|chart| chart.options.bin_width = width),
                ),
            )}
            {field(
                "Order",
                has_bars,
                picker(
                    "Order",
                    orders,
                    move || options().sort,
                    move |sort| change(&|chart| chart.options.sort = sort),
                ),
            )}
            {field(
                "Bars",
                has_bars,
                picker(
                    "Bars",
                    tops,
                    move || options().top,
                    move |top| change(&|chart| chart.options.top = top),
                ),
            )}
            {Vec::from(SWITCHES.map(switch))}
        }
    };
    let button = || {
        view! {
            <Icon glyph=Glyph::Options />
            <span>"Options"</span>
        }
    };
    view! {
        <div class="chart-options">
            <Menu button>{controls()}</Menu>
        </div>
    }
}
