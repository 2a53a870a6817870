//! Work that the first release left unsent in a browser still reaches the server.

use serde_json::{Value, json};
use sightline_shared::crdt::TrailWriter;
use sightline_shared::protocol::ChangeBytes;

use crate::fixture::Fixture;
use crate::person::Person;
use crate::relay::Network;

/// A click on a row, in the form in which that release kept a change.
fn unsent_click(member: &str, row: u32) -> Value {
    let event = json!({"at": 1_766_000_000_000_u64, "kind": "click", "row": row});
    let change = TrailWriter::new(member.parse().unwrap())
        .write(&[serde_json::from_value(event).unwrap()])
        .unwrap();
    let ticket = format!("0176600000000{row}-0badcafe");
    json!({"ticket": ticket, "board": null, "change": ChangeBytes(change), "edition": 0})
}

/// That release put this in the history's state, and then reloaded.
fn hand_over(person: &Person, handover: Value) {
    let script = "history.replaceState(arguments[0], '')";
    person.run(script, &[json!(handover.to_string())]);
    person.reload();
}

#[test]
fn entries_in_indexeddb_and_a_handover_are_taken_in_and_sent() {
    let fixture = Fixture::new();
    let ana = fixture.tablet_member("Ana");
    let member = fixture.member_id(&ana);
    let entry = unsent_click(&member, 1);
    let ticket = entry["ticket"].as_str().unwrap();
    ana.run(
        "return new Promise(done => indexedDB.open('sightline', 1).onsuccess = event => {
            const transaction = event.target.result.transaction('outbox', 'readwrite');
            transaction.objectStore('outbox').put(arguments[1], arguments[0]);
            transaction.oncomplete = () => done();
        })",
        &[
            json!(format!("{}/{member}/{ticket}", fixture.workspace)),
            json!(entry.to_string()),
        ],
    );
    let review = json!({"rating": 4, "comment": "From before", "picked": true, "conflict": false});
    ana.relay.set(fixture.server.address(), Network::PagesOnly);
    hand_over(
        &ana,
        json!({"member": member, "edition": 0, "changes": [unsent_click(&member, 2)], "opinions": [[3, review]]}),
    );

    // The handover is read only once, so from here on the new outbox has to keep it.
    ana.sees(".outage", "kept in this browser");
    ana.close_tab();
    ana.relay.set(fixture.server.address(), Network::Up);
    ana.open(&format!("/w/{}", fixture.workspace));
    fixture.reports("Ana", "interactions", 2);
    fixture.stores_review("Ana: rated 4, picked, “From before”");
}

#[test]
fn a_handed_over_comment_on_a_table_that_was_replaced_is_shown() {
    let fixture = Fixture::new();
    let ana = fixture.tablet_member("Ana");
    let opinions = json!([[3, {"rating": 4, "comment": "From before"}]]);
    hand_over(
        &ana,
        json!({"member": fixture.member_id(&ana), "edition": 7, "changes": [], "opinions": opinions}),
    );
    ana.sees(".refused", "table was replaced");
    ana.reads(".refused textarea", "From before");
}
