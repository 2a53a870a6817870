//! Adding a post: an answer, a mark, a hint, a reply, or a change to a finding.

use std::collections::HashSet;

use sightline_shared::claim::{MAX_CLAIM_CHARS, SavedView, check_length, check_text};
use sightline_shared::ids::{InsightId, MemberId, PostId};
use sightline_shared::insight::MAX_TITLE_CHARS;
use sightline_shared::post::{Content, MAX_COMMENT_CHARS, MAX_HINT_CHARS, NewPost, Remark};
use sightline_shared::predicate::Predicate;
use sightline_shared::privacy::Others;
use sightline_shared::table::Table;

use crate::error::{Error, Result};
use crate::permissions::{Permissions, Requirement};
use crate::request::{Command, Context, Plan};
use crate::state::{MAX_INSIGHTS, Workspace};

const MAX_POSTED_BYTES: usize = 16 << 20;
const MAX_MENTIONS: usize = 50;

/// One that is stored already changes nothing.
pub struct AddPost {
    post: NewPost,
    /// That of the table whose rows it names, if that need not be the present one.
    edition: Option<u32>,
}

impl AddPost {
    pub fn new(content: Content) -> Self {
        Self {
            post: NewPost {
                id: PostId(rand::random()),
                content,
            },
            edition: None,
        }
    }

    /// Reads a post from a page's outbox.
    pub(crate) fn read(json: &[u8], edition: u32) -> Result<Self> {
        let post = serde_json::from_slice(json)
            .map_err(|error| Error::Invalid(format!("the post is malformed: {error}")))?;
        Ok(Self {
            post,
            edition: Some(edition),
        })
    }
}

impl Command for AddPost {
    type Output = ();
    const REQUIREMENT: Requirement = Requirement::Contributor;

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<()>> {
        let (NewPost { id, mut content }, by) = (self.post, context.permissions);
        if workspace.posts.knows(id) {
            return Plan::append([], ());
        }
        if workspace
            .posted_bytes
            .get(&by.joined()?)
            .is_some_and(|&bytes| bytes >= MAX_POSTED_BYTES)
        {
            let limit = MAX_POSTED_BYTES >> 20;
            return Err(Error::Invalid(format!(
                "one member's answers, marks and replies take at most {limit} MB"
            )));
        }
        if let Some(Some(saved)) = content.saved_mut() {
            self.edition
                .map_or(Ok(()), |edition| workspace.require_edition(edition))?;
            fit(saved, workspace, by)?;
        }
        check(&content, workspace, by, context.table(workspace))?;
        Plan::append([context.post(workspace, id, content)?], ())
    }
}

/// A column can be renamed or removed while a post waits in an outbox, which is no reason to lose its text.
fn fit(saved: &mut SavedView, workspace: &Workspace, by: Permissions) -> Result<()> {
    let (names, table) = (
        workspace.former_names(by),
        &workspace.projection(by.visibility).table,
    );
    names.view(&mut saved.view);
    saved.view.fit_to(table);
    saved.check(table)?;
    saved.rows = Predicate::listing(&saved.rows.rows(table)?);
    Ok(())
}

fn check(content: &Content, workspace: &Workspace, by: Permissions, table: &Table) -> Result<()> {
    let require_answer = |id| {
        workspace
            .posts
            .answered(id)
            .map(drop)
            .ok_or(Error::NotFound("answer"))
    };
    match content {
        // The pace and a pause refuse nothing, since an answer can have been on its way before they began.
        Content::Answer(question, claim) => {
            let question = workspace
                .lesson
                .question(*question)
                .ok_or(Error::NotFound("question"))?;
            Ok(question.check_answer(claim, table)?)
        }
        Content::Feedback {
            answer, comment, ..
        } => {
            by.require_facilitator("mark an answer")?;
            check_length("a comment", comment, MAX_COMMENT_CHARS)?;
            require_answer(*answer)
        }
        Content::Share { answer, .. } => by
            .require_facilitator("share an answer")
            .and(require_answer(*answer)),
        Content::Hint { to, text } => {
            by.require_facilitator("send a hint")?;
            check_text("a hint", text, MAX_HINT_CHARS)?;
            require_members(workspace, to.as_slice())
        }
        Content::Finding(id, remark) => check_remark(*id, remark, workspace, by),
        Content::Arrangement(ids) => {
            if by.visibility.others != Others::Individuals {
                by.require_facilitator("arrange findings that are not shared")?;
            }
            if ids.len() > MAX_INSIGHTS || HashSet::<_>::from_iter(ids).len() < ids.len() {
                return Err(Error::Invalid(
                    "the findings page has each finding once at most".to_owned(),
                ));
            }
            Ok(())
        }
        Content::Read(_) => Ok(()),
        Content::Withdraw(id) => match workspace
            .posts
            .get(*id)
            .and_then(|post| workspace.shown_post(by, post))
        {
            None if workspace.posts.knows(*id) && workspace.posts.get(*id).is_none() => Ok(()),
            Some(post)
                if matches!(
                    post.content,
                    Content::Hint { .. } | Content::Finding(_, Remark::Reply { .. })
                ) =>
            {
                require_author(by, post.author, "remove what someone else wrote")
            }
            _ => Err(Error::NotFound("reply or hint")),
        },
    }
}

fn check_remark(
    id: InsightId,
    remark: &Remark,
    workspace: &Workspace,
    by: Permissions,
) -> Result<()> {
    let author = workspace.shown_board(by, id)?.board.insight().author;
    match remark {
        Remark::Saved | Remark::Noted => Err(Error::Invalid(
            "only the server says when a finding was saved or edited".to_owned(),
        )),
        Remark::Reply { mentions, .. } if mentions.len() > MAX_MENTIONS => Err(Error::Invalid(
            format!("a reply mentions at most {MAX_MENTIONS} people"),
        )),
        Remark::Reply { claim, mentions } => {
            check_text("a reply", &claim.text, MAX_CLAIM_CHARS)?;
            require_members(workspace, mentions)
        }
        Remark::Status(_) => Ok(()),
        Remark::Owner(owner) => require_members(workspace, owner.as_slice()),
        Remark::Title(title) => {
            check_text("a finding's title", title, MAX_TITLE_CHARS)?;
            require_author(by, author, "rename someone else's finding")
        }
    }
}

fn require_members(workspace: &Workspace, members: &[MemberId]) -> Result<()> {
    members
        .iter()
        .try_for_each(|&id| workspace.member(id).map(drop))
}

pub(super) fn require_author(
    by: Permissions,
    author: MemberId,
    action: &'static str,
) -> Result<()> {
    if by.member == Some(author) {
        Ok(())
    } else {
        by.require_facilitator(action)
    }
}
