//! The commands. Results go to standard output, and everything else to standard error.

mod analyze;
mod folder;
mod inputs;
mod inspect;
mod intent;
mod portable;
mod predict;
mod ratings;
mod repair;
mod suggest;

use std::io::{self, BufWriter, Write};

use anyhow::{Context, Result};
use clap::{CommandFactory, Parser, Subcommand};
use serde::Serialize;

use crate::config::{Config, Interval, Location};
use crate::serve::{self, Opening};

/// Explore one table together, and see what the team has overlooked.
#[derive(Parser)]
#[command(name = "sightline", version)]
pub struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run the server, and print the link that signs the administrator in
    ///
    /// SIGHTLINE_ADMIN_TOKEN sets the administrator's token; otherwise each start makes a new one.
    /// SIGHTLINE_METRICS_TOKEN sets one that opens only /metrics.
    Serve {
        #[command(flatten)]
        location: Location,
        #[command(flatten)]
        config: Box<Config>,
    },
    /// Run a throw-away workspace in which simulated teammates explore a sample
    Demo {
        /// What the teammates are doing
        #[arg(value_enum, default_value_t)]
        of: crate::demo::Demo,
        /// The address to listen on; port 0 takes any free one
        #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:0")]
        listen: String,
    },
    /// Print a link that signs the administrator in once, whether or not the server is running
    Recover(folder::RecoverArguments),
    /// Copy the whole data folder to one file, whether or not the server is running
    Backup(folder::BackupArguments),
    /// Make a new data folder from a backup, or bring one workspace back from it
    Restore(folder::RestoreArguments),
    /// Recover what precedes the damage in a workspace that cannot be opened
    Repair(repair::Arguments),
    /// Show how a table is read
    Inspect(inspect::Arguments),
    /// Report coverage and balance for a log of events
    Analyze(analyze::Arguments),
    /// Report agreement, adjusted scores and leans for a file of reviews
    Ratings(ratings::Arguments),
    /// Predict each member's next row from a log of events
    Predict(predict::Arguments),
    /// List the charts that are worth a look and that nobody has made
    Suggest(suggest::Arguments),
    /// Complete selections with the patterns behind them
    Intent(intent::Arguments),
    /// Find an exported finding's rows in a table, such as a newer version of its own
    Apply(intent::ApplyArguments),
    /// Write out a workspace as one portable file, or its events or graph
    Export(portable::ExportArguments),
    /// Restore an exported workspace, or merge it into the one it came from
    Import(portable::ImportArguments),
    /// Print the script that completes these commands in a shell
    Completions { shell: clap_complete::Shell },
    /// Read or draw one document for the server, under limits of time and memory
    #[command(name = crate::documents::COMMAND, hide = true)]
    DocumentWorker,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let mut out = BufWriter::new(io::stdout());
        match self.command {
            Command::Serve { location, config } => {
                serve::run(&location.config(*config)?, Opening::Home)
            }
            Command::Demo { of, listen } => {
                let folder = tempfile::Builder::new()
                    .prefix("sightline-demo-")
                    .tempdir()
                    .context("cannot make a temporary folder")?;
                let admin_token = Config::admin_token_from_environment();
                serve::run(
                    &Config {
                        listen: Some(listen),
                        data: Some(folder.path().into()),
                        admin_token,
                        backup_every: Some(Interval(None)),
                        ..Config::default()
                    },
                    Opening::Demo(of),
                )
            }
            Command::Recover(arguments) => folder::recover(&arguments, &mut out),
            Command::Backup(arguments) => folder::backup(&arguments),
            Command::Restore(arguments) => folder::restore(&arguments),
            Command::Repair(arguments) => repair::run(&arguments, &mut out),
            Command::Completions { shell } => {
                // Straight to the output, it would panic on a closed pipe.
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Self::command(), "sightline", &mut script);
                Ok(out.write_all(&script)?)
            }
            Command::DocumentWorker => Ok(sightline_documents::serve()?),
            Command::Inspect(arguments) => inspect::run(&arguments, &mut out),
            Command::Analyze(arguments) => analyze::run(&arguments, &mut out),
            Command::Ratings(arguments) => ratings::run(&arguments, &mut out),
            Command::Predict(arguments) => predict::run(&arguments, &mut out),
            Command::Suggest(arguments) => suggest::run(&arguments, &mut out),
            Command::Intent(arguments) => intent::run(&arguments, &mut out),
            Command::Apply(arguments) => intent::apply(&arguments, &mut out),
            Command::Export(arguments) => portable::export(&arguments, &mut out),
            Command::Import(arguments) => portable::import(&arguments, &mut out),
        }?;
        Ok(out.flush()?)
    }
}

/// Text from a file, made unable to steer a terminal.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

fn json_line(out: &mut impl Write, value: &impl Serialize) -> Result<()> {
    Ok(writeln!(out, "{}", serde_json::to_string(value)?)?)
}

/// Cells in aligned columns, under a header.
fn grid(header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let mut grid = comfy_table::Table::new();
    grid.load_preset(comfy_table::presets::NOTHING)
        .set_header(header);
    for row in rows {
        grid.add_row(row.iter().map(|cell| printable(cell)));
    }
    grid.trim_fmt()
}
