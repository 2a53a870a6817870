//! Who may see and do what.

use std::path::Path;

use serde_json::json;

use crate::harness::{ADMIN, Server, clicks, loans, request};
use crate::member::{Member, Socket, cookie_value};

const WORKSPACE_ROUTES: [(&str, &str); 20] = [
    ("GET", "/export"),
    ("GET", "/events"),
    ("GET", "/graph.dot"),
    ("GET", "/graph.json"),
    ("GET", "/attention?x=Age&y=Age"),
    ("POST", "/pictures?name=x"),
    ("GET", "/pictures/0000000000000001"),
    ("DELETE", "/pictures/0000000000000001"),
    ("GET", ""),
    ("GET", "/table"),
    ("GET", "/original"),
    ("GET", "/report"),
    ("GET", "/socket"),
    ("GET", "/insights/0000000000000001"),
    ("GET", "/insights/0000000000000001/rows"),
    ("GET", "/no-such-route"),
    ("POST", "/events"),
    ("POST", "/insights"),
    ("POST", "/invitations"),
    ("POST", "/members"),
];
const ADMIN_ROUTES: [(&str, &str); 9] = [
    ("POST", "/api/workspaces/import"),
    ("GET", "/api/workspaces"),
    ("POST", "/api/workspaces"),
    ("POST", "/api/demo"),
    ("POST", "/api/sample"),
    ("POST", "/api/uploads"),
    ("POST", "/api/uploads/0000000000000001/preview"),
    ("POST", "/api/uploads/0000000000000001/workspace"),
    ("DELETE", "/api/uploads/0000000000000001"),
];

#[test]
fn strangers_invitees_and_other_workspaces_members_get_401_on_every_route() {
    let server = Server::start();
    let (ours, theirs) = (server.create(&loans()), server.create(&loans()));
    let (neighbour, invitation) = (Member::join(&server, &theirs, "Ana"), server.invite(&ours));
    let routes =
        WORKSPACE_ROUTES.map(|(method, rest)| (method, format!("/api/workspaces/{ours}{rest}")));
    for (method, path) in routes
        .into_iter()
        .chain(ADMIN_ROUTES.map(|(method, path)| (method, path.to_owned())))
    {
        for token in [
            "",
            "wrong",
            &neighbour.token,
            invitation.rsplit('/').next().unwrap(),
        ] {
            let reply = server.call(
                method,
                &path,
                token,
                if method == "POST" { "{}" } else { "" },
            );
            assert_eq!(reply.status, 401, "{method} {path} with {token:?}");
            assert!(reply.text().starts_with("{\"message\":"));
        }
    }
    let body = json!({"name": "Eve", "invitation": invitation.rsplit('/').next()}).to_string();
    assert_eq!(
        server
            .call(
                "POST",
                &format!("/api/workspaces/{theirs}/members"),
                "",
                body
            )
            .status,
        401
    );
}

#[test]
fn a_member_cannot_invite_fetch_the_original_or_post_as_another() {
    let server = Server::start();
    let workspace = server.create(&loans());
    let ana = Member::join(&server, &workspace, "Ana");
    assert_eq!(ana.call(&server, "POST", "invitations", "{}").status, 403);
    assert_eq!(ana.call(&server, "GET", "original", "").status, 403);
    assert_eq!(
        server
            .post_events(
                &workspace,
                &ana.token,
                &[clicks("Ana", [1]), clicks("Bo", [2])].concat()
            )
            .status,
        403
    );
    assert_eq!(
        server
            .post_events(&workspace, &ana.token, &clicks("Ana", [1]))
            .json()["stored"],
        1
    );
    assert_eq!(
        server
            .post_events(&workspace, ADMIN, &clicks("Bo", [1]))
            .json()["stored"],
        1
    );
    assert_eq!(
        [
            &server.scope(&workspace, "Ana")["imported"],
            &server.scope(&workspace, "Bo")["imported"]
        ],
        [false, true]
    );
}

#[test]
fn typing_someones_name_does_not_make_you_them() {
    let server = Server::start();
    let workspace = server.create(&loans());
    Member::join(&server, &workspace, "Ana Lima");
    assert_eq!(
        Member::try_join(&server, &workspace, " ana  LIMA").status,
        409
    );
    assert_eq!(Member::try_join(&server, &workspace, "  ").status, 422);
}

#[test]
fn cookies_are_guarded_and_work_only_from_our_own_pages() {
    let server = Server::start();
    let (address, workspace) = (server.address(), server.create(&loans()));
    let signed_in = request(
        &address,
        "GET",
        &format!("/sign-in?token={ADMIN}"),
        &[],
        b"",
    );
    let joined = Member::try_join(&server, &workspace, "Ana");
    for reply in [&signed_in, &joined] {
        assert!(
            ["HttpOnly", "SameSite=Lax"]
                .iter()
                .all(|flag| reply.header("set-cookie").contains(flag))
        );
    }
    assert_eq!(
        request(&address, "GET", "/sign-in?token=wrong", &[], b"").header("set-cookie"),
        ""
    );

    let cookie = |reply: &crate::harness::Reply| {
        reply
            .header("set-cookie")
            .split(';')
            .next()
            .unwrap()
            .to_owned()
    };
    let (admin, member, ours) = (
        cookie(&signed_in),
        cookie(&joined),
        format!("http://{address}"),
    );
    let invite = |headers: &[(&str, &str)]| {
        request(
            &address,
            "POST",
            &format!("/api/workspaces/{workspace}/invitations"),
            headers,
            b"{}",
        )
        .status
    };
    assert_eq!(invite(&[("Cookie", &admin), ("Origin", &ours)]), 201);
    assert_eq!(
        invite(&[("Cookie", &admin), ("Origin", "http://elsewhere.test")]),
        403
    );
    assert_eq!(invite(&[("Cookie", &admin)]), 403);
    let id = Member::of(&joined, &workspace).id;
    let open = |origin| {
        Socket::open(
            &address,
            &workspace,
            &[("Cookie", &member), ("Origin", origin)],
            id,
        )
        .map(drop)
    };
    assert_eq!(
        [open(&ours), open("http://elsewhere.test"), open("null")],
        [Ok(()), Err(403), Err(403)]
    );
}

fn every_byte(folder: &Path) -> Vec<u8> {
    let entries = std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    entries
        .flat_map(|path| {
            if path.is_dir() {
                every_byte(&path)
            } else {
                std::fs::read(path).unwrap()
            }
        })
        .collect()
}

#[test]
fn no_token_is_on_the_disk() {
    let mut server = Server::start();
    let workspace = server.create(&loans());
    let session = cookie_value(&request(
        &server.address(),
        "GET",
        &format!("/sign-in?token={ADMIN}"),
        &[],
        b"",
    ));
    let (member, invitation) = (
        Member::join(&server, &workspace, "Findable Name"),
        server.invite(&workspace),
    );
    server.process.kill();
    let stored = String::from_utf8_lossy(&every_byte(server.data.path())).into_owned();
    assert!(
        stored.contains("Findable Name"),
        "the search would not have found a token either"
    );
    for token in [
        ADMIN,
        &session,
        &member.token,
        invitation.rsplit('/').next().unwrap(),
    ] {
        assert!(!stored.contains(token));
    }
}
