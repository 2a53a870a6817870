//! The rows that a team is least likely to come to by itself.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use sightline_shared::ids::RowId;
use sightline_shared::row_set::RowSet;

use super::history::LookHistory;
use super::scene::{Scene, Scenes};

/// On a large table, the choice is made from a sample of this many unseen rows.
const CONSIDERED_ROWS: usize = 2_000;
/// How many of a member's latest rows show where they are.
const PATH_ROWS: usize = 16;
/// The choice is made among the least reachable rows, which are one in this many of all.
const REMOTE_ONE_IN: usize = 4;
/// Being in another category adds this to the squared distance, as much as half the chart's side.
const OTHER_CATEGORY: f32 = 0.25;
/// This is a twentieth of the chart's side, squared. Within it, all rows are about as easy to
/// reach.
const CLOSE: f32 = 0.0025;
/// Choosing varied rows takes quadratic time, so beyond this many the list goes on in order of
/// remoteness.
const MAX_SPREAD_ROWS: usize = 200;

pub fn unreached(scenes: &mut Scenes, histories: &[&LookHistory], top: usize) -> Vec<RowId> {
    let mut unseen = RowSet::all(scenes.table.rows());
    histories
        .iter()
        .for_each(|history| unseen.subtract(&history.seen));
    let rows = sample(&unseen, CONSIDERED_ROWS.max(top));

    let mut reach: Vec<(f32, RowId)> = rows.into_iter().map(|row| (0.0, row)).collect();
    for history in histories {
        let scene = scenes.of(&history.screen.view);
        let mut path = history.now().recent;
        path.truncate(PATH_ROWS);
        for (reach, row) in reach
            .iter_mut()
            .filter(|(_, row)| scene.scope.contains(*row))
        {
            *reach += path
                .iter()
                .map(|&from| 1.0 / (CLOSE + dissimilarity(&scene, from, *row)))
                .sum::<f32>();
        }
    }
    reach.sort_by(|a, b| a.0.total_cmp(&b.0));
    // Rows that tie with the last one kept are kept too. Before anyone has looked, all rows tie.
    let kept = (reach.len() / REMOTE_ONE_IN).max(top).min(reach.len());
    let limit = reach[..kept].last().map_or(0.0, |last| last.0);
    let remote = reach
        .into_iter()
        .take_while(|(reach, _)| *reach <= limit)
        .map(|(_, row)| row);
    spread(&scenes.of(&None), remote.collect(), top)
}

/// Samples at least `about` of `rows`, if there are so many. The draw is over the whole table, so
/// that one more look leaves the rest of the sample unchanged.
fn sample(rows: &RowSet, about: usize) -> Vec<RowId> {
    let (all, count) = (rows.table_rows(), rows.count());
    if count <= about.saturating_mul(2) {
        return rows.iter().collect();
    }
    let drawn = (about * (all / count) * 2).min(all);
    let positions = rand::seq::index::sample(&mut ChaCha8Rng::seed_from_u64(0), all, drawn);
    let mut sample: Vec<RowId> = positions
        .into_iter()
        .map(RowId::at)
        .filter(|&row| rows.contains(row))
        .collect();
    // By chance, the draw may hit too few of the rows.
    if sample.len() < about {
        sample = rows.iter().take(about).collect();
    }
    sample
}

fn dissimilarity(scene: &Scene, from: RowId, to: RowId) -> f32 {
    let differing = scene
        .channels
        .iter()
        .filter(|channel| channel.code(from) != channel.code(to));
    scene.plane.squared_distance(from, to) + OTHER_CATEGORY * differing.count() as f32
}

/// Starts with the first row, and goes on to whichever is least like all those chosen.
fn spread(scene: &Scene, rows: Vec<RowId>, top: usize) -> Vec<RowId> {
    let mut left: Vec<(RowId, f32)> = rows.into_iter().map(|row| (row, f32::INFINITY)).collect();
    let mut chosen = Vec::new();
    while chosen.len() < top.min(MAX_SPREAD_ROWS) {
        let farthest = (0..left.len())
            .rev()
            .max_by(|&a, &b| left[a].1.total_cmp(&left[b].1));
        let Some((row, _)) = farthest.map(|at| left.remove(at)) else {
            break;
        };
        // The distance is measured from the other row, so that its missing values do not make it
        // look remote.
        left.iter_mut()
            .for_each(|(other, gap)| *gap = gap.min(dissimilarity(scene, *other, row)));
        chosen.push(row);
    }
    chosen.extend(
        left.into_iter()
            .map(|(row, _)| row)
            .take(top - chosen.len()),
    );
    chosen
}
