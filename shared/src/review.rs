//! A committee's work: ratings, comments, the shortlist, and how it compares with the pool.

use serde::{Deserialize, Serialize};

use crate::bins::Bins;
use crate::ids::{MemberId, RowId};
use crate::row_set::RowSet;
use crate::table::{Column, Kind, Mismatch};

pub const BEST_RATING: u8 = 5;
/// What one person may type into a comment.
pub const MAX_COMMENT_CHARS: usize = 20_000;
/// What a comment may grow to when the edits of several devices are merged.
pub const MAX_MERGED_COMMENT_CHARS: usize = 3 * MAX_COMMENT_CHARS;
/// Ratings this far apart are a disagreement.
pub const DISAGREEMENT: u8 = 2;
/// A group's selection rate below this share of the highest is worth a second look.
pub const FOUR_FIFTHS: f64 = 0.8;
/// Where a group would get fewer places than this at the overall rate, one row swings its ratio.
const LEAST_EXPECTED_PLACES: f64 = 5.0;
const SCALE_GROUPS: usize = 4;

/// One member's view of one row.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Review {
    /// From 1 to [`BEST_RATING`].
    pub rating: Option<u8>,
    pub comment: String,
    /// The shortlist is every row that anyone has picked.
    pub picked: bool,
    /// A declared conflict of interest. They then neither rate nor pick the row, nor are dealt it.
    pub conflict: bool,
}

impl Review {
    pub fn check(&self) -> Result<(), Mismatch> {
        let fault = match self.rating {
            Some(rating) if !(1..=BEST_RATING).contains(&rating) => {
                format!("a rating is from 1 to {BEST_RATING}")
            }
            _ if self.comment.chars().count() > MAX_MERGED_COMMENT_CHARS => {
                format!("a comment has at most {MAX_MERGED_COMMENT_CHARS} characters")
            }
            _ if self.conflict && (self.picked || self.rating.is_some()) => {
                "a row cannot be rated or picked under a conflict of interest".to_owned()
            }
            _ => return Ok(()),
        };
        Err(Mismatch::Invalid(fault))
    }
}

/// What one person may know of the committee's work.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ReviewSummary {
    /// In ascending order.
    pub rows: Vec<RowReviews>,
    /// The rows that were dealt to this member.
    pub queue: Vec<RowId>,
    /// For facilitators, in any phase: it has counts alone.
    pub progress: Vec<Progress>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RowReviews {
    pub row: RowId,
    /// Their own, and those of the others whom they see as individuals.
    pub reviews: Vec<(MemberId, Review)>,
    /// Of the ratings that they may know of.
    pub ratings: Option<Ratings>,
    pub is_shortlisted: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Ratings {
    pub count: u32,
    pub mean: f32,
    pub disagree: bool,
}

impl Ratings {
    pub fn of(ratings: impl Iterator<Item = u8> + Clone) -> Option<Self> {
        let (count, spread) = (
            ratings.clone().count(),
            ratings.clone().max()? - ratings.clone().min()?,
        );
        Some(Self {
            count: count as u32,
            mean: ratings.map(f32::from).sum::<f32>() / count as f32,
            disagree: spread >= DISAGREEMENT,
        })
    }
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

impl ReviewSummary {
    pub fn of_row(&self, row: RowId) -> Option<&RowReviews> {
        self.rows
            .binary_search_by_key(&row, |review| review.row)
            .ok()
            .map(|at| &self.rows[at])
    }

    pub fn shortlist(&self) -> impl Iterator<Item = &RowReviews> {
        self.rows.iter().filter(|review| review.is_shortlisted)
    }
}

/// One group of an attribute, from the pool to the shortlist.
#[derive(Clone, Debug, PartialEq)]
pub struct Funnel {
    pub label: String,
    pub pool: u32,
    pub read: u32,
    pub shortlisted: u32,
    /// Its selection rate over the highest group's. Absent while nobody is shortlisted.
    pub ratio: Option<f64>,
    /// The numbers are too small for the ratio to mean much.
    pub is_small: bool,
}

impl Funnel {
    pub fn rate(&self) -> f64 {
        f64::from(self.shortlisted) / f64::from(self.pool)
    }

    pub fn is_below_four_fifths(&self) -> bool {
        self.ratio.is_some_and(|ratio| ratio < FOUR_FIFTHS - 1e-9)
    }
}

/// An attribute's groups that have rows in the pool. Rows without a value are in none.
pub fn funnels(column: &Column, pool: &RowSet, read: &RowSet, shortlist: &RowSet) -> Vec<Funnel> {
    let bins = if column.kind() == Kind::Category {
        Bins::for_card(column)
    } else {
        Bins::new(column, SCALE_GROUPS)
    };
    let [pools, reads, places] = [pool, read, shortlist]
        .map(|rows| bins.tally(column, rows.iter().filter(|&row| pool.contains(row))));
    let overall =
        f64::from(places.iter().sum::<u32>()) / f64::from(pools.iter().sum::<u32>().max(1));
    let funnel = |bin: usize| Funnel {
        label: bins.label(column, bin),
        pool: pools[bin],
        read: reads[bin],
        shortlisted: places[bin],
        ratio: None,
        is_small: overall * f64::from(pools[bin]) < LEAST_EXPECTED_PLACES,
    };
    let mut funnels: Vec<Funnel> = (0..bins.count())
        .filter(|&bin| pools[bin] > 0)
        .map(funnel)
        .collect();
    // One pick from a tiny group must not make every other group look passed over.
    let highest = |is_counted: fn(&Funnel) -> bool| {
        funnels
            .iter()
            .filter(|funnel| is_counted(funnel))
            .map(Funnel::rate)
            .fold(0.0, f64::max)
    };
    let highest = Some(highest(|funnel| !funnel.is_small))
        .filter(|&rate| rate > 0.0)
        .unwrap_or_else(|| highest(|_| true));
    funnels
        .iter_mut()
        .for_each(|funnel| funnel.ratio = (highest > 0.0).then(|| funnel.rate() / highest));
    funnels
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ratios_are_against_the_highest_rate_of_a_group_large_enough_to_trust() {
        let labels: Vec<&str> = [["a"; 50].as_slice(), &["b"; 50], &["c"; 2], &[""]].concat();
        let shortlist = RowSet::of(103, (0..10).chain(50..57).chain([100, 102]).map(RowId));
        let funnels = funnels(
            &Column::of_labels("Group", &labels),
            &RowSet::all(103),
            &RowSet::of(103, (0..60).map(RowId)),
            &shortlist,
        );
        let summary = |funnel: &Funnel| {
            (
                funnel.read,
                funnel.shortlisted,
                format!("{:.2}", funnel.ratio.unwrap()),
                funnel.is_below_four_fifths(),
                funnel.is_small,
            )
        };
        let expected = [
            (50, 10, "1.00".into(), false, false),
            (10, 7, "0.70".into(), true, false),
            (0, 1, "2.50".into(), false, true),
        ];
        assert_eq!(funnels.iter().map(summary).collect::<Vec<_>>(), expected);
    }

    #[test]
    fn raters_disagree_from_two_points_apart() {
        assert_eq!(
            Ratings::of([4, 5].into_iter()),
            Some(Ratings {
                count: 2,
                mean: 4.5,
                disagree: false
            })
        );
        assert!(
            Ratings::of([3, 4, 5].into_iter()).unwrap().disagree
                && Ratings::of([].into_iter()).is_none()
        );
    }
}
