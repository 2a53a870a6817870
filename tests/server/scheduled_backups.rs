//! The server's own backups, and bringing one workspace back from one.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::harness::{ADMIN, Server, clicks, eventually, loans, request, sightline};
use crate::member::Member;

fn files(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder)
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path());
    let mut backups = Vec::from_iter(
        paths.filter(|path| path.extension().is_some_and(|ending| ending == "backup")),
    );
    backups.sort();
    backups
}

fn state(server: &Server) -> Value {
    server.call("GET", "/api/administration", ADMIN, "").json()
}

fn back_up(server: &Server) -> String {
    server.call("POST", "/api/backups", ADMIN, "");
    state(server)["backups"][0]["name"]
        .as_str()
        .unwrap()
        .to_owned()
}

#[test]
fn backups_are_made_on_time_rotate_and_leave_other_files_alone() {
    let folder = tempfile::tempdir().unwrap();
    let foreign = folder.path().join("a-copy-by-hand.backup");
    fs::write(&foreign, "kept").unwrap();
    let mut server = Server::with(&[
        "--backup-dir",
        folder.path().to_str().unwrap(),
        "--backup-every",
        "1s",
        "--backup-keep",
        "2",
    ]);
    let workspace = server.create(&loans());
    let first = eventually("a backup", || files(folder.path()).get(1).cloned());
    eventually("it to be pushed out", || (!first.exists()).then_some(()));
    assert!(server.metric("sightline_backup_age_seconds").is_finite());
    server.process.kill();
    let (left, restored) = (files(folder.path()), tempfile::tempdir().unwrap());
    assert!(left[0] == foreign && left.len() <= 4, "{left:?}");
    assert!(
        sightline()
            .arg("restore")
            .arg(left.last().unwrap())
            .arg("--data")
            .arg(restored.path())
            .output()
            .unwrap()
            .status
            .success()
    );
    assert_eq!(Server::on(restored).report(&workspace)["rows"], 150);
}

#[test]
fn they_are_on_by_default_and_neither_damage_nor_a_failure_costs_a_sound_one() {
    let mut server = Server::with(&["--backup-keep", "1"]);
    let workspace = server.create(&loans());
    assert_eq!(
        request(&server.address(), "HEAD", "/healthz", &[], b"").status,
        200
    );
    assert_eq!(server.metric("sightline_backup_age_seconds"), f64::INFINITY);
    let sound = back_up(&server);
    server.process.kill();
    let log = server
        .data
        .path()
        .join(format!("workspaces/{workspace}/log"));
    let mut bytes = fs::read(&log).unwrap();
    bytes[60] ^= 1;
    fs::write(&log, bytes).unwrap();
    server.restart();
    let damaged = [back_up(&server), back_up(&server)];
    assert_eq!(files(&server.data.path().join("backups")).len(), 2);
    assert!(
        state(&server)["faults"]
            .to_string()
            .contains("there is damage in")
    );
    assert_eq!(server.metric("sightline_failed_backups_total"), 2.0);

    let restore = |name: &str| {
        server.call(
            "POST",
            &format!("/api/backups/{name}/restore"),
            ADMIN,
            json!({"workspace": workspace, "replace": true}).to_string(),
        )
    };
    assert_eq!(
        [&damaged[1], "..%2FFORMAT", &sound].map(|name| restore(name).status),
        [422, 404, 204]
    );
    assert_eq!(server.report(&workspace)["rows"], 150);

    let blocked = Server::with(&["--backup-dir", log.to_str().unwrap()]);
    assert_eq!(blocked.call("POST", "/api/backups", ADMIN, "").status, 500);
    assert!(
        state(&blocked)["faults"]
            .to_string()
            .contains("The last backup failed")
    );
}

#[test]
fn backups_made_by_hand_do_not_shorten_the_history() {
    let server = Server::with(&["--backup-keep", "2"]);
    let [first, ..] = [(); 3].map(|()| server.data.path().join("backups").join(back_up(&server)));
    let earlier = std::time::SystemTime::now() - std::time::Duration::from_hours(25);
    fs::File::open(&first)
        .unwrap()
        .set_modified(earlier)
        .unwrap();
    back_up(&server);
    assert!(!first.exists() && files(first.parent().unwrap()).len() == 3);
}

#[test]
fn one_workspace_comes_back_while_the_others_go_on_and_what_it_replaces_is_kept() {
    let mut server = Server::start();
    let [workspace, other] = [(); 2].map(|()| server.create(&loans()));
    let ana = Member::join(&server, &workspace, "Ana");
    let post = |id: &str, rows| server.post_events(id, ADMIN, &clicks("Bo", rows)).json();
    post(&workspace, 0..3);
    let earlier = back_up(&server);
    post(&workspace, 3..5);
    post(&other, 0..7);
    server.within(&workspace, "DELETE", "rows/149", Value::Null);
    let mut socket = ana.connect(&server.address());
    let restore = |name: &str, replace| {
        server
            .call(
                "POST",
                &format!("/api/backups/{name}/restore"),
                ADMIN,
                json!({"workspace": workspace, "replace": replace}).to_string(),
            )
            .status
    };
    let counts = |server: &Server| {
        [&workspace, &other].map(|id| server.scope(id, "Bo")["interactions"].clone())
    };
    assert_eq!(
        [restore(&earlier, false), restore(&earlier, true)],
        [409, 204]
    );
    socket.is_cut_off();
    assert_eq!(counts(&server), [3, 7]);
    assert_eq!(ana.call(&server, "GET", "report", "").json()["rows"], 150);
    let log = server
        .within(&workspace, "GET", "audit", Value::Null)
        .text();
    assert!(
        log.contains("row_erased") && log.contains("among the 1 line above"),
        "{log}"
    );

    let later = state(&server)["backups"][0]["name"]
        .as_str()
        .unwrap()
        .to_owned();
    server.within(&workspace, "DELETE", "", Value::Null);
    assert_eq!(restore(&later, false), 204);
    assert_eq!(counts(&server), [5, 7]);

    server.process.kill();
    let by_command = |flags: &[&str]| {
        let mut command = sightline();
        command
            .arg("restore")
            .arg(server.data.path().join("backups").join(&earlier))
            .arg("--data")
            .arg(server.data.path());
        command
            .args(["--workspace", &workspace])
            .args(flags)
            .output()
            .unwrap()
            .status
            .success()
    };
    assert_eq!([by_command(&[]), by_command(&["--replace"])], [false, true]);
    server.restart();
    assert_eq!(counts(&server), [3, 7]);
}
