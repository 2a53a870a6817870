//! The `sightline` command.

mod allowance;
mod backups;
mod cli;
mod clock;
mod config;
mod demo;
mod documents;
mod housekeeping;
mod http;
mod hub;
mod mail;
mod memory;
mod metrics;
mod oidc;
mod runtime;
mod serve;
mod site;
mod tls;

use std::process::ExitCode;

use clap::Parser;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

fn main() -> ExitCode {
    // Every open page takes a file descriptor, and so does every file of a workspace during a backup.
    // The usual soft limit is 1,024.
    let limit = getrlimit(Resource::Nofile);
    _ = setrlimit(
        Resource::Nofile,
        Rlimit {
            current: limit.maximum,
            ..limit
        },
    );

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
