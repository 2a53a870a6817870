//! Previewing a file, overriding its reading, and the table as browsers get it.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;

use serde_json::json;
use sightline_shared::table::{Kind, Table};

use crate::harness::{ADMIN, PIXEL_PNG, Server, eventually, loans, request};
use crate::member::Member;

#[test]
fn overrides_reach_the_workspace_and_a_dropped_column_stays_only_in_the_original() {
    let server = Server::start();
    let file = "Autumn intake;;\nName;Secret;Due\nA;hush-1;03/04/2024\nB;hush-2;05/06/2024\n";
    let upload = server
        .call(
            "POST",
            "/api/uploads?filename=C:%5Cdata%5Cintake%0D%0A.csv",
            ADMIN,
            file,
        )
        .json();
    let upload = format!("/api/uploads/{}", upload["id"].as_str().unwrap());
    let preview = |options: serde_json::Value| {
        server.call(
            "POST",
            &format!("{upload}/preview"),
            ADMIN,
            options.to_string(),
        )
    };
    assert!(
        preview(json!({})).json()["notes"]
            .to_string()
            .contains("Due")
    );
    let refused = preview(json!({"drop": ["Salary"]}));
    assert!(refused.status == 422 && refused.text().contains("Salary"));

    let options = json!({"drop": ["Secret"], "date_orders": {"Due": "month_first"}});
    let created = server
        .call(
            "POST",
            &format!("{upload}/workspace"),
            ADMIN,
            json!({"name": "Intake", "options": options}).to_string(),
        )
        .json();
    let workspace = format!("/api/workspaces/{}", created["id"].as_str().unwrap());
    let sent = server.call("GET", &format!("{workspace}/table"), ADMIN, "");
    let table = Table::unpack(&sent.body).unwrap();
    let due = table.named("Due").unwrap();
    assert_eq!(
        (due.kind(), due.show(due.numbers().unwrap()[0]).as_str()),
        (Kind::Date, "4 Mar 2024")
    );
    assert!(!sent.text().contains("hush"));

    let original = server.call("GET", &format!("{workspace}/original"), ADMIN, "");
    assert_eq!(
        (
            original.text().as_str(),
            original.header("content-disposition")
        ),
        (file, "attachment; filename*=UTF-8''intake.csv")
    );
    assert_eq!(preview(json!({})).status, 404);

    let headers = [
        ("Authorization", &*format!("Bearer {ADMIN}")),
        ("If-None-Match", sent.header("etag")),
    ];
    assert_eq!(
        request(
            &server.address(),
            "GET",
            &format!("{workspace}/table"),
            &headers,
            b""
        )
        .status,
        304
    );
    assert_eq!(
        request(
            &server.address(),
            "GET",
            &format!("{workspace}/table"),
            &headers[1..],
            b""
        )
        .status,
        401
    );
}

#[test]
fn an_unreadable_file_is_refused_with_its_cause_and_an_oversized_one_before_it_is_sent() {
    let server = Server::start();
    let refused = server.call(
        "POST",
        "/api/workspaces?name=x&filename=x.csv",
        ADMIN,
        "Name,Pay\n",
    );
    assert!(refused.status == 422 && refused.text().contains("no rows"));

    let mut stream = TcpStream::connect(server.address()).unwrap();
    write!(stream, "POST /api/uploads HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {ADMIN}\r\nContent-Length: 9000000000\r\n\r\n").unwrap();
    assert!(
        BufReader::new(stream)
            .lines()
            .next()
            .unwrap()
            .unwrap()
            .contains("413")
    );
    assert_eq!(
        server.call("GET", "/api/workspaces", ADMIN, "").json(),
        json!([])
    );
}

/// Sends all of a request but its last byte. The function that is returned sends that, and gives the status.
fn begin(server: &Server, path: &str, token: &str, body: &[u8]) -> impl FnOnce() -> String + use<> {
    let (&last, most) = body.split_last().unwrap();
    let mut stream = TcpStream::connect(server.address()).unwrap();
    write!(stream, "POST {path} HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {token}\r\nContent-Length: {}\r\n\r\n", body.len()).unwrap();
    stream.write_all(most).unwrap();
    move || {
        stream.write_all(&[last]).unwrap();
        BufReader::new(stream).lines().next().unwrap().unwrap()[9..12].to_owned()
    }
}

/// Counts the bodies that the server holds in files.
fn spooled(server: &Server) -> usize {
    let open = std::fs::read_dir(format!("/proc/{}/fd", server.process.id())).unwrap();
    let targets = open
        .flatten()
        .filter_map(|entry| std::fs::read_link(entry.path()).ok());
    targets
        .filter(|target| target.starts_with(server.data.path().join("sightline-tmp")))
        .count()
}

#[test]
fn one_hosts_uploads_take_turns_on_the_disk_and_neither_delay_nor_evict_anothers() {
    let server = Server::start();
    let [busy, other] = ["Busy", "Other"].map(|name| {
        let link = server
            .call(
                "POST",
                "/api/hosts",
                ADMIN,
                json!({ "name": name }).to_string(),
            )
            .json();
        link["path"]
            .as_str()
            .unwrap()
            .rsplit('=')
            .next()
            .unwrap()
            .to_owned()
    });
    let upload = |token: &str| {
        server.call("POST", "/api/uploads", token, loans()).json()["id"]
            .as_str()
            .unwrap()
            .to_owned()
    };
    let preview = |token: &str, id: &str| {
        server
            .call("POST", &format!("/api/uploads/{id}/preview"), token, "{}")
            .status
    };
    let unfinished = [0; 16].map(|_| begin(&server, "/api/uploads", &busy, loans().as_bytes()));
    eventually("two uploads to begin", || {
        (spooled(&server) >= 2).then_some(())
    });
    let others = upload(&other);
    assert_eq!(spooled(&server), 3);
    std::thread::scope(|scope| {
        for finish in unfinished {
            scope.spawn(|| assert_eq!(finish(), "201"));
        }
    });

    let later = [0; 110].map(|_| upload(&busy));
    assert_eq!(
        [
            preview(&busy, &later[0]),
            preview(&busy, &later[109]),
            preview(&other, &others)
        ],
        [404, 200, 200]
    );
}

#[test]
fn a_facilitator_who_is_demoted_during_an_upload_stores_nothing() {
    let server = Server::start();
    let workspace = server.create(&loans());
    let chair = Member::facilitate(&server, &workspace, "Chair");
    let table = loans();
    let uploads = [
        ("pictures?name=Plan", PIXEL_PNG),
        ("invitations", b"{}"),
        ("uploads", table.as_bytes()),
    ];
    let unfinished = uploads.map(|(route, body)| {
        begin(
            &server,
            &format!("/api/workspaces/{workspace}/{route}"),
            &chair.token,
            body,
        )
    });
    eventually("the upload to begin", || {
        (spooled(&server) == 1).then_some(())
    });
    let demotion = server.within(
        &workspace,
        "PUT",
        &format!("members/{}", chair.id),
        json!({ "role": "member" }),
    );
    assert_eq!(demotion.status, 204);
    assert_eq!(unfinished.map(|finish| finish()), ["403"; 3]);
}

#[test]
fn a_host_who_is_removed_during_a_request_stores_nothing() {
    let server = Server::start();
    let link = server
        .call("POST", "/api/hosts", ADMIN, r#"{"name": "Host"}"#)
        .json();
    let token = link["path"].as_str().unwrap().rsplit('=').next().unwrap();
    let created = server
        .call("POST", "/api/workspaces", token, loans())
        .json();
    let events = format!("/api/workspaces/{}/events", created["id"].as_str().unwrap());
    let unfinished = [
        begin(
            &server,
            &events,
            token,
            br#"{"member": "Bo", "at": 1, "kind": "click", "row": 1}"#,
        ),
        begin(&server, "/api/workspaces", token, loans().as_bytes()),
    ];
    eventually("the uploads to begin", || {
        (spooled(&server) == 2).then_some(())
    });
    let hosts = server.call("GET", "/api/hosts", ADMIN, "").json();
    server.call(
        "DELETE",
        &format!("/api/hosts/{}", hosts[0]["id"].as_str().unwrap()),
        ADMIN,
        "",
    );
    assert_eq!(unfinished.map(|finish| finish()), ["401"; 2]);
}
