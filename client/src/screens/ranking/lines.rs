//! The lines of the ranking table, and their order.

use std::cmp::Ordering;
use std::collections::HashMap;

use sightline_shared::ids::{MemberId, RowId};
use sightline_shared::review::{Rank, ReviewSummary, RowReviews, Scores};
use sightline_shared::round::Decision;

#[derive(Clone, Copy, PartialEq)]
pub enum Which {
    All,
    Disputed,
    Undecided,
}

#[derive(Clone, Copy, PartialEq)]
pub enum SortKey {
    Rank,
    Name,
    Spread,
    /// A criterion, by its position among the form's criteria.
    Criterion(usize),
    Readers,
    Picks,
    Decision,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Line {
    pub rank: Option<Rank>,
    /// Its position in the ranking, in which tied rows follow each other.
    pub position: Option<usize>,
    /// Its place by plain means, if the ranking goes by adjusted scores.
    pub place_by_mean: Option<usize>,
    pub scores: Option<Scores>,
    /// Those who have a total that the reader may see, and those who are assigned and have none.
    pub readers: Vec<(MemberId, Option<f64>)>,
    /// Whether some other row has more reviews.
    pub has_fewer_reviews: bool,
    pub picks: u32,
    pub decision: Option<Decision>,
    pub is_short: bool,
}

impl Line {
    pub fn is(&self, which: Which) -> bool {
        match which {
            Which::All => true,
            Which::Disputed => self
                .scores
                .as_ref()
                .is_some_and(|scores| scores.is_disputed),
            Which::Undecided => self.decision.is_none(),
        }
    }
}

/// Returns a line for each row of the pool, and for any other that has reviews, best first. Rows on
/// which the reader has a conflict of interest are left out.
pub fn lines(summary: &ReviewSummary, pool: &[RowId]) -> Vec<(RowId, Line)> {
    let ranking = summary.ranking();
    let by_mean = if summary.is_adjusted() {
        summary.ranking_by(|scores| scores.mean)
    } else {
        Vec::new()
    };
    let by_mean = HashMap::<_, _>::from_iter(by_mean.iter().map(|(rank, of)| (of.row, rank.place)));
    let reviews = |of: &RowReviews| Some(of.scores.as_ref()?.count);
    let most_reviews = summary.rows.iter().filter_map(reviews).max();
    let mut assigned = HashMap::<RowId, Vec<MemberId>>::new();
    if let Some(oversight) = &summary.oversight {
        let is_barred = |row, member| {
            oversight
                .conflicts
                .binary_search_by_key(&(row, member), |of| (of.0, of.1))
                .is_ok()
        };
        for (&member, queue) in &oversight.assignment.queues {
            queue
                .iter()
                .filter(|&&row| !is_barred(row, member))
                .for_each(|&row| assigned.entry(row).or_default().push(member));
        }
    }
    let line = |row: RowId, ranked: Option<(usize, Rank)>| {
        let known: Option<&RowReviews> = summary.of_row(row);
        let mut readers = Vec::from_iter(
            known
                .iter()
                .flat_map(|of| &of.reviews)
                .map(|review| (review.member, review.total)),
        );
        let waiting = assigned
            .get(&row)
            .into_iter()
            .flatten()
            .filter(|&&member| readers.iter().all(|of| of.0 != member));
        readers.extend(Vec::from_iter(waiting.map(|&member| (member, None))));
        let line = Line {
            rank: ranked.map(|of| of.1),
            position: ranked.map(|of| of.0),
            place_by_mean: by_mean.get(&row).copied(),
            scores: known.and_then(|of| of.scores.clone()),
            readers,
            has_fewer_reviews: known.and_then(reviews) < most_reviews,
            picks: known.map_or(0, |of| of.picks),
            decision: known.and_then(|of| of.decision.clone()),
            is_short: summary
                .oversight
                .as_ref()
                .is_some_and(|of| of.short.binary_search(&row).is_ok()),
        };
        (row, line)
    };
    let ranked = ranking
        .iter()
        .enumerate()
        .map(|(at, (rank, of))| line(of.row, Some((at, *rank))));
    let rest = std::collections::BTreeSet::from_iter(
        pool.iter()
            .copied()
            .chain(summary.rows.iter().map(|of| of.row)),
    );
    let is_unranked = |&row: &RowId| {
        summary.conflict(row).is_none() && summary.of_row(row).is_none_or(|of| of.scores.is_none())
    };
    ranked
        .chain(
            rest.into_iter()
                .filter(is_unranked)
                .map(|row| line(row, None)),
        )
        .collect()
}

/// Sorts lines that are in the order of the ranking. Those without a value come last either way.
pub fn sort(
    lines: &mut [(RowId, Line)],
    (key, is_descending): (SortKey, bool),
    decisions: &[String],
    name: impl Fn(RowId) -> Option<String>,
) {
    let turn = |order: Ordering| {
        if is_descending {
            order.reverse()
        } else {
            order
        }
    };
    if key == SortKey::Name {
        lines.sort_by_cached_key(|(row, _)| (name(*row).map(|name| name.to_lowercase()), *row));
        return if is_descending {
            lines.reverse()
        };
    }
    let value = |line: &Line| match key {
        SortKey::Rank | SortKey::Name => line.rank.map(|rank| rank.place as f64),
        SortKey::Spread => line.scores.as_ref()?.spread,
        SortKey::Criterion(at) => *line.scores.as_ref()?.criteria.get(at)?,
        SortKey::Readers => Some(
            line.scores
                .as_ref()
                .map_or(0.0, |scores| scores.count.into()),
        ),
        SortKey::Picks => Some(line.picks.into()),
        SortKey::Decision => decisions
            .iter()
            .position(|name| line.decision.as_ref().is_some_and(|of| of.name == *name))
            .map(|at| at as f64),
    };
    lines.sort_by(|a, b| match (value(&a.1), value(&b.1)) {
        (Some(a), Some(b)) => turn(a.total_cmp(&b)),
        (a, b) => b.is_some().cmp(&a.is_some()),
    });
}
