//! Seeded mutations of everything that a socket or an import can carry, against the real server.
//!
//! Most keep their envelope, checksum and syntax sound, so that they get past the decoders and into
//! the analysis. `SIGHTLINE_FUZZ_ROUNDS` and `SIGHTLINE_FUZZ_SEED` make a longer or another run.

use std::io::{Read, Write};

use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use rand::seq::{IteratorRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use sightline_shared::crdt::Board;
use sightline_shared::ids::{InsightId, PostId, RowId};
use sightline_shared::protocol::{ChangeBytes, Outgoing, ToClient, ToServer};
use sightline_shared::review::ReviewPart;
use tungstenite::Message;

use crate::harness::{ADMIN, PIXEL_PNG, Server, loans};
use crate::member::{Member, Socket, click, reviewing, step};

const USUAL_ROUNDS: u64 = 1;
const NODE: &str = "00000000000000aa";

fn setting(name: &str, usual: u64) -> u64 {
    std::env::var(name).map_or(usual, |text| text.parse().unwrap())
}

/// Runs a round for each seed, and holds its server to account afterwards.
fn each_round(round: fn(&Server, &mut ChaCha8Rng)) {
    let first = setting("SIGHTLINE_FUZZ_SEED", 0);
    for seed in first..first + setting("SIGHTLINE_FUZZ_ROUNDS", USUAL_ROUNDS) {
        let server = Server::start();
        let outcome =
            std::panic::catch_unwind(|| round(&server, &mut ChaCha8Rng::seed_from_u64(seed)));
        let log = server.process.log();
        assert!(
            outcome.is_ok() && !log.contains("panicked") && !log.contains("ERROR"),
            "seed {seed}: {log}"
        );
    }
}

fn places(value: &Value, path: String, found: &mut Vec<String>) {
    match value {
        Value::Array(items) => items
            .iter()
            .enumerate()
            .for_each(|(at, item)| places(item, format!("{path}/{at}"), found)),
        Value::Object(fields) => fields
            .iter()
            .for_each(|(key, field)| places(field, format!("{path}/{key}"), found)),
        _ => {}
    }
    found.push(path);
}

fn mutated(seed: &Value, rng: &mut ChaCha8Rng) -> Value {
    let numbers = json!([
        0,
        1,
        2,
        -1,
        149,
        150,
        255,
        65_535,
        4_294_967_295u32,
        u64::MAX,
        i64::MIN,
        i64::MAX,
        0.5,
        1e-320,
        1.7e308,
        -1.7e308
    ]);
    let words = json!([
        "",
        "Application",
        "Income",
        "Amount",
        "Home",
        "Age",
        "Filed",
        "Rent",
        "bar",
        "line",
        "histogram",
        "table",
        "strip",
        "mean",
        "\u{0}é",
        NODE
    ]);
    let mut value = seed.clone();
    for _ in 0..rng.gen_range(0..4) {
        let mut all = Vec::new();
        places(&value, String::new(), &mut all);
        let other = value
            .pointer(all.choose(rng).unwrap())
            .cloned()
            .unwrap_or_default();
        let Some(place) = value.pointer_mut(all.choose(rng).unwrap()) else {
            continue;
        };
        match place {
            _ if rng.gen_bool(0.1) => *place = other,
            Value::Number(_) | Value::Null => {
                *place = numbers.as_array().unwrap().choose(rng).unwrap().clone()
            }
            Value::String(_) => *place = words.as_array().unwrap().choose(rng).unwrap().clone(),
            Value::Bool(flag) => *flag ^= true,
            Value::Array(items) if rng.r#gen() => items.truncate(rng.gen_range(0..3)),
            Value::Array(items) => items.extend(items.clone().into_iter().rev()),
            Value::Object(fields) => {
                _ = fields
                    .keys()
                    .choose(rng)
                    .cloned()
                    .map(|key| fields.remove(&key))
            }
        }
    }
    value
}

fn scramble(bytes: &mut [u8], rng: &mut ChaCha8Rng) {
    for _ in 0..rng.gen_range(1..4) {
        // What steers a decoder is mostly near the start.
        let reach = bytes.len().min(*[120, usize::MAX].choose(rng).unwrap());
        let any = rng.r#gen();
        bytes[rng.gen_range(0..reach)] = *[0, 1, 2, 0x7f, 0x80, 0xff, any].choose(rng).unwrap();
    }
}

fn scrambled_change(change: &[u8], rng: &mut ChaCha8Rng) -> Vec<u8> {
    let mut change = change.to_vec();
    scramble(&mut change[10..], rng);
    let checksum = Sha256::digest(&change[8..]);
    change[4..8].copy_from_slice(&checksum[..4]);
    change
}

fn view() -> Value {
    json!({"chart": "scatter", "x": "Income", "y": "Amount", "color": "Home", "size": "Age"})
}

fn events() -> Vec<Value> {
    let range = json!({"column": "Income", "min": 20, "max": 70});
    let mut all = vec![
        json!({"kind": "view", "view": view(), "node": NODE, "parent": NODE}),
        json!({"kind": "view", "view": view()}),
        json!({"kind": "click", "row": 3}),
        json!({"kind": "hover", "row": 70, "ms": 400}),
        json!({"kind": "hover_group", "one_of": {"column": "Home", "values": ["Rent"]}, "ms": 400}),
        json!({"kind": "select", "rows": [1, 2, 3, 60]}),
        json!({"kind": "select", "all": [{"range": range}, {"not": {"missing": "Age"}}, {"contains": "loan"}]}),
        json!({"kind": "select", "within": {"x": "Income", "y": "Amount", "corners": [[0, 0], [90, 0], [50, 90]]}}),
        json!({"kind": "move", "how": "open", "to": NODE}),
        json!({"kind": "mark", "on": NODE, "bookmark": true, "note": "Here"}),
        json!({"kind": "read", "round": 1, "row": 3, "ms": 900, "document": NODE, "page": 0}),
        json!({"kind": "viewport", "zoom": [["Income", 20, 70]], "sort": "Age"}),
        json!({"kind": "completion", "pattern": "cluster", "accepted": true}),
        json!({"kind": "dwell", "source": "gaze", "x": "Income", "y": "Amount", "radius": [3, 3], "samples": [[30, 20, 100]], "marks": [[4, 100]]}),
    ];
    all.iter_mut().for_each(|event| event["at"] = 1.into());
    all
}

fn good_review() -> ReviewPart {
    ReviewPart {
        rating: Some(4.0),
        comment: "Good".into(),
        picked: true,
        conflict: false,
    }
}

fn requests(member: &Member) -> Vec<Value> {
    let (surface, id) = (json!({"plane": ["Income", "Amount"]}), member.id);
    let weights = json!({"chart": 50, "attributes": 50, "filtered": 25, "filters": 50, "selection": 50, "selected": 25});
    let targets =
        json!({"Home": {"Own": 1, "Rent": 2}, "Income": [[20, 1], [90, 2]], "Age": "equal"});
    let pool = json!([{"filter": "range", "column": "Age", "min": 25, "max": 60}]);
    vec![
        json!({"watch": {
            "surfaces": [surface, {"along": ["Home", "count"]}], "dwell": {"who": "team", "term": "short_term", "source": "gaze"},
            "pointers": true, "visiting": [id, 2], "team_picture": true, "pattern_details": true, "outlook": true,
            "maps": [{"layout": {"hybrid": 50}, "weights": weights}, {"layout": "mds", "weights": weights}],
        }}),
        json!({"point": {"surface": surface, "at": [30, 20], "brush": [[1, 2], [3, 4]]}}),
        json!({"try_targets": targets}),
        json!({"configure": {"targets": targets, "pool": pool, "deliberate": ["Amount"]}}),
        json!({"choose_period": "recent"}),
        json!({"choose_period": "fresh_start"}),
        json!({"ask_missed": {"for_team": true, "column": 1}}),
        json!(reviewing(RowId(3), good_review())),
        json!({"activity": {"quiet_ms": 5, "question": "0000000000000001", "is_typing": true}}),
        json!({"gather": view()}),
    ]
}

fn save_insight(server: &Server, member: &Member) -> InsightId {
    let insight = json!({"title": "One", "note": "kept", "rule": {"selection": {"rows": [2]}}});
    member
        .call(server, "POST", "insights", insight.to_string())
        .json()["id"]
        .as_str()
        .unwrap()
        .parse()
        .unwrap()
}

/// Sets a lesson, and returns a post of each kind, in an order in which they can be sent.
fn posts(server: &Server, member: &Member, finding: InsightId) -> Vec<Value> {
    let (view, question, answer) = (
        json!({"x": "Income", "y": "Amount"}),
        "0000000000000001",
        "0000000000000000",
    );
    let lesson =
        json!({"questions": [{"id": question, "text": "Why?", "view": view}], "pace": {"open": 1}});
    member
        .call(server, "PUT", "lesson", lesson.to_string())
        .json();
    let claim = json!({"text": "Because", "saved": {"view": view, "rows": {"rows": [1, 2]}}});
    let contents = [
        json!({"answer": [question, claim]}),
        json!({"feedback": {"answer": answer, "mark": "right", "comment": "Good"}}),
        json!({"share": {"answer": answer, "is_shared": true}}),
        json!({"hint": {"to": member.id, "text": "Try Age"}}),
        json!({"finding": [finding, {"reply": {"claim": claim, "mentions": [member.id]}}]}),
        json!({"finding": [finding, {"owner": member.id}]}),
        json!({"arrangement": [finding]}),
        json!({"read": [answer]}),
        json!({"withdraw": "0000000000000003"}),
    ];
    (0..)
        .zip(contents)
        .map(|(id, content): (u64, _)| json!({"id": PostId(id), "content": content}))
        .collect()
}

fn posting(post: &Value) -> ToServer {
    ToServer::Change(Outgoing {
        is_post: true,
        change: ChangeBytes(post.to_string().into_bytes()),
        ..Outgoing::default()
    })
}

fn every_answer_is_given(server: &Server, workspace: &str) {
    for route in [
        "",
        "report",
        "report.html",
        "events",
        "graph.json",
        "graph.dot",
        "shortlist.csv",
        "ratings.csv",
        "ranking",
        "record.html",
        "masking",
        "findings.html",
        "gradebook.csv",
        "lesson/export",
        "attention?x=Income&y=Amount",
        "export",
    ] {
        let reply = server.within(workspace, "GET", route, Value::Null);
        assert!(reply.status < 500, "{route}: {}", reply.text());
    }
}

/// Sends a message, and reads on until the server has dealt with it.
fn put(socket: &mut Socket, message: Message) {
    socket.raw.send(message).unwrap();
    socket.send(&ToServer::Ready);
    socket.send(&ToServer::Change(Outgoing {
        ticket: "after".into(),
        change: ChangeBytes(Vec::new()),
        ..Outgoing::default()
    }));
    socket.until(|message| {
        matches!(message, ToClient::Refused { ticket: Some(ticket), .. } if ticket == "after")
            .then_some(())
    });
}

#[test]
fn no_message_on_a_socket_makes_the_server_panic() {
    each_round(|server, rng| {
        let workspace = server.create(&loans());
        // Otherwise its first question would make it a class, which closes every socket.
        server.within(&workspace, "PUT", "kind", json!({"kind": "team"}));
        let member = Member::facilitate(server, &workspace, "Ana");
        let (insight, mut socket) = (
            save_insight(server, &member),
            member.connect(&server.address()),
        );
        let mut board =
            Board::open(&socket.update(|update| update.boards.into_iter().next()).1[0].0).unwrap();
        let (edit, requests) = (
            board.write("kept, and more").unwrap().unwrap(),
            requests(&member),
        );
        for request in &requests {
            socket
                .request(&serde_json::from_value(request.clone()).unwrap())
                .unwrap();
        }
        for event in events() {
            let change = socket
                .trail
                .write(&[serde_json::from_value(event).unwrap()])
                .unwrap();
            socket.submit(None, &change).unwrap();
        }
        let posts = posts(server, &member, insight);
        posts
            .iter()
            .for_each(|post| socket.request(&posting(post)).unwrap());
        for _ in 0..700 {
            let change = |board, change| {
                serde_json::to_vec(&ToServer::Change(Outgoing {
                    ticket: "t".into(),
                    board,
                    change: ChangeBytes(change),
                    ..Outgoing::default()
                }))
                .unwrap()
            };
            let mut bytes = match rng.gen_range(0..11) {
                9.. => {
                    let content = mutated(&posts.choose(rng).unwrap()["content"], rng);
                    serde_json::to_vec(&posting(
                        &json!({"id": PostId(rng.r#gen()), "content": content}),
                    ))
                    .unwrap()
                }
                0 => change(Some(insight), scrambled_change(&edit, rng)),
                1 => change(
                    None,
                    scrambled_change(&step(&mut socket.trail, click(1)), rng),
                ),
                2 => {
                    let mut message = reviewing(RowId(3), good_review());
                    if let ToServer::Change(Outgoing { change, .. }) = &mut message {
                        change.0 = scrambled_change(&change.0, rng);
                    }
                    serde_json::to_vec(&message).unwrap()
                }
                3..6 => mutated(requests.choose(rng).unwrap(), rng)
                    .to_string()
                    .into_bytes(),
                _ => {
                    let events = Vec::from_iter(
                        serde_json::from_value(mutated(events().choose(rng).unwrap(), rng)).ok(),
                    );
                    change(None, socket.trail.write(&events).unwrap())
                }
            };
            if rng.gen_bool(0.05) {
                scramble(&mut bytes, rng);
            }
            put(&mut socket, Message::binary(bytes));
        }
        every_answer_is_given(server, &workspace);
    });
}

fn repacked(parts: &[(String, Vec<u8>)]) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for (name, bytes) in parts {
        let mut header = tar::Header::new_ustar();
        header.set_size(bytes.len() as u64);
        archive.append_data(&mut header, name, &bytes[..]).unwrap();
    }
    archive.into_inner().unwrap()
}

#[test]
fn no_imported_file_makes_the_server_panic() {
    each_round(|server, rng| {
        let workspace = server.create(&loans());
        // Otherwise its first question would make it a class, which closes every socket.
        server.within(&workspace, "PUT", "kind", json!({"kind": "team"}));
        let member = Member::facilitate(server, &workspace, "Ana");
        let mut socket = member.connect(&server.address());
        for request in requests(&member) {
            socket
                .request(&serde_json::from_value(request).unwrap())
                .unwrap();
        }
        let mut events = [events(), events(), events()].concat();
        events
            .iter_mut()
            .for_each(|event| event["member"] = "Ana".into());
        server
            .post_events(&workspace, &member.token, &events)
            .json();
        for post in posts(server, &member, save_insight(server, &member)) {
            socket.request(&posting(&post)).unwrap();
        }
        member
            .call(server, "POST", "pictures?name=Plan", PIXEL_PNG)
            .json();
        let export = server.within(&workspace, "GET", "export", Value::Null).body;
        let mut archive = tar::Archive::new(GzDecoder::new(&export[..]));
        let parts = Vec::from_iter(archive.entries().unwrap().flatten().map(|mut entry| {
            let mut bytes = Vec::new();
            entry.read_to_end(&mut bytes).unwrap();
            (entry.path().unwrap().display().to_string(), bytes)
        }));

        let mut accepted = 0;
        for number in 1..=60 {
            let mut parts = parts.clone();
            let mut manifest: Value = serde_json::from_slice(&parts[0].1).unwrap();
            if rng.gen_bool(0.8) {
                manifest["workspace"]["id"] = format!("{number:016x}").into();
            }
            match rng.gen_range(0..6) {
                0..3 => manifest = mutated(&manifest, rng),
                3 => scramble(&mut parts[1].1, rng),
                4 => parts[3]
                    .1
                    .extend(format!("{}\n", mutated(events.choose(rng).unwrap(), rng)).bytes()),
                _ => scramble(&mut parts.choose_mut(rng).unwrap().1, rng),
            }
            parts[0].1 = manifest.to_string().into_bytes();
            let (mut plain, mut file) = (
                repacked(&parts),
                GzEncoder::new(Vec::new(), Compression::none()),
            );
            if rng.gen_bool(0.05) {
                scramble(&mut plain, rng);
            }
            file.write_all(&plain).unwrap();
            let reply = server.call(
                "POST",
                "/api/workspaces/import",
                ADMIN,
                file.finish().unwrap(),
            );
            assert!(reply.status < 500, "{}", reply.text());
            if reply.status == 200 {
                let copy = Member {
                    workspace: reply.json()["id"].as_str().unwrap().to_owned(),
                    ..member.clone()
                };
                every_answer_is_given(server, &copy.workspace);
                let bearer = format!("Bearer {}", copy.token);
                if let Ok(mut socket) = Socket::open(
                    &server.address(),
                    &copy.workspace,
                    &[("Authorization", &bearer)],
                    copy.id,
                ) {
                    socket.update(|update| update.own);
                }
                accepted += 1;
            }
        }
        assert!(accepted > 0);
    });
}
