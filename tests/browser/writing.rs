//! Steps that the tests of reviews, notes and the outbox share.

use fantoccini::key::Key;
use serde_json::{Value, json};

use crate::fixture::{Fixture, LAPTOP};
use crate::harness::eventually;
use crate::person::Person;
use crate::relay::Network;

pub const COMMENT: &str = "textarea[aria-label='Your comment']";
pub const NOTE: &str = ".shared-note textarea";

impl Fixture {
    /// A member whose pages are never told that they are being closed, as on an iPad.
    pub fn tablet_member(&self, name: &str) -> Person {
        let person = Person::at(self.server.address(), LAPTOP);
        person.before_each_page(
            "for (const type of ['beforeunload', 'pagehide', 'unload'])
                addEventListener(type, event => event.stopImmediatePropagation(), true)",
        );
        person.open(&self.server.invite(&self.workspace));
        person.join(name);
        person
    }

    /// Signs the same member in on another browser.
    pub fn second_device(&self, first: &Person) -> Person {
        let script = "return fetch(arguments[0], {method: 'POST'}).then(answer => answer.json())";
        let member = self.member_id(first);
        let route = format!("/api/workspaces/{}/members/{member}/link", self.workspace);
        let link = first.run(script, &[json!(route)]);
        let second = Person::at(self.server.address(), LAPTOP);
        second.open(link["path"].as_str().unwrap());
        second.click("button", "Join");
        second.is_up_to_date();
        second
    }

    pub fn member_id(&self, person: &Person) -> String {
        let script = "return fetch(arguments[0]).then(answer => answer.json())";
        let session = person.run(
            script,
            &[json!(format!("/api/workspaces/{}", self.workspace))],
        );
        session["member"].as_str().unwrap().to_owned()
    }

    #[track_caller]
    pub fn disconnect(&self, person: &Person) {
        person.relay.set(self.server.address(), Network::Down);
        person.sees(".outage", "You are offline");
    }

    #[track_caller]
    pub fn reconnect(&self, person: &Person) {
        person.relay.set(self.server.address(), Network::Up);
        person.is_up_to_date();
    }

    /// Waits until the server's file of reviews holds some text, and returns the file.
    #[track_caller]
    pub fn stores_review(&self, text: &str) -> String {
        eventually(&format!("a stored review with {text:.80}"), || {
            let file = self
                .server
                .within(&self.workspace, "GET", "shortlist.csv", Value::Null);
            Some(file.text()).filter(|file| file.contains(text))
        })
    }
}

impl Person {
    #[track_caller]
    pub fn start_reading(&self) {
        self.click("nav a", "Review");
        self.sees(COMMENT, "");
    }

    #[track_caller]
    pub fn rate(&self, score: u8) {
        self.click(".answers-row button:enabled", &score.to_string());
    }

    #[track_caller]
    pub fn save_insight(&self, title: &str) {
        self.brush_cluster(0);
        self.click("button", "Save as a finding");
        self.type_in("input[name=title]", &format!("{title}{}", Key::Enter));
        self.sees(".insight", title);
    }

    /// Inserts text at the caret in one edit, as pasting does.
    pub fn paste(&self, text: &str) {
        self.devtools("Input.insertText", json!({"text": text}));
    }

    /// Waits until the one field that matches holds exactly this text.
    #[track_caller]
    pub fn reads(&self, field: &str, text: &str) {
        let what = format!(
            "{field} to go from {:.80?} to {text:.80}",
            self.texts(field)
        );
        eventually(&what, || (self.texts(field) == [text]).then_some(()));
    }
}
