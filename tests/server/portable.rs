//! Exporting a workspace, restoring it, and merging a copy that was worked on elsewhere.

use serde_json::{Value, json};
use sightline_shared::event::Action;
use sightline_shared::ids::RowId;
use sightline_shared::predicate::Predicate;

use crate::harness::{ADMIN, PIXEL_PNG, Server, clicks, loans, sightline};
use crate::member::{Member, click};

fn fetch(server: &Server, workspace: &str, route: &str) -> Vec<u8> {
    let reply = server.call(
        "GET",
        &format!("/api/workspaces/{workspace}/{route}"),
        ADMIN,
        "",
    );
    assert_eq!(reply.status, 200, "{}", reply.text());
    reply.body
}

/// Returns the files in an export. Its audit log is left out, since each import and export adds to that.
fn without_audit_log(export: &[u8]) -> Vec<Vec<u8>> {
    let mut archive = tar::Archive::new(flate2::read::GzDecoder::new(export));
    let mut files = Vec::from_iter(archive.entries().unwrap().map(|entry| {
        let mut bytes = Vec::new();
        std::io::copy(&mut entry.unwrap(), &mut bytes).unwrap();
        bytes
    }));
    let mut manifest: Value = serde_json::from_slice(&files[0]).unwrap();
    manifest["audit"].take();
    files[0] = manifest.to_string().into();
    files
}

fn import(server: &Server, file: &[u8]) -> Value {
    server
        .call("POST", "/api/workspaces/import", ADMIN, file)
        .json()
}

fn select(row: u32) -> Action {
    Action::Select {
        rows: Predicate::Rows(vec![RowId(row)]),
    }
}

fn graph(server: &Server, workspace: &str) -> Value {
    serde_json::from_slice(&fetch(server, workspace, "graph.json")).unwrap()
}

/// Ana has joined, looked, selected and saved an insight; Bo's events were posted.
fn worked_on() -> (Server, String, Member) {
    let server = Server::start();
    let workspace = server.create(&loans());
    let ana = Member::join(&server, &workspace, "Ana \"A\"");
    let mut socket = ana.connect(&server.address());
    (0..12)
        .map(click)
        .chain([select(1), select(2)])
        .for_each(|action| socket.act(action).unwrap());
    server
        .post_events(&workspace, ADMIN, &clicks("Bo", 5..25))
        .json();
    ana.call(
        &server,
        "POST",
        "insights",
        json!({"title": "One", "note": "kept", "rule": {"selection": {"rows": [2]}}}).to_string(),
    )
    .json();
    server
        .call(
            "POST",
            &format!("/api/workspaces/{workspace}/pictures?name=Map"),
            ADMIN,
            PIXEL_PNG,
        )
        .json();
    (server, workspace, ana)
}

#[test]
fn a_restored_workspace_is_whole_and_importing_again_changes_nothing() {
    let (home, workspace, ana) = worked_on();
    let file = fetch(&home, &workspace, "export");
    let mut away = Server::start();
    assert_eq!(import(&away, &file), json!({"id": workspace, "stored": 34}));
    away.restart();
    assert_eq!(away.report(&workspace), home.report(&workspace));
    assert_eq!(ana.call(&away, "GET", "report", "").status, 200);
    for server in [&home, &away] {
        assert_eq!(import(server, &file)["stored"], 0);
        assert!(
            without_audit_log(&fetch(server, &workspace, "export")) == without_audit_log(&file)
        );
    }
}

#[test]
fn copies_that_were_worked_on_apart_merge_to_the_same_history() {
    let (home, workspace, ana) = worked_on();
    let away = Server::start();
    import(&away, &fetch(&home, &workspace, "export"));
    for (server, row) in [(&home, 30), (&away, 40)] {
        ana.connect(&server.address()).act(select(row)).unwrap();
        server
            .post_events(&workspace, ADMIN, &clicks("Cy", [99, row as usize]))
            .json();
        Member::join(server, &workspace, "Dee")
            .connect(&server.address())
            .act(click(row))
            .unwrap();
    }
    let [from_home, from_away] = [&home, &away].map(|server| fetch(server, &workspace, "export"));
    assert_eq!(
        [
            &import(&home, &from_away)["stored"],
            &import(&away, &from_home)["stored"]
        ],
        [3, 3]
    );

    assert_eq!(
        home.report(&workspace)["team"],
        away.report(&workspace)["team"]
    );
    assert_eq!(
        [
            &home.scope(&workspace, "Cy")["rows_seen"],
            &home.scope(&workspace, "Dee (2)")["rows_seen"]
        ],
        [3, 1]
    );
    let nodes = graph(&home, &workspace)["nodes"].clone();
    assert_eq!(
        [&nodes[2]["parent"], &nodes[3]["parent"]],
        [&nodes[1]["id"]; 2]
    );
    assert_eq!(
        import(&home, &fetch(&away, &workspace, "export"))["stored"],
        0
    );
}

#[test]
fn a_damaged_or_foreign_file_is_refused_and_leaves_nothing() {
    let (home, workspace, ana) = worked_on();
    let (file, away) = (fetch(&home, &workspace, "export"), Server::start());
    let mut flipped = file.clone();
    flipped[file.len() / 2] ^= 0x40;
    for (bad, cause) in [
        (&file[..file.len() - 20], "damaged"),
        (&flipped, "damaged"),
        (loans().as_bytes(), "not a workspace"),
    ] {
        let refused = away.call("POST", "/api/workspaces/import", ADMIN, bad);
        assert!(
            refused.status == 422 && refused.text().contains(cause),
            "{}",
            refused.text()
        );
    }
    assert_eq!(
        away.call("GET", "/api/workspaces", ADMIN, "").json(),
        json!([])
    );
    assert_eq!(ana.call(&home, "GET", "export", "").status, 403);
}

#[test]
fn the_commands_export_what_the_routes_do_and_analyze_reads_the_events_to_the_same_report() {
    let (mut server, workspace, _) = worked_on();
    let (report, dot) = (
        server.report(&workspace),
        fetch(&server, &workspace, "graph.dot"),
    );
    server.process.kill();
    let folder = tempfile::tempdir().unwrap();
    let run = |command: &str, data: &std::path::Path| {
        let data = (!command.starts_with("analyze")).then(|| ["--data".as_ref(), data.as_os_str()]);
        let output = sightline()
            .current_dir(folder.path())
            .args(command.split(' '))
            .args(data.into_iter().flatten())
            .output()
            .unwrap();
        assert!(
            output.status.success(),
            "{}",
            String::from_utf8_lossy(&output.stderr)
        );
        String::from_utf8(output.stdout).unwrap()
    };
    run("export Round --out round.sightline", server.data.path());
    let elsewhere = folder.path().join("data");
    assert_eq!(
        [
            run("import round.sightline", &elsewhere),
            run("import round.sightline", &elsewhere)
        ]
        .map(|id| id == format!("{workspace}\n")),
        [true; 2]
    );
    run("export --as events --out events.jsonl", &elsewhere);
    let analysed: Value = serde_json::from_str(&run(
        "analyze round.sightline events.jsonl --json",
        &elsewhere,
    ))
    .unwrap();
    assert_eq!(
        (&analysed["team"], &analysed["members"][0]["attributes"]),
        (&report["team"], &report["members"][0]["attributes"])
    );

    let exported = run("export --as dot", &elsewhere);
    assert_eq!(exported.as_bytes(), dot);
    assert!(
        exported.contains(r#"label = "Ana \"A\"\lSelected 1 row""#) && exported.contains("0 -> 1"),
        "{exported}"
    );
}

#[test]
fn an_export_imports_however_many_megabytes_its_events_take() {
    let server = Server::start();
    let workspace = server.create(&loans());
    server
        .post_events(&workspace, ADMIN, &clicks("Bo", 0..150))
        .json();
    server
        .post_events(&workspace, ADMIN, &clicks("Cy", 0..150))
        .json();
    let export = server.within(&workspace, "GET", "export", Value::Null).body;

    // Spaces make 300 MB of these 300 events, far more quickly than real ones would.
    let mut padded = tar::Builder::new(flate2::write::GzEncoder::new(
        Vec::new(),
        flate2::Compression::fast(),
    ));
    for entry in tar::Archive::new(flate2::read::GzDecoder::new(&export[..]))
        .entries()
        .unwrap()
    {
        let (mut entry, mut bytes) = (entry.unwrap(), Vec::new());
        std::io::copy(&mut entry, &mut bytes).unwrap();
        if entry.path().unwrap().ends_with("events.jsonl") {
            bytes = String::from_utf8(bytes)
                .unwrap()
                .replace('\n', &(" ".repeat(1_000_000) + "\n"))
                .into_bytes();
            assert!(bytes.len() > 256 << 20);
        }
        let mut header = entry.header().clone();
        header.set_size(bytes.len() as u64);
        header.set_cksum();
        padded.append(&header, &bytes[..]).unwrap();
    }
    let (copy, padded) = (
        Server::start(),
        padded.into_inner().unwrap().finish().unwrap(),
    );
    assert_eq!(
        copy.call("POST", "/api/workspaces/import", ADMIN, padded)
            .json()["stored"],
        300
    );
    assert_eq!(copy.report(&workspace), server.report(&workspace));
}
