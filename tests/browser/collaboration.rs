//! Two members explore live, through an outage, a reload and a crash.

use serde_json::json;

use crate::fixture::Fixture;
use crate::harness::eventually;
use crate::relay::Network;

#[test]
fn two_members_end_with_the_same_complete_state_after_an_outage_and_a_kill() {
    let mut fixture = Fixture::new();
    let (ana, bo) = (fixture.member("Ana"), fixture.member("Bo"));
    assert_eq!(ana.run("return window.isSecureContext", &[]), false);
    bo.sees(".teammate", "Amount against Income");

    // Ana's hovers and brush change Bo's chart, coverage, balance and view of her intent.
    let balance = || {
        bo.run(
            "return find('.balance-card .glance').getAttribute('aria-label')",
            &[],
        )
    };
    let balance_before = balance();
    bo.sees_redraw(|| ana.read_marks(0, 4));
    bo.sees_coverage([0, 4, 146]);
    eventually("Bo's balance card to change", || {
        (balance() != balance_before).then_some(())
    });
    ana.brush_cluster(0);
    bo.sees(".teammate .pursuit", "cluster of 50");

    // Ana works offline, and reloads before she is back.
    ana.is_up_to_date();
    ana.relay.set(fixture.server.address(), Network::Down);
    ana.sees(".outage", "You are offline");
    ana.press(&[fantoccini::key::Key::Escape.into()]);
    ana.read_marks(1, 3);
    ana.choose("Colour", "Home");
    ana.sees(".outage", "kept in this browser");
    bo.read_marks(2, 5);
    bo.is_up_to_date();
    ana.relay.set(fixture.server.address(), Network::PagesOnly);
    ana.reload();
    ana.sees(".outage", "kept in this browser");
    ana.sees(".legend", "Mortgage");
    fixture.reports("Ana", "rows_seen", 4);

    ana.relay.set(fixture.server.address(), Network::Up);
    ana.is_up_to_date();
    bo.sees_coverage([5, 7, 138]);

    // The server is killed, and Bo works on until it is back.
    fixture.server.process.kill();
    bo.sees(".connection", "Offline");
    bo.read_marks(1, 4);
    fixture.server.restart();
    for person in [&ana, &bo] {
        person.relay.set(fixture.server.address(), Network::Up);
        person.is_up_to_date();
    }
    ana.sees_coverage([7, 6, 137]);
    bo.sees_coverage([9, 4, 137]);
    let report = fixture.server.report(&fixture.workspace);
    let counts = |scope: &serde_json::Value| json!([scope["interactions"], scope["rows_seen"]]);
    assert_eq!(
        [
            &report["members"][0],
            &report["members"][1],
            &report["team"]
        ]
        .map(counts),
        [json!([8, 7]), json!([9, 9]), json!([17, 13])]
    );

    // A reload changes nothing, and both are shown the same team.
    let team_cards = [&ana, &bo].map(|person| {
        let coverage = person.coverage();
        person.reload();
        person.sees_coverage(coverage);
        person.click(".overview button", "Team");
        person.click(".balance-card button", "Income");
        person.sees(".sentence", "he team");
        person.texts(".bins td.figure, .sentence, .verdict")
    });
    assert_eq!(team_cards[0], team_cards[1]);
    assert_eq!(fixture.server.report(&fixture.workspace), report);
}

#[test]
fn a_second_tab_is_the_same_member_and_their_work_merges() {
    let fixture = Fixture::new();
    let ana = fixture.member("Ana");
    ana.read_marks(0, 2);
    ana.new_tab();
    ana.open(&fixture.server.invite(&fixture.workspace));
    ana.click("button", "Continue as Ana");
    ana.sees_coverage([2, 0, 148]);
    ana.read_marks(1, 2);
    fixture.reports("Ana", "rows_seen", 4);
    assert_eq!(
        fixture.server.report(&fixture.workspace)["members"]
            .as_array()
            .unwrap()
            .len(),
        1
    );
}

#[test]
fn markup_in_names_headers_and_cells_stays_text() {
    let fixture =
        Fixture::with("<b>Who</b>,<i>A</i>,B\n<img src=x>,1,2\n<u>two</u>,3,5\n<s>three</s>,4,1\n");
    let (ana, bo) = (fixture.member("<b>Ana</b>"), fixture.member("Bo"));
    bo.sees(".teammate", "<b>Ana</b>");
    ana.choose("Chart", "Table");
    ana.click(".line", "<img src=x>");
    ana.sees(".row-card", "<i>A</i>");
    for person in [&ana, &bo] {
        assert!(
            person
                .texts("body b, body i, body u, body s, body img")
                .is_empty()
        );
    }
}
