//! Ways in and out: invitations, codes, devices, removal, erasure and deletion.

use serde_json::{Value, json};
use sightline_shared::protocol::ToServer;

use crate::harness::{ADMIN, Server, clicks, loans, request, sightline};
use crate::member::{Member, click, cookie_value};

fn path(invitation: &Value) -> &str {
    invitation["path"].as_str().unwrap()
}

#[test]
fn links_expire_and_can_be_withdrawn_and_a_name_alone_opens_nothing() {
    let server = Server::start();
    let workspace = server.create(&loans());
    let invite = |wishes| {
        server
            .within(&workspace, "POST", "invitations", wishes)
            .json()
    };
    assert_eq!(
        Member::follow(&server, path(&invite(json!({"minutes": 0}))), "Late").status,
        401
    );

    let link = invite(json!({}));
    Member::follow(&server, path(&link), "Ana").json();
    assert_eq!(Member::follow(&server, path(&link), "ANA").status, 409);
    let listed = server
        .within(&workspace, "GET", "invitations", Value::Null)
        .json();
    assert_eq!(listed.as_array().unwrap().len(), 1);
    server.within(
        &workspace,
        "DELETE",
        &format!("invitations/{}", listed[0]["id"].as_str().unwrap()),
        Value::Null,
    );
    assert_eq!(Member::follow(&server, path(&link), "Bo").status, 401);

    let personal = invite(json!({"names": ["Cy", "Di"]}));
    let [first, again] = ["", "Ana"].map(|typed| {
        Member::of(
            &Member::follow(&server, personal["personal"][1][1].as_str().unwrap(), typed),
            &workspace,
        )
    });
    assert_eq!(
        (
            first.id,
            &again.call(&server, "GET", "my-record", "").json()["member"]["name"]
        ),
        (again.id, &json!("Di"))
    );
    assert_eq!(
        server
            .within(
                &workspace,
                "POST",
                "invitations",
                json!({"names": ["Ed", "ana"]})
            )
            .status,
        409
    );
}

#[test]
fn a_code_lets_a_room_in_and_cannot_be_guessed_at_speed() {
    let server = Server::start();
    let workspace = server.create(&loans());
    let code = server
        .within(&workspace, "POST", "invitations", json!({"code": true}))
        .json()["code"]
        .as_str()
        .unwrap()
        .to_lowercase();
    let guess = |code: &str| {
        request(
            &server.address(),
            "POST",
            "/api/code",
            &[],
            json!({"code": code}).to_string().as_bytes(),
        )
    };
    for student in 0..35 {
        Member::follow(
            &server,
            path(&guess(&format!(" {code} ")).json()),
            &format!("Student {student}"),
        )
        .json();
    }
    assert_eq!(
        Member::follow(
            &server,
            &format!("/join/{workspace}/{}", code.to_uppercase()),
            "Direct"
        )
        .status,
        401
    );
    let statuses: Vec<u16> = (0..21)
        .map(|attempt| guess(&format!("Z{attempt}")).status)
        .collect();
    assert_eq!(
        (&statuses[..20], statuses[20], guess(&code).status),
        (&[404; 20][..], 429, 429)
    );
}

#[test]
fn a_member_adds_a_device_and_a_facilitator_removes_and_restores_them() {
    let server = Server::start();
    let workspace = server.create(&loans());
    let (chair, ana) = (
        Member::facilitate(&server, &workspace, "Chair"),
        Member::join(&server, &workspace, "Ana"),
    );
    let (hers, link) = (
        format!("members/{}", ana.id),
        format!("members/{}/link", ana.id),
    );
    let moving = ana.call(&server, "POST", &link, "").json();
    let tablet = Member::of(&Member::follow(&server, path(&moving), ""), &workspace);
    assert_eq!(
        (tablet.id, Member::follow(&server, path(&moving), "").status),
        (ana.id, 401)
    );

    let mut socket = tablet.connect(&server.address());
    socket.act(click(1)).unwrap();
    assert_eq!(chair.call(&server, "DELETE", &hers, "").status, 204);
    socket.is_cut_off();
    assert_eq!(
        [&ana, &tablet].map(|device| device.call(&server, "GET", "table", "").status),
        [401; 2]
    );

    let restored = Member::of(
        &Member::follow(
            &server,
            path(&chair.call(&server, "POST", &link, "").json()),
            "",
        ),
        &workspace,
    );
    restored.connect(&server.address()).act(click(2)).unwrap();
    assert_eq!(server.scope(&workspace, "Ana")["interactions"], 2);
    assert_eq!(
        chair
            .call(&server, "DELETE", &format!("members/{}", chair.id), "")
            .status,
        403
    );
}

#[test]
fn a_host_makes_workspaces_of_their_own_and_sees_no_other() {
    let server = Server::start();
    let other = server.create(&loans());
    let link = server
        .call("POST", "/api/hosts", ADMIN, r#"{"name": "Teacher"}"#)
        .json();
    let token = cookie_value(&request(&server.address(), "GET", path(&link), &[], b""));
    let own = server
        .call("POST", "/api/workspaces?name=Own", &token, loans())
        .json()["id"]
        .clone();
    let home = server.call("GET", "/api/home", &token, "").json();
    assert_eq!(
        (
            home["workspaces"].as_array().unwrap().len(),
            &home["workspaces"][0]["id"]
        ),
        (1, &own)
    );
    assert_eq!(
        [
            format!("/api/workspaces/{other}/table"),
            "/api/hosts".into()
        ]
        .map(|path| server.call("GET", &path, &token, "").status),
        [401, 403]
    );

    let id = server.call("GET", "/api/hosts", ADMIN, "").json()[0]["id"].clone();
    let theirs = format!("/api/hosts/{}", id.as_str().unwrap());
    let renew = || server.call("POST", &format!("{theirs}/link"), ADMIN, "");
    let link = renew().json();
    assert_eq!(server.call("POST", "/api/sample", &token, "").status, 401);
    let token = cookie_value(&request(&server.address(), "GET", path(&link), &[], b""));
    let home = server.call("GET", "/api/home", &token, "").json();
    assert_eq!(home["workspaces"][0]["id"], own);

    server.call("DELETE", &theirs, ADMIN, "");
    assert_eq!(server.call("POST", "/api/sample", &token, "").status, 401);
    assert_eq!(renew().status, 404);
}

#[test]
fn the_administrator_recovers_access_once_while_the_server_runs() {
    let server = Server::start();
    let printed = sightline()
        .args(["recover", "--url", "", "--data"])
        .arg(server.data.path())
        .output()
        .unwrap()
        .stdout;
    let sign_in = || {
        request(
            &server.address(),
            "GET",
            &str::from_utf8(&printed).unwrap().trim().replace('#', "?"),
            &[],
            b"",
        )
    };
    assert_eq!(
        server
            .call("GET", "/api/home", &cookie_value(&sign_in()), "")
            .json()["is_administrator"],
        true
    );
    assert_eq!(sign_in().header("location"), "/?expired");
}

#[test]
fn a_paused_member_is_not_recorded_and_downloads_only_their_own_record() {
    let server = Server::start();
    let workspace = server.create(&loans());
    server
        .post_events(&workspace, ADMIN, &clicks("Bo", 0..5))
        .json();
    let ana = Member::join(&server, &workspace, "Ana");
    let mut socket = ana.connect(&server.address());
    socket.request(&ToServer::Pause(true)).unwrap();
    assert!(socket.act(click(7)).unwrap_err().contains("paused"));
    socket.request(&ToServer::Pause(false)).unwrap();
    socket.act(click(8)).unwrap();
    socket.rate(8, 3, "Fair");
    let record = ana.call(&server, "GET", "my-record", "").json();
    assert_eq!(
        (
            record["events"].as_array().unwrap().len(),
            &record["events"][0]["row"],
            &record["opinions"][0]["opinion"]["comment"]
        ),
        (1, &json!(8), &json!("Fair"))
    );
}

#[test]
fn what_is_erased_or_deleted_leaves_the_disk_and_the_rest_stays_in_order() {
    let mut server = Server::start();
    let (workspace, other) = (
        server.create(&loans()),
        server.create("Name,Score\nzzcell,1\nb,2\n"),
    );
    let [ana, bo] = ["zzana", "Bo"].map(|name| Member::join(&server, &workspace, name));
    let [mut anas, mut bos] = [&ana, &bo].map(|member| member.connect(&server.address()));
    anas.rate(1, 5, "zzcomment");
    bos.rate(1, 2, "Stays");
    server
        .post_events(
            &workspace,
            &ana.token,
            &[json!({"id": "zzevent", "member": "zzana", "at": 1, "kind": "click", "row": 1})],
        )
        .json();
    (0..3).for_each(|row| bos.act(click(row)).unwrap());
    let markers = ["zzana", "zzcomment", "zzevent"];
    assert!(markers.iter().all(|marker| server.disk_holds(marker)));

    assert_eq!(
        server
            .within(
                &workspace,
                "DELETE",
                &format!("members/{}/record", ana.id),
                Value::Null
            )
            .status,
        204
    );
    anas.is_cut_off();
    assert!(!markers.iter().any(|marker| server.disk_holds(marker)));
    bo.connect(&server.address()).act(click(3)).unwrap();
    assert!(
        server.disk_holds("zzcell")
            && server.within(&other, "DELETE", "", Value::Null).status == 204
            && !server.disk_holds("zzcell")
    );

    server.restart();
    let record = bo.call(&server, "GET", "my-record", "").json();
    assert_eq!(
        record["events"]
            .as_array()
            .unwrap()
            .iter()
            .map(|event| event["row"].as_u64().unwrap())
            .collect::<Vec<_>>(),
        [0, 1, 2, 3]
    );
    assert_eq!(
        (
            &record["opinions"][0]["opinion"]["comment"],
            &server.report(&workspace)["team"]["interactions"]
        ),
        (&json!("Stays"), &json!(4))
    );
    assert_eq!(
        server.within(&other, "GET", "table", Value::Null).status,
        404
    );
}

#[test]
fn a_step_from_the_last_moment_goes_with_its_workspace() {
    let server = Server::start();
    let workspace = server.create(&loans());
    let mut socket = Member::join(&server, &workspace, "Ana").connect(&server.address());
    let dwell = json!({"kind": "dwell", "source": "zzlast", "marks": [[1, 900]]});
    socket.act(serde_json::from_value(dwell).unwrap()).unwrap();
    assert!(server.disk_holds("zzlast"));
    assert_eq!(
        server.within(&workspace, "DELETE", "", Value::Null).status,
        204
    );
    assert!(!server.disk_holds("zzlast"));
}
