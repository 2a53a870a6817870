//! The searchable tree of steps. Only its visible lines are drawn.

use std::collections::{HashMap, HashSet};

use leptos::html;
use leptos::prelude::*;
use sightline_shared::figures::{self, counted};
use sightline_shared::ids::{MemberId, NodeId};
use sightline_shared::provenance::Node;
use sightline_shared::table::DAY_MS;

use super::outline::{self, Folds, Item, Line};
use crate::browser;
use crate::model::Shared;
use crate::screens::people::{Avatar, PersonName};
use crate::state::{History, Insights, People, Playback, Replay, Undo, Workspace, use_store};
use crate::widgets::{Glyph, Icon, IconButton, VirtualList, css_px, picker};

/// Deeper branches are indented no further, so that their labels still fit.
const DEEPEST_INDENT: usize = 7;
const INDENT_PX: f64 = 14.0;

#[derive(Clone, Default, PartialEq)]
struct Search {
    words: String,
    author: Option<MemberId>,
    bookmarked: bool,
}

impl Search {
    /// `text` gives everything that is written about a node.
    fn finds(&self, node: &Node, text: impl FnOnce() -> String) -> bool {
        self.author.is_none_or(|author| author == node.author)
            && (!self.bookmarked || node.marks.values().any(|mark| mark.bookmark))
            && (self.words.is_empty() || {
                let text = text().to_lowercase();
                self.words
                    .to_lowercase()
                    .split_whitespace()
                    .all(|word| text.contains(word))
            })
    }
}

/// Members who have a path, by name, after a first option for all of them.
pub fn author_options(history: &History, people: &People) -> Vec<(Option<MemberId>, String)> {
    let members: Vec<MemberId> = history.graph().paths().keys().copied().collect();
    let mut named: Vec<_> = members
        .into_iter()
        .map(|id| (Some(id), people.title(id)))
        .collect();
    named.sort_by(|a, b| a.1.cmp(&b.1));
    named.insert(0, (None, "Everyone".to_owned()));
    named
}

#[component]
pub fn Tree(
    chosen: RwSignal<Option<NodeId>>,
    /// The time of the newest step when the member was last here.
    new_after: Option<i64>,
) -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let people = use_store::<People>();
    let history = use_store::<History>();
    let insights = use_store::<Insights>();
    let search = RwSignal::new(Search::default());
    let opened = RwSignal::new(HashSet::new());
    let titles = Memo::new(move |_| {
        let saved = insights.ids().into_iter().filter_map(|id| {
            Some((
                insights.insight(id)?.node?,
                people.masked(&insights.title(id)),
            ))
        });
        saved.collect::<HashMap<_, _>>()
    });
    let first_new = Memo::new(move |_| {
        let graph = history.graph();
        let is_new = |node: &Node| {
            node.author != workspace.me() && new_after.is_some_and(|seen| node.at > seen)
        };
        HashSet::from_iter(
            graph
                .nodes()
                .filter(|node| is_new(node) && !graph.parent(node.id).is_some_and(is_new))
                .map(|node| node.id),
        )
    });
    let is_searching = Memo::new(move |_| *search.read() != Search::default());
    let lines = Memo::new(move |_| {
        let (graph, insights) = (history.graph(), titles.read());
        if !is_searching.get() {
            let folds = Folds {
                insights: &insights.keys().copied().collect(),
                opened: &opened.read(),
                first_new: &first_new.read(),
                head: history.head(),
            };
            return Shared::new(outline::outline(&graph, &folds));
        }
        let text = |node: &Node| {
            let notes = node
                .marks
                .values()
                .map(|mark| mark.note.as_str())
                .chain(insights.get(&node.id).map(String::as_str));
            format!(
                "{} {} {}",
                graph.label(node, workspace.table()),
                people.name(node.author),
                notes.collect::<Vec<_>>().join(" ")
            )
        };
        let found = graph
            .nodes()
            .filter(|node| search.read().finds(node, || text(node)));
        Shared::new(
            found
                .map(|node| Line {
                    depth: 0,
                    item: Item::Step(node.id),
                })
                .collect(),
        )
    });

    let scroller = NodeRef::<html::Div>::new();
    let (size, scrolled) = (browser::size_of(scroller), RwSignal::new(0.0));
    let list = Memo::new(move |_| VirtualList {
        rows: lines.read().len(),
        window_px: size.get().1,
    });
    let window = Memo::new(move |_| list.get().in_view(scrolled.get()));
    let in_view = move || {
        lines
            .read()
            .get(window.get().0)
            .unwrap_or_default()
            .to_vec()
    };
    // One author can head several branches, so an author's line is also keyed by its position.
    let keyed = move || {
        in_view()
            .into_iter()
            .zip(window.get().0)
            .map(|(line, at)| (line, matches!(line.item, Item::Author(_)).then_some(at)))
            .collect::<Vec<_>>()
    };
    let line = move |(Line { depth, item }, _)| {
        let content = match item {
            Item::Author(member) => view! { <AuthorLine member /> }.into_any(),
            Item::Step(id) => {
                view! { <StepLine id chosen insights=titles names_author=is_searching /> }
                    .into_any()
            }
            Item::Fold {
                first,
                steps,
                to_insight,
                is_open,
            } => view! {
                <button
                    class="fold"
                    aria-expanded=is_open.to_string()
                    on:click=move |_| {
                        opened.update(|opened| _ = opened.remove(&first) || opened.insert(first))
                    }
                >
                    <Icon glyph=Glyph::Chevron />
                    {counted(steps, "step")}
                    {to_insight.then_some(" that led to a finding")}
                </button>
            }
            .into_any(),
        };
        let is_first_new = move || matches!(item, Item::Step(id) if first_new.read().contains(&id));
        view! {
            <li
                class:first-new=is_first_new
                style=("--indent", css_px(depth.min(DEEPEST_INDENT) as f64 * INDENT_PX))
            >
                {content}
            </li>
        }
    };
    view! {
        <div class="tree-search">
            <input
                type="search"
                placeholder="Search steps and annotations"
                aria-label="Search steps"
                on:input:target=move |event| search.write().words = event.target().value()
            />
            {picker(
                "Author",
                move || author_options(history, people),
                move || search.read().author,
                move |author| search.write().author = author,
            )}
            <IconButton
                glyph=Glyph::Bookmark
                label="Only bookmarks"
                pressed=Signal::derive(move || search.read().bookmarked)
                on_press=move || search.write().bookmarked ^= true
            />
        </div>
        <div
            class="tree"
            node_ref=scroller
            on:scroll:target=move |event| scrolled.set(event.target().scroll_top().into())
        >
            <div style:height=move || css_px(list.get().height())>
                <ul style:transform=move || format!("translateY({})", css_px(window.read().1))>
                    <For each=keyed key=|keyed| *keyed children=line />
                </ul>
            </div>
            <Show when=move || lines.read().is_empty()>
                <p class="empty">"No step matches."</p>
            </Show>
        </div>
    }
}

#[component]
fn AuthorLine(member: MemberId) -> impl IntoView {
    let me = use_store::<Workspace>().me();
    let replay = use_store::<Replay>();

    view! {
        <span class="author">
            <Avatar id=member />
            <PersonName id=member />
            <button class="link" on:click=move |_| replay.open(member, Playback::Playing)>
                "Play"
            </button>
            {(member != me)
                .then(|| {
                    view! {
                        <button class="link" on:click=move |_| replay.open(member, Playback::Live)>
                            "Follow"
                        </button>
                    }
                })}
        </span>
    }
}

#[component]
fn StepLine(
    id: NodeId,
    chosen: RwSignal<Option<NodeId>>,
    insights: Memo<HashMap<NodeId, String>>,
    names_author: Memo<bool>,
) -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let history = use_store::<History>();
    let (undo, people) = (use_store::<Undo>(), use_store::<People>());
    let facts = Memo::new(move |_| {
        let graph = history.graph();
        graph.node(id).map(|node| {
            let note = node
                .marks
                .values()
                .map(|mark| people.masked(&mark.note))
                .find(|note| !note.is_empty());
            (
                graph.label(node, workspace.table()),
                node.author,
                node.marks.values().any(|mark| mark.bookmark),
                note,
            )
        })
    });
    let content = move || {
        facts.get().map(|(label, author, is_bookmarked, note)| {
            view! {
                {names_author.get().then(|| view! { <Avatar id=author /> })}
                <span class="name">{label} {note.map(|note| view! { <em>" " {note}</em> })}</span>
                {is_bookmarked
                    .then(|| {
                        view! {
                            <Icon glyph=Glyph::Bookmark />
                            <span class="visually-hidden">"Bookmarked"</span>
                        }
                    })}
            }
        })
    };
    view! {
        <button
            class="step"
            aria-pressed=move || (chosen.get() == Some(id)).to_string()
            on:click=move |_| chosen.set(Some(id))
            on:dblclick=move |_| undo.open_node(id)
        >
            {content}
            {move || {
                insights
                    .read()
                    .get(&id)
                    .cloned()
                    .map(|title| view! { <span class="tag insight name">{title}</span> })
            }}
            {move || {
                (history.head() == Some(id)).then(|| view! { <span class="tag">"you are here"</span> })
            }}
            <time>{untrack(|| history.graph().node(id).map(|node| when(node.at)))}</time>
        </button>
    }
}

/// Gives the time of day of something that happened today, and otherwise its day.
fn when(at: i64) -> String {
    let (then, now) = (
        browser::local_ms(at),
        browser::local_ms(browser::now_ms() as i64),
    );
    if (then / DAY_MS).floor() == (now / DAY_MS).floor() {
        figures::time_of_day((then.rem_euclid(DAY_MS) / 60_000.0).floor() * 60.0)
    } else {
        figures::day(then)
    }
}
