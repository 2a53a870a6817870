//! Ratings, leans, adjusted scores and selection rates, and who may see them.

use serde_json::{Value, json};
use sightline_shared::fairness::{Fairness, Impact, Selection};
use sightline_shared::review::ReviewSummary;

use crate::harness::sightline;
use crate::member::Member;
use crate::panel::Panel;
use crate::trial::{self, APPLICANTS};

fn tried() -> Panel {
    let panel = Panel::with(&trial::table(APPLICANTS));
    panel.import(&trial::reviews(0..3)).json();
    panel
}

impl Panel {
    pub fn fairness(&self, by: &Member) -> Fairness {
        serde_json::from_value(self.get(by, "fairness").json()).unwrap()
    }

    fn impact(&self, query: &str) -> Impact {
        serde_json::from_value(self.get(&self.chair, &format!("impact?{query}")).json()).unwrap()
    }

    fn summary(&self, by: &Member) -> ReviewSummary {
        serde_json::from_value(self.get(by, "ranking").json()).unwrap()
    }

    /// Everything that a member can learn from the routes for figures.
    fn figures(&self, by: &Member) -> String {
        [
            "fairness",
            "ratings",
            "impact",
            "ranking",
            "ratings.csv",
            "shortlist.csv",
        ]
        .map(|route| self.get(by, route).text())
        .concat()
    }

    fn decide(&self, name: &str, rows: impl IntoIterator<Item = usize>) {
        let lines = String::from_iter(rows.into_iter().map(|row| format!("{row},{name}\n")));
        self.chair
            .call(
                &self.server,
                "POST",
                "decisions",
                format!("row,decision\n{lines}"),
            )
            .json();
    }
}

#[test]
fn the_route_and_the_command_find_the_same_lean_and_blame_no_colleague() {
    let (panel, folder) = (tried(), tempfile::tempdir().unwrap());
    let served = panel.get(&panel.chair, "ratings").json();
    std::fs::write(folder.path().join("table.csv"), trial::table(APPLICANTS)).unwrap();
    std::fs::write(folder.path().join("reviews.csv"), trial::reviews(0..3)).unwrap();
    let run = |arguments: &[&str]| {
        sightline()
            .current_dir(folder.path())
            .args(["ratings", "table.csv"])
            .args(arguments)
            .output()
            .unwrap()
    };
    let printed: Value = serde_json::from_slice(&run(&["reviews.csv", "--json"]).stdout).unwrap();
    for report in [&served, &printed] {
        let (members, lean) = (
            &report["criteria"][0]["members"],
            &report["criteria"][0]["members"][0]["leans"][0],
        );
        assert_eq!(
            [&members[0]["name"], &lean["attribute"], &lean["group"]],
            ["Ana", "Gender", "Woman"]
        );
        assert!(
            (-3.0..-2.0).contains(&lean["gap"].as_f64().unwrap()),
            "{lean}"
        );
        assert_eq!(
            [&members[1]["leans"], &members[2]["leans"]],
            [&json!([]); 2]
        );
        assert_eq!(
            (
                report["reading"].as_array().unwrap().len(),
                &report["reading"][0]["name"]
            ),
            (1, &json!("Ana"))
        );
    }
    let [ours, theirs] = [&served, &printed].map(|report| {
        report["criteria"][0]["rows"][7]["adjusted"]
            .as_f64()
            .unwrap()
    });
    assert!((ours - theirs).abs() < 1e-4);
    assert!(
        String::from_utf8(run(&["reviews.csv"]).stdout)
            .unwrap()
            .contains("Ana gives Gender “Woman” -2.")
    );
    let refused = run(&["table.csv"]);
    assert!(
        refused.status.code() == Some(1)
            && String::from_utf8(refused.stderr)
                .unwrap()
                .contains("`member`")
    );
    for route in ["record.html", "report.html"] {
        let page = panel.get(&panel.chair, route).text();
        assert!(
            page.contains("lower than colleagues for Gender “Woman”")
                && page.contains("less time than colleagues"),
            "{route}"
        );
    }
}

#[test]
fn the_workspace_says_who_sees_a_members_figures_and_reading_times() {
    let panel = tried();
    let [ana, bo, _] = &panel.readers;
    panel
        .server
        .post_events(
            &panel.workspace,
            &ana.token,
            &[json!({"member": "Ana", "at": 1, "kind": "read", "row": 1, "ms": 77_123})],
        )
        .json();
    for (privacy, chair_sees, bo_sees) in [
        (json!({}), true, false),
        (json!({"figures": "nobody"}), false, false),
        (json!({}), false, false),
        (json!({"figures": "everyone"}), true, true),
        (json!({"visibility": "facilitator"}), true, false),
        (json!({"visibility": "totals"}), false, false),
        (json!({"independent": true}), false, false),
    ] {
        panel.lead("PUT", "privacy", privacy.clone());
        for (by, sees) in [(&panel.chair, chair_sees), (bo, bo_sees), (ana, true)] {
            let seen = [
                panel
                    .fairness(by)
                    .members
                    .iter()
                    .any(|of| of.member == ana.id),
                panel.get(by, "ratings").text().contains("\"Ana\""),
                panel.get(by, "ratings.csv").text().contains("77.123"),
                panel.get(by, "events").text().contains("77123"),
            ];
            assert_eq!(seen, [sees; 4], "{privacy}");
        }
    }
}

#[test]
fn no_figure_depends_on_anything_that_its_reader_may_not_see() {
    let panel = tried();
    let ana = &panel.readers[0];
    panel.lead("PUT", "round", json!({"is_adjusted": true, "places": 8}));
    let mut scores = (1..=5).cycle();
    let mut rescore = |row| {
        panel
            .import(&format!(
                "row,member,Rating,seconds\n{row},Bo,{0},{0}00\n",
                scores.next().unwrap()
            ))
            .json()
    };

    panel.lead("PUT", "privacy", json!({"independent": true}));
    let before = [ana, &panel.chair].map(|by| panel.figures(by));
    rescore(3);
    assert_eq!([ana, &panel.chair].map(|by| panel.figures(by)), before);

    panel.lead("PUT", "privacy", json!({"hidden": ["Name", "Gender"]}));
    panel.lead("PUT", "protected", json!(["Gender", "Region"]));
    panel.lead(
        "POST",
        "conflicts",
        json!({"declare": {"member": ana.id, "rows": [5]}}),
    );
    panel.decide("Invite", [1, 3, 7]);
    let before = [ana, &panel.chair].map(|by| panel.figures(by));
    assert!(
        before[1].contains("Woman")
            && !before[0].contains("Woman")
            && before[0].contains("\"adjusted\":{")
    );
    rescore(5);
    panel.decide("Invite", [5]);
    assert_eq!(
        panel.figures(ana),
        before[0],
        "a row on which she has a conflict"
    );
    panel.replace(&trial::table(APPLICANTS).replacen("Woman", "Man", 9));
    assert_eq!(
        panel.get(ana, "fairness").text(),
        before[0][..panel.get(ana, "fairness").body.len()],
        "other hidden values"
    );
    assert_ne!(panel.figures(&panel.chair), before[1]);
}

#[test]
fn adjusted_scores_rank_the_round_and_further_readers_go_near_the_cut() {
    let panel = Panel::with(&trial::table(APPLICANTS));
    // Ana is harsh and Cy is mild, and each applicant has two of the three.
    let line = |(row, reader): (usize, usize)| {
        format!(
            "{row},{},{}\n",
            trial::READERS[reader],
            2 * reader + row * 7 % 10 / 2 + (row + reader) % 2 + 1
        )
    };
    let pairs = (0..APPLICANTS).flat_map(|row| [(row, row % 3), (row, (row + 1) % 3)]);
    panel
        .import(&format!(
            "row,member,Merit\n{}",
            String::from_iter(pairs.map(line))
        ))
        .json();
    panel.lead("PUT", "round", json!({"places": 6}));
    let (plain, judgement) = (
        panel.summary(&panel.chair),
        panel.fairness(&panel.chair).judgement,
    );
    assert!(!plain.is_adjusted() && judgement.crossing > 0);
    assert!(
        panel
            .fairness(&panel.readers[0])
            .judgement
            .rereads
            .is_empty()
    );

    panel.lead("PUT", "round", json!({"is_adjusted": true}));
    let adjusted = panel.summary(&panel.readers[1]);
    assert!(
        adjusted.ranking()[..3]
            .iter()
            .all(|(_, of)| of.row.0 * 7 % 10 >= 8)
    );
    let chance = |row| {
        adjusted
            .of_row(row)
            .unwrap()
            .scores
            .as_ref()
            .unwrap()
            .adjusted
            .unwrap()
            .chance
            .unwrap()
    };
    assert!((0.1..0.9).contains(&chance(judgement.rereads[0])));
    assert!(
        panel
            .get(&panel.chair, "shortlist.csv")
            .text()
            .contains("Adjusted,\"Adjusted, low\"")
    );

    let row = judgement.rereads[0];
    assert_eq!(
        panel
            .try_lead("POST", "assignments", json!({"further": [row]}))
            .json()["short"],
        0
    );
    assert_eq!(panel.queue(&panel.readers[(row.index() + 2) % 3]), [row.0]);
    assert!(
        !panel
            .fairness(&panel.chair)
            .judgement
            .rereads
            .contains(&row)
            && panel.short() == 0
    );
    assert_eq!(
        panel
            .try_lead("POST", "assignments", json!({"further": [row]}))
            .json()["short"],
        1
    );
    assert_eq!(
        panel
            .try_lead("POST", "assignments", json!({"further": [999]}))
            .status,
        422
    );
}

#[test]
fn selection_rates_cover_each_round_all_rounds_and_pairs_of_protected_attributes() {
    let panel = tried();
    let names = |impact: &Impact| {
        Vec::from_iter(
            impact
                .attributes
                .iter()
                .chain(&impact.pairs)
                .map(|of| of.name.clone()),
        )
    };
    assert_eq!(names(&panel.impact("")), ["Gender", "Region"]);
    panel.lead("PUT", "protected", json!(["Age", "Gender"]));
    assert!(
        panel
            .try_lead("PUT", "protected", json!(["Name"]))
            .text()
            .contains("free text")
    );
    panel.lead("POST", "rounds", json!({"rows": (0..APPLICANTS).filter(|&row| row < 4 || !trial::is_woman(row)).collect::<Vec<_>>()}));
    panel.decide("Offer", [1, 3, 5, 7, 9, 11]);

    let women = |impact: &Impact| {
        impact.attributes[0]
            .groups
            .iter()
            .find(|of| of.name == "Woman")
            .map(|of| (of.pool, of.selected, of.flagged))
    };
    let [first, second, across] =
        ["round=1", "decision=offer", "from=1"].map(|query| panel.impact(query));
    assert_eq!(
        [&first, &second, &across].map(women),
        [
            Some((15, 2, true)),
            Some((2, 0, false)),
            Some((15, 0, true))
        ]
    );
    assert_eq!(
        (&first.selection, second.undecided),
        (&Selection::WentOn, 11)
    );
    assert_eq!(names(&across), ["Gender", "Age", "Gender and Age"]);
    assert_eq!(
        panel.fairness(&panel.chair).outcomes,
        [second, across, first]
    );
    for (query, cause) in [
        ("decision=Hire", "It has Offer"),
        ("round=1&from=2", "comes after"),
        ("round=9", "round"),
    ] {
        let reply = panel.get(&panel.chair, &format!("impact?{query}"));
        assert!(
            (400..500).contains(&reply.status) && reply.text().contains(cause),
            "{}",
            reply.text()
        );
    }
}

#[test]
fn a_page_that_watches_is_told_when_the_figures_change_and_drift_follows_the_order_of_scoring() {
    let panel = Panel::with(&trial::table(APPLICANTS));
    let (mut chair, mut ana) = (
        panel.chair.connect(&panel.server.address()),
        panel.readers[0].connect(&panel.server.address()),
    );
    chair
        .request(&sightline_shared::protocol::ToServer::Watch(
            sightline_shared::protocol::Watch {
                fairness: true,
                ..Default::default()
            },
        ))
        .unwrap();
    chair.update(|update| update.is_fairness_stale.then_some(()));
    for (at, row) in (0..APPLICANTS).map(|at| at * 11 % APPLICANTS).enumerate() {
        ana.rate(
            row as u32,
            (trial::review(1, row).0 - if at < 15 { 0 } else { 2 }).max(1),
            "",
        );
    }
    chair.update(|update| update.is_fairness_stale.then_some(()));
    panel.import(&trial::reviews(1..3)).json();
    let members = panel.fairness(&panel.chair).members;
    let drifts = Vec::from_iter(
        members
            .iter()
            .filter_map(|of| Some((of.member, of.drift.as_ref()?))),
    );
    assert!(
        matches!(drifts[..], [(member, drift)] if member == panel.readers[0].id && drift.is_marked && drift.gap.high < -1.0),
        "{drifts:?}"
    );
}
