//! Undo, branching from a teammate, playback, and the map.

use fantoccini::key::Key;
use serde_json::Value;

use crate::fixture::Fixture;
use crate::harness::{ADMIN, eventually};
use crate::person::Person;

fn graph(fixture: &Fixture) -> Value {
    fixture
        .server
        .call(
            "GET",
            &format!("/api/workspaces/{}/graph.json", fixture.workspace),
            ADMIN,
            "",
        )
        .json()
}

/// Each node's label, with the position of its parent.
pub fn tree(fixture: &Fixture) -> Vec<(String, Option<usize>)> {
    let nodes = graph(fixture)["nodes"].as_array().unwrap().clone();
    nodes
        .iter()
        .map(|node| {
            (
                node["label"].as_str().unwrap().to_owned(),
                nodes.iter().position(|other| other["id"] == node["parent"]),
            )
        })
        .collect()
}

impl Person {
    #[track_caller]
    pub fn sees_chart(&self, title: &str) {
        self.sees(".chart-head h2", title);
    }
}

#[test]
fn undo_and_redo_are_recorded_and_acting_after_an_undo_branches() {
    let fixture = Fixture::new();
    let ana = fixture.member("Ana");
    ana.read_marks(0, 1);
    ana.brush_cluster(0);
    ana.choose("Y", "Age");
    ana.press(&[Key::Control.into(), 'z']);
    ana.sees_chart("Amount against Income");
    ana.sees(".details h2", "rows selected");
    ana.press(&[Key::Control.into(), Key::Shift.into(), 'z']);
    ana.sees_chart("Age against Income");
    ana.click("button", "Undo");
    ana.click("button", "Undo");
    eventually("the selection to be undone", || {
        (!ana.has(".details h2", "rows selected")).then_some(())
    });
    ana.choose("Colour", "Home");
    ana.is_up_to_date();

    let parents: Vec<_> = tree(&fixture)
        .into_iter()
        .map(|(_, parent)| parent)
        .collect();
    assert_eq!(parents, [None, Some(0), Some(1), Some(0)]);
    let moves: Vec<_> = graph(&fixture)["paths"][0]["visits"]
        .as_array()
        .unwrap()
        .iter()
        .filter_map(|visit| visit["how"].as_str().map(str::to_owned))
        .collect();
    assert_eq!(moves, ["undo", "redo", "undo", "undo"]);
    fixture.reports("Ana", "interactions", 2);

    // The abandoned branch is still there, to be annotated, found and opened.
    ana.reload();
    ana.click("nav a", "History");
    ana.click(".tree .step", "Charted Age against Income");
    ana.type_in(".step-card input", &format!("promising{}", Key::Enter));
    ana.click(".step-card button", "Bookmark");
    ana.type_in(".tree-search input", "PROMISING");
    eventually("one match", || {
        (ana.texts(".tree .step").len() == 1).then_some(())
    });
    ana.sees(".tree .step", "Bookmarked");
    ana.click(".step-card button", "Open");
    ana.sees_chart("Age against Income");
}

#[test]
fn a_teammate_is_followed_played_back_linked_to_and_branched_from() {
    let fixture = Fixture::new();
    let (ana, bo) = (fixture.member("Ana"), fixture.member("Bo"));
    bo.click(".teammate", "Ana");
    ana.read_marks(0, 2);
    ana.choose("Colour", "Home");
    bo.sees(".legend", "Mortgage");
    ana.choose("Colour", "None");
    ana.read_marks(1, 3);
    ana.choose("Y", "Age");
    bo.sees_chart("Age against Income");

    // Stepping back shows her charts, her traces and her balance as they then were.
    bo.sees_coverage([5, 0, 145]);
    bo.click("button", "Previous step");
    bo.sees(".player", "3 of 4");
    bo.sees_chart("Amount against Income");
    bo.sees_coverage([2, 0, 148]);
    bo.click("button", "Raw");
    let attention = || {
        bo.run(
            "return find('.balance-card[aria-label=Home] .glance').getAttribute('aria-label')",
            &[],
        )
        .to_string()
    };
    let looks = || {
        attention()
            .split("member ")
            .skip(1)
            .map(|rest| rest.split(',').next().unwrap().parse::<f64>().unwrap())
            .sum::<f64>()
    };
    eventually("her balance after two looks", || {
        (looks() == 2.0).then_some(())
    });
    bo.click("button", "Back to mine");
    bo.sees_coverage([0, 5, 145]);

    bo.click("nav a", "History");
    bo.click(".author:has(.avatar:not(.me)) button", "Play");
    bo.sees(".player", "4 of 4 · Charted Age against Income");
    bo.is_up_to_date();
    assert_eq!(tree(&fixture).len(), 5, "looking must leave no node");

    let coloured = tree(&fixture)
        .iter()
        .position(|(label, _)| label == "Coloured by Home")
        .unwrap();
    bo.open(&format!(
        "/w/{}/explore?state={}",
        fixture.workspace,
        graph(&fixture)["nodes"][coloured]["id"].as_str().unwrap()
    ));
    bo.sees(".player", "Coloured by Home");
    bo.choose("X", "Filed");
    bo.is_up_to_date();
    assert!(!bo.has(".player", ""));
    assert_eq!(
        tree(&fixture).pop().unwrap(),
        ("Charted Amount against Filed".to_owned(), Some(coloured))
    );
    assert_eq!(graph(&fixture)["nodes"][5]["member"], "Bo");
    ana.sees_chart("Age against Income");
}

#[test]
fn the_map_merges_states_names_toggling_and_opens_a_state() {
    let fixture = Fixture::new();
    let ana = fixture.member("Ana");
    for y in ["Age", "Amount", "Age", "Amount", "Age", "Filed"] {
        ana.choose("Y", y);
    }
    ana.click("nav a", "History");
    ana.sees(".maps .caption", "3 states");
    ana.sees_redraw(|| ana.click(".findings button", "Toggling"));
    ana.click("button", "Compare");
    ana.sees(".map-panels .chart:nth-child(2) .caption", "3 states");
    ana.drag(
        &[(0.01, 0.01), (0.99, 0.01), (0.99, 0.99), (0.01, 0.99)]
            .map(|shares| ana.on_chart(shares)),
    );
    ana.sees(".map-reading", "3 states, reached 7 times");

    ana.click("button", "Weights");
    ana.type_in(".weight:nth-of-type(2) input", &Key::Home);
    ana.press(&[Key::Escape.into()]);
    ana.sees(".maps .caption", "1 state");
    ana.point_at(ana.on_chart((0.5, 0.5)));
    ana.sees(".state-card", "Reached 7 times");
    ana.drag(&[ana.on_chart((0.5, 0.5))]);
    ana.sees_chart("Amount against Income");
}
