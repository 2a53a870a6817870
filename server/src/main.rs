//! The `sightline` command.

mod allowance;
mod cli;
mod clock;
mod config;
mod demo;
mod http;
mod hub;
mod memory;
mod metrics;
mod runtime;
mod serve;
mod site;

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    let Err(error) = cli::Arguments::parse().run() else {
        return ExitCode::SUCCESS;
    };
    // Whoever was reading, such as `head`, has all they want.
    let cause = error
        .downcast_ref::<std::io::Error>()
        .map(std::io::Error::kind);
    if cause == Some(std::io::ErrorKind::BrokenPipe) {
        return ExitCode::SUCCESS;
    }
    eprintln!("sightline: {}", cli::printable(&format!("{error:#}")));
    ExitCode::FAILURE
}
