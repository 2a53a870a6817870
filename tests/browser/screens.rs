//! Every screen, with markup in every text that people can give: it stays text, and the audit passes.

use fantoccini::key::Key;
use serde_json::json;

use crate::fixture::{Fixture, LAPTOP};
use crate::harness::{ADMIN, LOANS, clicks, loans};
use crate::person::Person;

fn marked_up() -> String {
    loans()
        .replace("Home", "<kbd>Home")
        .replace("Income", "<kbd>Income")
        .replace("Rent", "<kbd>Rent")
        .replace("Simulated loan", "<kbd>Simulated loan")
}

#[test]
fn the_screens_before_a_workspace() {
    let fixture = Fixture::new();
    fixture
        .server
        .call("POST", "/api/hosts", ADMIN, r#"{"name": "<kbd>Host"}"#)
        .json();
    let id = fixture
        .server
        .call(
            "POST",
            "/api/workspaces?name=%3Ckbd%3ERound",
            ADMIN,
            marked_up(),
        )
        .json()["id"]
        .clone();
    let person = Person::at(fixture.server.address(), LAPTOP);
    for (path, text) in [
        ("/".to_owned(), "Join with a code"),
        ("/w/0".to_owned(), "cannot be opened"),
        (fixture.server.invite(id.as_str().unwrap()), "<kbd>Round"),
        (format!("/sign-in?token={ADMIN}"), "<kbd>Round"),
        ("/administration".to_owned(), "<kbd>Host"),
    ] {
        person.open(&path);
        person.sees("main", text);
        person.passes_audit();
    }
    person.click("button", "New link");
    person.sees("dialog", "<kbd>Host");
    person.click("dialog button", "Make a new link");
    person.sees(".fine", "Send this to <kbd>Host");
    person.open("/");
    let file = person.folder.path().join("<kbd>.csv");
    std::fs::write(&file, marked_up()).unwrap();
    person.type_in("input[type=file]", file.to_str().unwrap());
    person.sees("main[aria-busy=false]", "<kbd>Rent");
    person.passes_audit();
}

#[test]
fn the_screens_of_a_workspace() {
    let fixture = Fixture::committee(&marked_up());
    let view = json!({"member": "<kbd>Ana", "at": 1, "kind": "view", "view": {"x": "<kbd>Income", "y": "Age", "color": "<kbd>Home"}});
    fixture
        .server
        .post_events(
            &fixture.workspace,
            ADMIN,
            &[vec![view], clicks("<kbd>Ana", (1..LOANS).step_by(3))].concat(),
        )
        .json();
    let chair = fixture.facilitator("<kbd>Chair");
    let visit = |control: &str, name: &str, shows: &str, text: &str| {
        chair.click(control, name);
        chair.sees(shows, text);
        chair.passes_audit();
    };
    let escape = || chair.press(&[Key::Escape.into()]);
    chair.click("nav a", "Explore");
    chair.choose("Colour", "<kbd>Home");
    chair.brush_cluster(0);
    visit(".tabs button", "Balance", ".completions .offers", "");
    visit("button", "See how", ".sentence", "<kbd>Rent");
    visit(
        ".balance-card h3 button",
        "<kbd>Home",
        "table.bins",
        "<kbd>Rent",
    );
    visit("button", "Target: ", "dialog", "<kbd>Rent");
    escape();
    visit(".tabs button", "Suggestions", ".side .offers", "");
    visit("button", "Compare patterns", ".scores tbody tr", "");
    escape();
    visit(
        "button",
        "Save as a finding",
        ".save-insight input:focus",
        "",
    );
    chair.write(&format!("<kbd>Title{}", Key::Enter));
    chair.type_in(".shared-note textarea", "<kbd>Note");
    visit("button", "Filter by <kbd>Home", ".filter", "<kbd>Rent");
    visit("button", "Attention options", ".menu-panel", "Display");
    for kind in ["3D scatter", "Bar", "Table"] {
        chair.choose("Chart", kind);
        chair.passes_audit();
    }

    visit(
        "nav a",
        "Review",
        ".application h2",
        "<kbd>Simulated loan 0",
    );
    chair.type_in("textarea", "<kbd>Comment");
    chair.rate(4);
    visit(
        "nav a",
        "Ranking",
        ".ranking-table",
        "<kbd>Simulated loan 04.00",
    );
    visit("button", "Start the meeting", ".opinions", "<kbd>Comment");
    chair.click("button", "End the meeting");
    visit("nav a", "Rounds", ".rule", "<kbd>Home");
    visit("button", "Deal them out", "dialog", "<kbd>Ana");
    escape();
    visit("nav a", "Team", ".matrix", "<kbd>Rent");
    for (screen, shows, text) in [
        ("Class", ".tile", "<kbd>Ana"),
        ("History", "main", "Bar: Rows by <kbd>Home"),
    ] {
        chair.click("nav a", "Settings");
        visit("button", &format!("Open {screen}"), shows, text);
    }
    visit("nav a", "Settings", ".members", "<kbd>Chair");
    visit("summary", "Targets", ".pictures", "");
    visit("button", "Manage <kbd>Ana", "dialog h2", "<kbd>Ana");
    escape();
    visit("button", "Use another device", "dialog .qr", "");
    escape();
    let file = chair.folder.path().join("newer.csv");
    std::fs::write(&file, marked_up().replace("loan 149", "loan 150")).unwrap();
    chair.type_in("input[type=file][accept='']", file.to_str().unwrap());
    visit(
        "button:enabled",
        "See what changes",
        "dialog",
        "1 row added: <kbd>Simulated loan 150",
    );
    chair.click("button", "Replace the table");
    chair.sees(".settings", "newer.csv");
    chair.sees(".notice", "has been replaced");
    visit(
        "button",
        "Dismiss this notice",
        ".notices:not(:has(.notice))",
        "",
    );
    chair.click("nav a", "Review");
    chair.click(".queue section:nth-of-type(3) button", "loan 0");
    chair.reads(crate::writing::COMMENT, "<kbd>Comment");
}

#[test]
fn pausing_and_observing_record_nothing_and_removal_takes_the_table_off_the_screen() {
    let fixture = Fixture::new();
    let ana = fixture.member("Ana");
    let open_a_row = |person: &Person| {
        person.click("nav a", "Explore");
        person.tab_to(".stage canvas", "");
        person.write(&format!("{}{}", Key::Right, Key::Enter));
        person.sees(".row-card", "Simulated loan");
    };
    ana.click("nav a", "Settings");
    ana.click("button", "Pause recording");
    ana.sees(".notice", "paused");
    open_a_row(&ana);
    ana.click("button", "Resume");
    ana.sees(".notices:not(:has(.notice))", "");
    ana.is_up_to_date();
    fixture.reports("Ana", "interactions", 0);
    open_a_row(&ana);
    fixture.reports("Ana", "rows_seen", 1);

    let id = ana.run(
        "return fetch(`/api/workspaces/${arguments[0]}`).then(answer => answer.json())",
        &[json!(fixture.workspace)],
    )["member"]
        .clone();
    let hers = format!("members/{}", id.as_str().unwrap());
    fixture.server.within(
        &fixture.workspace,
        "PUT",
        &hers,
        json!({"role": "observer"}),
    );
    ana.sees(".notice", "You are observing");
    open_a_row(&ana);
    ana.is_up_to_date();
    assert!(!ana.has(".toast", ""));
    fixture
        .server
        .within(&fixture.workspace, "DELETE", &hers, json!(null));
    ana.sees(".sheet", "no longer signed in");
    assert!(!ana.has("main:not(.sheet)", ""));
}

#[test]
fn the_largest_numbers_can_be_charted() {
    let fixture = Fixture::with("A,B\n1.7976931348623157e308,1\n-1e308,2\n1.7e308,3\n0,5\n");
    let ana = fixture.member("Ana");
    for (kind, title) in [
        ("Line", "by"),
        ("Strip", ""),
        ("Histogram", "by"),
        ("Scatter", "against"),
    ] {
        ana.choose("Chart", kind);
        ana.choose("X", "A");
        ana.sees(".chart-head h2", title);
    }
    ana.sees_redraw(|| ana.choose("X", "B"));
    assert!(!ana.has(".broken", ""));
}
