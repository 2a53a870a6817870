//! Computes what each component of the mixture predicts at one moment.

use sightline_shared::ids::RowId;
use sightline_shared::row_set::RowSet;

use super::history::{LookHistory, Moment};
use super::logit::{FeatureExtractor, Features, LogitModel};
use super::plane::{Plane, least};
use super::scene::{Scene, Scenes};
use super::team::{Hints, onward};
use super::weights::Component;

/// How many rows one search for the nearest returns.
const LISTED_ROWS: usize = 128;
/// The odds of the r-th row in a list fall as r to the power `STEEP` or `FLAT`.
const STEEP: f32 = -1.5;
const FLAT: f32 = -0.5;
/// This many of the latest rows show which values a member favours.
const FAVOURING_ROWS: usize = 40;

/// The unseen rows near a member's last look. Finding them takes passes over the whole table, and
/// depends only on the member's own history.
pub struct Nearby {
    plane: Plane,
    /// The nearest unseen rows overall, and the nearest in the categories of the last two rows.
    unseen: Vec<RowId>,
    /// If the member may be using one of several planes, the odds of the nearest unseen rows on
    /// each.
    elsewhere: Vec<(RowId, f32)>,
    in_group: Vec<RowId>,
    favoured: Vec<(RowId, f32)>,
    /// How many unseen rows are in view.
    open_rows: usize,
}

impl Nearby {
    pub fn new(scenes: &Scenes, scene: &Scene, moment: &Moment) -> Self {
        let table = &*scenes.table;
        let mut open = scene.scope.clone();
        open.subtract(&moment.seen);
        let mut distances = vec![0.0; table.rows()];
        let planes = scene.planes_in_use(&moment.recent);
        let plane = planes[0].0.clone();
        let (mut unseen, mut elsewhere) = (Vec::new(), Vec::new());
        if let Some(&last) = moment.recent.first() {
            // The likeliest plane is measured last, because the code below reuses its distances.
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
                // The last two rows are used, so that one slip does not lose the category being
                // followed.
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
            favoured: scenes.favourites().odds(
                table,
                &moment.recent[..moment.recent.len().min(FAVOURING_ROWS)],
                &open,
            ),
            open_rows: open.count(),
        }
    }
}

fn within(mut rows: RowSet, others: &RowSet) -> RowSet {
    rows.intersect(others);
    rows
}

pub struct Forecast {
    /// Each component that makes a prediction, with probabilities that sum to 1. A row may be
    /// listed twice.
    pub components: Vec<(Component, Vec<(RowId, f32)>)>,
    /// The unseen rows that [`Component::Logit`] chooses among, in ascending order. `features` has
    /// an entry for each.
    pub options: Vec<RowId>,
    pub features: Vec<Features>,
    /// The probability that [`Component::Unseen`] gives to each unseen row in view.
    pub each_unseen: f32,
}

impl Forecast {
    pub fn new(
        scene: &Scene,
        moment: &Moment,
        nearby: &Nearby,
        teammates: &[&LookHistory],
    ) -> Self {
        let (hints, each_unseen) = (
            Hints::new(moment, teammates),
            1.0 / nearby.open_rows.max(1) as f32,
        );
        let is_unseen = |row: &RowId| !moment.seen.contains(*row);
        let mut popular: Vec<(RowId, f32)> =
            hints.0.iter().map(|hint| (hint.row, hint.opened)).collect();
        popular.retain(|(row, _)| is_unseen(row) && scene.scope.contains(*row));
        let outlying: Vec<RowId> = scene.outlying().iter().copied().filter(is_unseen).collect();
        let mut components = vec![
            (Component::Popular, popular.clone()),
            (Component::Favoured, nearby.favoured.clone()),
            (Component::Outlying, ranked(&outlying, FLAT)),
            (Component::Elsewhere, nearby.elsewhere.clone()),
            (Component::InGroup, ranked(&nearby.in_group, FLAT)),
        ];

        if let Some((&last, earlier)) = moment.recent.split_first() {
            let mut by_distance: Vec<(f32, RowId)> = earlier
                .iter()
                .map(|&row| (nearby.plane.squared_distance(last, row), row))
                .collect();
            by_distance.sort_by(|a, b| a.0.total_cmp(&b.0));
            let by_distance: Vec<RowId> = by_distance.into_iter().map(|(_, row)| row).collect();
            components.extend([
                (Component::Again, vec![(last, 1.0)]),
                (Component::Recent, ranked(earlier, STEEP)),
                (Component::SeenNearby, ranked(&by_distance, STEEP)),
                (Component::Retraced, onward(moment.looks, last)),
                (
                    Component::Followed,
                    hints
                        .0
                        .iter()
                        .map(|hint| (hint.row, hint.followed))
                        .collect(),
                ),
            ]);
        }
        for (_, odds) in &mut components {
            odds.retain(|&(row, odds)| odds > 0.0 && scene.scope.contains(row));
            let total: f32 = odds.iter().map(|(_, odds)| odds).sum();
            odds.iter_mut().for_each(|(_, odds)| *odds /= total);
        }
        components.retain(|(_, odds)| !odds.is_empty());

        let Some(extractor) = FeatureExtractor::new(scene, &nearby.plane, moment, &hints) else {
            return Self {
                components,
                options: Vec::new(),
                features: Vec::new(),
                each_unseen,
            };
        };
        popular.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut options = nearby.unseen.clone();
        options.extend(popular.iter().take(LISTED_ROWS).map(|(row, _)| row));
        options.sort_unstable();
        options.dedup();
        let features: Vec<Features> = options.iter().map(|&row| extractor.features(row)).collect();
        if !options.is_empty() {
            components.push((
                Component::Wandering,
                options
                    .iter()
                    .copied()
                    .zip(LogitModel::leaping().probabilities(&features))
                    .collect(),
            ));
        }
        Self {
            components,
            options,
            features,
            each_unseen,
        }
    }
}

fn ranked(rows: &[RowId], power: f32) -> Vec<(RowId, f32)> {
    rows.iter()
        .zip(1u16..)
        .map(|(&row, rank)| (row, f32::from(rank).powf(power)))
        .collect()
}
