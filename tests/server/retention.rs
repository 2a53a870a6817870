//! A workspace's retention period, on a server whose clock is set ahead.

use std::process::Command;

use serde_json::{Value, json};

use crate::harness::{ADMIN, Server, eventually, sightline};
use crate::mail::{invited, server_with};
use crate::panel::{ROWS, table};
use crate::peers::MailServer;

const DAY_MS: i64 = 86_400_000;

fn days_later(days: i64) -> Command {
    let (mut program, library) = (
        sightline(),
        format!(
            "/usr/lib/{}-linux-gnu/faketime/libfaketimeMT.so.1",
            std::env::consts::ARCH
        ),
    );
    assert!(
        std::path::Path::new(&library).exists(),
        "libfaketime is missing: run scripts/test, which installs it"
    );
    program
        .env("LD_PRELOAD", library)
        .env("FAKETIME", format!("+{days}d"))
        .env("FAKETIME_DONT_FAKE_MONOTONIC", "1")
        .env("FAKETIME_DISABLE_SHM", "1");
    program
}

/// Returns in how many days from the real today a workspace is to be deleted, unless it is gone.
fn days_left(server: &Server, workspace: &str) -> Option<i64> {
    let at = server.call("GET", "/api/home", ADMIN, "").json()["deletions"][workspace].as_i64()?;
    Some((at - jiff::Timestamp::now().as_millisecond() + DAY_MS / 2) / DAY_MS)
}

#[test]
fn a_workspace_warns_and_is_then_deleted_and_a_restored_one_warns_again() {
    let mail = MailServer::taking(100_000);
    let mut server = server_with(&mail);
    let [workspace, kept] = [(); 2].map(|()| server.create(&table(0..ROWS)));
    let chair = invited(&server, &mail, &workspace, "Chair", "facilitator");
    let retain = |days: Value| {
        chair
            .call(
                &server,
                "PUT",
                "retention",
                json!({"days": days}).to_string(),
            )
            .status
    };
    assert_eq!([retain(json!(1)), retain(json!(30))], [400, 204]);
    for days in [json!(30), Value::Null] {
        server.within(&kept, "PUT", "retention", json!({"days": days}));
    }

    server.restart_as(mail.sender(days_later(20)));
    assert!(
        mail.receives("chair@example.test", "will be deleted on")
            .text
            .contains("/settings")
    );
    assert_eq!(days_left(&server, &workspace), Some(30));
    server.call("POST", "/api/backups", ADMIN, "");

    server.restart_as(mail.sender(days_later(31)));
    eventually("the deletion", || {
        server
            .call("GET", "/api/audit", ADMIN, "")
            .text()
            .contains("retention period")
            .then_some(())
    });
    assert!(
        !server
            .data
            .path()
            .join("workspaces")
            .join(&workspace)
            .exists()
    );
    assert_eq!(
        server.within(&kept, "GET", "report", Value::Null).status,
        200
    );

    let backup =
        server.call("GET", "/api/administration", ADMIN, "").json()["backups"][0]["name"].clone();
    let restore = format!("/api/backups/{}/restore", backup.as_str().unwrap());
    assert_eq!(
        server
            .call(
                "POST",
                &restore,
                ADMIN,
                json!({"workspace": workspace}).to_string()
            )
            .status,
        204
    );
    assert_eq!(days_left(&server, &workspace), Some(38));
}

#[test]
fn a_server_that_was_off_for_the_whole_warning_waits_a_week() {
    let mut server = Server::start();
    let workspace = server.create(&table(0..ROWS));
    server.within(&workspace, "PUT", "retention", json!({"days": 30}));
    server.restart_as(days_later(100));
    eventually("a week's warning", || {
        (days_left(&server, &workspace) == Some(107)).then_some(())
    });

    let (file, restored) = (
        server.data.path().join("by-hand.backup"),
        tempfile::tempdir().unwrap(),
    );
    std::fs::write(&file, server.call("GET", "/api/backup", ADMIN, "").body).unwrap();
    assert!(
        sightline()
            .arg("restore")
            .arg(&file)
            .arg("--data")
            .arg(restored.path())
            .output()
            .unwrap()
            .status
            .success()
    );
    let restored = Server::launch(restored, &[], days_later(200));
    eventually("another warning", || {
        (days_left(&restored, &workspace) == Some(207)).then_some(())
    });
}
