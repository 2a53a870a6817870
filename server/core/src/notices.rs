//! What members are told by mail. A notice has no field that could hold anything of a row.

use sightline_shared::ids::{MemberId, WorkspaceId};
use sightline_shared::post::{Content, Post, Remark};
use std::sync::Arc;

use crate::state::Workspace;

#[derive(Clone, Debug, PartialEq)]
pub struct Notice {
    /// An email address.
    pub to: String,
    pub workspace: WorkspaceId,
    pub workspace_name: String,
    pub about: NoticeKind,
}

#[derive(Clone, Debug, PartialEq)]
pub enum NoticeKind {
    /// The member with this name has mentioned them.
    Mention {
        by: String,
    },
    ReviewsDue {
        left: usize,
        day: String,
    },
    /// The workspace is to be deleted at this Unix time in milliseconds.
    Deletion {
        at: i64,
    },
}

impl Notice {
    /// Returns `None` for a member who has no address, has been removed or wants no mail.
    pub(crate) fn new(workspace: &Workspace, to: MemberId, about: NoticeKind) -> Option<Self> {
        let member = workspace.member(to).ok().filter(|of| !of.is_removed)?;
        let is_wanted = !member.declines_mail || matches!(about, NoticeKind::Deletion { .. });
        let summary = &workspace.record.summary;
        Some(Self {
            to: member.email.clone().filter(|_| is_wanted)?,
            workspace: summary.id,
            workspace_name: summary.name.clone(),
            about,
        })
    }

    /// Returns a notice for each member whom a post mentions, who may read it and who is away.
    pub(crate) fn of_mentions(
        workspace: &Workspace,
        post: &Arc<Post>,
        is_here: impl Fn(MemberId) -> bool,
    ) -> Vec<Self> {
        let Content::Finding(_, Remark::Reply { mentions, .. }) = &post.content else {
            return Vec::new();
        };
        let notice = |&member: &MemberId| {
            workspace.shown_post(workspace.permissions_of(member).ok()?, post)?;
            let by = workspace.labelled_name(post.author);
            Self::new(workspace, member, NoticeKind::Mention { by })
        };
        mentions
            .iter()
            .filter(|&&member| !is_here(member))
            .filter_map(notice)
            .collect()
    }
}
