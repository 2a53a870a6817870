//! `sightline backup` and `sightline restore`.

use std::fs;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use serde_json::{Value, json};

use crate::harness::{ADMIN, PIXEL_PNG, Server, clicks, loans, sightline};
use crate::member::{Member, click};

/// What it said, if it failed.
fn run(command: &str, file: &Path, data: &Path) -> Result<(), String> {
    let output = sightline()
        .arg(command)
        .arg(file)
        .arg("--data")
        .arg(data)
        .output()
        .unwrap();
    if output.status.success() {
        Ok(())
    } else {
        Err(String::from_utf8(output.stderr).unwrap())
    }
}

fn restored(file: &Path) -> Server {
    let data = tempfile::tempdir().unwrap();
    run("restore", file, data.path()).unwrap();
    Server::on(data)
}

#[test]
fn a_backup_made_during_work_restores_to_the_same_answers() {
    let (mut server, shelf) = (Server::start(), tempfile::tempdir().unwrap());
    let [quiet, busy] = [0; 2].map(|_| server.create(&loans()));
    let (ana, bo) = (
        Member::facilitate(&server, &quiet, "Ana"),
        Member::join(&server, &busy, "Bo"),
    );
    let mut socket = ana.connect(&server.address());
    (0..12).for_each(|row| socket.act(click(row)).unwrap());
    socket.rate(3, 5, "Strong");
    server
        .post_events(&quiet, ADMIN, &clicks("Cy", 20..60))
        .json();
    let picture = ana
        .call(&server, "POST", "pictures?name=Plan", PIXEL_PNG)
        .json();
    let insight = ana
        .call(
            &server,
            "POST",
            "insights",
            json!({"title": "One", "note": "kept", "rule": {"selection": {"rows": [2]}}})
                .to_string(),
        )
        .json();
    let [picture, insight] = [("pictures", picture), ("insights", insight)]
        .map(|(kind, made)| format!("{kind}/{}", made["id"].as_str().unwrap()));
    let answers = |server: &Server| {
        [
            "report",
            "events",
            "shortlist.csv",
            "original",
            &picture,
            &insight,
        ]
        .map(|route| {
            let reply = ana.call(server, "GET", route, "");
            assert_eq!(reply.status, 200, "{route}");
            reply.body
        })
    };

    let (file, is_done, mut busy_socket) = (
        shelf.path().join("live"),
        AtomicBool::new(false),
        bo.connect(&server.address()),
    );
    (0..10).for_each(|row| busy_socket.act(click(row)).unwrap());
    thread::scope(|scope| {
        scope.spawn(|| {
            while !is_done.load(Ordering::SeqCst) {
                busy_socket.act(click(10)).unwrap();
            }
        });
        let outcome = run("backup", &file, server.data.path());
        is_done.store(true, Ordering::SeqCst);
        outcome.unwrap();
    });
    let (copy, before) = (restored(&file), answers(&server));
    assert_eq!(answers(&copy), before);
    assert!(copy.report(&busy)["team"]["interactions"].as_u64() >= Some(10));
    // New work goes after the old, and overwrites none of it.
    ana.connect(&copy.address()).act(click(99)).unwrap();
    let events = copy.within(&quiet, "GET", "events", Value::Null).body;
    assert!(events.starts_with(&before[1]) && events.len() > before[1].len());

    server.process.kill();
    run("backup", &file, server.data.path()).unwrap();
    assert_eq!(answers(&restored(&file)), before);
}

#[test]
fn a_bad_backup_or_an_occupied_folder_is_refused_and_nothing_changes() {
    let (server, shelf) = (Server::start(), tempfile::tempdir().unwrap());
    let workspace = server.create(&loans());
    let (file, fresh, whole) = (
        shelf.path().join("backup"),
        shelf.path().join("fresh"),
        server.call("GET", "/api/backup", ADMIN, "").body,
    );
    let mut flipped = whole.clone();
    flipped[whole.len() * 3 / 4] ^= 1;
    for (bytes, complaint) in [
        (&whole[..whole.len() - 4], "cut short"),
        (&flipped, "damaged"),
        (b"Name,Age", "not a backup"),
    ] {
        fs::write(&file, bytes).unwrap();
        assert!(
            run("restore", &file, &fresh)
                .unwrap_err()
                .contains(complaint)
        );
        assert_eq!(fs::read_dir(&fresh).unwrap().count(), 0);
    }
    fs::write(&file, whole).unwrap();
    assert!(
        run("restore", &file, server.data.path())
            .unwrap_err()
            .contains("not empty")
    );
    assert_eq!(
        server.report(&workspace),
        restored(&file).report(&workspace)
    );
}
