//! `sightline ratings`: agreement, adjusted scores and leans for a file of reviews.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use sightline_core::fairness::{CriterionReport, RatingsInput};
use sightline_core::files::ReviewFile;
use sightline_shared::figures::counted;

use super::inputs::{self, TableArguments};
use super::{grid, json_line, printable};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    table: TableArguments,
    /// A table with a line for each review: row, member, and a column of numbers for each criterion
    #[arg(help_heading = None)]
    reviews: PathBuf,
    /// The table's column by which the reviews name their rows
    #[arg(long, value_name = "COLUMN", help_heading = None)]
    key: Option<String>,
    /// Print JSON
    #[arg(long, help_heading = None)]
    json: bool,
}

pub fn run(arguments: &Arguments, out: &mut impl Write) -> Result<()> {
    let table = arguments.table.table()?;
    let input = inputs::read(&arguments.reviews, |bytes| {
        RatingsInput::of_file(
            table.clone(),
            &ReviewFile::read(bytes, &table, arguments.key.as_deref())?,
        )
    })?;
    let report = input.report();
    if arguments.json {
        return json_line(out, &report);
    }
    let all = Vec::from_iter(report.criteria.iter().chain(&report.total));
    writeln!(
        out,
        "{}\n",
        grid(
            &[
                "Criterion",
                "Ratings",
                "Agreement",
                "Of the mean",
                "With a further reader"
            ],
            all.iter().map(|of| agreement(of))
        )
    )?;
    for criterion in &all {
        for (member, lean) in criterion
            .members
            .iter()
            .flat_map(|member| member.leans.iter().map(move |lean| (member, lean)))
        {
            let (name, gap) = (
                &member.name,
                format!(
                    "{:+.2} (likely {:+.2} to {:+.2})",
                    lean.gap, lean.low, lean.high
                ),
            );
            let line = format!(
                "{}: against colleagues, {name} gives {} “{}” {gap}, compared with the rest.",
                criterion.name, lean.attribute, lean.group
            );
            writeln!(out, "{}", printable(&line))?;
        }
    }
    for (member, lean) in report
        .reading
        .iter()
        .flat_map(|member| member.leans.iter().map(move |lean| (member, lean)))
    {
        let line = format!(
            "Time: against colleagues, {} reads {} “{}” for {:.2} times as long as the rest.",
            member.name,
            lean.attribute,
            lean.group,
            lean.gap.exp()
        );
        writeln!(out, "{}", printable(&line))?;
    }
    if let Some(overall) = all.last() {
        print_rows_and_members(out, overall)?;
    }
    Ok(writeln!(
        out,
        "\nAgreement runs from 0 (none) to 1. A lean is listed only where chance does not explain it, and one that every member shares cannot be seen."
    )?)
}

fn figure(value: Option<f64>) -> String {
    value.map_or("-".to_owned(), |value| format!("{value:.2}"))
}

fn agreement(criterion: &CriterionReport) -> Vec<String> {
    let figures = criterion.agreement.map_or([None; 3], |of| {
        [of.icc, of.icc_of_mean, of.with_further_reader()].map(Some)
    });
    [criterion.name.clone(), criterion.ratings.to_string()]
        .into_iter()
        .chain(figures.map(figure))
        .collect()
}

fn print_rows_and_members(out: &mut impl Write, of: &CriterionReport) -> Result<()> {
    writeln!(
        out,
        "\n{}, on {}:",
        printable(&of.name),
        counted(of.rows.len(), "row")
    )?;
    if let Some(cause) = of.unadjustable {
        writeln!(out, "{cause}")?;
    }
    let rows = of.rows.iter().map(|row| {
        let figures = [Some(row.mean), row.adjusted, row.low, row.high].map(figure);
        [row.row.0.to_string(), row.ratings.to_string()]
            .into_iter()
            .chain(figures)
            .collect()
    });
    writeln!(
        out,
        "{}\n",
        grid(&["Row", "Ratings", "Mean", "Adjusted", "Low", "High"], rows)
    )?;
    let members = of.members.iter().map(|member| {
        vec![
            member.name.clone(),
            member.ratings.to_string(),
            figure(member.offset),
            figure(member.spread),
        ]
    });
    Ok(writeln!(
        out,
        "{}",
        grid(&["Member", "Ratings", "Offset", "Spread"], members)
    )?)
}
