//! The teacher's list of questions, and what students get besides. It is beside the chart, which a question can start from.

use leptos::prelude::*;
use sightline_shared::figures::counted;
use sightline_shared::ids::QuestionId;
use sightline_shared::lesson::{Aids, AnswerKind, LessonChange, Question};
use sightline_shared::predicate::Predicate;

use super::handing_on::HandingOn;
use crate::browser::{self, api};
use crate::state::{
    LessonStore, People, Permissions, PostStore, SavedViews, ViewStore, Workspace, use_store,
};
use crate::sync::Connection;
use crate::widgets::{
    Alert, Confirmation, Confirmer, Glyph, Icon, IconButton, check, named, picker,
};

fn change_questions(
    lesson: &LessonStore,
    change: impl FnOnce(&mut Vec<Question>),
    then: impl FnOnce() + 'static,
) {
    let mut questions = untrack(|| lesson.get().questions.clone());
    change(&mut questions);
    lesson.change(
        LessonChange {
            questions: Some(questions),
            ..LessonChange::default()
        },
        then,
    );
}

#[component]
pub fn LessonEditor() -> impl IntoView {
    let (lesson, permissions) = (use_store::<LessonStore>(), use_store::<Permissions>());
    let edited = use_store::<Connection>().draft::<Option<Question>>("edited-question");
    let edited_id = Memo::new(move |_| edited.read().as_ref().map(|question| question.id));
    // A question that someone else has removed meanwhile is saved as a new one.
    let is_new = Memo::new(move |_| {
        edited_id
            .get()
            .is_some_and(|id| lesson.get().question(id).is_none())
    });
    let add = move |_| {
        edited.set(Some(Question {
            id: QuestionId(browser::random()),
            ..Question::default()
        }))
    };
    let item = move |id: QuestionId| {
        view! {
            <li>
                <Show
                    when=move || edited_id.get() == Some(id)
                    fallback=move || view! { <Listed id edited /> }
                >
                    <QuestionForm edited />
                </Show>
            </li>
        }
    };
    let aid = move |label: &'static str, part: fn(&mut Aids) -> &mut bool| {
        check(
            label,
            move || *part(&mut lesson.get().aids()),
            move |is_on| {
                let mut aids = lesson.get().aids();
                *part(&mut aids) = is_on;
                lesson.change(
                    LessonChange {
                        aids: Some(aids),
                        ..LessonChange::default()
                    },
                    || (),
                );
            },
        )
    };
    view! {
        <section class="block" inert=move || !permissions.may_contribute()>
            <p class="empty" hidden=move || lesson.has_questions() || is_new.get()>
                "Students see each question beside their chart, and hand in an answer with the chart that supports it."
            </p>
            <ol class="lesson-questions">
                <For each=move || lesson.ids() key=|id| *id children=item />
                <Show when=move || is_new.get()>
                    <li>
                        <QuestionForm edited />
                    </li>
                </Show>
            </ol>
            <p class="actions" hidden=move || edited_id.read().is_some()>
                <button class:primary=move || !lesson.has_questions() on:click=add>
                    <Icon glyph=Glyph::Plus />
                    "Add a question"
                </button>
            </p>
        </section>
        <section class="block" inert=move || !permissions.may_contribute()>
            <h2 class="section-title">"Students also see"</h2>
            {aid("Completions of what they select", |aids| &mut aids.completions)}
            {aid("The balance of their attention", |aids| &mut aids.balance)}
            {aid("Traces of where the class has looked", |aids| &mut aids.traces)}
            {aid("Charts worth a look, and warnings on trends", |aids| &mut aids.charts)}
            <p class="fine">"Each of these can give a discovery away."</p>
        </section>
        <HandingOn />
    }
}

#[component]
fn Listed(id: QuestionId, edited: RwSignal<Option<Question>>) -> impl IntoView {
    let (lesson, saved_views, confirmer) = (
        use_store::<LessonStore>(),
        use_store::<SavedViews>(),
        use_store::<Confirmer>(),
    );
    let (people, posts) = (use_store::<People>(), use_store::<PostStore>());
    let question = Memo::new(move |_| lesson.get().question(id).cloned().unwrap_or_default());
    let at = Memo::new(move |_| lesson.get().position(id).unwrap_or(0));
    let kind = move || {
        AnswerKind::ALL
            .iter()
            .find(|(kind, _)| *kind == question.read().kind)
            .map(|(_, name)| *name)
    };
    let swap_with = move |other: usize| {
        if other < lesson.ids().len() {
            change_questions(lesson, |questions| questions.swap(at.get(), other), || ());
        }
    };
    let remove = move || {
        let answers = people
            .all()
            .keys()
            .filter(|&&student| posts.all().work(id, student).is_some())
            .count();
        let consequence = match answers {
            0 => "Nobody has answered it.".to_owned(),
            _ => format!(
                "Its {} will no longer be shown, or be in the gradebook.",
                counted(answers, "answer")
            ),
        };
        confirmer.ask(
            Confirmation {
                title: format!("Remove question {}?", at.get() + 1),
                consequence,
                action: "Remove",
            },
            move || {
                change_questions(
                    lesson,
                    |questions| questions.retain(|question| question.id != id),
                    || (),
                )
            },
        );
    };
    let show_chart = move |_| {
        _ = question
            .get()
            .view
            .map(|view| saved_views.show(view, Predicate::default()))
    };
    view! {
        <div class="listed-question">
            <p class="said" dir="auto">
                {move || question.read().text.clone()}
            </p>
            <p class="actions fine">
                <span>{kind}</span>
                <button class="link" hidden=move || question.read().view.is_none() on:click=show_chart>
                    "Chart"
                </button>
                <button
                    class="link"
                    disabled=move || edited.read().is_some()
                    on:click=move |_| edited.set(Some(question.get()))
                >
                    "Edit"
                </button>
                <span class="tools">
                    <IconButton
                        glyph=Glyph::Up
                        label="Move up"
                        on_press=move || swap_with(at.get().saturating_sub(1))
                    />
                    <IconButton
                        glyph=Glyph::Chevron
                        label="Move down"
                        on_press=move || swap_with(at.get() + 1)
                    />
                    <IconButton glyph=Glyph::Bin label="Remove this question" on_press=remove />
                </span>
            </p>
        </div>
    }
}

/// Edits a question. The browser keeps what is typed until the server has saved it.
#[component]
fn QuestionForm(edited: RwSignal<Option<Question>>) -> impl IntoView {
    let (workspace, lesson, view_store) = (
        use_store::<Workspace>(),
        use_store::<LessonStore>(),
        use_store::<ViewStore>(),
    );
    let (question, error) = (
        Memo::new(move |_| edited.get().unwrap_or_default()),
        RwSignal::new(None),
    );
    let edit = move |change: &dyn Fn(&mut Question)| edited.write().iter_mut().for_each(change);
    let use_chart = move |is_on: bool| {
        edit(&|question| question.view = is_on.then(|| view_store.current().clone()))
    };
    let save = move |event: web_sys::SubmitEvent| {
        event.prevent_default();
        let mut question = question.get();
        let choices = question
            .choices
            .iter()
            .map(|choice| choice.trim().to_owned());
        question.choices = choices
            .filter(|choice| !choice.is_empty() && question.kind == AnswerKind::Choice)
            .collect();
        if let Err(fault) = question.check(workspace.table()) {
            return error.set(Some(api::sentence(&fault.to_string())));
        }
        let put = |questions: &mut Vec<Question>| match questions
            .iter_mut()
            .find(|old| old.id == question.id)
        {
            Some(old) => *old = question,
            None => questions.push(question),
        };
        change_questions(lesson, put, move || _ = edited.try_set(None));
    };
    request_animation_frame(|| browser::focus(".question-form textarea"));
    let chart = move || {
        question
            .read()
            .view
            .as_ref()
            .map(|view| view.describe(workspace.table()))
    };
    let is_other_chart = move || {
        question
            .read()
            .view
            .as_ref()
            .is_some_and(|view| *view != *view_store.current())
    };
    view! {
        <form class="question-form" on:submit=save on:input=move |_| error.set(None)>
            <textarea
                aria-label="The question"
                placeholder="What do you want to ask?"
                dir="auto"
                prop:value=move || question.get().text
                on:input=move |event| edit(&|question| question.text = event_target_value(&event))
            ></textarea>
            <label class="field">
                "Answered by"
                {picker(
                    "Answered by",
                    || named(&AnswerKind::ALL),
                    move || question.read().kind,
                    move |kind| edit(&|question| question.kind = kind),
                )}
            </label>
            <label class="field" hidden=move || question.read().kind != AnswerKind::Choice>
                "The choices, one on each line"
                <textarea
                    name="choices"
                    dir="auto"
                    prop:value=move || question.read().choices.join("\n")
                    on:input=move |event| edit(
                        &|question| {
                            question.choices = event_target_value(&event)
                                .split('\n')
                                .map(str::to_owned)
                                .collect();
                        },
                    )
                ></textarea>
            </label>
            {check(
                "Start them on the chart that I have open",
                move || question.read().view.is_some(),
                use_chart,
            )}
            <p class="fine" hidden=move || question.read().view.is_none()>
                {chart}
                " "
                <button
                    type="button"
                    class="link"
                    hidden=move || !is_other_chart()
                    on:click=move |_| use_chart(true)
                >
                    "Use the open chart instead"
                </button>
            </p>
            <Alert message=error />
            <p class="actions">
                <button class="primary">"Save"</button>
                <button type="button" class="quiet" on:click=move |_| edited.set(None)>
                    "Cancel"
                </button>
            </p>
        </form>
    }
}
