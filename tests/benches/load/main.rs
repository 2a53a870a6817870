//! The server under load from simulated members, who speak the real protocol on loopback:
//! `cargo bench -p sightline --bench load [-- room | classes | history | saturation]`, or a load of
//! one's own as workspaces, members and rows: `-- 10x30x1000`. It needs Linux.
//! With `--beside=BINARY`, each load is run on that other build first.

#![expect(dead_code, reason = "the tests use the rest of the harness")]

mod crowd;
mod figures;
#[path = "../../harness/generated.rs"]
mod generated;
mod habits;
#[path = "../../harness/mod.rs"]
mod harness;
mod member;
mod wire;

use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use crowd::Crowd;
use figures::{bytes_on_disk, megabytes};
use harness::{ADMIN, Server, loans};
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use serde_json::{Value, json};
use sightline_shared::protocol::Watch;

const RUN: Duration = Duration::from_secs(60);
const SHORT_RUN: Duration = Duration::from_secs(20);
const ROOM: (usize, usize) = (200, 100_000);
const CLASS: (usize, usize) = (30, 1_000);

/// Returns whether the server kept up.
async fn measure(
    build: &Path,
    workspaces: usize,
    (members, rows): (usize, usize),
    duration: Duration,
) -> bool {
    println!("{workspaces} × {members} simulated members on {rows} rows, for {duration:?}");
    Crowd::new(build, workspaces, members, rows, &[])
        .explore(duration)
        .await
        .keeps_up()
}

/// Each kind of load grows until the server no longer keeps up.
async fn saturation(build: &Path) {
    for members in (300..=1_500).step_by(100) {
        if !measure(build, 1, (members, ROOM.1), SHORT_RUN).await {
            break;
        }
    }
    for workspaces in (30..=200).step_by(10) {
        if !measure(build, workspaces, CLASS, SHORT_RUN).await {
            break;
        }
    }
}

fn time_the_start(crowd: &mut Crowd, build: &Path) {
    crowd.server.process.kill();
    let started = Instant::now();
    crowd.server.restart_as(Command::new(build));
    println!(
        "After {} events and a kill\n  the server starts: {:.2?}",
        crowd.events,
        started.elapsed()
    );
}

/// Deletes something, and meanwhile times `/healthz` and writes to another workspace.
fn time_a_deletion(server: &Server, what: &str, workspace: &str, route: &str) {
    let (other, started) = (server.create(&loans()), Instant::now());
    let (mut health, mut write) = (Duration::ZERO, Duration::ZERO);
    std::thread::scope(|scope| {
        let deleting = scope.spawn(|| {
            assert_eq!(
                server
                    .within(workspace, "DELETE", route, Value::Null)
                    .status,
                204
            )
        });
        for number in 0.. {
            let before = Instant::now();
            server.call("GET", "/healthz", "", "");
            let between = Instant::now();
            let event = json!({"id": format!("{number}"), "member": "Simulated", "at": 1, "kind": "click", "row": 0});
            server.post_events(&other, ADMIN, &[event]).json();
            (health, write) = (health.max(between - before), write.max(between.elapsed()));
            std::thread::sleep(Duration::from_millis(10));
            if deleting.is_finished() {
                break;
            }
        }
    });
    println!(
        "  {what}: {:.2?}; the slowest /healthz: {health:.2?}; the slowest write elsewhere: {write:.2?}",
        started.elapsed()
    );
}

async fn history(build: &Path) {
    let mut crowd = Crowd::new(build, 1, ROOM.0, ROOM.1, &["--idle-seconds", "5"]);
    let empty = bytes_on_disk(crowd.server.data.path());
    crowd.fill(10_000).await;
    time_the_start(&mut crowd, build);
    crowd.fill(1_000_000).await;
    time_the_start(&mut crowd, build);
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
    crowd.explore(RUN).await;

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

    let (server, (id, members)) = (&crowd.server, &crowd.workspaces[0]);
    time_a_deletion(
        server,
        "deleting an empty workspace",
        &server.create(&loans()),
        "",
    );
    time_a_deletion(
        server,
        "erasing a member",
        id,
        &format!("members/{}/record", members[0].id),
    );
    time_a_deletion(server, "deleting the workspace", id, "");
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
    let mut loads = Vec::from_iter(
        std::env::args()
            .skip(1)
            .filter(|word| !word.starts_with('-')),
    );
    if loads.is_empty() {
        loads = ["room", "classes", "history", "saturation"]
            .map(String::from)
            .into();
    }
    let other = std::env::args().find_map(|word| Some(word.strip_prefix("--beside=")?.to_owned()));
    let builds = Vec::from_iter(
        other
            .as_deref()
            .into_iter()
            .chain([env!("CARGO_BIN_EXE_sightline")])
            .map(Path::new),
    );
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .unwrap();
    tokio::task::LocalSet::new().block_on(&runtime, async {
        for load in &loads {
            for &build in &builds {
                println!("\n{}", build.display());
                let numbers = Vec::from_iter(load.split('x').flat_map(str::parse));
                match (load.as_str(), &numbers[..]) {
                    ("room", _) => _ = measure(build, 1, ROOM, RUN).await,
                    ("classes", _) => _ = measure(build, 20, CLASS, RUN).await,
                    ("history", _) => history(build).await,
                    ("saturation", _) => saturation(build).await,
                    (_, &[workspaces, members, rows]) => {
                        _ = measure(build, workspaces, (members, rows), SHORT_RUN).await
                    }
                    _ => panic!("there is no load called {load}"),
                }
            }
        }
    });
}
