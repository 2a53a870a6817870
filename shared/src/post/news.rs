//! A count of what a member has not read, for the home page.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Content, Post, Remark};
use crate::figures::{count, counted};
use crate::ids::MemberId;

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct News {
    pub findings: usize,
    pub replies: usize,
    /// How many of those replies mention the member.
    pub mentions: usize,
    /// How many questions the member has been given.
    pub assigned: usize,
    /// Edits of notes, and other changes of status or of owner.
    pub changes: usize,
    pub marks: usize,
    pub hints: usize,
}

impl News {
    pub fn of(unread: &[&Arc<Post>], member: MemberId) -> Self {
        let mut news = Self::default();
        for post in unread {
            *match &post.content {
                Content::Finding(_, Remark::Saved) => &mut news.findings,
                Content::Finding(_, Remark::Reply { mentions, .. }) => {
                    news.mentions += usize::from(mentions.contains(&member));
                    &mut news.replies
                }
                Content::Finding(_, Remark::Owner(owner)) if *owner == Some(member) => {
                    &mut news.assigned
                }
                Content::Feedback { .. } => &mut news.marks,
                Content::Hint { .. } => &mut news.hints,
                _ => &mut news.changes,
            } += 1;
        }
        news
    }

    /// Lists the counts that are not zero, in words. What is meant for the member comes first.
    pub fn phrases(&self) -> Vec<String> {
        let replies = format!(
            "{} {}",
            count(self.replies),
            if self.replies == 1 {
                "reply"
            } else {
                "replies"
            }
        );
        let all = [
            (self.mentions, counted(self.mentions, "mention") + " of you"),
            (
                self.assigned,
                counted(self.assigned, "question") + " for you",
            ),
            (self.findings, counted(self.findings, "new finding")),
            (self.replies, replies),
            (self.changes, counted(self.changes, "change")),
            (
                self.marks,
                "feedback on ".to_owned() + &counted(self.marks, "answer"),
            ),
            (self.hints, counted(self.hints, "hint")),
        ];
        all.into_iter()
            .filter(|(count, _)| *count > 0)
            .map(|(_, words)| words)
            .collect()
    }
}
