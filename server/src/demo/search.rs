//! The demo's search: a first round that is over, and a second one that is half read. Every person,
//! document and review in it is simulated.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use sightline_core::commands::{Assign, ChangeRound, Decide, ImportReviews, StartRound};
use sightline_core::files::ReviewFile;
use sightline_core::{Caller, Error, Result};
use sightline_documents::simulated_pdf;
use sightline_shared::form::TEMPLATES;
use sightline_shared::ids::{MemberId, RowId};
use sightline_shared::round::{Assigning, Dealing, Decision, NextRound, RoundChange};
use sightline_shared::table::Table;

use super::habits::Habit;
use super::sample::{self, EXPERIENCE, GENDER, ROUTE, TEST_SCORE};
use crate::documents;
use crate::runtime::Handle;

pub const NAME: &str = "Name";
pub const EMAIL: &str = "Email";
const FINALISTS: usize = 18;
const PLACES: usize = 5;
const GIVEN_NAMES: [&str; 16] = [
    "Avo", "Brisa", "Corin", "Delu", "Emrik", "Fenna", "Galo", "Hesper", "Imre", "Jorun", "Kesi",
    "Lumo", "Marit", "Nilo", "Orla", "Pavo",
];
const FAMILY_STARTS: [&str; 10] = [
    "Ash", "Bram", "Cold", "Dun", "Elder", "Fal", "Grey", "Hollow", "Ink", "Juni",
];
const FAMILY_ENDS: [&str; 2] = ["mere", "wick"];
const PROJECTS: [&str; 5] = [
    "moved a regional archive's catalogue online",
    "halved the time that a laboratory waits for its results",
    "built the forecasts with which a city plans its buses",
    "rewrote the training of forty field staff",
    "kept a flood-warning service running through its busiest winter",
];
const COMMENTS: [&str; 3] = [
    "Simulated comment: little evidence so far, and the plans stay general.",
    "Simulated comment: a sound record. I would ask how the plans fit our team.",
    "Simulated comment: a clear account of real results, with specific plans.",
];

fn name(row: usize) -> String {
    let family = row / GIVEN_NAMES.len();
    let (start, end) = (
        FAMILY_STARTS[family % FAMILY_STARTS.len()],
        FAMILY_ENDS[family / FAMILY_STARTS.len() % FAMILY_ENDS.len()],
    );
    format!("{} {start}{end}", GIVEN_NAMES[row % GIVEN_NAMES.len()])
}

fn email(row: usize) -> String {
    format!("{}@example.org", name(row).to_lowercase().replace(' ', "."))
}

fn statement(row: usize) -> String {
    let (name, first, second) = (
        name(row),
        PROJECTS[row % PROJECTS.len()],
        PROJECTS[(row + 2) % PROJECTS.len()],
    );
    format!(
        "This statement is simulated. My name is {name}, and in my present post I {first}. The hardest part was not technical: it was \
         finding out what the people who depend on the work needed from it.\n\nBefore that, I {second}. That taught me to measure \
         before I change anything, and to write down why.\n\nIn my first year with you I would learn how the team works today, take \
         on one piece that matters, and finish it. Write to me at {}.",
        email(row)
    )
}

/// Returns the sample as a CSV file, with a name, an address and a statement for each applicant.
pub fn applicants() -> String {
    let extend = |(at, line): (usize, &str)| match at.checked_sub(1) {
        None => format!("{line},{NAME},{EMAIL},Statement\n"),
        Some(row) => format!(
            "{line},{},{},\"{}\"\n",
            name(row),
            email(row),
            statement(row)
        ),
    };
    sample::applicants()
        .lines()
        .enumerate()
        .map(extend)
        .collect()
}

fn cv(table: &Table, row: RowId) -> Result<Vec<u8>> {
    let (at, cell) = (row.index(), |column| {
        table
            .named(column)
            .map(|column| column.cell(row).unwrap_or_default())
    });
    let profile = format!(
        "{} has {} years of experience. Route: {}. Contact: {}.",
        name(at),
        cell(EXPERIENCE)?,
        cell(ROUTE)?,
        email(at)
    );
    let work = Vec::from_iter((0..3).map(|step| {
        format!(
            "Post {}: {}.",
            step + 1,
            PROJECTS[(at + step) % PROJECTS.len()]
        )
    }))
    .join("\n");
    let paper = format!(
        "{} and others. Measuring before changing. Journal of Simulated Practice.",
        name(at)
    );
    Ok(simulated_pdf(
        &name(at),
        &[
            ("Profile", &profile),
            ("Work", &work),
            ("Publications", &paper),
        ],
        true,
    ))
}

/// Fills a workspace whose table is [`applicants`], and whose members are the simulated teammates.
pub async fn stage(
    workspace: &Handle,
    table: &Arc<Table>,
    members: BTreeSet<MemberId>,
) -> Result<()> {
    let (by, mut rng) = (&Caller::STEWARD, ChaCha8Rng::seed_from_u64(1));
    let tests = table.named(TEST_SCORE)?.numbers().unwrap_or_default();
    let mut score = |row: usize| {
        ((tests[row] - 25.0) / 15.0 + rng.gen_range(-1.2..1.2))
            .round()
            .clamp(1.0, 5.0)
    };
    let import = async |csv: String| {
        let file = ReviewFile::read(csv.as_bytes(), table, None)?;
        workspace
            .execute(
                by,
                ImportReviews {
                    round: None,
                    file,
                    table: table.clone(),
                    is_low_best: false,
                },
            )
            .await
    };
    let screening = RoundChange {
        name: Some("Screening".into()),
        form: Some(TEMPLATES[0].1()),
        places: Some(FINALISTS),
        ..Default::default()
    };
    workspace.execute(by, ChangeRound(screening)).await?;
    let (mut csv, mut totals) = ("row,member,Rating,seconds\n".to_owned(), Vec::new());
    let (genders, mut clock) = (table.named(GENDER)?, ChaCha8Rng::seed_from_u64(2));
    for (row, test) in tests.iter().enumerate() {
        // One simulated reader gives women less time and lower scores, so that Fairness has something to find.
        let scores = [0, 1].map(|reader| {
            let habit = Habit::ALL[(row + reader) % Habit::ALL.len()];
            let leans = habit == Habit::Narrow
                && genders
                    .cell(RowId::at(row))
                    .is_some_and(|gender| gender == "Woman");
            let seconds = clock.gen_range(70..200) / if leans { 2 } else { 1 };
            (
                habit.name(),
                (score(row) - f64::from(u8::from(leans))).max(1.0),
                seconds,
            )
        });
        csv.extend(
            scores.map(|(member, score, seconds)| format!("{row},{member},{score},{seconds}\n")),
        );
        totals.push((scores[0].1 + scores[1].1 + test / 1000.0, RowId::at(row)));
    }
    import(csv).await?;
    totals.sort_by(|a, b| b.0.total_cmp(&a.0));
    let decide = |(place, &(_, row)): (usize, &(f64, RowId))| {
        let (name, side) = if place < FINALISTS {
            ("Invite", "above")
        } else {
            ("Decline", "below")
        };
        (
            row,
            Some(Decision {
                name: name.into(),
                reason: format!("Simulated reason: {side} the cut."),
            }),
        )
    };
    let decisions = BTreeMap::from_iter(totals.iter().enumerate().map(decide));
    workspace
        .execute(
            by,
            Decide {
                round: None,
                decisions,
                table: table.clone(),
            },
        )
        .await?;

    let finalists = Vec::from_iter(totals.iter().take(FINALISTS).map(|&(_, row)| row));
    let next = NextRound {
        rows: finalists.clone(),
        name: Some("Close reading".into()),
        form: Some(TEMPLATES[1].1()),
        independent: Some(false),
        ..Default::default()
    };
    workspace.execute(by, StartRound(next)).await?;
    workspace
        .execute(
            by,
            ChangeRound(RoundChange {
                places: Some(PLACES),
                ..Default::default()
            }),
        )
        .await?;
    let mut csv = "row,member,Record,Plans,Working with others,comment\n".to_owned();
    for (at, &row) in finalists.iter().enumerate() {
        for (_, habit) in Habit::ALL
            .iter()
            .enumerate()
            .filter(|(reader, _)| (at + 2 * reader) % 5 != 0)
        {
            let [record, plans, others] =
                [(); 3].map(|()| score(row.index()) - f64::from(u8::from(*habit == Habit::Narrow)));
            let comment =
                COMMENTS[((record + plans + others) / 3.0 - 2.0).clamp(0.0, 2.0) as usize];
            csv += &format!(
                "{},{},{},{},{},\"{comment}\"\n",
                row.0,
                habit.name(),
                record.max(1.0),
                plans.max(1.0),
                others.max(1.0)
            );
        }
        let (place, filename, bytes) = (
            (table.clone(), row),
            format!("{} CV.pdf", name(row.index())),
            cv(table, row)?,
        );
        let read = tokio::task::spawn_blocking(move || documents::read(place, filename, bytes))
            .await
            .map_err(|_| Error::Stopped)?;
        workspace
            .execute(by, read.map_err(|error| Error::Invalid(error.to_string()))?)
            .await?;
    }
    import(csv).await?;
    let dealing = Dealing {
        readers: Habit::ALL.len(),
        among: members,
        ..Dealing::default()
    };
    workspace
        .execute(by, Assign(Assigning::Deal(dealing)))
        .await
        .map(drop)
}
