//! Previewing a file, overriding its reading, and the table as browsers get it.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;

use serde_json::json;
use sightline_shared::table::{Kind, Table};

use crate::harness::{ADMIN, Server, request};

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
