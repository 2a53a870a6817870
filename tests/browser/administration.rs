//! The end of a workspace's life, and the administrator's page.

use fantoccini::key::Key;
use serde_json::json;

use crate::fixture::Fixture;
use crate::harness::loans;
use crate::writing::COMMENT;

#[test]
fn a_chair_exports_and_erases_one_applicant_and_everyone_is_warned_of_the_deletion() {
    let fixture =
        Fixture::committee(&loans().replace("Simulated loan 17,", "<kbd>Simulated person,"));
    let (chair, ana) = (fixture.facilitator("Chair"), fixture.member("Ana"));
    chair.click("nav a", "Settings");
    chair.type_in(
        "input[name=person]",
        &format!("simulated person{}", Key::Enter),
    );
    chair.sees(".data-requests a[download]", "Export <kbd>Simulated person");
    // On plain HTTP, Chromium holds a zip back until someone presses Keep, which a test cannot.
    let fetch = "return fetch(find('.data-requests a').href).then(answer => answer.headers.get('content-type'))";
    assert_eq!(chair.run(fetch, &[]), "application/zip");
    chair.click(".data-requests button", "Erase");
    chair.sees(
        "dialog",
        "Copies stay in the server's backups for about 7 days",
    );
    chair.passes_audit();
    chair.click("dialog button", "Erase");
    ana.sees(".notice", "a row erased");
    assert_eq!(fixture.server.report(&fixture.workspace)["rows"], 149);

    chair.sees(".notice", "a row erased");
    chair.choose("Keep it", "30 days from now");
    chair.click(".retention button", "Set");
    chair.sees(".retention", "will be deleted on");
    assert!(!chair.has(".deletion", ""));
    fixture
        .server
        .within(&fixture.workspace, "PUT", "retention", json!({"days": 10}));
    for (person, offer) in [(&chair, "Save the record"), (&ana, "Save your own record")] {
        person.reload();
        person.sees(".deletion", offer);
        person.passes_audit();
    }
    let fetch = "return fetch(find('a[download]', 'Audit log').href).then(answer => answer.text())";
    assert!(
        chair
            .run(fetch, &[])
            .as_str()
            .unwrap()
            .contains("row_erased")
    );
    ana.open("/");
    ana.sees(".workspaces", "To be deleted on");
    ana.passes_audit();
}

#[test]
fn a_reviewer_who_is_typing_stays_with_their_applicant_when_an_earlier_one_is_erased() {
    let fixture = Fixture::committee(&loans());
    let ana = fixture.member("Ana");
    ana.open(&format!("/w/{}/review?row=3&edition=0", fixture.workspace));
    ana.sees(".application h2", "Simulated loan 3");
    ana.type_in(COMMENT, "Before, ");
    ana.is_up_to_date();
    fixture.disconnect(&ana);
    ana.type_in(COMMENT, "and after");
    fixture
        .server
        .within(&fixture.workspace, "DELETE", "rows/1", json!(null));
    fixture.reconnect(&ana);
    ana.sees(".notice", "a row erased");
    ana.sees(".application h2", "Simulated loan 3");
    ana.reads(COMMENT, "Before, and after");
    ana.is_up_to_date();
    assert!(
        fixture
            .server
            .within(&fixture.workspace, "GET", "rows/2/reviews", json!(null))
            .text()
            .contains("Before, and after")
    );
}

#[test]
fn the_administrator_makes_a_backup_and_brings_a_deleted_workspace_back() {
    let fixture = Fixture::new();
    let (administrator, ana) = (fixture.administrator(), fixture.member("Ana"));
    administrator.click("a", "Administration");
    administrator.sees(".backups", "None has been made yet");
    administrator.click("button", "Back up now");
    administrator.sees(".backups li", "1 workspace");
    fixture
        .server
        .within(&fixture.workspace, "DELETE", "", json!(null));
    ana.sees("h2", "You are signed out");
    administrator.reload();
    administrator.sees(".audit-lines", "Workspace deleted");
    administrator.click("button", "Restore…");
    administrator.sees("dialog select", "Round (deleted)");
    administrator.passes_audit();
    administrator.click("dialog button", "Restore it");
    administrator.sees("[role=status]", "The workspace is restored");
    administrator.sees("tbody a", "Round");
    administrator.passes_audit();
    ana.reload();
    ana.is_up_to_date();
}
