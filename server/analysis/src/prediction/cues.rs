//! Which unseen row comes next, when several cues count at once: a conditional logit model, whose
//! weights start from plain expectations and move towards what each member does.

use std::array;

use sightline_shared::ids::RowId;

use super::plane::Plane;
use super::scene::Scene;
use super::team::Hints;
use super::trail::Moment;

const CUES: usize = 11;
/// The first cues, which describe a row in relation to the path so far.
const PATH_CUES: usize = 5;
pub type Cues = [f32; CUES];

/// For each cue, in the order of [`Reader::cues`]: the weight expected of it, and how far a member
/// may be expected to differ, as a standard deviation.
const EXPECTED: [(f32, f32); CUES] = [
    (1.0, 0.5),  // near the last row: odds fall with the square of the distance
    (0.5, 0.5),  // near the recent rows as a whole
    (0.5, 0.5),  // straight on
    (0.0, 0.5),  // sideways, since the chart's shape on screen is unknown
    (-1.0, 0.5), // passed over for a farther row
    (0.5, 0.5),  // away from the crowd, where a mark is easier to see and to hit
    (1.0, 0.5),  // in categories that the member favours
    (0.0, 0.5),  // in the category of the last row
    (-2.0, 1.0), // covered by another mark
    (3.0, 1.0),  // opened by like-minded teammates
    (2.0, 1.0),  // opened by them next
];
/// How many of the latest rows show the member's region and what they passed over.
const PATH_ROWS: usize = 8;
/// Each older row counts this much of the next towards the favoured categories.
const FAVOUR_DECAY: f32 = 0.9;
/// A hundredth of a pixel or so, squared. It keeps logarithms finite.
const LEAST_SQUARED_DISTANCE: f32 = 1e-10;
/// Learning compares a choice with this many of its strongest rivals.
const RIVALS: usize = 48;

/// Reads the cues of rows at one moment.
pub struct Reader<'a> {
    scene: &'a Scene,
    plane: &'a Plane,
    hints: &'a Hints,
    /// The latest rows, the last first, each with the squared length of the step that left it.
    path: Vec<(RowId, f32)>,
    /// The squared length of a short step. Differences far below it go unnoticed.
    softening: f32,
    /// For each channel and code, the logarithm of its share of recent rows over its share in view.
    favour: Vec<Vec<f32>>,
}

impl<'a> Reader<'a> {
    /// `None` before the first look.
    pub fn new(
        scene: &'a Scene,
        plane: &'a Plane,
        moment: &Moment,
        hints: &'a Hints,
    ) -> Option<Self> {
        let recent = &moment.recent;
        let step = |pair: &[RowId]| (pair[1], plane.squared_distance(pair[1], pair[0]));
        let mut path = vec![(*recent.first()?, 0.0)];
        path.extend(recent.windows(2).take(PATH_ROWS - 1).map(step));
        let mut steps: Vec<f32> = path[1..].iter().map(|step| step.1).collect();
        steps.sort_by(f32::total_cmp);
        let short_step = steps.get(steps.len() / 4).copied().unwrap_or(0.0);

        let in_view = scene.scope.count().max(1) as f32;
        let favour = scene.channels.iter().map(|channel| {
            // One imagined look, spread as the rows in view are.
            let (mut lifts, mut total, mut weight) = (vec![1.0; channel.counts.len()], 1.0, 1.0);
            for code in recent.iter().filter_map(|&row| channel.code(row)) {
                lifts[code] += weight * in_view / channel.counts[code].max(1) as f32;
                total += weight;
                weight *= FAVOUR_DECAY;
            }
            lifts
                .into_iter()
                .map(|lift| f32::ln(lift / total))
                .collect()
        });
        let softening = (short_step / 4.0).max(LEAST_SQUARED_DISTANCE);
        Some(Self {
            scene,
            plane,
            hints,
            path,
            softening,
            favour: favour.collect(),
        })
    }

    pub fn cues(&self, row: RowId) -> Cues {
        let (plane, channels) = (self.plane, &self.scene.channels);
        let last = self.path[0].0;
        let from_last = plane.squared_distance(last, row) + LEAST_SQUARED_DISTANCE;
        let (mut from_path, mut passed_over) = (self.softening, 1.0f32);
        for &(earlier, step) in &self.path {
            let distance = plane.squared_distance(earlier, row);
            from_path += distance;
            passed_over += f32::from(distance < step);
        }
        let straight_on = self.path.get(1).map_or(0.0, |&(before, step)| {
            let along: f32 = plane
                .step(before, last)
                .zip(plane.step(last, row))
                .map(|(a, b)| a * b)
                .sum();
            along / ((step + LEAST_SQUARED_DISTANCE) * from_last).sqrt()
        });
        let sideways = plane
            .step(last, row)
            .next()
            .map_or(0.0, |step| step * step / from_last);
        let (mut favoured, mut alike) = (0.0, 0.0);
        for (channel, favour) in channels.iter().zip(&self.favour) {
            if let Some(code) = channel.code(row) {
                favoured += favour[code];
                alike += f32::from(channel.code(last) == Some(code));
            }
        }
        let hint = self.hints.about(row);
        [
            -(from_last + self.softening).ln(),
            -from_path.ln(),
            straight_on,
            sideways,
            passed_over.ln(),
            plane.remoteness(row).ln_1p(),
            favoured,
            alike,
            f32::from(self.scene.covered().contains(row)),
            hint.opened,
            hint.followed,
        ]
    }
}

/// A row that a member chose, and what else they might have.
pub struct Choice {
    /// The chosen row first.
    options: Vec<Cues>,
    /// The share of all the options' odds that these hold.
    share: f32,
}

impl Choice {
    pub fn new(options: &[Cues], chosen: usize) -> Self {
        let odds = Taste::default().probabilities(options);
        let mut order: Vec<usize> = (0..options.len()).filter(|&at| at != chosen).collect();
        order.sort_by(|&a, &b| odds[b].total_cmp(&odds[a]));
        order.truncate(RIVALS);
        order.insert(0, chosen);
        Self {
            options: order.iter().map(|&at| options[at]).collect(),
            share: order.iter().map(|&at| odds[at]).sum(),
        }
    }
}

/// A normal belief about one member's weight for each cue.
pub struct Taste {
    weights: Cues,
    precisions: Cues,
}

impl Default for Taste {
    fn default() -> Self {
        Self {
            weights: EXPECTED.map(|(mean, _)| mean),
            precisions: EXPECTED.map(|(_, spread)| spread.powi(-2)),
        }
    }
}

impl Taste {
    /// The expected weights for a leap, in which the path so far counts for half as much.
    pub fn leaping() -> Self {
        let mut taste = Self::default();
        taste.weights[..PATH_CUES]
            .iter_mut()
            .for_each(|weight| *weight /= 2.0);
        taste
    }

    pub fn probabilities(&self, options: &[Cues]) -> Vec<f32> {
        let score = |cues: &Cues| {
            cues.iter()
                .zip(&self.weights)
                .map(|(cue, weight)| cue * weight)
                .sum()
        };
        let mut odds: Vec<f32> = options.iter().map(score).collect();
        let highest = odds.iter().copied().fold(f32::MIN, f32::max);
        odds.iter_mut()
            .for_each(|score| *score = (*score - highest).exp());
        let total: f32 = odds.iter().sum();
        odds.iter_mut().for_each(|odds| *odds /= total);
        odds
    }

    /// Takes one Newton step, and returns the probability that the choice had beforehand.
    pub fn learn(&mut self, choice: &Choice) -> f32 {
        let probabilities = self.probabilities(&choice.options);
        let (mut mean, mut square) = ([0.0; CUES], [0.0; CUES]);
        for (cues, probability) in choice.options.iter().zip(&probabilities) {
            let gaps: Cues = array::from_fn(|cue| choice.options[0][cue] - cues[cue]);
            mean = array::from_fn(|cue| mean[cue] + probability * gaps[cue]);
            square = array::from_fn(|cue| square[cue] + probability * gaps[cue] * gaps[cue]);
        }
        // A jump across the chart is a new start that no cue explains, and must not undo the rest.
        let surprise: f32 = (0..CUES)
            .map(|cue| mean[cue] * mean[cue] / self.precisions[cue])
            .sum();
        let trust = 1.0 / (1.0 + surprise).sqrt();
        for cue in 0..CUES {
            self.precisions[cue] += trust * (square[cue] - mean[cue] * mean[cue]).max(0.0);
            self.weights[cue] += trust * mean[cue] / self.precisions[cue];
        }
        probabilities[0] * choice.share
    }
}
