//! Queries for the things that a workspace holds: its description, table, files, insights and links.

use std::marker::PhantomData;
use std::sync::Arc;

use sightline_shared::api::{Link, Session, SignedIn};
use sightline_shared::ids::{InsightId, PictureId};
use sightline_shared::insight::Insight;
use sightline_shared::protocol::Role;
use sightline_shared::table::Table;

use crate::error::{Error, Result};
use crate::permissions::{Permissions, Requirement};
use crate::records::{Grant, picture_file};
use crate::request::{Command, Context, Query};
use crate::state::{Invitee, Workspace, compress_table};
use crate::storage::Source;
use crate::token::TokenHash;

/// Asks whether the caller may send a command, so that a route can refuse before it reads a large
/// body. It outputs the caller's table. The command is authorized again when it is sent.
pub struct Precheck<C>(PhantomData<C>);

impl<C> Default for Precheck<C> {
    fn default() -> Self {
        Self(PhantomData)
    }
}

impl<C: Command> Query for Precheck<C> {
    type Output = Arc<Table>;
    const REQUIREMENT: Requirement = C::REQUIREMENT;

    fn answer(self, workspace: &mut Workspace, context: Context) -> Result<Arc<Table>> {
        Ok(context.table(workspace).clone())
    }
}

/// Asks whether the caller may have the server hold a newer table for this workspace.
pub struct MayUpload;

impl Query for MayUpload {
    type Output = ();
    const REQUIREMENT: Requirement = Requirement::Facilitator("upload a table");

    fn answer(self, _: &mut Workspace, _: Context) -> Result<()> {
        Ok(())
    }
}

/// Describes the workspace and the caller's place in it, or the place that an invitation offers.
/// What only the server knows, such as its options, is left for the route to fill in.
pub struct GetSession(pub Invitee);

impl Query for GetSession {
    type Output = Session;
    const REQUIREMENT: Requirement = Requirement::Anyone;

    fn answer(self, workspace: &mut Workspace, context: Context) -> Result<Session> {
        let (record, mut by) = (&workspace.record, context.permissions);
        let link = workspace
            .link_to_follow(by, &self.0, context.now_ms)?
            .map(|(_, link)| link);
        let given = workspace.link(self.0.invitation, context.now_ms);
        let signed_in = by.member.and_then(|member| {
            let record = workspace.member(member).ok()?;
            Some(SignedIn {
                member,
                name: record.name.clone(),
                email: record.email.clone(),
                declines_mail: record.declines_mail,
                role: by.role,
                is_invited: given.is_some_and(|link| link.member == Some(member)),
            })
        });
        let invited = link.and_then(|link| link.member);
        let invited = invited.map(|id| workspace.member(id)).transpose()?;
        if let Some(link) = link {
            let role = invited.map_or(link.role, |member| member.role);
            by = Permissions {
                member: None,
                role,
                visibility: record.privacy.visibility_for(role),
            };
        }
        let sees_notes = link.is_none() && !by.visibility.is_blind;
        let sees_options = link.is_none() && by.role == Role::Facilitator;
        Ok(Session {
            workspace: record.summary.clone(),
            privacy: record.privacy.clone(),
            member: by.member,
            role: by.role,
            invited_as: invited
                .filter(|member| !member.lacks_name())
                .map(|member| member.name.clone()),
            signed_in,
            signed_in_as: None,
            has_account: false,
            server: Default::default(),
            delete_at: record.retention.map(|of| of.delete_at),
            is_steward: context.is_steward,
            notes: if sees_notes {
                record.notes.clone()
            } else {
                Vec::new()
            },
            options: if sees_options {
                record.options.clone()
            } else {
                Default::default()
            },
            rounds: workspace
                .committee
                .rounds()
                .iter()
                .filter(|_| link.is_none())
                .map(|state| state.round.clone())
                .collect(),
            lesson: link.map_or_else(|| workspace.lesson_for(by), |_| Default::default()),
            shortened: workspace
                .projection(by.visibility)
                .shortened
                .iter()
                .filter(|_| link.is_none())
                .cloned()
                .collect(),
            table_revision: record.columns.revision,
            erased_rows: record.erased_rows.clone(),
            former_names: match link {
                None => workspace.former_names(by),
                Some(_) => Default::default(),
            },
            access: workspace.access(by),
        })
    }
}

pub struct ListInvitations;

impl Query for ListInvitations {
    type Output = Vec<Link>;
    const REQUIREMENT: Requirement = Requirement::Facilitator("see the invitations");

    fn answer(self, workspace: &mut Workspace, context: Context) -> Result<Vec<Link>> {
        let links = workspace.grants.values().filter_map(|grant| match grant {
            Grant::Link(link) if link.expires_at > context.now_ms => Some(link.clone()),
            _ => None,
        });
        // The single-use links that a code was traded for share its id, and are not listed.
        let mut links = Vec::from_iter(links.filter(|link| !(link.has_code && link.once)));
        links.sort_by_key(|link| (link.member.is_some(), link.expires_at, link.id));
        // An invitation by email has one grant for the address and one for the link in the mail.
        links.dedup_by_key(|link| link.id);
        Ok(links)
    }
}

/// A file that the caller may have. Reading it is left to another thread.
pub struct StoredFile(pub(super) Arc<dyn Source>, pub(super) String);

impl StoredFile {
    pub fn read(&self) -> Result<Vec<u8>> {
        Ok(self.0.file(&self.1)?)
    }
}

/// The caller's version of the table.
pub struct TableFile {
    /// A text that differs whenever the table does.
    pub version: String,
    stored: StoredFile,
    table: Arc<Table>,
    /// Whether the caller gets less than the stored table: without some columns, or with long texts shortened.
    is_reduced: bool,
}

impl TableFile {
    /// Returns the table, packed and under gzip.
    pub fn read(&self) -> Result<Vec<u8>> {
        if self.is_reduced {
            return compress_table(&self.table.shortened());
        }
        // An edit of the columns may have replaced the file since the query was answered.
        self.stored.read().or_else(|_| compress_table(&self.table))
    }
}

pub struct GetTable;

impl Query for GetTable {
    type Output = TableFile;
    const REQUIREMENT: Requirement = Requirement::Insider;

    fn answer(self, workspace: &mut Workspace, context: Context) -> Result<TableFile> {
        let (record, is_blind) = (&workspace.record, context.permissions.visibility.is_blind);
        let hidden = is_blind.then_some((&record.privacy.hidden, record.mask_revision));
        let is_shortened = !workspace.full.shortened.is_empty();
        let identity = format!(
            "{} {} {hidden:?} {is_shortened}",
            record.summary.id,
            record.table_file()
        );
        Ok(TableFile {
            version: hex::encode(&TokenHash::of(&identity).0[..12]),
            table: context.table(workspace).clone(),
            is_reduced: is_blind || is_shortened,
            stored: StoredFile(context.source, record.table_file()),
        })
    }
}

/// Outputs the uploaded file and its name. It still has the columns that were dropped or are hidden.
pub struct GetOriginal;

impl Query for GetOriginal {
    type Output = (String, StoredFile);
    const REQUIREMENT: Requirement = Requirement::Facilitator("download the original");

    fn answer(self, workspace: &mut Workspace, context: Context) -> Result<Self::Output> {
        let file = StoredFile(context.source, workspace.record.original_file());
        Ok((workspace.record.summary.filename.clone(), file))
    }
}

pub struct GetPicture(pub PictureId);

impl Query for GetPicture {
    type Output = StoredFile;
    const REQUIREMENT: Requirement = Requirement::Insider;

    fn answer(self, workspace: &mut Workspace, context: Context) -> Result<StoredFile> {
        let is_listed = workspace.pictures.iter().any(|of| of.id == self.0);
        let file = is_listed.then(|| StoredFile(context.source, picture_file(self.0)));
        file.ok_or(Error::NotFound("picture"))
    }
}

/// Outputs an insight, its note, and the caller's table.
pub struct GetInsight(pub InsightId);

impl Query for GetInsight {
    type Output = (Insight, String, Arc<Table>);
    const REQUIREMENT: Requirement = Requirement::Insider;

    fn answer(self, workspace: &mut Workspace, context: Context) -> Result<Self::Output> {
        let stored = workspace.shown_board(context.permissions, self.0)?;
        let table = context.table(workspace).clone();
        Ok((workspace.titled_insight(stored), stored.board.note(), table))
    }
}
