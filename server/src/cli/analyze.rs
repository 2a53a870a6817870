//! `sightline analyze`: the report for a log of events.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use sightline_analysis::bias::{Lens, Tally};
use sightline_core::report::{self, Contents};
use sightline_shared::awareness::{Verdict, Who};
use sightline_shared::figures;
use sightline_shared::kind::WorkspaceKind;
use sightline_shared::table::Table;

use super::inputs::{self, Log, TableArguments};
use super::{grid, json_line, printable};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    table: TableArguments,
    /// The events, as JSON Lines or CSV
    #[arg(help_heading = None)]
    events: PathBuf,
    /// A JSON file of targets, such as {"Gender": "equal"}; otherwise they are proportional
    #[arg(long, value_name = "FILE", help_heading = None)]
    targets: Option<PathBuf>,
    /// Print JSON
    #[arg(long, help_heading = None)]
    json: bool,
    /// Print one self-contained HTML page
    #[arg(long, conflicts_with = "json", help_heading = None)]
    html: bool,
}

pub fn run(arguments: &Arguments, out: &mut impl Write) -> Result<()> {
    let (table, mut settings) = arguments.table.table_and_settings()?;
    let log = Log::read(&arguments.events, &table)?;
    if let Some(path) = &arguments.targets {
        settings.targets =
            inputs::read(path, |bytes| sightline_ingest::read_targets(bytes, &table))?;
    }
    let mut tally = Tally::new(table.clone(), &settings)?;
    log.actions
        .iter()
        .for_each(|(member, action)| tally.record(*member, action));
    if arguments.html {
        let names: BTreeMap<_, _> = log
            .members()
            .map(|(member, name)| (member, name.to_owned()))
            .collect();
        let (title, is_simulated) = arguments.table.title()?;
        let contents = Contents {
            title: &title,
            is_simulated,
            made_at: crate::clock::now_ms(),
            privacy: &Default::default(),
            table: &table,
            settings: &settings,
            shown: names.keys().copied().collect(),
            names,
            has_totals: true,
            insights: Vec::new(),
            review: Default::default(),
            opinions: Default::default(),
            fairness: None,
            noun: WorkspaceKind::Team.noun(),
        };
        return Ok(writeln!(out, "{}", report::html(&contents, &mut tally))?);
    }
    if arguments.json {
        return json_line(out, &tally.report(log.members()));
    }

    print_scope(out, &table, &mut tally, Who::Team, "The team")?;
    for (member, name) in log.members() {
        writeln!(out)?;
        print_scope(out, &table, &mut tally, Who::Member(member), name)?;
    }
    Ok(writeln!(
        out,
        "\nScores run from 0 (even) to 1 (skewed). Attention leans only where chance does not explain the gap."
    )?)
}

fn print_scope(
    out: &mut impl Write,
    table: &Table,
    tally: &mut Tally,
    who: Who,
    name: &str,
) -> Result<()> {
    let balance = tally.balance(Lens::plain(who));
    let interactions = figures::counted(balance.interactions as usize, "interaction");
    let (seen, rows) = (
        figures::count(balance.rows_seen as usize),
        figures::counted(table.rows(), "row"),
    );
    writeln!(
        out,
        "{}: {interactions}, {seen} of {rows} seen",
        printable(name)
    )?;
    let score = |score: Option<f64>| score.map_or("-".to_owned(), |score| format!("{score:.2}"));
    let rows = balance.attributes.iter().map(|attribute| {
        let verdict = match (attribute.verdict, &attribute.contrast) {
            (Verdict::Leaning, Some(contrast)) => format!("leans towards {}", contrast.more.label),
            (verdict, _) => verdict.name().to_lowercase(),
        };
        let name = table.column(attribute.column).name.clone();
        vec![
            name,
            score(attribute.coverage),
            score(attribute.distribution),
            score(attribute.distance),
            verdict,
        ]
    });
    Ok(writeln!(
        out,
        "{}",
        grid(
            &[
                "Attribute",
                "Coverage",
                "Distribution",
                "Distance",
                "Attention"
            ],
            rows
        )
    )?)
}
