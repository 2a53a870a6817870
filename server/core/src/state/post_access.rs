//! Says which of the lesson, and which posts, each person is shown.

use std::sync::Arc;

use sightline_masking::fold;
use sightline_shared::claim::Claim;
use sightline_shared::ids::{MemberId, QuestionId};
use sightline_shared::insight::Insight;
use sightline_shared::kind::WorkspaceKind;
use sightline_shared::lesson::{Aids, Lesson};
use sightline_shared::names;
use sightline_shared::post::{Content, Post, Posts};
use sightline_shared::protocol::Role;

use super::{StoredBoard, Workspace};
use crate::error::{Error, Result};
use crate::permissions::Permissions;

impl Workspace {
    /// Returns the aids that someone of this role has. A teacher's choice holds only for a class's students and observers.
    pub fn aids(&self, role: Role) -> Aids {
        match role != Role::Facilitator && self.kind() == WorkspaceKind::Classroom {
            true => self.lesson.aids(),
            false => Aids::ALL,
        }
    }

    pub fn require_balance(&self, by: Permissions) -> Result<()> {
        self.aids(by.role)
            .balance
            .then_some(())
            .ok_or(Error::BalanceOff)
    }

    /// Returns the lesson without the questions that the pace keeps back, and without anything hidden.
    pub fn lesson_for(&self, by: Permissions) -> Lesson {
        let mut lesson = self.lesson.clone();
        if let Some(open) = lesson.pace.open.filter(|_| by.role != Role::Facilitator) {
            lesson.withheld = lesson.questions.len().saturating_sub(open);
            lesson.questions.truncate(open);
        }
        let views = lesson
            .questions
            .iter_mut()
            .filter_map(|question| question.view.as_mut());
        for view in views.filter(|_| by.visibility.is_blind) {
            // A search or a list of rows could have been made from a hidden column too.
            view.filters.retain(|filter| filter.column().is_some());
            view.fit_to(&self.projection(by.visibility).table);
        }
        lesson
    }

    /// Lists the posts, without those on findings that have been removed.
    pub fn current_posts(&self) -> impl Iterator<Item = &Arc<Post>> {
        self.posts.all().filter(|post| !matches!(post.content, Content::Finding(id, _) if self.boards.get(id).is_none()))
    }

    /// Returns a post as they are shown it, if they are. Answers and feedback pass between a student and the
    /// facilitators whatever the visibility, and facilitators' posts reach whomever they are meant for.
    pub fn shown_post(&self, by: Permissions, post: &Arc<Post>) -> Option<Arc<Post>> {
        let is_facilitator = by.role == Role::Facilitator;
        let is = |member: MemberId| by.member == Some(member);
        let sees_author = || {
            by.sees(post.author)
                || self
                    .member(post.author)
                    .map_or(true, |author| author.role == Role::Facilitator)
        };
        let is_shown = match &post.content {
            Content::Answer(..) => is_facilitator || is(post.author),
            Content::Feedback { answer, .. } => {
                is_facilitator
                    || self
                        .posts
                        .answered(*answer)
                        .is_some_and(|(_, student)| is(student))
            }
            Content::Share { .. } => is_facilitator,
            Content::Hint { to, .. } => is_facilitator || to.is_none_or(is),
            Content::Finding(id, _) => self.shown_board(by, *id).is_ok() && sees_author(),
            Content::Arrangement(_) | Content::Withdraw(_) => sees_author(),
            Content::Read(_) => is(post.author),
        };
        is_shown.then(|| self.without_hidden(by, post))
    }

    /// Under blind review, takes away a post's view unless that was made without sight of the hidden columns.
    fn without_hidden(&self, by: Permissions, post: &Arc<Post>) -> Arc<Post> {
        let (mut post, table) = (post.clone(), &self.projection(by.visibility).table);
        let saved = post.content.claim().and_then(|claim| claim.saved.as_ref());
        if by.visibility.is_blind
            && saved.is_some_and(|saved| {
                !self.record.is_blind_work(post.hidden_columns) || saved.check(table).is_err()
            })
        {
            Arc::make_mut(&mut post)
                .content
                .saved_mut()
                .map(Option::take);
        }
        post
    }

    pub fn shown_posts(&self, by: Permissions) -> Posts {
        self.posts
            .all()
            .filter_map(|post| self.shown_post(by, post))
            .collect()
    }

    /// Returns the answers that are shared with the class, with nothing that says whose they are.
    pub fn shared_answers(&self, by: Permissions) -> Vec<(QuestionId, Claim)> {
        let students = self
            .members
            .values()
            .filter(|member| member.record.role != Role::Facilitator);
        let students = students.map(|member| &*member.record.name);
        let anonymous = |post| match Arc::unwrap_or_clone(self.without_hidden(by, post)).content {
            Content::Answer(question, mut claim) => {
                // A choice is in the teacher's words.
                if self
                    .lesson
                    .question(question)
                    .is_none_or(|asked| !asked.choices.contains(&claim.text))
                {
                    claim.text = names::masked(&claim.text, students.clone(), fold);
                }
                claim.saved.iter_mut().for_each(|saved| saved.node = None);
                Some((question, claim))
            }
            _ => None,
        };
        self.posts
            .shared()
            .into_iter()
            .filter_map(anonymous)
            .collect()
    }

    /// Returns a board's insight, under the last title that it was given.
    pub fn titled_insight(&self, stored: &StoredBoard) -> Insight {
        let insight = stored.board.insight();
        let title = self
            .posts
            .title(stored.id)
            .unwrap_or(&insight.title)
            .to_owned();
        Insight {
            title,
            ..insight.clone()
        }
    }
}
