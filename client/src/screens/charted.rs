//! Which attributes, pairs and subgroups have been charted, as a matrix that opens any chart.

use leptos::prelude::*;
use sightline_shared::charted::Topic;
use sightline_shared::ids::ColumnId;
use sightline_shared::table::Table;
use sightline_shared::view::{Chart, ChartKind};
use sightline_shared::wording::capitalised;

use crate::model::chart_rules;
use crate::state::{Charting, LessonStore, ViewStore, Workspace, use_store};
use crate::widgets::{Dialog, picker};

/// A wider table is shown this many attributes at a time, each way.
const PAGE: usize = 20;
/// A cell is at its strongest from this much time.
const LONG_SECONDS: f64 = 300.0;

/// Returns the usual chart of two attributes, or of one if they are the same.
fn chart_of(table: &Table, x: ColumnId, y: ColumnId) -> Chart {
    let (first, second) = (table.column(x), table.column(y));
    let (kind, first, second) = match (first.kind().is_continuous(), second.kind().is_continuous())
    {
        _ if x == y => return chart_rules::chart_of(table, first, None),
        (true, true) => (ChartKind::Scatter, first, second),
        (true, false) => (ChartKind::Box, first, second),
        (false, true) => (ChartKind::Box, second, first),
        (false, false) => (ChartKind::HeatMap, first, second),
    };
    Chart {
        chart: kind,
        x: Some(first.name.clone()),
        y: Some(second.name.clone()),
        ..Chart::default()
    }
}

/// Says how much the member has charted, and opens the matrix.
#[component]
pub fn ChartedButton() -> impl IntoView {
    let (lesson, is_open) = (use_store::<LessonStore>(), RwSignal::new(false));
    view! {
        <p class="charted-button" hidden=move || !lesson.aids().traces>
            <button class="link" on:click=move |_| is_open.set(true)>
                "What has been charted"
            </button>
            <span class="key fine">
                <span class="uncharted"></span>
                "Not charted yet"
            </span>
        </p>
        <Show when=move || is_open.get()>
            <Dialog title="What has been charted" on_close=move || is_open.set(false)>
                <ChartedMatrix on_open=move || is_open.set(false) />
            </Dialog>
        </Show>
    }
}

#[component]
pub fn ChartedMatrix(#[prop(into)] on_open: Callback<()>) -> impl IntoView {
    let (table, charting, view_store) = (
        use_store::<Workspace>().table(),
        use_store::<Charting>(),
        use_store::<ViewStore>(),
    );
    let attributes = StoredValue::new(Vec::from_iter(table.attributes().map(|(id, _)| id)));
    let name = move |id: ColumnId| table.column(id).name.as_str();
    let [down, across] = [RwSignal::new(0), RwSignal::new(0)];
    let page = move |at: RwSignal<usize>| {
        attributes
            .read_value()
            .chunks(PAGE)
            .nth(at.get())
            .unwrap_or_default()
            .to_vec()
    };
    let pages = move || {
        attributes
            .read_value()
            .chunks(PAGE)
            .enumerate()
            .map(|(at, ids)| (at, format!("From {}", name(ids[0]))))
            .collect()
    };
    let pager =
        move |label, at: RwSignal<usize>| {
            (attributes.read_value().len() > PAGE).then(|| view! {
                <label class="field">
                    {label} {picker(label, pages, move || at.get(), move |chosen| at.set(chosen))}
                </label>
            })
        };
    let pointed = RwSignal::new(None::<[ColumnId; 2]>);
    let words = move |[x, y]: [ColumnId; 2]| {
        format!(
            "{}{}: {}",
            name(x),
            if x == y {
                String::new()
            } else {
                format!(" and {}", name(y))
            },
            charting.describe(&[x, y])
        )
    };
    let cell = move |x: ColumnId, y: ColumnId| {
        let spent = Memo::new(move |_| {
            charting
                .charted()
                .as_ref()?
                .get([x, y])
                .map(|spent| (spent.own_seconds.is_some(), spent.seconds()))
        });
        let open = move |_| {
            view_store.explore(|view| view.first = chart_of(table, x, y));
            on_open.try_run(());
        };
        view! {
            <td>
                <button
                    class:own=move || spent.get().is_some_and(|(is_own, _)| is_own)
                    aria-label=move || words([x, y])
                    style=(
                        "--time",
                        move || {
                            spent
                                .get()
                                .map_or(
                                    "0%".to_owned(),
                                    |(_, seconds)| {
                                        format!(
                                            "{:.0}%",
                                            35.0 + 65.0 * (f64::from(seconds) / LONG_SECONDS).sqrt().min(1.0),
                                        )
                                    },
                                )
                        },
                    )
                    on:pointerenter=move |_| pointed.set(Some([x, y]))
                    on:focus=move |_| pointed.set(Some([x, y]))
                    on:click=open
                ></button>
            </td>
        }
    };
    let line = move |y: ColumnId| {
        let cells = page(across)
            .into_iter()
            .filter(|&x| down.get() != across.get() || x <= y);
        view! {
            <tr>
                <th scope="row" title=name(y)>
                    {name(y)}
                </th>
                {cells.map(|x| cell(x, y)).collect_view()}
            </tr>
        }
    };
    let headline = move || {
        let charted = charting.charted();
        let charted = charted.as_ref()?;
        let own = format!(
            "You have charted {}.",
            charted
                .count(|spent| spent.own_seconds.is_some())
                .describe(table)
        );
        Some(if charted.has_others {
            format!(
                "The team has charted {}. {own}",
                charted.count(|_| true).describe(table)
            )
        } else {
            own
        })
    };
    let subgroups = move || {
        let charted = charting.charted();
        let listed = charted.iter().flat_map(|charted| &charted.topics).filter_map(|(topic, spent)| match topic {
            Topic::Subgroup(words) => Some(view! { <li>{capitalised(words)} <span class="fine">" · " {charting.describe_time(spent)}</span></li> }),
            Topic::Columns(_) => None,
        });
        let listed = Vec::from_iter(listed);
        (!listed.is_empty()).then(|| {
            view! {
                <h3>"Subgroups"</h3>
                <ul class="subgroups" tabindex="0">
                    {listed}
                </ul>
            }
        })
    };
    view! {
        <p>{headline}</p>
        <div class="choices">{pager("Down", down)} {pager("Across", across)}</div>
        <div class="scroll-across">
            <table class="charted">
                <tbody>{move || page(down).into_iter().map(line).collect_view()}</tbody>
                <tfoot>
                    <tr>
                        <td></td>
                        {move || {
                            page(across)
                                .into_iter()
                                .map(|x| {
                                    view! {
                                        <th scope="col" title=name(x)>
                                            <span>{name(x)}</span>
                                        </th>
                                    }
                                })
                                .collect_view()
                        }}
                    </tr>
                </tfoot>
            </table>
        </div>
        <p class="fine pointed-cell">
            {move || {
                pointed
                    .get()
                    .map_or(
                        "A stronger cell has had more time, and a dot marks yours. Click any to chart it."
                            .to_owned(),
                        words,
                    )
            }}
        </p>
        {subgroups}
    }
}
