//! A reviewer who gives women lower scores and less time, and what the chair is told of it.

use fantoccini::key::Key;
use serde_json::{Value, json};
use sightline_documents::simulated_pdf;

use crate::fixture::Fixture;
use crate::harness::{ADMIN, eventually};
use crate::person::Person;
use crate::trial::{self, APPLICANTS};

/// Lets a test move the page's clock on, so that a reading takes as long as the test says.
const CLOCK: &str = "window.skipped = 0; const now = Date.now; Date.now = () => now() + skipped;";

impl Fixture {
    fn post(&self, route: &str, body: impl AsRef<[u8]>) -> Value {
        self.server
            .call(
                "POST",
                &format!("/api/workspaces/{}/{route}", self.workspace),
                ADMIN,
                body,
            )
            .json()
    }

    /// Returns the seconds that have been recorded, in the events that pass a test.
    fn seconds_read(&self, is_counted: impl Fn(&Value) -> bool) -> f64 {
        let events = self
            .server
            .within(&self.workspace, "GET", "events", Value::Null)
            .text();
        let events = events
            .lines()
            .map(|line| serde_json::from_str::<Value>(line).unwrap());
        events
            .filter(|event| event["kind"] == "read" && is_counted(event))
            .map(|event| event["ms"].as_f64().unwrap() / 1000.0)
            .sum()
    }
}

impl Person {
    pub fn waits_for_a_queue(&self) {
        eventually("rows to be dealt", || {
            (!self.has(".queue header p", "None is assigned")).then_some(())
        });
    }

    /// Waits until the page has seen what is on screen, and then lets some time pass without any input.
    fn read_for(&self, seconds: usize) {
        self.run("return new Promise(next => setTimeout(next, 50)).then(() => { skipped += arguments[0] * 1000 })", &[json!(seconds)]);
    }
}

#[test]
fn the_chair_is_told_of_a_reviewers_scores_of_their_reading_time_and_of_the_outcome() {
    let fixture = Fixture::committee(&trial::table(APPLICANTS));
    fixture.server.set_privacy(
        &fixture.workspace,
        json!({"hidden": ["Name", "Gender"], "independent": true}),
    );
    let ana = Person::at(fixture.server.address(), crate::fixture::LAPTOP);
    ana.before_each_page(CLOCK);
    ana.open(&fixture.server.invite(&fixture.workspace));
    ana.sees(
        ".recording",
        "You and the facilitators see your reading times",
    );
    ana.join("Ana");
    let (dee, chair) = (fixture.member("Dee"), fixture.facilitator("Chair"));
    fixture.post("ratings", trial::reviews(1..3));
    chair.click("button", "Deal them out");
    chair.click(".panel label", "Dee");
    chair.choose("Readers for each", "3");
    chair.click("dialog footer button", "Deal");
    ana.waits_for_a_queue();

    for done in 0..APPLICANTS {
        ana.sees(".queue", &format!("{done} of 30 done"));
        let title = ana.texts(".application h2").remove(0);
        let (score, seconds) = trial::review(
            0,
            title.rsplit(' ').next().unwrap().parse::<usize>().unwrap() - 1,
        );
        ana.read_for(seconds);
        ana.write(&format!("{score}n"));
        eventually("the next application", || {
            (done + 1 == APPLICANTS || ana.texts(".application h2") != [title.as_str()])
                .then_some(())
        });
    }
    ana.sees(".scoring", "your reviews are saved");
    ana.click("nav a", "Team");
    ana.sees(".own-groups", "North · 10");
    assert!(!ana.has("main", "Woman") && !ana.has("nav a", "Fairness"));
    ana.passes_audit();

    chair.click("nav a", "Fairness");
    chair.sees(".fairness", "Readers are compared after the reveal");
    assert!(!chair.has(".fairness", "Ana"));
    chair.click("button", "Reveal");
    chair.click("dialog button", "Reveal");
    chair.sees(
        ".concerns li",
        "less time than colleagues for Gender “Woman”",
    );
    chair.sees(
        ".concerns li",
        "On the same applicants, 2.6 lower than colleagues for Gender “Woman”",
    );
    assert!(
        chair
            .texts(".concerns .person-name")
            .iter()
            .all(|name| name == "Ana")
    );
    fixture.post(
        "decisions",
        format!(
            "row,decision\n{}",
            String::from_iter((1..20).step_by(2).map(|row| format!("{row},Invite\n")))
        ),
    );
    chair.sees(
        ".concerns li",
        "0 of 15 (0%) with Gender “Woman”, against 10 of 15 (67%) with “Man”",
    );
    chair.sees(".outcome tr", "Woman0 of 150%0.00Under four-fifths");
    chair.click(".compared summary", "Ana");
    chair.passes_audit();
    chair.click(".concerns button", "See who just missed");
    chair.sees("dialog .named-rows", "Best first · 15");
    chair.press(&[Key::Escape.into()]);

    chair.click("nav a", "Team");
    chair.sees(".matrix tr", "queuequeuequeue");
    assert!(
        chair
            .texts(".matrix tr")
            .iter()
            .any(|line| line.starts_with("Ana30") && line.ends_with("queue"))
    );
    assert!(!chair.has(".matrix", "✓"));

    // Dee was left out of the deal, and is given the second opinions once she takes part.
    chair.click("nav a", "Rounds");
    chair.click("button", "Deal again");
    chair.click(".panel label", "Dee");
    chair.click("dialog footer button", "Deal");
    chair.click("nav a", "Ranking");
    chair.type_in(".places", &format!("10{}", Key::Tab));
    chair.click("label", "Adjust for readers");
    chair.sees(".ranking-table thead", "AdjustedChanceMoved");
    chair.click("button", "Read these again");
    chair.sees("dialog li", "1 more reader");
    chair.passes_audit();
    chair.click("dialog footer button:enabled", "Deal");
    dee.waits_for_a_queue();
    dee.click(".queue li button", "");
    dee.sees(".folded", "The other reviews appear once you have scored");
    dee.rate(4);
    dee.sees(".opinions", "Ana");
    chair.click("nav a", "Fairness");
    chair.click(".concerns button", "Get a second opinion");
    chair.sees("dialog", "choosing by Gender would give it away");
    chair.click("dialog footer button:enabled", "Deal a further reader");
    dee.sees(".queue", "1 of 30 done");
}

#[test]
fn the_clock_follows_the_page_in_sight_and_stops_when_idle_or_hidden() {
    let fixture = Fixture::committee(&trial::table(3));
    fixture.post(
        "rows/0/documents?name=CV.pdf",
        simulated_pdf(
            "Simulated",
            &[("Work", &"Measured rivers again and again. ".repeat(330))],
            false,
        ),
    );
    let ana = Person::at(fixture.server.address(), crate::fixture::LAPTOP);
    ana.before_each_page(CLOCK);
    ana.open(&fixture.server.invite(&fixture.workspace));
    ana.join("Ana");
    ana.click(".application-tabs button", "CV.pdf");
    ana.sees(".document-page", "");
    ana.read_for(3_600);
    let set_hidden = |is_hidden: bool| {
        let script =
            "Object.defineProperty(document, 'hidden', {value: arguments[0], configurable: true});
            document.dispatchEvent(new Event('visibilitychange', {bubbles: true}))";
        ana.run(script, &[json!(is_hidden)]);
    };
    ana.write("x");
    set_hidden(true);
    ana.read_for(3_600);
    set_hidden(false);
    ana.rate(3);
    // The test's own steps take some real time too.
    let on_first_page = eventually("the reading", || {
        Some(fixture.seconds_read(|event| event["page"] == 0)).filter(|&seconds| seconds >= 59.0)
    });
    ana.click("nav a", "Team");
    ana.sees(".own-reading li", "CV.pdf, pages 2 to 3");
    assert!(on_first_page.max(fixture.seconds_read(|_| true)) < 110.0);
    ana.click(".own-reading li button", "");
    ana.sees(".application-tabs [aria-pressed=true]", "CV.pdf");
}
