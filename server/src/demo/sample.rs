//! A table of job applicants who do not exist, drawn from a fixed seed.

use jiff::ToSpan;
use jiff::civil::date;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

const APPLICANTS: usize = 320;
const SEED: u64 = 11;
pub const FILENAME: &str = "simulated-applicants.csv";
pub const APPLICANT: &str = "Applicant";
pub const EXPERIENCE: &str = "Years of experience";
pub const TEST_SCORE: &str = "Test score";
pub const PAY: &str = "Expected pay";
pub const GENDER: &str = "Gender";
pub const ROUTE: &str = "Route";
pub const REGION: &str = "Region";

/// A way into the profession: its name, share, and typical experience, test score and starting age.
const ROUTES: [(&str, u32, [f64; 3]); 4] = [
    ("Graduate", 32, [2.5, 78.0, 22.0]),
    ("Industry", 36, [10.0, 64.0, 24.0]),
    ("Leadership", 14, [19.0, 80.0, 25.0]),
    ("Career change", 18, [3.5, 49.0, 39.0]),
];
const GENDERS: [(&str, u32); 3] = [("Man", 50), ("Woman", 45), ("Non-binary", 5)];
const REGIONS: [(&str, u32); 4] = [("North", 30), ("South", 28), ("East", 22), ("West", 20)];
const EDUCATION: [(&str, u32); 4] = [
    ("Apprenticeship", 18),
    ("Bachelor", 44),
    ("Master", 30),
    ("Doctorate", 8),
];

/// The sample as a CSV file.
pub fn applicants() -> String {
    let mut rng = ChaCha8Rng::seed_from_u64(SEED);
    let mut csv = format!(
        "{APPLICANT},{EXPERIENCE},{TEST_SCORE},{GENDER},Age,{ROUTE},Education,{REGION},{PAY},Interview,Applied\n"
    );
    for number in 1..=APPLICANTS {
        let &(route, _, [experience, score, start]) = ROUTES
            .choose_weighted(&mut rng, |route| route.1)
            .unwrap_or(&ROUTES[0]);
        let mut around =
            |mean: f64, spread: f64| mean + spread * rng.sample::<f64, _>(StandardNormal);
        let experience = around(experience, 0.9 + experience / 14.0).abs();
        let score = around(score, 5.5).clamp(20.0, 100.0);
        let age = around(start + experience + 1.0, 2.5).max(20.0);
        let pay = (around(36_000.0 + 2_300.0 * experience, 4_500.0) / 500.0).round() * 500.0;
        let interview = around(2.0 + score / 16.0, 1.3).clamp(1.0, 10.0);
        // Not everyone has been interviewed yet.
        let interview = if rng.gen_bool(0.1) {
            String::new()
        } else {
            format!("{interview:.1}")
        };
        let applied = date(2026, 1, 5).saturating_add(rng.gen_range(0..84).days());
        let [gender, education, region] = [&GENDERS[..], &EDUCATION, &REGIONS].map(|shares| {
            shares
                .choose_weighted(&mut rng, |share| share.1)
                .map_or("", |share| share.0)
        });
        csv += &format!(
            "Simulated applicant {number:03},{experience:.1},{score:.0},{gender},{age:.0},{route},{education},{region},{pay},{interview},{applied}\n"
        );
    }
    csv
}
