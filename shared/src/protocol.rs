//! Every message on a workspace's socket, each one JSON text frame.
//!
//! The server opens with `Welcome`. From then on it sends an `Update` for each `Ready`, holding
//! whatever differs from the last one, so a slow reader gets the newest state and never a queue.
//! The protocol is private to one build of Sightline; scripts use the HTTP routes. Only `Outdated`
//! and `Outgoing` must keep their form, since they pass between one release and the next.

use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Serialize};

use crate::api::Access;
use crate::awareness::{Balance, Interaction, Missed, Period, TeamPicture};
use crate::charted::Charted;
use crate::claim::Claim;
use crate::dwell::{DwellLens, DwellMaps, Pointer, Surface};
use crate::ids::{ColumnId, InsightId, MemberId, NodeId, PictureId, QuestionId, RowId};
use crate::lesson::Lesson;
use crate::map::{Map, MapSpec};
use crate::pattern::Suggestion;
use crate::post::Post;
use crate::predicate::Predicate;
use crate::privacy::Privacy;
use crate::provenance::Entry;
use crate::review::{PartKey, ReviewSummary};
use crate::settings::{Settings, Targets};
use crate::view::View;

/// The largest change in base64, and room around it.
pub const MAX_MESSAGE_BYTES: usize = 1536 * 1024;
/// The server is never silent for two of these, so that a page can tell silence from a dead line.
pub const PULSE_MS: u32 = 4_000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ToServer {
    /// Answered by `Stored`, `Refused` or `Deferred`. Sending it again is harmless.
    Change(Outgoing),
    /// After `Deferred`: what is unacknowledged follows again, from its start.
    Retry,
    /// The last `Update` has been taken in.
    Ready,
    /// Where this member's pointer is, if it is on a chart.
    Point(Option<Pointer>),
    /// Replaces what this socket wants beyond the basics.
    Watch(Watch),
    /// Replaces the targets that this member is trying out.
    TryTargets(Targets),
    ChoosePeriod(PeriodChoice),
    /// Replaces the team's settings. Facilitators only.
    Configure(Settings),
    /// Answered by `Missed`.
    AskMissed {
        for_team: bool,
        column: Option<ColumnId>,
        /// The rows that were offered before, and are not to be offered again.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        except: Vec<RowId>,
    },
    /// Its author or a facilitator only.
    RemoveInsight(InsightId),
    /// Stops or resumes the recording of this member's exploring.
    Pause(bool),
    /// What a student is busy with. It is not stored.
    Activity(Activity),
    /// Brings everyone who is here to this view. Facilitators only.
    Gather(Box<View>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ToClient {
    /// Where this member left off.
    Welcome {
        access: Access,
        /// A page with another revision of the table fetches it again before it goes on.
        table_revision: u32,
        /// The columns of which that table has only the beginning of each cell.
        shortened: Vec<String>,
        node: Option<NodeId>,
        view: Option<Box<View>>,
        selection: Predicate,
    },
    /// The change with this ticket is on disk.
    Stored {
        ticket: String,
    },
    /// A message was not carried out. A change that is refused for good is named by its ticket.
    Refused {
        ticket: Option<String>,
        message: String,
    },
    /// The store has failed, as on a full disk. Changes are passed over until `Retry`.
    Deferred {
        message: String,
    },
    Update(Box<Update>),
    Missed(Missed),
    Gather {
        from: MemberId,
        view: Box<View>,
    },
    Pulse,
    /// The columns were edited, so this socket is about to close, and the page should open another.
    TableChanged,
    /// In place of `Welcome`, to a page that another build served. It has to load again.
    Outdated,
}

/// Work on its way to the server: one step, one post, or a batch of edits to a board, a review or a draft.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Outgoing {
    /// The sender's name for it.
    pub ticket: String,
    /// The board that it begins or edits.
    pub board: Option<InsightId>,
    /// The part of a review that it edits, which is always the sender's own. A change that is
    /// none of these four is a step of the sender's trail.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub review: Option<PartKey>,
    /// The question whose answer the sender is drafting.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub draft: Option<QuestionId>,
    /// Whether `change` is the JSON of a `NewPost`, and no Automerge change.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_post: bool,
    pub change: ChangeBytes,
    /// That of the table whose rows it names.
    #[serde(default)]
    pub edition: u32,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct ChangeBytes(pub Vec<u8>);

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Activity {
    /// How long ago they last touched the page.
    pub quiet_ms: u32,
    pub question: Option<QuestionId>,
    pub is_typing: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Watch {
    /// Those of the charts on screen, for the two wishes that follow.
    pub surfaces: Vec<Surface>,
    pub dwell: Option<DwellLens>,
    pub pointers: bool,
    /// The balance of this member instead of one's own: now, or at this step of their path.
    pub visiting: Option<(MemberId, Option<usize>)>,
    /// A map that is dropped from here is cancelled.
    pub maps: [Option<MapSpec>; 2],
    pub team_picture: bool,
    /// The table of every pattern with its scores.
    pub pattern_details: bool,
    /// Where this member is heading, and which rows nobody is likely to reach.
    pub outlook: bool,
    /// Which attributes, pairs and subgroups have been charted.
    #[serde(default)]
    pub charted: bool,
    /// Whether to be told when the fairness figures may have changed.
    #[serde(default)]
    pub fairness: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum PeriodChoice {
    AllTime,
    Recent,
    /// From now on. Nothing is deleted.
    FreshStart,
}

/// How one member wants their Balance cards measured.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Preferences {
    pub period: Period,
    pub targets: Targets,
}

/// What is absent or empty has not changed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Update {
    /// The next will come without a `Ready`. A crowded server lets a few go by so, to halve its traffic.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub needs_no_ready: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub people: Vec<Person>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub privacy: Option<Privacy>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub review: Option<ReviewSummary>,
    /// The fairness figures may have changed. They are costly, so the page fetches them by their route.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_fairness_stale: bool,
    /// Whether the team's totals are given. With it, the two logs below start again.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub has_totals: Option<bool>,
    /// The next stretch of the workspace's log. Each socket is sent it from the start.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub interactions: Vec<Interaction>,
    /// The next stretch of what made the provenance graph, likewise.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub entries: Vec<Entry>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub maps: Vec<(MapSpec, MapNews)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dwell: Option<DwellMaps>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pointers: Option<Vec<(MemberId, Pointer)>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pictures: Option<Vec<Picture>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub settings: Option<Settings>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub preferences: Option<Preferences>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub own: Option<Arc<Balance>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub team: Option<Arc<Balance>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub team_picture: Option<Arc<TeamPicture>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub charted: Option<Charted>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub intent: Option<Intent>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub forecast: Option<Forecast>,
    /// Every insight there is, oldest first.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub insights: Option<Vec<InsightId>>,
    /// The next changes of each board. Each socket is sent them from the first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub boards: Vec<(InsightId, Vec<ChangeBytes>)>,
    /// The next chunks of each of this member's own review documents. Each socket is sent them
    /// from the first. A chunk is a batch of changes, or a whole saved document.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub own_reviews: Vec<(PartKey, Vec<ChangeBytes>)>,
    /// The same for the drafts of this member's answers.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub own_drafts: Vec<(QuestionId, Vec<ChangeBytes>)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lesson: Option<Lesson>,
    /// The next posts that this member may see. Each socket is sent them from the first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub posts: Vec<Arc<Post>>,
    /// The answers that the teacher has shared with the class, without their authors.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shared_answers: Option<Vec<(QuestionId, Claim)>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    Facilitator,
    Member,
    /// Sees what a member sees, changes nothing, and is not recorded.
    Observer,
}

impl Role {
    pub const ALL: [(Role, &str); 3] = [
        (Role::Member, "Member"),
        (Role::Observer, "Observer"),
        (Role::Facilitator, "Facilitator"),
    ];

    pub fn name(self) -> &'static str {
        Self::ALL
            .into_iter()
            .find(|(role, _)| *role == self)
            .map_or("", |(_, name)| name)
    }
}

/// Where a member's events come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Origin {
    Joined,
    /// The administrator posted events under this name.
    Imported,
    Simulated,
}

impl Origin {
    pub fn tag(self) -> Option<&'static str> {
        match self {
            Self::Joined => None,
            Self::Imported => Some("imported"),
            Self::Simulated => Some("simulated"),
        }
    }

    /// A name for running text, which says if the member is simulated or imported.
    pub fn labelled(self, name: &str) -> String {
        self.tag()
            .map_or_else(|| name.to_owned(), |tag| format!("{name} ({tag})"))
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum MapNews {
    Drawing { percent: u8 },
    Drawn(Arc<Map>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Person {
    pub id: MemberId,
    pub name: String,
    pub role: Role,
    pub origin: Origin,
    pub is_removed: bool,
    pub is_paused: bool,
    /// Roughly how long before this message they last did anything.
    pub quiet_ms: Option<u64>,
    /// They have a socket open.
    pub here: bool,
    pub view: Option<View>,
    /// For each column, how often they have charted or filtered it.
    pub uses: Vec<u32>,
    pub pursuit: Option<Pursuit>,
    /// The question that a student has open.
    pub question: Option<QuestionId>,
    pub is_typing: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Picture {
    pub id: PictureId,
    pub name: String,
}

/// What someone's selection seems to be after.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Pursuit {
    pub label: String,
    /// Equal for members who are after much the same rows.
    pub group: u64,
}

/// The patterns behind this member's selection.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Intent {
    #[default]
    NoSelection,
    Searching {
        percent: u8,
    },
    /// `best` is empty when nothing fits; `details` is filled only while they are watched.
    Ranked {
        best: Vec<Suggestion>,
        details: Vec<Suggestion>,
    },
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Forecast {
    /// The rows this member is likeliest to open next, likeliest first.
    pub likely: Vec<RowId>,
    /// The rest is filled only while the outlook is watched. Likely rows not yet seen:
    pub heading: Vec<RowId>,
    pub unreached: Vec<RowId>,
    /// 1 where the member follows position on the chart, 0 where they follow category.
    pub position_share: Option<f32>,
}

impl From<ChangeBytes> for String {
    fn from(bytes: ChangeBytes) -> String {
        BASE64_STANDARD.encode(bytes.0)
    }
}

impl TryFrom<String> for ChangeBytes {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        BASE64_STANDARD
            .decode(text)
            .map(Self)
            .map_err(|_| "a change is base64")
    }
}
