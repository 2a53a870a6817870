//! Every route and every socket message, under every role and visibility.

use serde_json::{Value, json};
use sightline_shared::crdt::TrailWriter;
use sightline_shared::ids::{InsightId, MemberId, RowId};
use sightline_shared::protocol::{ChangeBytes, Outgoing, PeriodChoice, ToServer};
use sightline_shared::review::ReviewPart;

use crate::harness::{ADMIN, PIXEL_PNG, Server, clicks, loans};
use crate::member::{Member, Socket, click, reviewing, step};

/// The least that a caller must be.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
enum Rank {
    Stranger,
    Observer,
    Member,
    Facilitator,
    Administrator,
}
use Rank::{Administrator, Facilitator, Observer, Stranger};

/// Stands for an id that names nothing, so that a caller who is let in changes nothing.
const NOTHING: &str = "00000000000000ff";

#[rustfmt::skip]
const ROUTES: &[(&str, &str, &str, Rank)] = &[
    ("GET", "/healthz", "", Stranger),
    ("GET", "/assets/{version}/{name}", "", Stranger),
    ("HEAD", "/healthz", "", Stranger),
    ("GET", "/sign-in", "", Stranger),
    ("GET", "/sign-in/oidc", "", Stranger),
    ("GET", "/sign-in/oidc/callback", "", Stranger),
    ("POST", "/api/sign-in", "{}", Stranger),
    ("POST", "/api/sign-out", "", Stranger),
    ("GET", "/api/devices", "", Stranger),
    ("DELETE", "/api/devices/{device}", "", Stranger),
    ("GET", "/api/administration", "", Administrator),
    ("GET", "/api/audit", "", Administrator),
    ("POST", "/api/backups", "", Administrator),
    ("POST", "/api/backups/{backup}/restore", "{}", Administrator),
    ("GET", "/metrics", "", Administrator),
    ("GET", "/api/openapi.json", "", Stranger),
    ("GET", "/api/backup", "", Administrator),
    ("GET", "/api/home", "", Stranger),
    ("POST", "/api/code", "{}", Stranger),
    ("GET", "/api/hosts", "", Administrator),
    ("POST", "/api/hosts", "{}", Administrator),
    ("POST", "/api/hosts/{host}/link", "", Administrator),
    ("DELETE", "/api/hosts/{host}", "", Administrator),
    ("POST", "/api/demo", "", Administrator),
    ("POST", "/api/sample", "", Administrator),
    ("POST", "/api/lessons/{lesson}", "", Administrator),
    ("POST", "/api/uploads", "a", Administrator),
    ("DELETE", "/api/uploads/{upload}", "", Administrator),
    ("POST", "/api/uploads/{upload}/preview", "{}", Administrator),
    ("POST", "/api/uploads/{upload}/workspace", "{}", Administrator),
    ("GET", "/api/workspaces", "", Administrator),
    ("POST", "/api/workspaces", "", Administrator),
    ("POST", "/api/workspaces/import", "a", Administrator),
    ("GET", "~", "", Observer),
    ("PUT", "~/privacy", r#"{"hidden": ["No such column"]}"#, Facilitator),
    ("GET", "~/invitations", "", Facilitator),
    ("POST", "~/invitations", "{}", Facilitator),
    ("DELETE", "~/invitations/{link}", "", Facilitator),
    ("POST", "~/members", "{}", Observer),
    ("PUT", "~/members/{member}", r#"{"role": "facilitator"}"#, Facilitator),
    ("DELETE", "~/members/{member}", "", Facilitator),
    ("POST", "~/members/{member}/link", "", Facilitator),
    ("DELETE", "~/members/{member}/record", "", Facilitator),
    ("GET", "~/my-record", "", Observer),
    ("GET", "~/table", "", Observer),
    ("PUT", "~/table", "{}", Facilitator),
    ("POST", "~/columns", "{}", Rank::Member),
    ("PUT", "~/columns", "{}", Rank::Member),
    ("DELETE", "~/columns", "", Rank::Member),
    ("POST", "~/columns/preview", "{}", Rank::Member),
    ("POST", "~/uploads", "a", Facilitator),
    ("DELETE", "~/uploads/{upload}", "", Facilitator),
    ("POST", "~/uploads/{upload}/preview", "{}", Facilitator),
    ("GET", "~/original", "", Facilitator),
    ("GET", "~/events", "", Observer),
    ("POST", "~/events", "", Rank::Member),
    ("GET", "~/export", "", Administrator),
    ("GET", "~/graph.dot", "", Observer),
    ("GET", "~/graph.json", "", Observer),
    ("GET", "~/report", "", Observer),
    ("GET", "~/report.html", "", Observer),
    ("GET", "~/shortlist.csv", "", Observer),
    ("PUT", "~/retention", "a", Facilitator),
    ("GET", "~/audit", "", Facilitator),
    ("POST", "~/invitation", "a", Observer),
    ("PUT", "~/mail", "a", Observer),
    ("DELETE", "~/rows/{row}", "", Facilitator),
    ("GET", "~/rows/{row}/export", "", Facilitator),
    ("PUT", "~/kind", "{}", Facilitator),
    ("GET", "~/record.html", "", Facilitator),
    ("GET", "~/ranking", "", Observer),
    ("POST", "~/ratings", "a", Administrator),
    ("GET", "~/ratings", "", Observer),
    ("GET", "~/fairness", "", Observer),
    ("GET", "~/impact", "", Observer),
    ("PUT", "~/protected", "a", Facilitator),
    ("GET", "~/ratings.csv", "", Observer),
    ("PUT", "~/round", "a", Facilitator),
    ("POST", "~/rounds", "{}", Facilitator),
    ("POST", "~/assignments", "{}", Facilitator),
    ("POST", "~/conflicts", "{}", Facilitator),
    ("PUT", "~/meeting", "a", Facilitator),
    ("POST", "~/decisions", "a", Facilitator),
    ("GET", "~/rows/{row}", "", Observer),
    ("GET", "~/rows/{row}/reviews", "", Observer),
    ("POST", "~/rows/{row}/documents", "a", Facilitator),
    ("GET", "~/documents/{document}", "", Observer),
    ("DELETE", "~/documents/{document}", "", Facilitator),
    ("GET", "~/documents/{document}/text", "", Observer),
    ("GET", "~/documents/{document}/pages/{page}", "", Observer),
    ("PUT", "~/documents/{document}/masks", "{}", Facilitator),
    ("POST", "~/archives", "a", Facilitator),
    ("POST", "~/file-matches", "{}", Facilitator),
    ("GET", "~/masking", "", Facilitator),
    ("PUT", "~/masking", "a", Facilitator),
    ("GET", "~/search", "", Observer),
    ("GET", "~/attention", "", Observer),
    ("POST", "~/pictures", "a", Facilitator),
    ("GET", "~/pictures/{picture}", "", Observer),
    ("DELETE", "~/pictures/{picture}", "", Facilitator),
    ("GET", "~/socket", "", Observer),
    ("POST", "~/insights", "{}", Rank::Member),
    ("GET", "~/insights/{insight}", "", Observer),
    ("GET", "~/insights/{insight}/rows", "", Observer),
    ("GET", "~/findings.html", "", Observer),
    ("GET", "~/relations", "", Observer),
    ("GET", "~/news", "", Observer),
    ("GET", "~/lesson", "", Observer),
    ("PUT", "~/lesson", "a", Facilitator),
    ("GET", "~/lesson/export", "", Facilitator),
    ("PUT", "~/answers/{question}", "{}", Rank::Member),
    ("GET", "~/gradebook.csv", "", Facilitator),
    ("POST", "~/copy", "a", Administrator),
    ("POST", "~/members/{member}/code", "", Facilitator),
    ("POST", "~/sign-out", "a", Observer),
    ("DELETE", "~", "", Facilitator),
];

/// The beginnings of the routes by which a facilitator changes what a workspace holds.
const WRITES: [&str; 13] = [
    "~/lesson",
    "~/protected",
    "~/ratings",
    "~/round",
    "~/assignments",
    "~/conflicts",
    "~/meeting",
    "~/decisions",
    "~/rows/{row}/",
    "~/documents",
    "~/archives",
    "~/masking",
    "~/pictures",
];

/// These are for people who have joined, which the administrator's token has not.
const PERSONAL: [&str; 5] = [
    "~/my-record",
    "~/socket",
    "~/insights",
    "~/news",
    "~/answers/{question}",
];

fn privacies() -> impl Iterator<Item = Value> {
    let visibilities = ["everyone", "totals", "facilitator"].into_iter();
    visibilities.flat_map(|visibility| {
        [false, true]
            .map(|independent| json!({"visibility": visibility, "independent": independent}))
    })
}

fn cast(server: &Server, privacy: &Value) -> (String, [(Rank, Member); 3]) {
    let workspace = server.create(&loans());
    server.set_privacy(&workspace, privacy.clone());
    let cast = [
        (Observer, "observer"),
        (Rank::Member, "member"),
        (Facilitator, "facilitator"),
    ];
    let cast = cast.map(|(rank, role)| (rank, Member::join_as(server, &workspace, role, role)));
    (workspace, cast)
}

#[test]
fn the_table_has_every_route_that_the_server_has() {
    let declared = include_str!("../../server/src/http/mod.rs")
        .lines()
        .filter_map(|line| {
            let (call, rest) = line.trim().split_once("(\"")?;
            let prefix = [("at", ""), ("within", "~")]
                .into_iter()
                .find(|(name, _)| *name == call)?
                .1;
            let methods = ["get", "head", "post", "put", "delete"]
                .into_iter()
                .filter(|method| rest.contains(&format!("{method}().to")));
            Some(
                methods
                    .map(|method| {
                        format!(
                            "{} {prefix}{}",
                            method.to_uppercase(),
                            rest.split('"').next().unwrap()
                        )
                    })
                    .collect::<Vec<_>>(),
            )
        });
    let (mut declared, mut listed): (Vec<_>, Vec<_>) = (
        declared.flatten().collect(),
        ROUTES
            .iter()
            .map(|(method, path, ..)| format!("{method} {path}"))
            .collect(),
    );
    declared.sort();
    listed.sort();
    assert_eq!(declared, listed);
}

#[test]
fn the_openapi_description_has_every_route_and_no_other() {
    let description = Server::start()
        .call("GET", "/api/openapi.json", "", "")
        .json();
    let mut described = Vec::new();
    for (path, item) in description["paths"].as_object().unwrap() {
        let methods = item
            .as_object()
            .unwrap()
            .keys()
            .filter(|key| *key != "parameters");
        described.extend(methods.map(|method| {
            format!(
                "{} {}",
                method.to_uppercase(),
                path.replace("/api/workspaces/{id}", "~")
            )
        }));
    }
    let mut listed = Vec::from_iter(
        ROUTES
            .iter()
            .map(|(method, path, ..)| format!("{method} {path}")),
    );
    described.sort();
    listed.sort();
    assert_eq!(described, listed);
}

#[test]
fn each_route_admits_its_ranks_and_no_lower_one() {
    let server = Server::start();
    let elsewhere = Member::facilitate(&server, &server.create(&loans()), "Elsewhere");
    for privacy in privacies() {
        let (workspace, cast) = cast(&server, &privacy);
        let insiders = cast
            .iter()
            .map(|(rank, member)| (*rank, member.token.as_str()));
        let callers: Vec<_> = [(Stranger, "wrong"), (Stranger, elsewhere.token.as_str())]
            .into_iter()
            .chain(insiders)
            .chain([(Administrator, ADMIN)])
            .collect();
        for &(method, route, body, least) in ROUTES {
            let parts = route.split('/').map(|part| match part {
                "{row}" | "{page}" => "0",
                _ if part.starts_with('{') => NOTHING,
                _ => part,
            });
            let path = parts
                .collect::<Vec<_>>()
                .join("/")
                .replace('~', &format!("/api/workspaces/{workspace}"))
                + "?name=Name&q=word&edition=1";
            for &(rank, token) in &callers {
                let is_admitted =
                    rank >= least && !(rank == Administrator && PERSONAL.contains(&route));
                let reply = server.call(method, &path, token, body);
                let context = format!(
                    "{method} {route} by {rank:?} under {privacy}: {} {}",
                    reply.status,
                    reply.text()
                );
                assert_eq!(
                    ![401, 403].contains(&reply.status),
                    is_admitted,
                    "{context}"
                );
                assert!(reply.status < 500, "{context}");
            }
        }
    }
}

/// A new message does not compile until it is here.
fn least_for(message: &ToServer) -> Rank {
    use ToServer::*;
    match message {
        Ready
        | Retry
        | Point(_)
        | Watch(_)
        | TryTargets(_)
        | ChoosePeriod(_)
        | AskMissed { .. }
        | Activity(_)
        | Pause(_) => Observer,
        Change(_) | RemoveInsight(_) => Rank::Member,
        Configure(_) | Gather(_) => Facilitator,
    }
}

fn messages(member: MemberId, insight: InsightId) -> Vec<ToServer> {
    let change = ChangeBytes(step(&mut TrailWriter::new(member), click(1)));
    vec![
        ToServer::Ready,
        ToServer::Retry,
        ToServer::Point(None),
        ToServer::Watch(Default::default()),
        ToServer::TryTargets(Default::default()),
        ToServer::ChoosePeriod(PeriodChoice::Recent),
        ToServer::AskMissed {
            for_team: true,
            column: None,
            except: Vec::new(),
        },
        ToServer::Pause(false),
        ToServer::Change(Outgoing {
            ticket: "t".into(),
            change,
            ..Outgoing::default()
        }),
        reviewing(
            RowId(1),
            ReviewPart {
                picked: true,
                ..ReviewPart::default()
            },
        ),
        ToServer::RemoveInsight(insight),
        ToServer::Configure(Default::default()),
        ToServer::Activity(Default::default()),
        ToServer::Gather(Default::default()),
    ]
}

fn save_insight(server: &Server, member: &Member) -> Option<InsightId> {
    let reply = member.call(
        server,
        "POST",
        "insights",
        json!({"title": "One", "rule": {"selection": {"rows": [1]}}}).to_string(),
    );
    (reply.status == 201).then(|| reply.json()["id"].as_str().unwrap().parse().unwrap())
}

#[test]
fn each_message_is_taken_from_its_ranks_and_none_that_changes_anything_once_closed() {
    let server = Server::start();
    for mut privacy in privacies() {
        let (workspace, cast) = cast(&server, &privacy);
        assert_eq!(
            Socket::open(&server.address(), &workspace, &[], MemberId(1)).err(),
            Some(401)
        );
        let foreign = save_insight(&server, &cast[2].1).unwrap();
        assert!(
            cast[1]
                .1
                .connect(&server.address())
                .request(&ToServer::RemoveInsight(foreign))
                .is_err()
        );
        for closed in [false, true] {
            let own = cast
                .each_ref()
                .map(|(_, member)| save_insight(&server, member).unwrap_or(foreign));
            privacy["closed"] = closed.into();
            server.set_privacy(&workspace, privacy.clone());
            for ((rank, member), insight) in cast.iter().zip(own) {
                let mut socket = member.connect(&server.address());
                for message in messages(member.id, insight) {
                    let is_taken = *rank >= least_for(&message)
                        && (!closed || least_for(&message) == Observer);
                    assert_eq!(
                        socket.request(&message).is_ok(),
                        is_taken,
                        "{message:?} by {rank:?} under {privacy}"
                    );
                }
            }
        }
        assert_eq!(
            server
                .post_events(&workspace, ADMIN, &clicks("Late", [1]))
                .status,
            403
        );
        let chairs = ROUTES.iter().filter(|(method, route, ..)| {
            *method != "GET" && WRITES.iter().any(|start| route.starts_with(start))
        });
        for (method, route, ..) in chairs {
            let route = route[2..]
                .replace("{row}", "0")
                .replace("{document}", NOTHING)
                .replace("{picture}", NOTHING);
            assert_eq!(
                cast[2]
                    .1
                    .call(&server, method, &format!("{route}?name=Late"), PIXEL_PNG)
                    .status,
                403,
                "{route}"
            );
        }
    }
}

#[test]
fn each_role_gets_the_individuals_and_totals_that_its_visibility_allows() {
    let server = Server::start();
    for privacy in privacies() {
        let (workspace, cast) = cast(&server, &privacy);
        for (others, name) in [(1, "Ana"), (2, "Bo")] {
            server
                .post_events(&workspace, ADMIN, &clicks(name, 0..12))
                .json();
            for (rank, member) in &cast {
                let is_open = privacy["independent"] == false;
                let sees_individuals = is_open
                    && (privacy["visibility"] == "everyone"
                        || (privacy["visibility"] == "facilitator" && *rank == Facilitator));
                let (report, context) = (
                    member.call(&server, "GET", "report", "").json(),
                    format!("{rank:?} with {others} others under {privacy}"),
                );
                assert_eq!(
                    report["team"].is_object(),
                    sees_individuals || (is_open && others >= 2),
                    "{context}"
                );
                for text in [
                    report.to_string(),
                    member.call(&server, "GET", "events", "").text(),
                ] {
                    assert_eq!(text.contains("Ana"), sees_individuals, "{context}");
                }
            }
        }
    }
}
