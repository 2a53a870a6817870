//! Bytes that change on the disk: the damage is named, it stays in its workspace, and `sightline
//! repair` recovers what precedes it.

use std::fs;
use std::path::{Path, PathBuf};

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::harness::{ADMIN, Server, clicks, loans, request, sightline};
use crate::member::Member;

fn file(server: &Server, workspace: &str, name: &str) -> PathBuf {
    server
        .data
        .path()
        .join("workspaces")
        .join(workspace)
        .join(name)
}

/// Changes one bit wherever the file holds this text.
fn spoil(file: &Path, text: &str) {
    let mut bytes = fs::read(file).unwrap();
    let places = bytes.windows(text.len()).enumerate();
    let places = Vec::from_iter(
        places
            .filter(|(_, found)| *found == text.as_bytes())
            .map(|(at, _)| at),
    );
    assert!(!places.is_empty(), "{file:?} does not hold {text}");
    places.into_iter().for_each(|at| bytes[at] ^= 1);
    fs::write(file, bytes).unwrap();
}

/// Posts twenty clicks, each in a request of its own.
fn fill(server: &Server, workspace: &str) {
    for row in 0..20 {
        server
            .post_events(workspace, ADMIN, &clicks("Bo", [row]))
            .json();
    }
}

/// Stops the server, repairs a workspace and starts the server again. Returns what the command printed.
fn repair(server: &mut Server, workspace: &str) -> String {
    server.process.kill();
    let output = sightline()
        .args(["repair", workspace, "--data"])
        .arg(server.data.path())
        .output()
        .unwrap();
    assert!(output.status.success(), "{output:?}");
    server.restart();
    String::from_utf8(output.stdout).unwrap()
}

#[track_caller]
fn assert_damaged(server: &Server, workspace: &str, cause: &str) {
    let reply = server.within(workspace, "GET", "report", Value::Null);
    let complaint = format!(
        "workspace {workspace} cannot be opened, because a stored record is damaged: {cause}"
    );
    assert!(
        reply.status == 500 && reply.text().contains(&complaint),
        "{}",
        reply.text()
    );
    assert!(server.process.log().contains(&complaint));
}

#[test]
fn damage_is_named_and_stays_in_its_workspace() {
    let mut server = Server::start();
    let workspaces = [0; 5].map(|_| server.create(&loans()));
    let [record, step, table, unreadable, sound] = &workspaces;
    workspaces
        .iter()
        .for_each(|workspace| fill(&server, workspace));
    let export = server.within(step, "GET", "export", Value::Null).body;
    assert!(server.process.terminate().success());
    spoil(&file(&server, record, "log"), "round.csv");
    spoil(&file(&server, step, "log"), "click-12");
    fs::write(file(&server, table, "table-0.gz"), "noise").unwrap();
    fs::remove_file(file(&server, unreadable, "table-0.gz")).unwrap();
    fs::create_dir(file(&server, unreadable, "table-0.gz")).unwrap();

    server.restart();
    assert_eq!(server.report(sound)["team"]["interactions"], 20);
    assert_eq!(
        server.call("GET", "/api/home", ADMIN, "").json()["damaged"],
        json!([record])
    );
    for (workspace, cause) in [
        (record, "its log has a bad entry at byte 16"),
        (step, "its log has a bad entry at byte"),
        (table, "its table"),
        (unreadable, "its file table-0.gz cannot be read"),
    ] {
        assert_damaged(&server, workspace, cause);
        let path = format!("/api/workspaces/{workspace}/report");
        assert_eq!(
            request(&server.address(), "GET", &path, &[], b"").status,
            401
        );
    }

    assert_eq!(server.within(step, "DELETE", "", Value::Null).status, 204);
    server
        .call("POST", "/api/workspaces/import", ADMIN, export)
        .json();
    assert_eq!(server.report(step), server.report(sound));
}

#[test]
fn a_repair_keeps_what_precedes_the_damage_and_lets_no_removed_member_back_in() {
    let mut server = Server::start();
    let workspace = server.create(&loans());
    let [ana, removed] = ["Ana", "Removed"].map(|name| Member::join(&server, &workspace, name));
    fill(&server, &workspace);
    assert_eq!(
        server
            .within(
                &workspace,
                "DELETE",
                &format!("members/{}", removed.id),
                Value::Null
            )
            .status,
        204
    );
    assert!(repair(&mut server, &workspace).contains("is not damaged"));

    server.process.kill();
    let log = file(&server, &workspace, "log");
    spoil(&log, "click-12");
    let damaged = fs::read(&log).unwrap();
    assert!(repair(&mut server, &workspace).contains("bad entry at byte"));
    assert_eq!(
        ana.call(&server, "GET", "report", "").json()["team"]["interactions"],
        12
    );
    assert_eq!(removed.call(&server, "GET", "report", "").status, 401);
    assert!(fs::read(file(&server, &workspace, "log.damaged")).unwrap() == damaged);
    assert_eq!(
        server
            .post_events(&workspace, ADMIN, &clicks("Bo", 0..20))
            .json()["stored"],
        8
    );
}

#[test]
fn a_repair_reads_a_damaged_table_again_from_the_uploaded_file() {
    let mut server = Server::start();
    let workspace = server.create(&loans());
    fill(&server, &workspace);
    let before = server.report(&workspace);
    fs::write(file(&server, &workspace, "table-0.gz"), "noise").unwrap();
    assert!(repair(&mut server, &workspace).contains("nothing was lost"));
    assert_eq!(server.report(&workspace), before);
}

#[test]
fn no_changed_byte_and_no_cut_in_a_log_goes_unnoticed() {
    let mut server = Server::start();
    let workspace = server.create(&loans());
    fill(&server, &workspace);
    assert!(server.process.terminate().success());
    let (log, mut rng) = (
        file(&server, &workspace, "log"),
        ChaCha8Rng::seed_from_u64(4),
    );
    let sound = fs::read(&log).unwrap();
    for round in 0..16 {
        let (mut bytes, at) = (
            sound.clone(),
            rng.gen_range(0..if round < 2 { 16 } else { sound.len() }),
        );
        match round % 2 {
            0 => bytes[at] ^= 0x55,
            _ => bytes.truncate(at),
        }
        fs::write(&log, &bytes).unwrap();
        server.restart();
        assert_damaged(&server, &workspace, "its log");
        assert!(fs::read(&log).unwrap() == bytes, "round {round}");
    }
}

#[test]
fn a_lost_catalog_is_made_again_from_the_workspaces() {
    let mut server = Server::start();
    let token_of = |link: Value| {
        link["path"]
            .as_str()
            .unwrap()
            .rsplit('=')
            .next()
            .unwrap()
            .to_owned()
    };
    let host = token_of(
        server
            .call("POST", "/api/hosts", ADMIN, r#"{"name": "Teacher"}"#)
            .json(),
    );
    let created = server
        .call("POST", "/api/workspaces?name=Round", &host, loans())
        .json();
    let workspace = created["id"].as_str().unwrap().to_owned();
    let ana = Member::join(&server, &workspace, "Ana");
    fill(&server, &workspace);
    let catalog = server.data.path().join("catalog");
    for round in 0..3 {
        assert!(server.process.terminate().success());
        match round {
            0 => fs::write(catalog.join("db"), "noise").unwrap(),
            1 => spoil(&catalog.join("db"), "is_throwaway"),
            _ => fs::remove_dir_all(&catalog).unwrap(),
        }
        server.restart();
        assert_eq!(
            ana.call(&server, "GET", "report", "").json()["team"]["interactions"],
            20,
            "round {round}"
        );
        let hosts = server.call("GET", "/api/hosts", ADMIN, "").json();
        let renewal = format!("/api/hosts/{}/link", hosts[0]["id"].as_str().unwrap());
        let host = token_of(server.call("POST", &renewal, ADMIN, "").json());
        assert_eq!(
            server.call("GET", "/api/workspaces", &host, "").json()[0]["id"],
            workspace
        );
    }
}

#[test]
fn tokens_are_not_trusted_while_the_catalog_is_lost_and_the_log_is_damaged() {
    let mut server = Server::start();
    let workspace = server.create(&loans());
    let [ana, removed] = ["Ana", "Removed"].map(|name| Member::join(&server, &workspace, name));
    fill(&server, &workspace);
    server.within(
        &workspace,
        "DELETE",
        &format!("members/{}", removed.id),
        Value::Null,
    );
    let log = file(&server, &workspace, "log");
    let sound = fs::read(&log).unwrap();
    let damage = |server: &mut Server| {
        server.process.kill();
        spoil(&log, "click-12");
        fs::remove_dir_all(server.data.path().join("catalog")).unwrap();
        server.restart();
    };
    let statuses = |server: &Server| {
        [&ana, &removed].map(|member| member.call(server, "GET", "report", "").status)
    };

    damage(&mut server);
    fs::write(&log, sound).unwrap();
    server.restart();
    assert_eq!(statuses(&server), [200, 401]);
    damage(&mut server);
    assert!(repair(&mut server, &workspace).contains("signed out"));
    assert_eq!(statuses(&server), [401, 401]);
}

#[test]
fn a_backup_with_damage_in_it_does_not_replace_the_last_one() {
    let (server, shelf) = (Server::start(), tempfile::tempdir().unwrap());
    let workspaces = [0; 4].map(|_| server.create(&loans()));
    let [step, table, missing, sound] = &workspaces;
    fill(&server, step);
    let backup = shelf.path().join("nightly");
    let back_up = || {
        sightline()
            .arg("backup")
            .arg(&backup)
            .arg("--data")
            .arg(server.data.path())
            .output()
            .unwrap()
    };
    assert!(back_up().status.success());
    let last = fs::read(&backup).unwrap();

    spoil(&file(&server, step, "log"), "click-12");
    fs::write(file(&server, table, "table-0.gz"), "noise").unwrap();
    fs::remove_file(file(&server, missing, "log")).unwrap();
    let output = back_up();
    let complaint = String::from_utf8(output.stderr).unwrap();
    assert_eq!(
        [step, table, missing, sound].map(|id| complaint.contains(id)),
        [true, true, true, false]
    );
    assert!(!output.status.success() && fs::read(&backup).unwrap() == last);
    assert!(shelf.path().join("nightly.damaged").exists());
}
