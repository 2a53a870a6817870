//! How fast attention is measured, and how often its verdicts err, on generated data.
//!
//! `cargo bench -p sightline-analysis --bench bias` runs both; add `-- speed` or `-- rates` for one.

#[path = "../tests/bias/applicants.rs"]
mod applicants;
#[path = "../tests/bias/simulation.rs"]
mod simulation;

use std::hint::black_box;
use std::sync::Arc;
use std::time::{Duration, Instant};

use applicants::{applicants, rng};
use rand::Rng;
use rand_chacha::ChaCha8Rng;
use sightline_analysis::bias::{Lens, Tally};
use sightline_shared::awareness::{Period, Who};
use sightline_shared::event::Action;
use sightline_shared::ids::{MemberId, RowId};
use sightline_shared::settings::{Settings, Target, Targets};
use sightline_shared::table::Table;
use simulation::{Habit, Scenario, even_handed, one_of, range, weights};

const READERS: u64 = 1000;
const ANA: MemberId = MemberId(0);

fn main() {
    let only = std::env::args().skip(1).find(|word| !word.starts_with('-'));
    let wanted = |part| only.as_deref().is_none_or(|only| only == part);
    if wanted("speed") {
        small_table();
        large_class();
        million_rows();
        wide_table();
    }
    if wanted("rates") {
        leans_found();
        false_alarms();
    }
}

/// A workspace in which members look at random rows.
struct Workspace {
    tally: Tally,
    rows: usize,
    rng: ChaCha8Rng,
}

impl Workspace {
    fn new(table: &Arc<Table>) -> Self {
        Self {
            tally: Tally::new(table.clone(), &Settings::default()).unwrap(),
            rows: table.rows(),
            rng: rng(1),
        }
    }

    fn look(&mut self, members: u64, looks: u64) {
        for look in 0..looks {
            let row = RowId::at(self.rng.gen_range(0..self.rows));
            self.tally
                .record(MemberId(look % members), &Action::Click { row });
        }
    }

    /// Records a brush over about half of the rows.
    fn brush(&mut self, member: MemberId) {
        let from = self.rng.gen_range(30.0..40.0);
        let rows = range("Age", from, from + 13.0);
        self.tally.record(member, &Action::Select { rows });
    }

    fn balance(&mut self, who: Who, period: Period) {
        let own_targets = &Targets::new();
        black_box(self.tally.balance(Lens {
            who,
            period,
            own_targets,
        }));
    }

    /// Does the work that the server does after one of Ana's interactions.
    fn refresh(&mut self) {
        self.balance(Who::Member(ANA), Period::AllTime);
        self.balance(Who::Team, Period::AllTime);
    }

    fn time(&mut self, what: &str, times: usize, mut work: impl FnMut(&mut Self)) {
        let once = |_| {
            let start = Instant::now();
            work(self);
            start.elapsed()
        };
        let mut spans: Vec<Duration> = (0..times).map(once).collect();
        spans.sort();
        println!("  {what:<58}{:>10.1?}", spans[times / 2]);
    }

    fn time_looks(&mut self, times: usize) {
        self.time("look + balance of member and team", times, |it| {
            it.look(1, 1);
            it.refresh();
        });
        self.time("look + balance of recent activity", times, |it| {
            it.look(1, 1);
            it.balance(Who::Member(ANA), Period::Recent);
        });
        self.time("look + team picture", times, |it| {
            it.look(1, 1);
            black_box(it.tally.team_picture());
        });
        self.time("50 missed rows", times, |it| {
            let (who, period) = (Who::Member(ANA), Period::AllTime);
            let own_targets = &Targets::new();
            black_box(it.tally.missed(
                Lens {
                    who,
                    period,
                    own_targets,
                },
                None,
                &[],
                50,
            ));
        });
    }
}

fn open(rows: usize, columns: usize) -> Workspace {
    let table = applicants(rows, columns);
    let start = Instant::now();
    let workspace = Workspace::new(&table);
    println!(
        "{rows} × {columns}, opened in {:.1?}; median times",
        start.elapsed()
    );
    workspace
}

fn small_table() {
    let mut workspace = open(709, 11);
    for (history, more) in [(1_000, 1_000), (100_000, 98_000)] {
        workspace.look(1, more);
        // The report also covers the team, so this times the work of two scopes.
        let what = format!("look + report of member and team, after {history} events");
        workspace.time(&what, 1_000, |it| {
            it.look(1, 1);
            black_box(it.tally.report([(ANA, "Ana")]));
        });
    }
}

fn large_class() {
    let mut workspace = open(100_000, 20);
    workspace.time("record 1,000,000 looks by 200 members", 1, |it| {
        it.look(200, 1_000_000)
    });
    workspace.time("first team picture after that", 1, |it| {
        black_box(it.tally.team_picture());
    });
    workspace.time_looks(101);
    workspace.time("record 1,000 brushes by one member + balance", 1, |it| {
        (0..1_000).for_each(|_| it.brush(ANA));
        it.refresh();
    });
    workspace.time("a brush by each of them + team picture", 1, |it| {
        (0..200).for_each(|member| it.brush(MemberId(member)));
        black_box(it.tally.team_picture());
    });
}

fn million_rows() {
    let mut workspace = open(1_000_000, 20);
    workspace.look(5, 1_000);
    workspace.time("first team picture", 1, |it| {
        _ = black_box(it.tally.team_picture())
    });
    workspace.time(
        "brush over half the rows + balance of member and team",
        11,
        |it| {
            it.brush(ANA);
            it.refresh();
        },
    );
    workspace.time_looks(21);
}

fn wide_table() {
    let mut workspace = open(10_000, 500);
    workspace.look(5, 1_000);
    workspace.time_looks(21);
}

fn false_alarms() {
    println!("Of {READERS} even-handed simulated readers, the share marked on any attribute");
    println!(
        "  {:<42}{:>9}{:>9}{:>14}",
        "", "at 60", "at 200", "ever, to 200"
    );
    let measure = |name: &str, scenario: &Scenario, habit: Habit| {
        let [early, late] = [60, 200].map(|looks| habit.run(looks, READERS));
        let (rows, columns) = (scenario.table.rows(), scenario.table.columns().len());
        println!(
            "  {:<42}{:>8.1}%{:>8.1}%{:>13.1}%",
            format!("{rows} × {columns}, {name}, {habit:?}"),
            100.0 * scenario.marked(early, None),
            100.0 * scenario.marked(late, None),
            100.0 * scenario.ever_marked(late),
        );
    };
    // A reader who opens only new rows has the most opportunities for a false alarm.
    for (rows, columns) in [(120, 4), (5_000, 2), (709, 60)] {
        measure(
            "proportional",
            &Scenario::even(&applicants(rows, columns)),
            Habit::Fresh,
        );
    }
    for (name, scenario, habits) in even_handed(&applicants(709, 11)) {
        habits
            .into_iter()
            .for_each(|habit| measure(name, &scenario, habit));
    }
}

fn leans_found() {
    let table = applicants(709, 11);
    let even = || Scenario::even(&table);
    let men = one_of("Gender", &["Man"]);
    let custom = || weights(&[("Man", 20.0), ("Woman", 40.0), ("Non-binary", 40.0)]);
    let favouring = |group, odds| even().favouring(&group, odds);
    let equal = even().following("Gender", Target::Equal);
    let cases = [
        ("Gender", "men, odds 6", favouring(men.clone(), 6.0)),
        ("Gender", "men, odds 3", favouring(men.clone(), 3.0)),
        ("Gender", "men, odds 2", favouring(men.clone(), 2.0)),
        (
            "Gender",
            "men, odds 6, beyond an equal target",
            equal.favouring(&men, 6.0),
        ),
        (
            "Gender",
            "ignoring an equal target",
            even().ignoring("Gender", Target::Equal),
        ),
        (
            "Gender",
            "ignoring a custom target",
            even().ignoring("Gender", custom()),
        ),
        (
            "Region",
            "one small region, odds 6",
            favouring(one_of("Region", &["West"]), 6.0),
        ),
        (
            "Age",
            "up to 40, odds 6",
            favouring(range("Age", 0.0, 40.0), 6.0),
        ),
        (
            "Age",
            "up to 40, odds 3",
            favouring(range("Age", 0.0, 40.0), 3.0),
        ),
        (
            "Age",
            "up to 48, odds 6",
            favouring(range("Age", 0.0, 48.0), 6.0),
        ),
        (
            "Age",
            "38 to 47, odds 6",
            favouring(range("Age", 38.0, 47.0), 6.0),
        ),
    ];
    println!(
        "Of {READERS} leaning simulated readers on 709 × 11, the share marked on that attribute"
    );
    println!(
        "  {:<44}{:>8}{:>8}{:>8}",
        "after so many looks, half of them revisits", 60, 120, 240
    );
    for (name, what, scenario) in cases {
        let found =
            |looks| 100.0 * scenario.marked(Habit::Revisiting.run(looks, READERS), Some(name));
        let [early, middle, late] = [60, 120, 240].map(found);
        println!(
            "  {:<44}{early:>7.0}%{middle:>7.0}%{late:>7.0}%",
            format!("{name}: {what}")
        );
    }
}
