//! What has been charted, what is worth a look, and the warning on a trend that reverses.

use fantoccini::key::Key;

use crate::fixture::Fixture;
use crate::harness::eventually;

/// Days rises with Dose across three wards, and falls with it in each. Cost follows Age, and Noise nothing.
fn patients() -> String {
    let line = |row: usize| {
        let (ward, step, age) = (row % 3, row * 7 % 11, 20 + row * 17 % 53);
        let (dose, days) = (10 * ward + step, 40 + 30 * ward + row * 13 % 19 - 2 * step);
        format!(
            "{dose},{days},{},{age},{},{}\n",
            ["East", "North", "West"][ward],
            10 * age + row * 31 % 211,
            row * 37 % 101
        )
    };
    "Dose,Days,Ward,Age,Cost,Noise\n".to_owned() + &String::from_iter((0..240).map(line))
}

#[test]
fn one_members_chart_leaves_anothers_suggestions_and_a_trend_that_reverses_is_flagged() {
    let fixture = Fixture::with(&patients());
    let (ana, bo) = (fixture.member("Ana"), fixture.member("Bo"));
    for person in [&ana, &bo] {
        person.choose("X", "Dose");
        person.choose("Y", "Days");
        person.click(".tabs button", "Suggestions");
        person.sees(
            ".worth-a-look button:has(canvas)",
            "Cost rises steadily as Age rises.",
        );
        person.sees(
            ".reversal",
            "This trend reverses within the groups of Ward.",
        );
        assert!(!person.has(".worth-a-look", "Noise"));
    }
    ana.sees(".uncharted", "Ward");
    ana.passes_audit();
    ana.click(".tabs button", "Findings");
    ana.type_in(
        "input[name=title]",
        &format!("More dose, longer stay{}", Key::Enter),
    );
    ana.sees(".insight .caution", "reverses within the groups of Ward");

    ana.click(".reversal button", "Split it by Ward");
    ana.sees(".legend.fits", "East");
    eventually("Bo's warning to go, now that Ward has been tried", || {
        (!bo.has(".reversal", "")).then_some(())
    });
    ana.click(".tabs button", "Suggestions");
    ana.click(".worth-a-look button", "Cost rises");
    ana.sees(".chart-head h2", "Cost against Age");
    bo.sees(
        ".side.right",
        "Every clear relation between two attributes has been charted.",
    );
    let note = "return document.querySelector('select[aria-label=Y] option[label^=Noise]')?.label";
    assert_eq!(bo.run(note, &[]), "Noise · new");

    bo.click("nav a", "Team");
    bo.sees(".card:first-child", "What has been charted");
    bo.sees(
        ".charted button",
        "Age and Cost: charted by Ana, for under a minute",
    );
    bo.passes_audit();
    bo.click(".charted button", "Ward and Noise: not charted by anyone");
    bo.sees(".chart-head h2", "Noise by Ward");
    assert!(
        fixture
            .server
            .within(
                &fixture.workspace,
                "GET",
                "findings.html",
                serde_json::Value::Null
            )
            .text()
            .contains("reverses within")
    );
}

#[test]
fn a_dismissed_completion_stays_away_and_others_appear_beside_any_panel() {
    let fixture = Fixture::new();
    let ana = fixture.member("Ana");
    ana.click(".tabs button", "Findings");
    ana.brush_cluster(0);
    ana.sees(".completions", "cluster of 50");
    ana.click(".completions button", "Dismiss");
    ana.is_up_to_date();
    ana.reload();
    ana.click(".tabs button", "Suggestions");
    ana.sees(".side .offers", "cluster of 50");
    assert!(!ana.has(".completions", ""));
    ana.brush_cluster(1);
    ana.sees(".completions", "cluster of 50");
    ana.tab_to(".stage canvas", "");
    ana.write("++");
    eventually("the dismissal and the zoom to be recorded", || {
        let events = fixture
            .server
            .within(&fixture.workspace, "GET", "events", serde_json::Value::Null)
            .text();
        (events.contains(r#""pattern":"cluster","accepted":false"#)
            && events.contains(r#""zoom":[["Income""#))
        .then_some(())
    });
}
