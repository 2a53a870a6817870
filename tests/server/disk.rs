//! A disk that fills up or fails.

use std::fs;
use std::os::unix::fs::MetadataExt;

use serde_json::Value;
use sightline_shared::protocol::ToServer;

use crate::bad_disk::{SmallDisk, with_fault};
use crate::harness::{ADMIN, Server, clicks, loans};
use crate::member::{Member, click, step};

/// `set_full` takes the disk's room away, or gives it back. Returns the workspace.
fn a_full_disk_refuses_and_recovers(server: &Server, set_full: impl Fn(bool)) -> String {
    let workspace = server.create(&loans());
    let mut socket = Member::join(server, &workspace, "Ana").connect(&server.address());
    socket.act(click(0)).unwrap();

    set_full(true);
    let kept = step(&mut socket.trail, click(1));
    assert!(
        socket
            .submit(None, &kept)
            .unwrap_err()
            .contains("disk is full")
    );
    for reply in [
        server.post_events(&workspace, ADMIN, &clicks("Bo", 0..5)),
        server.call("POST", "/api/workspaces", ADMIN, loans()),
    ] {
        assert!(
            reply.status == 507 && reply.text().contains("disk is full"),
            "{}",
            reply.text()
        );
    }

    set_full(false);
    socket.send(&ToServer::Retry);
    socket.submit(None, &kept).unwrap();
    server
        .post_events(&workspace, ADMIN, &clicks("Bo", 0..5))
        .json();
    assert_eq!(server.report(&workspace)["team"]["interactions"], 7);
    assert_eq!(
        server
            .within(&workspace, "GET", "events", Value::Null)
            .text()
            .lines()
            .count(),
        7
    );
    assert!(server.metric("sightline_failed_writes_total") > 0.0);
    workspace
}

#[test]
fn a_disk_that_fills_up_refuses_writes_clearly_serves_reads_and_recovers() {
    let disk = SmallDisk::new();
    let server = Server::on(disk.folder());
    let other = server.create(&loans());
    a_full_disk_refuses_and_recovers(&server, |is_full| {
        disk.set_full(is_full);
        assert_eq!(server.report(&other)["rows"], 150);
    });
}

/// A quota is not seen coming, so it is the write itself that fails.
#[test]
fn a_write_that_fails_without_warning_is_refused_and_the_store_recovers() {
    let mut server = Server::start();
    let workspace =
        a_full_disk_refuses_and_recovers(&server, |is_full| server.process.forbid_writing(is_full));
    server.restart();
    assert_eq!(server.report(&workspace)["team"]["interactions"], 7);
}

#[test]
fn on_a_full_disk_erasing_and_deleting_work_and_the_server_starts() {
    let disk = SmallDisk::new();
    let mut server = Server::on(disk.folder());
    let [kept, deleted] = [0; 2].map(|_| server.create(&loans()));
    let erased = Member::join(&server, &kept, "Erased person");
    erased.connect(&server.address()).act(click(1)).unwrap();
    server.post_events(&kept, ADMIN, &clicks("Bo", 0..5)).json();
    server
        .post_events(&deleted, ADMIN, &clicks("Deleted person", 0..5))
        .json();

    for (workspace, route, name) in [
        (
            &kept,
            format!("members/{}/record", erased.id),
            "Erased person",
        ),
        (&deleted, String::new(), "Deleted person"),
    ] {
        disk.set_full(true);
        assert!(server.disk_holds(name));
        let reply = server.within(workspace, "DELETE", &route, Value::Null);
        assert_eq!(reply.status, 204, "{}", reply.text());
        assert!(!server.disk_holds(name));
        disk.set_full(false);
        server.restart();
    }
    for _ in 0..2 {
        disk.set_full(true);
        server.restart();
        assert_eq!(server.report(&kept)["team"]["interactions"], 5);
    }
}

#[test]
fn deleting_or_erasing_in_one_workspace_touches_no_file_of_another() {
    let server = Server::start();
    let [other, workspace] = [0; 2].map(|_| server.create(&loans()));
    server
        .post_events(&other, ADMIN, &clicks("Bo", 0..50))
        .json();
    let files = || {
        let folder = fs::read_dir(server.data.path().join("workspaces").join(&other)).unwrap();
        Vec::from_iter(
            folder
                .map(|entry| entry.unwrap().metadata().unwrap())
                .map(|file| (file.ino(), file.modified().unwrap())),
        )
    };
    let (before, ana) = (files(), Member::join(&server, &workspace, "Ana"));
    for route in [&format!("members/{}/record", ana.id), ""] {
        assert_eq!(
            server
                .within(&workspace, "DELETE", route, Value::Null)
                .status,
            204
        );
    }
    assert_eq!(files(), before);
}

/// A kill cannot show a missing flush, since the system still has what was written. A failing flush can.
#[test]
fn nothing_is_acknowledged_unless_the_system_has_flushed_it() {
    let mut server = Server::start();
    let workspace = server.create(&loans());
    let ana = Member::join(&server, &workspace, "Ana");
    let log = server
        .data
        .path()
        .join(format!("workspaces/{workspace}/log"));
    server.restart_as(with_fault("fsync,fdatasync:error=EIO", Some(log)));
    let mut socket = ana.connect(&server.address());
    let change = step(&mut socket.trail, click(1));
    assert!(
        socket
            .submit(None, &change)
            .unwrap_err()
            .contains("Input/output error")
    );
    assert_eq!(
        server
            .post_events(&workspace, ADMIN, &clicks("Bo", 0..5))
            .status,
        500
    );

    assert!(server.process.terminate().success());
    server.restart();
    assert_eq!(server.report(&workspace)["team"]["interactions"], 0);
    ana.connect(&server.address())
        .submit(None, &change)
        .unwrap();
}

#[test]
fn a_read_error_counts_as_damage() {
    let mut server = Server::start();
    let workspace = server.create(&loans());
    let log = server
        .data
        .path()
        .join(format!("workspaces/{workspace}/log"));
    server.restart_as(with_fault("read,pread64:error=EIO", Some(log)));
    let refusal = server
        .within(&workspace, "GET", "report", Value::Null)
        .text();
    assert!(
        refusal.contains("is damaged") && refusal.contains("Input/output error"),
        "{refusal}"
    );
}
