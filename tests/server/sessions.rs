//! A browser's one cookie, its devices, and links that keep their secret.

use serde_json::{Value, json};

use crate::cookie_jar::Browser;
use crate::harness::{ADMIN, Server, loans, request, sightline};
use crate::member::{Member, cookie_value};

const SMALL: &str = "Name,Score\na,1\nb,2\n";

fn joined(server: &Server, browser: &mut Browser, name: &str) -> String {
    let workspace = server.create(SMALL);
    browser
        .join(server, &workspace, Some(&server.invite(&workspace)), name)
        .json();
    assert!(browser.is_in(server, &workspace));
    workspace
}

#[test]
fn one_cookie_holds_every_workspace_and_an_earlier_copy_of_it_gains_nothing() {
    let (mut server, mut browser) = (Server::start(), Browser::default());
    let mut workspaces = vec![joined(&server, &mut browser, "Ana")];
    let mut copy = browser.clone();
    workspaces.extend((0..20).map(|_| joined(&server, &mut browser, "Ana")));
    browser.call(&server, "POST", "/api/sign-in", json!({"token": ADMIN}));
    workspaces.push(server.create(SMALL));
    let token = cookie_value(&browser.join(&server, &workspaces[21], None, "Ana"));
    server.restart();
    let home = browser.home(&server);
    assert_eq!(
        (
            browser.cookies.len(),
            home["joined"].as_array().unwrap().len(),
            &home["is_administrator"]
        ),
        (1, 22, &json!(true))
    );
    let home = copy.home(&server);
    assert_eq!(
        (&home["joined"], &home["is_administrator"]),
        (&json!([workspaces[0]]), &json!(false))
    );
    // A member's token is good for its workspace alone, however it is sent.
    let mut script = Browser::default();
    script.cookies.insert(
        browser.cookies.keys().next().unwrap().clone(),
        token.clone(),
    );
    for home in [
        script.home(&server),
        server.call("GET", "/api/home", &token, "").json(),
    ] {
        assert_eq!(
            (&home["joined"], &home["may_create"]),
            (&json!([workspaces[21]]), &json!(false))
        );
    }

    assert_eq!(
        browser
            .clone()
            .call(&server, "POST", "/api/sign-out", Value::Null)
            .status,
        204
    );
    for home in [
        browser.home(&server),
        server.call("GET", "/api/home", &token, "").json(),
    ] {
        assert_eq!(home["workspaces"], json!([]));
    }
}

#[test]
fn the_cookies_of_earlier_releases_work_and_move_into_the_session() {
    let (server, mut browser) = (Server::start(), Browser::default());
    let members =
        Vec::from_iter((0..15).map(|_| Member::join(&server, &server.create(SMALL), "Ana")));
    browser.cookies.extend(members.iter().map(|member| {
        (
            format!("sightline_in_{}", member.workspace),
            member.token.clone(),
        )
    }));
    let link = server
        .call("POST", "/api/hosts", ADMIN, r#"{"name": "Host"}"#)
        .json();
    let link = link["path"].as_str().unwrap();
    let name = request(&server.address(), "GET", link, &[], b"")
        .header("set-cookie")
        .split('=')
        .next()
        .unwrap()
        .to_owned();
    browser
        .cookies
        .insert(name, link.rsplit('=').next().unwrap().to_owned());
    for left in [5, 1, 1] {
        let home = browser.home(&server);
        assert_eq!(
            (
                home["joined"].as_array().unwrap().len(),
                &home["may_create"],
                browser.cookies.len()
            ),
            (15, &json!(true), left)
        );
    }
    assert_eq!(members[0].call(&server, "GET", "report", "").status, 200);
    browser.call(&server, "POST", "/api/sign-out", Value::Null);
    assert!(!cookie_value(&request(&server.address(), "GET", link, &[], b"")).is_empty());
}

#[test]
fn a_member_signs_their_other_device_out_and_leaves_a_classmate_on_it() {
    let server = Server::start();
    let [mut laptop, mut tablet] = [
        "Mozilla/5.0 (Windows NT 10.0) Firefox/130.0",
        "Mozilla/5.0 (iPad) Safari/605",
    ]
    .map(|agent| Browser {
        agent,
        ..Browser::default()
    });
    let (anas, bos) = (
        joined(&server, &mut laptop, "Ana"),
        joined(&server, &mut tablet, "Bo"),
    );
    let id = tablet.get(&server, "/api/devices").json()[0]["id"]
        .as_str()
        .unwrap()
        .to_owned();
    let sign_out = |by: &mut Browser| {
        by.call(
            &server,
            "DELETE",
            &format!("/api/devices/{id}"),
            Value::Null,
        )
        .status
    };
    assert_eq!(sign_out(&mut laptop), 404);

    let me = laptop
        .get(&server, &format!("/api/workspaces/{anas}"))
        .json()["member"]
        .clone();
    let link = laptop
        .call(
            &server,
            "POST",
            &format!(
                "/api/workspaces/{anas}/members/{}/link",
                me.as_str().unwrap()
            ),
            Value::Null,
        )
        .json();
    tablet
        .join(&server, &anas, link["link"].as_str(), "")
        .json();
    assert!(tablet.is_in(&server, &anas));
    let devices = laptop.get(&server, "/api/devices").json();
    assert_eq!(
        Vec::from_iter(
            devices
                .as_array()
                .unwrap()
                .iter()
                .map(|of| of["description"].as_str().unwrap())
        ),
        ["Firefox on Windows", "Safari on an iPad"]
    );
    let mut socket = tablet.connect(&server, &anas);
    assert_eq!(sign_out(&mut laptop), 204);
    socket.is_cut_off();
    assert_eq!(
        [
            tablet.is_in(&server, &anas),
            tablet.is_in(&server, &bos),
            laptop.is_in(&server, &anas)
        ],
        [false, true, true]
    );
}

#[test]
fn no_link_sends_its_secret_in_a_request_and_a_scanner_spends_none() {
    let server = Server::start();
    let workspace = server.create(&loans());
    let member = Member::join(&server, &workspace, "Ana");
    let recovery = sightline()
        .args(["recover", "--url", "", "--data"])
        .arg(server.data.path())
        .output()
        .unwrap()
        .stdout;
    let link_of = |reply: crate::harness::Reply| reply.json()["link"].as_str().unwrap().to_owned();
    let links = [
        String::from_utf8(recovery).unwrap().trim().to_owned(),
        server
            .process
            .link
            .replace(&format!("http://{}", server.address()), ""),
        link_of(server.call("POST", "/api/hosts", ADMIN, r#"{"name": "Host"}"#)),
        link_of(member.call(&server, "POST", &format!("members/{}/link", member.id), "")),
    ];
    for link in links {
        let (page, secret) = link.split_once('#').unwrap();
        assert!(
            ["/sign-in", &format!("/join/{workspace}")].contains(&page),
            "{link}"
        );
        let (mut browser, token) = (Browser::default(), secret.rsplit('=').next().unwrap());
        assert!(browser.get(&server, page).status == 200 && browser.cookies.is_empty());
        let reply = match page {
            "/sign-in" => browser.call(&server, "POST", "/api/sign-in", json!({"token": token})),
            _ => browser.join(&server, &workspace, Some(token), ""),
        };
        assert!(reply.status < 300 && browser.cookies.len() == 1, "{link}");
    }
}

#[test]
fn a_link_or_a_code_from_before_they_were_turned_off_no_longer_works() {
    let mut server = Server::start();
    let workspace = server.create(SMALL);
    let (link, code) = (
        server.invite(&workspace),
        server
            .within(&workspace, "POST", "invitations", json!({"code": true}))
            .json(),
    );
    let host = server
        .call("POST", "/api/hosts", ADMIN, r#"{"name": "Host"}"#)
        .json()["path"]
        .as_str()
        .unwrap()
        .rsplit('=')
        .next()
        .unwrap()
        .to_owned();
    for (variable, expected) in [
        ("SIGHTLINE_LINKS", [403, 201, 200]),
        ("SIGHTLINE_CODES", [201, 403, 403]),
    ] {
        let mut program = sightline();
        program.env(variable, "false");
        server.restart_as(program);
        let typed = request(
            &server.address(),
            "POST",
            "/api/code",
            &[],
            json!({"code": code["code"]}).to_string().as_bytes(),
        );
        assert_eq!(
            server.call("GET", "/api/home", &host, "").json()["may_create"],
            variable != "SIGHTLINE_LINKS"
        );
        let follow = |path| Member::follow(&server, path, variable).status;
        assert_eq!(
            [
                follow(&link),
                follow(code["path"].as_str().unwrap()),
                typed.status
            ],
            expected
        );
    }
}

#[test]
fn members_stay_signed_in_without_the_catalog_and_a_script_that_ignores_cookies_adds_one_session() {
    let (mut server, mut browser) = (Server::start(), Browser::default());
    let workspaces = [(); 3].map(|()| joined(&server, &mut browser, "Ana"));
    let script = Member::join(&server, &workspaces[0], "Script");
    let cookie = format!("sightline_in_{}={}", workspaces[0], script.token);
    let writes = |server: &Server| {
        request(
            &server.address(),
            "GET",
            "/api/home",
            &[("Cookie", &cookie)],
            b"",
        )
        .json();
        std::fs::read_to_string(server.data.path().join("catalog/WRITES")).unwrap()
    };
    assert_eq!(writes(&server), writes(&server));
    server.process.kill();
    std::fs::remove_dir_all(server.data.path().join("catalog")).unwrap();
    server.restart();
    assert!(
        workspaces
            .iter()
            .all(|workspace| browser.is_in(&server, workspace))
    );
}
