//! Saving, editing, exporting and reapplying insights.

use serde_json::json;
use sightline_shared::crdt::Board;
use sightline_shared::event::Action;
use sightline_shared::ids::{InsightId, RowId};
use sightline_shared::predicate::Predicate;
use sightline_shared::protocol::{Intent, ToServer};
use sightline_shared::view::{Chart, View};

use crate::harness::{Server, loans};
use crate::member::{Member, Socket};

fn save(server: &Server, member: &Member, insight: impl AsRef<[u8]>) -> InsightId {
    member.call(server, "POST", "insights", insight).json()["id"]
        .as_str()
        .unwrap()
        .parse()
        .unwrap()
}

fn replica(socket: &mut Socket) -> Board {
    Board::open(&socket.update(|update| update.boards.into_iter().next()).1[0].0).unwrap()
}

#[test]
fn concurrent_edits_of_a_note_merge_and_last_and_only_its_author_removes_it() {
    let mut server = Server::start();
    let workspace = server.create(&loans());
    let [ana, bo] = ["Ana", "Bo"].map(|name| Member::join(&server, &workspace, name));
    let id = save(
        &server,
        &ana,
        json!({"title": "Two", "note": "look", "rule": {"selection": {"rows": [1, 2]}}})
            .to_string(),
    );
    let [mut anas, mut bos] = [&ana, &bo].map(|member| member.connect(&server.address()));
    let (mut anas_board, mut bos_board) = (replica(&mut anas), replica(&mut bos));
    anas.submit(Some(id), &anas_board.write("Do look").unwrap().unwrap())
        .unwrap();
    bos.submit(Some(id), &bos_board.write("look twice").unwrap().unwrap())
        .unwrap();

    server.restart();
    let [mut anas, mut bos] = [&ana, &bo].map(|member| member.connect(&server.address()));
    let under_anas_name = anas_board.write("Do look!").unwrap().unwrap();
    assert!(
        bos.submit(Some(id), &under_anas_name)
            .unwrap_err()
            .contains("another member")
    );
    assert_eq!(
        bo.call(&server, "GET", &format!("insights/{id}"), "")
            .json()["note"],
        "Do look twice"
    );

    bos.send(&ToServer::RemoveInsight(id));
    assert!(bos.answer().unwrap_err().contains("only a facilitator"));
    anas.send(&ToServer::RemoveInsight(id));
    bos.update(|update| update.insights.filter(Vec::is_empty));
    server.restart();
    assert_eq!(
        bo.call(&server, "GET", &format!("insights/{id}"), "")
            .status,
        404
    );
}

#[test]
fn an_exported_pattern_finds_its_rows_in_a_reordered_and_longer_table() {
    let server = Server::start();
    let ana = Member::join(&server, &server.create(&loans()), "Ana");
    let mut socket = ana.connect(&server.address());
    let first = Chart {
        x: Some("Income".into()),
        y: Some("Amount".into()),
        ..Chart::default()
    };
    socket
        .act(Action::View {
            view: View {
                first,
                ..View::default()
            },
        })
        .unwrap();
    socket
        .act(Action::Select {
            rows: Predicate::Rows((50..80).map(RowId).collect()),
        })
        .unwrap();
    let best = socket.update(|update| {
        if let Some(Intent::Ranked { best, .. }) = update.intent {
            Some(best)
        } else {
            None
        }
    });
    let id = save(
        &server,
        &ana,
        json!({"title": "Large loans", "rule": {"pattern": best[0].definition}}).to_string(),
    );
    let exported = ana.call(&server, "GET", &format!("insights/{id}"), "").body;

    let older = loans();
    let mut lines: Vec<&str> = older.lines().collect();
    lines[1..].reverse();
    lines.push("Simulated newcomer,60.5,80.5,Own,30,2025-01-01");
    let later = Member::join(&server, &server.create(&lines.join("\n")), "Ana");
    let rows = later
        .call(
            &server,
            "GET",
            &format!("insights/{}/rows", save(&server, &later, exported)),
            "",
        )
        .text();
    assert_eq!(rows.lines().count(), 1 + 51);
    assert!(
        rows.contains("Simulated newcomer")
            && rows.contains("Simulated loan 99,")
            && !rows.contains("Simulated loan 100,")
    );
}
