//! What the analysis tells people: balance, the team's picture, and patterns behind a selection.

use serde::{Deserialize, Serialize};

use crate::charted::ChartCount;
use crate::event::Touch;
use crate::ids::{ColumnId, MemberId, RowId};
use crate::view::Filter;

/// Below this many interactions nothing is scored.
pub const LEAST_INTERACTIONS: u64 = 10;
/// How many of a scope's interactions count as recent.
pub const RECENT_INTERACTIONS: usize = 50;

/// The member id that replaces every teammate who appears only in the team's totals.
pub const ANONYMOUS: MemberId = MemberId(0);

/// Whose attention is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Who {
    Team,
    Member(MemberId),
}

/// Which interactions are meant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Period {
    #[default]
    AllTime,
    /// The last [`RECENT_INTERACTIONS`] interactions of the member or the team.
    Recent,
    /// A fresh start: the interactions from this position in the workspace's log of interactions.
    Since(usize),
    /// The interactions before this position in the log.
    Until(usize),
}

/// One counted interaction, in the order in which the server stored them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Interaction(pub MemberId, pub Touch);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    TooEarly,
    Balanced,
    /// Chance does not explain the gap between attention and target.
    Leaning,
    /// The team selects on this attribute by design, so it is not judged.
    Deliberate,
    /// A queue chose most of the rows, so they are not judged.
    Assigned,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::TooEarly => "Too early to tell",
            Self::Balanced => "Balanced",
            Self::Leaning => "Leaning",
            Self::Deliberate => "Deliberate",
            Self::Assigned => "Chosen by a queue",
        }
    }
}

/// The attention of a member or of the team over one period, compared with the targets. Only rows
/// of the pool count.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Balance {
    pub interactions: u64,
    pub rows_seen: u32,
    pub pool_rows: u32,
    pub point_coverage: Option<f64>,
    pub point_distribution: Option<f64>,
    /// One for each of `Table::attributes`, in that order.
    pub attributes: Vec<AttributeBalance>,
}

/// The Balance card of one attribute. `rows`, `seen`, `target` and `attention` have an entry for
/// each bin of [`Bins::for_card`](crate::bins::Bins::for_card).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct AttributeBalance {
    pub column: ColumnId,
    pub verdict: Verdict,
    pub rows: Vec<u32>,
    /// How many distinct rows have had a look.
    pub seen: Vec<u32>,
    /// The target's shares, which add up to 1.
    pub target: Vec<f32>,
    /// The attention received, in interactions.
    pub attention: Vec<f32>,
    /// Absent until there is attention on an attribute with at least two values.
    pub contrast: Option<Contrast>,
    /// `coverage`, `distribution` and `distance` are the published scores of `docs/measures.md`.
    pub coverage: Option<f64>,
    pub distribution: Option<f64>,
    pub distance: Option<f64>,
    /// How the distance changed over time: a few dozen points at most, oldest first, ending at the
    /// present.
    pub course: Vec<CoursePoint>,
}

/// The two groups that show an attribute's gap best, for a sentence in plain figures.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Contrast {
    pub more: Group,
    pub less: Group,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Group {
    /// The group in words, without the attribute's name: `Drama`, `below 40`, `40 and above`,
    /// `before 1 Mar 2024`.
    pub label: String,
    pub rows: u32,
    pub seen: u32,
    /// The group's share of all attention, between 0 and 1. `target` is the share that it should
    /// get.
    pub attention: f32,
    pub target: f32,
}

/// An attribute's distance and verdict at one time. It is serialised as a tuple, because the names
/// of its fields would be half the size of a [`Balance`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "(u64, f32, bool)", into = "(u64, f32, bool)")]
pub struct CoursePoint {
    pub interactions: u64,
    pub distance: f32,
    pub leaning: bool,
}

impl From<(u64, f32, bool)> for CoursePoint {
    fn from((interactions, distance, leaning): (u64, f32, bool)) -> Self {
        Self {
            interactions,
            distance,
            leaning,
        }
    }
}

impl From<CoursePoint> for (u64, f32, bool) {
    fn from(point: CoursePoint) -> Self {
        (point.interactions, point.distance, point.leaning)
    }
}

/// Unseen rows that would most reduce a lean, best first.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Missed {
    pub rows: Vec<RowId>,
    /// The attributes that the rows were chosen to even out.
    pub columns: Vec<ColumnId>,
}

/// The figures of the Team screen. They cover all time, use the team's targets, and count only rows
/// of the pool.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct TeamPicture {
    pub pool_rows: u32,
    /// How many rows have a look from exactly one member. `read_by_several` counts those with more.
    pub read_by_one: u32,
    pub read_by_several: u32,
    /// `(the team's interactions, rows seen by then)`, about a hundred points at most.
    pub growth: Vec<(u64, u32)>,
    /// The whole team first, then each member who has done anything.
    pub summaries: Vec<ScopeSummary>,
    /// For each pair among the most active members, the rows that both have seen.
    pub overlaps: Vec<(MemberId, MemberId, u32)>,
    /// The blind spots, the most striking first.
    pub blind_spots: Vec<BlindSpot>,
    pub cautions: Vec<Caution>,
}

impl TeamPicture {
    /// Whether the team works by making charts more than by reading rows, so that its charts say more of what it has covered.
    pub fn works_in_charts(&self) -> bool {
        // Each member's first chart is made for them.
        const ROWS_FOR_A_CHART: usize = 10;
        self.summaries.first().is_some_and(|team| {
            ROWS_FOR_A_CHART * team.charted.pairs.saturating_sub(1) > team.rows_seen as usize
        })
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ScopeSummary {
    pub who: Who,
    pub interactions: u64,
    pub rows_seen: u32,
    pub charted: ChartCount,
    /// Rows that nobody else has seen.
    pub rows_alone: u32,
    /// One for each of `Table::attributes`, in that order.
    pub attributes: Vec<Glance>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Glance {
    pub verdict: Verdict,
    pub distance: Option<f32>,
    /// If attention leans, the label of the group that it favours.
    pub towards: Option<String>,
}

/// A subgroup of one or two attributes that the team has overlooked.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct BlindSpot {
    /// The subgroup in words, such as `Genre: Horror` or `Region: North and Age 50 and above`.
    pub label: String,
    /// The filters that, within the pool, keep exactly the subgroup's rows.
    pub filters: Vec<Filter>,
    pub rows: u32,
    pub seen: u32,
    /// How many of its rows the team would have seen by now at its overall rate.
    pub expected: f32,
}

/// A reason not to take the team's figure at face value.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Caution {
    /// One member made `share` of all interactions. On `columns`, the team's verdict would be
    /// different without them.
    Carried {
        member: MemberId,
        share: f32,
        columns: Vec<ColumnId>,
    },
    /// The team looks balanced because two members lean opposite ways, towards the named groups.
    Cancelling {
        column: ColumnId,
        members: [(MemberId, String); 2],
    },
}
