//! A committee's rounds: how each is set up, who reads what, conflicts of interest and decisions.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::event::tidy_name;
use crate::figures;
use crate::form::Form;
use crate::ids::{MemberId, RoundId, RowId};
use crate::privacy::Privacy;
use crate::table::{Column, Mismatch};

pub const MAX_ROUNDS: usize = 20;
pub const MAX_RULES: usize = 200;
pub const MAX_DECISION_NAMES: usize = 20;
pub const MAX_REASON_CHARS: usize = 2_000;
/// The sections of the committee's record, in order, each with the key by which it can be left out.
pub const RECORD_SECTIONS: [(&str, &str); 8] = [
    ("stages", "Decisions"),
    ("forms", "Rounds and forms"),
    ("rankings", "Rankings"),
    ("fairness", "Fairness"),
    ("reviews", "Reviews"),
    ("conflicts", "Conflicts of interest"),
    ("blinding", "What was hidden and masked"),
    ("changes", "History of changes"),
];

/// What everyone in the workspace may know about a round.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Round {
    pub name: String,
    pub form: Form,
    /// The day on which reviews are due, as in 2027-01-31. Later ones are still taken.
    pub due: Option<String>,
    /// How many rows are above the ranking's cut line.
    pub places: Option<usize>,
    /// Whether the ranking goes by scores that are adjusted for harsh and mild readers.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_adjusted: bool,
    /// The decisions that a facilitator chooses from. The rows that get the first are the shortlist.
    pub decisions: Vec<String>,
    /// Present once the next round has started. Nothing in this one changes after that.
    pub frozen: Option<Frozen>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Frozen {
    /// Unix time in milliseconds.
    pub at: i64,
    /// What was hidden and masked when the round ended.
    pub privacy: Privacy,
}

impl Round {
    pub fn numbered(id: RoundId) -> Self {
        Self {
            name: format!("Round {}", id.number()),
            form: Form::default(),
            due: None,
            places: None,
            is_adjusted: false,
            decisions: ["Invite", "Reserve", "Decline"].map(str::to_owned).into(),
            frozen: None,
        }
    }

    /// Returns the due day as people read it.
    pub fn due_day(&self) -> Option<String> {
        figures::from_iso_day(self.due.as_deref()?).map(figures::day)
    }

    pub fn check(&self) -> Result<(), Mismatch> {
        self.form.check()?;
        for name in self.decisions.iter().chain([&self.name]) {
            tidy_name(name).map_err(Mismatch::Invalid)?;
        }
        let distinct =
            BTreeSet::from_iter(self.decisions.iter().map(|name| name.to_lowercase())).len();
        let fault =
            if distinct < self.decisions.len() || !(1..=MAX_DECISION_NAMES).contains(&distinct) {
                format!("a round has 1 to {MAX_DECISION_NAMES} decisions, with different names")
            } else if self.due.is_some() && self.due_day().is_none() {
                "a due date is written as 2027-01-31".to_owned()
            } else {
                return Ok(());
            };
        Err(Mismatch::Invalid(fault))
    }
}

/// A change to the current round. What is left out stays as it is.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct RoundChange {
    pub name: Option<String>,
    pub form: Option<Form>,
    /// An empty text takes the due date away.
    pub due: Option<String>,
    /// 0 takes the cut line away.
    pub places: Option<usize>,
    pub is_adjusted: Option<bool>,
    pub decisions: Option<Vec<String>>,
    /// Rows that join the pool of a round after the first.
    pub add: Vec<RowId>,
    /// Rows that leave it.
    pub remove: Vec<RowId>,
}

/// A request to freeze the current round and start the next.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NextRound {
    pub rows: Vec<RowId>,
    pub name: Option<String>,
    /// Without it, the round has the last one's form.
    pub form: Option<Form>,
    pub due: Option<String>,
    /// Without it, the same columns stay hidden.
    pub hidden: Option<BTreeSet<String>>,
    /// Whether the round begins with an independent phase. It does unless this is false.
    pub independent: Option<bool>,
    /// The number of the round that is meant to end. With it, a request that is sent twice starts one round.
    pub after: Option<usize>,
}

/// The rows that were assigned to each member.
pub type Queues = BTreeMap<MemberId, Vec<RowId>>;

/// How a round's rows are dealt out.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Dealing {
    /// How many readers each row should have.
    pub readers: usize,
    pub among: BTreeSet<MemberId>,
    /// The column whose groups are spread evenly over the queues.
    pub spread_by: Option<String>,
    pub expertise: Option<Expertise>,
}

/// The topics that each member knows, among those of one column.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Expertise {
    pub column: String,
    pub topics: BTreeMap<MemberId, BTreeSet<String>>,
}

/// Splits a cell such as "Ecology; Genetics" into its topics.
pub fn topics(cell: &str) -> impl Iterator<Item = &str> {
    cell.split([';', ',', '|'])
        .map(str::trim)
        .filter(|topic| !topic.is_empty())
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Assignment {
    /// How the rows were last dealt, if they have been.
    pub dealing: Option<Dealing>,
    pub queues: Queues,
    /// The members who could have taken part in that deal, and were not chosen.
    pub left_out: BTreeSet<MemberId>,
}

/// A request to change who reads what in the current round.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Assigning {
    /// Replaces every queue. Whoever has begun a review keeps that row.
    Deal(Dealing),
    /// Finds readers for the rows that have too few, and leaves the rest as they are.
    Mend,
    /// Says how many readers each row should have, and deals nothing.
    Readers(usize),
    /// Deals one further reader to a row for each time that it is listed.
    Further(Vec<RowId>),
    Add {
        member: MemberId,
        rows: Vec<RowId>,
    },
    Remove {
        member: MemberId,
        rows: Vec<RowId>,
    },
}

/// The conflicts of interest that facilitators have declared. They hold in every round.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Conflicts {
    pub rows: BTreeSet<(RowId, MemberId)>,
    pub rules: Vec<ConflictRule>,
}

/// A member has a conflict on every row whose cell in a column contains some words, in any letter case.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ConflictRule {
    pub member: MemberId,
    pub column: String,
    pub contains: String,
}

impl ConflictRule {
    /// Returns the rows that the rule covers. It matches whole words, so "MIT" does not cover "Smith".
    pub fn rows(&self, column: &Column) -> Vec<RowId> {
        let words = |text: &str| {
            let text = text.to_lowercase();
            let words = Vec::from_iter(
                text.split(|letter: char| !letter.is_alphanumeric())
                    .filter(|word| !word.is_empty()),
            );
            format!(" {} ", words.join(" "))
        };
        let wanted = words(&self.contains);
        let rows = (0..column.rows()).map(RowId::at);
        rows.filter(|&row| {
            column
                .cell(row)
                .is_some_and(|cell| words(&cell).contains(&wanted))
        })
        .collect()
    }
}

/// A facilitator's change to the declared conflicts.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum ConflictChange {
    Declare { member: MemberId, rows: Vec<RowId> },
    Lift { member: MemberId, rows: Vec<RowId> },
    AddRule(ConflictRule),
    RemoveRule(ConflictRule),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Decision {
    pub name: String,
    pub reason: String,
}
