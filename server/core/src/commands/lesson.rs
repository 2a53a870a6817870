//! A teacher's changes to the lesson, and a student's keystrokes in the draft of an answer.

use sightline_shared::ids::QuestionId;
use sightline_shared::lesson::{LessonChange, Question};

use super::admin::check_for_members;
use crate::error::{Error, Result};
use crate::permissions::Requirement;
use crate::records::Record;
use crate::request::{Command, Context, Plan};
use crate::state::Workspace;

pub struct ChangeLesson(pub LessonChange);

impl Command for ChangeLesson {
    type Output = ();
    const REQUIREMENT: Requirement = Requirement::FacilitatorWhileOpen("change the lesson");

    fn plan(self, workspace: &Workspace, _: Context) -> Result<Plan<()>> {
        let (change, mut lesson) = (self.0, workspace.lesson.clone());
        if let Some(mut questions) = change.questions {
            assign_ids(&mut questions, &lesson.questions);
            lesson.questions = questions;
            lesson.check(&workspace.full.table)?;
            let is_new = |question: &&Question| !workspace.lesson.questions.contains(question);
            let mut views = lesson
                .questions
                .iter()
                .filter(is_new)
                .filter_map(|question| question.view.as_ref());
            views.try_for_each(|view| check_for_members(workspace, view))?;
        }
        lesson.aids = change.aids.or(lesson.aids);
        lesson.pace = change.pace.unwrap_or(lesson.pace);
        Plan::append(
            (lesson != workspace.lesson).then_some(Record::Lesson(lesson)),
            (),
        )
    }
}

/// A question without an id takes that of an earlier one with the same text, and so keeps its answers.
fn assign_ids(questions: &mut [Question], earlier: &[Question]) {
    let mut free = Vec::from_iter(
        earlier
            .iter()
            .filter(|old| questions.iter().all(|new| new.id != old.id)),
    );
    for question in questions
        .iter_mut()
        .filter(|question| question.id == QuestionId::default())
    {
        let same = free.iter().position(|old| old.text == question.text);
        question.id = same.map_or_else(|| QuestionId(rand::random()), |at| free.remove(at).id);
    }
}

/// A change to the text that the caller is writing for a question. Nobody else is shown it until they hand it in.
pub struct EditDraft {
    pub question: QuestionId,
    pub change: Vec<u8>,
}

impl Command for EditDraft {
    type Output = ();
    const REQUIREMENT: Requirement = Requirement::Contributor;

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<()>> {
        let (question, member, drafts) = (
            self.question,
            context.permissions.joined()?,
            &workspace.drafts,
        );
        let Some(edited) = drafts.get(question, member)?.with_edit(&self.change)? else {
            return Plan::append([], ());
        };
        workspace
            .lesson
            .question(question)
            .ok_or(Error::NotFound("question"))?;
        let chunks = drafts.chunks_for((question, member), self.change, Some(edited))?;
        Plan::append(
            chunks
                .into_iter()
                .map(|chunk| Record::Draft(question, member, chunk)),
            (),
        )
    }
}
