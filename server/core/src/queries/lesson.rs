//! Queries for what people have concluded: the lesson, its gradebook, the findings, and what is new.

use sightline_shared::figures::counted;
use sightline_shared::ids::MemberId;
use sightline_shared::lesson::{AnswerKind, Lesson, Question};
use sightline_shared::post::{Grade, News, Work};
use sightline_shared::protocol::Role;
use sightline_shared::spreadsheet::guarded;

use crate::error::Result;
use crate::permissions::{Permissions, Requirement};
use crate::report::FindingsPage;
use crate::request::{Context, Query};
use crate::spreadsheet;
use crate::state::Workspace;

/// A selection of more rows than this is given in the gradebook by its first ones.
const MOST_NAMED_ROWS: usize = 30;

pub struct GetLesson;

impl Query for GetLesson {
    type Output = Lesson;
    const REQUIREMENT: Requirement = Requirement::Insider;

    fn answer(self, workspace: &mut Workspace, context: Context) -> Result<Lesson> {
        Ok(workspace.lesson_for(context.permissions))
    }
}

/// Outputs the workspace's name, and a CSV file with a line for each student.
pub struct Gradebook;

impl Query for Gradebook {
    type Output = (String, Vec<u8>);
    const REQUIREMENT: Requirement = Requirement::Facilitator("see the gradebook");

    fn answer(self, workspace: &mut Workspace, context: Context) -> Result<Self::Output> {
        let (workspace, questions) = (&*workspace, &workspace.lesson.questions);
        let mut headers = vec!["member".to_owned()];
        for (number, question) in (1..).zip(questions) {
            headers.extend([
                format!("Q{number}: {}", question.text),
                format!("Q{number} mark"),
                format!("Q{number} comment"),
            ]);
        }
        headers.extend(["handed in", "right", "partly"].map(str::to_owned));
        let line = |student: MemberId| {
            let works = Vec::from_iter(
                questions
                    .iter()
                    .map(|question| workspace.posts.work(question.id, student)),
            );
            let count = |test: fn(&Work) -> bool| {
                works
                    .iter()
                    .flatten()
                    .filter(|work| test(work))
                    .count()
                    .to_string()
            };
            let mut line = vec![guarded(&workspace.labelled_name(student))];
            for (question, work) in questions.iter().zip(&works) {
                line.extend(
                    work.as_ref()
                        .map(|work| cells(workspace, context.permissions, question, work))
                        .unwrap_or_default(),
                );
            }
            line.extend([
                count(|_| true),
                count(|work| work.mark == Some(Grade::Right)),
                count(|work| work.mark == Some(Grade::Partly)),
            ]);
            line
        };
        // Someone who has left, or has another role now, keeps their line if they answered anything.
        let mut students = Vec::from_iter(workspace.members.iter().filter(|&(&id, member)| {
            (member.record.role == Role::Member && !member.record.is_removed)
                || questions
                    .iter()
                    .any(|question| workspace.posts.work(question.id, id).is_some())
        }));
        students.sort_by_cached_key(|(_, member)| member.record.name.to_lowercase());
        let lines = students.into_iter().map(|(&id, _)| line(id));
        let file = spreadsheet::write(headers.iter().map(String::as_str), lines)
            .map_err(std::io::Error::from)?;
        Ok((workspace.record.summary.name.clone(), file))
    }
}

/// Returns the cells of one answer: what it says, its mark, and the teacher's comment.
fn cells(workspace: &Workspace, by: Permissions, question: &Question, work: &Work) -> [String; 3] {
    let text = work.claim.text.trim();
    let rows = work
        .claim
        .saved
        .as_ref()
        .and_then(|saved| saved.rows.rows(&workspace.full.table).ok());
    let answer = match (question.kind, rows) {
        (AnswerKind::Selection, Some(rows)) => {
            let mut names = Vec::from_iter(
                rows.iter()
                    .take(MOST_NAMED_ROWS)
                    .map(|row| workspace.row_name(by, row)),
            );
            names.extend((rows.count() > names.len()).then(|| "…".to_owned()));
            format!(
                "{}: {}\n{text}",
                counted(rows.count(), "row"),
                names.join("; ")
            )
            .trim_end()
            .to_owned()
        }
        (AnswerKind::Number, _) if text.parse::<f64>().is_ok_and(f64::is_finite) => text.to_owned(),
        _ => guarded(text),
    };
    let unmarked = if work.is_revised {
        "Revised since marking"
    } else {
        ""
    };
    [
        answer,
        work.mark.map_or(unmarked, Grade::name).to_owned(),
        guarded(&work.comment),
    ]
}

pub struct GetFindings;

impl Query for GetFindings {
    type Output = FindingsPage;
    const REQUIREMENT: Requirement = Requirement::Insider;

    fn answer(self, workspace: &mut Workspace, context: Context) -> Result<FindingsPage> {
        Ok(FindingsPage::new(workspace, context))
    }
}

pub struct GetNews;

impl Query for GetNews {
    type Output = News;
    const REQUIREMENT: Requirement = Requirement::Insider;

    fn answer(self, workspace: &mut Workspace, context: Context) -> Result<News> {
        let (by, me) = (context.permissions, context.permissions.joined()?);
        // Someone who cannot mark anything as read would have the same news for ever.
        if by.role == Role::Observer || workspace.record.privacy.closed {
            return Ok(News::default());
        }
        Ok(News::of(&workspace.shown_posts(by).unread(me), me))
    }
}
