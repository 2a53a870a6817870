//! Undo and the member's position: across reloads and outages, and while nothing is recorded.

use serde_json::json;

use crate::fixture::{Fixture, LAPTOP};
use crate::harness::eventually;
use crate::history::tree;
use crate::person::Person;
use crate::relay::Network;

const OPENING: &str = "Amount against Income";

/// Makes a member who has gone from the opening chart to Age and then to Filed, all of it stored.
fn member_with_three_steps(fixture: &Fixture) -> Person {
    let ana = fixture.member("Ana");
    ana.choose("Y", "Age");
    ana.choose("Y", "Filed");
    ana.is_up_to_date();
    ana
}

fn parents(fixture: &Fixture) -> Vec<Option<usize>> {
    tree(fixture).into_iter().map(|(_, at)| at).collect()
}

impl Person {
    fn undoes_to(&self, title: &str) {
        self.click("button:enabled", "Undo");
        self.sees_chart(title);
    }

    fn reloads_with(&self, fixture: &Fixture, network: Network) {
        self.relay.set(fixture.server.address(), network);
        self.reload();
    }

    /// Makes this and every later page behave like a browser that refuses to use localStorage.
    fn loses_local_storage(&self) {
        self.before_each_page(
            "Object.defineProperty(window, 'localStorage', { get() { throw new Error('denied') } })",
        );
    }

    fn pauses_recording(&self) {
        self.click("nav a", "Settings");
        self.click("button", "Pause recording");
        self.sees(".notice", "paused");
        self.click("nav a", "Explore");
    }
}

#[test]
fn an_undo_made_offline_holds_through_reloads_before_and_after_the_socket_is_back() {
    let fixture = Fixture::new();
    let ana = member_with_three_steps(&fixture);
    fixture.disconnect(&ana);
    ana.undoes_to("Age against Income");

    ana.reloads_with(&fixture, Network::PagesOnly);
    ana.sees_chart("Age against Income");
    ana.undoes_to(OPENING);

    ana.reloads_with(&fixture, Network::Up);
    ana.is_up_to_date();
    ana.sees_chart(OPENING);
    ana.click("button:enabled", "Redo");
    ana.sees_chart("Age against Income");
    ana.choose("Colour", "Home");
    ana.is_up_to_date();
    assert_eq!(parents(&fixture), [None, Some(0), Some(1), Some(1)]);
}

#[test]
fn an_undo_made_offline_is_shown_after_a_reload_without_local_storage() {
    let fixture = Fixture::new();
    let ana = member_with_three_steps(&fixture);
    fixture.disconnect(&ana);
    ana.undoes_to("Age against Income");
    ana.loses_local_storage();
    ana.reloads_with(&fixture, Network::Up);
    ana.sees_chart("Age against Income");
    ana.undoes_to(OPENING);
}

#[test]
fn a_page_whose_first_socket_fails_opens_where_the_member_left_off() {
    let fixture = Fixture::new();
    let ana = fixture.member("Ana");
    ana.brush_cluster(0);
    ana.choose("Y", "Age");
    ana.is_up_to_date();

    ana.reloads_with(&fixture, Network::PagesOnly);
    ana.sees_chart("Age against Income");
    ana.sees(".details h2", "rows selected");
    ana.undoes_to(OPENING);
    ana.choose("Y", "Filed");

    fixture.reconnect(&ana);
    ana.sees_chart("Filed against Income");
    assert_eq!(parents(&fixture), [None, Some(0), Some(1), Some(1)]);
}

#[test]
fn a_browser_that_knows_no_position_goes_to_it_once_the_socket_opens() {
    let fixture = Fixture::new();
    let ana = member_with_three_steps(&fixture);
    ana.loses_local_storage();
    ana.reloads_with(&fixture, Network::PagesOnly);
    ana.sees_chart(OPENING);
    fixture.reconnect(&ana);
    ana.sees_chart("Filed against Income");
    ana.undoes_to("Age against Income");

    // If she has begun on something else by then, she stays there, and can undo it.
    ana.is_up_to_date();
    ana.reloads_with(&fixture, Network::PagesOnly);
    ana.choose("X", "Age");
    fixture.reconnect(&ana);
    ana.sees_chart("Amount against Age");
    ana.undoes_to(OPENING);
}

#[test]
fn a_paused_member_undoes_being_gathered_and_their_own_changes_and_none_of_it_is_recorded() {
    let fixture = Fixture::new().of_kind("classroom");
    let ana = member_with_three_steps(&fixture);
    let teacher = fixture.facilitator("Teacher");
    teacher.choose("X", "Age");
    teacher.is_up_to_date();
    let before = parents(&fixture);

    ana.pauses_recording();
    ana.choose("X", "Amount");
    teacher.click("nav a", "Class");
    teacher.click("button", "Bring everyone to my view");
    ana.sees(".toast", "Undo takes you back");
    ana.sees_chart("Amount against Age");
    ana.undoes_to("Filed against Amount");
    ana.click("button:enabled", "Redo");
    ana.sees_chart("Amount against Age");
    for title in [
        "Filed against Amount",
        "Filed against Income",
        "Age against Income",
    ] {
        ana.undoes_to(title);
    }
    ana.is_up_to_date();
    assert_eq!(parents(&fixture), before);

    // On resuming, the chart on screen becomes one step after the last that was recorded.
    ana.click("button", "Resume");
    let last = eventually("the chart to be recorded", || {
        tree(&fixture).get(before.len()).cloned()
    });
    assert_eq!(last, ("Charted Age against Income".to_owned(), Some(2)));
    ana.undoes_to("Filed against Income");
}

#[test]
fn a_paused_member_is_not_recorded_by_a_page_that_loads_without_a_socket() {
    let fixture = Fixture::new();
    let ana = member_with_three_steps(&fixture);
    ana.pauses_recording();
    ana.reloads_with(&fixture, Network::PagesOnly);
    ana.sees(".notice", "paused");
    ana.choose("X", "Age");
    ana.sees_chart("Filed against Age");
    assert!(ana.has(".connection[data-unsent='0']", "Offline"));
}

#[test]
fn an_observer_undoes_their_own_changes() {
    let fixture = Fixture::new();
    let invitation = fixture.server.within(
        &fixture.workspace,
        "POST",
        "invitations",
        json!({"role": "observer"}),
    );
    let observer = Person::at(fixture.server.address(), LAPTOP);
    observer.open(invitation.json()["path"].as_str().unwrap());
    observer.join("Olga");
    observer.brush_cluster(0);
    observer.choose("Y", "Age");
    observer.undoes_to(OPENING);
    observer.sees(".details h2", "rows selected");
    observer.click("button:enabled", "Undo");
    observer.sees("button:disabled", "Undo");
    assert!(!observer.has(".details h2", "rows selected"));
    assert_eq!(parents(&fixture), []);
}
