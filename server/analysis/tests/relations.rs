//! Which relations are found in generated tables, and that noise and trivial pairs give none.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use sightline_analysis::relations::find;
use sightline_shared::table::{Calculation, Column, Table, Values};

const ROWS: usize = 240;

fn numbers(name: &str, value: impl FnMut(usize) -> f64) -> Column {
    Column::new(name, Values::Number((0..ROWS).map(value).collect()))
}

fn labels(name: &str, label: impl FnMut(usize) -> String) -> Column {
    Column::of_labels(name, &Vec::from_iter((0..ROWS).map(label)))
}

fn noise(rng: &mut ChaCha8Rng) -> Vec<f64> {
    (0..ROWS).map(|_| rng.sample(StandardNormal)).collect()
}

fn reasons(columns: Vec<Column>) -> Vec<String> {
    find(&Table::new(columns, None).unwrap())
        .into_iter()
        .map(|relation| relation.reason)
        .collect()
}

#[test]
fn noise_with_gaps_ties_long_tails_and_rare_categories_seldom_gives_anything() {
    let alarms = (0..100).filter(|&seed| {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut columns = Vec::new();
        for at in 0..4 {
            columns.push(numbers(&format!("Tail {at}"), |_| {
                if rng.gen_bool(0.2) {
                    f64::NAN
                } else {
                    1.0 / rng.r#gen::<f64>()
                }
            }));
            columns.push(numbers(&format!("Stars {at}"), |_| {
                rng.gen_range(1..=5).into()
            }));
            columns.push(labels(&format!("Kind {at}"), |_| {
                ((rng.r#gen::<f64>().powi(3) * (2.0 + 6.0 * at as f64)) as u8).to_string()
            }));
        }
        !reasons(columns).is_empty()
    });
    assert!(alarms.count() <= 8);
}

#[test]
fn each_shape_is_found_and_put_in_words() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let (x, error) = (noise(&mut rng), noise(&mut rng));
    let team = |row: usize| ["Red", "Blue"][row % 2].to_owned();
    let cases = [
        (
            numbers("X", |row| x[row]),
            numbers("Y", |row| error[row] - 2.0 * x[row]),
            "Y falls steadily as X rises.",
        ),
        (
            numbers("Y", |row| error[row] + x[row] * x[row]),
            numbers("X", |row| x[row]),
            "Y changes with X, and not along a straight line.",
        ),
        (
            labels("Team", team),
            numbers("Y", |row| (error[row] + (row % 2) as f64).round()),
            "Y differs by Team: its median is 1 for Blue and 0 for Red.",
        ),
        (
            labels("Site", |row| (row % 20).to_string()),
            numbers("Y", |row| {
                error[row] + if row % 20 == 7 { 3.0 } else { 0.0 }
            }),
            "The 12 rows where Site is 7 stand apart",
        ),
        (
            labels("Team", team),
            labels("Won", |row| {
                (row % 2 == 0 && row % 8 != 0 || row % 12 == 1).to_string()
            }),
            "Won is true for 75% of the rows where Team is Red, and for 17% of the others.",
        ),
    ];
    for (first, second, reason) in cases {
        let found = reasons(vec![first, second]);
        assert!(
            found.len() == 1 && found[0].starts_with(reason),
            "{found:?}"
        );
    }
}

#[test]
fn a_column_is_not_related_to_its_own_formula_its_other_unit_its_bands_or_what_it_decides() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let (x, y) = (noise(&mut rng), noise(&mut rng));
    let mut sum = numbers("Sum", |row| x[row] + y[row]);
    sum.details.calculation = Some(Calculation {
        formula: "X + Y".into(),
        inputs: vec!["X".into(), "Y".into()],
        author: None,
    });
    let own = || numbers("X", |row| x[row]);
    let tables = [
        vec![own(), numbers("Y", |row| y[row]), sum],
        vec![own(), numbers("Feet", |row| (x[row] * 328.0).round())],
        vec![
            own(),
            labels("Band", |row| x[row].clamp(-1.0, 1.0).floor().to_string()),
        ],
        vec![
            labels("Town", |row| (row % 6).to_string()),
            labels("Country", |row| (row % 2).to_string()),
        ],
        vec![
            numbers("Same", |_| 1.0),
            numbers("Blank", |_| f64::NAN),
            own(),
        ],
    ];
    for columns in tables {
        assert_eq!(reasons(columns), [""; 0]);
    }
}
