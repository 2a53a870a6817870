//! Nothing is acknowledged or shown before it is durable, and nothing old goes before the new reads back.

use serde_json::json;
use sightline_core::commands::SetRole;
use sightline_core::queries::GetTable;
use sightline_core::{Caller, Error, Output, StorageError};
use sightline_shared::crdt::TrailWriter;
use sightline_shared::protocol::{Role, ToClient, ToServer};

use crate::fixture::{Fixture, NOW, ROWS, click, replacement};

#[test]
fn steps_share_one_flush_and_survive_a_power_cut_once_they_are_acknowledged() {
    let mut fixture = Fixture::new();
    let ana = fixture.join("Ana", "member");
    let (socket, mut trail) = (fixture.connect(&ana), TrailWriter::new(ana.id));
    let flushes = fixture.memory.disk().flushes;
    for row in 0..5 {
        let step = click(&mut trail, &row.to_string(), row);
        fixture.engine.receive(socket, ToServer::Change(step), NOW);
    }
    let answers = fixture.messages(socket);
    assert_eq!(
        answers
            .iter()
            .filter(|answer| matches!(answer, ToClient::Stored { .. }))
            .count(),
        5
    );
    assert_eq!(fixture.memory.disk().flushes, flushes + 1);
    fixture.cut_power();
    assert_eq!(fixture.report()["team"]["interactions"], 5);
}

#[test]
fn what_a_command_or_a_query_has_answered_survives_a_power_cut() {
    let mut fixture = Fixture::new();
    let ana = fixture.join("Ana", "member");
    let socket = fixture.connect(&ana);
    let step = click(&mut TrailWriter::new(ana.id), "step", 0);
    fixture.engine.receive(socket, ToServer::Change(step), NOW);
    let shown = fixture.report();
    fixture.cut_power();
    assert_eq!(fixture.report(), shown);

    fixture
        .execute(&Caller::STEWARD, SetRole(ana.id, Role::Observer))
        .unwrap();
    fixture.cut_power();
    assert_eq!(fixture.record_of(&ana)["member"]["role"], "observer");
}

#[test]
fn after_a_failed_flush_nobody_has_heard_of_the_change() {
    let mut fixture = Fixture::new();
    let (ana, bo) = (fixture.join("Ana", "member"), fixture.join("Bo", "member"));
    let (hers, his) = (fixture.connect(&ana), fixture.connect(&bo));
    fixture.engine.take_outputs();
    let step = click(&mut TrailWriter::new(ana.id), "step", 0);
    fixture.engine.receive(hers, ToServer::Change(step), NOW);
    fixture.engine.receive(his, ToServer::Ready, NOW);
    fixture.engine.tick(0, NOW);
    fixture.memory.disk().fails_to_flush = true;
    let outputs = fixture.engine.take_outputs();
    let is_harmless = |output: &Output| {
        matches!(
            output,
            Output::HangUp | Output::Send(ToClient::Deferred { .. })
        )
    };
    assert!(
        outputs.len() == 4 && outputs.iter().all(|(_, output)| is_harmless(output)),
        "{outputs:?}"
    );
    assert!(fixture.engine.is_stopped());
}

#[test]
fn a_stored_change_is_acknowledged_again_after_the_workspace_has_closed() {
    let mut fixture = Fixture::new();
    let ana = fixture.join("Ana", "member");
    let mut trail = TrailWriter::new(ana.id);
    let [stored, late] =
        ["stored", "late"].map(|ticket| ToServer::Change(click(&mut trail, ticket, 0)));
    let acknowledgement = fixture.send(&ana, stored.clone());
    fixture.set_privacy(json!({ "closed": true })).unwrap();
    assert_eq!(fixture.send(&ana, stored), acknowledgement);
    assert!(matches!(
        fixture.send(&ana, late)[..],
        [ToClient::Refused { .. }]
    ));
}

#[test]
fn a_table_that_does_not_read_back_replaces_nothing() {
    let mut fixture = Fixture::new();
    let table = fixture.query(&Caller::STEWARD, GetTable).read().unwrap();
    fixture.memory.disk().garbles_files = true;
    let refusal = fixture.execute(&Caller::STEWARD, replacement(50));
    assert!(matches!(
        refusal,
        Err(Error::Storage(StorageError::Damaged(_)))
    ));
    fixture.cut_power();
    assert_eq!(fixture.report()["rows"], ROWS);
    assert_eq!(
        fixture.query(&Caller::STEWARD, GetTable).read().unwrap(),
        table
    );
    assert_eq!(fixture.memory.disk().files.len(), 2);
}

#[test]
fn a_failed_clean_up_leaves_memory_and_disk_agreeing_and_is_done_at_the_next_opening() {
    let mut fixture = Fixture::new();
    fixture.memory.disk().fails_to_remove = true;
    fixture.execute(&Caller::STEWARD, replacement(50)).unwrap();
    assert_eq!(fixture.report()["rows"], 50);
    assert_eq!(fixture.memory.disk().files.len(), 4);
    fixture.memory.disk().fails_to_remove = false;
    fixture.cut_power();
    assert_eq!(fixture.report()["rows"], 50);
    assert_eq!(fixture.memory.disk().files.len(), 2);
}
