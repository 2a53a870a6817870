//! How often the fairness measures err on simulated committees, and the model beside lme4.
//!
//! `cargo bench -p sightline-analysis --bench fairness [-- errors | power | ranking | lme4]`.
//! The last needs `Rscript` with lme4, which is Debian's `r-cran-lme4`.

#[path = "../tests/fairness/simulation.rs"]
mod simulation;

use std::io::Write;
use std::process::{Command, Stdio};
use std::time::Instant;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use sightline_analysis::fairness::{Measure, Model, Rating, Ratings};
use sightline_shared::ids::{MemberId, RowId};
use simulation::{Committee, DESIGNS, Design, USUAL, mean};

const COMMITTEES: u64 = 400;
/// A committee that is checked after every review costs hundreds of fits.
const CHECKED_COMMITTEES: u64 = 40;
const TIMED_RUNS: usize = 5;
/// Prints the median seconds of five fits with their errors, the three variances, and the adjusted scores.
const LME4: &str = r#"
suppressMessages(library(lme4))
d <- read.csv(file("stdin"), colClasses = c("integer", "factor", "numeric")); d$row <- factor(d$row)
seconds <- numeric()
for (run in 1:5) seconds[run] <- system.time({
  fit <- suppressMessages(lmer(value ~ 1 + (1 | row) + (1 | member), d)); effects <- ranef(fit, condVar = FALSE)
})[["elapsed"]]
v <- VarCorr(fit)
cat(median(seconds), v$row[1], v$member[1], sigma(fit)^2, fixef(fit) + effects$row[, 1])
"#;

fn percent(share: f64) -> String {
    format!("{:.1}%", 100.0 * share)
}

fn errors() {
    println!(
        "| Committee | Marked at the end | Ever marked | Rows covered | Leans covered | Gaps covered |"
    );
    for design in DESIGNS {
        let checked = CHECKED_COMMITTEES * (USUAL.rows / design.rows) as u64;
        let marked = [
            simulation::marked_at_the_end(design, COMMITTEES),
            simulation::marked_ever(design, checked),
        ];
        let shares = marked
            .into_iter()
            .chain(simulation::coverage(design, COMMITTEES))
            .map(percent);
        println!(
            "| {} | {} |",
            design.name,
            Vec::from_iter(shares).join(" | ")
        );
    }
}

fn power() {
    println!(
        "| The first member | Found with 2 readers | 3 | 5 | Colleagues marked on it, 2 readers |"
    );
    for (measure, design) in [
        (
            Measure::Score,
            Design {
                name: "One point less for women",
                lean: 1.0,
                ..USUAL
            },
        ),
        (
            Measure::Score,
            Design {
                name: "Half a point less",
                lean: 0.5,
                ..USUAL
            },
        ),
        (
            Measure::Score,
            Design {
                name: "One point less late in a sitting",
                drift: 1.0,
                ..USUAL
            },
        ),
        (
            Measure::Time,
            Design {
                name: "Half the time for women",
                time_share: 0.5,
                ..USUAL
            },
        ),
        (
            Measure::Time,
            Design {
                name: "A third of the time",
                time_share: 1.0 / 3.0,
                ..USUAL
            },
        ),
    ] {
        let found = [2, 3, 5]
            .map(|readers| simulation::found(Design { readers, ..design }, measure, COMMITTEES));
        println!(
            "| {} | {} | {} |",
            design.name,
            found.map(|of| percent(of[0])).join(" | "),
            percent(found[0][1])
        );
    }
}

fn ranking() {
    let [plain, adjusted, at_random, chosen] = simulation::best_kept(COMMITTEES);
    println!(
        "Best tenth kept: {plain:.3} by means, {adjusted:.3} adjusted; with a fifth more reviews, {at_random:.3} at random and {chosen:.3} by Read these again"
    );
    let chances =
        Vec::from_iter((0..COMMITTEES).flat_map(|seed| Committee::new(USUAL, seed).chances()));
    for range in [0.0..0.1, 0.1..0.3, 0.3..0.7, 0.7..0.9, 0.9..1.01] {
        let within = || chances.iter().filter(|of| range.contains(&of.0));
        println!(
            "A stated chance of {} came true in {}",
            percent(mean(within().map(|of| of.0))),
            percent(mean(within().map(|of| of.1)))
        );
    }
}

/// Each of 2,000 rows has three readers, and each of 4,500 members has at least one review.
fn large_panel() -> Vec<Rating> {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut normals =
        |count| Vec::from_iter((0..count).map(|_| rng.sample::<f64, _>(StandardNormal)));
    let (rows, members, noise) = (normals(2_000), normals(4_500), normals(6_000));
    let mut ratings = Vec::<Rating>::new();
    while ratings.len() < noise.len() {
        let at = ratings.len();
        let (row, member) = (
            at % rows.len(),
            if at < members.len() {
                at
            } else {
                rng.gen_range(0..members.len())
            },
        );
        let value = (5.0 + rows[row] + 0.6 * members[member] + noise[at]).round();
        let rating = Rating {
            row: RowId::at(row),
            member: MemberId(member as u64),
            value,
        };
        ratings.extend(
            ratings
                .iter()
                .all(|of| (of.row, of.member) != (rating.row, rating.member))
                .then_some(rating),
        );
    }
    ratings
}

fn beside_lme4() {
    for (name, ratings) in [
        (
            "6,000 reviews of 2,000 rows by 4,500 members",
            large_panel(),
        ),
        (USUAL.name, Committee::new(USUAL, 0).scores().all),
    ] {
        let fit = || {
            Model::fit(&Ratings::from_iter(ratings.iter().copied()))
                .expect("the panel can be fitted")
        };
        let mut seconds = [(); TIMED_RUNS].map(|()| {
            let start = Instant::now();
            std::hint::black_box(fit());
            start.elapsed().as_secs_f64()
        });
        seconds.sort_by(f64::total_cmp);
        let mut r = Command::new("Rscript")
            .args(["-e", LME4])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .expect("Rscript is installed");
        let lines = String::from_iter(
            ratings
                .iter()
                .map(|of| format!("{},m{},{}\n", of.row.0, of.member.0, of.value)),
        );
        write!(
            r.stdin.take().expect("it is piped"),
            "row,member,value\n{lines}"
        )
        .expect("R reads the reviews");
        let printed =
            String::from_utf8(r.wait_with_output().expect("R ends").stdout).expect("R prints text");
        let theirs = Vec::from_iter(
            printed
                .split(' ')
                .map(|figure| figure.parse::<f64>().expect("lme4 is installed")),
        );
        let model = fit();
        let ours = [
            model.variances.rows,
            model.variances.members,
            model.variances.residual,
        ]
        .into_iter()
        .chain(model.rows.iter().map(|row| row.value));
        assert_eq!(theirs.len(), 4 + model.rows.len());
        let difference = ours
            .zip(&theirs[1..])
            .map(|(ours, theirs)| (ours - theirs).abs())
            .fold(0.0, f64::max);
        println!(
            "{name}: {:.1} ms, and lme4 {:.0} ms. No variance or adjusted score differs by more than {difference:.1e}",
            1e3 * seconds[TIMED_RUNS / 2],
            1e3 * theirs[0]
        );
        assert!(difference < 1e-3);
    }
}

fn main() {
    let chosen = Vec::from_iter(
        std::env::args()
            .skip(1)
            .filter(|argument| !argument.starts_with('-')),
    );
    let parts: [(&str, fn()); 4] = [
        ("errors", errors),
        ("power", power),
        ("ranking", ranking),
        ("lme4", beside_lme4),
    ];
    for (name, run) in parts {
        if chosen.is_empty() || chosen.iter().any(|of| of == name) {
            run();
        }
    }
}
