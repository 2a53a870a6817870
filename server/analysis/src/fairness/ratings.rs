//! The values that members gave to rows, indexed both ways.

use std::ops::Range;

use sightline_shared::ids::{MemberId, RowId};

use super::mean_and_squares;

/// Nothing is said of readers' differences until this many rows have several readers.
const LEAST_SHARED_ROWS: usize = 3;
/// Values that vary less than this differ only by rounding.
const LEAST_SQUARES: f64 = 1e-12;

/// One member's score of one row, or the logarithm of the time that they read it for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rating {
    pub row: RowId,
    pub member: MemberId,
    pub value: f64,
}

/// Ratings in the order of their rows. Other types name a row or a member by its position here.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Ratings {
    pub all: Vec<Rating>,
    /// Each row that has a rating, and where its ratings are in `all`.
    pub rows: Vec<(RowId, Range<usize>)>,
    /// The members, in ascending order, and where their ratings are in `all`.
    pub members: Vec<(MemberId, Vec<usize>)>,
    /// For each rating, the position of its row and of its member.
    pub(super) positions: Vec<(usize, usize)>,
}

impl FromIterator<Rating> for Ratings {
    fn from_iter<I: IntoIterator<Item = Rating>>(ratings: I) -> Self {
        let mut all = Vec::from_iter(ratings);
        all.sort_unstable_by_key(|rating| (rating.row, rating.member));
        let mut ids = Vec::from_iter(all.iter().map(|rating| rating.member));
        ids.sort_unstable();
        ids.dedup();
        let mut members = Vec::from_iter(ids.iter().map(|&id| (id, Vec::new())));
        let (mut rows, mut positions) = (Vec::new(), Vec::new());
        for of_row in all.chunk_by(|a, b| a.row == b.row) {
            let start = positions.len();
            for rating in of_row {
                let member = ids.partition_point(|&id| id < rating.member);
                members[member].1.push(positions.len());
                positions.push((rows.len(), member));
            }
            rows.push((of_row[0].row, start..positions.len()));
        }
        Self {
            all,
            rows,
            members,
            positions,
        }
    }
}

impl Ratings {
    pub fn values_of_row(&self, row: usize) -> impl Iterator<Item = f64> + Clone {
        self.all[self.rows[row].1.clone()]
            .iter()
            .map(|rating| rating.value)
    }

    pub fn mean_of_row(&self, row: usize) -> f64 {
        mean_and_squares(self.values_of_row(row)).0
    }

    /// Returns where the other ratings of a rating's row are.
    pub(super) fn colleagues(&self, rating: usize) -> impl Iterator<Item = usize> + Clone {
        self.rows[self.positions[rating].0]
            .1
            .clone()
            .filter(move |&other| other != rating)
    }

    /// Whether enough rows have several readers, and the values differ at all.
    pub(super) fn are_comparable(&self) -> bool {
        let shared = self.rows.iter().filter(|(_, range)| range.len() > 1);
        let squares = mean_and_squares(
            self.all
                .iter()
                .map(|rating| rating.value - self.all[0].value),
        )
        .1;
        shared.count() >= LEAST_SHARED_ROWS && squares > LEAST_SQUARES
    }
}
