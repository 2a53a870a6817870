//! Clients that stall, flood or ask too much, and workspaces that are long or idle.

use std::fs;
use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use serde_json::{Value, json};
use sightline_shared::protocol::ToServer;
use tungstenite::Message;

use crate::harness::{ADMIN, Server, clicks, eventually, loans};
use crate::member::{Member, Socket, click};

/// One member sends this for as long as the server takes it, and reads nothing. Another works on.
fn flood_with(message: Message) {
    let server = Server::start();
    let workspace = server.create(&loans());
    let [mut flooder, mut worker] = ["Flooder", "Worker"]
        .map(|name| Member::join(&server, &workspace, name).connect(&server.address()));
    flooder
        .raw
        .get_ref()
        .set_write_timeout(Some(Duration::from_millis(300)))
        .unwrap();
    let is_held_back = AtomicBool::new(false);
    thread::scope(|scope| {
        scope.spawn(|| {
            eventually("the flooder's own writes to block", || {
                (0..5_000).find(|_| flooder.raw.write(message.clone()).is_err())
            });
            is_held_back.store(true, Ordering::SeqCst);
        });
        eventually("the flood to be held back", || {
            worker.act(click(1)).unwrap();
            is_held_back.load(Ordering::SeqCst).then_some(())
        });
    });
    eventually("the flooder to be made to wait", || {
        (server.metric("sightline_throttled_messages_total") > 0.0).then_some(())
    });
    worker.act(click(2)).unwrap();
    worker.update(|update| update.own.filter(|own| own.rows_seen == 2));
}

#[test]
fn a_flood_of_costly_requests_is_held_back() {
    flood_with(Message::text(
        serde_json::to_string(&ToServer::AskMissed {
            for_team: true,
            column: None,
            except: Vec::new(),
        })
        .unwrap()
            + &" ".repeat(200),
    ));
}

#[test]
fn a_flood_of_pings_or_of_large_nonsense_is_held_back() {
    flood_with(Message::Ping(vec![0; 120].into()));
    flood_with(Message::text("?".repeat(1_000_000)));
}

#[test]
fn a_silent_page_is_dropped_and_its_teammate_goes_on() {
    let server = Server::start();
    let workspace = server.create(&loans());
    let [stalled, worker] =
        ["Stalled", "Worker"].map(|name| Member::join(&server, &workspace, name));
    let (mut stalled_socket, mut socket) = (
        stalled.connect(&server.address()),
        worker.connect(&server.address()),
    );
    stalled_socket.send(&ToServer::Ready);
    socket.act(click(1)).unwrap();
    socket.update(|update| {
        update
            .people
            .iter()
            .find(|person| person.id == stalled.id && !person.here)
            .map(drop)
    });
    socket.act(click(2)).unwrap();
}

#[test]
fn a_frame_that_declares_a_terabyte_is_refused_before_it_is_sent() {
    let server = Server::start();
    let mut socket =
        Member::join(&server, &server.create(&loans()), "Ana").connect(&server.address());
    let header = [&[0x81, 0xff][..], &(1u64 << 40).to_be_bytes(), &[0; 4]].concat();
    socket.raw.get_mut().write_all(&header).unwrap();
    let farewell = std::iter::from_fn(|| socket.raw.read().ok())
        .find(Message::is_close)
        .unwrap();
    assert_eq!(farewell.to_text().unwrap(), "the message is too large");
}

#[test]
fn a_change_of_forty_bytes_that_declares_a_trillion_operations_is_refused() {
    let server = Server::start();
    let mut socket =
        Member::join(&server, &server.create(&loans()), "Ana").connect(&server.address());
    let actions = [0x80, 0x80, 0x80, 0x80, 0x80, 0x20, 1];
    let body = [
        &[0, 16][..],
        &[7; 16],
        &[1, 1, 0, 0, 0, 1, 0x42, 7],
        &actions,
    ]
    .concat();
    let change = [
        &[0x85, 0x6f, 0x4a, 0x83, 0, 0, 0, 0, 1, body.len() as u8][..],
        &body,
    ]
    .concat();
    assert!(
        socket
            .submit(None, &change)
            .unwrap_err()
            .contains("more operations")
    );
    socket.act(click(1)).unwrap();
}

#[test]
fn a_member_has_sixteen_pages_at_most() {
    let server = Server::start();
    let ana = Member::join(&server, &server.create(&loans()), "Ana");
    let _open = [0; 16].map(|_| ana.connect(&server.address()));
    let bearer = format!("Bearer {}", ana.token);
    assert_eq!(
        Socket::open(
            &server.address(),
            &ana.workspace,
            &[("Authorization", &bearer)],
            ana.id
        )
        .err(),
        Some(429)
    );
}

#[test]
fn an_idle_workspace_leaves_memory_and_comes_back_the_same() {
    let server = Server::with(&["--idle-seconds", "0"]);
    let [idle, busy] = [0; 2].map(|_| server.create(&loans()));
    let mut socket = Member::join(&server, &busy, "Ana").connect(&server.address());
    server
        .post_events(&idle, ADMIN, &clicks("Bo", 0..20))
        .json();
    let before = server.report(&idle);
    let has_open = |count| {
        eventually("a workspace to close", || {
            (server.metric("sightline_open_workspaces") == count).then_some(())
        })
    };
    has_open(1.0);
    socket.act(click(1)).unwrap();
    drop(socket);
    has_open(0.0);
    assert_eq!(server.report(&idle), before);
}

#[test]
fn a_long_history_opens_the_same_with_its_snapshot_as_without_and_erasing_takes_the_snapshot_too() {
    let mut server = Server::start();
    let workspace = server.create(&loans());
    server.set_privacy(&workspace, json!({"hidden": ["Age"]}));
    let (ana, bo) = (
        Member::join(&server, &workspace, "Ana"),
        Member::join(&server, &workspace, "Bo"),
    );
    let event = |member: &str, number: usize| {
        let mut event = match number % 500 {
            0 => {
                json!({"kind": "view", "view": {"chart": "scatter", "x": "Income", "y": "Amount"}})
            }
            1 => {
                json!({"kind": "select", "any": [{"contains": format!("{member}'s search")}, {"rows": [number % 7]}]})
            }
            2..20 => {
                json!({"kind": "dwell", "source": "gaze", "x": "Income", "y": "Amount", "samples": [[30 + number % 47, 50, 100]]})
            }
            _ => json!({"kind": "hover", "row": number * number % 150, "ms": 300 + number % 100}),
        };
        (event["member"], event["at"], event["id"]) =
            (member.into(), 1.into(), number.to_string().into());
        event
    };
    let post = |server: &Server, member: &Member, name, numbers: std::ops::Range<usize>| {
        server
            .post_events(
                &workspace,
                &member.token,
                &Vec::from_iter(numbers.map(|number| event(name, number))),
            )
            .json()["stored"]
            .clone()
    };
    post(&server, &bo, "Bo", 0..600);
    post(&server, &ana, "Ana", 0..20_000);
    let snapshot = server
        .data
        .path()
        .join(format!("workspaces/{workspace}/snapshot"));
    eventually("the snapshot", || snapshot.exists().then_some(()));
    post(&server, &ana, "Ana", 20_000..20_600);

    let answers = |server: &Server| {
        let asked = [ADMIN, &ana.token].map(|token| {
            ["report", "attention?x=Income&y=Amount"].map(|route| {
                server
                    .call(
                        "GET",
                        &format!("/api/workspaces/{workspace}/{route}"),
                        token,
                        "",
                    )
                    .json()
            })
        });
        (
            asked,
            ana.connect(&server.address())
                .update(|update| Some(update.entries)),
        )
    };
    let live = answers(&server);
    server.restart();
    assert_eq!(answers(&server), live);
    assert_eq!(post(&server, &ana, "Ana", 0..10), 0);
    let mut damaged = fs::read(&snapshot).unwrap();
    *damaged.iter_mut().nth_back(100).unwrap() ^= 1;
    fs::write(&snapshot, damaged).unwrap();
    server.restart();
    assert_eq!(answers(&server), live);

    let holds_bo = || {
        String::from_utf8_lossy(&fs::read(&snapshot).unwrap_or_default()).contains("Bo's search")
    };
    assert!(holds_bo());
    assert_eq!(
        server
            .within(
                &workspace,
                "DELETE",
                &format!("members/{}/record", bo.id),
                Value::Null
            )
            .status,
        204
    );
    assert!(!server.disk_holds("Bo's search"));
}
