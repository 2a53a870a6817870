//! What a simulated member does: two interactions a second, and a batch of attention every two seconds.

use std::time::Duration;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use serde_json::json;
use sightline_shared::crdt::TrailWriter;
use sightline_shared::event::Event;
use sightline_shared::ids::MemberId;
use sightline_shared::protocol::{ChangeBytes, Outgoing, ToServer};

use crate::generated::{CATEGORIES, DEVIATION, MEAN};
use crate::wire::framed;

pub const INTERACTIONS_PER_SECOND: f64 = 2.0;
/// Members begin at some moment within this time.
const RAMP_SECONDS: f64 = 4.0;
const INTERACTIONS_PER_BATCH: usize = 4;
/// Each about twice a minute.
const BRUSH_CHANCE: f64 = 0.02;
const NEW_CHART_CHANCE: f64 = 0.02;
const CHARTS: usize = 6;
/// A full batch, as a page sends it while the pointer keeps moving over a crowded chart.
const SAMPLES_PER_BATCH: usize = 20;
const MARKS_PER_BATCH: usize = 30;

/// One event, ready to be sent. Writing it is the browser's work, and so is done before the clock starts.
pub struct Step {
    pub after: Duration,
    pub is_interaction: bool,
    pub is_brush: bool,
    /// Its ticket is its position in the member's script.
    pub frame: Vec<u8>,
}

pub struct Habits {
    rng: ChaCha8Rng,
    trail: TrailWriter,
    rows: usize,
    chart: Option<usize>,
    interactions: usize,
}

impl Habits {
    pub fn new(member: MemberId, rows: usize, seed: u64) -> Self {
        Self {
            rng: ChaCha8Rng::seed_from_u64(seed),
            trail: TrailWriter::new(member),
            rows,
            chart: None,
            interactions: 0,
        }
    }

    /// The next steps, until `is_enough` says so of their number and duration.
    pub fn script(&mut self, is_enough: impl Fn(usize, Duration) -> bool) -> Vec<Step> {
        let (mut steps, mut after) = (Vec::new(), Duration::ZERO);
        loop {
            let pause = if steps.is_empty() {
                0.0..RAMP_SECONDS
            } else {
                0.5 / INTERACTIONS_PER_SECOND..1.5 / INTERACTIONS_PER_SECOND
            };
            after += Duration::from_secs_f64(self.rng.gen_range(pause));
            if is_enough(steps.len(), after) {
                return steps;
            }
            self.interactions += 1;
            let is_charting = self.chart.is_none() || self.rng.gen_bool(NEW_CHART_CHANCE);
            let view = is_charting.then(|| (self.view(), false));
            let dwell = self
                .interactions
                .is_multiple_of(INTERACTIONS_PER_BATCH)
                .then(|| (self.dwell(), false));
            for (mut event, is_interaction) in view
                .into_iter()
                .chain([(self.interaction(), true)])
                .chain(dwell)
            {
                let is_brush = event["kind"] == "select";
                event["at"] = 1_800_000_000_000_i64.into();
                let event: Event = serde_json::from_value(event).unwrap();
                let change = ChangeBytes(self.trail.write(&[event]).unwrap());
                let message = ToServer::Change(Outgoing {
                    ticket: steps.len().to_string(),
                    board: None,
                    review: None,
                    draft: None,
                    is_post: false,
                    change,
                    edition: 0,
                });
                steps.push(Step {
                    after,
                    is_interaction,
                    is_brush,
                    frame: framed(serde_json::to_string(&message).unwrap()),
                });
            }
        }
    }

    fn axes(&self) -> [String; 2] {
        [0, 1].map(|axis| format!("Measure {}", 2 * self.chart.unwrap_or(0) + axis))
    }

    fn place(&mut self) -> f64 {
        MEAN + DEVIATION * self.rng.sample::<f64, _>(StandardNormal)
    }

    fn view(&mut self) -> serde_json::Value {
        let chart = *self.chart.insert(self.rng.gen_range(0..CHARTS));
        let [x, y] = self.axes();
        json!({"kind": "view", "view": {"chart": "scatter", "x": x, "y": y, "color": format!("Group {}", chart % CATEGORIES)}})
    }

    fn interaction(&mut self) -> serde_json::Value {
        if !self.rng.gen_bool(BRUSH_CHANCE) {
            return json!({"kind": "hover", "row": self.rng.gen_range(0..self.rows), "ms": 400});
        }
        // It is never empty, so that every interaction reaches the teammates.
        let ranges = self.axes().map(|column| {
            let min = (MEAN + DEVIATION * self.rng.gen_range(-1.5..0.5)).round();
            json!({"range": {"column": column, "min": min, "max": min + DEVIATION}})
        });
        json!({"kind": "select", "all": ranges})
    }

    fn dwell(&mut self) -> serde_json::Value {
        let ([x, y], mut at) = (self.axes(), [self.place(), self.place()]);
        let samples = Vec::from_iter((0..SAMPLES_PER_BATCH).map(|_| {
            at = at.map(|value| ((value + self.rng.gen_range(-1.5..1.5)) * 10.0).round() / 10.0);
            [at[0], at[1], 100.0]
        }));
        let marks =
            Vec::from_iter((0..MARKS_PER_BATCH).map(|_| (self.rng.gen_range(0..self.rows), 200)));
        json!({"kind": "dwell", "source": "pointer", "x": x, "y": y, "radius": [4, 4], "samples": samples, "marks": marks})
    }
}
