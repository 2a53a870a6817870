//! Simulated readers, even-handed or leaning, and how often their attention is marked.

use std::sync::Arc;

use rand::Rng;
use rand::distributions::{Distribution, WeightedIndex};
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use sightline_analysis::bias::Tally;
use sightline_shared::awareness::LEAST_INTERACTIONS;
use sightline_shared::bins::Bins;
use sightline_shared::event::Action;
use sightline_shared::ids::{MemberId, RowId};
use sightline_shared::predicate::Predicate;
use sightline_shared::settings::{Settings, Target};
use sightline_shared::table::Table;

use crate::applicants::rng;

#[derive(Clone, Copy, Debug)]
pub enum Habit {
    /// Never opens a row twice.
    Fresh,
    /// Half of the looks return to a row already seen.
    Revisiting,
    /// Half of the looks repeat an earlier look, so a few rows get very many.
    Favourites,
    /// Picks each row without regard to what came before.
    Forgetful,
    /// Hovers every bar of some chart in turn, and opens a few rows between charts.
    Bars,
    /// Drags a brush through a few positions, and opens a few rows between brushes.
    Brushes,
    /// Builds selections of up to twenty rows, one row at a time.
    Collecting,
    /// Selects each row as well as opening it.
    Picking,
}

#[derive(Clone)]
pub struct Scenario {
    pub table: Arc<Table>,
    pub settings: Settings,
    /// How readily a reader picks each row.
    pub odds: Vec<f64>,
}

impl Scenario {
    pub fn even(table: &Arc<Table>) -> Self {
        Self {
            table: table.clone(),
            settings: Settings::default(),
            odds: vec![1.0; table.rows()],
        }
    }

    /// Sets a target that readers do not follow.
    pub fn ignoring(mut self, name: &str, target: Target) -> Self {
        self.settings.targets.insert(name.to_owned(), target);
        self
    }

    /// Sets a target, and has readers pick each bar of its card as often as it asks.
    pub fn following(mut self, name: &str, target: Target) -> Self {
        let column = self.table.named(name).unwrap();
        let bins = Bins::for_card(column);
        let rows = || (0..self.table.rows()).map(RowId::at);
        let sizes = bins.tally(column, rows());
        for row in rows() {
            let bin = bins.of_row(column, row).unwrap();
            let weight = match &target {
                Target::Categories(weights) => weights.get(&bins.label(column, bin)).copied(),
                Target::Curve(line) => {
                    let ((x0, y0), (x1, y1)) = (line[0], line[1]);
                    let middle = bins.edges()[bin].midpoint(bins.edges()[bin + 1]);
                    Some(y0 + (y1 - y0) * ((middle - x0) / (x1 - x0)).clamp(0.0, 1.0))
                }
                _ => Some(1.0),
            };
            // The outer bars of a scale may reach beyond its values.
            let filled = column.extent().map_or(1.0, |(low, high)| {
                let (from, to) = (bins.edges()[bin], bins.edges()[bin + 1]);
                (to.min(high + 1.0) - from.max(low)) / (to - from)
            });
            self.odds[row.index()] *= weight.unwrap_or(0.0) * filled / f64::from(sizes[bin]);
        }
        self.ignoring(name, target)
    }

    pub fn favouring(mut self, group: &Predicate, odds: f64) -> Self {
        for row in group.rows(&self.table).unwrap().iter() {
            self.odds[row.index()] *= odds;
        }
        self
    }

    pub fn actions(&self, habit: Habit, count: usize, rng: &mut ChaCha8Rng) -> Vec<Action> {
        // An exponential race draws rows by their odds, without replacement.
        let arrival =
            |(row, odds): (usize, &f64)| (-rng.r#gen::<f64>().ln() / odds, RowId::at(row));
        let mut race: Vec<_> = self.odds.iter().enumerate().map(arrival).collect();
        race.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut fresh = race.into_iter().map(|(_, row)| row).cycle();
        let any = WeightedIndex::new(&self.odds).unwrap();

        let (mut actions, mut past) = (Vec::new(), Vec::new());
        while actions.len() < count {
            let returns = !past.is_empty() && rng.gen_bool(0.5);
            let row = match habit {
                Habit::Revisiting | Habit::Favourites if returns => *past.choose(rng).unwrap(),
                Habit::Forgetful => RowId::at(any.sample(rng)),
                _ => fresh.next().unwrap(),
            };
            if !(returns && matches!(habit, Habit::Revisiting)) {
                past.push(row);
            }
            match habit {
                Habit::Bars if rng.gen_bool(0.2) => actions.extend(self.sweep(rng)),
                Habit::Brushes if rng.gen_bool(0.3) => actions.extend(self.drag(rng)),
                Habit::Collecting => {
                    let rows = Predicate::Rows(past[(past.len() - 1) / 20 * 20..].to_vec());
                    actions.push(Action::Select { rows });
                }
                Habit::Picking => {
                    let rows = Predicate::Rows(vec![row]);
                    actions.extend([Action::Click { row }, Action::Select { rows }]);
                }
                _ => actions.push(Action::Click { row }),
            }
        }
        actions.truncate(count);
        actions
    }

    fn sweep(&self, rng: &mut ChaCha8Rng) -> Vec<Action> {
        let column = self.table.columns().choose(rng).unwrap();
        let bins = Bins::new(column, 20);
        let hover = |bin| Action::HoverGroup {
            rows: bins.predicate(column, bin..=bin),
            ms: 500.0,
        };
        (0..bins.count()).map(hover).collect()
    }

    fn drag(&self, rng: &mut ChaCha8Rng) -> Vec<Action> {
        let age = self.table.named("Age").unwrap();
        let around = *age.numbers().unwrap().choose(rng).unwrap();
        let brush = |reach: i32| Action::Select {
            rows: Predicate::between(age, around - f64::from(reach), around + f64::from(reach)),
        };
        (0..4).map(brush).collect()
    }

    /// For each simulated reader, the attributes marked at the end, and whether any was marked
    /// after some interaction from `watch_from` on.
    fn outcomes(&self, run: Run, watch_from: usize) -> impl Iterator<Item = (Vec<String>, bool)> {
        (0..run.readers).map(move |reader| {
            let mut tally = Tally::new(self.table.clone(), &self.settings).unwrap();
            let (mut marked, mut ever) = (Vec::new(), false);
            let actions = self.actions(run.habit, run.interactions, &mut rng(reader));
            for (done, action) in (1..).zip(&actions) {
                tally.record(MemberId(0), action);
                if done >= watch_from && !ever || done == actions.len() {
                    let attributes = tally.report([]).team.attributes.into_iter();
                    marked = attributes.filter(|it| it.lean).map(|it| it.name).collect();
                    ever |= !marked.is_empty();
                }
            }
            (marked, ever)
        })
    }

    /// The share of readers who are marked at the end: on `name`, or else on anything.
    pub fn marked(&self, run: Run, name: Option<&str>) -> f64 {
        let counts = |marked: &String| name.is_none_or(|name| name == marked);
        let outcomes = self.outcomes(run, run.interactions);
        outcomes
            .filter(|(marked, _)| marked.iter().any(counts))
            .count() as f64
            / run.readers as f64
    }

    /// The share of readers who are ever marked on anything, if they check after every interaction.
    pub fn ever_marked(&self, run: Run) -> f64 {
        let outcomes = self.outcomes(run, LEAST_INTERACTIONS as usize);
        outcomes.filter(|(_, ever)| *ever).count() as f64 / run.readers as f64
    }
}

#[derive(Clone, Copy)]
pub struct Run {
    pub habit: Habit,
    pub interactions: usize,
    pub readers: u64,
}

impl Habit {
    pub fn run(self, interactions: usize, readers: u64) -> Run {
        Run {
            habit: self,
            interactions,
            readers,
        }
    }
}

pub fn one_of(column: &str, values: &[&str]) -> Predicate {
    Predicate::OneOf {
        column: column.to_owned(),
        values: values.iter().map(|&value| value.to_owned()).collect(),
    }
}

pub fn range(column: &str, min: f64, max: f64) -> Predicate {
    Predicate::Range {
        column: column.to_owned(),
        min: Some(min),
        max: Some(max),
        below: None,
    }
}

pub fn weights(weights: &[(&str, f64)]) -> Target {
    let named = weights
        .iter()
        .map(|&(label, weight)| (label.to_owned(), weight));
    Target::Categories(named.collect())
}

/// Even-handed readers under each kind of target, with the habits that follow it.
pub fn even_handed(table: &Arc<Table>) -> Vec<(&'static str, Scenario, Vec<Habit>)> {
    use Habit::*;
    let even = || Scenario::even(table);
    let looks = || vec![Fresh, Revisiting, Forgetful];
    let custom = weights(&[("Man", 20.0), ("Woman", 40.0), ("Non-binary", 40.0)]);
    let rising = Target::Curve(vec![(20.0, 1.0), (65.0, 4.0)]);
    vec![
        (
            "proportional",
            even(),
            vec![Fresh, Revisiting, Forgetful, Favourites],
        ),
        ("bars", even(), vec![Bars]),
        ("selections", even(), vec![Picking, Brushes, Collecting]),
        (
            "equal genders",
            even().following("Gender", Target::Equal),
            looks(),
        ),
        (
            "custom genders",
            even().following("Gender", custom),
            looks(),
        ),
        (
            "equal ages",
            even().following("Age", Target::Equal),
            looks(),
        ),
        ("curve of ages", even().following("Age", rising), looks()),
    ]
}
