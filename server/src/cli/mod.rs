//! The commands. Results go to standard output, and everything else to standard error.

mod analyze;
mod inputs;
mod inspect;
mod intent;
mod portable;
mod predict;

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::{Parser, Subcommand};
use serde::Serialize;

use crate::serve::{self, Opening};
use crate::store;
use crate::token::{self, TokenHash};

const DEFAULT_DATA: &str = "sightline-data";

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
    Serve {
        /// The address to listen on; 0.0.0.0:8470 lets other machines in
        #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:8470")]
        listen: String,
        /// The folder that holds every workspace
        #[arg(long, value_name = "DIR", default_value = DEFAULT_DATA)]
        data: PathBuf,
    },
    /// Run a throw-away workspace in which simulated teammates explore a sample
    Demo {
        /// The address to listen on; port 0 takes any free one
        #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:0")]
        listen: String,
    },
    /// Print a link that signs the administrator in once, whether or not the server is running
    Recover {
        /// The folder that holds every workspace
        #[arg(long, value_name = "DIR", default_value = DEFAULT_DATA)]
        data: PathBuf,
        /// Where the server is reached
        #[arg(long, value_name = "URL", default_value = "http://127.0.0.1:8470")]
        url: String,
    },
    /// Show how a table is read
    Inspect(inspect::Arguments),
    /// Report coverage and balance for a log of events
    Analyze(analyze::Arguments),
    /// Predict each member's next row from a log of events
    Predict(predict::Arguments),
    /// Complete selections with the patterns behind them
    Intent(intent::Arguments),
    /// Find an exported insight's rows in a table, such as a newer version of its own
    Apply(intent::ApplyArguments),
    /// Write out a workspace as one portable file, or its events or graph
    Export(portable::ExportArguments),
    /// Restore an exported workspace, or merge it into the one it came from
    Import(portable::ImportArguments),
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let mut out = BufWriter::new(io::stdout());
        match self.command {
            Command::Serve { listen, data } => serve::run(&listen, &data, Opening::Home),
            Command::Demo { listen } => {
                let folder = tempfile::Builder::new().prefix("sightline-demo-").tempdir();
                serve::run(
                    &listen,
                    folder.context("cannot make a temporary folder")?.path(),
                    Opening::Demo,
                )
            }
            Command::Recover { data, url } => recover(&data, &url, &mut out),
            Command::Inspect(arguments) => inspect::run(&arguments, &mut out),
            Command::Analyze(arguments) => analyze::run(&arguments, &mut out),
            Command::Predict(arguments) => predict::run(&arguments, &mut out),
            Command::Intent(arguments) => intent::run(&arguments, &mut out),
            Command::Apply(arguments) => intent::apply(&arguments, &mut out),
            Command::Export(arguments) => portable::export(&arguments, &mut out),
            Command::Import(arguments) => portable::import(&arguments, &mut out),
        }?;
        Ok(out.flush()?)
    }
}

fn recover(data: &Path, url: &str, out: &mut impl Write) -> Result<()> {
    ensure!(
        data.is_dir(),
        "there is no data folder {}. Name it with --data",
        data.display()
    );
    let secret = token::generate();
    store::allow_recovery(data, TokenHash::of(&secret))?;
    eprintln!(
        "Open this link within {} minutes to sign in as the administrator:",
        store::RECOVERY_MINUTES
    );
    Ok(writeln!(
        out,
        "{}/sign-in?token={secret}",
        url.trim_end_matches('/')
    )?)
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
