//! `sightline intent` completes selections, and `sightline apply` finds an insight's rows again.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result};
use serde_json::json;
use sightline_analysis::intent::{self, Patterns, Progress, Taste};
use sightline_core::{insights, spreadsheet};
use sightline_shared::insight::PortableInsight;
use sightline_shared::table::{Kind, Mismatch};

use super::inputs::{self, TableArguments};
use super::json_line;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    table: TableArguments,
    /// The selections: a line such as {"rows": [1, 3]} for each
    #[arg(help_heading = None)]
    selections: PathBuf,
    /// The column along the chart's x axis
    #[arg(long, value_name = "COL", help_heading = None)]
    x: String,
    /// The column along the chart's y axis
    #[arg(long, value_name = "COL", help_heading = None)]
    y: String,
    /// The most completions to print for each selection
    #[arg(long, value_name = "K", default_value_t = 3, help_heading = None)]
    top: usize,
}

pub fn run(arguments: &Arguments, out: &mut impl Write) -> Result<()> {
    let table = arguments.table.table()?;
    let axis = |name: &String| match table.named(name)?.kind() {
        kind @ (Kind::Text | Kind::Choices) => Err(Mismatch::Kind {
            column: name.clone(),
            kind,
            need: "an axis needs numbers, dates or categories",
        }),
        _ => table.find(name),
    };
    let mut columns = vec![axis(&arguments.x)?, axis(&arguments.y)?];
    columns.dedup();
    let selections = inputs::read(&arguments.selections, |bytes| {
        sightline_ingest::read_selections(bytes, &table)
    })?;
    let patterns = Patterns::find(&table, &columns, &[], &Progress::default())
        .context("the search was cancelled")?;
    for selection in selections {
        let mut predictions = Vec::new();
        for suggestion in intent::rank(
            &table,
            &[&patterns],
            &selection.into(),
            &Taste::default(),
            arguments.top,
            0,
        )
        .best
        {
            let rows: Vec<_> = suggestion.rows.rows(&table)?.iter().collect();
            predictions.push(json!({
                "pattern": suggestion.pattern,
                "label": suggestion.label,
                "method": suggestion.definition.method(),
                "rows": rows,
            }));
        }
        json_line(out, &json!({ "predictions": predictions }))?;
    }
    Ok(())
}

#[derive(clap::Args)]
pub struct ApplyArguments {
    #[command(flatten)]
    table: TableArguments,
    /// An insight's definition, as exported from Findings
    #[arg(help_heading = None)]
    insight: PathBuf,
    /// Print the rows' positions as JSON, instead of the rows as CSV
    #[arg(long, help_heading = None)]
    json: bool,
}

pub fn apply(arguments: &ApplyArguments, out: &mut impl Write) -> Result<()> {
    let table = arguments.table.table()?;
    let insight = inputs::read(&arguments.insight, |bytes| {
        serde_json::from_slice::<PortableInsight>(bytes)
    })?;
    let rows = insights::apply(&table, &insight.rule)
        .with_context(|| arguments.insight.display().to_string())?;
    if arguments.json {
        return json_line(
            out,
            &json!({ "title": insight.title, "rows": rows.iter().collect::<Vec<_>>() }),
        );
    }
    Ok(out.write_all(&spreadsheet::rows(&table, &rows)?)?)
}
