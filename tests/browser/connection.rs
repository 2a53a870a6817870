//! The page says what is true of its connection and its storage, and always reconnects.

use serde_json::json;

use crate::fixture::{Fixture, LAPTOP};
use crate::harness::eventually;
use crate::person::Person;
use crate::relay::Network;

#[test]
fn over_quota_the_page_does_not_say_kept_until_there_is_room_again() {
    let fixture = Fixture::new();
    let ana = Person::at(fixture.server.address(), LAPTOP);
    ana.open(&fixture.server.invite(&fixture.workspace));
    let origin = ana.run("return location.origin", &[]);
    // The database opens, and then every transaction that adds to it is aborted after its request has succeeded.
    ana.run(
        "return new Promise(done => Object.assign(indexedDB.open('sightline', 1), {
            onupgradeneeded: event => event.target.result.createObjectStore('outbox'),
            onsuccess: event => done(event.target.result.close()),
        }))",
        &[],
    );
    ana.devtools(
        "Storage.overrideQuotaForOrigin",
        json!({"origin": origin, "quotaSize": 1}),
    );
    ana.join("Ana");
    fixture.disconnect(&ana);
    eventually("the warning", || {
        // Chromium checks the quota again only after a while, so the member keeps working.
        ana.choose("Colour", "Home");
        ana.brush_cluster(0);
        ana.has(".outage", "do not close").then_some(())
    });
    ana.read_marks(1, 2);
    assert!(!ana.has(".outage", "kept in this browser"));

    ana.devtools("Storage.overrideQuotaForOrigin", json!({"origin": origin}));
    ana.sees(".outage", "kept in this browser");
    ana.close_tab();
    ana.relay.set(fixture.server.address(), Network::Up);
    ana.open(&format!("/w/{}", fixture.workspace));
    fixture.reports("Ana", "rows_seen", 2);
}

#[test]
fn a_request_that_is_never_answered_does_not_stop_the_page_from_reconnecting() {
    let fixture = Fixture::new();
    let ana = fixture.member("Ana");
    ana.relay.set(fixture.server.address(), Network::Stalled);
    eventually("a request to stall", || {
        (ana.relay.stalled_requests() > 0).then_some(())
    });
    ana.read_marks(0, 2);
    fixture.reconnect(&ana);
    fixture.reports("Ana", "rows_seen", 2);
}

#[test]
fn behind_a_proxy_that_refuses_websockets_the_page_names_the_cause() {
    let fixture = Fixture::new();
    let ana = fixture.member("Ana");
    ana.relay.set(fixture.server.address(), Network::PagesOnly);
    ana.sees(".outage", "WebSocket");
    ana.relay.set(fixture.server.address(), Network::Down);
    eventually("a plain outage to be told as one", || {
        (ana.has(".outage", "offline") && !ana.has(".outage", "WebSocket")).then_some(())
    });
    fixture.reconnect(&ana);
    assert!(!ana.has(".outage", ""));
}
