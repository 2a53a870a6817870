//! The hidden Markov model and particle filter of Ottley, Garnett and Wan, "Follow The Clicks:
//! Learning and Anticipating Mouse Interactions During Exploratory Data Analysis".
//!
//! Attention is a place on the chart, a category on one of its channels, and a bias between the
//! two. The paper adds a density over the chart to a probability over marks; here both terms are
//! probabilities over marks, so that the bias means the same on any chart.

use std::collections::HashMap;
use std::sync::Arc;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use sightline_shared::event::Action;
use sightline_shared::ids::{MemberId, RowId};
use sightline_shared::table::Table;

use super::density::{DensityGrid, bell};
use super::history::LookHistories;
use super::plane::least;
use super::scene::{Scene, Scenes};

// The paper's values. Lengths are shares of the chart's side.
const PARTICLES: usize = 1_000;
const PLACE_SPREAD: f32 = 0.1;
const BIAS_SPREAD: f32 = 0.45;
const KEEP_CATEGORY: f64 = 0.96;

/// The filter forgets within a few looks, so it restarts at fixed points of the history, this many
/// looks apart. That bounds a query's work, however long ago the last query was.
const RESTART_LOOKS: usize = 8;
/// A fresh start goes back at least this many looks.
const WARM_UP_LOOKS: usize = 8;
/// This floor keeps some particles alive after a look that none of them predicted.
const MIN_LIKELIHOOD: f32 = 1e-20;

pub struct Particles {
    histories: LookHistories,
    scenes: Scenes,
    filters: HashMap<MemberId, Filter>,
}

impl Particles {
    pub fn new(table: Arc<Table>) -> Self {
        Self {
            histories: LookHistories::new(table.rows()),
            scenes: Scenes::new(table),
            filters: HashMap::new(),
        }
    }

    pub fn observe(&mut self, member: MemberId, action: &Action) {
        self.histories.observe(member, action);
    }

    /// Returns the likeliest next rows, best first, among those that pass the member's filters.
    pub fn next(&mut self, member: MemberId, top: usize) -> Vec<RowId> {
        self.caught_up(member).likeliest(top)
    }

    /// The share of recent looks that position explains rather than category: 1 follows position,
    /// 0 follows category. `None` without looks, or on a chart that lacks either.
    pub fn position_share(&mut self, member: MemberId) -> Option<f64> {
        let Filter {
            marks, by_position, ..
        } = self.caught_up(member);
        let has_both = marks.mark_density.is_some() && marks.categories.len() > 1;
        (has_both && !by_position.is_empty())
            .then(|| by_position.iter().sum::<f64>() / by_position.len() as f64)
    }

    fn caught_up(&mut self, member: MemberId) -> &Filter {
        let history = self.histories.of(member);
        let scene = self.scenes.of(&history.screen.view);
        let start =
            history.looks.len().saturating_sub(WARM_UP_LOOKS) / RESTART_LOOKS * RESTART_LOOKS;
        let mut filter = match self.filters.remove(&member) {
            Some(filter) if !Arc::ptr_eq(&filter.marks.scene, &scene) => {
                Filter::new(Marks::new(scene), start)
            }
            Some(filter) if filter.start != start => Filter::new(filter.marks, start),
            Some(filter) => filter,
            None => Filter::new(Marks::new(scene), start),
        };
        for look in &history.looks[start + filter.by_position.len()..] {
            filter.step(look.row);
        }
        self.filters.entry(member).or_insert(filter)
    }
}

/// The chart as the observation model sees it.
struct Marks {
    scene: Arc<Scene>,
    /// The density of marks at each place, which normalises a particle's bump into probabilities.
    /// It is `None` if the marks have no position apart from their category.
    mark_density: Option<DensityGrid>,
    /// Each channel and code that some mark in view has.
    categories: Vec<(usize, usize)>,
}

impl Marks {
    fn new(scene: Arc<Scene>) -> Self {
        let codes = scene
            .channels
            .iter()
            .enumerate()
            .flat_map(|(channel, codes)| {
                (0..codes.counts.len())
                    .filter(|&code| codes.counts[code] > 0)
                    .map(move |code| (channel, code))
            });
        let mut marks = Self {
            categories: codes.collect(),
            mark_density: None,
            scene,
        };
        let places = marks
            .scene
            .scope
            .iter()
            .filter_map(|row| Some((marks.place(row)?, 1.0)));
        marks.mark_density = marks
            .scene
            .has_positions
            .then(|| DensityGrid::new(places, PLACE_SPREAD));
        marks
    }

    fn place(&self, row: RowId) -> Option<[f32; 2]> {
        let place = [0, 1].map(|axis| {
            self.scene
                .plane
                .0
                .get(axis)
                .map_or(0.5, |axis| axis.shares[row.index()])
        });
        place.iter().all(|share| !share.is_nan()).then_some(place)
    }

    /// The height of a particle's bump: the probability of a mark right at its place.
    fn by_position(&self, particle: &Particle) -> f32 {
        // The divisor is at least 1, so that a particle far from every mark attends to nothing, and
        // not to the nearest mark.
        self.mark_density.as_ref().map_or(0.0, |mark_density| {
            particle.bias / mark_density.at(particle.place).max(1.0)
        })
    }

    /// A particle's channel and code, and the probability of each mark that has them.
    fn by_category(&self, particle: &Particle) -> Option<(usize, usize, f32)> {
        let &(channel, code) = self.categories.get(particle.category)?;
        Some((
            channel,
            code,
            (1.0 - particle.bias) / self.scene.channels[channel].counts[code] as f32,
        ))
    }
}

#[derive(Clone, Copy)]
struct Particle {
    place: [f32; 2],
    /// A position in [`Marks::categories`].
    category: usize,
    /// The paper's π. At 1, the particle attends to the place alone.
    bias: f32,
}

struct Filter {
    marks: Marks,
    /// The position in the member's history of the first look that the filter processed.
    start: usize,
    particles: Vec<Particle>,
    rng: ChaCha8Rng,
    /// For each look processed, the share of its likelihood that came from position.
    by_position: Vec<f64>,
}

impl Filter {
    fn new(marks: Marks, start: usize) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(start as u64);
        let anywhere = |at| Particle {
            place: rng.r#gen(),
            category: at % marks.categories.len().max(1),
            bias: rng.r#gen(),
        };
        let particles = (0..PARTICLES).map(anywhere).collect();
        Self {
            marks,
            start,
            particles,
            rng,
            by_position: Vec::new(),
        }
    }

    fn step(&mut self, row: RowId) {
        self.drift();
        let marks = &self.marks;
        let place = marks.place(row);
        let (mut from_position, mut total) = (0.0, 0.0);
        let running_total = |particle: &Particle| {
            let near = place.map_or(0.0, |[x, y]| {
                let squared = (x - particle.place[0]).powi(2) + (y - particle.place[1]).powi(2);
                marks.by_position(particle) * bell(squared, PLACE_SPREAD)
            });
            let alike = marks.by_category(particle).filter(|&(channel, code, _)| {
                marks.scene.channels[channel].code(row) == Some(code)
            });
            from_position += f64::from(near + MIN_LIKELIHOOD / 2.0);
            total += f64::from(near + alike.map_or(0.0, |(.., each)| each) + MIN_LIKELIHOOD);
            total
        };
        let totals: Vec<f64> = self.particles.iter().map(running_total).collect();
        self.by_position.push((from_position / total).min(1.0));

        // Systematic resampling has the same expectation as the paper's draw, with less noise.
        let offset: f64 = self.rng.r#gen();
        let mut at = 0;
        let draw = |draw: usize| {
            let point = (draw as f64 + offset) / PARTICLES as f64 * total;
            while at + 1 < PARTICLES && totals[at] < point {
                at += 1;
            }
            self.particles[at]
        };
        self.particles = (0..PARTICLES).map(draw).collect();
    }

    fn drift(&mut self) {
        let (rng, categories) = (&mut self.rng, self.marks.categories.len());
        for particle in &mut self.particles {
            let mut drifted = |value: f32, spread: f32| {
                (value + spread * rng.sample::<f32, _>(StandardNormal)).clamp(0.0, 1.0)
            };
            particle.place = particle.place.map(|share| drifted(share, PLACE_SPREAD));
            particle.bias = drifted(particle.bias, BIAS_SPREAD);
            if categories > 1 && !rng.gen_bool(KEEP_CATEGORY) {
                particle.category = (particle.category + rng.gen_range(1..categories)) % categories;
            }
        }
    }

    fn likeliest(&self, top: usize) -> Vec<RowId> {
        let marks = &self.marks;
        let Scene {
            scope, channels, ..
        } = &*marks.scene;
        let bumps = self
            .particles
            .iter()
            .map(|particle| (particle.place, marks.by_position(particle)));
        let density = DensityGrid::new(bumps, PLACE_SPREAD);
        let mut by_code: Vec<Vec<f32>> = channels
            .iter()
            .map(|channel| vec![0.0; channel.counts.len()])
            .collect();
        for (channel, code, each) in self
            .particles
            .iter()
            .filter_map(|particle| marks.by_category(particle))
        {
            by_code[channel][code] += each;
        }
        let cost = |row: RowId| {
            let alike = channels
                .iter()
                .zip(&by_code)
                .filter_map(|(channel, odds)| Some(odds[channel.code(row)?]));
            -(marks.place(row).map_or(0.0, |place| density.at(place)) + alike.sum::<f32>())
        };
        let costs: Vec<f32> = (0..scope.table_rows()).map(RowId::at).map(cost).collect();
        least(&costs, top, scope)
    }
}
