//! The demo makes its point, says that it is simulated, and is thrown away.

use sightline_shared::awareness::Verdict;
use sightline_shared::protocol::{Origin, ToServer, Watch};

use crate::harness::{ADMIN, Process, Server, request, sightline};
use crate::member::Member;

#[test]
fn a_newcomer_finds_simulated_teammates_a_lean_a_pattern_and_a_blind_spot() {
    let demo = Process::start(sightline().arg("demo"));
    let (token, workspace) = demo
        .link
        .split_once("token=")
        .unwrap()
        .1
        .split_once("&workspace=")
        .unwrap();
    let headers = [("Authorization", &*format!("Bearer {token}"))];
    let joined = request(
        &demo.address(),
        "POST",
        &format!("/api/workspaces/{workspace}/members"),
        &headers,
        br#"{"name": "Guest"}"#,
    );
    let guest = Member::of(&joined, workspace);
    let get = |route: &str| {
        request(
            &demo.address(),
            "GET",
            &format!("/api/workspaces/{workspace}/{route}"),
            &headers,
            b"",
        )
    };
    let ranking = get("ranking").json();
    let finalist = get(&format!("rows/{}", ranking["pool"][0])).json();
    let text = get(&format!(
        "documents/{}/text?as=member",
        finalist["documents"][0]["id"].as_str().unwrap()
    ))
    .text();
    assert!(
        ranking["rounds"][0]["frozen"].is_object()
            && text.contains("[masked]")
            && text.contains("Simulated")
    );
    let mut socket = guest.connect(&demo.address());
    socket.send(&ToServer::Watch(Watch {
        team_picture: true,
        ..Watch::default()
    }));

    let (mut has_pattern, mut has_lean_and_blind_spot) = (false, false);
    socket.update(|update| {
        assert!(
            update
                .people
                .iter()
                .all(|person| person.id == guest.id || person.origin == Origin::Simulated)
        );
        has_pattern |= update.people.iter().any(|person| person.pursuit.is_some());
        has_lean_and_blind_spot |= update.team_picture.is_some_and(|picture| {
            let mut glances = picture
                .summaries
                .iter()
                .flat_map(|standing| &standing.attributes);
            glances.any(|glance| glance.verdict == Verdict::Leaning)
                && !picture.blind_spots.is_empty()
        });
        (has_pattern && has_lean_and_blind_spot).then_some(())
    });
}

#[test]
fn a_servers_demo_is_gone_after_a_restart_and_its_sample_is_not() {
    let mut server = Server::start();
    let [demo, again, sample] = ["/api/demo", "/api/demo", "/api/sample"]
        .map(|route| server.call("POST", route, ADMIN, "{}").json()["id"].clone());
    assert_eq!(demo, again);
    server.restart();
    let listed = server.call("GET", "/api/workspaces", ADMIN, "").json();
    assert_eq!(
        listed
            .as_array()
            .unwrap()
            .iter()
            .map(|workspace| (&workspace["id"], &workspace["simulated"]))
            .collect::<Vec<_>>(),
        [(&sample, &true.into())]
    );
}

#[test]
fn the_teams_demo_has_findings_whose_authors_are_labelled_as_simulated() {
    let server = Server::start();
    let id = server.call("POST", "/api/demo?of=team", ADMIN, "").json()["id"].clone();
    let page = server
        .within(
            id.as_str().unwrap(),
            "GET",
            "findings.html",
            serde_json::Value::Null,
        )
        .text();
    for part in [
        "Career changers score lowest",
        "It holds within each region",
        "Birch (simulated)",
    ] {
        assert!(page.contains(part), "{part}");
    }
}
