//! The gap between one group's mean score and the other rows', with Welch's interval.

use sightline_shared::fairness::{GroupGap, Interval};
use sightline_shared::groups::Groups;
use sightline_shared::ids::RowId;

use super::{margin, mean_and_squares};

const LEAST_ROWS: usize = 5;

/// Returns a line for each group that has a score. Rows without a value are on neither side.
pub fn gaps(groups: &Groups, scores: &[(RowId, f64)]) -> Vec<GroupGap> {
    let mut scores = Vec::from_iter(
        scores
            .iter()
            .filter_map(|&(row, score)| Some((groups.of(row)?, score))),
    );
    scores.sort_by_key(|score| score.0);
    let line = |inside: &[(usize, f64)]| {
        let group = inside[0].0;
        let (mean, squares) = mean_and_squares(inside.iter().map(|of| of.1));
        let gap = (inside.len().min(scores.len() - inside.len()) >= LEAST_ROWS).then(|| {
            let rest = mean_and_squares(scores.iter().filter(|of| of.0 != group).map(|of| of.1));
            let counts = [inside.len(), scores.len() - inside.len()].map(|count| count as f64);
            let [ours, theirs] = [(squares, counts[0]), (rest.1, counts[1])]
                .map(|(squares, count)| squares / (count - 1.0) / count);
            let freedom = (ours + theirs).powi(2)
                / (ours * ours / (counts[0] - 1.0) + theirs * theirs / (counts[1] - 1.0));
            Interval::around(
                mean - rest.0,
                margin((ours + theirs).sqrt(), freedom.max(1.0)),
            )
        });
        GroupGap {
            group: groups.labels[group].clone(),
            rows: inside.len(),
            mean,
            gap,
        }
    };
    scores.chunk_by(|a, b| a.0 == b.0).map(line).collect()
}
