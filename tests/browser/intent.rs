//! Completing a selection, and writing its note together.

use fantoccini::key::Key;

use crate::fixture::{CLUSTERS, Fixture};
use crate::harness::eventually;
use crate::relay::Network;
use crate::writing::NOTE;

#[test]
fn one_stroke_of_the_brush_is_completed_to_its_cluster() {
    let fixture = Fixture::new();
    let (ana, bo) = (fixture.member("Ana"), fixture.member("Bo"));
    let (x, y) = CLUSTERS[1];
    ana.click("button", "Select by painting");
    ana.drag(&[
        ana.on_chart((x - 0.09, y - 0.05)),
        ana.on_chart((x + 0.09, y + 0.05)),
    ]);
    ana.sees(".completions li:first-child", "The cluster of 50");
    assert!(!ana.has(".details h2", "50 rows"));
    ana.sees_redraw(|| ana.point_at(ana.within(".completions li", "cluster of 50", (0.5, 0.5))));
    ana.click(".completions li button", "cluster of 50");
    ana.sees(".details h2", "50 rows selected");
    ana.type_in("input[aria-label='Search rows']", "no such row");
    ana.sees(".details .caption", "50 hidden by your filters");
    ana.click("button", "Clear all");

    bo.click("button", "Select with a lasso");
    bo.drag(
        &[(-0.14, -0.17), (0.03, -0.17), (0.03, 0.17), (-0.14, 0.17)]
            .map(|(dx, dy)| bo.on_chart((x + dx, y + dy))),
    );
    bo.sees(".teammate", "Same pattern as you");

    bo.click(".tabs button", "Suggestions");
    bo.click("button", "Compare patterns");
    bo.sees(".scores tbody tr", "cluster of 50");
    bo.click(".scores th button", "Jaccard");
    bo.sees(".scores th[aria-sort]", "Jaccard");
    let jaccards: Vec<f64> = bo
        .texts(".scores tbody td:nth-child(2)")
        .iter()
        .map(|text| text.parse().unwrap())
        .collect();
    assert!(
        jaccards.len() > 3 && jaccards.is_sorted_by(|a, b| a >= b),
        "{jaccards:?}"
    );
    bo.sees_redraw(|| {
        bo.point_at(bo.within(".scores tbody td:nth-child(7) button", "", (0.5, 0.5)))
    });
}

#[test]
fn two_people_write_one_note_while_one_of_them_is_offline() {
    let fixture = Fixture::new();
    let (ana, bo) = (fixture.member("Ana"), fixture.member("Bo"));
    ana.brush_cluster(0);
    ana.click(".completions li button", "cluster of 50");
    ana.is_up_to_date();
    ana.reload();
    ana.click("button", "Save as a finding");
    ana.type_in("input[name=title]", &format!("Small loans{}", Key::Enter));
    ana.sees(".insight", "50 rows");
    assert!(
        !ana.has(".insight", "by hand") && !ana.has(".insight", "Selected on"),
        "the pattern outlasts a reload"
    );
    ana.type_in(NOTE, "low risk");
    bo.click(".tabs button", "Findings");
    let reads = |person: &crate::person::Person, note: &str| {
        eventually(note, || (person.texts(NOTE) == [note]).then_some(()))
    };
    reads(&bo, "low risk");

    bo.relay.set(fixture.server.address(), Network::PagesOnly);
    bo.sees(".connection", "Offline");
    bo.type_in(NOTE, &format!("{}Mostly ", Key::Home));
    ana.type_in(NOTE, &format!("{}, I think", Key::End));
    ana.is_up_to_date();
    reads(&bo, "Mostly low risk");
    bo.reload();
    bo.sees(".outage", "offline");
    bo.relay.set(fixture.server.address(), Network::Up);
    bo.click(".tabs button", "Findings");
    [&ana, &bo]
        .into_iter()
        .for_each(|person| reads(person, "Mostly low risk, I think"));

    bo.click(".insight button", "Small loans");
    bo.sees(".details h2", "50 rows selected");
    bo.click(".insight button", "More about");
    bo.click(".insight a", "Definition");
    bo.downloaded("Small loans.json");
    bo.type_in(
        "input[type=file]",
        bo.folder.path().join("Small loans.json").to_str().unwrap(),
    );
    ana.sees(".insight", "Saved by Bo");
}

#[test]
fn the_outlook_appears_only_on_request() {
    let fixture = Fixture::new();
    let ana = fixture.member("Ana");
    ana.choose("Colour", "Home");
    ana.read_marks(0, 4);
    ana.click(".tabs button", "Suggestions");
    ana.sees(".block", "Rows you have not seen");
    assert!(!ana.has(".overlay .heading", ""));
    ana.click("label", "Show where I am heading");
    [".overlay .heading", ".overlay .unreached"]
        .iter()
        .for_each(|ring| ana.sees(ring, ""));
    ana.sees(".block", "You seem to follow");
}
