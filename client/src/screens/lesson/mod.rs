//! The lesson beside the chart: a student's question, or the teacher's list of questions.

mod answering;
mod editor;
mod handing_on;
mod question;
mod question_views;

use leptos::prelude::*;
use sightline_shared::post::{Grade, Work};

pub use editor::LessonEditor;
pub use question::QuestionPanel;

/// Says how far a student is with a question: in words, and as a sign that needs no colour.
pub fn standing(work: Option<&Work>) -> (&'static str, &'static str) {
    match work.map(|work| work.mark) {
        None => ("Not handed in", ""),
        Some(None) => ("Handed in", "•"),
        Some(Some(mark @ Grade::Right)) => (mark.name(), "✓"),
        Some(Some(mark @ Grade::Partly)) => (mark.name(), "½"),
        Some(Some(mark @ Grade::NotYet)) => (mark.name(), "✗"),
    }
}

/// Shows what an answer says. One that is only a selection says nothing.
pub fn answer_text(text: String) -> impl IntoView {
    (!text.trim().is_empty()).then(|| {
        view! {
            <p class="said" dir="auto">
                {text}
            </p>
        }
    })
}
