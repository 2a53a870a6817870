//! Dealing, ratings, a newer table, and the record that a committee takes away.

use serde_json::json;
use sightline_shared::ids::RowId;
use sightline_shared::review::ReviewPart;

use crate::harness::{ADMIN, LOANS, Server, clicks, loans, sightline};
use crate::member::{Member, click, reviewing};

fn queue(server: &Server, member: &Member) -> Vec<usize> {
    serde_json::from_value(member.call(server, "GET", "my-record", "").json()["queue"].clone())
        .unwrap()
}

#[test]
fn every_row_gets_two_readers_and_none_with_a_conflict() {
    let server = Server::start();
    let workspace = server.create(&loans());
    let members = [
        ("Chair", "facilitator"),
        ("Ana", "member"),
        ("Bo", "member"),
    ]
    .map(|(name, role)| Member::join_as(&server, &workspace, name, role));
    let [mut chairs, mut anas, mut bos] = members
        .each_ref()
        .map(|member| member.connect(&server.address()));
    let conflict = |row: usize| {
        reviewing(
            RowId::at(row),
            ReviewPart {
                conflict: true,
                ..ReviewPart::default()
            },
        )
    };
    anas.request(&conflict(0)).unwrap();
    bos.rate(1, 3, "");
    let deal = json!({"deal": {"readers": 2, "among": members.each_ref().map(|member| member.id), "spread_by": "Home"}});
    server
        .within(&workspace, "POST", "assignments", deal)
        .json();
    let late = *queue(&server, &members[1])
        .iter()
        .find(|&&row| row != 1)
        .unwrap();
    anas.request(&conflict(late)).unwrap();

    let queues = members.each_ref().map(|member| queue(&server, member));
    for row in 0..LOANS {
        assert_eq!(
            queues.iter().filter(|queue| queue.contains(&row)).count(),
            2,
            "row {row}"
        );
    }
    assert!(!queues[1].contains(&0) && !queues[1].contains(&late) && queues[2].contains(&1));
    for (queue, home) in queues
        .iter()
        .flat_map(|queue| (0..3).map(move |home| (queue, home)))
    {
        assert!((32..=35).contains(&queue.iter().filter(|&row| row % 3 == home).count()));
    }
    bos.rate(queues[2][1] as u32, 3, "");
    chairs.update(|update| {
        update
            .review?
            .oversight?
            .progress
            .into_iter()
            .find(|progress| (progress.member, progress.rated) == (Some(members[2].id), 2))
    });
}

#[test]
fn a_newer_table_names_the_shortlisted_rows_that_it_lacks_to_those_who_see_the_shortlist() {
    let server = Server::start();
    let workspace = server.create("Id,Score\nAa,1\nBb,2\nCc,3\n");
    let [chair, ana] = [("Chair", "facilitator"), ("Ana", "member")]
        .map(|(name, role)| Member::join_as(&server, &workspace, name, role));
    let mut anas = ana.connect(&server.address());
    for row in [0, 2] {
        let picked = ReviewPart {
            picked: true,
            ..ReviewPart::default()
        };
        anas.request(&reviewing(RowId(row), picked)).unwrap();
    }
    let upload = chair
        .call(
            &server,
            "POST",
            "uploads?filename=newer.csv",
            "Id,Score\nAa,1\nDd,4\n",
        )
        .json();
    let named = || {
        let replacing = json!({"upload": upload["id"], "key": "Id", "confirm": false});
        let preview = chair
            .call(&server, "PUT", "table", replacing.to_string())
            .json();
        assert_eq!(preview["removed"], json!([2, ["Bb", "Cc"]]));
        preview["removed_shortlisted"].clone()
    };
    assert_eq!(named(), json!([1, ["Cc"]]));
    server.within(&workspace, "PUT", "privacy", json!({"independent": true}));
    assert_eq!(named(), json!(null));
}

#[test]
fn work_stays_with_its_rows_in_a_newer_table_and_in_an_export() {
    let mut server = Server::start();
    let workspace = server.create("Id,Score,Team\nAa,1,x\nBb,2,y\nzzgone,3,x\n");
    let ana = Member::join(&server, &workspace, "Ana");
    let mut socket = ana.connect(&server.address());
    [0, 2]
        .into_iter()
        .for_each(|row| socket.act(click(row)).unwrap());
    socket.rate(0, 5, "Best");
    socket.rate(2, 1, "Lost");
    ana.call(
        &server,
        "POST",
        "insights",
        json!({"title": "Kept", "note": "A note", "rule": {"selection": {"rows": [0]}}})
            .to_string(),
    )
    .json();
    let replace = |csv: &str, confirm: bool| {
        let upload = server
            .call(
                "POST",
                &format!("/api/workspaces/{workspace}/uploads?filename=newer.csv"),
                ADMIN,
                csv,
            )
            .json();
        server.within(
            &workspace,
            "PUT",
            "table",
            json!({"upload": upload["id"], "key": "Id", "confirm": confirm}),
        )
    };
    assert!(
        replace("Id,Score\nAa,1\nAa,2\n", true)
            .text()
            .contains("twice")
    );
    let newer = "Id,Score,City\nDd,4,p\nBb,2,q\nEe,5,p\nAa,9,q\n";
    let preview = replace(newer, false).json();
    let expected = json!({
        "unchanged": 1, "moved": 1, "changed": [1, ["Aa"]], "added": [2, ["Dd", "Ee"]], "removed": [1, ["zzgone"]], "lost_opinions": 1,
        "added_columns": ["City"], "removed_columns": ["Team"], "changed_columns": [],
    });
    assert_eq!((&preview, server.disk_holds("zzgone")), (&expected, true));
    assert_eq!(
        (replace(newer, true).json(), server.disk_holds("zzgone")),
        (expected, false)
    );
    socket.is_cut_off();
    assert!(
        ana.connect(&server.address())
            .act(click(0))
            .unwrap_err()
            .contains("replaced"),
        "work for the old table must not land on another row"
    );

    server.restart();
    let copy = server.copy_of(&workspace);
    for server in [&server, &copy] {
        let record = ana.call(server, "GET", "my-record", "").json();
        assert_eq!(
            record["events"]
                .as_array()
                .unwrap()
                .iter()
                .map(|event| &event["row"])
                .collect::<Vec<_>>(),
            [3]
        );
        assert_eq!(
            record["opinions"],
            json!([{"row": 3, "opinion": {"rating": 5, "comment": "Best", "picked": true, "conflict": false}}])
        );
        assert_eq!(
            (
                &record["insights"][0]["note"],
                &record["insights"][0]["insight"]["rows"]
            ),
            (&json!("A note"), &json!({"rows": [3]}))
        );
    }
}

#[test]
fn the_report_stands_alone_and_shows_markup_as_text() {
    let server = Server::start();
    let table = loans()
        .replace("Home", "<i>Home")
        .replace("Rent", "<i>Rent")
        .replace("Simulated loan", "=<i>loan");
    let workspace = server.create(&table);
    let ana = Member::join(&server, &workspace, "<i>Ana");
    server
        .post_events(
            &workspace,
            &ana.token,
            &clicks("<i>Ana", (1..LOANS).step_by(3)),
        )
        .json();
    let mut socket = ana.connect(&server.address());
    (1..LOANS as u32)
        .step_by(3)
        .take(20)
        .for_each(|row| socket.rate(row, 4, "<i>Good"));
    ana.call(
        &server,
        "POST",
        "insights",
        json!({"title": "<i>Title", "note": "<i>Note", "rule": {"selection": {"rows": [0]}}})
            .to_string(),
    )
    .json();

    let live = ana.call(&server, "GET", "report.html", "").text();
    for part in [
        "&lt;i&gt;Title",
        "&lt;i&gt;Note",
        "&lt;i&gt;Good",
        "Under four-fifths",
    ] {
        assert!(live.contains(part), "{part}");
    }
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("table.csv"), &table).unwrap();
    std::fs::write(
        folder.path().join("events.jsonl"),
        ana.call(&server, "GET", "events", "").body,
    )
    .unwrap();
    let printed = sightline()
        .current_dir(folder.path())
        .args(["analyze", "table.csv", "events.jsonl", "--html"])
        .output()
        .unwrap()
        .stdout;
    for html in [live, String::from_utf8(printed).unwrap()] {
        for part in [
            "Who took part",
            "&lt;i&gt;Ana",
            "Coverage",
            "attention leans on &lt;i&gt;Home",
            "Blind spots",
            "Findings",
            "Shortlist",
            "Method",
        ] {
            assert!(html.contains(part), "{part}");
        }
        assert!(
            ["<i>", "<script", "src=", "href=", "url("]
                .iter()
                .all(|foreign| !html.contains(foreign))
        );
    }
    let csv = ana.call(&server, "GET", "shortlist.csv", "").text();
    assert_eq!(
        (csv.lines().count(), csv.matches(",'=<i>loan").count()),
        (21, 20)
    );
}
