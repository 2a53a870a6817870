//! A sortable table that draws only its visible rows and columns. Resting on a row counts as a
//! look.

mod layout;
mod panels;

use leptos::html;
use leptos::prelude::*;
use sightline_charts::row_order::{self, Sorting};
use sightline_shared::ids::{ColumnId, RowId};
use sightline_shared::row_set::RowSet;
use sightline_shared::table::{Kind, Table};
use web_sys::{KeyboardEvent, MouseEvent};

use crate::browser;
use crate::model::attention::SeenBy;
use crate::model::traces::TraceMode;
use crate::model::{Shared, Subject};
use crate::state::{Appearance, Attention, History, Hover, SelectionStore, Workspace, use_store};
use crate::widgets::{ROW_PX, VirtualList, css_px};
pub use panels::{DetailsTable, TablePanel};

/// The width of the checkbox and the trace that come before a row's name.
const MARKERS_PX: f64 = 44.0;

/// The columns after the one that names rows.
#[derive(Clone, PartialEq)]
struct Columns {
    name_px: f64,
    ids: Vec<ColumnId>,
    edges: Vec<f64>,
}

impl Columns {
    fn of(table: &Table) -> Self {
        let rows = || (0..table.rows()).map(RowId::at);
        let ids: Vec<ColumnId> = (0..table.columns().len())
            .map(ColumnId::at)
            .filter(|&id| table.label_column() != Some(id))
            .collect();
        let mut edges = vec![0.0];
        for column in ids.iter().map(|&id| table.column(id)) {
            edges.push(
                edges[edges.len() - 1]
                    + layout::width(
                        &column.name,
                        rows().map(|row| column.cell(row).unwrap_or_default()),
                    ),
            );
        }
        Self {
            name_px: MARKERS_PX
                + layout::width("", rows().rev().map(|row| table.row_name(row))).min(190.0),
            ids,
            edges,
        }
    }

    /// Widens the columns of figures that some rows would not fit in, since a cut number reads as another number.
    fn widened(mut self, table: &Table, rows: &[RowId]) -> Self {
        for (at, column) in self
            .ids
            .iter()
            .map(|&id| table.column(id))
            .enumerate()
            .filter(|(_, column)| column.kind().is_continuous())
        {
            let longest = rows
                .iter()
                .filter_map(|&row| column.cell(row))
                .map(|cell| cell.chars().count())
                .max();
            let lacking =
                layout::width_of(longest.unwrap_or(0)) - (self.edges[at + 1] - self.edges[at]);
            if lacking > 0.5 {
                self.edges[at + 1..]
                    .iter_mut()
                    .for_each(|edge| *edge += lacking);
            }
        }
        self
    }
}

/// What each line of one table shares.
#[derive(Clone, Copy)]
struct TableState {
    columns: Memo<Columns>,
    in_view: Memo<std::ops::Range<usize>>,
    /// The row that the arrow keys are on.
    cursor: Memo<Option<RowId>>,
    in_details: bool,
    /// Whether the wheel scrolled the table last. If so, a row that stops under the pointer is
    /// being read.
    is_wheeled: StoredValue<bool>,
    /// A random number that keeps this table's element ids distinct from another table's.
    name: u32,
}

impl TableState {
    fn cells(self, cell: impl Fn(ColumnId, String) -> AnyView) -> impl IntoView {
        let (columns, in_view) = (self.columns.read(), self.in_view.get());
        let skipped = view! { <span role="presentation" class="skipped" style:width=css_px(columns.edges[in_view.start])></span> };
        (
            skipped,
            in_view
                .map(|at| {
                    cell(
                        columns.ids[at],
                        css_px(columns.edges[at + 1] - columns.edges[at]),
                    )
                })
                .collect_view(),
        )
    }

    fn id_of(self, row: RowId) -> String {
        format!("row-{}-{}", self.name, row.0)
    }
}

#[component]
fn RowTable(
    #[prop(into)] rows: Signal<Shared<RowSet>>,
    sorting: Memo<Option<Sorting>>,
    on_sort: Callback<Option<Sorting>>,
    in_details: bool,
) -> impl IntoView {
    let table = use_store::<Workspace>().table();
    let hover = use_store::<Hover>();
    let selection = use_store::<SelectionStore>();
    let scroller = NodeRef::<html::Div>::new();
    let (size, scrolled) = (browser::size_of(scroller), RwSignal::new((0.0, 0.0)));
    let position = RwSignal::new(None::<usize>);
    let whole_order = Memo::new(move |_| {
        sorting
            .get()
            .map(|sorting| Shared::new(row_order::sorted(table, sorting)))
    });
    let order = Memo::new(move |_| {
        let rows = rows.get();
        Shared::new(whole_order.get().map_or_else(
            || rows.iter().collect::<Vec<_>>(),
            |order| {
                order
                    .iter()
                    .copied()
                    .filter(|&row| rows.contains(row))
                    .collect()
            },
        ))
    });
    let list = Memo::new(move |_| VirtualList {
        rows: order.read().len(),
        window_px: (size.get().1 - ROW_PX).max(ROW_PX),
    });
    let window = Memo::new(move |_| list.get().in_view(scrolled.get().1));
    let columns = Memo::new(move |before: Option<&Columns>| {
        let (order, lines) = (order.get(), window.get().0);
        before
            .cloned()
            .unwrap_or_else(|| Columns::of(table))
            .widened(table, order.get(lines).unwrap_or_default())
    });
    let state = TableState {
        columns,
        in_view: Memo::new(move |_| {
            layout::columns_in_view(&columns.read().edges, scrolled.get().0, size.get().0)
        }),
        cursor: Memo::new(move |_| order.read().get(position.get()?).copied()),
        in_details,
        is_wheeled: StoredValue::new(false),
        name: browser::random() as u32,
    };
    let name_px = columns.read_untracked().name_px;
    let width = move || css_px(columns.with(|columns| name_px + columns.edges[columns.ids.len()]));

    let move_to = move |to: usize| {
        let to = to.min(order.read_untracked().len().saturating_sub(1));
        position.set(Some(to));
        state.is_wheeled.set_value(false);
        hover.point_at(state.cursor.get_untracked().map(Subject::Row), in_details);
        let top = list.get_untracked().showing(to, scrolled.get_untracked().1);
        scroller
            .get_untracked()
            .iter()
            .for_each(|scroller| scroller.set_scroll_top(top.round() as _));
    };
    let on_key = move |event: KeyboardEvent| {
        let first = window.read_untracked().0.start;
        let page = window.read_untracked().0.len().saturating_sub(2).max(1);
        let from = position.get_untracked();
        match (event.key().as_str(), state.cursor.get_untracked()) {
            _ if event.target() != event.current_target() => return,
            ("ArrowDown", _) => move_to(from.map_or(first, |from| from + 1)),
            ("ArrowUp", _) => move_to(from.map_or(first, |from| from.saturating_sub(1))),
            ("PageDown", _) => move_to(from.unwrap_or(first) + page),
            ("PageUp", _) => move_to(from.unwrap_or(first).saturating_sub(page)),
            ("Home", _) => move_to(0),
            ("End", _) => move_to(usize::MAX),
            ("Enter", Some(row)) => hover.open_row(row, in_details),
            (" ", Some(row)) => selection.toggle(row),
            _ => return,
        }
        event.prevent_default();
    };
    let header = move |column: Option<ColumnId>, width: String| {
        view! { <Header column width sorting on_sort /> }.into_any()
    };
    let lines = move || {
        let order = order.get();
        window
            .get()
            .0
            .filter_map(move |at| Some((at, *order.get(at)?)))
            .collect::<Vec<_>>()
    };
    on_cleanup(move || hover.point_at(None, in_details));
    view! {
        <div
            class="row-table"
            role="grid"
            tabindex="0"
            aria-label="Rows. Arrow keys move, Enter opens a row, and Space selects it."
            aria-rowcount=move || order.read().len() + 1
            aria-activedescendant=move || state.cursor.get().map(|row| state.id_of(row))
            node_ref=scroller
            on:scroll:target=move |event| {
                scrolled.set((event.target().scroll_left().into(), event.target().scroll_top().into()))
            }
            on:keydown=on_key
            on:pointerleave=move |_| hover.point_at(None, in_details)
            on:wheel=move |_| {
                state.is_wheeled.set_value(true);
                hover.point_at(None, in_details);
            }
            on:blur=move |_| set_timeout(move || _ = position.try_set(None), std::time::Duration::ZERO)
        >
            <div class="line head" role="row" style:width=width>
                {header(None, css_px(name_px))}
                {move || state.cells(move |column, width| header(Some(column), width))}
            </div>
            <div
                class="lines"
                role="rowgroup"
                style:width=width
                style:height=move || css_px(list.get().height())
            >
                <div
                    role="presentation"
                    style:transform=move || format!("translateY({})", css_px(window.read().1))
                >
                    <For each=lines key=|line| *line let:line>
                        <Line state at=line.0 row=line.1 position />
                    </For>
                </div>
            </div>
        </div>
    }
}

/// A column's header. Without a `column`, it is the header of the rows' names.
#[component]
fn Header(
    column: Option<ColumnId>,
    width: String,
    sorting: Memo<Option<Sorting>>,
    on_sort: Callback<Option<Sorting>>,
) -> impl IntoView {
    let table = use_store::<Workspace>().table();
    let (is_name, column) = (column.is_none(), column.or(table.label_column()));
    let descending = move || {
        sorting
            .get()
            .filter(|sorting| Some(sorting.column) == column)
            .map(|sorting| sorting.descending)
    };
    let next = move || {
        column
            .filter(|_| descending() != Some(true))
            .map(|column| Sorting {
                column,
                descending: descending().is_some(),
            })
    };
    let name = column.map_or("Row", |column| &table.column(column).name);
    view! {
        <span
            role="columnheader"
            class:lead=is_name
            class:figure=!is_name
                && column
                    .is_some_and(|column| {
                        matches!(table.column(column).kind(), Kind::Number | Kind::Duration)
                    })
            style:width=width
            aria-sort=move || {
                descending().map(|descending| if descending { "descending" } else { "ascending" })
            }
        >
            <button title=format!("Sort by {name}") on:click=move |_| on_sort.run(next())>
                {name}
            </button>
        </span>
    }
}

#[component]
fn Line(
    state: TableState,
    at: usize,
    row: RowId,
    position: RwSignal<Option<usize>>,
) -> impl IntoView {
    let table = use_store::<Workspace>().table();
    let appearance = use_store::<Appearance>();
    let attention = use_store::<Attention>();
    let history = use_store::<History>();
    let hover = use_store::<Hover>();
    let selection = use_store::<SelectionStore>();
    let is_selected = Memo::new(move |_| selection.rows().read().contains(row));
    let trace = Memo::new(move |_| {
        let (log, style) = (attention.log().read(), appearance.traces());
        match (style.shown, log.seen_by(row)) {
            (TraceMode::Off, _) => ("", None, None),
            (TraceMode::Seen, SeenBy::Me) => ("seen me", Some("Seen by you"), None),
            (TraceMode::Seen, SeenBy::Teammates) => {
                ("seen teammates", Some("Seen by teammates"), None)
            }
            (TraceMode::Seen, SeenBy::Nobody) => ("seen", Some("Seen by nobody"), None),
            _ => {
                let level = style.level_of_row(&log.weights(style.whose(history.viewpoint())), row);
                let color = level.map(|level| style.css(level, appearance.dark().get()));
                ("seen level", None, color)
            }
        }
    });
    let cell = move |column: ColumnId, width: String| {
        let column = table.column(column);
        let text = column.cell(row);
        view! {
            <span
                role="gridcell"
                class:figure=matches!(column.kind(), Kind::Number | Kind::Duration)
                class:blank=text.is_none()
                title=text.clone().filter(|text| text.len() > 30)
                style:width=width
            >
                {text.clone().unwrap_or_else(|| "–".to_owned())}
            </span>
        }
        .into_any()
    };
    let on_click = move |event: MouseEvent| {
        position.set(Some(at));
        if event.shift_key() {
            selection.toggle(row)
        } else {
            hover.open_row(row, state.in_details)
        }
    };
    view! {
        <div
            class="line"
            role="row"
            id=state.id_of(row)
            aria-rowindex=at + 2
            aria-selected=move || is_selected.get().to_string()
            class:cursor=move || state.cursor.get() == Some(row)
            on:pointermove=move |_| hover.point_at(Some(Subject::Row(row)), state.in_details)
            on:pointerenter=move |_| {
                _ = state
                    .is_wheeled
                    .get_value()
                    .then(|| hover.point_at(Some(Subject::Row(row)), state.in_details));
            }
            on:click=on_click
        >
            <span role="rowheader" class="lead" style:width=css_px(state.columns.read_untracked().name_px)>
                <input
                    type="checkbox"
                    tabindex="-1"
                    aria-label="Selected"
                    prop:checked=is_selected
                    on:click=move |event| {
                        event.stop_propagation();
                        selection.toggle(row);
                    }
                />
                <span
                    class=move || trace.read().0
                    title=move || trace.read().1
                    style:background=move || trace.get().2.unwrap_or_default()
                ></span>
                <span class="name">{table.row_name(row)}</span>
            </span>
            {move || state.cells(cell)}
        </div>
    }
}
