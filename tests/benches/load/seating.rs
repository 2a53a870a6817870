//! Keeps the simulated members off the cores that serve their sockets, as real ones are.
//!
//! Linux draws two threads that wake each other over loopback onto one core. These two fill it, and
//! then wait for each other while another core has time to spare.

use std::path::PathBuf;
use std::process::{Command, Stdio};

use crate::figures::{stat, status};

/// Holds until it is dropped, since whatever these threads start would inherit it.
pub struct Seating {
    threads: Vec<u32>,
    /// All that they may use otherwise, such as `0-1,4`.
    cores: String,
}

impl Seating {
    /// The calling thread gets the last core, and the server's socket threads the others. The
    /// server's other threads stay free. `None` on one core.
    pub fn apart_from(server: u32) -> Option<Self> {
        let members = std::process::id();
        let cores = status(members, "Cpus_allowed_list");
        let each = Vec::from_iter(cores.split(',').flat_map(|run| {
            let (first, last) = run.split_once('-').unwrap_or((run, run));
            (first.parse::<u32>().unwrap()..=last.parse().unwrap()).map(|core| core.to_string())
        }));
        let (last, others) = each.split_last().filter(|(_, others)| !others.is_empty())?;
        let mut threads = socket_threads(server);
        assert!(
            !threads.is_empty(),
            "no thread that serves sockets was found"
        );
        threads
            .iter()
            .for_each(|&thread| seat(thread, &others.join(",")));
        seat(members, last);
        threads.push(members);
        Some(Self { threads, cores })
    }
}

impl Drop for Seating {
    fn drop(&mut self) {
        self.threads
            .iter()
            .for_each(|&thread| seat(thread, &self.cores));
    }
}

/// They have the name of the workspaces' threads, but the priority of the process.
fn socket_threads(server: u32) -> Vec<u32> {
    const NICENESS: usize = 19;
    let is_serving = |task: &PathBuf| {
        std::fs::read_to_string(task.join("comm")).is_ok_and(|name| name.starts_with("actix-rt"))
    };
    let tasks = std::fs::read_dir(format!("/proc/{server}/task")).unwrap();
    let named = tasks.flatten().map(|task| task.path()).filter(is_serving);
    named
        .filter_map(|task| task.file_name()?.to_str()?.parse().ok())
        .filter(|&thread| stat(thread, NICENESS) == stat(server, NICENESS))
        .collect()
}

fn seat(thread: u32, cores: &str) {
    let outcome = Command::new("taskset")
        .args(["--pid", "--cpu-list", cores, &thread.to_string()])
        .stdout(Stdio::null())
        .status();
    assert!(outcome.expect("taskset, of util-linux").success());
}
