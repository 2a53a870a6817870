//! Latencies from members' diaries, and what the server's process uses.

use std::collections::HashMap;
use std::fmt;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::time::{Duration, Instant};

use sightline_shared::ids::MemberId;

use crate::member::Diary;

/// What never arrived counts as having taken for ever.
const NEVER: Duration = Duration::MAX;
const TICKS_PER_SECOND: f64 = 100.0;

#[derive(Default)]
pub struct Latencies(Vec<Duration>);

impl Latencies {
    fn percentile(&self, percent: usize) -> Duration {
        let mut all = self.0.clone();
        let at = (all.len() * percent / 100).min(all.len() - 1);
        *all.select_nth_unstable(at).1
    }

    /// From each of `acted` until the first answer that counts it.
    fn until_counted(&mut self, acted: &[Instant], balances: &[(Instant, usize)]) {
        self.0.extend(acted.iter().enumerate().map(|(before, &at)| {
            balances
                .get(balances.partition_point(|&(_, counted)| counted <= before))
                .map_or(NEVER, |&(then, _)| then - at)
        }));
    }
}

impl fmt::Display for Latencies {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let [median, p99] = [50, 99].map(|percent| match self.percentile(percent) {
            NEVER => "after the end".to_owned(),
            taken => format!("{:.1} ms", taken.as_secs_f64() * 1e3),
        });
        write!(f, "median {median}, p99 {p99}")
    }
}

#[derive(Default)]
pub struct Figures {
    acknowledgement: Latencies,
    awareness: Latencies,
    own_balance: Latencies,
    team_balance: Latencies,
    suggestions: Latencies,
}

impl Figures {
    /// Takes in the diaries of one workspace.
    pub fn add(&mut self, diaries: &HashMap<MemberId, Diary>, witnesses: &[MemberId]) {
        for diary in diaries.values() {
            self.acknowledgement.0.extend(
                diary
                    .acknowledgements
                    .iter()
                    .copied()
                    .chain(vec![NEVER; diary.unacknowledged]),
            );
            self.own_balance
                .until_counted(&diary.acted, &diary.own_balances);
            self.suggestions
                .until_counted(&diary.brushed, &diary.suggestions);
        }
        for witness in witnesses {
            let seen = &diaries[witness];
            for (member, diary) in diaries.iter().filter(|(member, _)| *member != witness) {
                let heard = |at: usize| seen.heard.get(member)?.get(at).copied();
                self.awareness.0.extend(
                    diary
                        .acted
                        .iter()
                        .enumerate()
                        .map(|(at, &acted)| heard(at).map_or(NEVER, |then| then - acted)),
                );
            }
            let mut acts: HashMap<_, _> = diaries
                .iter()
                .map(|(member, diary)| (member, diary.acted.iter()))
                .collect();
            let in_order: Vec<_> = seen
                .order
                .iter()
                .filter_map(|member| acts.get_mut(member)?.next().copied())
                .collect();
            self.team_balance
                .until_counted(&in_order, &seen.team_balances);
        }
    }

    /// Whether teammates see 99% of interactions within 100 ms.
    pub fn keeps_up(&self) -> bool {
        self.awareness.percentile(99) < Duration::from_millis(100)
    }
}

impl fmt::Display for Figures {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "  acknowledgement:        {}", self.acknowledgement)?;
        writeln!(f, "  a teammate sees it:     {}", self.awareness)?;
        writeln!(f, "  in one's own balance:   {}", self.own_balance)?;
        writeln!(f, "  in the team's balance:  {}", self.team_balance)?;
        write!(f, "  a brush's suggestions:  {}", self.suggestions)
    }
}

/// A line of a Linux process's status.
fn status(process: u32, field: &str) -> String {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).unwrap();
    let line = status.lines().find(|line| line.starts_with(field)).unwrap();
    line.split_whitespace().nth(1).unwrap().to_owned()
}

/// A field of a process's `stat`, numbered as in proc_pid_stat(5).
fn stat(task: u32, field: usize) -> f64 {
    const FIRST_AFTER_THE_NAME: usize = 3;
    let stat = std::fs::read_to_string(format!("/proc/{task}/stat")).unwrap();
    let mut fields = stat.rsplit(") ").next().unwrap().split(' ');
    fields
        .nth(field - FIRST_AFTER_THE_NAME)
        .unwrap()
        .parse()
        .unwrap()
}

/// Such as `VmRSS`.
pub fn megabytes(process: u32, field: &str) -> f64 {
    status(process, field).parse::<f64>().unwrap() * 1024.0 / 1e6
}

pub fn processor_seconds(process: u32) -> f64 {
    const USER_TICKS: usize = 14;
    const KERNEL_TICKS: usize = 15;
    (stat(process, USER_TICKS) + stat(process, KERNEL_TICKS)) / TICKS_PER_SECOND
}

/// Returns how long the machine's cores have been busy, and how long the hypervisor has given them
/// to others. Whatever is not the server's or its members' delays both.
pub fn machine_seconds() -> [f64; 2] {
    let stat = std::fs::read_to_string("/proc/stat").unwrap();
    let ticks = Vec::from_iter(
        stat.split_whitespace()
            .skip(1)
            .take(8)
            .flat_map(str::parse::<f64>),
    );
    let [user, nice, system, _idle, _waiting, hard, soft, stolen] = ticks[..] else {
        panic!("{stat}")
    };
    [user + nice + system + hard + soft, stolen].map(|ticks| ticks / TICKS_PER_SECOND)
}

pub fn bytes_on_disk(path: &Path) -> u64 {
    match std::fs::read_dir(path) {
        Ok(entries) => entries
            .flatten()
            .map(|entry| bytes_on_disk(&entry.path()))
            .sum(),
        Err(_) => path.metadata().map_or(0, |file| file.blocks() * 512),
    }
}
