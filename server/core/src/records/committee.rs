//! The records of a committee's work, apart from the reviews themselves. They are stored as JSON, in
//! the log and in an exported workspace.

use std::collections::BTreeSet;
use std::ops::Range;

use serde::{Deserialize, Serialize};
use sightline_masking::Masker;
use sightline_shared::application::{DocumentMasks, PageInfo};
use sightline_shared::ids::{DocumentId, ItemId, MemberId, RoundId, RowId};
use sightline_shared::privacy::Privacy;
use sightline_shared::renaming::Renaming;
use sightline_shared::round::{Assignment, ConflictRule, Conflicts, Decision, Frozen, Round};
use sightline_shared::table::Table;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum CommitteeRecord {
    /// Changes a round, or adds the next one.
    Round(RoundId, Round),
    Pool(RoundId, Vec<RowId>),
    Assignment(RoundId, Assignment),
    /// The conflicts of interest that held when the round was frozen. Later ones do not change its ranking.
    SetAside(RoundId, BTreeSet<(RowId, MemberId)>),
    Decision(RoundId, RowId, Option<Decision>),
    /// How many seconds an imported review took.
    Seconds(RoundId, RowId, MemberId, f64),
    Conflicts(Conflicts),
    /// The rows that newer tables have brought since the work began.
    Added(Vec<RowId>),
    /// The row that the meeting is discussing, or `None` when it ends.
    Meeting(Option<RowId>),
    Change(Change),
    /// Adds a document, or changes its masks.
    Document(Document),
    RemoveDocument(DocumentId),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Document {
    pub id: DocumentId,
    pub row: RowId,
    pub name: String,
    /// The file's SHA-256, by which a second upload of it is recognised.
    pub digest: String,
    pub pages: Vec<PageInfo>,
    pub masks: DocumentMasks,
    /// The byte ranges of its text that lie under the boxes.
    pub covered: Vec<Range<usize>>,
}

impl Document {
    /// Returns its name for someone who gets it with these masks.
    pub fn shown_name(&self, masker: Option<&Masker>) -> String {
        masker.map_or_else(
            || self.name.clone(),
            |masker| masker.apply_to_file_name(&self.name),
        )
    }

    pub fn file(&self) -> String {
        format!("document-{}", self.id)
    }

    /// Returns the name of the file that has its pages' texts, joined by form feeds.
    pub fn text_file(&self) -> String {
        format!("document-{}.txt", self.id)
    }
}

/// One line of the history that the committee's record prints.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Change {
    /// When the server received it, in Unix milliseconds.
    pub at: i64,
    /// This is `None` for a steward who has not joined, and for a member who has been erased.
    pub by: Option<MemberId>,
    pub round: RoundId,
    pub row: Option<RowId>,
    pub what: Changed,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Changed {
    Score {
        member: MemberId,
        item: ItemId,
        from: Option<f64>,
        to: Option<f64>,
        /// Whether the independent phase was still on.
        was_independent: bool,
    },
    Decision(Option<Decision>),
    Conflict {
        member: MemberId,
        is_declared: bool,
    },
    Rule {
        rule: ConflictRule,
        is_added: bool,
    },
    Pool {
        is_added: bool,
    },
    /// The table was replaced. The counts are of rows, and of the reviews that went with them.
    Table {
        added: usize,
        removed: usize,
        lost_reviews: usize,
    },
    /// One row was erased, with its reviews.
    Erased {
        lost_reviews: usize,
    },
    Form,
    Privacy(Privacy),
    Started {
        rows: usize,
    },
    Imported {
        reviews: usize,
    },
}

impl CommitteeRecord {
    /// Returns the record with each row in its new place, or `None` if it is about a row that is gone.
    pub fn with_rows(mut self, place: impl Fn(RowId) -> Option<RowId>) -> Option<Self> {
        let list =
            |rows: &mut Vec<RowId>| *rows = rows.iter().filter_map(|&row| place(row)).collect();
        let pairs = |pairs: &mut BTreeSet<(RowId, MemberId)>| {
            *pairs = pairs
                .iter()
                .filter_map(|&(row, member)| Some((place(row)?, member)))
                .collect()
        };
        match &mut self {
            Self::Pool(_, rows) | Self::Added(rows) => {
                list(rows);
                rows.sort_unstable();
            }
            Self::Assignment(_, assignment) => assignment.queues.values_mut().for_each(list),
            Self::SetAside(_, rows) | Self::Conflicts(Conflicts { rows, .. }) => pairs(rows),
            Self::Decision(_, row, _)
            | Self::Seconds(_, row, ..)
            | Self::Meeting(Some(row))
            | Self::Change(Change { row: Some(row), .. })
            | Self::Document(Document { row, .. }) => *row = place(*row)?,
            Self::Round(..) | Self::Meeting(None) | Self::Change(_) | Self::RemoveDocument(_) => {}
        }
        Some(self)
    }

    /// Returns the record with its columns' new names. A dealing forgets a column that `table` lacks.
    pub fn with_columns(mut self, names: &Renaming, table: &Table) -> Self {
        match &mut self {
            Self::Round(
                _,
                Round {
                    frozen: Some(Frozen { privacy, .. }),
                    ..
                },
            )
            | Self::Change(Change {
                what: Changed::Privacy(privacy),
                ..
            }) => privacy.hidden = privacy.hidden.iter().map(|name| names.of(name)).collect(),
            Self::Assignment(
                _,
                Assignment {
                    dealing: Some(dealing),
                    ..
                },
            ) => {
                let is_gone = |name: &mut String| {
                    names.name(name);
                    table.find(name).is_err()
                };
                dealing.spread_by.take_if(is_gone);
                dealing.expertise.take_if(|of| is_gone(&mut of.column));
            }
            Self::Conflicts(Conflicts { rules, .. }) => rules
                .iter_mut()
                .for_each(|rule| names.name(&mut rule.column)),
            Self::Change(Change {
                what: Changed::Rule { rule, .. },
                ..
            }) => names.name(&mut rule.column),
            Self::Round(..)
            | Self::Pool(..)
            | Self::Assignment(..)
            | Self::SetAside(..)
            | Self::Decision(..)
            | Self::Seconds(..)
            | Self::Added(_)
            | Self::Meeting(_)
            | Self::Change(_)
            | Self::Document(_)
            | Self::RemoveDocument(_) => {}
        }
        self
    }

    /// Returns what is left of the record without the members who do not `stay`. What they decided
    /// as facilitators stays, under no name.
    pub fn with_members(mut self, stays: impl Fn(MemberId) -> bool) -> Option<Self> {
        match &mut self {
            Self::Assignment(
                _,
                Assignment {
                    dealing,
                    queues,
                    left_out,
                },
            ) => {
                queues.retain(|&member, _| stays(member));
                left_out.retain(|&member| stays(member));
                if let Some(dealing) = dealing {
                    dealing.among.retain(|&member| stays(member));
                    if let Some(expertise) = &mut dealing.expertise {
                        expertise.topics.retain(|&member, _| stays(member));
                    }
                }
            }
            Self::SetAside(_, rows) => rows.retain(|&(_, member)| stays(member)),
            Self::Conflicts(Conflicts { rows, rules }) => {
                rows.retain(|&(_, member)| stays(member));
                rules.retain(|rule| stays(rule.member));
            }
            Self::Seconds(_, _, member, _)
            | Self::Change(Change {
                what:
                    Changed::Score { member, .. }
                    | Changed::Conflict { member, .. }
                    | Changed::Rule {
                        rule: ConflictRule { member, .. },
                        ..
                    },
                ..
            }) if !stays(*member) => return None,
            Self::Change(change) => _ = change.by.take_if(|by| !stays(*by)),
            Self::Round(..)
            | Self::Pool(..)
            | Self::Added(_)
            | Self::Decision(..)
            | Self::Seconds(..)
            | Self::Meeting(_)
            | Self::Document(_)
            | Self::RemoveDocument(_) => {}
        }
        Some(self)
    }
}
