//! A committee of three, from the upload to the report, with the keyboard alone.

use fantoccini::key::Key;
use serde_json::json;

use crate::chromium::Person;
use crate::fixture::{Fixture, LAPTOP};
use crate::harness::eventually;

const APPLICANTS: &str = "Name,Gender,Score,Years
Simulated Ash,Woman,81,4
Simulated Birch,Man,62,9
Simulated Cedar,Woman,74,2
Simulated Dogwood,Man,90,6
";

/// Rates a member's whole queue by each row's Score, or against it if `is_contrary`, and picks the
/// best.
fn review(person: &Person, is_contrary: bool) {
    person.activate("nav a", "Shortlist");
    person.sees(".reader", "0 of 4 rated");
    for done in 1..=4 {
        person.activate(".reader button.primary", "");
        eventually("the next row", || {
            (person.has(".reader .cells", "") && !person.has(".reader .lit", "")).then_some(())
        });
        let rating = if person.has(".reader .cells", "Score90") != is_contrary {
            5
        } else {
            2
        };
        person.activate(".stars button", &format!("Rate {rating} of"));
        if rating == 5 && !is_contrary {
            person.activate("button", "Pick for the shortlist");
            person.tab_to("textarea", "");
            person.write(&format!("Top score{}", Key::Tab));
        }
        person.sees(".reader", &format!("{done} of 4 rated"));
    }
    person.sees(".reader", "your ratings are saved");
    person.is_up_to_date();
}

#[test]
fn a_committee_reviews_blind_and_apart_then_reveals_shortlists_and_reports() {
    let fixture = Fixture::new();
    let chair = fixture.administrator();
    let file = chair.folder.path().join("applicants.csv");
    std::fs::write(&file, APPLICANTS).unwrap();
    // The file picker is the system's, so the test hands the focused field its path.
    chair.tab_to("input[type=file]", "");
    chair.type_in("input[type=file]", file.to_str().unwrap());
    for (control, name) in [
        ("button", "Committee"),
        (".chip", "Name"),
        (".chip", "Gender"),
        ("button:enabled", "Create workspace"),
    ] {
        chair.activate(control, name);
    }
    chair.sees(".recording", "Only facilitators see Gender and Name");
    chair.tab_to("input[name=name]", "");
    chair.write(&format!("Chair{}", Key::Enter));
    chair.activate("button", "Invite");
    chair.activate("button", "Personal links");
    chair.tab_to("dialog textarea", "");
    chair.write(&format!("Ana{}Bo", Key::Enter));
    chair.activate("button", "Make the links");
    let links = eventually("the links", || chair.texts("textarea[readonly]").pop());
    chair.press(&[Key::Escape.into()]);

    let [ana, bo] = [0, 1].map(|at| {
        let (person, link) = (
            Person::at(fixture.server.address(), LAPTOP),
            links.lines().nth(at).unwrap(),
        );
        person.open(&link[link.find("/join/").unwrap()..]);
        person.activate("button", "Join");
        person.sees(".notice", "working independently");
        person.sees(".glance .bin", "");
        assert_eq!(person.texts(".attribute .name"), ["Score", "Years"]);
        person
    });
    chair.activate("nav a", "Shortlist");
    chair.activate("button", "Deal out the rows");
    chair.tab_to("select", "Readers for each row");
    chair.write("3");
    chair.activate("dialog footer button", "Deal");

    review(&ana, false);
    chair.sees(".progress li", "Ana4 of 4");
    review(&bo, true);
    assert!(
        !bo.has("main", "Top score")
            && !bo.has("main", "Simulated")
            && !chair.has("main", "Top score")
    );
    review(&chair, false);

    chair.activate("button", "Reveal");
    chair.activate("dialog button", "Cancel");
    assert!(!bo.has("main", "Top score"));
    chair.activate("button", "Reveal");
    chair.activate("dialog button", "Reveal");
    bo.sees(".shortlist li", "Row 4Raters disagree4.0 from 3");
    bo.sees(
        ".shortlist .opinions li",
        "Ana rated 5, picked, “Top score”",
    );
    assert!(!bo.has(".comparison", "Gender"));
    chair.sees(".shortlist li", "Row 4 · Simulated Dogwood");
    chair.sees(".comparison tr", "Woman2200%0.00*");
    chair.activate("button", "Disagreements");
    chair.sees(".shortlist h2", "Where raters disagree4");
    chair.activate(".shortlist button", "Pick Row 1");
    bo.sees(".shortlist h2", "The shortlist2");
    chair.sees(".shortlist li", "Simulated AshShortlisted");
    chair.activate(".shortlist button", "Take off Row 1");
    chair.activate("dialog button", "Take it off");
    bo.sees(".shortlist h2", "The shortlist1");
    chair.passes_audit();

    chair.activate("nav a", "Settings");
    chair.activate(".hidden-columns .chip", "Name");
    chair.sees(".caution", "Members still read Name");
    chair.activate("button", "Apply");
    chair.sees("dialog", "Members will get Name.");
    chair.activate("dialog button", "Cancel");
    assert!(!bo.has("main", "Simulated"));
    chair.activate("nav a", "Shortlist");
    chair.passes_audit();

    chair.activate("a", "Download as CSV");
    assert!(
        String::from_utf8(chair.downloaded("shortlist.csv"))
            .unwrap()
            .contains("yes,4.00,3,yes,")
    );
    chair.tab_to("a", "Open the report");
    chair.open(
        chair
            .run("return document.activeElement.pathname", &[])
            .as_str()
            .unwrap(),
    );
    for part in [
        "The team saw 100% of 4 rows",
        "Simulated Dogwood4.0 from 3",
        "Gender",
    ] {
        chair.sees("main", part);
    }
    chair.passes_audit();
}

#[test]
fn under_totals_only_the_chair_sees_the_progress_of_the_team_and_of_nobody_in_it() {
    let fixture = Fixture::with(APPLICANTS);
    let (server, workspace) = (&fixture.server, &fixture.workspace);
    server.set_privacy(workspace, json!({"visibility": "totals"}));
    for name in ["Bo", "Cy"] {
        fixture.member(name);
    }
    let (ana, chair) = (fixture.member("Ana"), fixture.facilitator("Chair"));
    chair.click("nav a", "Shortlist");
    chair.click("button", "Deal out the rows");
    chair.click("dialog footer button", "Deal");
    ana.sees(".notice", "to read and rate");
    ana.start_reading();
    ana.rate(4);
    chair.sees(".progress li", "The team1 of 8");
    chair.sees(".review", "You see only the team's total");
    assert_eq!(chair.texts(".progress li").len(), 1);
}
