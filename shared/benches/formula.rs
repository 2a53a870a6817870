//! Times formulas of each sort on a generated table. The target for each is one second.

use std::time::Instant;

use rustix::time::{ClockId, clock_gettime};
use sightline_shared::formula::calculate;
use sightline_shared::table::{Column, DAY_MS, Table, Values};

const ROWS: usize = 1_000_000;
const FORMULAS: [&str; 16] = [
    "ROUND(([Box office] - Budget) / Budget ^ 2, 2)",
    "IF(Budget > 40 AND Genre = \"Drama\", \"Large\", \"Small\")",
    "IFS(Budget > 90, \"A\", Budget > 80, \"B\", Budget > 70, \"C\", TRUE, \"D\")",
    "UPPER(LEFT(Genre, 3)) & \"-\" & YEAR(Released)",
    "PROPER(TRIM(Title)) & \" (\" & Genre & \")\"",
    "CONTAINS(Title, \"night 7\")",
    "Genre & [Box office] / 7",
    "TEXT([Box office], \"#,##0.00\")",
    "YEAR(Released) * 100 + WEEKNUM(Released)",
    "DATEDIF(Released, DATE(2030, 1, 1), \"Y\")",
    "TEXT(Released, \"d mmm yyyy hh:mm\")",
    "BIN(Budget, 10)",
    "BIN([Box office], 1000, 10000, 100000)",
    "Budget / GROUPSUM(Budget, Genre, YEAR(Released))",
    "GROUPMEDIAN(Budget, Title)",
    "RANK([Box office], Genre)",
];

/// Gives each row a scattered number between 0 and 1.
fn scattered(stream: u64) -> impl Iterator<Item = f64> {
    (0..ROWS as u64).map(move |row| {
        let mixed = (row * 8 + stream).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (mixed ^ mixed >> 31).wrapping_mul(0xbf58_476d_1ce4_e5b9) as f64 / u64::MAX as f64
    })
}

/// Nearly every title, date and taking is distinct, and one budget in fifty is missing.
fn table() -> Table {
    let budgets = scattered(1).map(|x| {
        if x < 0.02 {
            f64::NAN
        } else {
            (x * 100.0).round()
        }
    });
    let takings = scattered(2).map(|x| x * 1e6);
    let dates = scattered(3).map(|x| (x * 20_000.0 * DAY_MS).round());
    let genre = |x: f64| ["Drama", "Horror", "Comedy", "Western", "Musical"][(x * 4.99) as usize];
    let titles = (0..ROWS).map(|row| format!("the long night {row}"));
    let columns = vec![
        Column::new("Budget", Values::Number(budgets.collect())),
        Column::new("Box office", Values::Number(takings.collect())),
        Column::new("Released", Values::Date(dates.collect())),
        Column::of_labels("Genre", &Vec::from_iter(scattered(4).map(genre))),
        Column::new("Title", Values::Text(titles.collect())),
    ];
    Table::new(columns, None).unwrap()
}

fn cpu_seconds() -> f64 {
    let time = clock_gettime(ClockId::ProcessCPUTime);
    time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
}

fn main() {
    let table = table();
    println!("seconds    CPU  kind      formula over {ROWS} rows");
    for formula in FORMULAS {
        let (start, cpu_before) = (Instant::now(), cpu_seconds());
        let column = calculate(&table, "New", formula).unwrap();
        let (seconds, cpu) = (start.elapsed().as_secs_f64(), cpu_seconds() - cpu_before);
        println!(
            "{seconds:7.2} {cpu:6.2}  {:8}  {formula}",
            column.kind().name()
        );
    }
}
