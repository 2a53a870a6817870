//! A blind search in two rounds, from the upload to the record, by mouse and by keyboard alone.

use fantoccini::key::Key;
use serde_json::json;
use sightline_documents::simulated_pdf;

use crate::drivers::Engine;
use crate::fixture::{Fixture, LAPTOP};
use crate::harness::eventually;
use crate::person::Person;
use crate::writing::COMMENT;

/// Each has a made-up surname, and the score that readers will give.
const PEOPLE: [(&str, &str, u8); 4] = [
    ("Ashwick", "Woman", 4),
    ("Birchmere", "Man", 2),
    ("Cedarholt", "Woman", 3),
    ("Dogwooden", "Man", 5),
];

fn applicants() -> String {
    let line = |(at, (name, gender, merit)): (usize, (&str, &str, u8))| {
        let essay = format!(
            "I am Ilo {name}, a simulated applicant. See https://example.org/work.\n\nمرحبا بالعالم\n\n{}",
            "More simulated words. ".repeat(300)
        );
        format!("S{at},Ilo {name},{gender},{merit},\"{essay}\"\n")
    };
    format!(
        "Id,Name,Gender,Merit,Essay\n{}",
        String::from_iter(PEOPLE.into_iter().enumerate().map(line))
    )
}

/// Works a control, by a click or by the keyboard.
type Press = fn(&Person, &str, &str);

/// Scores a member's whole queue with the number keys. A contrary member marks the best one down.
#[track_caller]
fn review(person: &Person, rows: usize, criteria: usize, is_contrary: bool) {
    for done in 0..rows {
        person.sees(".queue", &format!("{done} of {rows} done"));
        // `:focus` does not match once Tab has passed through the browser's own controls.
        let has_focus =
            "return document.activeElement.matches('.application-panel[data-loaded=true]')";
        eventually("the application to have the focus", || {
            (person.run(has_focus, &[]) == true).then_some(())
        });
        assert_eq!(
            person.run("return find('.application-panel').scrollTop", &[]),
            0
        );
        let merit = PEOPLE
            .iter()
            .map(|of| of.2)
            .find(|merit| person.has(".cells div", &format!("Merit{merit}")))
            .unwrap();
        let title = person.texts(".application h2");
        person.press(&[Key::End.into()]);
        person.write(
            &(if is_contrary && merit == 5 { 3 } else { merit })
                .to_string()
                .repeat(criteria),
        );
        if merit == 5 && !is_contrary {
            person.write(&format!("rcTop score{}", Key::Escape));
        }
        person.write("n");
        if done + 1 < rows {
            eventually("the next application", || {
                (person.texts(".application h2") != title).then_some(())
            });
        }
    }
    person.sees(".scoring", "your reviews are saved");
}

fn set_up(fixture: &Fixture, press: Press) -> (Person, String) {
    let chair = fixture.administrator();
    let file = |name: &str, bytes: &[u8]| {
        let path = chair.folder.path().join(name);
        std::fs::write(&path, bytes).unwrap();
        path.to_str().unwrap().to_owned()
    };
    // The file picker is the system's, so the test hands the focused field its path.
    chair.tab_to("input[type=file]", "");
    chair.type_in(
        "input[type=file]",
        &file("applicants.csv", applicants().as_bytes()),
    );
    for (control, name) in [
        ("button", "Committee"),
        (".chip", "Name"),
        (".chip", "Gender"),
        ("button:enabled", "Create workspace"),
    ] {
        press(&chair, control, name);
    }
    chair.sees(".recording", "Only facilitators see Gender and Name");
    chair.tab_to("input[name=name]", "");
    chair.write(&format!("Chair{}", Key::Enter));

    press(&chair, ".checklist button", "Choose the form");
    press(&chair, "dialog button", "Hiring");
    chair.passes_audit();
    press(&chair, "dialog button", "Save the form");
    chair.sees(".checklist .done", "Choose the form");

    let cv = |name: &str| {
        file(
            &format!("{name}_CV.pdf"),
            &simulated_pdf(
                &format!("Ilo {name}"),
                &[("Work", "Measured rivers.")],
                false,
            ),
        )
    };
    let files = PEOPLE.map(|of| cv(of.0)).join("\n")
        + "\n"
        + &file("Ashwick letter.pdf", b"%PDF-1.4 cut short")
        + "\n"
        + &file("minutes.pdf", b"");
    chair.tab_to("#documents input[type=file]", "");
    chair.type_in("#documents input[type=file]", &files);
    chair.sees("dialog", "5 of 6 files matched, to 4 of 4 applicants");
    chair.passes_audit();
    press(&chair, "dialog button", "Add 5 documents");
    chair.sees("#documents", "Added 4 documents");
    chair.sees("#documents .caution", "Ashwick letter.pdf");

    press(&chair, ".checklist button", "Invite the reviewers");
    press(&chair, "dialog button", "Personal links");
    for name in ["Ana", "Bo"] {
        chair.tab_to("dialog .wide textarea", "");
        chair.write(name);
        press(&chair, "button:enabled", "Make the links");
        eventually("a link", || {
            chair
                .texts("textarea[readonly]")
                .pop()
                .filter(|links| links.contains(name))
        });
    }
    chair.choose("Join as", "Observer");
    let links = chair.texts("textarea[readonly]").remove(0);
    assert_eq!(links.lines().count(), 2);
    chair.press(&[Key::Escape.into()]);
    press(&chair, ".checklist button", "Assign the reading");
    chair.sees("dialog", "about 4 applicants for each");
    press(&chair, "dialog footer button", "Deal");
    chair.sees(".progress", "Bo0 of 4");
    assert!(!chair.has(".progress", "Chair"));
    chair.passes_audit();
    (chair, links)
}

fn search(press: Press) {
    let fixture = Fixture::new();
    let (chair, links) = set_up(&fixture, press);
    let [ana, bo] = [0, 1].map(|at| {
        let (person, link) = (
            Person::at(fixture.server.address(), LAPTOP),
            links.lines().nth(at).unwrap(),
        );
        person.open(&link[link.find("/join/").unwrap()..]);
        press(&person, "button", "Join");
        person
    });
    ana.sees(".essay", "I am masked, a simulated applicant");
    ana.sees(".essay a[href='https://example.org/work']", "");
    assert_eq!(
        ana.run(
            "return getComputedStyle(find('.essay .prose-line', 'مرحبا')).direction",
            &[]
        ),
        "rtl"
    );
    assert_eq!(
        ana.texts("nav a"),
        ["Review", "Ranking", "Explore", "Team", "Settings"]
    );
    press(&ana, ".application-tabs button", "CV.pdf");
    eventually("a page", || {
        (ana.run("return find('.document-page img')?.naturalWidth > 0", &[]) == true).then_some(())
    });
    ana.passes_audit();
    press(&ana, ".document-tools button", "Text");
    ana.sees(".essay", "Measured rivers");
    assert!(PEOPLE.iter().all(|of| !ana.has("body", of.0)));
    ana.reload();

    review(&ana, 4, 3, false);
    chair.sees(".progress li", "Ana4 of 4");
    review(&bo, 4, 3, true);
    assert!(!bo.has("main", "Top score"));
    press(&chair, "button", "Reveal");
    press(&chair, "dialog button", "Reveal");
    chair.sees(".notices:not(:has(.notice))", "");
    press(&chair, "nav a", "Ranking");
    chair.sees(
        ".ranking-table tbody tr",
        "tie 1Applicant 4 · Ilo Dogwooden4.002.00",
    );
    chair.tab_to(".places", "");
    chair.write(&format!("2{}", Key::Tab));
    chair.sees(".cut", "after 2");
    chair.passes_audit();

    bo.sees(".opinions", "");
    press(&bo, ".queue button", "Applicant 4");
    bo.sees(".opinions", "Top score");
    press(&bo, "button", "I have a conflict of interest");
    press(&bo, "dialog button", "Declare it");
    bo.sees(".conflict", "Take it back");
    assert!(!bo.has("main", "Top score"));
    chair.sees(".notice", "1 applicant has too few readers");
    press(&chair, "button", "Start the meeting");
    ana.sees(".meeting h2", "Applicant");
    press(&chair, ".meeting .queue button", "Applicant 4");
    bo.sees(".step-out", "Please step out");
    ana.sees(".meeting .opinions", "Top score");
    assert!(!chair.has(".meeting", "Top score"));
    press(&chair, "button", "They have left");
    press(&chair, ".deciding button", "Invite");
    ana.sees(".decided", "Invite");
    chair.tab_to(".deciding textarea", "");
    chair.write(&format!("Clear first choice{}", Key::Tab));
    ana.sees(".decided", "Clear first choice");
    chair.passes_audit();
    press(&chair, "button", "End the meeting");
    press(&bo, "nav a", "Review");
    press(&bo, "button", "Take it back");
    bo.sees(".queue li", "Applicant 43");

    press(&chair, "nav a", "Ranking");
    chair.sees(".ranking-table tbody tr", "Dogwooden4.00");
    press(&chair, "button", "Tick the 2 above the cut");
    press(&chair, "button", "Start round 2 with these 2");
    chair.tab_to("dialog select", "Form");
    chair.write("Q");
    chair.passes_audit();
    press(&chair, "dialog button", "Start the round");
    chair.sees(".rounds", "“Round 1” was frozen");
    press(&chair, ".checklist button", "Assign the reading");
    press(&chair, "dialog footer button", "Deal");
    press(&ana, "nav a", "Review");
    ana.sees(".queue", "Round 2");
    // The list is put in a new order when the deal arrives.
    ana.waits_for_a_queue();
    // Passing through the form must not leave the number keys on its last question.
    ana.tab_to(".scoring textarea[aria-label='Your comment']", "");
    press(&ana, ".queue button[aria-current]", "");
    press(&ana, ".queue button", "Applicant 1");
    review(&ana, 2, 1, false);
    chair.sees(".progress li", "Ana2 of 2");
    press(&chair, "button", "Reveal");
    press(&chair, "dialog button", "Reveal");
    chair.sees(".notices:not(:has(.notice))", "");

    assert!(
        chair
            .download(press, "Download the reviews", "reviews.csv")
            .contains("3,Ana,5,,Top score,yes")
    );
    chair.tab_to("a", "Open the record");
    chair.open(
        chair
            .run("return document.activeElement.pathname", &[])
            .as_str()
            .unwrap(),
    );
    for part in [
        "Applicant 4 · Ilo Dogwooden S3Round 1InviteClear first choice",
        "Working with others",
        "lifted Bo's conflict",
        "Hidden from members: Gender and Name",
    ] {
        chair.sees("main", part);
    }
    chair.passes_audit();
}

#[test]
fn a_committee_runs_a_blind_search_in_two_rounds() {
    search(Person::click);
}

#[test]
fn and_does_so_in_firefox() {
    Engine::Firefox.run(|| search(Person::click));
}

#[test]
fn and_does_so_in_webkit() {
    Engine::WebKit.run(|| search(Person::click));
}

#[test]
fn and_does_so_with_the_keyboard_alone() {
    search(Person::activate);
}

#[test]
fn under_totals_only_the_chair_sees_the_progress_of_the_team_and_of_nobody_in_it() {
    let fixture = Fixture::committee(&applicants());
    fixture
        .server
        .set_privacy(&fixture.workspace, json!({"visibility": "totals"}));
    for name in ["Bo", "Cy"] {
        fixture.member(name);
    }
    let (ana, chair) = (fixture.member("Ana"), fixture.facilitator("Chair"));
    chair.click("button", "Deal them out");
    chair.click("dialog footer button", "Deal");
    ana.sees(".queue", "0 of 2 done");
    ana.click(".queue li button", "");
    ana.rate(4);
    chair.sees(".progress li", "The team1 of 8");
    chair.sees(".rounds", "You see only the team's total");
    assert_eq!(chair.texts(".progress li").len(), 1);
}

#[test]
fn an_address_opens_its_row_as_a_look_until_the_table_is_replaced_and_closing_leaves_ones_review_in_sight()
 {
    let fixture = Fixture::committee(&applicants());
    let (server, workspace, ana) = (&fixture.server, &fixture.workspace, fixture.member("Ana"));
    fixture.reports("Ana", "rows_seen", 1);
    let address = format!("/w/{workspace}/shortlist?row=2");
    ana.open(&address);
    ana.sees(".application h2", "Cedarholt");
    fixture.reports("Ana", "rows_seen", 2);
    ana.rate(4);
    ana.type_in(COMMENT, "Mine");
    fixture.stores_review("Mine");
    server.set_privacy(workspace, json!({"closed": true}));
    ana.sees(".notice", "closed");
    ana.sees(".answers-row [aria-pressed=true]", "4");
    ana.reads(&format!("{COMMENT}[readonly]"), "Mine");

    server.set_privacy(workspace, json!({}));
    let route = format!("/api/workspaces/{workspace}/uploads?filename=newer.csv");
    let upload = server
        .call(
            "POST",
            &route,
            crate::harness::ADMIN,
            "Id,Name\nS2,Ilo Cedarholt\nS0,Ilo Ashwick\nS1,Ilo Birchmere\n",
        )
        .json();
    server
        .within(
            workspace,
            "PUT",
            "table",
            json!({"upload": upload["id"], "key": "Id", "confirm": true}),
        )
        .json();
    ana.sees(".notice", "has been replaced");
    ana.open(&address);
    ana.sees(".toast", "from before the table was replaced");
    ana.sees(".application h2", "Ashwick");
}

#[test]
fn editing_a_form_in_use_says_what_happens_and_scores_can_be_charted() {
    let fixture = Fixture::committee(&applicants());
    let (ana, chair) = (fixture.member("Ana"), fixture.facilitator("Chair"));
    ana.rate(5);
    chair.sees(".rounds:has(.checklist[hidden])", "");
    chair.click("nav a", "Ranking");
    chair.click("button", "Chart the scores");
    chair.click(".score-chart circle", "");
    chair.sees(".row-card", "Ashwick");
    chair.passes_audit();

    chair.click("nav a", "Rounds");
    chair.click("button", "Edit the form");
    chair.type_in(
        ".scale-fields label:nth-child(2) input",
        &format!("{}3", Key::Backspace),
    );
    chair.sees("dialog .caution", "outside 1 to 3 stop counting");
    chair.reload();
    chair.click("button", "Edit the form");
    chair.sees("dialog .caution", "outside 1 to 3 stop counting");
    chair.click("dialog button", "Save the form");
    ana.sees(".scoring", "Your 5 is no longer on this scale");
}

#[test]
fn the_rest_of_a_sentence_goes_on_in_its_comment_when_the_page_has_to_load_again() {
    let fixture = Fixture::committee(&crate::harness::loans());
    let ana = fixture.member("Ana");
    ana.start_reading();
    ana.run("window.isFirst = true", &[]);
    ana.type_in(COMMENT, "It has");
    fixture
        .server
        .set_privacy(&fixture.workspace, json!({"visibility": "totals"}));
    eventually("the page to load again", || {
        (ana.run("return window.isFirst ?? false", &[]) == false).then_some(())
    });
    ana.sees(".scoring textarea:focus:not([readonly])", "");
    ana.write(" 2 or 3 grants");
    fixture.stores_review("Ana: “It has 2 or 3 grants”");
}
