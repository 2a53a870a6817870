//! A list of filters and their editors. It serves a member's view, and the facilitator's pool.

mod categories;
mod range;

use leptos::prelude::*;
use sightline_shared::figures::{count, counted};
use sightline_shared::table::Column;
use sightline_shared::view::{self, Blanks, Filter};

use crate::state::{Requests, ViewStore, Workspace, use_store};
use crate::widgets::{Glyph, IconButton, picker};

#[derive(Clone, Copy)]
pub struct FilterSet {
    pub current: Signal<Vec<Filter>>,
    pub replace: Callback<Vec<Filter>>,
}

/// A filter on the column that lets every row through.
fn open_filter(column: &Column) -> Filter {
    let (name, blanks) = (column.name.clone(), Blanks::Keep);
    match column.kind().is_continuous() {
        false => Filter::Categories {
            column: name,
            values: column.labels().to_vec(),
            blanks,
        },
        true => Filter::Range {
            column: name,
            min: None,
            max: None,
            blanks,
        },
    }
}

impl FilterSet {
    fn of(self, column: &Column) -> Option<Filter> {
        self.current
            .read()
            .iter()
            .find(|filter| filter.column() == Some(&column.name))
            .cloned()
    }

    pub fn has(self, column: &Column) -> bool {
        self.of(column).is_some()
    }

    fn change(self, change: impl FnOnce(&mut Vec<Filter>)) {
        let mut filters = self.current.get_untracked();
        change(&mut filters);
        self.replace.run(filters);
    }

    pub fn toggle(self, column: &Column) {
        self.change(|filters| {
            match filters
                .iter()
                .position(|filter| filter.column() == Some(&column.name))
            {
                Some(at) => _ = filters.remove(at),
                None => filters.push(open_filter(column)),
            }
        });
    }

    fn edit(self, column: &Column, edit: impl FnOnce(&mut Filter)) {
        self.change(|filters| {
            _ = filters
                .iter_mut()
                .find(|filter| filter.column() == Some(&column.name))
                .map(edit)
        });
    }
}

#[component]
pub fn Filters(set: FilterSet, #[prop(optional)] searchable: bool) -> impl IntoView {
    let table = use_store::<Workspace>().table();
    let view_store = use_store::<ViewStore>();
    let columns = Memo::new(move |_| {
        let mut ids: Vec<_> = set
            .current
            .read()
            .iter()
            .filter_map(|filter| table.find(filter.column()?).ok())
            .collect();
        let mut listed = std::collections::HashSet::new();
        ids.retain(|id| listed.insert(*id));
        ids
    });
    let search = move || {
        set.current.read().iter().find_map(|filter| {
            if let Filter::Search { text } = filter {
                Some(text.clone())
            } else {
                None
            }
        })
    };
    let set_search = move |text: String| {
        set.change(|filters| {
            filters.retain(|filter| !matches!(filter, Filter::Search { .. }));
            filters.extend((!text.is_empty()).then_some(Filter::Search { text }));
        });
    };
    // The page has only the beginnings of long texts, so the server searches those, into a list of rows.
    let (requests, asks_server) = (
        use_store::<Requests>(),
        !use_store::<Workspace>().session().shortened.is_empty(),
    );
    let search_on_server = move |text: String| {
        requests.spawn(async move {
            let rows = requests.search(&text).await?.rows;
            view_store.change(|view| {
                view.filters.push(Filter::Rows {
                    label: format!("Has “{}”", text.chars().take(40).collect::<String>()),
                    rows,
                })
            });
            Ok(())
        })
    };
    let lists = move || {
        let lists = set
            .current
            .get()
            .into_iter()
            .enumerate()
            .filter_map(|(at, filter)| {
                if let Filter::Rows { label, .. } = filter {
                    Some((at, label))
                } else {
                    None
                }
            });
        let shown = lists.map(|(at, label)| view! {
            <div class="filter">
                <Head name=label on_remove=move || set.change(|filters| _ = filters.remove(at)) />
            </div>
        });
        shown.collect_view()
    };
    let passing = Memo::new(move |_| match searchable {
        true => view_store.visible().read().count(),
        false => view::passing(&set.current.read())
            .rows(table)
            .map_or(0, |rows| rows.count()),
    });
    view! {
        <div class="filters">
            {searchable
                .then(|| {
                    view! {
                        <input
                            type="search"
                            placeholder=if asks_server {
                                "Search rows, then press Enter"
                            } else {
                                "Search rows"
                            }
                            aria-label="Search rows"
                            prop:value=move || search().unwrap_or_default()
                            on:input:target=move |event| {
                                if !asks_server {
                                    set_search(event.target().value())
                                }
                            }
                            on:keydown:target=move |event| {
                                if asks_server && event.key() == "Enter"
                                    && !event.target().value().trim().is_empty()
                                {
                                    search_on_server(event.target().value());
                                    event.target().set_value("");
                                }
                            }
                        />
                    }
                })} {lists} <For each=move || columns.get() key=|id| *id let:id>
                <ColumnFilter set column=table.column(id) />
            </For> <Show when=move || !set.current.read().is_empty()>
                <p class="passing">
                    <span role="status">
                        {move || count(passing.get())} " of " {counted(table.rows(), "row")}
                    </span>
                    <button class="link" on:click=move |_| set.replace.run(Vec::new())>
                        "Clear all"
                    </button>
                </p>
            </Show>
        </div>
    }
}

#[component]
fn Head(name: String, #[prop(into)] on_remove: Callback<()>) -> impl IntoView {
    let label = format!("Remove the filter: {name}");
    view! {
        <header>
            <h3>{name}</h3>
            <IconButton glyph=Glyph::Close label on_press=on_remove />
        </header>
    }
}

#[component]
fn ColumnFilter(set: FilterSet, column: &'static Column) -> impl IntoView {
    let filter = Memo::new(move |_| set.of(column).unwrap_or_else(|| open_filter(column)));
    let missing = column.missing();
    let blanks = (missing > 0).then(|| {
        let options = [
            (Blanks::Keep, "Keep"),
            (Blanks::Drop, "Hide"),
            (Blanks::Only, "Only"),
        ];
        picker(
            format!("Rows with no {}", column.name),
            move || {
                options
                    .map(|(blanks, verb)| {
                        (
                            blanks,
                            format!("{verb} the {} with no value", count(missing)),
                        )
                    })
                    .to_vec()
            },
            move || match *filter.read() {
                Filter::Range { blanks, .. } | Filter::Categories { blanks, .. } => blanks,
                _ => Blanks::Keep,
            },
            move |chosen| {
                set.edit(column, |filter| {
                    if let Filter::Range { blanks, .. } | Filter::Categories { blanks, .. } = filter
                    {
                        *blanks = chosen;
                    }
                });
            },
        )
    });
    let element = NodeRef::<leptos::html::Div>::new();
    Effect::new(move || {
        element
            .get()
            .iter()
            .for_each(|element| crate::browser::scroll_into_view(element))
    });
    view! {
        <div class="filter" role="group" aria-label=column.name.as_str() node_ref=element>
            <Head name=column.name.clone() on_remove=move || set.toggle(column) />
            {match column.kind().is_continuous() {
                false => view! { <categories::CategoryList set column filter /> }.into_any(),
                true => view! { <range::Bounds set column filter /> }.into_any(),
            }}
            {blanks}
        </div>
    }
}
