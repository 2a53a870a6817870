//! What a socket carries to teammates, and what it refuses.

use sightline_shared::awareness::Interaction;
use sightline_shared::crdt::TrailWriter;
use sightline_shared::event::{Action, Touch};
use sightline_shared::ids::RowId;
use sightline_shared::predicate::Predicate;
use sightline_shared::protocol::{ChangeBytes, Intent, MAX_MESSAGE_BYTES, Outgoing, ToServer};
use sightline_shared::view::{Chart, View};
use tungstenite::Message;
use tungstenite::protocol::frame::Frame;
use tungstenite::protocol::frame::coding::{Data, OpCode};

use crate::harness::{Server, loans};
use crate::member::{Member, Socket, click, step};

fn pair() -> (Server, [Member; 2], [Socket; 2]) {
    let server = Server::start();
    let workspace = server.create(&loans());
    let members = ["Ana", "Bo"].map(|name| Member::join(&server, &workspace, name));
    let sockets = [0, 1].map(|at| members[at].connect(&server.address()));
    (server, members, sockets)
}

#[test]
fn a_teammate_sees_looks_views_the_shared_pattern_and_the_leaving() {
    let (_server, [ana, bo], [mut anas, mut bos]) = pair();
    anas.act(click(7)).unwrap();
    assert_eq!(
        bos.update(|update| update.interactions.first().cloned()),
        Interaction(ana.id, Touch::Look(RowId(7)))
    );

    let view = View {
        first: Chart {
            x: Some("Income".into()),
            y: Some("Amount".into()),
            ..Chart::default()
        },
        ..View::default()
    };
    for (socket, rows) in [(&mut anas, 50..80), (&mut bos, 65..100)] {
        socket.act(Action::View { view: view.clone() }).unwrap();
        socket
            .act(Action::Select {
                rows: Predicate::Rows(rows.map(RowId).collect()),
            })
            .unwrap();
    }
    let best = anas.update(|update| {
        if let Some(Intent::Ranked { best, .. }) = update.intent {
            Some(best)
        } else {
            None
        }
    });
    assert_eq!((best[0].size, best[0].matched), (50, 30));
    let mut people = std::collections::HashMap::new();
    bos.update(|update| {
        people.extend(
            update
                .people
                .into_iter()
                .filter(|person| person.pursuit.is_some())
                .map(|person| (person.id, person)),
        );
        (people.len() == 2).then_some(())
    });
    assert_eq!(people[&ana.id].view, Some(view));
    assert_eq!(
        people[&ana.id].pursuit.as_ref().unwrap().group,
        people[&bo.id].pursuit.as_ref().unwrap().group
    );

    drop(anas);
    bos.update(|update| {
        update
            .people
            .into_iter()
            .find(|person| person.id == ana.id && !person.here)
    });
}

#[test]
fn forged_unknown_and_malformed_changes_are_refused_and_disturb_nobody() {
    let (server, [ana, bo], [mut anas, mut bos]) = pair();
    let anas_step = step(&mut anas.trail, click(1));
    anas.submit(None, &anas_step).unwrap();
    let before = server.report(&ana.workspace);

    assert!(
        bos.submit(None, &anas_step)
            .unwrap_err()
            .contains("another member")
    );
    assert!(
        bos.submit(None, &step(&mut TrailWriter::new(ana.id), click(2)))
            .unwrap_err()
            .contains("another member")
    );
    assert!(bos.act(click(150)).unwrap_err().contains("row 150"));
    assert!(
        bos.act(Action::Select {
            rows: Predicate::Missing("Salary".into())
        })
        .unwrap_err()
        .contains("Salary")
    );
    for garbage in [&b""[..], b"not a change", &anas_step[..anas_step.len() - 3]] {
        assert!(bos.submit(None, garbage).unwrap_err().contains("malformed"));
    }
    bos.raw.send(Message::text("{\"shout\": []}")).unwrap();
    assert!(bos.answer().unwrap_err().contains("malformed"));
    assert_eq!(server.report(&ana.workspace), before);

    // The refused steps left a gap in Bo's trail, which must not hold back those after it.
    bos.act(click(3)).unwrap();
    anas.update(|update| {
        update
            .interactions
            .contains(&Interaction(bo.id, Touch::Look(RowId(3))))
            .then_some(())
    });
}

#[test]
fn two_tabs_merge_and_repeats_in_any_order_count_once() {
    let (server, [ana, _], [mut first_tab, _bos]) = pair();
    let mut second_tab = ana.connect(&server.address());
    let steps: Vec<_> = (0..4)
        .map(|row| step(&mut first_tab.trail, click(row)))
        .collect();
    second_tab.act(click(9)).unwrap();
    for at in [3, 1, 0, 1, 2, 3] {
        first_tab.submit(None, &steps[at]).unwrap();
        second_tab.submit(None, &steps[at]).unwrap();
    }
    let scope = server.scope(&ana.workspace, "Ana");
    assert_eq!([&scope["interactions"], &scope["rows_seen"]], [5, 5]);
}

#[test]
fn a_slow_reader_gets_the_newest_state_in_one_update() {
    let (server, [ana, _], [mut anas, mut bos]) = pair();
    (0..40).for_each(|row| anas.act(click(row)).unwrap());
    // A step is acknowledged before the workspace takes it in, which it does before any report.
    assert_eq!(server.scope(&ana.workspace, "Ana")["interactions"], 40);
    let first = bos.update(Some);
    assert_eq!(first.interactions.len(), 40);
    // A balance may be a moment behind.
    if first.team.is_none_or(|team| team.rows_seen < 40) {
        bos.update(|update| update.team.filter(|team| team.rows_seen == 40));
    }
}

#[test]
fn a_long_message_may_come_in_fragments_but_an_oversized_one_ends_only_its_own_socket() {
    let (_server, _, [mut anas, mut bos]) = pair();
    let long = Action::Select {
        rows: Predicate::Rows((0..60_000).map(|at| RowId(at % 150)).collect()),
    };
    let change = ChangeBytes(step(&mut anas.trail, long));
    let json = serde_json::to_vec(&ToServer::Change(Outgoing {
        ticket: "t".into(),
        board: None,
        review: None,
        edition: 0,
        draft: None,
        is_post: false,
        change,
    }))
    .unwrap();
    let (head, tail) = json.split_at(100_000);
    anas.raw
        .send(Message::Frame(Frame::message(
            head.to_vec(),
            OpCode::Data(Data::Text),
            false,
        )))
        .unwrap();
    anas.raw
        .send(Message::Frame(Frame::message(
            tail.to_vec(),
            OpCode::Data(Data::Continue),
            true,
        )))
        .unwrap();
    assert_eq!(anas.answer(), Ok(()));

    _ = anas
        .raw
        .send(Message::text(" ".repeat(MAX_MESSAGE_BYTES + 1)));
    while anas.raw.read().is_ok_and(|message| !message.is_close()) {}
    assert_eq!(bos.act(click(0)), Ok(()));
}
