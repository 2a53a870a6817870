//! The server under load from simulated members, who speak the real protocol on loopback:
//! `cargo bench -p sightline --bench load [-- room | many | history | saturation]`, or a load of
//! one's own as workspaces, members and rows: `-- 10x30x1000`. It needs Linux.
//! With `--together`, the members may share a core with the thread that serves them.

#![expect(dead_code, reason = "the tests use the rest of the harness")]

mod crowd;
mod figures;
#[path = "../../harness/generated.rs"]
mod generated;
mod habits;
#[path = "../../harness/mod.rs"]
mod harness;
mod member;
mod seating;
mod wire;

use std::time::{Duration, Instant};

use crowd::Crowd;
use figures::{bytes_on_disk, megabytes};
use harness::ADMIN;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use sightline_shared::protocol::Watch;

const RUN: Duration = Duration::from_secs(60);
const SHORT_RUN: Duration = Duration::from_secs(20);
const ROOM: (usize, usize) = (200, 100_000);
const CLASS: (usize, usize) = (30, 1_000);

/// Whether the goals for acknowledgement and awareness are met.
async fn measure(workspaces: usize, (members, rows): (usize, usize), duration: Duration) -> bool {
    println!("{workspaces} × {members} simulated members on {rows} rows, for {duration:?}");
    Crowd::new(workspaces, members, rows, &[])
        .explore(duration)
        .await
        .meets_the_goals()
}

/// Each kind of load grows until it misses a goal.
async fn saturation() {
    for members in (300..=1_500).step_by(100) {
        if !measure(1, (members, ROOM.1), SHORT_RUN).await {
            break;
        }
    }
    for workspaces in (20..=200).step_by(10) {
        if !measure(workspaces, CLASS, SHORT_RUN).await {
            break;
        }
    }
}

async fn history() {
    let mut crowd = Crowd::new(1, ROOM.0, ROOM.1, &["--idle-seconds", "5"]);
    let empty = bytes_on_disk(crowd.server.data.path());
    crowd.fill(10_000).await;
    println!(
        "{} simulated members on {} rows, after {} events",
        ROOM.0, ROOM.1, crowd.events
    );
    let early = crowd.explore(RUN).await;

    crowd.fill(1_000_000).await;
    let started = Instant::now();
    crowd.server.restart();
    println!(
        "After {} events and a kill\n  the server starts: {:.2?}",
        crowd.events,
        started.elapsed()
    );
    let (id, members) = &mut crowd.workspaces[0];
    let (logged, started) = (
        members.iter().map(|member| member.interactions).sum(),
        Instant::now(),
    );
    assert_eq!(
        crowd
            .server
            .call("GET", &format!("/api/workspaces/{id}/table"), ADMIN, "")
            .status,
        200
    );
    println!(
        "  the workspace is loaded and its table sent: {:.2?}",
        started.elapsed()
    );
    members[0]
        .connect(&crowd.server.address(), Some(Watch::default()))
        .await;
    for (awaits_team, what) in [
        (false, "a member has the whole log and their own balance"),
        (true, "and the team's balance"),
    ] {
        members[0].catch_up(logged, awaits_team).await;
        println!("  {what}: {:.2?}", started.elapsed());
    }
    members[0].leave();
    let [acknowledgement, awareness] = crowd.explore(RUN).await.against(&early);
    println!(
        "  against the first run: acknowledgement p99 × {acknowledgement:.2}, awareness p99 × {awareness:.2}"
    );

    let resident = || megabytes(crowd.server.process.id(), "VmRSS");
    let open = resident();
    tokio::time::sleep(Duration::from_secs(20)).await;
    println!(
        "  memory: {open:.0} MB while open, {:.0} MB once idle",
        resident()
    );
    println!(
        "  disk: {} bytes for each event",
        (bytes_on_disk(crowd.server.data.path()) - empty) / crowd.events as u64
    );
}

fn main() {
    let limit = getrlimit(Resource::Nofile);
    setrlimit(
        Resource::Nofile,
        Rlimit {
            current: limit.maximum,
            ..limit
        },
    )
    .unwrap();
    let named: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| !word.starts_with('-'))
        .collect();
    let is_wanted = |name: &str| named.is_empty() || named.iter().any(|wanted| wanted == name);
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .unwrap();
    tokio::task::LocalSet::new().block_on(&runtime, async {
        for name in &named {
            if let Ok([workspaces, members, rows]) =
                <[usize; 3]>::try_from(Vec::from_iter(name.split('x').flat_map(str::parse)))
            {
                measure(workspaces, (members, rows), SHORT_RUN).await;
            }
        }
        if is_wanted("room") {
            measure(1, ROOM, RUN).await;
        }
        if is_wanted("many") {
            measure(50, CLASS, RUN).await;
        }
        if is_wanted("history") {
            history().await;
        }
        if is_wanted("saturation") {
            saturation().await;
        }
    });
}
