//! The panel beside the charts, and which of its tabs a member has.

use leptos::prelude::*;
use sightline_shared::kind::WorkspaceKind;

use super::{balance, findings, suggestions};
use crate::screens::findings::is_about_findings;
use crate::screens::lesson::{LessonEditor, QuestionPanel};
use crate::state::{Insights, LessonStore, PostStore, Workspace, use_store};
use crate::widgets::{Glyph, IconButton, rebuilt};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Tab {
    Question,
    Lesson,
    Balance,
    Suggestions,
    Findings,
}

impl Tab {
    fn name(self) -> &'static str {
        match self {
            Self::Question => "Question",
            Self::Lesson => "Lesson",
            Self::Balance => "Balance",
            Self::Suggestions => "Suggestions",
            Self::Findings => "Findings",
        }
    }
}

pub fn tabs(lesson: &LessonStore, insights: &Insights) -> Vec<Tab> {
    let is_answering = lesson.is_student() && lesson.has_questions();
    let all = [
        (Tab::Question, is_answering),
        (Tab::Lesson, lesson.is_teacher()),
        (Tab::Balance, lesson.aids().balance),
        (
            Tab::Suggestions,
            lesson.aids().completions || lesson.aids().charts,
        ),
        (Tab::Findings, !is_answering || !insights.ids().is_empty()),
    ];
    all.into_iter()
        .filter(|(_, has)| *has)
        .map(|(tab, _)| tab)
        .collect()
}

/// The panel's open tab, or `None` while the panel is closed.
#[derive(Clone, Copy)]
pub struct OpenTab(pub RwSignal<Option<Tab>>);

impl OpenTab {
    /// Opens the first tab, or the findings if the member has come for one, or if their team has news.
    pub fn provide() -> RwSignal<Option<Tab>> {
        let (lesson, insights, posts) = (
            use_store::<LessonStore>(),
            use_store::<Insights>(),
            use_store::<PostStore>(),
        );
        let first = Memo::new(move |_| tabs(lesson, insights).first().copied());
        let tab = RwSignal::new(untrack(|| {
            insights.opened().map(|_| Tab::Findings).or(first.get())
        }));
        provide_context(OpenTab(tab));
        on_cleanup(move || insights.set_opened(None));
        // A student's first question opens the panel, even if they had put it away.
        Effect::watch(
            move || first.get(),
            move |&first, _, _| tab.set(first),
            false,
        );
        Effect::new(move || {
            let all = tabs(lesson, insights);
            if tab.get_untracked().is_some_and(|tab| !all.contains(&tab)) {
                tab.set(all.first().copied());
            }
        });
        let is_team = use_store::<Workspace>().kind() == WorkspaceKind::Team;
        let has_news = Memo::new(move |_| {
            is_team
                && posts
                    .unread(|content| is_about_findings(insights, content))
                    .iter()
                    .any(|post| posts.is_from_before(post))
        });
        Effect::new(move || {
            if has_news.get() {
                tab.set(Some(Tab::Findings));
            }
        });
        tab
    }
}

#[component]
pub fn SidePanel(tab: RwSignal<Option<Tab>>) -> impl IntoView {
    let (lesson, insights) = (use_store::<LessonStore>(), use_store::<Insights>());
    let all = Memo::new(move |_| tabs(lesson, insights));
    let button = move |this: Tab| {
        let count = move || {
            (this == Tab::Findings)
                .then(|| insights.ids().len())
                .filter(|&count| count > 0)
        };
        view! {
            <button
                aria-pressed=move || (tab.get() == Some(this)).to_string()
                on:click=move |_| tab.set(Some(this))
            >
                {this.name()}
                {move || count().map(|count| view! { <span class="count">{count}</span> })}
            </button>
        }
    };
    let version = use_store::<Workspace>().table_version();
    let content = move |tab| match tab {
        Tab::Question => view! { <QuestionPanel /> }.into_any(),
        Tab::Lesson => view! { <LessonEditor /> }.into_any(),
        Tab::Balance => rebuilt(version, balance::BalancePanel.into()),
        Tab::Suggestions => rebuilt(version, suggestions::SuggestionsPanel.into()),
        Tab::Findings => view! { <findings::FindingsPanel /> }.into_any(),
    };
    view! {
        <aside class="side right" aria-label="Side panel">
            <div class="tabs" hidden=move || *all.read() == [Tab::Question]>
                <For each=move || all.get() key=|tab| *tab children=button />
                <IconButton glyph=Glyph::Panel label="Put this panel away" on_press=move || tab.set(None) />
            </div>
            <div class="scroll">
                <For each=move || tab.get() key=|tab| *tab children=content />
            </div>
        </aside>
    }
}
