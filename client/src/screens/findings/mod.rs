//! Findings: what the team has concluded or still asks, each with its chart and its discussion.

mod card;
mod news;
mod page;
mod replies;

use leptos::prelude::*;
use sightline_shared::ids::InsightId;
use sightline_shared::insight::{MAX_TITLE_CHARS, PortableInsight, Rule};
use sightline_shared::post::{Content, Remark, Status};
use sightline_shared::row_set::RowSet;
use sightline_shared::view::View;

use crate::state::{Insights, Permissions, PostStore, Toasts, Workspace, use_store};
use crate::sync::Connection;
use crate::widgets::{limit_length, picker};
pub use card::{FindingCard, audience};
pub use news::{SinceYouLeft, is_about_findings};

#[derive(Clone, Copy, PartialEq)]
enum Shown {
    All,
    Mine,
    With(Status),
}

#[component]
pub fn FindingsScreen() -> impl IntoView {
    let (insights, posts, me) = (
        use_store::<Insights>(),
        use_store::<PostStore>(),
        use_store::<Workspace>().me(),
    );
    let shown = RwSignal::new(Shown::All);
    let passes = move |id: InsightId, shown: Shown| match shown {
        Shown::All => true,
        Shown::Mine => posts.all().owner(id) == Some(me),
        Shown::With(status) => posts.all().status(id) == status,
    };
    let options = move || {
        let all = [(Shown::All, "All"), (Shown::Mine, "Owned by you")]
            .into_iter()
            .chain(Status::ALL.map(|status| (Shown::With(status), status.name())));
        all.map(|(shown, name)| {
            (
                shown,
                format!(
                    "{name} ({})",
                    insights
                        .ids()
                        .into_iter()
                        .filter(|&id| passes(id, shown))
                        .count()
                ),
            )
        })
        .collect()
    };
    let listed = Memo::new(move |_| {
        Vec::from_iter(
            insights
                .ids()
                .into_iter()
                .rev()
                .filter(|&id| passes(id, shown.get())),
        )
    });
    view! {
        <main class="page findings-screen">
            <header class="spread">
                {picker("Show", options, move || shown.get(), move |chosen| shown.set(chosen))} <Ask />
                <page::PageButton />
            </header>
            <SinceYouLeft />
            <p class="empty" hidden=move || !insights.ids().is_empty()>
                "Nothing has been found yet. In Explore, save any chart as a finding. To split the work, ask a question here and give it an owner."
            </p>
            <For each=move || listed.get() key=|id| *id let:id>
                <FindingCard id is_beside_chart=false />
            </For>
        </main>
    }
}

#[component]
fn Ask() -> impl IntoView {
    let (insights, posts, toasts) = (
        use_store::<Insights>(),
        use_store::<PostStore>(),
        use_store::<Toasts>(),
    );
    let (workspace, permissions) = (use_store::<Workspace>(), use_store::<Permissions>());
    let title = use_store::<Connection>().draft::<String>("open-question");
    let ask = move |event: web_sys::SubmitEvent| {
        event.prevent_default();
        let portable = PortableInsight {
            title: title.get(),
            note: String::new(),
            rule: Rule::default(),
            view: View::default(),
            selected: None,
            node: None,
        };
        match insights.create(portable, &RowSet::none(workspace.table().rows())) {
            Ok(id) => {
                posts.add(Content::Finding(id, Remark::Status(Status::Question)));
                title.set(String::new());
            }
            Err(cause) => toasts.show(&cause),
        }
    };
    view! {
        <form class="copy-field" hidden=move || !permissions.may_contribute() on:submit=ask>
            <input
                required
                aria-label="A question for the team"
                placeholder="A question for the team"
                on:input=limit_length(MAX_TITLE_CHARS)
                bind:value=title
            />
            <button>"Ask"</button>
        </form>
    }
}
