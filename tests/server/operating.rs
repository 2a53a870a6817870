//! Settings, TLS, life behind a proxy, logs, metrics, assets and completions.

use std::fs;
use std::io::{Read, Write};
use std::net::TcpStream;
use std::sync::Arc;

use serde_json::{Value, json};

use crate::harness::{ADMIN, Process, Reply, Server, clicks, loans, request, sightline};
use crate::member::Member;

fn refusal(flags: &[&str]) -> String {
    let folder = tempfile::tempdir().unwrap();
    let output = sightline()
        .arg("serve")
        .args(flags)
        .current_dir(&folder)
        .output()
        .unwrap();
    assert!(!output.status.success());
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn a_flag_goes_before_a_variable_which_goes_before_the_file() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("sightline.toml");
    fs::write(&file, "listen = '127.0.0.1:0'\ndata = 'kept'\nadmin-token = 'filed'\npublic-url = 'https://file.test/a/'\n").unwrap();
    let link = |variable: Option<&str>, flags: &[&str]| {
        let mut command = sightline();
        command
            .arg("serve")
            .env("SIGHTLINE_CONFIG", &file)
            .envs(variable.map(|url| ("SIGHTLINE_PUBLIC_URL", url)));
        Process::start(command.args(flags)).link.clone()
    };
    assert_eq!(link(None, &[]), "https://file.test/a/sign-in#token=filed");
    assert_eq!(
        link(Some("http://variable.test"), &[]),
        "http://variable.test/sign-in#token=filed"
    );
    assert_eq!(
        link(
            Some("http://variable.test"),
            &["--public-url", "http://flag.test"]
        ),
        "http://flag.test/sign-in#token=filed"
    );
    assert!(folder.path().join("kept/FORMAT").exists());

    fs::write(&file, "listen = '127.0.0.1:0'\nadmin-tokn = 'a secret'\n").unwrap();
    let complaint = refusal(&["--config", file.to_str().unwrap()]);
    assert!(
        complaint.contains("line 2: unknown field `admin-tokn`") && !complaint.contains("a secret"),
        "{complaint}"
    );
}

#[test]
fn unsound_settings_are_refused_with_their_cause() {
    assert!(refusal(&["--user-header", "X-User"]).contains("needs --trusted-proxies"));
    assert!(refusal(&["--trusted-proxies", "proxy"]).contains("such as 127.0.0.1"));
    assert!(refusal(&["--public-url", "intranet/x"]).contains("such as https://"));
    assert!(refusal(&["--public-url", "https://intranet.test/api"]).contains("uses /api itself"));
    assert!(refusal(&["--tls-cert", "cert.pem"]).contains("both"));
    assert!(refusal(&["--tls-cert", "cert.pem", "--tls-key", "key.pem"]).contains("cert.pem"));
}

#[test]
fn under_tls_the_cookie_is_secure_and_a_backup_still_works() {
    let (made, shelf) = (
        rcgen::generate_simple_self_signed(["sightline.test".to_owned()]).unwrap(),
        tempfile::tempdir().unwrap(),
    );
    let [certificate, key] = [
        ("cert.pem", made.cert.pem()),
        ("key.pem", made.signing_key.serialize_pem()),
    ]
    .map(|(name, pem)| {
        fs::write(shelf.path().join(name), pem).unwrap();
        shelf.path().join(name).to_str().unwrap().to_owned()
    });
    let server = Server::with(&["--tls-cert", &certificate, "--tls-key", &key]);
    assert!(server.process.link.starts_with("https://"));

    let mut roots = rustls::RootCertStore::empty();
    roots.add(made.cert.der().clone()).unwrap();
    #[expect(deprecated, reason = "any provider will do")]
    let trusting = rustls::ClientConfig::builder()
        .with_root_certificates(roots)
        .with_no_client_auth();
    let session =
        rustls::ClientConnection::new(Arc::new(trusting), "sightline.test".try_into().unwrap())
            .unwrap();
    let (mut stream, mut answer) = (
        rustls::StreamOwned::new(
            session,
            TcpStream::connect(server.process.address()).unwrap(),
        ),
        String::new(),
    );
    write!(
        stream,
        "GET /sign-in?token={ADMIN} HTTP/1.1\r\nHost: sightline.test\r\nConnection: close\r\n\r\n"
    )
    .unwrap();
    _ = stream.read_to_string(&mut answer);
    assert!(
        answer.starts_with("HTTP/1.1 303") && answer.contains("; Secure"),
        "{answer}"
    );
    assert!(
        sightline()
            .arg("backup")
            .arg(shelf.path().join("backup"))
            .arg("--data")
            .arg(server.data.path())
            .output()
            .unwrap()
            .status
            .success()
    );
}

#[test]
fn under_a_sub_path_it_answers_whether_or_not_the_proxy_strips_it() {
    let server = Server::with(&["--public-url", "https://intranet.test/tools/sightline"]);
    let get = |path: &str| request(&server.address(), "GET", path, &[], b"");
    for path in [
        "/",
        "/tools/sightline",
        "/tools/sightline/?expired",
        "/tools/sightline/w/x",
    ] {
        assert!(
            get(path)
                .text()
                .contains(r#"src="/tools/sightline/assets/"#),
            "{path}"
        );
    }
    assert_eq!(get("/tools/sightlines").status, 404);
    let recovery = sightline()
        .arg("recover")
        .arg("--data")
        .arg(server.data.path())
        .output()
        .unwrap();
    assert!(
        recovery
            .stdout
            .starts_with(b"https://intranet.test/tools/sightline/sign-in#")
    );
    let signed_in = get(&format!("/tools/sightline/sign-in?token={ADMIN}"));
    assert_eq!(signed_in.header("location"), "/tools/sightline/");
    assert!(
        ["Path=/tools/sightline;", "Secure"]
            .iter()
            .all(|part| signed_in.header("set-cookie").contains(part))
    );
    let cookie = signed_in.header("set-cookie").split(';').next().unwrap();
    let from = |origin| {
        request(
            &server.address(),
            "POST",
            "/api/sample",
            &[("Cookie", cookie), ("Origin", origin)],
            b"",
        )
        .status
    };
    assert_eq!(
        [
            from("https://intranet.test"),
            from("https://elsewhere.test")
        ],
        [201, 403]
    );
}

fn as_user(server: &Server, users: &[&str], method: &str, path: &str, body: &str) -> Reply {
    request(
        &server.address(),
        method,
        path,
        &Vec::from_iter(users.iter().map(|user| ("X-User", *user))),
        body.as_bytes(),
    )
}

/// Joins while claiming to be ana, and gives the workspace.
fn join_as_ana(server: &Server) -> (Reply, String) {
    let workspace = server.create(&loans());
    let joining =
        json!({"name": "Ana", "invitation": server.invite(&workspace).rsplit('/').next()});
    (
        as_user(
            server,
            &["ana"],
            "POST",
            &format!("/api/workspaces/{workspace}/members"),
            &joining.to_string(),
        ),
        workspace,
    )
}

#[test]
fn a_trusted_proxys_header_signs_people_in_and_nobody_elses_does() {
    let server = Server::with(&[
        "--user-header",
        "X-User",
        "--trusted-proxies",
        "10.1.1.1,127.0.0.0/8",
    ]);
    let (joined, workspace) = join_as_ana(&server);
    assert_eq!((joined.status, joined.header("set-cookie")), (201, ""));
    let report = format!("/api/workspaces/{workspace}/report");
    let status = |users: &[&str]| as_user(&server, users, "GET", &report, "").status;
    assert_eq!(
        [
            status(&["ana"]),
            status(&["bo"]),
            status(&["ana", "bo"]),
            status(&[])
        ],
        [200, 401, 401, 401]
    );
    assert_eq!(server.call("GET", &report, "ana", "").status, 401);
    server.within(
        &workspace,
        "DELETE",
        &format!("members/{}", joined.json()["id"].as_str().unwrap()),
        Value::Null,
    );
    assert_eq!(status(&["ana"]), 401);

    let host = server
        .call("POST", "/api/hosts", ADMIN, r#"{"name": "Bo"}"#)
        .json();
    as_user(&server, &["bo"], "GET", host["path"].as_str().unwrap(), "");
    let may_create =
        |user| as_user(&server, &[user], "GET", "/api/home", "").json()["may_create"] == true;
    assert_eq!([may_create("bo"), may_create("ana")], [true, false]);
    let hosts = server.call("GET", "/api/hosts", ADMIN, "").json();
    assert_eq!(hosts.as_array().unwrap().len(), 1);
    server.call(
        "DELETE",
        &format!("/api/hosts/{}", hosts[0]["id"].as_str().unwrap()),
        ADMIN,
        "",
    );
    assert!(!may_create("bo"));

    for distrusting in [
        Server::start(),
        Server::with(&["--user-header", "X-User", "--trusted-proxies", "10.1.1.1"]),
    ] {
        let (joined, workspace) = join_as_ana(&distrusting);
        assert_ne!(joined.header("set-cookie"), "");
        assert_eq!(
            as_user(
                &distrusting,
                &["ana"],
                "GET",
                &format!("/api/workspaces/{workspace}/report"),
                ""
            )
            .status,
            401
        );
    }
}

#[test]
fn behind_a_trusted_proxy_wrong_codes_count_against_their_sender_alone() {
    let server = Server::with(&["--trusted-proxies", "127.0.0.1"]);
    let guess = |way: &str| {
        request(
            &server.address(),
            "POST",
            "/api/code",
            &[("X-Forwarded-For", way)],
            br#"{"code": "AAAAAAA"}"#,
        )
        .status
    };
    (0..20).for_each(|forged| assert_eq!(guess(&format!("192.0.2.{forged}, 198.51.100.1")), 404));
    assert_eq!([guess("198.51.100.1"), guess("198.51.100.2")], [429, 404]);
    assert_eq!(
        [guess("198.51.100.1:50123"), guess("[2001:db8::1]:50123")],
        [429, 404]
    );
}

#[test]
fn logs_are_json_and_neither_they_nor_the_metrics_hold_tokens_names_or_cells() {
    let mut command = sightline();
    command.env("SIGHTLINE_METRICS_TOKEN", "the-scrapers-token");
    let mut server = Server::launch(
        tempfile::tempdir().unwrap(),
        &["--log-format", "json", "--log-level", "debug"],
        command,
    );
    let workspace = server.create(&loans());
    let (invitation, ana) = (
        server.invite(&workspace),
        Member::join(&server, &workspace, "Anastasia"),
    );
    for path in [
        &invitation,
        &format!("/sign-in?token={ADMIN}"),
        &format!("/api/workspaces/{workspace}/attention?x=Mortgage&y=Income"),
    ] {
        server.call("GET", path, &ana.token, "");
    }
    server
        .post_events(&workspace, &ana.token, &clicks("Anastasia", 0..3))
        .json();

    let metrics = server
        .call("GET", "/metrics", "the-scrapers-token", "")
        .text();
    assert!(
        metrics.contains(
            r#"sightline_http_requests_total{route="/api/workspaces/{id}/events",status="200"} 1"#
        ),
        "{metrics}"
    );
    assert!(
        metrics.contains("\nsightline_stored_steps_total 1\n")
            && metrics.contains("\nprocess_resident_memory_bytes ")
    );
    assert_eq!(
        server
            .call("GET", "/api/backup", "the-scrapers-token", "")
            .status,
        401
    );
    server.process.terminate();
    let log = server.process.log();
    let lines: Vec<Value> = log
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    assert!(lines.iter().any(|line| line["route"] == "/sign-in"
        && line["status"] == 303
        && line["level"] == "DEBUG"));
    for secret in [
        ADMIN,
        &ana.token,
        invitation.rsplit('/').next().unwrap(),
        "Anastasia",
        "Mortgage",
        "Income",
    ] {
        assert!(
            !log.contains(secret) && !metrics.contains(secret),
            "{secret}"
        );
    }
}

#[test]
fn the_app_is_served_precompressed_for_good_under_a_strict_policy() {
    let server = Server::start();
    let page = request(&server.address(), "GET", "/", &[], b"");
    let policy = page.header("content-security-policy");
    assert!(
        policy.starts_with("default-src 'none';")
            && !policy.contains("'unsafe-")
            && !policy.contains('*')
    );
    let text = page.text();
    let style = text
        .split('"')
        .find(|part| part.ends_with("app.css"))
        .unwrap();
    let [brotli, gzip, plain] = ["gzip, br", "gzip, br;q=0", "identity"].map(|accepted| {
        request(
            &server.address(),
            "GET",
            style,
            &[("Accept-Encoding", accepted)],
            b"",
        )
    });
    assert_eq!(
        [&brotli, &gzip, &plain].map(|reply| reply.header("content-encoding")),
        ["br", "gzip", ""]
    );
    assert!(brotli.header("cache-control").contains("immutable") && plain.text().contains(":root"));
}

#[test]
fn each_shell_gets_completions_for_the_commands_and_their_flags() {
    for shell in ["bash", "zsh", "fish"] {
        let script = String::from_utf8(
            sightline()
                .args(["completions", shell])
                .output()
                .unwrap()
                .stdout,
        )
        .unwrap();
        assert!(
            script.contains("backup") && script.contains("trusted-proxies"),
            "{shell}"
        );
    }
}
