//! Exporting everything about one applicant, and erasing them.

use std::io::{Cursor, Read};
use std::path::Path;

use serde_json::{Value, json};
use sightline_documents::simulated_pdf;

use crate::harness::ADMIN;
use crate::panel::Panel;

/// The second applicant's cells each hold `zz`.
fn panel() -> Panel {
    let rest = String::from_iter((3..12).map(|row| {
        format!(
            "P{row},Simulated {row},North,{row}.5,2026-01-{:02}\n",
            row + 10
        )
    }));
    let panel = Panel::with(&format!(
        "Id,Name,Institute,Years,Applied\nP1,=Simulated 1,South,pending,2026-01-05\nPzz,Simulated zzname,zzplace,zzunknown,2026-01-06\n{rest}"
    ));
    let cv = simulated_pdf("Simulated zzname", &[("Work", "Measured zzrivers.")], false);
    panel
        .chair
        .call(
            &panel.server,
            "POST",
            "rows/1/documents?name=../zzname%20CV.pdf",
            cv,
        )
        .json();
    let mut socket = panel.readers[0].connect(&panel.server.address());
    socket.rate(1, 2, "=zzcomment");
    socket.rate(2, 5, "Stays");
    panel
        .chair
        .call(
            &panel.server,
            "POST",
            "decisions",
            "row,decision,reason\n1,Decline,zzreason\n",
        )
        .json();
    panel
}

fn holds(path: &Path, text: &str) -> bool {
    if let Ok(entries) = std::fs::read_dir(path) {
        return entries.flatten().any(|entry| holds(&entry.path(), text));
    }
    let (bytes, mut unpacked) = (std::fs::read(path).unwrap(), Vec::new());
    _ = flate2::read::GzDecoder::new(&bytes[..]).read_to_end(&mut unpacked);
    [bytes, unpacked]
        .iter()
        .any(|bytes| String::from_utf8_lossy(bytes).contains(text))
}

#[test]
fn an_export_has_one_applicants_cells_documents_and_reviews_and_names_no_reviewer() {
    let panel = panel();
    let files = || {
        let mut zip =
            zip::ZipArchive::new(Cursor::new(panel.get(&panel.chair, "rows/1/export").body))
                .unwrap();
        let read = |at| {
            let (mut file, mut bytes) = (zip.by_index(at).unwrap(), Vec::new());
            file.read_to_end(&mut bytes).unwrap();
            (
                file.name().to_owned(),
                String::from_utf8_lossy(&bytes).into_owned(),
            )
        };
        [0, 1, 2].map(read)
    };
    let [application, reviews, document] = files();
    assert!(application.1.contains("Name,Simulated zzname") && !application.1.contains("South"));
    assert!(
        reviews.1.contains("Reviewer 1,\"rated 2, “=zzcomment”")
            && reviews.1.contains("Decision,Decline. zzreason"),
        "{reviews:?}"
    );
    assert!(!reviews.1.contains("Ana") && !reviews.1.contains("Stays"));
    assert!(
        document.1.starts_with("%PDF")
            && document.0.ends_with("zzname CV.pdf")
            && document.0.matches('/').count() == 1,
        "{}",
        document.0
    );
    panel.lead("PUT", "privacy", json!({"independent": true}));
    assert!(files()[1].1.contains("may not read: 1") && !files()[1].1.contains("zzcomment"));
}

#[test]
fn an_erased_applicant_leaves_the_disk_and_the_rest_keeps_its_work_and_can_still_be_edited() {
    let mut panel = panel();
    let view = json!({"member": "Searcher", "at": 1, "kind": "view", "view": {"x": "Years", "filters": [{"filter": "search", "text": "zzname"}]}});
    panel
        .server
        .post_events(&panel.workspace, ADMIN, &[view])
        .json();
    panel.lead(
        "PUT",
        "columns",
        json!({"column": "Years", "kind": "number"}),
    );
    panel.lead(
        "PUT",
        "columns",
        json!({"column": "Institute", "name": "Place", "order": ["zzplace", "South"]}),
    );
    panel.lead(
        "POST",
        "columns",
        json!({"name": "Loud", "formula": "UPPER([Name]) & [Id]"}),
    );
    panel.lead("POST", "conflicts", json!({"add_rule": {"member": panel.readers[1].id, "column": "Name", "contains": "zzname"}}));
    panel.lead("PUT", "privacy", json!({"closed": true}));
    let cells = |panel: &Panel, row: u32| {
        panel.get(&panel.chair, &format!("rows/{row}")).json()["cells"].clone()
    };
    let (first, third, workspaces) = (
        cells(&panel, 0),
        cells(&panel, 2),
        panel.server.data.path().join("workspaces"),
    );
    let marks = [
        "Pzz",
        "zzname",
        "ZZNAME",
        "zzplace",
        "zzunknown",
        "zzrivers",
        "zzcomment",
        "zzreason",
    ];
    assert_eq!(marks.map(|mark| holds(&workspaces, mark)), [true; 8]);

    let erase = |panel: &Panel| {
        panel
            .try_lead("DELETE", "rows/1?edition=0", Value::Null)
            .status
    };
    assert_eq!([erase(&panel), erase(&panel)], [204, 409]);
    assert_eq!(marks.map(|mark| holds(&workspaces, mark)), [false; 8]);
    panel.server.restart();
    assert_eq!([cells(&panel, 0), cells(&panel, 1)], [first.clone(), third]);
    assert!(
        panel
            .get(&panel.chair, "rows/1/reviews")
            .text()
            .contains("Stays")
    );

    panel.lead("PUT", "privacy", json!({}));
    let retype = |column: &str, kind: &str| {
        panel.lead("PUT", "columns", json!({"column": column, "kind": kind}))
    };
    retype("Years", "text");
    assert_eq!(cells(&panel, 0)["Years"], "pending");
    for (column, kind) in [
        ("Years", "number"),
        ("Applied", "text"),
        ("Applied", "date"),
        ("Place", "text"),
    ] {
        retype(column, kind);
    }
    assert_eq!(cells(&panel, 0), first);
}

#[test]
fn the_record_calls_an_erasure_by_its_name() {
    let panel = panel();
    panel.lead("DELETE", "rows/1", Value::Null);
    let record = panel.get(&panel.chair, "record.html").text();
    assert!(
        record.contains("Erased 1 ") && !record.contains("Replaced the table"),
        "{record}"
    );
}
