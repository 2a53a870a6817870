//! A teacher runs a class, spots the stuck student, and helps.

use fantoccini::key::Key;
use serde_json::json;

use crate::chromium::Person;
use crate::fixture::{Fixture, LAPTOP};
use crate::harness::{ADMIN, clicks, eventually};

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
    teacher.press(&[Key::Escape.into()]);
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
    teacher.sees(".overview", "They saw4");
    teacher.click("nav a", "Class");
    teacher.sees(".tile", "Ana");
    teacher.click("nav a", "Explore");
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
    teacher.type_in(
        ".class > header input",
        &format!("Five minutes left{}", Key::Enter),
    );
    [&ana, &bo]
        .iter()
        .for_each(|student| student.sees(".hint", "Five minutes left"));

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
