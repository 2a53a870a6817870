//! Writing an answer, handing it in, and revising it.

use leptos::prelude::*;
use sightline_shared::claim::{Claim, MAX_CLAIM_CHARS};
use sightline_shared::figures::counted;
use sightline_shared::ids::QuestionId;
use sightline_shared::lesson::{AnswerKind, Question};
use sightline_shared::post::{Content, Work};

use super::answer_text;
use crate::browser::{self, api};
use crate::screens::saved_chart::SavedChart;
use crate::state::{
    AnswerDrafts, LessonStore, Permissions, PostStore, SavedViews, SelectionStore, Workspace,
    use_store,
};
use crate::sync::Connection;
use crate::widgets::{Alert, SharedTextArea, check, limit_length};

const MAX_NUMBER_CHARS: usize = 40;

#[component]
pub fn Answering(id: QuestionId, question: Memo<Question>) -> impl IntoView {
    let (workspace, permissions) = (use_store::<Workspace>(), use_store::<Permissions>());
    let (posts, drafts, saved_views) = (
        use_store::<PostStore>(),
        use_store::<AnswerDrafts>(),
        use_store::<SavedViews>(),
    );
    let work = Memo::new(move |_| posts.all().work(id, workspace.me()));
    let is_revising = use_store::<Connection>().draft::<bool>(&format!("revising/{id}"));
    let (has_chart, error) = (RwSignal::new(true), RwSignal::new(None));
    let is_selection = move || question.read().kind == AnswerKind::Selection;
    let is_writing = Memo::new(move |_| {
        permissions.may_contribute() && (is_revising.get() || work.read().is_none())
    });
    let selected = use_store::<SelectionStore>().rows();
    Effect::watch(
        move || selected.track(),
        move |_, _, _| error.set(None),
        false,
    );
    let hand_in = move |event: web_sys::SubmitEvent| {
        event.prevent_default();
        let claim = Claim {
            text: drafts.text(id),
            saved: (has_chart.get() || is_selection()).then(|| saved_views.capture()),
        };
        let checked = question.read().check_answer(&claim, workspace.table());
        error.set(
            checked
                .as_ref()
                .err()
                .map(|fault| api::sentence(&fault.to_string())),
        );
        if checked.is_ok() {
            posts.add(Content::Answer(id, claim));
            is_revising.set(false);
            request_animation_frame(|| browser::focus(".handed-in h3"));
        }
    };
    let revise = move || {
        let Some(Claim { text, saved }) = work.get().map(|work| work.claim) else {
            return;
        };
        if drafts.text(id).is_empty() {
            drafts.set(id, text);
        }
        has_chart.set(saved.is_some());
        is_revising.set(true);
        request_animation_frame(|| browser::focus(".answering :is(textarea, input)"));
    };
    let feedback = Memo::new(move |_| {
        work.get()
            .map(|work| (work.mark, work.comment, work.is_revised))
            .filter(|(mark, comment, _)| mark.is_some() || !comment.is_empty())
    });
    let show_feedback = move || {
        feedback.get().map(|(mark, comment, is_revised)| view! {
            <div class="feedback" role="status" data-standing=mark.map(|mark| mark.name())>
                <strong>
                    {if is_revised { "Your teacher, on your earlier answer" } else { "Your teacher" }}
                    {mark.map(|mark| format!(": {}", mark.name()))}
                </strong>
                {answer_text(comment)}
            </div>
        })
    };
    let version = Memo::new(move |_| work.read().as_ref().map(|work| work.id));
    let handed_in = move || {
        view! {
            <For
                each=move || version.get()
                key=|id| *id
                children=move |_| {
                    work.get_untracked().map(|work| view! { <HandedIn question=id work on_revise=revise /> })
                }
            />
        }
    };
    view! {
        <div class="own-answer">
            {show_feedback} <Show when=move || is_writing.get() fallback=handed_in>
                <form class="answering" on:submit=hand_in on:input=move |_| error.set(None)>
                    <AnswerField id question />
                    <Show when=move || {
                        !is_selection()
                    }>
                        {check(
                            "Hand in my chart with it",
                            move || has_chart.get(),
                            move |is_on| has_chart.set(is_on),
                        )}
                    </Show>
                    <p class="fine" hidden=move || posts.is_loaded()>
                        "Anything that you wrote or handed in earlier appears once you are back online."
                    </p>
                    <Alert message=error />
                    <p class="actions">
                        <button class="primary">"Hand in"</button>
                        <button
                            type="button"
                            class="quiet"
                            hidden=move || work.read().is_none()
                            on:click=move |_| is_revising.set(false)
                        >
                            "Keep my last answer"
                        </button>
                    </p>
                </form>
            </Show>
        </div>
    }
}

#[component]
fn AnswerField(id: QuestionId, question: Memo<Question>) -> impl IntoView {
    let (drafts, selection) = (use_store::<AnswerDrafts>(), use_store::<SelectionStore>());
    let held = use_store::<Connection>().draft(&format!("answer/{id}"));
    let (kind, text) = (
        Memo::new(move |_| question.read().kind),
        Memo::new(move |_| drafts.text(id)),
    );
    let area = move |placeholder| {
        view! {
            <SharedTextArea
                label="Your answer"
                placeholder
                text=Memo::new(move |_| drafts.identified_text(id))
                on_splice=move |splice| drafts.edit(id, &splice)
                max_chars=MAX_CLAIM_CHARS
                held
                readonly=false
            />
        }
        .into_any()
    };
    let choice = move |choice: String| {
        let (label, own) = (choice.clone(), choice.clone());
        view! {
            <label>
                <input
                    type="radio"
                    name="answer"
                    prop:checked=move || *text.read() == own
                    on:change=move |_| drafts.set(id, choice.clone())
                />
                {label}
            </label>
        }
    };
    let selected = move || match selection.rows().read().count() {
        0 => "Drag over the chart to select your rows.".to_owned(),
        count => format!(
            "{} selected{}",
            counted(count, "row"),
            selection.hidden_remark()
        ),
    };
    move || {
        match kind.get() {
        AnswerKind::Text => area("Your answer"),
        AnswerKind::Selection => view! {
            <p class="selected-count" role="status">
                {selected}
            </p>
            {area("Say why, if you like")}
        }.into_any(),
        AnswerKind::Choice => view! {
            <div class="answer-choices" role="radiogroup" aria-label="Your answer">
                <For each=move || question.get().choices key=String::clone children=choice />
            </div>
        }.into_any(),
        AnswerKind::Number => view! {
            <input
                aria-label="Your answer"
                placeholder="A number"
                autocomplete="off"
                prop:value=text
                on:input=move |event| {
                    drafts.set(id, event_target_value(&event).chars().take(MAX_CLAIM_CHARS).collect());
                    limit_length(MAX_NUMBER_CHARS)(event)
                }
            />
        }.into_any(),
    }
    }
}

#[component]
fn HandedIn(
    question: QuestionId,
    work: Work,
    #[prop(into)] on_revise: Callback<()>,
) -> impl IntoView {
    let (lesson, posts, permissions) = (
        use_store::<LessonStore>(),
        use_store::<PostStore>(),
        use_store::<Permissions>(),
    );
    let next = Memo::new(move |_| {
        lesson
            .ids()
            .into_iter()
            .skip_while(|&id| id != question)
            .nth(1)
    });
    let after = move || match lesson.get().withheld {
        _ if next.read().is_some() => "",
        0 => "That was the last question.",
        _ => "Your teacher will open the next question.",
    };
    view! {
        <div class="handed-in">
            <h3 tabindex="-1">
                {move || if posts.is_stored(work.id) { "Handed in" } else { "Waiting to reach your teacher" }}
            </h3>
            {answer_text(work.claim.text)}
            <p class="actions">
                <button
                    class="primary"
                    hidden=move || next.read().is_none()
                    on:click=move |_| next.get().into_iter().for_each(|id| lesson.choose(id))
                >
                    "Next question"
                </button>
                <button hidden=move || !permissions.may_contribute() on:click=move |_| on_revise.run(())>
                    "Revise"
                </button>
                <span class="fine">{after}</span>
            </p>
            {work.claim.saved.map(|saved| view! { <SavedChart saved /> })}
        </div>
    }
}
