//! How many have answered each question, how far the class may go, and the pause.

use leptos::prelude::*;
use sightline_shared::ids::QuestionId;
use sightline_shared::lesson::{LessonChange, Pace};

use crate::state::{LessonStore, Navigation, People, PostStore, Screen, use_store};
use crate::widgets::{Glyph, Icon, css_share, picker};

fn change_pace(lesson: &LessonStore, change: impl FnOnce(&mut Pace)) {
    let mut pace = untrack(|| lesson.get().pace);
    change(&mut pace);
    lesson.change(
        LessonChange {
            pace: Some(pace),
            ..LessonChange::default()
        },
        || (),
    );
}

#[component]
pub fn PauseButton() -> impl IntoView {
    let lesson = use_store::<LessonStore>();
    let is_paused = move || lesson.get().pace.paused;
    view! {
        <button class:primary=is_paused on:click=move |_| change_pace(lesson, |pace| pace.paused ^= true)>
            {move || view! { <Icon glyph=if is_paused() { Glyph::Play } else { Glyph::Pause } /> }}
            {move || if is_paused() { "Resume the class" } else { "Pause the class" }}
        </button>
    }
}

/// A question's button opens its answers. `chosen` is the question whose answers are on screen.
#[component]
pub fn PaceControls(chosen: Option<Memo<Option<QuestionId>>>) -> impl IntoView {
    let (lesson, navigation) = (use_store::<LessonStore>(), use_store::<Navigation>());
    let (people, posts) = (use_store::<People>(), use_store::<PostStore>());
    let students = Memo::new(move |_| people.students());
    let open = move || {
        lesson
            .get()
            .pace
            .open
            .filter(|&open| open < lesson.ids().len())
    };
    let question = move |(at, id): (usize, QuestionId)| {
        let answered = Memo::new(move |_| {
            students
                .read()
                .iter()
                .filter(|&&student| posts.all().work(id, student).is_some())
                .count()
        });
        let show = move |_| {
            lesson.choose(id);
            navigation.go_to(Screen::Answers);
        };
        view! {
            <button
                class:closed=move || open().is_some_and(|open| at >= open)
                aria-current=move || (chosen.and_then(|chosen| chosen.get()) == Some(id)).then_some("true")
                title=move || lesson.get().question(id).map(|question| question.text.clone())
                style=("--done", move || css_share(answered.get() as f64 / students.read().len() as f64))
                on:click=show
            >
                <strong>"Q" {at + 1}</strong>
                <span>{answered} " in"</span>
            </button>
        }
    };
    let options = move || {
        let name = |open| match open {
            0 => "No question yet".to_owned(),
            1 => "Question 1 only".to_owned(),
            _ => format!("Up to question {open}"),
        };
        (0..lesson.ids().len())
            .map(|open| (Some(open), name(open)))
            .chain([(None, "Every question".to_owned())])
            .collect()
    };
    view! {
        <div class="pace">
            <div class="pace-questions" role="group" aria-label="Answers to each question">
                <For
                    each=move || lesson.ids().into_iter().enumerate()
                    key=|question| *question
                    children=question
                />
            </div>
            <label class="inline muted">
                "Students get"
                {picker(
                    "Students get",
                    options,
                    open,
                    move |open| change_pace(lesson, |pace| pace.open = open),
                )}
            </label>
            <button
                hidden=move || open().is_none()
                on:click=move |_| change_pace(lesson, |pace| pace.open = pace.open.map(|open| open + 1))
            >
                "Open the next"
            </button>
            <PauseButton />
        </div>
    }
}
