//! Gives each question its own charts and selection, as it has its own text.

use leptos::prelude::*;
use serde::{Deserialize, Serialize};
use sightline_shared::claim::SavedView;
use sightline_shared::ids::QuestionId;
use sightline_shared::lesson::Question;

use crate::state::{PostStore, SavedViews, Workspace, use_store};
use crate::sync::Connection;

#[derive(Default, PartialEq, Serialize, Deserialize)]
struct QuestionViews {
    /// The question to which the charts on screen belong.
    on_screen: Option<QuestionId>,
    /// What was on screen when the student left each other question.
    left: Vec<(QuestionId, SavedView)>,
}

/// Returns a function that puts a question's view on screen, unless it is there already. That is the
/// view that the student left it with, or else that of their answer, or else its starting view.
pub fn switcher() -> impl Fn(Question) + Copy {
    let (workspace, posts, saved_views) = (
        use_store::<Workspace>(),
        use_store::<PostStore>(),
        use_store::<SavedViews>(),
    );
    // The rows of another edition have other numbers.
    let name = format!("question-views/{}", workspace.session().workspace.edition);
    let views = use_store::<Connection>().draft::<QuestionViews>(&name);
    move |question| {
        let before = views.read_untracked().on_screen;
        if before == Some(question.id) {
            return;
        }
        let leaving = before.map(|id| (id, saved_views.capture()));
        let left = {
            let mut views = views.write();
            views.on_screen = Some(question.id);
            views.left.extend(leaving);
            let at = views.left.iter().position(|(id, _)| *id == question.id);
            at.map(|at| views.left.swap_remove(at).1)
        };
        let answered = || {
            untrack(|| posts.all().work(question.id, workspace.me()))?
                .claim
                .saved
        };
        let starting = question.view.map(|view| SavedView {
            view,
            ..SavedView::default()
        });
        if let Some(SavedView { mut view, rows, .. }) = left.or_else(answered).or(starting) {
            workspace.session().former_names.view(&mut view);
            view.fit_to(workspace.table());
            saved_views.show(view, rows);
        }
    }
}
