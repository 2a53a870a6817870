//! Collaborative filtering: the rows that teammates with similar histories opened, or opened next.

use sightline_shared::ids::RowId;
use sightline_shared::row_set::RowSet;

use super::history::{Look, LookHistory, Moment};

/// How many of a teammate's latest looks are used.
const CONSULTED_LOOKS: usize = 256;
/// How many of the member's latest rows are compared with a teammate's.
const COMPARED_ROWS: usize = 24;
const MAX_SIMILAR_TEAMMATES: usize = 8;
/// The weight of an imagined teammate who opened nothing. It keeps one faint likeness from being
/// taken for certainty.
const SMOOTHING: f32 = 0.25;
/// How many steps along a history still count as "next". Each counts half as much as the one
/// before.
const STEPS_AHEAD: usize = 3;
/// The weight of following a route backwards. It is below 1 because people tend to sweep a chart in
/// the same direction.
const BACKWARDS: f32 = 0.5;

/// What similar teammates did with one row. Each figure is a share of them, from 0 to 1.
#[derive(Clone, Copy)]
pub struct Hint {
    pub row: RowId,
    pub opened: f32,
    /// The share who went on to this row from the member's last row.
    pub followed: f32,
}

/// The hints for one member, sorted by row.
pub struct Hints(pub Vec<Hint>);

impl Hints {
    pub fn new(moment: &Moment, teammates: &[&LookHistory]) -> Self {
        let own = &moment.recent[..moment.recent.len().min(COMPARED_ROWS)];
        let compared = RowSet::of(moment.seen.table_rows(), own.iter().copied());
        let mut similar: Vec<(f32, &[Look])> = Vec::new();
        for history in teammates {
            let end = history
                .looks
                .partition_point(|look| look.sequence < moment.sequence);
            let looks = &history.looks[end.saturating_sub(CONSULTED_LOOKS)..end];
            let mut shared: Vec<RowId> = looks
                .iter()
                .map(|look| look.row)
                .filter(|&row| compared.contains(row))
                .collect();
            shared.sort_unstable();
            shared.dedup();
            if !looks.is_empty() {
                similar.push((
                    (shared.len() as f32 + 0.5) / (own.len() as f32 + 1.0),
                    looks,
                ));
            }
        }
        // Ties go to the history that began latest, because member ids are random and must not
        // decide anything.
        similar.sort_by(|a, b| {
            b.0.total_cmp(&a.0)
                .then(b.1[0].sequence.cmp(&a.1[0].sequence))
        });
        similar.truncate(MAX_SIMILAR_TEAMMATES);

        let total = SMOOTHING + similar.iter().map(|teammate| teammate.0).sum::<f32>();
        let mut hints = Vec::new();
        for (likeness, looks) in similar {
            let share = likeness / total;
            let opened = looks.iter().map(|look| Hint {
                row: look.row,
                opened: share,
                followed: 0.0,
            });
            let onward = own
                .first()
                .map(|&last| onward(looks, last))
                .unwrap_or_default();
            let followed = onward.into_iter().map(|(row, weight)| Hint {
                row,
                opened: share,
                followed: share * weight,
            });
            hints.extend(merged(opened.chain(followed).collect(), f32::max));
        }
        Self(merged(hints, |a, b| a + b))
    }

    pub fn about(&self, row: RowId) -> Hint {
        let found = self.0.binary_search_by_key(&row, |hint| hint.row);
        found.map_or(
            Hint {
                row,
                opened: 0.0,
                followed: 0.0,
            },
            |at| self.0[at],
        )
    }
}

/// The rows just after and just before each visit to `from`, weighted by how close they came.
pub fn onward(looks: &[Look], from: RowId) -> Vec<(RowId, f32)> {
    let mut route: Vec<RowId> = looks[looks.len().saturating_sub(CONSULTED_LOOKS)..]
        .iter()
        .map(|look| look.row)
        .collect();
    route.dedup();
    let mut found = Vec::new();
    for at in (0..route.len()).filter(|&at| route[at] == from) {
        for steps in 1..=STEPS_AHEAD {
            let weight = 0.5f32.powi(steps as i32 - 1);
            found.extend(route.get(at + steps).map(|&row| (row, weight)));
            found.extend(
                at.checked_sub(steps)
                    .map(|before| (route[before], weight * BACKWARDS)),
            );
        }
    }
    found.retain(|&(row, _)| row != from);
    found
}

fn merged(mut hints: Vec<Hint>, combine: fn(f32, f32) -> f32) -> Vec<Hint> {
    hints.sort_by_key(|hint| hint.row);
    hints.dedup_by(|later, kept| {
        let same = later.row == kept.row;
        if same {
            kept.opened = combine(kept.opened, later.opened);
            kept.followed = combine(kept.followed, later.followed);
        }
        same
    });
    hints
}
