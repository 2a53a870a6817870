//! A student's panel: the way through the questions, the open one, and what the teacher has said or shared.

use leptos::prelude::*;
use sightline_shared::claim::Claim;
use sightline_shared::ids::{PostId, QuestionId};
use sightline_shared::lesson::Question;
use sightline_shared::post::Content;
use sightline_shared::predicate::Predicate;

use super::answering::Answering;
use super::{answer_text, question_views, standing};
use crate::screens::saved_chart::chart_button;
use crate::state::{LessonStore, PostStore, SavedViews, ViewStore, Workspace, use_store};
use crate::sync::{Connection, Status};
use crate::widgets::prose;

/// Keeps a question open, with its view on screen.
fn keep_one_open() {
    let (lesson, posts) = (use_store::<LessonStore>(), use_store::<PostStore>());
    let (me, connection) = (use_store::<Workspace>().me(), use_store::<Connection>());
    let switch_to = question_views::switcher();
    let is_answered = move |id| untrack(|| posts.all().work(id, me).is_some());
    Effect::new(move || {
        if !posts.is_loaded() && connection.status() != Status::Offline {
            return;
        }
        let Some(question) = lesson.chosen() else {
            let ids = lesson.ids();
            return ids
                .iter()
                .find(|&&id| !is_answered(id))
                .or(ids.last())
                .into_iter()
                .for_each(|&id| lesson.choose(id));
        };
        switch_to(question);
    });
}

/// Lists the feedback on a question that the student has not read.
fn unread_feedback(posts: &PostStore, question: QuestionId) -> Vec<PostId> {
    let is_on_it = |content: &Content| matches!(content, Content::Feedback { answer, .. } if posts.all().answered(*answer).is_some_and(|(of, _)| of == question));
    posts.unread(is_on_it).iter().map(|post| post.id).collect()
}

#[component]
pub fn QuestionPanel() -> impl IntoView {
    let (lesson, posts, me) = (
        use_store::<LessonStore>(),
        use_store::<PostStore>(),
        use_store::<Workspace>().me(),
    );
    keep_one_open();
    let question = Memo::new(move |_| lesson.chosen());
    let open = Memo::new(move |_| question.read().as_ref().map(|question| question.id));
    let unread = Memo::new(move |_| {
        open.get()
            .map(|id| unread_feedback(posts, id))
            .unwrap_or_default()
    });
    Effect::new(move || posts.mark_read(unread.get()));
    let step = move |(at, id): (usize, QuestionId)| {
        let standing = Memo::new(move |_| standing(posts.all().work(id, me).as_ref()));
        let has_news = Memo::new(move |_| !unread_feedback(posts, id).is_empty());
        view! {
            <button
                class:has-news=has_news
                data-standing=move || standing.get().0
                aria-current=move || (open.get() == Some(id)).then_some("step")
                aria-label=move || {
                    format!(
                        "Question {}: {}{}",
                        at + 1,
                        standing.get().0,
                        if has_news.get() { ", with new feedback" } else { "" },
                    )
                }
                on:click=move |_| lesson.choose(id)
            >
                {at + 1}
                <small>{move || standing.get().1}</small>
            </button>
        }
    };
    let withheld = move || {
        (0..lesson.get().withheld)
            .map(|at| {
                view! {
                    <button disabled title="Your teacher opens this later">
                        {lesson.ids().len() + at + 1}
                    </button>
                }
            })
            .collect_view()
    };
    view! {
        <section class="block asked" aria-label="The question">
            <div class="question-steps" role="group" aria-label="Questions">
                <For each=move || lesson.ids().into_iter().enumerate() key=|step| *step children=step />
                {withheld}
            </div>
            <For
                each=move || open.get()
                key=|id| *id
                children=move |id| {
                    let question = Memo::new(move |_| lesson.get().question(id).cloned().unwrap_or_default());
                    view! {
                        <Asked question />
                        <Answering id question />
                    }
                }
            />
            <Show when=move || lesson.ids().is_empty()>
                <p class="empty">
                    "Your teacher will open the first question soon. Until then, have a look at the data."
                </p>
            </Show>
        </section>
        <SharedAnswers question=open />
    }
}

#[component]
fn Asked(question: Memo<Question>) -> impl IntoView {
    let (saved_views, view_store) = (use_store::<SavedViews>(), use_store::<ViewStore>());
    let is_on_it = move || {
        question
            .read()
            .view
            .as_ref()
            .is_none_or(|view| *view == *view_store.current())
    };
    let start_again = move |_| {
        _ = question
            .get()
            .view
            .map(|view| saved_views.show(view, Predicate::default()))
    };
    view! {
        <div class="question-text">
            {move || prose(&question.read().text)} <button class="link" inert=is_on_it on:click=start_again>
                "Back to this question's chart"
            </button>
        </div>
    }
}

#[component]
fn SharedAnswers(question: Memo<Option<QuestionId>>) -> impl IntoView {
    let lesson = use_store::<LessonStore>();
    let shared = Memo::new(move |_| {
        question
            .get()
            .map(|id| lesson.shared_answers(id))
            .unwrap_or_default()
    });
    let show = move |Claim { text, saved }| view! { <article class="shared-answer">{answer_text(text)} {saved.map(chart_button)}</article> };
    view! {
        <Show when=move || !shared.read().is_empty()>
            <section class="block">
                <h2 class="section-title">"Shared by your teacher"</h2>
                <For
                    each=move || shared.get().into_iter().enumerate()
                    key=|(at, claim)| (*at, serde_json::to_string(claim).ok())
                    children=move |(_, claim)| show(claim)
                />
            </section>
        </Show>
    }
}
