//! Rows' documents and long texts: taking them in, masking them, and keeping them with their rows.

use std::io::{Cursor, Write};

use serde_json::{Value, json};
use sightline_documents::simulated_pdf;
use sightline_shared::table::Table;

use crate::harness::{ADMIN, PIXEL_PNG, Reply, Server, sightline};
use crate::member::Member;

/// The two surnames have the same letters, so they are equally wide on a page.
const PEOPLE: &str = "Id,Name,Email,Lab,Essay
S1,Zoë Zzbrand,zz1@example.org,Zzbrand Lab,\"I am ZOE ZZBRAND, of Acme. See https://example.org/zzbrand/cv or write to zz1@example.org. She studies soil.\"
S2,Zoë Zzbarnd,zz2@example.org,Soil Lab,An essay about an annual plan.
";

struct Search {
    server: Server,
    workspace: String,
    chair: Member,
    ana: Member,
}

fn cv(surname: &str) -> Vec<u8> {
    simulated_pdf(
        &format!("Zoë {surname}"),
        &[("Work", &format!("Dr {surname} measured rivers at Acme."))],
        true,
    )
}

impl Search {
    fn new(table: &str) -> Self {
        let server = Server::start();
        let workspace = server.create(table);
        let [chair, ana] = [("Chair", "facilitator"), ("Ana", "member")]
            .map(|(name, role)| Member::join_as(&server, &workspace, name, role));
        Self {
            server,
            workspace,
            chair,
            ana,
        }
    }

    fn blind() -> Self {
        let search = Self::new(PEOPLE);
        search
            .server
            .set_privacy(&search.workspace, json!({"hidden": ["Name", "Email"]}));
        search
    }

    fn try_add(&self, row: u32, name: &str, file: &[u8]) -> Reply {
        self.chair.call(
            &self.server,
            "POST",
            &format!("rows/{row}/documents?name={name}"),
            file,
        )
    }

    fn add(&self, row: u32, name: &str, file: &[u8]) -> String {
        format!(
            "documents/{}",
            self.try_add(row, name, file).json()["id"].as_str().unwrap()
        )
    }

    fn read(&self, route: &str) -> Reply {
        self.ana.call(&self.server, "GET", route, "")
    }

    #[track_caller]
    fn put(&self, route: &str, body: Value) {
        let reply = self
            .chair
            .call(&self.server, "PUT", route, body.to_string());
        assert!(reply.status < 300, "{}", reply.text());
    }
}

#[test]
fn a_hidden_name_reaches_a_member_by_no_text_file_name_search_export_or_page() {
    let search = Search::blind();
    let (server, chair) = (&search.server, &search.chair);
    let [first, second] = [(0, "Zzbrand"), (1, "Zzbarnd")]
        .map(|(row, name)| search.add(row, &format!("Zoe{name}_CV.pdf"), &cv(name)));
    chair
        .connect(&server.address())
        .rate(0, 5, "Zzbrand is strong");
    chair
        .call(
            server,
            "POST",
            "decisions",
            "row,decision,reason\n0,Invite,We want Zoë Zzbrand\n",
        )
        .json();
    let harvest = |by: &Member, query: &str| {
        let fixed = "table rows/0 rows/0/reviews ranking ratings.csv shortlist.csv report.html record.html masking my-record search?q=rivers search?q=soil";
        let routes = fixed
            .split(' ')
            .map(str::to_owned)
            .chain([first.clone(), format!("{first}/text")]);
        let replies = routes.map(|route| by.call(server, "GET", &format!("{route}{query}"), ""));
        let mut socket = by.connect(&server.address());
        socket.update(|update| update.review);
        (String::from_iter(replies.map(|reply| format!("{:?}{}", reply.headers, reply.text())))
            + &socket.transcript)
            .to_lowercase()
    };
    let (anas, chairs) = (harvest(&search.ana, ""), harvest(chair, ""));
    for marker in ["zzbrand", "zoë", "zoe", "zz1@"] {
        assert!(
            chairs.contains(marker) && !anas.contains(marker),
            "{marker}"
        );
    }
    assert!(
        [
            "measured rivers",
            "she studies soil",
            "is strong",
            "we want"
        ]
        .iter()
        .all(|kept| anas.contains(kept)),
        "{anas}"
    );
    assert_eq!(
        (
            search.read(&first).status,
            search.read("search?q=zzbrand").json()["rows"].clone()
        ),
        (403, json!([]))
    );
    assert_eq!(
        chair
            .call(server, "GET", "search?q=dr%20ZZBRAND", "")
            .json()["rows"],
        json!([0])
    );

    let pages = |by: &Member, query| {
        [&first, &second].map(|document| {
            by.call(server, "GET", &format!("{document}/pages/0{query}"), "")
                .body
        })
    };
    let (masked, plain) = (pages(&search.ana, ""), pages(chair, ""));
    assert!(masked[0].starts_with(b"\x89PNG") || masked[0].starts_with(b"\xff\xd8"));
    assert!(
        plain[0] != plain[1] && masked[0] == masked[1] && masked == pages(chair, "?as=member"),
        "the pages differ by the name alone"
    );

    search.put(
        "privacy",
        json!({"hidden": ["Name", "Email"], "mask_pronouns": true, "mask_photographs": true}),
    );
    assert!(
        !search.read("rows/0").text().contains("She") && pages(&search.ana, "")[0] != masked[0]
    );
    search.put(
        "privacy",
        json!({"hidden": ["Name", "Email"], "mask": false}),
    );
    assert_eq!(search.read(&first).body, cv("Zzbrand"));
}

#[test]
fn a_chair_sees_what_was_masked_adds_words_and_boxes_and_releases_scans() {
    let search = Search::blind();
    let (document, scan) = (
        search.add(0, "cv.pdf", &cv("Zzbrand")),
        search.add(0, "letter.png", PIXEL_PNG),
    );
    let report = search
        .chair
        .call(&search.server, "GET", "masking", "")
        .json();
    assert!(
        report["masked"].to_string().contains("ZOE ZZBRAND")
            && report["scans"][0]["name"] == "letter.png",
        "{report}"
    );
    assert_eq!(search.read(&format!("{scan}/pages/0")).status, 403);
    search.put(&format!("{scan}/masks"), json!({"shows_scans": true}));
    assert_eq!(search.read(&format!("{scan}/pages/0")).status, 200);

    let texts = || search.read("rows/0").text() + &search.read(&format!("{document}/text")).text();
    assert_eq!(texts().matches("Acme").count(), 2);
    search.put("masking", json!({"by_row": {"0": ["acme"]}}));
    assert!(!texts().contains("Acme") && texts().contains("rivers"));
    let before = search.read(&format!("{document}/pages/0"));
    search.put(
        &format!("{document}/masks"),
        json!({"boxes": [{"page": 0, "x": 0, "y": 0, "width": 1, "height": 0.5}]}),
    );
    let after = search.read(&format!("{document}/pages/0"));
    assert!(before.body != after.body && before.header("etag") != after.header("etag"));
    assert!(
        !texts().contains("rivers") && search.read("search?q=rivers").json()["rows"] == json!([])
    );
}

#[test]
fn a_faulty_file_gets_its_reason_and_stores_nothing() {
    let search = Search::new(PEOPLE);
    let whole = cv("Zzbrand");
    for (file, status, cause) in [
        (&whole[..whole.len() / 2], 422, "damaged"),
        (b"plain words", 422, "PDF"),
    ] {
        let reply = search.try_add(0, "bad.pdf", file);
        assert!(
            reply.status == status && reply.text().contains(cause),
            "{}",
            reply.text()
        );
    }
    assert_eq!(
        (
            search.try_add(9, "cv.pdf", &whole).status,
            search.read("rows/0").json()["documents"].clone()
        ),
        (404, json!([]))
    );
    assert_eq!(
        search.add(0, "cv.pdf", &whole),
        search.add(0, "again.pdf", &whole)
    );
}

#[test]
fn a_zip_is_matched_to_rows_and_added_file_by_file() {
    let search = Search::new(PEOPLE);
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for name in ["all/s02/cv.pdf", "all/notes.pdf"] {
        zip.start_file(name, zip::write::SimpleFileOptions::default())
            .unwrap();
        zip.write_all(&cv("Zzbarnd")).unwrap();
    }
    let post = |route: &str, body: &[u8]| search.chair.call(&search.server, "POST", route, body);
    let held = post("archives", &zip.finish().unwrap().into_inner()).json();
    assert_eq!(
        held["files"],
        json!([[0, "all/s02/cv.pdf"], [1, "all/notes.pdf"]])
    );
    let names = json!({"names": ["all/s02/cv.pdf", "all/notes.pdf"]}).to_string();
    assert_eq!(
        post("file-matches", names.as_bytes()).json(),
        json!({"column": "Id", "rows": [1, null]})
    );
    post(
        &format!(
            "rows/1/documents?name=all/s02/cv.pdf&archive={}&entry=0",
            held["id"].as_str().unwrap()
        ),
        b"",
    )
    .json();
    assert_eq!(
        search.read("rows/1").json()["documents"][0]["name"],
        "cv.pdf"
    );
    assert_eq!(post("archives", b"no zip").status, 422);
}

#[test]
fn documents_follow_their_rows_through_a_replacement_an_export_and_a_backup_and_go_with_them() {
    let search = Search::blind();
    let (server, workspace) = (&search.server, &search.workspace);
    let (kept, gone) = (
        search.add(0, "cv.pdf", &cv("Zzbrand")),
        search.add(1, "cv.pdf", &cv("Zzbarnd")),
    );
    search.put("masking", json!({"by_row": {"0": ["rivers"]}}));
    let newer = "Id,Name,Email,Phone,Lab\nS3,Ola Third,zz3@example.org,zzphone,a\nS1,Zoë Zzbrand,zz1@example.org,zzphone,b\n";
    let upload = search
        .chair
        .call(server, "POST", "uploads?filename=newer.csv", newer)
        .json();
    let replacing =
        json!({"upload": upload["id"], "key": "Id", "hide": ["Phone"], "confirm": true});
    assert_eq!(
        search
            .chair
            .call(server, "PUT", "table", replacing.to_string())
            .json()["lost_documents"],
        1
    );
    assert!(search.read(&format!("{gone}/text")).status == 404 && !server.disk_holds("Zzbarnd"));

    let (backup, folder) = (
        tempfile::NamedTempFile::new().unwrap(),
        tempfile::tempdir().unwrap(),
    );
    std::fs::write(&backup, server.call("GET", "/api/backup", ADMIN, "").body).unwrap();
    assert!(
        sightline()
            .arg("restore")
            .arg(backup.path())
            .arg("--data")
            .arg(folder.path())
            .output()
            .unwrap()
            .status
            .success()
    );
    for other in [server, &server.copy_of(workspace), &Server::on(folder)] {
        let row = search.ana.call(other, "GET", "rows/1", "").json();
        assert_eq!(
            (
                &row["cells"],
                format!("documents/{}", row["documents"][0]["id"].as_str().unwrap())
            ),
            (&json!({"Id": "S1", "Lab": "b"}), kept.clone())
        );
        assert!(
            search
                .ana
                .call(other, "GET", &format!("{kept}/text"), "")
                .text()
                .contains("[masked] measured [masked] at Acme")
        );
        assert_eq!(
            search.chair.call(other, "GET", &kept, "").body,
            cv("Zzbrand")
        );
    }
    assert!(server.disk_holds("Acme"));
    assert_eq!(search.chair.call(server, "DELETE", &kept, "").status, 204);
    assert!(!server.disk_holds("Acme"));
}

#[test]
fn a_page_gets_only_the_beginnings_of_many_long_texts_and_search_reads_the_rest() {
    let essay = |row: usize| {
        format!(
            "Essay {row}. {}zzend{row}",
            "Some simulated words. ".repeat(200)
        )
    };
    let search = Search::new(&format!(
        "Id,Essay\n{}",
        String::from_iter((0..100).map(|row| format!("S{row},{}\n", essay(row))))
    ));
    let table = search.read("table").body;
    assert!(table.len() < 12_000 && Table::unpack(&table).unwrap().rows() == 100);
    assert_eq!(
        (
            search
                .server
                .call(
                    "GET",
                    &format!("/api/workspaces/{}", search.workspace),
                    ADMIN,
                    ""
                )
                .json()["shortened"]
                .clone(),
            search.read("rows/7").json()["cells"]["Essay"].clone()
        ),
        (json!(["Essay"]), json!(essay(7)))
    );
    assert_eq!(search.read("search?q=ZZEND99").json()["rows"], json!([99]));
}
