//! One student's answer, with its mark and its comment.

use leptos::prelude::*;
use sightline_shared::claim::SavedView;
use sightline_shared::ids::MemberId;
use sightline_shared::post::{Content, Grade, MAX_COMMENT_CHARS, Work};

use super::Sheet;
use crate::screens::lesson::answer_text;
use crate::screens::people::PersonName;
use crate::screens::saved_chart::SavedChart;
use crate::state::{LessonStore, People, PostStore, Replay, Workspace, use_store};
use crate::sync::Connection;
use crate::widgets::{Glyph, IconButton, limit_length, segmented};

/// The comment that was made on this version of an answer.
fn own_comment(work: &Work) -> String {
    if work.is_revised {
        String::new()
    } else {
        work.comment.clone()
    }
}

/// Marks an answer. Without a new comment, it keeps the one that it has.
pub fn give_feedback(posts: &PostStore, work: &Work, mark: Option<Grade>, comment: Option<String>) {
    posts.add(Content::Feedback {
        answer: work.id,
        mark,
        comment: comment.unwrap_or_else(|| own_comment(work)),
    });
}

#[component]
pub fn AnswerCard(sheet: Sheet, student: MemberId) -> impl IntoView {
    let (people, posts, replay) = (
        use_store::<People>(),
        use_store::<PostStore>(),
        use_store::<Replay>(),
    );
    let work = Memo::new(move |_| {
        sheet
            .works
            .read()
            .iter()
            .find(|work| work.student == student)
            .cloned()
    });
    let version = Memo::new(move |_| work.read().as_ref().map(|work| work.id));
    let saved = move || work.get_untracked()?.claim.saved;
    let text = Memo::new(move |_| {
        work.read()
            .as_ref()
            .map(|work| people.masked(&work.claim.text))
            .unwrap_or_default()
    });
    // An earlier version may be the one that is shared.
    let shared = Memo::new(move |_| {
        let posts = posts.all();
        Vec::from_iter(
            posts
                .shared()
                .into_iter()
                .map(|post| post.id)
                .filter(|&id| posts.answered(id) == Some((sheet.question, student))),
        )
    });
    let stop_sharing = move |_| {
        shared.get().into_iter().for_each(|answer| {
            posts.add(Content::Share {
                answer,
                is_shared: false,
            })
        })
    };
    let choose = move |event| {
        let mut chosen = sheet.chosen.write();
        chosen.retain(|&other| other != student);
        chosen.extend(event_target_checked(&event).then_some(student));
    };
    // A chart that the student has not touched is left out, so that those who made one stand out.
    let (lesson, table) = (use_store::<LessonStore>(), use_store::<Workspace>().table());
    let is_untouched = move |saved: &SavedView| {
        let starts_on_it = untrack(|| {
            lesson
                .get()
                .question(sheet.question)
                .is_some_and(|question| question.view.as_ref() == Some(&saved.view))
        });
        starts_on_it && saved.rows.rows(table).is_ok_and(|rows| rows.is_empty())
    };
    let chart = move |_| {
        saved().map(|saved| view! {
            <button class="chart-button" title="Enlarge" on:click=move |_| sheet.enlarged.set(vec![student])>
                {match is_untouched(&saved) {
                    true => view! { <span class="fine">"With the question's chart"</span> }.into_any(),
                    false => view! { <SavedChart saved /> }.into_any(),
                }}
            </button>
        })
    };
    let may_replay = use_store::<Workspace>().sees_individuals();
    view! {
        <li class="answer-card" class:chosen=move || sheet.chosen.read().contains(&student)>
            <header>
                <label class="inline">
                    <input
                        type="checkbox"
                        prop:checked=move || sheet.chosen.read().contains(&student)
                        on:change=choose
                    />
                    <PersonName id=student />
                </label>
                {may_replay
                    .then(|| {
                        view! {
                            <IconButton
                                glyph=Glyph::Play
                                label="Replay how they got there"
                                on_press=move || {
                                    replay.open_way_to(student, saved().and_then(|saved| saved.node))
                                }
                            />
                        }
                    })}
            </header>
            {move || answer_text(text.get())}
            <For each=move || version.get() key=|id| *id children=chart />
            <p class="fine" hidden=move || shared.read().is_empty()>
                {move || match version.get().is_some_and(|id| shared.read().contains(&id)) {
                    true => "Shared with the class. ",
                    false => "An earlier version is shared with the class. ",
                }}
                <button class="link" on:click=stop_sharing>
                    "Stop"
                </button>
            </p>
            <Show when=move || lesson.shows_marks().get()>
                <Marking sheet student work />
            </Show>
        </li>
    }
}

#[component]
fn Marking(sheet: Sheet, student: MemberId, work: Memo<Option<Work>>) -> impl IntoView {
    let (people, posts) = (use_store::<People>(), use_store::<PostStore>());
    let typed = use_store::<Connection>()
        .draft::<Option<String>>(&format!("comment/{}/{student}", sheet.question));
    let mark = move || work.read().as_ref()?.mark;
    let send = move |mark: Option<Grade>| {
        let comment = typed
            .get()
            .filter(|comment| comment.chars().count() <= MAX_COMMENT_CHARS);
        if comment.is_some() {
            typed.set(None);
        }
        work.get()
            .iter()
            .for_each(|work| give_feedback(posts, work, mark, comment.clone()));
    };
    let submit = move |event: web_sys::SubmitEvent| {
        event.prevent_default();
        send(mark());
    };
    let sent = move || {
        work.read()
            .as_ref()
            .map(|work| people.masked(&own_comment(work)))
            .unwrap_or_default()
    };
    // An edit would store the masks in place of the names.
    let is_masked = move || {
        typed.read().is_none()
            && work
                .read()
                .as_ref()
                .is_some_and(|work| own_comment(work) != sent())
    };
    let earlier = move || {
        work.get()
            .filter(|work| work.is_revised)
            .map(|work| match work.comment.as_str() {
                "" => "Revised since you marked it.".to_owned(),
                comment => format!("Revised since you wrote “{}”", people.masked(comment)),
            })
    };
    view! {
        <form class="marking" data-standing=move || mark().map(Grade::name) on:submit=submit>
            {move || earlier().map(|words| view! { <p class="fine revised">{words}</p> })}
            {segmented(
                "Mark",
                &Grade::ALL.map(|mark| (Some(mark), mark.name())),
                mark,
                move |chosen| send(chosen.filter(|_| chosen != mark())),
            )}
            <span class="copy-field">
                <input
                    placeholder="Comment"
                    readonly=is_masked
                    title=move || is_masked().then_some("Show names to edit this comment")
                    aria-label=move || format!("Comment for {}", people.name(student))
                    prop:value=move || typed.get().unwrap_or_else(sent)
                    on:input=move |event| {
                        typed.set(Some(event_target_value(&event)));
                        limit_length(MAX_COMMENT_CHARS)(event)
                    }
                />
                <button class="primary" hidden=move || typed.read().is_none()>
                    "Send"
                </button>
            </span>
        </form>
    }
}

/// An answer for the whole room to read. It has no mark.
#[component]
pub fn Enlarged(work: Work) -> impl IntoView {
    let text = untrack(|| use_store::<People>().masked(&work.claim.text));
    view! {
        <article>
            <PersonName id=work.student />
            {answer_text(text)}
            {work.claim.saved.map(|saved| view! { <SavedChart saved whole=true /> })}
        </article>
    }
}
