//! A committee's search through the routes: forms, readers, conflicts, decisions, rounds and the record.

use serde_json::json;
use sightline_shared::ids::{ItemId, RoundId, RowId};
use sightline_shared::review::{PartKey, ReviewPart};

use crate::harness::ADMIN;
use crate::member::{Member, editing, reviewing};
use crate::panel::{Panel, ROWS, table};

#[test]
fn rows_that_lose_a_reader_are_flagged_whatever_the_cause_and_one_request_mends_them() {
    let causes: [fn(&Panel); 4] = [
        |panel| panel.replace(&table(0..ROWS + 3)),
        |panel| {
            panel.lead(
                "DELETE",
                &format!("members/{}/record", panel.readers[0].id),
                json!(null),
            )
        },
        |panel| {
            panel.lead(
                "PUT",
                &format!("members/{}", panel.readers[0].id),
                json!({"role": "observer"}),
            )
        },
        |panel| {
            panel.lead(
                "DELETE",
                &format!("members/{}", panel.readers[0].id),
                json!(null),
            )
        },
    ];
    for (cause, expected) in causes.into_iter().zip([3, 8, 8, 8]) {
        let panel = Panel::new();
        panel.deal(2);
        let before = panel.queue(&panel.readers[1]);
        assert_eq!((panel.short(), before.len()), (0, 8));
        cause(&panel);
        assert_eq!(panel.short(), expected);
        assert_eq!(
            panel.try_lead("POST", "assignments", json!("mend")).json(),
            json!({"short": 0})
        );
        assert_eq!(panel.short(), 0);
        assert!(
            panel.queue(&panel.readers[1]).starts_with(&before)
                && panel.queue(&panel.chair).is_empty()
        );
    }
}

#[test]
fn under_totals_only_dealing_again_does_not_show_who_has_rated_a_row() {
    let panel = Panel::new();
    panel
        .server
        .set_privacy(&panel.workspace, json!({"visibility": "totals"}));
    panel.deal(1);
    let queues = || panel.readers.each_ref().map(|reader| panel.queue(reader));
    let before = queues();
    let mut socket = panel.readers[0].connect(&panel.server.address());
    socket.rate(before[1][0], 5, "");
    panel.deal(1);
    assert_eq!(queues(), before);
}

#[test]
fn expertise_and_conflicts_that_were_declared_beforehand_shape_a_deal() {
    let panel = Panel::new();
    let [ana, bo, cy] = panel.readers.each_ref().map(|member| member.id);
    panel.lead(
        "POST",
        "conflicts",
        json!({"add_rule": {"member": bo, "column": "Institute", "contains": "north"}}),
    );
    panel.lead(
        "POST",
        "conflicts",
        json!({"declare": {"member": cy, "rows": [1]}}),
    );
    let expertise = json!({"column": "Topic", "topics": {ana.to_string(): ["Water"]}});
    panel.lead(
        "POST",
        "assignments",
        json!({"deal": {"readers": 2, "among": [ana, bo, cy], "expertise": expertise}}),
    );
    let [anas, bos, cys] = panel.readers.each_ref().map(|member| panel.queue(member));
    assert!(
        (0..ROWS as u32).step_by(2).all(|row| anas.contains(&row)),
        "{anas:?}"
    );
    assert!(bos.iter().all(|row| row % 3 != 0) && !cys.contains(&1));
    assert_eq!(anas.len() + bos.len() + cys.len(), 2 * ROWS);
    let by_hand = panel.try_lead(
        "POST",
        "assignments",
        json!({"add": {"member": cy, "rows": [1]}}),
    );
    assert!(by_hand.status == 422 && by_hand.text().contains("Cy has a conflict"));
}

#[test]
fn a_declared_conflict_passes_the_row_to_no_removed_member_and_can_be_taken_back_with_the_review() {
    let panel = Panel::new();
    let [ana, bo, cy] = &panel.readers;
    panel.lead(
        "POST",
        "assignments",
        json!({"add": {"member": ana.id, "rows": [0]}}),
    );
    panel.lead(
        "POST",
        "assignments",
        json!({"add": {"member": cy.id, "rows": [1, 2, 3]}}),
    );
    panel.lead("DELETE", &format!("members/{}", bo.id), json!(null));
    let (mut socket, mut document) = (
        ana.connect(&panel.server.address()),
        sightline_shared::crdt::ReviewDocument::new(),
    );
    let mut write = |conflict| {
        let part = ReviewPart {
            rating: Some(4.0),
            comment: "Mine".into(),
            picked: false,
            conflict,
        };
        socket
            .request(&editing(
                PartKey::first(RowId(0)),
                document.write(&part).unwrap().unwrap(),
            ))
            .unwrap();
        panel
            .get(&panel.chair, "ratings.csv")
            .text()
            .contains("0,Ana,4,Mine")
    };
    assert_eq!([write(false), write(true)], [true, false]);
    assert_eq!(
        (panel.queue(ana), panel.queue(cy)),
        (vec![], vec![1, 2, 3, 0])
    );
    assert!(write(false));
    assert_eq!(panel.queue(ana), [0]);
}

#[test]
fn someone_with_a_conflict_learns_nothing_of_the_row_and_can_do_nothing_to_it() {
    let panel = Panel::new();
    let (server, [ana, bo, _]) = (&panel.server, &panel.readers);
    let deputy = Member::join_as(server, &panel.workspace, "Deputy", "facilitator");
    panel
        .import("Id,member,Merit,comment\nP0,Ana,4.73,zzsecret\nP1,Ana,2,open\n")
        .json();
    panel.lead(
        "POST",
        "decisions",
        json!([{"row": 0, "decision": "zzfund", "reason": "zzreason"}]),
    );
    for member in [bo, &deputy] {
        let harvest = || {
            let routes = "ranking ratings.csv shortlist.csv report.html record.html my-record rows/0 rows/0/reviews rows/1/reviews search?q=zz";
            let mut socket = member.connect(&server.address());
            socket.update(|update| update.review);
            String::from_iter(
                routes
                    .split(' ')
                    .map(|route| panel.get(member, route).text()),
            ) + &socket.transcript
        };
        let markers = ["zzsecret", "zzreason", "4.73"];
        assert!(markers.iter().all(|marker| harvest().contains(marker)));
        panel.lead(
            "POST",
            "conflicts",
            json!({"declare": {"member": member.id, "rows": [0]}}),
        );
        let seen = harvest();
        assert!(
            seen.contains("open") && !markers.iter().any(|marker| seen.contains(marker)),
            "{seen}"
        );
        assert_eq!(
            panel.get(member, "ranking").json()["rows"]
                .as_array()
                .unwrap()
                .len(),
            1
        );
        let picked = ReviewPart {
            picked: true,
            ..Default::default()
        };
        assert!(
            member
                .connect(&server.address())
                .request(&reviewing(RowId(0), picked))
                .unwrap_err()
                .contains("conflict")
        );
    }
    for (method, route, body) in [
        (
            "POST",
            "decisions",
            json!([{"row": 0, "decision": "Decline"}]),
        ),
        (
            "POST",
            "assignments",
            json!({"add": {"member": ana.id, "rows": [0]}}),
        ),
        (
            "POST",
            "assignments",
            json!({"remove": {"member": ana.id, "rows": [0]}}),
        ),
        (
            "POST",
            "conflicts",
            json!({"declare": {"member": ana.id, "rows": [0]}}),
        ),
        ("PUT", "meeting", json!({"row": 0})),
        ("PUT", "masking", json!({"by_row": {"0": ["word"]}})),
        ("POST", "rounds", json!({"rows": [0, 1]})),
    ] {
        assert_eq!(
            deputy.call(server, method, route, body.to_string()).status,
            403,
            "{route}"
        );
    }
}

#[test]
fn a_pick_changes_the_shortlist_only_until_there_is_a_decision() {
    let panel = Panel::new();
    let mut anas = panel.readers[0].connect(&panel.server.address());
    let shortlist = || {
        let rows = panel.get(&panel.chair, "ranking").json()["rows"]
            .as_array()
            .unwrap()
            .clone();
        Vec::from_iter(
            rows.iter()
                .filter(|row| row["is_shortlisted"] == true)
                .map(|row| row["row"].as_u64().unwrap()),
        )
    };
    anas.rate(1, 5, "");
    assert_eq!(shortlist(), [1]);
    let decided = panel.chair.call(
        &panel.server,
        "POST",
        "decisions",
        "row,decision,reason\n2,Fund,007\n3,decline,NA\n",
    );
    assert_eq!(decided.json(), json!({"stored": 2}));
    anas.rate(4, 5, "");
    assert_eq!(shortlist(), [2]);
    let csv = panel.get(&panel.chair, "shortlist.csv").text();
    assert!(
        csv.contains(",Fund,007\n") && csv.contains(",Decline,NA\n"),
        "{csv}"
    );
}

#[test]
fn the_next_round_freezes_the_last_and_has_its_own_pool_form_and_phase() {
    let mut panel = Panel::new();
    let [ana, bo, _] = panel.readers.clone();
    ana.connect(&panel.server.address()).rate(1, 4, "zzearlier");
    let form = json!({"items": [{"id": 7, "name": "Talk", "kind": {"criterion": {"scale": {"min": 0, "max": 10, "step": 0.5}, "weight": 1}}}]});
    let next = json!({"rows": [1, 2], "name": "Interviews", "form": form, "hidden": ["Institute"], "due": "2027-03-01", "after": 1});
    assert_eq!(
        panel.try_lead("POST", "rounds", next.clone()).json(),
        json!({"round": 2})
    );
    assert_eq!(panel.try_lead("POST", "rounds", next).status, 409);
    assert_eq!(
        panel
            .try_lead(
                "POST",
                "decisions?round=1",
                json!([{"row": 1, "decision": "Invite"}])
            )
            .status,
        409
    );

    let mut bos = bo.connect(&panel.server.address());
    let mut score = |round, row| {
        let part = ReviewPart {
            rating: Some(7.5),
            ..Default::default()
        };
        let change = sightline_shared::crdt::ReviewDocument::new()
            .write(&part)
            .unwrap()
            .unwrap();
        bos.request(&editing(
            PartKey {
                round: RoundId(round),
                row: RowId(row),
                item: ItemId(7),
            },
            change,
        ))
    };
    assert!(
        score(0, 1).unwrap_err().contains("frozen")
            && score(1, 3).unwrap_err().contains("not in this round")
    );
    score(1, 1).unwrap();
    // A conflict that is declared later leaves the frozen round as it was.
    panel.lead(
        "POST",
        "conflicts",
        json!({"declare": {"member": ana.id, "rows": [1]}}),
    );
    panel.replace(&table((0..ROWS).rev()));
    panel.server.restart();
    let copy = panel.server.copy_of(&panel.workspace);
    for server in [&panel.server, &copy] {
        let text = |by: &Member, route| by.call(server, "GET", route, "").text();
        assert!(text(&panel.chair, "ratings.csv?round=1").contains("10,Ana,4,zzearlier"));
        assert!(
            !text(&bo, "ratings.csv?round=1").contains("zzearlier")
                && !text(&panel.chair, "ratings.csv").contains("7.5")
        );
        assert!(
            text(&bo, "ratings.csv").contains("10,Bo,7.5")
                && !text(&bo, "rows/10").contains("Institute")
        );
        assert_eq!(
            bo.call(server, "GET", "ranking", "").json()["pool"],
            json!([9, 10])
        );
    }
}

#[test]
fn the_record_says_who_changed_what_leaves_out_sections_and_forgets_an_erased_member() {
    let panel = Panel::new();
    panel
        .import("row,member,Merit,comment\n0,Ana,2,<i>First\n")
        .json();
    panel
        .import("row,member,Merit,comment\n0,Ana,5,<i>Second\n")
        .json();
    panel.lead(
        "POST",
        "decisions",
        json!([{"row": 0, "decision": "Invite", "reason": "<i>Best"}]),
    );
    panel.lead(
        "POST",
        "conflicts",
        json!({"declare": {"member": panel.readers[0].id, "rows": [5]}}),
    );
    panel
        .server
        .set_privacy(&panel.workspace, json!({"hidden": ["Name"]}));
    let record = |query: &str| {
        panel
            .get(&panel.chair, &format!("record.html{query}"))
            .text()
            .replace("<bdi>", "")
            .replace("</bdi>", "")
    };
    let whole = record("");
    for part in [
        "Applicant 12 · Simulated 11",
        "&lt;i&gt;Best",
        "&lt;i&gt;Second",
        "Ana's Merit from 2 to 5",
        "declared Ana's conflict",
        "Hidden from members: Name",
    ] {
        assert!(whole.contains(part), "{part}");
    }
    assert!(!whole.contains("<i>") && !record("?without=reviews,changes").contains("Second"));
    assert!(record("?without=nonsense").contains("no section"));
    panel.lead(
        "DELETE",
        &format!("members/{}/record", panel.readers[0].id),
        json!(null),
    );
    assert!(
        !record("").contains("Ana")
            && record("").contains("Best")
            && !panel.server.disk_holds(&panel.readers[0].id.to_string())
    );
}

#[test]
fn a_committee_stays_one_after_its_reveal_and_takes_the_chairs_noun() {
    let panel = Panel::new();
    let terms = || {
        panel
            .server
            .call(
                "GET",
                &format!("/api/workspaces/{}", panel.workspace),
                ADMIN,
                "",
            )
            .json()["terms"]
            .clone()
    };
    assert_eq!(terms()["kind"], "team");
    for privacy in [json!({"independent": true}), json!({})] {
        panel.server.set_privacy(&panel.workspace, privacy);
        assert_eq!(terms()["kind"], "committee");
    }
    panel.lead(
        "PUT",
        "kind",
        json!({"kind": "committee", "noun": {"one": "study", "many": "studies"}}),
    );
    assert!(
        panel
            .get(&panel.chair, "record.html")
            .text()
            .contains("12 studies")
    );
}

#[test]
fn a_reason_names_none_of_the_applicants_that_it_compares() {
    let panel = Panel::with("Name,Years\nPia Dunmore,3\nUla Birchmere,4\nIlo Ashwick,5\n");
    panel.lead("PUT", "privacy", json!({"hidden": ["Name"], "mask": true}));
    let reason = "Dunmore is stronger than Ula Birchmere";
    let decisions = format!("row,decision,reason\n0,Invite,{reason}\n2,Invite,{reason}\n");
    panel
        .chair
        .call(&panel.server, "POST", "decisions", decisions)
        .json();
    for row in [0, 2] {
        let shown = panel
            .get(&panel.readers[0], &format!("rows/{row}/reviews"))
            .text();
        assert!(
            shown.contains("[masked] is stronger than [masked]"),
            "{shown}"
        );
    }
}
