//! Marker values in hidden columns and in others' private work reach no byte sent to a member.

use std::io::Read;

use serde_json::{Value, json};
use sightline_shared::awareness::Who;
use sightline_shared::dwell::{DwellLens, Surface, Term};
use sightline_shared::event::Action;
use sightline_shared::ids::{ColumnId, NodeId, RowId};
use sightline_shared::map::{Layout, MapSpec};
use sightline_shared::predicate::Predicate;
use sightline_shared::protocol::{Intent, MapNews, ToServer, Watch};
use sightline_shared::table::Table;

use crate::harness::{ADMIN, Server, loans};
use crate::member::{Member, Socket, click};

const HIDDEN: [&str; 3] = ["Name", "Group", "Secret"];
const CELL_MARKERS: [&str; 4] = ["zzname", "zzleft", "zzright", "77123"];

/// The hidden Group is exactly the first cluster, so it would be the best pattern for it.
fn table() -> String {
    let hidden = |row: usize| match row {
        0 => HIDDEN.join(","),
        _ => format!(
            "zzname {row},{},77123{row:03}",
            if row <= 50 { "zzleft" } else { "zzright" }
        ),
    };
    loans()
        .lines()
        .enumerate()
        .map(|(row, line)| format!("{},{line}\n", hidden(row)))
        .collect()
}

fn action(json: Value) -> Action {
    serde_json::from_value(json).unwrap()
}

/// Work of every kind, each piece with the marker in it. Returns the ids of what they saved.
fn work(server: &Server, member: &Member, marker: &str, rows: Predicate) -> (Socket, String) {
    let mut socket = member.connect(&server.address());
    let view = json!({"x": "Income", "y": "Amount", "filters": [{"filter": "rows", "label": marker, "rows": (0..150).collect::<Vec<_>>()}]});
    socket
        .act(action(json!({"kind": "view", "view": view})))
        .unwrap();
    (0..15).for_each(|row| socket.act(click(row)).unwrap());
    socket.act(Action::Select { rows: rows.clone() }).unwrap();
    let node = socket.update(|update| {
        update
            .entries
            .into_iter()
            .find(|entry| entry.member == member.id)
    });
    let node = serde_json::to_value(node.deed).unwrap()["node"]["id"].clone();
    socket
        .act(action(
            json!({"kind": "mark", "on": node, "bookmark": true, "note": marker}),
        ))
        .unwrap();
    socket.act(action(json!({"kind": "dwell", "source": marker, "x": "Income", "y": "Amount", "samples": [[30, 20, 900]]}))).unwrap();
    socket.rate(3, 5, marker);
    let insight = json!({"title": marker, "note": marker, "rule": {"selection": rows}});
    (
        socket,
        member
            .call(server, "POST", "insights", insight.to_string())
            .json()["id"]
            .as_str()
            .unwrap()
            .to_owned(),
    )
}

/// Every byte that a curious member can get, by every route and by asking their socket for everything.
pub fn harvest(server: &Server, member: &Member, others: &[&Member], insights: &[&str]) -> String {
    let mut socket = member.connect(&server.address());
    socket
        .act(action(
            json!({"kind": "view", "view": {"x": "Income", "y": "Amount"}}),
        ))
        .unwrap();
    socket
        .act(Action::Select {
            rows: Predicate::Rows((0..50).map(RowId).collect()),
        })
        .unwrap();
    for other in others {
        let (map, dwell) = (
            MapSpec {
                layout: Layout::Mds,
                weights: Default::default(),
            },
            DwellLens {
                who: Who::Member(other.id),
                term: Term::default(),
                source: None,
            },
        );
        let surfaces = HIDDEN
            .iter()
            .chain(&["Amount"])
            .map(|&name| Surface::Plane("Income".into(), name.into()))
            .collect();
        let watch = Watch {
            surfaces,
            dwell: Some(dwell),
            pointers: true,
            visiting: Some((other.id, None)),
            maps: [Some(map), None],
            team_picture: true,
            pattern_details: true,
            outlook: true,
            fairness: true,
            charted: true,
        };
        socket.request(&ToServer::Watch(watch)).unwrap();
    }
    let (mut has_map, mut has_patterns) = (false, false);
    socket.update(|update| {
        has_map |= update
            .maps
            .iter()
            .any(|(_, news)| matches!(news, MapNews::Drawn(_)));
        has_patterns |=
            matches!(update.intent, Some(Intent::Ranked { details, .. }) if !details.is_empty());
        (has_map && has_patterns).then_some(())
    });
    for column in 0..9 {
        socket
            .request(&ToServer::AskMissed {
                for_team: true,
                column: Some(ColumnId(column)),
                except: Vec::new(),
            })
            .unwrap();
    }
    let fixed = "table original events export graph.dot graph.json report report.html shortlist.csv ratings.csv ratings fairness impact ranking record.html masking rows/3 rows/3/reviews search?q=zz search?q=loan my-record invitations findings.html relations news lesson lesson/export gradebook.csv attention?x=Income&y=Group attention?x=Income&y=Secret";
    let routes = fixed.split(' ').map(str::to_owned).chain(
        insights
            .iter()
            .flat_map(|id| [format!("insights/{id}"), format!("insights/{id}/rows")]),
    );
    let paths = routes
        .map(|route| format!("/api/workspaces/{}/{route}", member.workspace))
        .chain([
            format!("/api/workspaces/{}", member.workspace),
            "/api/home".into(),
        ]);
    let replies = paths
        .map(|path| server.call("GET", &path, &member.token, ""))
        .map(|reply| {
            let mut unpacked = Vec::new();
            _ = flate2::read::GzDecoder::new(&reply.body[..]).read_to_end(&mut unpacked);
            format!(
                "{:?}{}{}",
                reply.headers,
                reply.text(),
                String::from_utf8_lossy(&unpacked)
            )
        });
    // A board's changes are binary, in base64.
    let strings = socket
        .transcript
        .split('"')
        .filter_map(|text| sightline_shared::protocol::ChangeBytes::try_from(text.to_owned()).ok());
    let boards = strings
        .filter_map(|change| sightline_shared::crdt::Board::open(&change.0).ok())
        .map(|board| format!("{:?}{}", board.insight(), board.note()));
    replies.chain(boards).collect::<String>() + &socket.transcript
}

#[test]
fn hidden_values_reach_the_facilitator_and_no_member() {
    let server = Server::start();
    let workspace = server.create(&table());
    let [chair, ana, bo] = [
        ("Chair", "facilitator"),
        ("Ana", "member"),
        ("Bo", "member"),
    ]
    .map(|(name, role)| Member::join_as(&server, &workspace, name, role));
    let left = Predicate::OneOf {
        column: "Group".into(),
        values: vec!["zzleft".into()],
    };
    // Ana's work is from before the columns were hidden.
    let (_, anas) = work(
        &server,
        &ana,
        "open",
        Predicate::Contains("zzname 1".into()),
    );
    server.set_privacy(&workspace, json!({"hidden": HIDDEN}));
    let (mut chairs, saved) = work(&server, &chair, "chair", left.clone());
    let pool = json!([{"filter": "search", "text": "zzname"}, {"filter": "categories", "column": "Group", "values": ["zzleft", "zzright"]}]);
    chairs
        .request(&ToServer::Configure(
            serde_json::from_value(
                json!({"targets": {"Group": {"zzleft": 1, "zzright": 1}}, "pool": pool}),
            )
            .unwrap(),
        ))
        .unwrap();
    assert!(
        chairs
            .request(&ToServer::Gather(
                serde_json::from_value(json!({"x": "Income", "y": "Group"})).unwrap()
            ))
            .is_err()
    );
    let own = bo
        .call(
            &server,
            "POST",
            "insights",
            json!({"title": "Own", "rule": {"selection": {"rows": [1]}}}).to_string(),
        )
        .json();

    let insights = [saved.as_str(), &anas, own["id"].as_str().unwrap()];
    let (seen_by_bo, seen_by_chair) = (
        harvest(&server, &bo, &[&chair, &ana], &insights),
        harvest(&server, &chair, &[&ana], &insights),
    );
    for marker in CELL_MARKERS {
        assert!(
            seen_by_chair.contains(marker),
            "the search itself must be able to find {marker}"
        );
        // A marker of digits alone could turn up in any score, so it is sought with its row's number.
        let marker = if marker == "77123" {
            "77123002"
        } else {
            marker
        };
        assert!(
            !seen_by_bo.contains(marker),
            "{marker} at {:?}",
            seen_by_bo
                .find(marker)
                .map(|at| &seen_by_bo[at.saturating_sub(200)..at + 20])
        );
    }
    let table = Table::unpack(&bo.call(&server, "GET", "table", "").body).unwrap();
    assert!(HIDDEN.iter().all(|name| table.find(name).is_err()) && table.columns().len() == 6);

    let mut bos = bo.connect(&server.address());
    let [right, wrong] = ["zzleft", "nonsense"].map(|guess| {
        bos.act(Action::Select {
            rows: Predicate::OneOf {
                column: "Group".into(),
                values: vec![guess.into()],
            },
        })
    });
    assert!(
        right.is_err() && right == wrong,
        "a refusal must not confirm a guess"
    );
    assert!(
        chair.call(&server, "GET", "report", "").json()["members"]
            .to_string()
            .contains("Group"),
        "balance on it is still measured"
    );
}

#[test]
fn private_work_reaches_no_other_member_until_it_is_revealed() {
    let server = Server::start();
    for privacy in [
        json!({"independent": true}),
        json!({"visibility": "totals"}),
        json!({"visibility": "facilitator"}),
    ] {
        let workspace = server.create(&loans());
        server.set_privacy(&workspace, privacy.clone());
        let [ana, bo, cy] = ["Ana", "Bo", "Cy"].map(|name| Member::join(&server, &workspace, name));
        let rows = || Predicate::Range {
            column: "Income".into(),
            min: Some(12.3456789),
            max: Some(40.0),
            below: None,
        };
        let [(_anas, first), (_cys, second)] =
            [&ana, &cy].map(|member| work(&server, member, "zzprivate", rows()));
        let graph = server
            .call(
                "GET",
                &format!("/api/workspaces/{workspace}/graph.json"),
                ADMIN,
                "",
            )
            .json();
        let node: NodeId = serde_json::from_value(graph["nodes"][0]["id"].clone()).unwrap();
        let markers = [
            "zzprivate".to_owned(),
            "12.3456789".to_owned(),
            node.to_string(),
        ];

        let seen = harvest(&server, &bo, &[&cy, &ana], &[&first, &second]);
        for marker in &markers {
            assert!(!seen.contains(marker), "{marker} under {privacy}");
        }
        assert!(
            !seen.contains(&format!("[\"{}\",{{", ana.id)),
            "no interaction is under her id"
        );
        assert!(
            bo.connect(&server.address())
                .act(action(json!({"kind": "move", "how": "open", "to": node})))
                .is_err()
        );

        server.set_privacy(&workspace, json!({}));
        let seen = harvest(&server, &bo, &[&ana], &[&first]);
        assert!(
            markers.iter().all(|marker| seen.contains(marker))
                && seen.contains(&format!("[\"{}\",{{", ana.id))
        );
    }
}

#[test]
fn members_get_only_the_work_that_was_done_without_sight_of_the_hidden_columns() {
    let server = Server::start();
    let workspace = server.create(&table());
    let [ana, bo] = ["Ana", "Bo"].map(|name| Member::join(&server, &workspace, name));
    let rows_known_to_bo = |server: &Server| {
        bo.call(server, "GET", "events", "")
            .text()
            .lines()
            .map(|line| {
                serde_json::from_str::<Value>(line).unwrap()["row"]
                    .as_u64()
                    .unwrap()
            })
            .collect::<Vec<_>>()
    };
    let phases: [(&[&str], &[u64]); 5] = [
        (&[], &[0]),
        (&["Name"], &[1]),
        (&["Name", "Group"], &[2]),
        (&["Group"], &[2, 3]),
        (&[], &[0, 1, 2, 3, 4]),
    ];
    for (row, (hidden, known)) in (0..).zip(phases) {
        server.set_privacy(&workspace, json!({"hidden": hidden}));
        ana.connect(&server.address()).act(click(row)).unwrap();
        assert_eq!(
            (
                &rows_known_to_bo(&server)[..],
                &bo.call(&server, "GET", "report", "").json()["team"]["rows_seen"]
            ),
            (known, &json!(known.len()))
        );
    }
    server.set_privacy(&workspace, json!({"hidden": ["Name"]}));
    let copy = server.copy_of(&workspace);
    assert_eq!(rows_known_to_bo(&copy), [1, 2]);
}

#[test]
fn one_persons_picks_are_no_total() {
    let server = Server::start();
    let workspace = server.create(&loans());
    server.set_privacy(&workspace, json!({"visibility": "totals"}));
    let members = ["Ana", "Bo", "Cy"].map(|name| Member::join(&server, &workspace, name));
    let [mut anas, mut bos, _] = members
        .each_ref()
        .map(|member| member.connect(&server.address()));
    let listed_for_cy = || {
        members[2]
            .call(&server, "GET", "shortlist.csv", "")
            .text()
            .lines()
            .count()
            - 1
    };
    anas.rate(1, 5, "");
    assert_eq!(listed_for_cy(), 0);
    bos.rate(2, 5, "");
    assert_eq!(listed_for_cy(), 2);
}

#[test]
fn a_total_that_is_worked_out_for_the_facilitator_is_not_handed_to_a_member() {
    let server = Server::start();
    for privacy in [
        json!({"visibility": "facilitator"}),
        json!({"hidden": HIDDEN}),
    ] {
        let workspace = server.create(&table());
        server.set_privacy(&workspace, privacy.clone());
        let [mut chairs, mut bos] =
            [("Chair", "facilitator"), ("Bo", "member")].map(|(name, role)| {
                Member::join_as(&server, &workspace, name, role).connect(&server.address())
            });
        bos.update(|update| update.team);
        for looks in 1..=12 {
            bos.send(&ToServer::Ready);
            chairs.act(click(looks)).unwrap();
            chairs.update(|update| update.team.filter(|team| team.rows_seen == looks));
        }
        bos.request(&ToServer::Watch(Watch::default())).unwrap();
        for message in serde_json::Deserializer::from_str(&bos.transcript).into_iter::<Value>() {
            let seen = &message.unwrap()["update"]["team"]["rows_seen"];
            assert_eq!(seen.as_u64().unwrap_or(0), 0, "under {privacy}");
        }
    }
}
