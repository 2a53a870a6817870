//! `sightline suggest`: the charts that are worth a look and that nobody has made.

use std::collections::BTreeSet;
use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use serde_json::json;
use sightline_analysis::relations;
use sightline_shared::charted::Topic;
use sightline_shared::event::Action;

use super::inputs::{Log, TableArguments};
use super::json_line;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    table: TableArguments,
    /// The events, as JSON Lines or CSV, whose views say what has been charted
    #[arg(help_heading = None)]
    events: PathBuf,
    /// The most charts to print
    #[arg(long, value_name = "K", default_value_t = 10, help_heading = None)]
    top: usize,
}

pub fn run(arguments: &Arguments, out: &mut impl Write) -> Result<()> {
    let table = arguments.table.table()?;
    let mut charted = BTreeSet::new();
    for (_, action) in Log::read(&arguments.events, &table)?.actions {
        if let Action::View { view } = action {
            charted.extend(Topic::all_in(&view, &table));
        }
    }
    let uncharted = relations::find(&table)
        .into_iter()
        .filter(|relation| !charted.contains(&Topic::of(relation.columns)));
    uncharted.take(arguments.top).try_for_each(|relation| {
        json_line(
            out,
            &json!({ "view": relation.chart, "reason": relation.reason }),
        )
    })
}
