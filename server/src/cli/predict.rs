//! `sightline predict`: each member's likely next rows after every look, or how often those were right.

use std::collections::{HashMap, HashSet};
use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use serde_json::json;
use sightline_analysis::prediction::{Mixture, Particles};
use sightline_shared::event::{Action, Touch};
use sightline_shared::ids::{MemberId, RowId};

use super::inputs::{Log, TableArguments};
use super::{grid, json_line};

const SCORED_TOPS: [usize; 6] = [1, 5, 10, 20, 50, 100];

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    table: TableArguments,
    /// The events, as JSON Lines or CSV
    #[arg(help_heading = None)]
    events: PathBuf,
    /// How many rows to predict
    #[arg(long, value_name = "K", default_value_t = 10, help_heading = None)]
    top: usize,
    /// The predictor
    #[arg(long, value_enum, default_value_t = Model::Mixture, help_heading = None)]
    model: Model,
    /// Learn nothing from teammates
    #[arg(long, help_heading = None)]
    solo: bool,
    /// Print hit rates instead of predictions
    #[arg(long, help_heading = None)]
    score: bool,
    /// With --score, print JSON
    #[arg(long, requires = "score", help_heading = None)]
    json: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Model {
    /// Simple predictors, weighted online for each member
    Mixture,
    /// The particle filter of Ottley, Garnett and Wan
    Particle,
}

enum Predictor {
    Mixture { mixture: Box<Mixture>, solo: bool },
    Particles(Box<Particles>),
}

impl Predictor {
    fn observe(&mut self, member: MemberId, action: &Action) {
        match self {
            Self::Mixture { mixture, .. } => mixture.observe(member, action),
            Self::Particles(particles) => particles.observe(member, action),
        }
    }

    fn next(&mut self, member: MemberId, top: usize) -> Vec<RowId> {
        match self {
            Self::Mixture { mixture, solo } => mixture.next(member, &|_| !*solo, top),
            Self::Particles(particles) => particles.next(member, top),
        }
    }
}

pub fn run(arguments: &Arguments, out: &mut impl Write) -> Result<()> {
    let table = arguments.table.table()?;
    let log = Log::read(&arguments.events, &table)?;
    let mut predictor = match arguments.model {
        Model::Mixture => Predictor::Mixture {
            mixture: Box::new(Mixture::hurried(table.clone())),
            solo: arguments.solo,
        },
        Model::Particle => Predictor::Particles(Box::new(Particles::new(table.clone()))),
    };
    let mut tops = SCORED_TOPS.to_vec();
    tops.push(arguments.top);
    tops.sort_unstable();
    tops.dedup();
    let top = if arguments.score {
        tops[tops.len() - 1]
    } else {
        arguments.top
    }
    .min(table.rows());

    let mut score = Score::default();
    for (member, action) in &log.actions {
        predictor.observe(*member, action);
        let Some(Touch::Look(row)) = action.touch() else {
            continue;
        };
        let next = predictor.next(*member, top);
        if arguments.score {
            score.look(*member, row, next);
        } else {
            json_line(out, &json!({ "member": log.name(*member), "next": next }))?;
        }
    }
    if arguments.score {
        score.print(out, &tops, arguments.json)
    } else {
        Ok(())
    }
}

/// Where each look stood in the prediction that was made after the member's look before it.
#[derive(Default)]
struct Score {
    predicted: HashMap<MemberId, Vec<RowId>>,
    seen: HashSet<(MemberId, RowId)>,
    all: Vec<Option<usize>>,
    unseen: Vec<Option<usize>>,
}

impl Score {
    fn look(&mut self, member: MemberId, row: RowId, next: Vec<RowId>) {
        let is_new = self.seen.insert((member, row));
        if let Some(predicted) = self.predicted.insert(member, next) {
            let place = predicted.iter().position(|&guess| guess == row);
            self.all.push(place);
            self.unseen.extend(is_new.then_some(place));
        }
    }

    fn print(&self, out: &mut impl Write, tops: &[usize], as_json: bool) -> Result<()> {
        let rate = |places: &[Option<usize>], top: usize| {
            let hits = places
                .iter()
                .flatten()
                .filter(|&&place| place < top)
                .count();
            (!places.is_empty()).then(|| hits as f64 / places.len() as f64)
        };
        if as_json {
            let described = |places: &[Option<usize>]| {
                let rates: serde_json::Map<_, _> = tops
                    .iter()
                    .map(|&top| (top.to_string(), json!(rate(places, top))))
                    .collect();
                json!({ "looks": places.len(), "hit_rates": rates })
            };
            return json_line(
                out,
                &json!({ "all": described(&self.all), "unseen": described(&self.unseen) }),
            );
        }
        let shown =
            |places, top| rate(places, top).map_or("-".to_owned(), |rate| format!("{rate:.3}"));
        let header = [
            format!("All looks ({})", self.all.len()),
            format!("Rows not seen before ({})", self.unseen.len()),
        ];
        let rows = tops.iter().map(|&top| {
            vec![
                format!("Top {top}"),
                shown(&self.all, top),
                shown(&self.unseen, top),
            ]
        });
        Ok(writeln!(
            out,
            "{}",
            grid(&["Hit rate", &header[0], &header[1]], rows)
        )?)
    }
}
