//! Nothing that a member types is lost to an outage, a reload, a second device or a refusal.

use fantoccini::key::Key;
use serde_json::json;
use sightline_shared::review::MAX_COMMENT_CHARS;

use crate::fixture::Fixture;
use crate::harness::{ADMIN, eventually, loans};
use crate::relay::Network;
use crate::writing::{COMMENT, NOTE};

#[test]
fn a_review_made_offline_survives_the_error_page_and_the_closing_of_its_tab() {
    let fixture = Fixture::committee(&loans());
    let ana = fixture.tablet_member("Ana");
    ana.start_reading();
    fixture.disconnect(&ana);
    ana.rate(4);
    ana.type_in(COMMENT, "Steady income");
    ana.sees(".outage", "kept in this browser");
    ana.run("location.reload()", &[]);
    ana.sees("body", "ERR_");

    ana.relay.set(fixture.server.address(), Network::PagesOnly);
    ana.open(&format!("/w/{}/shortlist?row=0", fixture.workspace));
    ana.reads(COMMENT, "Steady income");
    assert!(!ana.has(".queue [role=status]:not([hidden])", "done"));
    ana.type_in(COMMENT, ", low debt");
    ana.sees(".outage", "kept in this browser");
    ana.close_tab();

    ana.relay.set(fixture.server.address(), Network::Up);
    ana.open(&format!("/w/{}", fixture.workspace));
    fixture.stores_review("Ana: rated 4, “Steady income, low debt”");
}

#[test]
fn a_comment_typed_without_a_pause_survives_a_reload() {
    let fixture = Fixture::committee(&loans());
    let ana = fixture.tablet_member("Ana");
    ana.start_reading();
    // The page reloads on the last key, before any timer could run.
    ana.run(
        "addEventListener('keyup', event => event.key == '!' && location.reload()); window.isFirst = true",
        &[],
    );
    ana.click(COMMENT, "");
    ana.write("typed in one breath!");
    eventually("the reload", || {
        let is_first = "return window.isFirst ?? false";
        (ana.has(COMMENT, "") && ana.run(is_first, &[]) == false).then_some(())
    });
    ana.reads(COMMENT, "typed in one breath!");
    fixture.stores_review("typed in one breath!");
}

#[test]
fn a_long_backlog_of_keystrokes_is_sent_in_a_few_messages() {
    let fixture = Fixture::committee(&loans());
    let ana = fixture.member("Ana");
    ana.start_reading();
    ana.is_up_to_date();
    fixture.disconnect(&ana);
    let comment = "Steady income and few debts. ".repeat(20);
    ana.type_in(COMMENT, &comment);
    ana.run(
        r#"const send = WebSocket.prototype.send; window.edits = 0;
        WebSocket.prototype.send = function (text) { edits += text.includes('"review":'); send.call(this, text) }"#,
        &[],
    );
    fixture.reconnect(&ana);
    fixture.stores_review(comment.trim());
    assert_eq!(ana.run("return edits", &[]), 3);
}

#[test]
fn a_long_comment_is_never_cut_and_one_over_the_limit_waits_to_be_shortened() {
    let fixture = Fixture::committee(&loans());
    let ana = fixture.tablet_member("Ana");
    ana.start_reading();
    ana.click(COMMENT, "");
    let long = "é".repeat(3_000);
    ana.paste(&long);
    fixture.stores_review(&format!("“{long}”"));

    let rest = "x".repeat(MAX_COMMENT_CHARS - 3_000);
    ana.paste(&format!("{rest}!?"));
    ana.sees(".scoring .alert", "2 characters over the limit of 20,000");
    ana.reload();
    ana.reads(COMMENT, &format!("{long}{rest}!?"));
    ana.type_in(COMMENT, &format!("{0}{0}", Key::Backspace));
    fixture.stores_review(&format!("“{long}{rest}”"));
    assert!(!ana.has(".scoring .alert", ""));
}

#[test]
fn an_insight_is_drafted_across_a_reload_and_saved_offline_with_its_note() {
    let fixture = Fixture::new();
    let (ana, bo) = (fixture.tablet_member("Ana"), fixture.member("Bo"));
    ana.brush_cluster(0);
    ana.click("button", "Save as a finding");
    ana.type_in("input[name=title]", "Small lo");
    ana.is_up_to_date();
    ana.reload();
    ana.click(".tabs button", "Findings");
    ana.reads("input[name=title]", "Small lo");

    fixture.disconnect(&ana);
    ana.type_in("input[name=title]", &format!("ans{}", Key::Enter));
    ana.type_in(NOTE, "low risk");
    ana.sees(".outage", "kept in this browser");
    ana.relay.set(fixture.server.address(), Network::PagesOnly);
    ana.reload();
    ana.click(".tabs button", "Findings");
    ana.reads(NOTE, "low risk");

    fixture.reconnect(&ana);
    bo.click(".tabs button", "Findings");
    bo.sees(".insight", "Small loans");
    bo.reads(NOTE, "low risk");
    ana.sees(".insight .menu", "More about");
    assert_eq!(ana.texts(".insight h3"), ["Small loans"]);
}

#[test]
fn a_title_over_the_limit_is_neither_cut_nor_saved() {
    let fixture = Fixture::new();
    let ana = fixture.member("Ana");
    ana.brush_cluster(0);
    ana.click("button", "Save as a finding");
    ana.click("input[name=title]", "");
    ana.paste(&"x".repeat(201));
    ana.press(&[Key::Enter.into()]);
    ana.reads("input[name=title]", &"x".repeat(201));
    assert_eq!(
        ana.run("return find('input[name=title]').validationMessage", &[]),
        "This is 1 character over the limit of 200."
    );
    ana.write(&format!("{}{}", Key::Backspace, Key::Enter));
    ana.sees(".insight .menu", "More about");
    assert_eq!(ana.texts(".insight h3"), ["x".repeat(200)]);
}

#[test]
fn an_annotation_survives_a_reload_and_is_never_cut() {
    const ANNOTATION: &str = ".step-card input";
    let fixture = Fixture::new();
    let (ana, bo) = (fixture.tablet_member("Ana"), fixture.member("Bo"));
    ana.choose("Y", "Age");
    ana.click("nav a", "History");
    ana.type_in(ANNOTATION, "promising");
    ana.reload();
    bo.click("nav a", "History");
    bo.sees(".tree .step", "promising");

    ana.click(".tree .step", "Charted Age against Income");
    ana.click(ANNOTATION, "");
    ana.press(&[Key::End.into()]);
    ana.paste(&"!".repeat(992));
    ana.sees(".step-card .alert", "1 character over the limit of 1,000");
    ana.write(&format!("{}{}", Key::Backspace, Key::Enter));
    bo.sees(".tree .step", &format!("promising{}", "!".repeat(991)));
}

#[test]
fn a_second_tab_continues_a_comment_that_the_first_wrote_offline() {
    let fixture = Fixture::committee(&loans());
    let ana = fixture.tablet_member("Ana");
    ana.start_reading();
    fixture.disconnect(&ana);
    ana.type_in(COMMENT, "One.");
    ana.sees(".outage", "kept in this browser");
    ana.relay.set(fixture.server.address(), Network::PagesOnly);
    ana.new_tab();
    ana.open(&format!("/w/{}/shortlist?row=0", fixture.workspace));
    ana.reads(COMMENT, "One.");
    ana.type_in(COMMENT, " Two.");
    ana.sees(".outage", "kept in this browser");
    ana.close_tab();
    ana.relay.set(fixture.server.address(), Network::Up);
    ana.open(&format!("/w/{}", fixture.workspace));
    fixture.stores_review("“One. Two.”");
}

#[test]
fn two_devices_merge_a_review_field_by_field_and_its_comment_as_text() {
    let fixture = Fixture::committee(&loans());
    let laptop = fixture.member("Ana");
    let tablet = fixture.second_device(&laptop);
    laptop.start_reading();
    laptop.type_in(COMMENT, "One.");
    fixture.stores_review("One.");
    tablet.start_reading();
    tablet.reads(COMMENT, "One.");
    tablet.type_in(COMMENT, " Two.");
    laptop.reads(COMMENT, "One. Two.");

    fixture.disconnect(&laptop);
    laptop.type_in(COMMENT, &format!("{}Zero. ", Key::Home));
    laptop.rate(3);
    tablet.type_in(COMMENT, " Three.");
    tablet.click("button", "Recommend");
    tablet.is_up_to_date();
    fixture.reconnect(&laptop);
    fixture.stores_review("Ana: rated 3, picked, “Zero. One. Two. Three.”");
    for device in [&laptop, &tablet] {
        device.reads(COMMENT, "Zero. One. Two. Three.");
    }
}

#[test]
fn a_rating_made_offline_does_not_bring_back_a_recommendation_that_was_taken_back() {
    let fixture = Fixture::committee(&loans());
    let ana = fixture.member("Ana");
    let tablet = fixture.second_device(&ana);
    ana.start_reading();
    ana.click("button", "Recommend");
    fixture.stores_review("picked");
    fixture.disconnect(&ana);
    tablet.sees(".scoring [aria-pressed=true]", "Recommend");
    tablet.click("button", "Recommend");
    tablet.is_up_to_date();
    ana.rate(2);
    fixture.reconnect(&ana);
    assert!(!fixture.stores_review("Ana: rated 2").contains("picked"));
    ana.sees(".scoring [aria-pressed=false]", "Recommend");
}

#[test]
fn a_refusal_drops_only_what_was_refused_and_its_text_is_kept_until_discarded() {
    let fixture = Fixture::committee(&loans());
    let (ana, bo) = (fixture.tablet_member("Ana"), fixture.member("Bo"));
    for person in [&ana, &bo] {
        person.click("nav a", "Explore");
    }
    bo.save_insight("Small loans");
    ana.click(".tabs button", "Findings");
    ana.sees(NOTE, "");
    fixture.disconnect(&ana);
    ana.type_in(NOTE, "An hour of thought");
    ana.start_reading();
    ana.rate(5);
    bo.click(".insight button", "More about");
    bo.click(".insight button", "Remove this finding");
    bo.click("dialog button", "Remove");
    eventually("the insight to go", || {
        (!bo.has(".insight", "")).then_some(())
    });

    fixture.reconnect(&ana);
    fixture.stores_review("Ana: rated 5");
    ana.sees(".refused", "removed");
    ana.reload();
    ana.sees(".refused", "Small loans");
    ana.reads(".refused textarea", "An hour of thought");
    ana.passes_audit();
    ana.click(".refused button", "Discard");
    ana.click("dialog button", "Discard");
    ana.reload();
    ana.is_up_to_date();
    assert!(!ana.has(".refused", ""));
}

#[test]
fn after_a_refused_comment_the_review_shows_what_is_stored_and_takes_new_edits() {
    let fixture = Fixture::committee(&loans());
    let ana = fixture.member("Ana");
    ana.start_reading();
    ana.type_in(COMMENT, "Early.");
    fixture.stores_review("Early.");
    fixture.disconnect(&ana);
    ana.type_in(COMMENT, " Late.");
    let close = |closed| {
        let privacy = json!({"closed": closed});
        fixture.server.set_privacy(&fixture.workspace, privacy)
    };
    close(true);
    fixture.reconnect(&ana);
    ana.sees(".refused", "closed");
    ana.reads(".refused textarea", "Early. Late.");

    close(false);
    ana.sees(COMMENT, "");
    ana.reads(COMMENT, "Early.");
    ana.type_in(COMMENT, " Again.");
    fixture.stores_review("“Early. Again.”");
}

#[test]
fn a_comment_written_offline_while_the_table_was_replaced_is_shown_and_lands_on_no_other_row() {
    let fixture = Fixture::committee(&loans());
    let (server, workspace) = (&fixture.server, &fixture.workspace);
    let ana = fixture.member("Ana");
    ana.start_reading();
    fixture.disconnect(&ana);
    ana.type_in(COMMENT, "About the first loan");
    let newer = loans().replace("Simulated loan 0,", "Another loan,");
    let route = format!("/api/workspaces/{workspace}/uploads?filename=newer.csv");
    let upload = server.call("POST", &route, ADMIN, newer).json();
    let replacement = json!({"upload": upload["id"], "key": "Application", "confirm": true});
    server.within(workspace, "PUT", "table", replacement).json();

    ana.relay.set(server.address(), Network::Up);
    ana.sees(".refused", "Simulated loan 0");
    ana.reads(".refused textarea", "About the first loan");
    ana.start_reading();
    ana.sees(".application h2", "Another loan");
    ana.reads(COMMENT, "");
}
