//! The loan officer of Narechania et al., "Lumos", and the controls that a lean depends on.

use serde_json::json;

use crate::fixture::Fixture;
use crate::harness::{ADMIN, clicks, eventually};
use crate::person::Person;

const HOME_CARD: &str = ".balance-card[aria-label=Home]";

impl Person {
    fn home_is(&self, verdict: &str) {
        self.sees(&format!("{HOME_CARD} .verdict"), verdict);
    }
}

#[test]
fn a_loan_officers_lean_appears_and_clears_when_she_follows_the_suggestion() {
    let fixture = Fixture::new();
    let taylor = fixture.member("Taylor");
    taylor.home_is("Too early to tell");

    // She reads down the table, sorted so that renters come first, and never gets to the rest.
    taylor.choose("Chart", "Table");
    taylor.click("[role=columnheader] button", "Home");
    taylor.click("[role=columnheader] button", "Home");
    taylor.sees(".lines .line:first-child", "Rent");
    taylor.click(".lines .line", "Rent");
    for read in 2..=20 {
        taylor.press(&[fantoccini::key::Key::Down.into()]);
        taylor.sees_coverage([read, 0, 150 - read]);
    }
    taylor.home_is("Leaning");
    taylor.sees(
        &format!("{HOME_CARD} .sentence"),
        "You opened 40% of the rows with Home “Rent”",
    );

    // The offer changes nothing by itself, and its filter can be taken back.
    taylor.click("button", "Show what I missed");
    taylor.sees(".missed", "Home");
    assert!(taylor.has(".chart-head h2", "150 rows"));
    taylor.click("button", "Show only these");
    taylor.sees(".chart-head .caption", "You have seen 0");
    taylor.click("button", "Show all rows again");
    taylor.sees(".chart-head h2", "150 rows");

    // The list holds still while the summary above it changes.
    let below_overview = || taylor.run("return find('.missed').offsetTop", &[]);
    let place = below_overview();
    for _round in 0..3 {
        for at in 1..=taylor.texts(".missed li").len() {
            let seen = taylor.coverage()[0];
            taylor.click(&format!(".missed li:nth-child({at}) button"), "");
            taylor.sees_coverage([seen + 1, 0, 149 - seen]);
        }
        taylor.is_up_to_date();
        if fixture.server.scope(&fixture.workspace, "Taylor")["attributes"][2]["lean"] == false {
            break;
        }
        taylor.click("button", "Suggest others");
        taylor.sees(".missed li .seen:not(.me)", "");
    }
    taylor.home_is("Balanced");
    assert_eq!(below_overview(), place);
}

#[test]
fn a_facilitator_draws_a_target_narrows_the_pool_and_opens_a_blind_spot() {
    let fixture = Fixture::new();
    let chair = fixture.facilitator("Chair");
    fixture
        .server
        .post_events(
            &fixture.workspace,
            ADMIN,
            &clicks("Reader", (0..150).filter(|row| row % 3 != 2)),
        )
        .json();
    let team = |attribute: usize, field: &str| {
        fixture.server.report(&fixture.workspace)["team"]["attributes"][attribute][field].clone()
    };

    chair.click("nav a", "Team");
    chair.sees(".matrix tr", "Readerimported");
    chair.click(".blind-spots button", "Mortgage");
    chair.sees(".passing", "50 of 150 rows");

    chair.click("nav a", "Settings");
    chair.click("button", "Target for Home");
    let bar = |height| chair.within(".sketch .bin", "Mortgage", (0.5, height));
    chair.drag(&[bar(0.3), bar(0.6), bar(1.1)]);
    chair.click("button", "Set for the team");
    chair.sees("button", "Target for Home: Custom");
    assert!(team(2, "distance").as_f64().unwrap() < 1e-6);

    chair.click("button", "Target for Income");
    chair.drag(
        &[(0.01, 0.1), (0.3, 0.1), (0.35, 1.0), (0.99, 1.0)]
            .map(|shares| chair.within(".sketch", "", shares)),
    );
    chair.click("button", "Set for the team");
    eventually("a lean on Income", || {
        (team(0, "lean") == true).then_some(())
    });
    chair.click("input", "We select on Income deliberately");
    eventually("no alarm on Income", || {
        (team(0, "lean") == false).then_some(())
    });

    chair.choose("Narrow the pool by", "Home");
    chair.click(".pool label", "Rent");
    chair.click(".pool button", "Apply");
    chair.sees(".pool", "100 rows are measured");
    assert_eq!(
        fixture.server.report(&fixture.workspace)["pool_rows"],
        json!(100)
    );
}
