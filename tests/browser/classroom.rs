//! A teacher runs a class, spots the stuck student, and helps.

use fantoccini::key::Key;
use serde_json::json;

use crate::fixture::{Fixture, LAPTOP};
use crate::harness::{ADMIN, clicks, eventually};
use crate::person::Person;

#[test]
fn a_teacher_spots_the_stuck_student_sends_a_hint_and_gathers_the_class() {
    let fixture = Fixture::new();
    let teacher = fixture.facilitator("Teacher");
    teacher.click("nav a", "Settings");
    teacher.choose("Visibility", "Only facilitators see individuals");
    teacher.click("button", "Apply");
    teacher.sees(".recording", "The facilitators, under your name");
    eventually("the page to be settled", || {
        teacher.has("button:disabled", "Apply").then_some(())
    });
    teacher.reload();
    teacher.click("button", "Invite");
    teacher.click("button", "Code for a room");
    teacher.click("button", "Make a code");
    let code = eventually("the code", || teacher.texts(".room-code output").pop());
    teacher.passes_audit();
    teacher.reload();
    teacher.click("button", "Invite");
    teacher.sees(".room-code output", &code);
    teacher.press(&[Key::Escape.into()]);

    let [ana, bo] = ["Ana", "Bo"].map(|name| {
        let student = Person::at(fixture.server.address(), LAPTOP);
        student.open("/");
        student.type_in("input[name=code]", &format!("{code}{}", Key::Enter));
        student.join(name);
        student
    });
    let absent: Vec<_> = (0..33)
        .flat_map(|number| clicks(&format!("Simulated {number}"), [number]))
        .collect();
    fixture
        .server
        .post_events(&fixture.workspace, ADMIN, &absent)
        .json();
    ana.read_marks(0, 4);
    bo.tab_to(".stage canvas", "");
    bo.write(&format!("{}{}", Key::Right, Key::Enter.repeat(12)));

    teacher.click("nav a", "Class");
    teacher.sees(".tile", "BoStuck");
    teacher.sees(".tile", "Keeps returning to 1 row");
    teacher.sees(".tile:has(canvas)", "Ana3% seen · 2 of 5 attributes");
    let on_screen = "return [...document.querySelectorAll('.tile')].filter(tile => tile.getBoundingClientRect().bottom <= innerHeight).length";
    assert_eq!(teacher.run(on_screen, &[]), 35);
    teacher.passes_audit();
    assert!(!ana.has("nav a", "Class"));
    assert!(!ana.texts("main")[0].replace("Box plot", "").contains("Bo"));

    teacher.click(".tile", "Stuck");
    teacher.passes_audit();
    teacher.type_in("dialog input", &format!("Try <kbd>Age{}", Key::Enter));
    bo.sees(".hint", "Teacher: Try <kbd>Age");
    bo.passes_audit();
    teacher.click(".tile", "Ana");
    teacher.click("button", "Replay their steps");
    teacher.click(".tabs button", "Balance");
    teacher.sees(".overview", "They saw4");
    teacher.click("nav a", "Class");
    teacher.sees(".tile", "Ana");
    teacher.click("nav a", "Explore");
    teacher.click(".tabs button", "Balance");
    teacher.sees(".overview", "You saw");
    teacher.click("nav a", "Class");
    teacher.click(".tile", "Stuck");
    teacher.click("button", "Open their view");
    teacher.sees(".player", "Bo");

    teacher.choose("Y", "Age");
    teacher.click("nav a", "Class");
    teacher.click("button", "Bring everyone to my view");
    [&ana, &bo]
        .iter()
        .for_each(|student| student.sees(".chart-head h2", "Age against Income"));
    assert!(!ana.has(".hint", ""), "the hint was for Bo alone");
    eventually("Bo not to be stuck on a new chart", || {
        (!teacher.has(".tile", "Stuck")).then_some(())
    });
    teacher.type_in(
        ".class > header input",
        &format!("Five minutes left{}", Key::Enter),
    );
    [&ana, &bo]
        .iter()
        .for_each(|student| student.sees(".hint", "Five minutes left"));

    bo.reload();
    ["Try <kbd>Age", "Five minutes left"]
        .iter()
        .for_each(|hint| bo.sees(".hint", hint));
    ana.choose("Chart", "Table");
    teacher.sees(".tile", "Table · 150 rows");

    teacher.run(
        "const now = Date.now; Date.now = () => now() + arguments[0]",
        &[json!(200_000)],
    );
    teacher.sees(".tile", "AnaIdle");
}

#[test]
fn a_room_code_that_someone_else_withdrew_is_not_shown_again() {
    let fixture = Fixture::new();
    let (teacher, colleague) = (
        fixture.facilitator("Teacher"),
        fixture.facilitator("Colleague"),
    );
    teacher.click("button", "Invite");
    teacher.click("button", "Code for a room");
    teacher.click("button", "Make a code");
    teacher.sees("dialog summary", "open invitation");
    teacher.press(&[Key::Escape.into()]);

    colleague.click("button", "Invite");
    colleague.click("dialog summary", "open invitation");
    colleague.sees("dialog li", "Code for any member");
    while colleague.has("dialog li", "Code for any member") {
        let open = colleague.texts("dialog li").len();
        colleague.click("dialog li button", "Withdraw");
        eventually("it to be withdrawn", || {
            (colleague.texts("dialog li").len() < open).then_some(())
        });
    }
    fixture.server.invite(&fixture.workspace);

    teacher.click("button", "Invite");
    teacher.click("dialog summary", "open invitation");
    teacher.sees("dialog li", "Link for any member");
    assert!(!teacher.has(".room-code", ""));
}

#[test]
fn an_offline_teacher_is_not_told_who_is_here_and_loses_no_hint() {
    let fixture = Fixture::new().of_kind("classroom");
    let (teacher, ana) = (fixture.facilitator("Teacher"), fixture.member("Ana"));
    teacher.click("nav a", "Class");
    teacher.sees(".class h2", "1 here");
    fixture.disconnect(&teacher);
    teacher.sees(".class h2", "not known");
    teacher.type_in(
        ".class > header input",
        &format!("Look at Age{}", Key::Enter),
    );
    teacher.sees(".toast", "when you are back online");
    fixture.reconnect(&teacher);
    ana.click("button", "Dismiss the hint");
    ana.click(".menu button", "Hints");
    ana.sees(".hint-list", "Look at Age");
    assert!(!ana.has(".hint", ""));
}

#[test]
fn a_student_who_is_brought_to_a_view_sees_all_of_it_and_is_told_what_is_private() {
    let fixture = Fixture::new().of_kind("classroom");
    fixture
        .server
        .set_privacy(&fixture.workspace, json!({"visibility": "facilitator"}));
    let (teacher, ana) = (fixture.facilitator("Teacher"), fixture.member("Ana"));
    ana.sees(".stage canvas", "");
    let whole = eventually("the chart", || {
        Some(ana.picture()).filter(|picture| picture.len() > 5_000)
    });
    ana.tab_to(".stage canvas", "");
    ana.sees_redraw(|| ana.write("+++"));
    teacher.click("nav a", "Class");
    teacher.click("button", "Bring everyone to my view");
    eventually("the zoom to end", || (ana.picture() == whole).then_some(()));

    ana.click("button", "Attention");
    ana.click("button", "Attention options");
    ana.choose("Span", "Just now");
    ana.sees(".attention-status", "could single someone out");
    ana.click(".tabs button", "Findings");
    ana.sees(".side.right", "Only its author and the facilitators see it");
    ana.open(&format!("/w/{}/class", fixture.workspace));
    ana.sees(".explore", "");
    assert!(!ana.has("button", "Bring everyone"));
}

#[test]
fn a_chair_who_tries_a_members_link_is_asked_and_can_come_back() {
    let fixture = Fixture::new();
    let chair = fixture.facilitator("Chair");
    let link = fixture
        .server
        .within(
            &fixture.workspace,
            "POST",
            "invitations",
            json!({"names": ["Ana"]}),
        )
        .json();
    chair.open(link["path"].as_str().unwrap());
    chair.sees("h1", "Continue as Chair, or someone else?");
    chair.passes_audit();
    chair.click("button", "I am Ana");
    let code = chair.personal_code();
    chair.click("button", "Sign out");
    chair.click("button", "Join");
    chair.sees(".account", "Ana");
    assert!(!chair.has("button", "Invite"));
    chair.enter_code(&code);
    chair.click("button", "I am Chair");
    chair.click("button", "Join");
    chair.sees(".account", "Chair");
    chair.sees("button", "Invite");
}
