//! The bodies of the HTTP routes that the app calls. `docs/api.md` lists the routes.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::erased_rows::ErasedRows;
use crate::figures::counted;
use crate::ids::{DeviceId, HostId, LinkId, MemberId, RoundId, UploadId, WorkspaceId};
use crate::kind::{Noun, Purpose, WorkspaceKind};
use crate::lesson::Lesson;
use crate::privacy::{Privacy, Visibility};
use crate::protocol::Role;
use crate::reading::{ReadOptions, ReviewColumns};
use crate::renaming::Renaming;
use crate::round::Round;

/// The body of every response that is not a success.
#[derive(Debug, Serialize, Deserialize)]
pub struct Failure {
    pub message: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct WorkspaceSummary {
    pub id: WorkspaceId,
    pub name: String,
    pub filename: String,
    /// Unix time in milliseconds.
    pub created_at: i64,
    pub rows: usize,
    /// It does not count calculated columns.
    pub columns: usize,
    /// The rows were generated, and describe nobody.
    pub simulated: bool,
    /// Whether this is the demo workspace, which is deleted when the server next starts.
    pub throwaway: bool,
    /// The version of the table. It changes whenever the table is replaced.
    pub edition: u32,
}

/// What the home page shows. Anyone may ask for it.
#[derive(Debug, Serialize, Deserialize)]
pub struct Home {
    pub is_administrator: bool,
    pub may_create: bool,
    /// The workspaces that the caller has joined or made, newest first. The administrator gets all.
    pub workspaces: Vec<WorkspaceSummary>,
    /// Those of them in which the caller is signed in as a member.
    #[serde(default)]
    pub joined: Vec<WorkspaceId>,
    /// The workspaces whose record cannot be read. Only the administrator gets these.
    pub damaged: Vec<WorkspaceId>,
    /// When each of the listed workspaces that has a retention period is to be deleted.
    #[serde(default)]
    pub deletions: BTreeMap<WorkspaceId, i64>,
    /// The name under which the caller has signed in at the identity provider.
    #[serde(default)]
    pub account: Option<String>,
    #[serde(default)]
    pub server: ServerOptions,
}

/// What the administrator's settings let a page offer.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ServerOptions {
    /// What the identity provider is called, if there is one.
    pub provider: Option<String>,
    #[serde(flatten)]
    pub ways_in: WaysIn,
    pub sends_mail: bool,
    /// For how many days the server's own backups reach back, if it makes any.
    pub backup_days: Option<u32>,
}

impl ServerOptions {
    /// Says what becomes of the copies of something that is erased or deleted.
    pub fn effect_on_backups(&self) -> String {
        match self.backup_days {
            Some(days) => format!(
                "Copies stay in the server's backups for about {}, until newer backups replace them.",
                counted(days as usize, "day")
            ),
            None => "Copies stay in any backups that the administrator has made.".to_owned(),
        }
    }
}

/// The kinds of invitation that work without an account.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct WaysIn {
    pub links: bool,
    pub codes: bool,
}

impl Default for WaysIn {
    fn default() -> Self {
        Self {
            links: true,
            codes: true,
        }
    }
}

/// A workspace warns of its deletion for this many days.
pub const WARNING_DAYS: i64 = 14;

/// A request to delete a workspace so many days from now, or to keep it.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Retaining {
    pub days: Option<u32>,
}

/// A secret that a page took from its address.
#[derive(Debug, Serialize, Deserialize)]
pub struct Secret {
    pub token: String,
}

/// A browser in which the caller is signed in.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Device {
    pub id: DeviceId,
    /// Such as `Firefox on Windows`.
    pub description: String,
    /// When it last opened a page, to within an hour, in Unix milliseconds.
    pub seen_at: i64,
    pub is_this: bool,
}

/// Someone whom the administrator lets create workspaces.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Host {
    pub id: HostId,
    pub name: String,
}

/// A workspace and the caller's place in it, which the app loads first.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Session {
    pub workspace: WorkspaceSummary,
    pub privacy: Privacy,
    /// Absent until the caller has joined.
    pub member: Option<MemberId>,
    /// The role that the caller has, or would get by joining.
    pub role: Role,
    /// The name that a personal link is for.
    pub invited_as: Option<String>,
    /// The member whom the caller is signed in as, even if the invitation is for another.
    #[serde(default)]
    pub signed_in: Option<SignedIn>,
    /// Who a trusted proxy or the identity provider says the caller is.
    pub signed_in_as: Option<String>,
    /// Whether it is the identity provider that says so.
    #[serde(default)]
    pub has_account: bool,
    #[serde(default)]
    pub server: ServerOptions,
    /// When the workspace is to be deleted, in Unix milliseconds.
    #[serde(default)]
    pub delete_at: Option<i64>,
    /// Whether the caller runs the server, or made this workspace.
    pub is_steward: bool,
    /// Notes on what was guessed when the table was read. They quote cells, so they go only to
    /// those who may see every column.
    pub notes: Vec<String>,
    /// The options that the table was read with. Only facilitators get these.
    pub options: ReadOptions,
    /// Every round, so that a page can show the form before its socket opens. Invitees get none.
    pub rounds: Vec<Round>,
    /// As much of the lesson as the caller gets. Invitees get none.
    #[serde(default)]
    pub lesson: Lesson,
    /// The columns of which the caller's table has only the beginning of each cell.
    pub shortened: Vec<String>,
    /// Rises with every edit of the table's columns.
    #[serde(default)]
    pub table_revision: u32,
    /// The names that the caller's columns had before, which unsent steps may still use.
    #[serde(default, skip_serializing_if = "Renaming::is_empty")]
    pub former_names: Renaming,
    #[serde(default, skip_serializing_if = "ErasedRows::is_empty")]
    pub erased_rows: ErasedRows,
    #[serde(rename = "terms")]
    pub access: Access,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SignedIn {
    pub member: MemberId,
    pub name: String,
    pub role: Role,
    /// Whether the invitation is this member's own personal link.
    pub is_invited: bool,
    #[serde(default)]
    pub email: Option<String>,
    #[serde(default)]
    pub declines_mail: bool,
}

/// A code with which a member comes back, by typing it where a room's code goes.
#[derive(Debug, Serialize, Deserialize)]
pub struct PersonalCode {
    pub code: String,
}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct SigningOut {
    /// Whether the browser also stops being the administrator's, or a host's.
    pub from_server: bool,
}

/// A request to copy a workspace without its people.
#[derive(Debug, Serialize, Deserialize)]
pub struct Copying {
    pub name: String,
}

/// The access that a page was loaded with. When any of it changes, the page reloads, and so forgets
/// what it was shown.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Access {
    pub role: Role,
    #[serde(rename = "sight")]
    pub visibility: Visibility,
    pub hidden: Vec<String>,
    pub edition: u32,
    pub erasures: u32,
    pub kind: WorkspaceKind,
    pub noun: Noun,
    /// The current round.
    pub round: RoundId,
    /// Under blind review, this rises whenever what is masked changes.
    pub masks: u32,
    /// Rises when a column goes, or changes its name or kind.
    #[serde(default)]
    pub layout: u32,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Created<Id = WorkspaceId> {
    pub id: Id,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Imported {
    pub id: WorkspaceId,
    /// How many of the imported events were new.
    pub stored: usize,
}

/// A request for an invitation. The default is a link for members that lasts two weeks.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Inviting {
    pub role: Option<Role>,
    pub minutes: Option<u32>,
    /// Whether to also make a short code, which people in a room can type.
    pub code: bool,
    /// If not empty, a personal link is made for each of these names, instead of one link for
    /// anyone.
    pub names: Vec<String>,
    /// If not empty, these people are invited instead. Each is an address, or `Name <address>`.
    pub emails: Vec<String>,
}

/// A new invitation. The server keeps only hashes, so this is the one time that its link or code is
/// shown.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Invitation {
    /// The link's path, to be appended to the server's address.
    pub path: String,
    /// The same as [`private_link`] makes it, which is the one to give to people.
    #[serde(default)]
    pub link: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub code: Option<String>,
    /// Each name with the path of its personal link. `path` is then the first of them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub personal: Vec<(String, String)>,
    /// The addresses whose mail the mail server has taken.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub mailed: Vec<String>,
    /// Each address that got no mail, with the cause. Its invitation holds all the same.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unsent: Vec<(String, String)>,
}

impl Invitation {
    pub fn new(path: String) -> Self {
        Self {
            link: private_link(&path),
            path,
            code: None,
            personal: Vec::new(),
            mailed: Vec::new(),
            unsent: Vec::new(),
        }
    }
}

/// Moves the secret of an invitation's or a sign-in link's path behind a `#`. A browser does not send
/// that part, so it is in no proxy's log, and a mail scanner that fetches the link does not use it up.
pub fn private_link(path: &str) -> String {
    match path.rsplit_once('/') {
        Some((page, token)) if page.starts_with("/join/") => format!("{page}#{token}"),
        _ => path.replacen('?', "#", 1),
    }
}

/// An invitation link that has been handed out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Link {
    pub id: LinkId,
    pub role: Role,
    /// The member that a personal link signs in.
    pub member: Option<MemberId>,
    /// Unix time in milliseconds.
    pub expires_at: i64,
    /// Whether the link works only once.
    pub once: bool,
    pub has_code: bool,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Joining {
    /// The new member's name. It is not needed with a personal link.
    #[serde(default)]
    pub name: String,
    /// The invitation. The administrator and the workspace's maker do not need one.
    pub invitation: Option<String>,
    /// Set by a program that plays a member, which is then labelled as simulated wherever it
    /// appears.
    #[serde(default)]
    pub simulated: bool,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct FromUpload {
    pub name: String,
    #[serde(default)]
    pub options: ReadOptions,
    #[serde(default)]
    pub privacy: Privacy,
    /// Without it, the workspace's kind follows from how it is used.
    #[serde(default)]
    pub purpose: Option<Purpose>,
    /// If given, the file has a line for each review, and is split into a table and its reviews.
    #[serde(default)]
    pub reviews: Option<ReviewColumns>,
}

pub type Uploaded = Created<UploadId>;

/// A request to replace a workspace's table with a newer one.
#[derive(Debug, Serialize, Deserialize)]
pub struct Replacing {
    pub upload: UploadId,
    #[serde(default)]
    pub options: ReadOptions,
    /// The column that identifies a row in both tables.
    pub key: String,
    /// New columns to hide from members.
    #[serde(default)]
    pub hide: Vec<String>,
    /// Whether to go ahead. If false, nothing changes and the answer is a preview.
    #[serde(default)]
    pub confirm: bool,
}

/// What replacing the table changes.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Differences {
    pub unchanged: usize,
    /// How many rows are at another position, and so have another number.
    pub moved: usize,
    /// `changed`, `added` and `removed` each hold a count of rows, and the keys of the first few.
    pub changed: (usize, Vec<String>),
    pub added: (usize, Vec<String>),
    pub removed: (usize, Vec<String>),
    /// The removed rows that are on the shortlist, as far as the caller may know the shortlist.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub removed_shortlisted: Option<(usize, Vec<String>)>,
    /// How many reviews are on the rows that are removed.
    pub lost_opinions: usize,
    /// How many documents are on them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lost_documents: Option<usize>,
    pub added_columns: Vec<String>,
    pub removed_columns: Vec<String>,
    /// Columns that are read as another kind now.
    pub changed_columns: Vec<String>,
    /// A sentence for each calculated column whose formula does not work on the newer table.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub lost_formulas: Vec<String>,
}

/// The answer to a file of reviews or of decisions.
#[derive(Debug, Serialize, Deserialize)]
pub struct Stored {
    pub stored: usize,
}

/// The answer to a change of who reads what.
#[derive(Debug, Serialize, Deserialize)]
pub struct Assigned {
    /// How many rows a deal or a mend could not find enough readers for.
    pub short: usize,
}
