//! A socket in full flow is held to every change in what its member may do.

use serde_json::{Value, json};
use sightline_shared::protocol::{ChangeBytes, Outgoing, ToServer};
use tungstenite::Message;

use crate::harness::{Server, loans};
use crate::member::{Member, Socket, click, step};

/// Whose latest steps have been acknowledged without a word from the workspace's actor.
fn in_full_flow() -> (Server, Member, Socket) {
    let server = Server::start();
    let ana = Member::join(&server, &server.create(&loans()), "Ana");
    let mut socket = ana.connect(&server.address());
    (0..3).for_each(|row| socket.act(click(row)).unwrap());
    (server, ana, socket)
}

fn next_click(socket: &mut Socket, edition: u32) -> Message {
    let change = ChangeBytes(step(&mut socket.trail, click(9)));
    let outgoing = Outgoing {
        ticket: "t".into(),
        board: None,
        review: None,
        edition,
        draft: None,
        is_post: false,
        change,
    };
    Message::text(serde_json::to_string(&ToServer::Change(outgoing)).unwrap())
}

fn interactions_after_a_restart(mut server: Server, workspace: &str) -> Value {
    server.restart();
    server.report(workspace)["team"]["interactions"].clone()
}

#[test]
fn a_pause_in_one_tab_stops_the_recording_of_another() {
    let (server, ana, mut socket) = in_full_flow();
    let mut other_tab = ana.connect(&server.address());
    other_tab.request(&ToServer::Pause(true)).unwrap();
    assert!(socket.act(click(3)).unwrap_err().contains("paused"));
    other_tab.request(&ToServer::Pause(false)).unwrap();
    (4..6).for_each(|row| socket.act(click(row)).unwrap());
    assert_eq!(interactions_after_a_restart(server, &ana.workspace), 5);
}

#[test]
fn closing_the_workspace_stops_the_recording() {
    let (server, ana, mut socket) = in_full_flow();
    let closing = server.within(&ana.workspace, "PUT", "privacy", json!({"closed": true}));
    assert!(closing.status < 300);
    assert!(socket.act(click(3)).unwrap_err().contains("closed"));
    assert_eq!(interactions_after_a_restart(server, &ana.workspace), 3);
}

#[test]
fn a_step_for_another_edition_of_the_table_is_refused() {
    let (server, ana, mut socket) = in_full_flow();
    let message = next_click(&mut socket, 1);
    socket.raw.send(message).unwrap();
    assert!(socket.answer().unwrap_err().contains("replaced"));
    assert_eq!(interactions_after_a_restart(server, &ana.workspace), 3);
}

#[test]
fn no_step_outlasts_an_erasure_that_it_raced() {
    let (mut server, ana, mut socket) = in_full_flow();
    let route = format!("members/{}/record", ana.id);
    std::thread::scope(|scope| {
        scope.spawn(|| {
            for _ in 0..3_000 {
                let message = next_click(&mut socket, 0);
                if socket.raw.send(message).is_err() {
                    break;
                }
            }
        });
        assert_eq!(
            server
                .within(&ana.workspace, "DELETE", &route, Value::Null)
                .status,
            204
        );
    });
    socket.is_cut_off();
    server.restart();
    assert_eq!(server.report(&ana.workspace)["team"]["interactions"], 0);
}
