//! Signing in: at the identity provider, by links that keep their secret, and in browsers of every engine.

use fantoccini::key::Key;
use serde_json::json;

use crate::drivers::Engine;
use crate::fixture::{Fixture, LAPTOP};
use crate::harness::{Server, eventually, loans, sightline};
use crate::peers::{MailServer, Provider};
use crate::person::Person;

impl Person {
    #[track_caller]
    fn sign_in_as(&self, login: &str) {
        self.click("button", "Sign in with");
        self.type_in(
            "input[name=login]",
            &format!("{login}{}any{}", Key::Tab, Key::Enter),
        );
        self.click("button", "Continue");
    }
}

#[test]
fn a_chair_signs_in_with_their_account_and_invites_a_colleague_and_a_guest() {
    let provider = Provider::start();
    let fixture = Fixture::on(provider.server(&["--oidc-name", "<kbd>Example"]), &loans());
    let [chair, ana, guest] = [(); 3].map(|()| Person::at(fixture.server.address(), LAPTOP));
    chair.open("/");
    chair.sees("button", "Sign in with <kbd>Example");
    chair.passes_audit();
    chair.sign_in_as("Cho+chairs");
    chair.click("button", "Start from the sample");
    chair.sees(".fine", "signed in as Cho (simulated)");
    chair.click("button", "Join");
    chair.click(".top-bar button", "Invite");
    chair.type_in(
        "textarea[name=emails]",
        "ana@example.test, Gus Guest <gus@example.org>",
    );
    chair.click("button", "Invite them");
    let links = eventually("the links", || chair.texts("textarea[readonly]").pop());
    chair.passes_audit();
    chair.press(&[Key::Escape.into()]);
    let link = |at: usize| {
        links
            .lines()
            .nth(at)
            .and_then(|line| line.get(line.find("/join/")?..))
            .unwrap()
    };

    // The invitation outlasts the visit to the provider.
    ana.open(link(0));
    ana.sign_in_as("Ana");
    ana.sees(".fine", "signed in as Ana (simulated)");
    ana.click("button", "Join");
    ana.is_up_to_date();
    guest.open(link(1));
    guest.click("button", "Join");
    guest.sees(".account", "Gus Guest");

    ana.click(".account button", "Ana (simulated)");
    ana.click("button", "Devices");
    ana.sees(".devices li", "This browser");
    ana.passes_audit();
    ana.click(".devices button", "Sign out");
    ana.sees("button", "Sign in with");
    ana.open(link(0).replace("/join/", "/w/").split('#').next().unwrap());
    ana.sees("h1", "Sign in to open this page");
    ana.passes_audit();
    drop(provider);
    ana.click("button", "Sign in with");
    ana.sees(".alert", "cannot be reached");
}

#[test]
fn the_invite_dialog_says_whose_mail_was_refused_and_offers_their_link() {
    let mail = MailServer::taking(10);
    let server = Server::launch(
        tempfile::tempdir().unwrap(),
        &["--public-url", "http://sightline.test"],
        mail.sender(sightline()),
    );
    let fixture = Fixture::on(server, &loans());
    let chair = fixture.facilitator("Chair");
    chair.click(".top-bar button", "Invite");
    chair.type_in("textarea[name=emails]", "ana@example.test");
    chair.click("button", "Send the invitations");
    chair.sees(
        ".caution",
        "No mail went to ana@example.test: the mail server refused it",
    );
    assert!(
        chair.texts("textarea[readonly]")[0].contains("/join/")
            && !chair.has("[role=status]", "has taken")
    );
}

#[test]
fn a_scanner_that_runs_scripts_does_not_spend_the_recovery_link() {
    let fixture = Fixture::new();
    let printed = sightline()
        .args(["recover", "--url", "", "--data"])
        .arg(fixture.server.data.path())
        .output()
        .unwrap()
        .stdout;
    let (person, link) = (
        Person::at(fixture.server.address(), LAPTOP),
        str::from_utf8(&printed).unwrap().trim(),
    );
    person.open(link);
    person.sees("main", "This link works once");
    person.passes_audit();
    person.reload();
    person.click("button", "Sign in");
    person.sees(".top-bar", "Administration");
    person.open(link);
    person.click("button", "Sign in");
    person.sees(".outage", "no longer valid");
}

#[test]
fn copy_buttons_work_on_plain_http_in_every_engine() {
    for engine in [Engine::Chromium, Engine::Firefox, Engine::WebKit] {
        engine.run(|| {
            let fixture = Fixture::new();
            let chair = fixture.facilitator("Chair");
            assert_eq!(chair.run("return isSecureContext", &[]), false);
            chair.click(".top-bar button", "Invite");
            chair.click("button", "Make a link");
            chair.click(".copy-field button", "Copy");
            chair.sees(".copy-field button", "Copied");
            let link = chair.texts(".copy-field input").remove(0);
            chair.click("button", "Personal links");
            chair.click(".wide textarea", "");
            chair.press(&[Key::Control.into(), 'v']);
            eventually("the link to be pasted", || {
                (chair.texts(".wide textarea") == [&*link]).then_some(())
            });
        });
    }
}

#[test]
fn a_browser_that_lacks_what_the_app_needs_is_told_so() {
    let fixture = Fixture::new();
    for (script, message) in [
        (
            "delete window.HTMLDialogElement",
            "too old for Sightline. It needs Chrome",
        ),
        ("delete window.WebAssembly", "needs WebAssembly"),
    ] {
        let person = Person::at(fixture.server.address(), LAPTOP);
        person.before_each_page(script);
        person.open("/");
        person.sees("#loading", message);
        assert_eq!(
            person.run("return document.querySelector('main')", &[]),
            json!(null)
        );
    }
}
