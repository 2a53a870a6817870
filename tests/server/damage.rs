//! Bytes that change on the disk: one copy mends the other, and what has none is reported.

use std::fs;
use std::path::PathBuf;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::harness::{ADMIN, Server, clicks, loans, request};

/// The live database's own file, and its journal.
fn copies(server: &Server) -> [PathBuf; 2] {
    let number = fs::read_to_string(server.data.path().join("DATABASE")).unwrap();
    ["db-#/db", "journal-#"].map(|name| server.data.path().join(name.replace('#', number.trim())))
}

/// Changes one bit wherever the file holds these bytes.
fn spoil(file: &PathBuf, text: &[u8]) {
    let mut bytes = fs::read(file).unwrap();
    let places = bytes.windows(text.len()).enumerate();
    let places = Vec::from_iter(places.filter(|(_, found)| *found == text).map(|(at, _)| at));
    assert!(!places.is_empty(), "{file:?} does not hold {text:?}");
    places.into_iter().for_each(|at| bytes[at] ^= 1);
    fs::write(file, bytes).unwrap();
}

/// A stopped server with two workspaces, and what `answers` gave.
fn filled() -> (Server, [String; 2], Vec<Value>) {
    let mut server = Server::start();
    let workspaces = [0; 2].map(|_| server.create(&loans()));
    for row in 0..40 {
        for workspace in &workspaces {
            let events = clicks(["Ana", "Bo"][row % 2], [row]);
            server.post_events(workspace, ADMIN, &events).json();
        }
    }
    let before = answers(&server, &workspaces);
    assert!(server.process.terminate().success());
    (server, workspaces, before)
}

fn answers(server: &Server, workspaces: &[String]) -> Vec<Value> {
    let events = |workspace| {
        server
            .within(workspace, "GET", "events", Value::Null)
            .text()
    };
    Vec::from_iter(
        workspaces
            .iter()
            .map(|id| json!([server.report(id), events(id)])),
    )
}

#[test]
fn damage_to_either_copy_is_reported_and_mended_from_the_other() {
    let (mut server, workspaces, before) = filled();
    let complaints = ["the database is damaged", "the journal is damaged"];
    // sled meets damage while it opens only in what it wrote last time, and in the rest while it reads.
    for (copy, openings) in [(0, 2), (1, 0), (0, 2), (1, 2)] {
        for _ in 0..openings {
            server.restart();
            assert!(server.process.terminate().success());
        }
        spoil(&copies(&server)[copy], b"click-12");
        server.restart();
        assert_eq!(answers(&server, &workspaces), before);
        assert!(server.process.log().contains(complaints[copy]));
        assert!(server.process.terminate().success());
    }
}

#[test]
fn no_changed_byte_and_no_loss_of_one_copy_loses_anything() {
    let (mut server, workspaces, before) = filled();
    let mut rng = ChaCha8Rng::seed_from_u64(4);
    for round in 0..24 {
        let file = &copies(&server)[round % 2];
        let mut bytes = fs::read(file).unwrap();
        let at = rng.gen_range(0..bytes.iter().rposition(|&byte| byte != 0).unwrap());
        match round / 2 % 4 {
            0 | 1 => bytes[at] ^= 0x55,
            2 => bytes.truncate(at),
            _ => bytes.clear(),
        }
        fs::write(file, bytes).unwrap();
        server.restart();
        assert_eq!(answers(&server, &workspaces), before, "round {round}");
        assert!(server.process.terminate().success());
    }
    let later = clicks("Cy", [0]);
    server.restart();
    server.post_events(&workspaces[0], ADMIN, &later).json();
    let events = server.within(&workspaces[0], "GET", "events", Value::Null);
    assert!(events.text().lines().last().unwrap().contains("Cy"));
}

#[test]
fn a_journal_that_cannot_stand_in_for_a_lost_database_stops_the_server_and_is_left_alone() {
    let (mut server, workspaces, _) = filled();
    let [database, journal] = copies(&server);
    let key = [&b"m"[..], &hex::decode(&workspaces[1]).unwrap()].concat();
    spoil(&journal, &key);
    fs::remove_dir_all(database.parent().unwrap()).unwrap();
    let (bytes, refusal) = (fs::read(&journal).unwrap(), server.refusal_to_serve());
    assert!(refusal.contains("Restore a backup") && fs::read(&journal).unwrap() == bytes);

    // As the administrator's guide has it.
    let readable = refusal
        .split("beyond byte ")
        .nth(1)
        .unwrap()
        .split('.')
        .next();
    fs::write(&journal, &bytes[..readable.unwrap().parse().unwrap()]).unwrap();
    server.restart();
    assert_eq!(server.report(&workspaces[0])["team"]["interactions"], 1);
}

#[test]
fn a_record_that_is_damaged_in_both_copies_is_reported_and_the_other_workspaces_open() {
    let mut server = Server::start();
    let workspaces = ["Marked record", "Step", "Member", "Table", "Sound"].map(|name| {
        let path = format!("/api/workspaces?name={}", name.replace(' ', "+"));
        let created = server.call("POST", &path, ADMIN, loans()).json();
        created["id"].as_str().unwrap().to_owned()
    });
    let [record, step, member, table, sound] = &workspaces;
    for workspace in &workspaces {
        let name = if workspace == member {
            "Marked member"
        } else {
            "Bo"
        };
        let mut events = clicks(name, 0..5);
        if workspace == step {
            events[2]["id"] = "Marked step".into();
        }
        server.post_events(workspace, ADMIN, &events).json();
    }
    let export = server.within(step, "GET", "export", Value::Null).body;
    assert!(server.process.terminate().success());
    copies(&server)
        .iter()
        .for_each(|file| spoil(file, b"Marked "));
    let files = server.data.path().join("tables");
    fs::write(files.join(format!("{table}/table-0.gz")), "noise").unwrap();

    server.restart();
    assert_eq!(server.report(sound)["team"]["interactions"], 5);
    assert_eq!(
        server.call("GET", "/api/home", ADMIN, "").json()["damaged"],
        json!([record])
    );
    for workspace in [record, step, member, table] {
        let reply = server.within(workspace, "GET", "report", Value::Null);
        let complaint =
            format!("workspace {workspace} cannot be opened, because a stored record is damaged");
        assert!(
            reply.status == 500 && reply.text().contains(&complaint),
            "{}",
            reply.text()
        );
        assert!(server.process.log().contains(&complaint));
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
    assert!(files.join(format!("{record}/original-0")).exists());
}
