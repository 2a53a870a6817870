//! A committee's fairness figures, in three stages: attention, judgement and outcome.
//! `docs/fairness.md` explains each of them.

mod findings;
mod outcome;
pub mod wording;

use serde::{Deserialize, Serialize};

use crate::ids::{DocumentId, MemberId, RoundId, RowId};

pub use findings::{Finding, Stage, Step};
pub use outcome::{AttributeRates, FOUR_FIFTHS, GroupRate, Impact, Selection};

/// A member is compared with colleagues only on at least this many rows that both have reviewed.
pub const LEAST_SHARED_ROWS: usize = 12;

/// What one person may know of a round's fairness. It is computed only from the reviews and the
/// columns that they may see.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Fairness {
    pub round: RoundId,
    /// Why readers cannot be compared with each other, if they cannot.
    pub withheld: Option<Withheld>,
    /// How many rows are left out, because the caller has a conflict of interest on them.
    pub conflicts: usize,
    /// The attributes on which each member is compared with colleagues.
    pub attributes: Vec<String>,
    /// The members whose individual figures the caller may see.
    pub members: Vec<MemberFigures>,
    pub attention: Attention,
    pub judgement: Judgement,
    /// The selection rates of the last round up to this one that has a selection, then of all rounds
    /// up to that, and then of each earlier round.
    pub outcomes: Vec<Impact>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Withheld {
    Independent,
    TotalsOnly,
}

/// An estimate with its 90% interval.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Interval {
    pub value: f64,
    pub low: f64,
    pub high: f64,
}

impl Interval {
    pub fn around(value: f64, margin: f64) -> Self {
        Self {
            value,
            low: value - margin,
            high: value + margin,
        }
    }

    pub fn excludes_zero(self) -> bool {
        self.low > 0.0 || self.high < 0.0
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MemberFigures {
    pub member: MemberId,
    /// How many of their reviews have a total.
    pub reviews: usize,
    /// How many of those are of rows that a colleague has scored too.
    pub shared: usize,
    /// Their lowest and their highest total.
    pub range: (f64, f64),
    /// How far their totals lie above those that a usual member would give the same rows.
    pub offset: Option<Interval>,
    /// The standard deviation of their totals over their colleagues', on the same rows.
    pub spread: Option<f64>,
    /// One for each attribute on which there are enough shared rows to tell.
    pub leans: Vec<Lean>,
    /// The same comparison between the first and the second half of their sittings.
    pub drift: Option<Lean>,
    pub median_seconds: Option<f64>,
    /// As `leans`, on the natural logarithm of reading time.
    pub time_leans: Vec<Lean>,
}

/// How a member differs from the other readers of the same rows, on one group and on the rest.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Lean {
    pub attribute: String,
    /// The attribute's group on which they differ most clearly.
    pub group: String,
    /// The other group, if there is only one.
    pub rest: Option<String>,
    /// The shared rows in the group, and outside it.
    pub rows: [usize; 2],
    /// The member less their colleagues, in the group and outside it.
    pub differences: [f64; 2],
    /// The first of those less the second.
    pub gap: Interval,
    /// Whether chance does not explain the gap, allowing for every comparison made of this member.
    pub is_marked: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Attention {
    /// Whether queues chose what members read.
    pub is_dealt: bool,
    /// How many reviews have a total, and how many of those have a reading time.
    pub reviews: usize,
    pub timed: usize,
    pub median_seconds: Option<f64>,
    /// The reviews that were scored after a glance, the briefest first. Only facilitators get them.
    pub glances: Vec<BriefReading>,
    /// The documents of reviewed rows that nobody has opened. Only facilitators get them.
    pub unopened: Vec<Unopened>,
    /// The caller's own time on each attribute's groups.
    pub own_groups: Vec<(String, Vec<GroupTime>)>,
    /// What the caller has not opened, in the rows that they have scored.
    pub own_unopened: Vec<Unopened>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct BriefReading {
    pub row: RowId,
    /// This is left out if the caller may not see that member's figures.
    pub member: Option<MemberId>,
    pub seconds: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Unopened {
    pub row: RowId,
    /// The name of the section or of the document.
    pub name: String,
    pub document: Option<DocumentId>,
    /// If the document was opened, the pages that never came into sight, counted from 0.
    pub pages: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct GroupTime {
    pub group: String,
    pub rows: usize,
    pub median_seconds: f64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Judgement {
    /// The agreement on the total, and then on each criterion if there are several.
    pub agreement: Vec<(String, Option<Agreement>)>,
    /// How many rows would rise above the cut, if it were drawn by adjusted scores and not by means.
    pub crossing: usize,
    /// The rows on which a further reading is likeliest to change the outcome, best first. A row is
    /// listed once for each reading. Only facilitators get them.
    pub rereads: Vec<RowId>,
    /// Why there are no adjusted scores, although readers could be compared.
    pub unadjustable: Option<Unadjustable>,
    /// The gaps between groups in the team's scores.
    pub gaps: Vec<(String, Vec<GroupGap>)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, thiserror::Error)]
#[serde(rename_all = "snake_case")]
pub enum Unadjustable {
    #[error(
        "Scores can be adjusted once at least three rows have two readers each, and some scores differ."
    )]
    TooFew,
    #[error(
        "Scores cannot be adjusted when more than about 650 members all share rows with each other."
    )]
    TooLarge,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Agreement {
    /// ICC(1): the share of the variance of single scores that lies between rows.
    pub icc: f64,
    /// ICC(1,k): the same for the rows' means.
    pub icc_of_mean: f64,
    /// Krippendorff's alpha for intervals.
    pub alpha: f64,
    /// The number of readers for each row, as the analysis of variance counts it.
    pub readers: f64,
}

impl Agreement {
    /// Returns what `icc_of_mean` would be with a further reader for each row (Spearman and Brown).
    pub fn with_further_reader(self) -> f64 {
        let (icc, readers) = (self.icc.max(0.0), self.readers + 1.0);
        readers * icc / (1.0 + (readers - 1.0) * icc)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct GroupGap {
    pub group: String,
    pub rows: usize,
    pub mean: f64,
    /// The group's mean less that of the other rows, unless either has too few.
    pub gap: Option<Interval>,
}
