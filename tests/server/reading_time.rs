//! Reading time, what was not opened, and the attention that says nothing about its reader.

use serde_json::{Value, json};
use sightline_documents::simulated_pdf;
use sightline_shared::fairness::{Unopened, wording};

use crate::harness::clicks;
use crate::panel::Panel;
use crate::trial;

fn with_essays(rows: impl Iterator<Item = usize>) -> String {
    let line = |row| {
        format!(
            "S{row},Simulated {row},{0}{row},{0}and {row}\n",
            "Simulated words. ".repeat(15)
        )
    };
    format!(
        "Id,Name,Research,Teaching\n{}",
        String::from_iter(rows.map(line))
    )
}

#[test]
fn time_and_what_was_not_opened_follow_their_rows_through_a_restart_a_newer_table_and_an_export() {
    let mut panel = Panel::with(&with_essays(0..4));
    let pdf = simulated_pdf(
        "Simulated",
        &[("Work", &"Measured rivers again and again. ".repeat(200))],
        false,
    );
    let add = |row| {
        panel
            .chair
            .call(
                &panel.server,
                "POST",
                &format!("rows/{row}/documents?name=CV.pdf"),
                &pdf,
            )
            .json()["id"]
            .clone()
    };
    let documents = [0, 1, 2].map(add);
    let read = |row: usize, ms: u32, mut place: Value| {
        (
            place["member"],
            place["at"],
            place["kind"],
            place["row"],
            place["ms"],
        ) = ("Ana".into(), 1.into(), "read".into(), row.into(), ms.into());
        place
    };
    let post = |events: &[Value]| {
        panel
            .server
            .post_events(&panel.workspace, &panel.readers[0].token, events)
    };
    post(&[
        read(0, 20_000, json!({"section": "Research"})),
        read(0, 20_000, json!({"section": "Teaching"})),
        read(0, 20_000, json!({"document": documents[0], "page": 0})),
        read(1, 2_000, json!({"section": "Research"})),
    ])
    .json();
    for (place, cause) in [
        (json!({"page": 1}), "a reading is of"),
        (json!({"section": "Nowhere"}), "Nowhere"),
        (json!({"round": 0}), "from 1 to 20"),
    ] {
        assert!(post(&[read(0, 1, place)]).text().contains(cause), "{cause}");
    }
    // Nothing is known of how the third row was read.
    panel
        .import("row,member,Rating\n0,Ana,4\n1,Ana,2\n2,Ana,3\n")
        .json();

    let named = |all: &[Unopened]| {
        Vec::from_iter(
            all.iter()
                .map(|of| format!("{} {}", of.row.0, wording::unopened(of))),
        )
    };
    let (own, overseen) = (
        panel.fairness(&panel.readers[0]).attention,
        panel.fairness(&panel.chair).attention,
    );
    assert_eq!(
        named(&own.own_unopened),
        ["0 CV.pdf, page 2", "1 Teaching", "1 CV.pdf"]
    );
    assert!(own.glances.is_empty() && own.unopened.is_empty());
    assert_eq!(
        (
            named(&overseen.unopened),
            overseen.timed,
            overseen.median_seconds
        ),
        (vec!["1 CV.pdf".to_owned()], 2, Some(31.0))
    );

    panel.server.restart();
    panel.replace(&with_essays((0..4).rev()));
    let moved = panel.fairness(&panel.chair).attention;
    assert_eq!(
        (
            named(&moved.unopened),
            moved.glances[0].row.0,
            moved.glances[0].seconds
        ),
        (vec!["2 CV.pdf".to_owned()], 2, 2.0)
    );
    let copied = panel
        .server
        .copy_of(&panel.workspace)
        .within(&panel.workspace, "GET", "fairness", Value::Null)
        .json();
    assert_eq!(copied["attention"], serde_json::to_value(moved).unwrap());
}

impl Panel {
    fn leans(&self, name: &str) -> bool {
        self.server.scope(&self.workspace, name)["attributes"][0]["lean"] == true
    }

    fn open(&self, reader: usize, rows: impl Iterator<Item = usize>) {
        self.server
            .post_events(
                &self.workspace,
                &self.readers[reader].token,
                &clicks(trial::READERS[reader], rows),
            )
            .json();
    }
}

#[test]
fn rows_that_a_queue_chose_get_neither_a_lean_nor_a_tick() {
    let panel = Panel::with(&trial::table(80));
    let women = || (0..80).filter(|&row| trial::is_woman(row));
    (0..2).for_each(|reader| panel.open(reader, women()));
    panel.lead(
        "POST",
        "assignments",
        json!({"add": {"member": panel.readers[0].id, "rows": Vec::from_iter(women())}}),
    );
    assert_eq!(["Ana", "Bo"].map(|name| panel.leans(name)), [false, true]);
    assert!(
        panel
            .get(&panel.chair, "report.html")
            .text()
            .contains("A queue chose their rows")
    );
}

#[test]
fn rows_that_were_added_later_raise_no_lean_and_hide_none() {
    let mut panel = Panel::with(&trial::table(80));
    panel.open(0, 0..80);
    panel.open(1, (0..80).filter(|&row| trial::is_woman(row)));
    for late in [40, 80] {
        let lines = (0..late).map(|at| format!("L{at},Simulated late {at},Woman,North,30\n"));
        panel.replace(&(trial::table(80) + &String::from_iter(lines)));
        panel.server.restart();
        assert_eq!(["Ana", "Bo"].map(|name| panel.leans(name)), [false, true]);
    }
}
