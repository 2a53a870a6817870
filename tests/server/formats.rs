//! A data folder and a backup of every format that has been released open whole.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::bad_disk::{SmallDisk, with_fault};
use crate::harness::{ADMIN, Server, clicks, sightline};

/// Whether `found` has all that `expected` has. A later release may add fields.
fn covers(found: &Value, expected: &Value) -> bool {
    match (found, expected) {
        (Value::Object(found), Value::Object(expected)) => expected
            .iter()
            .all(|(key, value)| found.get(key).is_some_and(|found| covers(found, value))),
        (Value::Array(found), Value::Array(expected)) => {
            found.len() == expected.len()
                && found
                    .iter()
                    .zip(expected)
                    .all(|(found, expected)| covers(found, expected))
        }
        (Value::Number(found), Value::Number(expected)) => found.as_f64() == expected.as_f64(),
        _ => found == expected,
    }
}

fn sample(format: u32, extension: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join(format!("../migrations/samples/format-{format}.{extension}"))
}

/// The sample's folder, and what is expected of it.
fn unpacked(format: u32) -> (TempDir, Value) {
    unpacked_in(tempfile::tempdir().unwrap(), format)
}

fn unpacked_in(data: TempDir, format: u32) -> (TempDir, Value) {
    let mut tar = Command::new("tar");
    tar.arg("-xzof")
        .arg(sample(format, "tar.gz"))
        .current_dir(data.path());
    assert!(tar.status().unwrap().success());
    let expected = File::open(data.path().join("expected.json")).unwrap();
    (data, serde_json::from_reader(expected).unwrap())
}

fn answers_as_before_and_takes_new_work(data: TempDir, expected: &Value) {
    let (mut server, workspace) = (Server::on(data), expected["workspace"].as_str().unwrap());
    for (route, answer) in expected["answers"].as_object().unwrap() {
        let reply = server.call(
            "GET",
            &format!("/api/workspaces/{workspace}{route}"),
            expected["token"].as_str().unwrap(),
            "",
        );
        let found = serde_json::from_slice(&reply.body).unwrap_or_else(|_| json!(reply.text()));
        assert!(covers(&found, answer), "{route}: {found}");
    }
    let events = |server: &Server| {
        server
            .within(workspace, "GET", "events", Value::Null)
            .text()
    };
    let before = events(&server);
    server
        .post_events(workspace, ADMIN, &clicks("Later", [0]))
        .json();
    server.restart();
    assert!(
        events(&server)
            .strip_prefix(&before)
            .unwrap()
            .contains("Later")
    );
}

#[test]
fn each_sample_gives_the_answers_it_gave_when_it_was_made_and_takes_new_work() {
    for format in 1..=sightline_migrations::FORMAT {
        let (data, expected) = unpacked(format);
        answers_as_before_and_takes_new_work(data, &expected);
    }
}

#[test]
fn so_does_the_backup_of_each() {
    for format in 1..=sightline_migrations::FORMAT {
        let (data, mut restore) = (tempfile::tempdir().unwrap(), sightline());
        restore
            .arg("restore")
            .arg(sample(format, "backup"))
            .arg("--data")
            .arg(data.path());
        assert!(restore.output().unwrap().status.success());
        answers_as_before_and_takes_new_work(data, &unpacked(format).1);
    }
}

#[test]
fn and_so_does_one_workspace_out_of_it() {
    for format in 1..=sightline_migrations::FORMAT {
        let (data, expected, mut restore) = (
            tempfile::tempdir().unwrap(),
            unpacked(format).1,
            sightline(),
        );
        restore
            .arg("restore")
            .arg(sample(format, "backup"))
            .arg("--data")
            .arg(data.path());
        assert!(
            restore
                .args(["--workspace", expected["workspace"].as_str().unwrap()])
                .output()
                .unwrap()
                .status
                .success()
        );
        answers_as_before_and_takes_new_work(data, &expected);
    }
}

/// Opens the folder with a command that upgrades it first. Returns its error, if it failed.
fn upgrade_with(mut program: Command, data: &TempDir) -> Option<String> {
    let output = program
        .args(["export", "--as", "events", "--data"])
        .arg(data.path())
        .output()
        .unwrap();
    (!output.status.success()).then(|| String::from_utf8_lossy(&output.stderr).into_owned())
}

#[test]
fn a_kill_or_a_failure_at_any_flush_of_an_upgrade_loses_nothing() {
    for (format, fault) in [(1, "signal=KILL"), (2, "signal=KILL"), (2, "error=ENOSPC")] {
        let interrupted = (1..).take_while(|nth| {
            let (data, expected) = unpacked(format);
            upgrade_with(
                with_fault(&format!("fsync:{fault}:when={nth}"), None),
                &data,
            );
            let is_done = data.path().join("catalog").exists();
            answers_as_before_and_takes_new_work(data, &expected);
            !is_done
        });
        assert!(interrupted.count() > 5);
    }
}

#[test]
fn an_upgrade_on_a_full_disk_says_so_and_is_done_once_there_is_room() {
    let disk = SmallDisk::new();
    for format in 1..sightline_migrations::FORMAT {
        let (data, expected) = unpacked_in(disk.folder(), format);
        disk.set_full(true);
        let refusal = upgrade_with(sightline(), &data).unwrap();
        assert!(
            refusal.contains("No space left") || refusal.contains("is full"),
            "{refusal}"
        );
        disk.set_full(false);
        answers_as_before_and_takes_new_work(data, &expected);
    }
}

#[test]
fn a_folder_of_format_1_that_has_lost_writes_is_not_upgraded() {
    let (data, _) = unpacked(1);
    std::fs::write(data.path().join("WRITTEN"), "99999999999\n").unwrap();
    let refusal = sightline_migrations::upgrade(data.path()).unwrap_err();
    assert!(refusal.to_string().contains("latest writes cannot be read"));
    assert_eq!(sightline_migrations::prepare(data.path()).unwrap(), 1);
}
