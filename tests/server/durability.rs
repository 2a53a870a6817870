//! What was acknowledged is there after a kill, and a folder has one server.

use std::fs;

use serde_json::Value;
use sha2::{Digest, Sha256};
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

#[test]
fn a_folder_in_use_or_of_a_newer_format_is_refused_untouched() {
    let mut server = Server::start();
    server.create(&loans());
    assert!(
        server
            .refusal_to_serve()
            .contains("another Sightline is using")
    );

    server.process.kill();
    fs::write(server.data.path().join("FORMAT"), "sightline 99\n").unwrap();
    let database = || fs::read(server.data.path().join("catalog/db")).unwrap();
    let before = database();
    assert!(server.refusal_to_serve().contains("format 99"));
    assert!(database() == before);
}

#[test]
fn files_that_were_in_the_folder_before_are_left_alone() {
    let data = tempfile::tempdir().unwrap();
    for name in ["tmp", "catalog"] {
        fs::create_dir(data.path().join(name)).unwrap();
        fs::write(data.path().join(name).join("mine"), "").unwrap();
    }
    let output = sightline()
        .args(["export", "--data"])
        .arg(data.path())
        .output()
        .unwrap();
    assert!(
        String::from_utf8(output.stderr)
            .unwrap()
            .contains("the name catalog")
    );
    fs::remove_file(data.path().join("catalog/mine")).unwrap();
    fs::remove_dir(data.path().join("catalog")).unwrap();
    assert!(Server::on(data).data.path().join("tmp/mine").exists());
}

#[test]
fn erasing_or_deleting_takes_guessable_tokens_out_of_the_catalogs_files() {
    let server = Server::with(&["--trusted-proxies", "127.0.0.1", "--user-header", "X-User"]);
    let workspace = server.create(&loans());
    let [erased, _] = ["Erased", "Other"].map(|name| {
        let body = serde_json::json!({"name": name, "invitation": server.invite(&workspace).rsplit('/').next()}).to_string();
        crate::harness::request(&server.address(), "POST", &format!("/api/workspaces/{workspace}/members"), &[("X-User", name)], body.as_bytes()).json()
    });
    let is_listed = |name: &str| {
        let (file, hash) = (
            fs::read(server.data.path().join("catalog/db")).unwrap(),
            Sha256::digest([&[0xff], name.as_bytes()].concat()),
        );
        file.windows(hash.len()).any(|bytes| *bytes == hash[..])
    };
    server.within(
        &workspace,
        "DELETE",
        &format!("members/{}/record", erased["id"].as_str().unwrap()),
        Value::Null,
    );
    assert_eq!(["Erased", "Other"].map(is_listed), [false, true]);
    server.within(&workspace, "DELETE", "", Value::Null);
    assert!(!is_listed("Other"));
}
