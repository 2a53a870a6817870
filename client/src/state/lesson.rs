//! The lesson, as much of it as this member gets, and the question that they have open.

use std::ops::Deref;

use leptos::prelude::*;
use sightline_shared::claim::Claim;
use sightline_shared::ids::QuestionId;
use sightline_shared::kind::WorkspaceKind;
use sightline_shared::lesson::{Aids, Lesson, LessonChange, Question};
use sightline_shared::protocol::Update;

use super::context::{set_if_some, use_store};
use super::requests::Requests;
use super::workspace::Workspace;
use crate::browser::{self, api};
use crate::sync::Connection;

pub struct LessonStore {
    workspace: &'static Workspace,
    requests: &'static Requests,
    lesson: RwSignal<Lesson>,
    shared_answers: RwSignal<Vec<(QuestionId, Claim)>>,
    chosen: RwSignal<Option<QuestionId>>,
    shows_marks: RwSignal<bool>,
}

impl LessonStore {
    pub(super) fn new() -> Self {
        let workspace = use_store::<Workspace>();
        Self {
            workspace,
            requests: use_store(),
            lesson: RwSignal::new(workspace.session().lesson.clone()),
            shared_answers: RwSignal::default(),
            chosen: use_store::<Connection>().draft("question"),
            shows_marks: browser::persisted_signal("sightline.marks", true),
        }
    }

    pub fn get(&self) -> impl Deref<Target = Lesson> + use<> {
        self.lesson.read()
    }

    pub fn ids(&self) -> Vec<QuestionId> {
        self.get()
            .questions
            .iter()
            .map(|question| question.id)
            .collect()
    }

    pub fn is_teacher(&self) -> bool {
        self.workspace.kind() == WorkspaceKind::Classroom && self.workspace.is_facilitator()
    }

    /// Tells whether this member is in a class, and not its teacher. An observer sees what a student sees.
    pub fn is_student(&self) -> bool {
        self.workspace.kind() == WorkspaceKind::Classroom && !self.workspace.is_facilitator()
    }

    pub fn has_questions(&self) -> bool {
        let lesson = self.get();
        lesson.questions.len() + lesson.withheld > 0
    }

    /// Returns the aids that this member has. The server enforces that.
    pub fn aids(&self) -> Aids {
        if self.is_student() {
            self.get().aids()
        } else {
            Aids::ALL
        }
    }

    /// Tells whether the teacher has asked this member to stop and listen.
    pub fn is_paused(&self) -> bool {
        self.is_student() && self.get().pace.paused
    }

    /// Returns the question that this member last opened, if they still get it.
    pub fn chosen(&self) -> Option<Question> {
        self.get().question(self.chosen.get()?).cloned()
    }

    pub fn choose(&self, id: QuestionId) {
        self.chosen.set(Some(id));
    }

    /// Whether the teacher's screens show marks and comments. One who is projecting turns them off.
    pub fn shows_marks(&self) -> RwSignal<bool> {
        self.shows_marks
    }

    pub fn shared_answers(&self, question: QuestionId) -> Vec<Claim> {
        let shared = self.shared_answers.read();
        shared
            .iter()
            .filter(|(of, _)| *of == question)
            .map(|(_, claim)| claim.clone())
            .collect()
    }

    /// Asks the server to change the lesson, and calls `then` if it has.
    pub fn change(&self, change: LessonChange, then: impl FnOnce() + 'static) {
        let (path, lesson) = (self.workspace.route("lesson"), self.lesson);
        self.requests.spawn(async move {
            // A control that has moved by itself goes back if the change has failed.
            let changed = api::put::<Lesson>(&path, &change)
                .await
                .inspect_err(|_| lesson.notify())?;
            lesson.set(changed);
            then();
            Ok(())
        });
    }

    pub(super) fn receive(&self, update: &mut Update) {
        set_if_some(self.lesson, update.lesson.take());
        set_if_some(self.shared_answers, update.shared_answers.take());
    }
}
