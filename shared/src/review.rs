//! A member's review of a row, and what one person may know of a round's reviews.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize, Serializer};

use crate::fairness::{Interval, Selection};
use crate::form::{MAX_SCORE, Scale, rounded};
use crate::ids::{ItemId, MemberId, RoundId, RowId};
use crate::round::{Assignment, Conflicts, Decision, Round};
use crate::table::Mismatch;

/// What one person may type into a comment.
pub const MAX_COMMENT_CHARS: usize = 20_000;
/// What a comment may grow to when the edits of several devices are merged.
pub const MAX_MERGED_COMMENT_CHARS: usize = 3 * MAX_COMMENT_CHARS;

/// Names one part of a member's review. Each part is an Automerge document of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct PartKey {
    pub round: RoundId,
    pub row: RowId,
    pub item: ItemId,
}

impl PartKey {
    /// Names the overall part in the first round. Before there were rounds and forms, it was the whole review.
    pub fn first(row: RowId) -> Self {
        Self {
            round: RoundId::FIRST,
            row,
            item: ItemId::OVERALL,
        }
    }
}

/// A member's answer to one item of the form.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ReviewPart {
    /// A criterion's score, or the number that stands for a question's option.
    #[serde(serialize_with = "whole_if_possible")]
    pub rating: Option<f64>,
    pub comment: String,
    /// Whether the member recommends the row. This and `conflict` count only in the overall part.
    pub picked: bool,
    /// Whether the member has declared a conflict of interest. Their review is then set aside.
    pub conflict: bool,
}

/// Programs read whole ratings as integers, so those are not written with a decimal point.
fn whole_if_possible<S: Serializer>(
    rating: &Option<f64>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    match *rating {
        Some(rating) if rating.fract() == 0.0 => serializer.serialize_some(&(rating as i64)),
        other => other.serialize(serializer),
    }
}

impl ReviewPart {
    pub fn check(&self) -> Result<(), Mismatch> {
        let fault = if self.rating.is_some_and(|rating| !is_storable(rating)) {
            format!("a score is a number from -{MAX_SCORE} to {MAX_SCORE}")
        } else if self.comment.chars().count() > MAX_MERGED_COMMENT_CHARS {
            format!("a comment has at most {MAX_MERGED_COMMENT_CHARS} characters")
        } else {
            return Ok(());
        };
        Err(Mismatch::Invalid(fault))
    }
}

pub(crate) fn is_storable(rating: f64) -> bool {
    rating.abs() <= MAX_SCORE
}

/// One member's review of one row in one round. Parts that say nothing are left out.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Review(pub BTreeMap<ItemId, ReviewPart>);

impl Review {
    pub fn part(&self, item: ItemId) -> &ReviewPart {
        static EMPTY: ReviewPart = ReviewPart {
            rating: None,
            comment: String::new(),
            picked: false,
            conflict: false,
        };
        self.0.get(&item).unwrap_or(&EMPTY)
    }

    /// Returns the part with the overall comment, the recommendation and any declared conflict.
    pub fn overall(&self) -> &ReviewPart {
        self.part(ItemId::OVERALL)
    }

    pub fn set(&mut self, item: ItemId, part: ReviewPart) {
        if part == ReviewPart::default() {
            self.0.remove(&item);
        } else {
            self.0.insert(item, part);
        }
    }
}

/// What one person may know of one round. It has figures only, and comments are fetched row by row.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ReviewSummary {
    pub round: RoundId,
    /// Every round of the workspace, in order.
    pub rounds: Vec<Round>,
    /// The round's rows. Without it, they are the pool of the workspace's settings.
    pub pool: Option<Vec<RowId>>,
    /// The rows that have a review or a decision, in ascending order.
    pub rows: Vec<RowReviews>,
    /// The rows that were assigned to this member.
    pub queue: Vec<RowId>,
    /// The rows on which this member has a conflict of interest, in ascending order.
    pub conflicts: Vec<(RowId, ConflictSource)>,
    /// The row that the meeting is discussing.
    pub discussed: Option<RowId>,
    /// Rises whenever a document is added, removed or masked anew.
    pub documents_revision: u64,
    /// Facilitators get this in any phase. It has no scores.
    pub oversight: Option<Oversight>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ConflictSource {
    /// The member declared it in this round, and can take it back.
    Member,
    /// A facilitator declared it, or the member did in an earlier round.
    Recorded,
    Rule,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Oversight {
    pub assignment: Assignment,
    pub progress: Vec<Progress>,
    /// The rows that have too few active readers.
    pub short: Vec<RowId>,
    pub declared: Conflicts,
    /// Every conflict that holds, whatever its source.
    pub conflicts: Vec<(RowId, MemberId, ConflictSource)>,
    pub has_reviews: bool,
    pub documents: usize,
    pub rows_with_documents: usize,
    /// During a meeting, the names by which members know the reviewed rows, where they differ.
    pub masked_names: Vec<(RowId, String)>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RowReviews {
    pub row: RowId,
    /// Their own, and those of the others whom they see as individuals.
    pub reviews: Vec<ReviewTotal>,
    /// Of the reviews that they may know of.
    pub scores: Option<Scores>,
    /// How many recommend the row, as far as they may know.
    pub picks: u32,
    /// Under blind review its reason is left out here, and is fetched with the comments.
    pub decision: Option<Decision>,
    /// Whether the row has the round's first decision or, before any decision, a recommendation.
    pub is_shortlisted: bool,
    /// Changes whenever the decision does, or a review that they see under someone else's name.
    pub edits: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct ReviewTotal {
    pub member: MemberId,
    pub total: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Scores {
    pub count: u32,
    /// The mean of the reviews' totals.
    pub mean: f64,
    /// The mean on each of the form's criteria, in order.
    pub criteria: Vec<Option<f64>>,
    /// The highest total less the lowest. Someone who sees only totals does not get it.
    pub spread: Option<f64>,
    pub is_disputed: bool,
    /// Present if the round is ranked by adjusted scores, for those who see every review.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub adjusted: Option<Adjusted>,
}

impl Scores {
    /// Returns the score by which the row is ranked.
    pub fn ranked(&self) -> f64 {
        self.adjusted
            .map_or(self.mean, |adjusted| adjusted.score.value)
    }
}

/// A row's total, after allowing for how harsh its readers are, and for how few.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Adjusted {
    pub score: Interval,
    /// How far its readers' totals usually lie above the team's.
    pub readers_offset: f64,
    /// The chance that it truly belongs above the cut, if there is one.
    pub chance: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Progress {
    /// `None` is the whole team, which is all that a facilitator gets under "totals only".
    pub member: Option<MemberId>,
    pub dealt: u32,
    pub rated: u32,
}

impl Progress {
    pub fn unrated(&self) -> usize {
        self.dealt.saturating_sub(self.rated) as usize
    }
}

/// A row's place in the ranking. Rows whose scores are equal to two decimals share one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rank {
    pub place: usize,
    pub is_tied: bool,
}

impl ReviewSummary {
    /// Returns the round that this sums up.
    pub fn this_round(&self) -> Option<&Round> {
        self.rounds.get(self.round.index())
    }

    pub fn of_row(&self, row: RowId) -> Option<&RowReviews> {
        let at = self.rows.binary_search_by_key(&row, |review| review.row);
        at.ok().map(|at| &self.rows[at])
    }

    pub fn conflict(&self, row: RowId) -> Option<ConflictSource> {
        let at = self
            .conflicts
            .binary_search_by_key(&row, |conflict| conflict.0);
        at.ok().map(|at| self.conflicts[at].1)
    }

    pub fn shortlist(&self) -> impl Iterator<Item = &RowReviews> {
        self.rows.iter().filter(|review| review.is_shortlisted)
    }

    /// Returns the rows that have scores, best first.
    pub fn ranking(&self) -> Vec<(Rank, &RowReviews)> {
        self.ranking_by(Scores::ranked)
    }

    /// Returns the rows above the cut. Those tied with the last place are included, since their order means nothing.
    pub fn above_cut(&self, score: fn(&Scores) -> f64) -> Vec<RowId> {
        let places = self
            .this_round()
            .and_then(|round| round.places)
            .unwrap_or(0);
        let ranking = self.ranking_by(score).into_iter();
        ranking
            .filter(|(rank, _)| rank.place <= places)
            .map(|(_, of)| of.row)
            .collect()
    }

    /// Returns what counts as selected under a named decision or, without one, in a round that no other follows.
    pub fn selection(
        &self,
        sees_ranking: bool,
        decision: Option<&String>,
    ) -> (Selection, Vec<RowId>) {
        let is_decided = self.rows.iter().any(|row| row.decision.is_some());
        let first = self
            .this_round()
            .and_then(|round| round.decisions.first())
            .filter(|_| is_decided);
        let above_cut = self.above_cut(Scores::ranked);
        match decision.or(first) {
            Some(name) => {
                let rows = self
                    .rows
                    .iter()
                    .filter(|row| row.decision.as_ref().is_some_and(|of| of.name == *name));
                (
                    Selection::Decision(name.clone()),
                    rows.map(|row| row.row).collect(),
                )
            }
            None if sees_ranking && !above_cut.is_empty() => (Selection::AboveCut, above_cut),
            None => (
                Selection::Recommended,
                self.shortlist().map(|row| row.row).collect(),
            ),
        }
    }

    pub fn is_adjusted(&self) -> bool {
        self.rows
            .iter()
            .filter_map(|row| row.scores.as_ref())
            .any(|scores| scores.adjusted.is_some())
    }

    pub fn ranking_by(&self, score: fn(&Scores) -> f64) -> Vec<(Rank, &RowReviews)> {
        let scale = self
            .this_round()
            .map_or(Scale::whole(0.0, 1.0), |round| round.form.total_scale());
        let merit = |row: &RowReviews| Some(scale.merit(rounded(score(row.scores.as_ref()?), 2)));
        let mut rows = Vec::from_iter(self.rows.iter().filter_map(|row| Some((merit(row)?, row))));
        rows.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut ranking = Vec::new();
        for equals in rows.chunk_by(|a, b| a.0 == b.0) {
            let rank = Rank {
                place: ranking.len() + 1,
                is_tied: equals.len() > 1,
            };
            ranking.extend(equals.iter().map(|&(_, row)| (rank, row)));
        }
        ranking
    }
}

/// What someone may read of one row's reviews in one round.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RoundReviews {
    pub round: RoundId,
    pub decision: Option<Decision>,
    pub reviews: Vec<(MemberId, Review)>,
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::form::TEMPLATES;

    #[test]
    fn equal_means_share_a_place_and_the_best_end_comes_first() {
        let row = |(mean, row)| RowReviews {
            row: RowId(row),
            reviews: Vec::new(),
            scores: Some(Scores {
                count: 1,
                mean,
                criteria: Vec::new(),
                spread: None,
                is_disputed: false,
                adjusted: None,
            }),
            picks: 0,
            decision: None,
            is_shortlisted: false,
            edits: 0,
        };
        let summary = ReviewSummary {
            rounds: vec![Round {
                form: TEMPLATES[2].1(),
                ..Round::numbered(RoundId::FIRST)
            }],
            rows: [3.0, 2.0, 2.001, 1.5]
                .into_iter()
                .zip(0..)
                .map(row)
                .collect(),
            ..Default::default()
        };
        let ranks = Vec::from_iter(
            summary
                .ranking()
                .iter()
                .map(|(rank, of)| (of.row.0, rank.place, rank.is_tied)),
        );
        assert_eq!(
            ranks,
            [(3, 1, false), (1, 2, true), (2, 2, true), (0, 4, false)]
        );
    }
}
