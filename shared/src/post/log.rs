//! A list of posts, and what it comes to: each student's last answer, each finding's status, and so on.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ops::Bound::{Excluded, Unbounded};
use std::sync::Arc;

use super::{Content, Grade, Post, Remark, Status};
use crate::claim::Claim;
use crate::ids::{InsightId, MemberId, PostId, QuestionId};

#[derive(Clone, Default)]
pub struct Posts {
    by_time: BTreeMap<i64, Arc<Post>>,
    times: HashMap<PostId, i64>,
    withdrawn: HashSet<PostId>,
    /// The last answer of each student to each question, and the last feedback on any of their answers to it.
    answers: HashMap<(QuestionId, MemberId), PostId>,
    feedback: HashMap<(QuestionId, MemberId), PostId>,
}

/// A student's last answer to a question, and what the teacher has said.
#[derive(Clone, Debug, PartialEq)]
pub struct Work {
    pub id: PostId,
    pub student: MemberId,
    pub at: i64,
    pub claim: Claim,
    /// A mark holds only for the version that it was given to.
    pub mark: Option<Grade>,
    pub comment: String,
    /// Whether the student has revised the answer since the teacher's last feedback.
    pub is_revised: bool,
}

impl Posts {
    /// Adds the newest post. One that is known already is replaced, and keeps its effect.
    pub fn add(&mut self, post: Arc<Post>) {
        if self.withdrawn.contains(&post.id) {
            return;
        }
        match (self.times.insert(post.id, post.at), &post.content) {
            (Some(known), _) => _ = self.by_time.remove(&known),
            (None, Content::Answer(question, _)) => {
                _ = self.answers.insert((*question, post.author), post.id)
            }
            (None, Content::Feedback { answer, .. }) => self
                .feedback
                .extend(self.answered(*answer).map(|key| (key, post.id))),
            (None, Content::Withdraw(id)) => {
                self.withdrawn.insert(*id);
                self.times
                    .remove(id)
                    .and_then(|at| self.by_time.remove(&at));
            }
            (None, _) => {}
        }
        self.by_time.insert(post.at, post);
    }

    /// Whether a post has been added, even if it has been withdrawn since.
    pub fn knows(&self, id: PostId) -> bool {
        self.times.contains_key(&id) || self.withdrawn.contains(&id)
    }

    pub fn get(&self, id: PostId) -> Option<&Arc<Post>> {
        self.by_time.get(self.times.get(&id)?)
    }

    /// Lists the posts, oldest first.
    pub fn all(&self) -> impl DoubleEndedIterator<Item = &Arc<Post>> {
        self.by_time.values()
    }

    pub fn after(&self, at: i64) -> impl Iterator<Item = &Arc<Post>> {
        self.by_time
            .range((Excluded(at), Unbounded))
            .map(|(_, post)| post)
    }

    /// Returns the time of the newest post, or 0.
    pub fn latest(&self) -> i64 {
        self.by_time.last_key_value().map_or(0, |(&at, _)| at)
    }

    /// Returns the question and the student of a post that is an answer.
    pub fn answered(&self, id: PostId) -> Option<(QuestionId, MemberId)> {
        let post = self.get(id)?;
        match post.content {
            Content::Answer(question, _) => Some((question, post.author)),
            _ => None,
        }
    }

    pub fn work(&self, question: QuestionId, student: MemberId) -> Option<Work> {
        let key = (question, student);
        let post = self.get(*self.answers.get(&key)?)?;
        let (is_current, mark, comment) = match self
            .feedback
            .get(&key)
            .and_then(|&id| self.get(id))
            .map(|post| &post.content)
        {
            Some(Content::Feedback {
                answer,
                mark,
                comment,
            }) => (*answer == post.id, *mark, comment.clone()),
            _ => (true, None, String::new()),
        };
        Some(Work {
            id: post.id,
            student,
            at: post.at,
            claim: post.content.claim()?.clone(),
            mark: mark.filter(|_| is_current),
            comment,
            is_revised: !is_current,
        })
    }

    /// Lists the answers that are shared with the class, in the order in which they were shared.
    pub fn shared(&self) -> Vec<&Arc<Post>> {
        let mut shared = Vec::new();
        for post in self.all() {
            if let Content::Share { answer, is_shared } = post.content {
                shared.retain(|&other| other != answer);
                shared.extend(is_shared.then_some(answer));
            }
        }
        shared.into_iter().filter_map(|id| self.get(id)).collect()
    }

    /// Lists the posts on a finding, oldest first.
    pub fn remarks(
        &self,
        finding: InsightId,
    ) -> impl DoubleEndedIterator<Item = (&Arc<Post>, &Remark)> {
        self.all().filter_map(move |post| match &post.content {
            Content::Finding(of, remark) if *of == finding => Some((post, remark)),
            _ => None,
        })
    }

    pub fn status(&self, finding: InsightId) -> Status {
        let last = self
            .remarks(finding)
            .rev()
            .find_map(|(_, remark)| match remark {
                Remark::Status(status) => Some(*status),
                _ => None,
            });
        last.unwrap_or_default()
    }

    pub fn owner(&self, finding: InsightId) -> Option<MemberId> {
        self.remarks(finding)
            .rev()
            .find_map(|(_, remark)| match remark {
                Remark::Owner(owner) => Some(*owner),
                _ => None,
            })?
    }

    /// Returns a finding's title, if it has been changed since it was saved.
    pub fn title(&self, finding: InsightId) -> Option<&str> {
        self.remarks(finding)
            .rev()
            .find_map(|(_, remark)| match remark {
                Remark::Title(title) => Some(title.as_str()),
                _ => None,
            })
    }

    /// Returns when a finding was saved. That is not known of one from before findings had posts.
    pub fn saved_at(&self, finding: InsightId) -> Option<i64> {
        self.remarks(finding)
            .find(|(_, remark)| **remark == Remark::Saved)
            .map(|(post, _)| post.at)
    }

    /// Returns those of `all` that the findings page has, in its order. Until someone chooses, it has
    /// every one that has not been dropped. After that, it gains those that are saved and loses those that are dropped.
    pub fn arrangement(&self, all: &[InsightId]) -> Vec<InsightId> {
        let is_kept = |id: &InsightId| self.status(*id) != Status::Dropped;
        let last = self.all().rev().find_map(|post| match &post.content {
            Content::Arrangement(chosen) => Some((post.at, chosen)),
            _ => None,
        });
        let Some((at, chosen)) = last else {
            return all.iter().copied().filter(is_kept).collect();
        };
        let with_remark = |wanted: Remark| -> HashSet<InsightId> {
            let ids = self.after(at).filter_map(|post| match &post.content {
                Content::Finding(id, remark) if *remark == wanted => Some(*id),
                _ => None,
            });
            ids.collect()
        };
        let (saved, dropped) = (
            with_remark(Remark::Saved),
            with_remark(Remark::Status(Status::Dropped)),
        );
        let newer = all
            .iter()
            .filter(|id| saved.contains(id) && !chosen.contains(id));
        let listed = chosen.iter().filter(|id| all.contains(id)).chain(newer);
        listed
            .copied()
            .filter(|id| !dropped.contains(id) || is_kept(id))
            .collect()
    }

    /// Lists what others have said that a member has not read, oldest first. The posts must be those
    /// that the member may see.
    pub fn unread(&self, member: MemberId) -> Vec<&Arc<Post>> {
        let own = self.all().filter(|post| post.author == member);
        let read: HashSet<&PostId> = own
            .flat_map(|post| match &post.content {
                Content::Read(ids) => &ids[..],
                _ => &[],
            })
            .collect();
        let is_news = |post: &Post| match &post.content {
            Content::Finding(_, remark) => !matches!(remark, Remark::Title(_)),
            Content::Hint { to, .. } => to.is_none_or(|to| to == member),
            Content::Feedback { answer, .. } => self
                .answered(*answer)
                .is_some_and(|key| key.1 == member && self.feedback.get(&key) == Some(&post.id)),
            _ => false,
        };
        self.all()
            .filter(|post| post.author != member && !read.contains(&post.id) && is_news(post))
            .collect()
    }
}

impl FromIterator<Arc<Post>> for Posts {
    fn from_iter<I: IntoIterator<Item = Arc<Post>>>(posts: I) -> Self {
        let mut all = Self::default();
        posts.into_iter().for_each(|post| all.add(post));
        all
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEACHER: MemberId = MemberId(1);
    const ANA: MemberId = MemberId(2);

    fn post(number: u64, author: MemberId, content: Content) -> Arc<Post> {
        Arc::new(Post {
            id: PostId(number),
            author,
            at: number as i64,
            hidden_columns: None,
            content,
        })
    }

    #[test]
    fn a_mark_holds_for_one_version_and_an_answer_sent_again_does_not_undo_a_revision() {
        let answer = |number, text: &str| {
            post(
                number,
                ANA,
                Content::Answer(
                    QuestionId(7),
                    Claim {
                        text: text.into(),
                        saved: None,
                    },
                ),
            )
        };
        let feedback = Content::Feedback {
            answer: PostId(1),
            mark: Some(Grade::NotYet),
            comment: "Look again".into(),
        };
        let mut posts = Posts::from_iter([answer(1, "Up"), post(2, TEACHER, feedback)]);
        assert_eq!(
            posts.work(QuestionId(7), ANA).unwrap().mark,
            Some(Grade::NotYet)
        );
        assert_eq!(
            (posts.unread(ANA).len(), posts.unread(TEACHER).len()),
            (1, 0)
        );
        posts.add(answer(3, "Down"));
        posts.add(answer(1, "Up"));
        let work = posts.work(QuestionId(7), ANA).unwrap();
        assert_eq!(
            (
                &*work.claim.text,
                work.mark,
                &*work.comment,
                work.is_revised
            ),
            ("Down", None, "Look again", true)
        );
    }

    #[test]
    fn a_withdrawn_post_stays_away_when_it_is_sent_again() {
        let hint = post(
            1,
            TEACHER,
            Content::Hint {
                to: None,
                text: "Oops".into(),
            },
        );
        let posts = Posts::from_iter([
            hint.clone(),
            post(2, TEACHER, Content::Withdraw(PostId(1))),
            hint,
        ]);
        assert!(posts.knows(PostId(1)) && posts.unread(ANA).is_empty());
    }
}
