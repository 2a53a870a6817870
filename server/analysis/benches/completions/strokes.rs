//! The first thing that a simulated person selects, when they mean some rows.

use rand::Rng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use crate::tables::{Meaning, Point, Task};

fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// A rectangle or a round lasso about the middle of what is meant, aimed by eye. It may cover its core, or nearly all of it.
fn enclose(rng: &mut ChaCha8Rng, task: &Task) -> Vec<usize> {
    let along = |axis: usize| task.meant.iter().map(move |&row| task.points[row][axis]);
    let middle = [0, 1].map(|axis| along(axis).sum::<f64>() / task.meant.len() as f64);
    let spread = [0, 1].map(|axis| {
        (along(axis)
            .map(|value| (value - middle[axis]).powi(2))
            .sum::<f64>()
            / task.meant.len() as f64)
            .sqrt()
    });
    let (reach, is_round) = (rng.gen_range(0.7..2.4), rng.gen_bool(0.4));
    let aim = [0, 1]
        .map(|axis| middle[axis] + 0.35 * spread[axis] * rng.sample::<f64, _>(StandardNormal));
    let half = spread.map(|spread| spread * reach * rng.gen_range(0.8..1.25));
    let is_inside = |point: Point| {
        let [x, y] = [0, 1].map(|axis| ((point[axis] - aim[axis]) / half[axis]).abs());
        if is_round {
            x.hypot(y) < 1.15
        } else {
            x.max(y) < 1.0
        }
    };
    (0..task.points.len())
        .filter(|&row| is_inside(task.points[row]))
        .collect()
}

/// A brush that is drawn from one meant row to another, through those between them.
fn paint(rng: &mut ChaCha8Rng, task: &Task) -> Vec<usize> {
    let (radius, mut path) = (
        rng.gen_range(0.02..0.07),
        Vec::from_iter(task.meant.iter().map(|&row| task.points[row])),
    );
    path.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let length = ((path.len() as f64 * rng.gen_range(0.2..0.9)) as usize).max(1);
    let path = &path[rng.gen_range(0..=path.len() - length)..][..length];
    // A hand follows the run of the marks, and not each of them.
    let mean = |run: &[Point]| {
        [0, 1].map(|axis| run.iter().map(|point| point[axis]).sum::<f64>() / run.len() as f64)
    };
    let path = Vec::from_iter(path.windows(path.len().min(6)).map(mean));
    (0..task.points.len())
        .filter(|&row| {
            path.iter()
                .any(|&at| distance(at, task.points[row]) < radius)
        })
        .collect()
}

/// A few clicks, on the marks that catch the eye more often than on the others.
fn click(rng: &mut ChaCha8Rng, task: &Task, most: usize) -> Vec<usize> {
    let room = |&row: &usize| {
        let mut distances = Vec::from_iter(
            task.points
                .iter()
                .map(|&other| distance(other, task.points[row])),
        );
        distances.sort_by(f64::total_cmp);
        distances[5] + 0.01
    };
    let count = rng.gen_range(1..=most);
    task.meant
        .choose_multiple_weighted(rng, count, room)
        .unwrap()
        .copied()
        .collect()
}

pub fn first_selection(rng: &mut ChaCha8Rng, task: &Task, meaning: Meaning) -> Vec<usize> {
    loop {
        let rows = match (meaning, rng.gen_range(0..10)) {
            (Meaning::SeparateCluster | Meaning::OverlappingCluster, 0..6) => enclose(rng, task),
            (Meaning::SeparateCluster | Meaning::OverlappingCluster, 6..9)
            | (Meaning::Trend, 0..8) => paint(rng, task),
            (Meaning::Outliers, _) => click(rng, task, 3),
            (Meaning::Skyline, _) => click(rng, task, 4),
            (Meaning::Trend, _) => task
                .meant
                .choose_multiple(rng, task.meant.len() / 4)
                .copied()
                .collect(),
            _ => click(rng, task, 5),
        };
        if !rows.is_empty() {
            return rows;
        }
    }
}
