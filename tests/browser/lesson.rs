//! A whole lesson, from writing its questions to the gradebook and the next class, with students on tablets.

use fantoccini::key::Key;
use serde_json::json;

use crate::drivers::Engine;
use crate::fixture::{CLUSTERS, Fixture};
use crate::harness::eventually;
use crate::person::Person;
use crate::relay::Network;

const ANSWER: &str = "[aria-label='Your answer']";

fn tablet(fixture: &Fixture, code: &str, name: &str) -> Person {
    let student = Person::at(fixture.server.address(), (1180, 900));
    if student.engine() == Engine::Chromium {
        student.devtools(
            "Emulation.setTouchEmulationEnabled",
            json!({"enabled": true}),
        );
    }
    student.enter_code(code);
    student.join(name);
    student
}

fn write_question(teacher: &Person, text: &str, kind: &str, has_chart: bool) {
    teacher.click("button", "Add a question");
    teacher.type_in(".question-form textarea", text);
    teacher.choose("Answered by", kind);
    if kind == "A choice" {
        teacher.type_in(
            "textarea[name=choices]",
            &format!("Two{0}Three{0}", Key::Enter),
        );
    }
    if has_chart {
        teacher.click(".question-form label", "Start them on the chart");
    }
    teacher.click(".question-form button", "Save");
    teacher.sees(".listed-question", text);
}

impl Person {
    #[track_caller]
    fn hand_in(&self) {
        self.tap("button", "Hand in");
        self.sees(".handed-in", "");
    }

    #[track_caller]
    fn circle_cluster(&self, cluster: usize) {
        let (x, y) = CLUSTERS[cluster];
        self.touch(&[&[(-0.15, -0.18), (0.0, 0.0), (0.15, 0.18)]
            .map(|(dx, dy)| self.on_chart((x + dx, y + dy)))]);
        self.sees(".selected-count", "50 rows selected");
        // Chromium takes a tap that closely follows a quick swipe for the stopping of a scroll.
        self.run("return new Promise(done => setTimeout(done, 500))", &[]);
    }
}

/// Returns all of the page's markup, with whatever its fields hold.
fn everything(person: &Person) -> String {
    let script = "return document.documentElement.outerHTML + [...document.querySelectorAll('input, textarea')].map(field => field.value).join(' ')";
    person.run(script, &[]).as_str().unwrap().to_owned()
}

#[test]
fn a_class_on_tablets_works_through_a_lesson_to_the_gradebook_and_the_next_class() {
    lesson();
}

#[test]
fn and_does_so_in_firefox() {
    Engine::Firefox.run(lesson);
}

#[test]
fn and_does_so_in_webkit() {
    Engine::WebKit.run(lesson);
}

fn lesson() {
    let fixture = Fixture::new().of_kind("classroom");
    fixture
        .server
        .set_privacy(&fixture.workspace, json!({"visibility": "facilitator"}));
    let teacher = fixture.facilitator("Teacher");
    write_question(&teacher, "How many clumps are there?", "A choice", true);
    write_question(&teacher, "Select the largest loans.", "Selected rows", true);
    teacher.choose("Y", "Age");
    write_question(&teacher, "Does age matter?", "Text", true);
    write_question(&teacher, "How old is the oldest?", "A number", false);
    teacher.passes_audit();
    teacher.click("nav a", "Class");
    teacher.choose("Students get", "Question 1 only");
    teacher.click("button", "Invite");
    teacher.click("button", "Make a code");
    let room = eventually("the code", || teacher.texts(".room-code output").pop());
    teacher.press(&[Key::Escape.into()]);

    let (shared, cut_off) = (
        tablet(&fixture, &room, "Xiomara Quist"),
        tablet(&fixture, &room, "Yusuf Zwick"),
    );
    for student in [&shared, &cut_off] {
        student.sees(".question-text", "How many clumps");
        assert!(
            !student.has(".tabs", "")
                && !student.has(".traces", "")
                && !everything(student).contains("largest loans")
        );
        student.tap(".answer-choices label", "Three");
        student.passes_audit();
        student.hand_in();
        student.sees(".handed-in", "will open the next question");
    }
    teacher.sees(".pace-questions button", "Q12 in");
    teacher.click("button", "Pause the class");
    shared.sees(".paused", "Paused");
    assert!(!shared.has("button", "Revise"));
    teacher.choose("Students get", "Every question");
    teacher.click("button", "Resume the class");
    for student in [&shared, &cut_off] {
        student.tap("button", "Next question");
        student.tap("button", "Hand in");
        student.sees(".alert", "Select some rows");
        student.circle_cluster(1);
        assert!(!student.has(".completions", ""));
        student.hand_in();
        student.tap("button", "Next question");
        student.sees(".chart-head h2", "Age against Income");
    }
    shared.type_in(ANSWER, "Yusuf says no");
    teacher.sees(".tile", "Xiomara QuistTyping");
    teacher.passes_audit();

    // One tablet loses the network, is reloaded in the middle of a sentence, and hands in all the same.
    fixture.disconnect(&cut_off);
    cut_off.type_in(ANSWER, "Not at");
    cut_off.sees(".outage", "kept in this browser");
    cut_off
        .relay
        .set(fixture.server.address(), Network::PagesOnly);
    cut_off.reload();
    cut_off.reads(ANSWER, "Not at");
    cut_off.type_in(ANSWER, " all");
    cut_off.hand_in();
    cut_off.sees(".handed-in", "Waiting to reach your teacher");
    fixture.reconnect(&cut_off);
    cut_off.sees(".handed-in h3", "Handed in");

    // The other is passed to a latecomer, and back.
    shared.tap(".account button", "Xiomara");
    shared.tap("button", "My code");
    let own_code = shared.personal_code();
    shared.enter_code(&room);
    shared.sees("h1", "Continue as Xiomara Quist, or someone else?");
    shared.tap("button", "someone else");
    shared.join("Wanda Vogt");
    shared.sees(".question-text", "How many clumps");
    shared.tap(".answer-choices label", "Two");
    shared.hand_in();
    shared.tap(".question-steps button", "Question 3");
    shared.reads(ANSWER, "");
    shared.is_up_to_date();
    shared.enter_code(&own_code);
    shared.tap("button", "I am Xiomara Quist");
    shared.click("button", "Join");
    shared.reads(ANSWER, "Yusuf says no");
    shared.hand_in();

    teacher.click(".pace-questions button", "Q1");
    teacher.sees(".answer-group header", "Three2");
    teacher.click(".answer-group header button", "Right");
    teacher.click(".pace-questions button", "Q2");
    teacher.sees(".together", "selected by 2 of 2 students");
    teacher.sees(".answer-group header", "Much the same 50 rows2");
    teacher.passes_audit();
    teacher.click("button", "Replay how they got there");
    teacher.sees(".player", "Selected 50 rows");
    teacher.click("button", "Back to the answers");
    teacher.click(".pace-questions button", "Q3");
    teacher.type_in(
        "[aria-label='Comment for Yusuf Zwick']",
        "How do you know, Yusuf?",
    );
    teacher.click(".answer-card:first-child button", "Partly");
    cut_off.sees(".feedback", "Your teacher: PartlyHow do you know");
    cut_off.tap("button", "Revise");
    cut_off.type_in(ANSWER, ", the cloud is flat");
    cut_off.hand_in();
    teacher.sees(".answer-card", "Revised since you wrote");
    teacher.click(".answer-card label", "Yusuf");
    teacher.click("button", "Share with the class");
    shared.sees(".shared-answer", "the cloud is flat");
    shared.passes_audit();

    teacher.click("button", "Hide names");
    teacher.reload();
    let shows_no_name = |part: &str| {
        teacher.sees(part, "");
        let page = everything(&teacher);
        for name in [
            "Xiomara", "Quist", "Yusuf", "Zwick", "Wanda", "Vogt", ">XQ<", ">YZ<", ">WV<",
        ] {
            assert!(!page.contains(name), "{name} is on the page with {part}");
        }
    };
    teacher.sees(".answer-card", "••• says no");
    teacher.click(".answer-card .chart-button", "");
    shows_no_name(".enlarged canvas");
    teacher.press(&[Key::Escape.into()]);
    for (screen, part) in [
        ("Class", ".tile"),
        ("History", ".tree li"),
        ("Settings", ".members li"),
        ("Explore", ".teammate"),
    ] {
        teacher.click("nav a", screen);
        shows_no_name(part);
    }
    teacher.open(&format!("/w/{}/team", fixture.workspace));
    shows_no_name(".matrix tbody tr");

    teacher.click("nav a", "Answers");
    let name = teacher.texts(".workspace-name").remove(0);
    let gradebook = teacher.download(Person::click, "Gradebook", &format!("{name} gradebook.csv"));
    for part in [
        "Wanda Vogt,Two,,",
        "Xiomara Quist,Three,Right,,50 rows: ",
        "\"Not at all, the cloud is flat\",Revised since marking",
    ] {
        assert!(gradebook.contains(part), "{part} in {gradebook}");
    }
    teacher.click("nav a", "Explore");
    teacher.click("button", "Copy for another class");
    teacher.type_in(
        "dialog input",
        &format!("{}, class 2{}", Key::End, Key::Enter),
    );
    teacher.sees("h1", "class 2");
    teacher.join("Teacher");
    assert_eq!(teacher.texts(".listed-question").len(), 4);
    teacher.click("nav a", "Class");
    teacher.sees(".class h2", "0 students");
}

#[test]
fn each_question_keeps_its_chart_and_selection_and_a_projecting_teacher_shows_and_spoils_nothing() {
    let fixture = Fixture::new().of_kind("classroom");
    let view = |y| json!({"x": "Income", "y": y});
    let questions = json!([
        {"text": "Select the largest.", "kind": "selection", "view": view("Amount")},
        {"text": "Does age matter?", "view": view("Age")},
    ]);
    fixture
        .server
        .within(
            &fixture.workspace,
            "PUT",
            "lesson",
            json!({"questions": questions}),
        )
        .json();
    let (teacher, student) = (
        fixture.facilitator("Teacher"),
        fixture.member("Xiomara Quist"),
    );
    let turn_to = |question: &str, chart: &str| {
        student.click(".question-steps button", question);
        student.sees(".chart-head h2", chart);
    };
    student.sees(".question-text", "Select the largest");
    student.brush_cluster(1);
    student.sees(".selected-count", "rows selected");
    let selected = student.texts(".selected-count").remove(0);
    turn_to("Question 2", "Age against Income");
    student.type_in(ANSWER, "No");
    student.click("button", "Hand in");
    student.is_up_to_date();
    student.reload();
    turn_to("Question 1", "Amount against Income");
    student.sees(".selected-count", &selected);
    turn_to("Question 2", "Age against Income");
    student.click("button", "Revise");
    student.type_in(ANSWER, ", it does not");
    student.click("button", "Hand in");

    teacher.click("nav a", "Answers");
    teacher.click(".pace-questions button", "Q2");
    teacher.sees(".answer-card", "No, it does notWith the question's chart");
    teacher.type_in(".marking input", "Good, Xiomara");
    teacher.click(".answer-card button", "Right");
    teacher.click("button", "Hide names");
    teacher.reads(".marking input[readonly]", "Good, •••");
    teacher.click("label", "Show marks");
    teacher.click("nav a", "Class");
    teacher.sees(".pips [data-standing='Handed in']", "");
    assert!(!teacher.has(".pips", "✓"));
}
