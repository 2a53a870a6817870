//! What was acknowledged is there after a kill, and stores of every format open.

use std::fs;

use serde_json::Value;
use sightline_shared::event::Action;
use sightline_shared::ids::RowId;
use sightline_shared::predicate::Predicate;
use sightline_shared::protocol::ToClient;

use crate::harness::{ADMIN, Server, clicks, loans, sightline};
use crate::member::{Member, click, step};

#[test]
fn acknowledged_work_and_membership_survive_a_kill_and_are_not_doubled() {
    let mut server = Server::start();
    let workspace = server.create(&loans());
    let ana = Member::join(&server, &workspace, "Ana");
    let mut socket = ana.connect(&server.address());
    let rows = Predicate::Rows(vec![RowId(1), RowId(2)]);
    let mut steps: Vec<_> = (0..12)
        .map(|row| step(&mut socket.trail, click(row)))
        .collect();
    steps.push(step(
        &mut socket.trail,
        Action::Select { rows: rows.clone() },
    ));
    steps
        .iter()
        .for_each(|step| socket.submit(None, step).unwrap());
    assert_eq!(
        server
            .post_events(&workspace, ADMIN, &clicks("Bo", 0..20))
            .json()["stored"],
        20
    );
    let before = server.report(&workspace);

    server.restart();
    assert_eq!(server.report(&workspace), before);
    let mut socket = ana.connect(&server.address());
    assert!(
        matches!(&socket.welcome, Some(ToClient::Welcome { selection, .. }) if *selection == rows)
    );
    steps
        .iter()
        .for_each(|step| socket.submit(None, step).unwrap());
    assert_eq!(
        server
            .post_events(&workspace, ADMIN, &clicks("Bo", 0..20))
            .json()["stored"],
        0
    );
    assert_eq!(server.report(&workspace), before);
    assert_eq!(before["team"]["interactions"], 33);
}

#[test]
fn a_batch_with_one_bad_event_stores_nothing() {
    let server = Server::start();
    let workspace = server.create(&loans());
    let refused = server.post_events(&workspace, ADMIN, &clicks("Bo", [0, 1, 9000]));
    assert_eq!(refused.status, 422);
    assert!(
        ["line 3", "9000"]
            .iter()
            .all(|cause| refused.text().to_lowercase().contains(cause)),
        "{}",
        refused.text()
    );
    assert_eq!(server.report(&workspace)["members"], Value::Array(vec![]));
}

fn refusal_to_serve(server: &Server) -> String {
    let output = sightline()
        .args(["serve", "--listen", "127.0.0.1:0", "--data"])
        .arg(server.data.path())
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1));
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn a_folder_in_use_or_of_a_newer_format_is_refused_untouched() {
    let mut server = Server::start();
    server.create(&loans());
    assert!(refusal_to_serve(&server).contains("another Sightline is using"));

    server.process.kill();
    fs::write(server.data.path().join("FORMAT"), "sightline 99\n").unwrap();
    let database = || fs::read(server.data.path().join("db-0/db")).unwrap();
    let before = database();
    assert!(refusal_to_serve(&server).contains("format 99"));
    assert!(database() == before);
}

#[test]
fn damage_in_the_databases_own_file_is_reported_and_not_passed_over() {
    let mut server = Server::start();
    let workspace = server.create(&loans());
    for row in 0..20 {
        server
            .post_events(&workspace, ADMIN, &clicks("Bo", [row]))
            .json();
    }
    server.process.kill();
    let file = server.data.path().join("db-0/db");
    let mut bytes = fs::read(&file).unwrap();
    let at = bytes
        .windows(8)
        .position(|text| text == b"click-12")
        .unwrap();
    bytes[at] ^= 1;
    fs::write(&file, bytes).unwrap();
    for _attempt in 0..2 {
        assert!(refusal_to_serve(&server).contains("latest writes cannot be read"));
    }
    fs::remove_file(server.data.path().join("WRITTEN")).unwrap();
    server.restart();
    assert_eq!(server.report(&workspace)["team"]["interactions"], 12);
}
