//! Answers: one question's answers side by side, in groups of like ones.

mod card;

use leptos::prelude::*;
use sightline_shared::claim::SavedView;
use sightline_shared::figures::{self, counted};
use sightline_shared::ids::{MemberId, QuestionId};
use sightline_shared::lesson::{AnswerKind, Question};
use sightline_shared::post::{Content, Grade, Work};

use crate::browser;
use crate::charts::Highlight;
use crate::model::{chart_rules, grouping};
use crate::screens::class::PaceControls;
use crate::screens::saved_chart::SavedChart;
use crate::state::{
    LessonStore, Navigation, People, PostStore, Screen, Toasts, Workspace, use_store,
};
use crate::widgets::{Dialog, Glyph, Icon, check, css_share, segmented};
use card::{AnswerCard, Enlarged};

/// This many answers can be taken in without a tally.
const FEW_ANSWERS: usize = 4;

/// What the parts of the screen share about the question that is on it.
#[derive(Clone, Copy)]
struct Sheet {
    question: QuestionId,
    /// In the order in which the students first handed in, so that a revision moves no other card.
    works: Memo<Vec<Work>>,
    chosen: RwSignal<Vec<MemberId>>,
    enlarged: RwSignal<Vec<MemberId>>,
}

#[component]
pub fn AnswersScreen() -> impl IntoView {
    let (lesson, navigation) = (use_store::<LessonStore>(), use_store::<Navigation>());
    let chosen = Memo::new(move |_| {
        lesson
            .chosen()
            .map(|question| question.id)
            .or(lesson.ids().first().copied())
    });
    let none = move || {
        view! {
            <p class="empty">
                "There are no questions yet. "
                <button class="link" on:click=move |_| navigation.go_to(Screen::Explore)>
                    "Write one beside the chart."
                </button>
            </p>
        }
    };
    view! {
        <main class="page answers">
            <Show when=move || lesson.has_questions() fallback=none>
                <PaceControls chosen=Some(chosen) />
            </Show>
            <For each=move || chosen.get() key=|id| *id let:id>
                <Answers id />
            </For>
        </main>
    }
}

#[component]
fn Answers(id: QuestionId) -> impl IntoView {
    let (workspace, lesson) = (use_store::<Workspace>(), use_store::<LessonStore>());
    let (people, posts) = (use_store::<People>(), use_store::<PostStore>());
    let question = Memo::new(move |_| lesson.get().question(id).cloned().unwrap_or_default());
    let works = Memo::new(move |_| {
        let (posts, mut students) = (posts.all(), Vec::new());
        for (of, student) in posts.all().filter_map(|post| posts.answered(post.id)) {
            students.extend((of == id && !students.contains(&student)).then_some(student));
        }
        Vec::from_iter(
            students
                .into_iter()
                .filter_map(|student| posts.work(id, student)),
        )
    });
    let shows_marks = lesson.shows_marks();
    let sheet = Sheet {
        question: id,
        works,
        chosen: RwSignal::default(),
        enlarged: RwSignal::default(),
    };
    let by_chart = RwSignal::new(false);
    let groups = Memo::new(move |_| {
        let works = works.read();
        let answers = Vec::from_iter(works.iter().map(|work| &work.claim));
        let groups = if by_chart.get() {
            grouping::by_chart(&answers)
        } else {
            grouping::by_answer(&question.read(), &answers, workspace.table())
        };
        browser::keep_focus();
        Vec::from_iter(groups.into_iter().map(|group| {
            (
                group.label,
                Vec::from_iter(group.members.iter().map(|&at| works[at].student)),
            )
        }))
    });
    let missing = Memo::new(move |_| {
        let missing = people
            .students()
            .into_iter()
            .filter(|&student| works.read().iter().all(|work| work.student != student));
        Vec::from_iter(missing.map(|student| people.name(student)))
    });
    let group = move |first: MemberId| {
        let group = Memo::new(move |_| {
            groups
                .read()
                .iter()
                .find(|(_, students)| students[0] == first)
                .cloned()
                .unwrap_or_default()
        });
        view! { <Group sheet group /> }
    };
    view! {
        <header class="answers-head">
            <div>
                <h2 dir="auto">{move || question.read().text.clone()}</h2>
                <p class="muted">
                    {move || {
                        format!(
                            "{} of {} handed in",
                            works.read().len(),
                            works.read().len() + missing.read().len(),
                        )
                    }}
                </p>
            </div>
            {segmented(
                "Group by",
                &[(false, "By answer"), (true, "By chart")],
                move || by_chart.get(),
                move |chosen| by_chart.set(chosen),
            )}
            {check("Show marks", move || shows_marks.get(), move |is_on| shows_marks.set(is_on))}
            <a class="button" href=workspace.href("gradebook.csv") download>
                <Icon glyph=Glyph::Download />
                "Gradebook"
            </a>
        </header>
        <Tally groups />
        <div class="answer-groups">
            <Overlay works question />
            <For
                each=move || Vec::from_iter(groups.read().iter().map(|(_, students)| students[0]))
                key=|first| *first
                children=group
            />
        </div>
        <p class="muted missing" hidden=move || missing.read().is_empty()>
            "Not handed in: "
            {move || figures::listed(&missing.read(), "and")}
        </p>
        <Chosen sheet />
        <Show when=move || !sheet.enlarged.read().is_empty()>
            <Dialog title=question.get_untracked().text on_close=move || sheet.enlarged.set(Vec::new())>
                <div class="enlarged">
                    {works
                        .get_untracked()
                        .into_iter()
                        .filter(|work| sheet.enlarged.read_untracked().contains(&work.student))
                        .map(|work| view! { <Enlarged work /> })
                        .collect_view()}
                </div>
            </Dialog>
        </Show>
    }
}

fn group_id(first: MemberId) -> String {
    format!("group-{first}")
}

/// How the class splits, for when the groups are too many to see at once. Each count leads to its group.
#[component]
fn Tally(groups: Memo<Vec<(String, Vec<MemberId>)>>) -> impl IntoView {
    let people = use_store::<People>();
    move || {
        let groups = groups.get();
        let total: usize = groups.iter().map(|(_, students)| students.len()).sum();
        let count = |(label, students): &(String, Vec<MemberId>)| {
            let id = group_id(students[0]);
            view! {
                <button
                    style=("--done", css_share(students.len() as f64 / total as f64))
                    on:click=move |_| {
                        document().get_element_by_id(&id).iter().for_each(web_sys::Element::scroll_into_view)
                    }
                >
                    <span class="name">{people.masked(label)}</span>
                    <strong>{students.len()}</strong>
                </button>
            }
        };
        (groups.len() > 1 && total > FEW_ANSWERS)
            .then(|| view! { <div class="tally">{groups.iter().map(count).collect_view()}</div> })
    }
}

#[component]
fn Group(sheet: Sheet, group: Memo<(String, Vec<MemberId>)>) -> impl IntoView {
    let shows_marks = use_store::<LessonStore>().shows_marks();
    let (people, posts) = (use_store::<People>(), use_store::<PostStore>());
    let size = move || group.read().1.len();
    let mark_all = move |mark: Grade| {
        for work in sheet.works.get().into_iter().filter(|work| {
            work.mark != Some(mark) && group.read_untracked().1.contains(&work.student)
        }) {
            card::give_feedback(posts, &work, Some(mark), None);
        }
    };
    let button = move |mark: Grade| {
        view! {
            <button class="link" on:click=move |_| mark_all(mark)>
                {mark.name()}
            </button>
        }
    };
    view! {
        <section
            class="answer-group"
            id=move || group.read().1.first().map(|&first| group_id(first))
            style=("--cards", move || size().to_string())
        >
            <header>
                <h3>{move || people.masked(&group.read().0)}</h3>

                <span class="muted">{size}</span>
                <span class="actions fine" hidden=move || size() < 2 || !shows_marks.get()>
                    "Mark all"
                    {Grade::ALL.map(button)}
                </span>
            </header>
            <ul>
                <For each=move || group.get().1 key=|student| *student let:student>
                    <AnswerCard sheet student />
                </For>
            </ul>
        </section>
    }
}

/// Every selection on one chart, where a row is stronger the more students have selected it.
#[component]
fn Overlay(works: Memo<Vec<Work>>, question: Memo<Question>) -> impl IntoView {
    let table = use_store::<Workspace>().table();
    let overlay = Memo::new(move |_| {
        let (works, question) = (works.read(), question.read());
        let selections = works
            .iter()
            .map(|work| grouping::selected(&work.claim, table))
            .filter(|rows| !rows.is_empty());
        let (mut counts, mut students) = (vec![0.0; table.rows()], 0);
        for rows in selections.filter(|_| question.kind == AnswerKind::Selection) {
            rows.iter().for_each(|row| counts[row.index()] += 1.0);
            students += 1;
        }
        let views = works
            .iter()
            .filter_map(|work| Some(&work.claim.saved.as_ref()?.view));
        let mut view = question
            .view
            .iter()
            .chain(views)
            .find(|view| chart_rules::is_2d(view.first.chart))?
            .clone();
        view.first.color = None;
        (students > 0).then_some((view, counts, students))
    });
    let show = move |(view, counts, students): (_, Vec<f32>, usize)| {
        let most = counts.iter().copied().fold(0.0, f32::max);
        view! {
            <section class="answer-group together">
                <header>
                    <h3>"All selections together"</h3>
                    <span class="fine">
                        {format!(
                            "The strongest marks were selected by {most} of {}.",
                            counted(students, "student"),
                        )}
                    </span>
                </header>
                <SavedChart
                    saved=SavedView {
                        view,
                        ..SavedView::default()
                    }
                    highlight=Highlight::Counts(counts)
                />
            </section>
        }
    };
    view! { <For each=move || overlay.get() key=|_| browser::random() children=show /> }
}

/// What can be done with the answers that are ticked.
#[component]
fn Chosen(sheet: Sheet) -> impl IntoView {
    let (posts, toasts) = (use_store::<PostStore>(), use_store::<Toasts>());
    let share = move |_| {
        let chosen = std::mem::take(&mut *sheet.chosen.write());
        for work in sheet
            .works
            .get()
            .iter()
            .filter(|work| chosen.contains(&work.student))
        {
            posts.add(Content::Share {
                answer: work.id,
                is_shared: true,
            });
        }
        toasts.show("students see these under the question, without names");
    };
    view! {
        <p class="chosen-answers actions" hidden=move || sheet.chosen.read().is_empty()>
            <strong>{move || counted(sheet.chosen.read().len(), "answer")} " chosen"</strong>
            <button class="primary" on:click=move |_| sheet.enlarged.set(sheet.chosen.get())>
                "Enlarge"
            </button>
            <button on:click=share>"Share with the class"</button>
            <button class="quiet" on:click=move |_| sheet.chosen.set(Vec::new())>
                "Clear"
            </button>
        </p>
    }
}
