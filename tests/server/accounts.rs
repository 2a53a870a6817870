//! Signing in at a real OpenID Connect provider, and invitations to an address.

use serde_json::{Value, json};

use crate::cookie_jar::Browser;
use crate::harness::{ADMIN, eventually, loans, sightline};
use crate::peers::Provider;

#[test]
fn groups_make_administrators_and_hosts_and_an_account_is_one_person_on_every_device() {
    let provider = Provider::start();
    let server = provider.server(&[]);
    let other = server.create(&loans());
    let rank = |login| {
        let home = Browser::of(&server, &provider, login).home(&server);
        json!([
            home["is_administrator"],
            home["may_create"],
            home["workspaces"].as_array().unwrap().len()
        ])
    };
    assert_eq!(
        ["Ida+it", "Cho+deans", "Ana+staff"].map(rank),
        [
            json!([true, true, 1]),
            json!([false, true, 0]),
            json!([false, false, 0])
        ]
    );

    let mut laptop = Browser::of(&server, &provider, "Cho+chairs");
    let own = laptop
        .call(&server, "POST", "/api/sample", Value::Null)
        .json()["id"]
        .as_str()
        .unwrap()
        .to_owned();
    assert_eq!(laptop.join(&server, &own, None, "Cho").status, 201);
    assert_eq!(laptop.join(&server, &other, None, "Cho").status, 401);
    let (route, theirs) = (
        format!("/api/workspaces/{own}"),
        server
            .within(&own, "POST", "invitations", json!({"names": ["Ana"]}))
            .json(),
    );
    assert_eq!(
        laptop
            .join(&server, &own, theirs["link"].as_str(), "")
            .status,
        422
    );
    let me = laptop.get(&server, &route).json()["member"]
        .as_str()
        .unwrap()
        .to_owned();
    assert_eq!(
        ["link", "code"].map(|way| laptop
            .call(
                &server,
                "POST",
                &format!("{route}/members/{me}/{way}"),
                Value::Null
            )
            .status),
        [403; 2]
    );
    provider.order("rotate");
    let mut tablet = Browser::of(&server, &provider, "Cho+chairs");
    assert!(tablet.is_in(&server, &own) && tablet.cookies.len() == 1);

    let mut socket = tablet.connect(&server, &own);
    let devices = laptop.get(&server, "/api/devices").json();
    assert_eq!(devices.as_array().unwrap().len(), 2);
    assert_eq!(
        laptop
            .call(
                &server,
                "DELETE",
                &format!("/api/devices/{}", devices[1]["id"].as_str().unwrap()),
                Value::Null
            )
            .status,
        204
    );
    socket.is_cut_off();
    assert!(!tablet.is_in(&server, &own) && laptop.is_in(&server, &own));
    let log = server.call("GET", "/api/audit", ADMIN, "").text();
    assert!(log.contains(r#""by":"Ida (simulated) <Ida@example.test>","action":"signed_in","detail":"at the identity provider, as an administrator""#), "{log}");
}

#[test]
fn a_wrong_token_a_foreign_callback_or_a_provider_that_is_down_signs_nobody_in() {
    let provider = Provider::start();
    let server = provider.server(&[]);
    let (mut own, mut victim) = (Browser::default(), Browser::default());
    let callback = own.visit(&server, &provider, "Ida+it", "//elsewhere.test");
    victim.get(&server, "/sign-in/oidc");
    assert_eq!(
        victim.get(&server, &callback).header("location"),
        "/?failed=interrupted"
    );
    let mut copy = own.clone();
    assert_eq!(own.get(&server, &callback).header("location"), "/");
    assert_eq!(
        copy.get(&server, &callback).header("location"),
        "/?failed=invalid"
    );
    assert_eq!(
        victim
            .get(&server, "/sign-in/oidc/callback?error=access_denied")
            .header("location"),
        "/?failed=refused"
    );

    for fault in [
        "signature",
        "unsigned",
        "audience",
        "issuer",
        "nonce",
        "expiry",
    ] {
        provider.order(fault);
        assert_eq!(
            victim.sign_in(&server, &provider, "Ida+it"),
            "/?failed=invalid",
            "{fault}"
        );
    }
    assert!(victim.cookies.is_empty());
    // The provider then signs its tokens again without changing them.
    provider.order("nothing");
    Browser::of(&server, &provider, "Ida+it");

    let callback = victim.visit(&server, &provider, "Ida+it", "/");
    drop(provider);
    for path in [&*callback, "/sign-in/oidc"] {
        assert_eq!(
            victim.get(&server, path).header("location"),
            "/?failed=unreachable"
        );
    }
    assert_eq!(own.home(&server)["is_administrator"], true);
    assert!(
        server.process.log().contains("could not be reached")
            && !server.process.log().contains("Ida")
    );
}

#[test]
fn an_account_has_to_sign_in_again_after_its_time() {
    let provider = Provider::start();
    let server = provider.server(&["--oidc-session", "1s"]);
    let mut browser = Browser::of(&server, &provider, "Ida+it");
    eventually("the session to end", || {
        (browser.home(&server)["is_administrator"] == false).then_some(())
    });
}

#[test]
fn with_links_and_codes_off_only_the_owner_of_an_invited_address_gets_in() {
    let provider = Provider::start();
    let server = provider.server(&["--links", "false", "--codes", "false"]);
    let workspace = server.create(&loans());
    let invite = |body| server.within(&workspace, "POST", "invitations", body);
    for body in [json!({}), json!({"code": true}), json!({"names": ["Bo"]})] {
        assert!(invite(body).text().contains("has turned"));
    }
    assert_eq!(
        server
            .call("POST", "/api/hosts", ADMIN, r#"{"name": "Host"}"#)
            .status,
        403
    );
    assert!(
        invite(json!({"emails": ["ana@example.test", "nobody"]}))
            .text()
            .contains("is not an email address")
    );
    assert_eq!(
        invite(json!({"emails": ["ana@example.test"]})).json()["link"],
        format!("/w/{workspace}")
    );
    for login in ["Bo", "Ana+unverified"] {
        assert_eq!(
            Browser::of(&server, &provider, login)
                .join(&server, &workspace, None, "Ana")
                .status,
            401
        );
    }
    let mut ana = Browser::of(&server, &provider, "Ana");
    assert_eq!(ana.home(&server)["workspaces"][0]["id"], workspace);
    assert_eq!(
        ana.get(&server, &format!("/api/workspaces/{workspace}/table"))
            .status,
        401
    );
    let id = ana.join(&server, &workspace, None, "Ana Lee").json()["id"]
        .as_str()
        .unwrap()
        .to_owned();
    assert_eq!(
        ana.get(&server, &format!("/api/workspaces/{workspace}"))
            .json()["signed_in"]["name"],
        "Ana Lee"
    );
    assert_eq!(
        ["link", "code"].map(|way| server
            .within(
                &workspace,
                "POST",
                &format!("members/{id}/{way}"),
                Value::Null
            )
            .status),
        [403; 2]
    );
    // Her place stays hers if the address goes to someone else.
    assert!(
        invite(json!({"emails": ["ana@example.test"]}))
            .text()
            .contains("has joined already")
    );
    assert_eq!(
        Browser::of(&server, &provider, "Ana+successor")
            .join(&server, &workspace, None, "Ana")
            .status,
        401
    );

    server.within(&workspace, "DELETE", &format!("members/{id}"), Value::Null);
    assert!(!ana.is_in(&server, &workspace));
    invite(json!({"emails": ["ana@example.test"]})).json();
    assert_eq!(ana.join(&server, &workspace, None, "").json()["id"], id);
}

#[test]
fn settings_that_cannot_work_are_refused_at_the_start() {
    for (flags, cause) in [
        (
            &["--oidc-issuer", "https://id.example.test"][..],
            "--oidc-client-id",
        ),
        (
            &[
                "--oidc-issuer",
                "http://id.example.test",
                "--oidc-client-id",
                "a",
            ],
            "https://",
        ),
        (&["--mail-from", "a@example.test"], "SIGHTLINE_SMTP_URL"),
        (&["--backup-every", "0h"], "such as 24h"),
    ] {
        let data = tempfile::tempdir().unwrap();
        let output = sightline()
            .args(["serve", "--listen", "127.0.0.1:0", "--data"])
            .arg(data.path())
            .args(flags)
            .output()
            .unwrap();
        assert!(
            !output.status.success() && String::from_utf8_lossy(&output.stderr).contains(cause),
            "{flags:?}"
        );
    }
}
