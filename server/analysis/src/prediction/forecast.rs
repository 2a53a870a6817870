//! What each of the mixture's simple predictors expects at one moment.

use sightline_shared::ids::RowId;
use sightline_shared::row_set::RowSet;
use sightline_shared::table::Table;

use super::cues::{Cues, Reader, Taste};
use super::plane::{Plane, least};
use super::scene::Scene;
use super::shares::Part;
use super::team::{Hints, onward};
use super::trail::{Moment, Trail};

/// How many rows one search for the nearest returns.
const LISTED_ROWS: usize = 128;
/// The odds of the r-th row in a list fall as r to this power.
const STEEP: f32 = -1.5;
const FLAT: f32 = -0.5;

/// The results of passes over the whole table, which depend on the member's own trail alone.
pub struct Nearby {
    plane: Plane,
    /// The nearest unseen rows: of any kind, and of the kinds of the last rows.
    unseen: Vec<RowId>,
    /// Where the plane is in doubt, the odds of the nearest unseen rows on each.
    elsewhere: Vec<(RowId, f32)>,
    in_group: Vec<RowId>,
}

impl Nearby {
    pub fn new(table: &Table, scene: &Scene, moment: &Moment) -> Self {
        let mut open = scene.scope.clone();
        open.subtract(&moment.seen);
        let mut distances = vec![0.0; table.rows()];
        let planes = scene.planes_in_use(&moment.recent);
        let plane = planes[0].0.clone();
        let (mut unseen, mut elsewhere) = (Vec::new(), Vec::new());
        if let Some(&last) = moment.recent.first() {
            // The likeliest plane comes last, and leaves its distances for what follows.
            for (plane, odds) in planes.iter().rev() {
                plane.measure(last, &mut distances);
                unseen = least(&distances, LISTED_ROWS, &open);
                if !scene.others.is_empty() {
                    elsewhere.extend(
                        ranked(&unseen, STEEP)
                            .into_iter()
                            .map(|(row, near)| (row, near * odds)),
                    );
                }
            }
            for channel in &scene.channels {
                // Two rows, so that one slip does not lose the category being followed.
                let mut codes: Vec<usize> = moment
                    .recent
                    .iter()
                    .take(2)
                    .filter_map(|&row| channel.code(row))
                    .collect();
                codes.dedup();
                for code in codes {
                    unseen.extend(least(
                        &distances,
                        LISTED_ROWS / 2,
                        &within(channel.rows(code), &open),
                    ));
                }
            }
        }
        let group = moment
            .screen
            .group
            .as_ref()
            .and_then(|group| group.rows(table).ok());
        let in_group = group.map(|rows| least(&distances, LISTED_ROWS, &within(rows, &open)));
        Self {
            plane,
            unseen,
            elsewhere,
            in_group: in_group.unwrap_or_default(),
        }
    }
}

fn within(mut rows: RowSet, others: &RowSet) -> RowSet {
    rows.intersect(others);
    rows
}

pub struct Forecast {
    /// Each part that has an opinion, with probabilities that sum to 1. A row may come twice.
    pub parts: Vec<(Part, Vec<(RowId, f32)>)>,
    /// The unseen rows that [`Part::Cued`] chooses among, in order, and their cues.
    pub options: Vec<RowId>,
    pub cues: Vec<Cues>,
}

impl Forecast {
    pub fn new(scene: &Scene, moment: &Moment, nearby: &Nearby, teammates: &[&Trail]) -> Self {
        let hints = Hints::new(moment, teammates);
        let is_unseen = |row: &RowId| !moment.seen.contains(*row);
        let mut popular: Vec<(RowId, f32)> =
            hints.0.iter().map(|hint| (hint.row, hint.opened)).collect();
        popular.retain(|(row, _)| is_unseen(row) && scene.scope.contains(*row));
        let striking: Vec<RowId> = scene.striking().iter().copied().filter(is_unseen).collect();
        let mut parts = vec![
            (Part::Popular, popular.clone()),
            (Part::Striking, ranked(&striking, FLAT)),
            (Part::Elsewhere, nearby.elsewhere.clone()),
            (Part::InGroup, ranked(&nearby.in_group, FLAT)),
        ];

        if let Some((&last, earlier)) = moment.recent.split_first() {
            let mut by_distance: Vec<(f32, RowId)> = earlier
                .iter()
                .map(|&row| (nearby.plane.squared_distance(last, row), row))
                .collect();
            by_distance.sort_by(|a, b| a.0.total_cmp(&b.0));
            let by_distance: Vec<RowId> = by_distance.into_iter().map(|(_, row)| row).collect();
            parts.extend([
                (Part::Again, vec![(last, 1.0)]),
                (Part::Recent, ranked(earlier, STEEP)),
                (Part::SeenNearby, ranked(&by_distance, STEEP)),
                (Part::Retraced, onward(moment.looks, last)),
                (
                    Part::Followed,
                    hints
                        .0
                        .iter()
                        .map(|hint| (hint.row, hint.followed))
                        .collect(),
                ),
            ]);
        }
        for (_, odds) in &mut parts {
            odds.retain(|&(row, odds)| odds > 0.0 && scene.scope.contains(row));
            let total: f32 = odds.iter().map(|(_, odds)| odds).sum();
            odds.iter_mut().for_each(|(_, odds)| *odds /= total);
        }
        parts.retain(|(_, odds)| !odds.is_empty());

        let Some(reader) = Reader::new(scene, &nearby.plane, moment, &hints) else {
            return Self {
                parts,
                options: Vec::new(),
                cues: Vec::new(),
            };
        };
        popular.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut options = nearby.unseen.clone();
        options.extend(popular.iter().take(LISTED_ROWS).map(|(row, _)| row));
        options.sort_unstable();
        options.dedup();
        let cues: Vec<Cues> = options.iter().map(|&row| reader.cues(row)).collect();
        if !options.is_empty() {
            parts.push((
                Part::Wandering,
                options
                    .iter()
                    .copied()
                    .zip(Taste::leaping().probabilities(&cues))
                    .collect(),
            ));
        }
        Self {
            parts,
            options,
            cues,
        }
    }
}

fn ranked(rows: &[RowId], power: f32) -> Vec<(RowId, f32)> {
    rows.iter()
        .zip(1u16..)
        .map(|(&row, rank)| (row, f32::from(rank).powf(power)))
        .collect()
}
