//! Predicts which unseen row comes next from several features at once. It is a conditional logit
//! model, whose weights start from priors and move towards what each member does.

use std::array;

use sightline_shared::ids::RowId;

use super::history::Moment;
use super::plane::Plane;
use super::scene::Scene;
use super::team::Hints;

const FEATURES: usize = 11;
/// This many features, at the start of the list, relate a row to the member's path so far.
const PATH_FEATURES: usize = 5;
pub type Features = [f32; FEATURES];

/// For each feature, in the order of [`FeatureExtractor::features`]: its prior weight, and how far
/// a member may be expected to differ, as a standard deviation.
const PRIORS: [(f32, f32); FEATURES] = [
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
/// Each older row is discounted by this factor, when finding the categories that a member favours.
const FAVOUR_DECAY: f32 = 0.9;
/// This is about a hundredth of a pixel, squared. It keeps logarithms finite.
const MIN_SQUARED_DISTANCE: f32 = 1e-10;
/// Learning compares the chosen row with this many of the likeliest other rows.
const RIVALS: usize = 48;

/// Computes the features of rows at one moment in a member's history.
pub struct FeatureExtractor<'a> {
    scene: &'a Scene,
    plane: &'a Plane,
    hints: &'a Hints,
    /// The latest rows, newest first, each with the squared length of the step that left it.
    path: Vec<(RowId, f32)>,
    /// The squared length of a short step. It is added to squared distances, so that much smaller
    /// differences have no effect.
    softening: f32,
    /// For each channel and code, the logarithm of its share of recent rows over its share in view.
    favour: Vec<Vec<f32>>,
}

impl<'a> FeatureExtractor<'a> {
    /// Returns `None` before the member's first look.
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
            // The counts are smoothed with one imagined look, which is spread as the rows in view
            // are.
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
        let softening = (short_step / 4.0).max(MIN_SQUARED_DISTANCE);
        Some(Self {
            scene,
            plane,
            hints,
            path,
            softening,
            favour: favour.collect(),
        })
    }

    pub fn features(&self, row: RowId) -> Features {
        let (plane, channels) = (self.plane, &self.scene.channels);
        let last = self.path[0].0;
        let from_last = plane.squared_distance(last, row) + MIN_SQUARED_DISTANCE;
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
            along / ((step + MIN_SQUARED_DISTANCE) * from_last).sqrt()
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

/// A row that a member chose, and the rows that they might have chosen instead.
pub struct Choice {
    /// The features of the options, with the chosen row first.
    options: Vec<Features>,
    /// The total probability of the options that were kept, out of all the original options.
    share: f32,
}

impl Choice {
    pub fn new(options: &[Features], chosen: usize) -> Self {
        let odds = LogitModel::default().probabilities(options);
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

/// A Gaussian estimate of one member's weight for each feature.
pub struct LogitModel {
    weights: Features,
    precisions: Features,
}

impl Default for LogitModel {
    fn default() -> Self {
        Self {
            weights: PRIORS.map(|(mean, _)| mean),
            precisions: PRIORS.map(|(_, spread)| spread.powi(-2)),
        }
    }
}

impl LogitModel {
    /// Returns the prior weights for a long jump, in which the path so far counts for half as much.
    pub fn leaping() -> Self {
        let mut model = Self::default();
        model.weights[..PATH_FEATURES]
            .iter_mut()
            .for_each(|weight| *weight /= 2.0);
        model
    }

    pub fn probabilities(&self, options: &[Features]) -> Vec<f32> {
        let score = |features: &Features| {
            features
                .iter()
                .zip(&self.weights)
                .map(|(feature, weight)| feature * weight)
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
        let (mut mean, mut square) = ([0.0; FEATURES], [0.0; FEATURES]);
        for (features, probability) in choice.options.iter().zip(&probabilities) {
            let gaps: Features =
                array::from_fn(|feature| choice.options[0][feature] - features[feature]);
            mean = array::from_fn(|feature| mean[feature] + probability * gaps[feature]);
            square = array::from_fn(|feature| {
                square[feature] + probability * gaps[feature] * gaps[feature]
            });
        }
        // A very surprising choice, such as a jump across the chart, gets a smaller step. No
        // feature explains it, and it must not undo what was learnt.
        let surprise: f32 = (0..FEATURES)
            .map(|feature| mean[feature] * mean[feature] / self.precisions[feature])
            .sum();
        let trust = 1.0 / (1.0 + surprise).sqrt();
        for feature in 0..FEATURES {
            self.precisions[feature] +=
                trust * (square[feature] - mean[feature] * mean[feature]).max(0.0);
            self.weights[feature] += trust * mean[feature] / self.precisions[feature];
        }
        probabilities[0] * choice.share
    }
}
