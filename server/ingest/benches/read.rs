//! Prints the time and peak memory of reading generated tables and events.
//!
//! Each case runs in a process of its own, so that the peak is that case's alone.

use std::io::Write;
use std::process::Command;
use std::time::Instant;

use rand::{Rng, SeedableRng, seq::SliceRandom};
use rand_chacha::ChaCha8Rng;
use sightline_ingest::{read_events, read_table};
use sightline_shared::reading::ReadOptions;

const CASES: [(&str, usize); 4] = [
    ("table", 100_000),
    ("table", 1_000_000),
    ("events", 1_000_000),
    ("log", 1_000_000),
];
const CASE_VARIABLE: &str = "SIGHTLINE_BENCH_CASE";
const MB: f64 = 1e6;

fn main() {
    if let Ok(case) = std::env::var(CASE_VARIABLE) {
        return measure(CASES[case.parse::<usize>().unwrap()]);
    }
    for case in 0..CASES.len() {
        let mut child = Command::new(std::env::current_exe().unwrap());
        assert!(
            child
                .env(CASE_VARIABLE, case.to_string())
                .status()
                .unwrap()
                .success()
        );
    }
}

fn measure((what, rows): (&str, usize)) {
    let options = ReadOptions::default();
    let small = read_table(&table(1000), &options).unwrap().table;
    let (title, file) = match what {
        "table" => ("rows × 20 columns", table(rows)),
        "events" => ("events in JSON Lines", events(rows, false)),
        _ => ("events in CSV", events(rows, true)),
    };
    let (start, cpu_before) = (Instant::now(), cpu_seconds());
    let read = match what {
        "table" => read_table(&file, &options).unwrap().table.rows(),
        _ => read_events(&file, &small).unwrap().len(),
    };
    assert_eq!(read, rows);
    let size = file.len() as f64;
    print!(
        "{rows} {title}, {:.0} MB: {:.2} s",
        size / MB,
        start.elapsed().as_secs_f64()
    );
    if let (Some(before), Some(after), Some(peak)) = (cpu_before, cpu_seconds(), peak_bytes()) {
        print!(
            " ({:.2} s of CPU), peak memory {:.0} MB, {:.1} × the file",
            after - before,
            peak / MB,
            peak / size
        );
    }
    println!();
}

/// Returns the CPU time used so far. Like the peak memory, it is known only on Linux.
fn cpu_seconds() -> Option<f64> {
    const TICKS_PER_SECOND: f64 = 100.0;
    let stat = std::fs::read_to_string("/proc/self/stat").ok()?;
    let user_and_system = stat.rsplit(") ").next()?.split(' ').skip(11).take(2);
    user_and_system
        .map(|ticks| Some(ticks.parse::<f64>().ok()? / TICKS_PER_SECOND))
        .sum()
}

fn peak_bytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.split("VmHWM:").nth(1)?.split_whitespace().next()?;
    Some(kibibytes.parse::<f64>().ok()? * 1024.0)
}

/// Three columns of text, six of categories, two of dates and nine of numbers, with some gaps.
fn table(rows: usize) -> Vec<u8> {
    const WORDS: [&[&str]; 8] = [
        &[
            "Åsa", "Tomás", "Noor", "Iréne", "Wim", "Priya", "Kofi", "Mei",
        ],
        &["North", "South", "East", "West", "Islands"],
        &[
            "Biology",
            "History",
            "Computer Science",
            "Law",
            "Économie",
            "Music",
        ],
        &["yes", "no"],
        &["F", "M", "X"],
        &["1-9", "10-49", "50+"],
        &["Bachelor", "Master", "Doctorate", "master", "NA"],
        &[
            "",
            "",
            "strong letters",
            "\"late, but complete\"",
            "ask about the gap",
        ],
    ];
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut file = b"Ref,Name,Region,Field,Funded,Gender,Team,Degree,Comment,Born,Filed,\
        Age,Score,Grade,Salary,Share,Papers,Latitude,Longitude,Rank\n"
        .to_vec();
    for row in 0..rows {
        let [name, labels @ .., comment] = WORDS.map(|words| *words.choose(&mut random).unwrap());
        let mut below = |limit: u32| random.gen_range(0..limit);
        write!(
            file,
            "A{row:07},{name} Berg{},{},{comment}",
            below(90_000),
            labels.join(",")
        )
        .unwrap();
        write!(
            file,
            ",{}-{:02}-{:02}",
            1960 + below(45),
            1 + below(12),
            1 + below(28)
        )
        .unwrap();
        write!(
            file,
            ",{}/{}/2025,{},",
            1 + below(12),
            1 + below(28),
            18 + below(50)
        )
        .unwrap();
        if below(20) > 0 {
            write!(file, "{}.{}", below(100), below(10)).unwrap();
        }
        write!(
            file,
            ",{}.{:02},\"${},{:03}.00\",{}%",
            below(4),
            below(100),
            20 + below(90),
            below(1000),
            below(101)
        )
        .unwrap();
        writeln!(
            file,
            ",{},48.{:06},-3.{:06},{}",
            below(40),
            below(1_000_000),
            below(1_000_000),
            below(5000)
        )
        .unwrap();
    }
    file
}

fn events(count: usize, as_csv: bool) -> Vec<u8> {
    let mut file = Vec::from(if as_csv {
        "id,member,time,kind,row,ms\n"
    } else {
        ""
    });
    for id in 0..count {
        let (member, at, row) = (id % 30, 1_700_000_000_000 + id * 250, id * 7 % 1000);
        let kind = if id % 3 == 0 { "click" } else { "hover" };
        if as_csv {
            writeln!(file, "e{id},Member {member},{at},{kind},{row},420").unwrap();
        } else {
            writeln!(file, r#"{{"id":"e{id}","member":"Member {member}","at":{at},"kind":"{kind}","row":{row},"ms":420}}"#).unwrap();
        }
    }
    file
}
