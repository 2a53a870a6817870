//! Reviews that come from a file, and go out as one.

use serde_json::{Value, json};

use crate::harness::{ADMIN, Server};
use crate::panel::{Panel, ROWS, table};

#[test]
fn reviews_import_whole_or_not_at_all_and_an_export_imports_as_it_was() {
    let panel = Panel::new();
    let file = "Id,Reviewer,Merit,Merit comment,Risk,comment,seconds\nP3,Dee,4.5,\"=1;@x\n\n- two\",2,مرحبا,90\nP3,ana,3,,1,,\n";
    assert_eq!(panel.import(file).json(), json!({"stored": 2}));
    let exported = panel.get(&panel.chair, "ratings.csv").text();
    assert!(
        exported.contains("3,Dee,4.5,\"'=1;'@x\n\n'- two\",2,مرحبا,no,90,Simulated 3")
            && exported.contains("3,Ana,3,"),
        "{exported}"
    );
    for (faulty, cause) in [
        (
            "row,member,Merit\n0,Eli,3\n1,Eli,9\n",
            "data line 2 of the file, \\\"Merit\\\" has \\\"9\\\"",
        ),
        ("row,member,Merit\n0,Eli,3\n0,eli,2\n", "second time"),
        (
            "row,member,Merit\n0,Eli,3\n1,Eli,about 4\n2,Eli,2\n",
            "about 4",
        ),
        ("row,member,Merit\n99,Eli,3\n", "names no row"),
        ("row,member,Novelty\n0,Eli,3\n", "not on the round's form"),
        ("row,Merit\n0,3\n", "needs a column `member`"),
    ] {
        let refusal = panel.import(faulty);
        assert!(
            refusal.status == 422 && refusal.text().contains(cause),
            "{}",
            refusal.text()
        );
    }
    panel.import(&exported).json();
    assert_eq!(panel.get(&panel.chair, "ratings.csv").text(), exported);
    panel.replace(&table((0..ROWS).rev()));
    panel.import(&exported).json();
    panel.replace(&table(0..ROWS));
    assert_eq!(panel.get(&panel.chair, "ratings.csv").text(), exported);
    assert!(
        panel
            .get(&panel.chair, "record.html")
            .text()
            .contains("Replaced the table")
    );
    assert!(
        panel
            .get(&panel.chair, "rows/3/reviews")
            .text()
            .contains("\"=1;@x\\n\\n- two\"")
    );
}

#[test]
fn a_criterion_that_a_file_leaves_blank_for_some_rows_keeps_them_in_the_ranking() {
    let panel = Panel::new();
    panel
        .import("row,member,Merit,Risk\n0,Dee,4,2\n1,Dee,5,\n")
        .json();
    let ranking = panel.get(&panel.chair, "ranking").json();
    let means = [0, 1].map(|at| ranking["rows"][at]["scores"]["mean"].as_f64());
    assert_eq!(means, [Some(3.0), Some(5.0)]);
}

#[test]
fn an_upload_with_a_line_for_each_review_is_offered_as_reviews_and_split() {
    let server = Server::start();
    let line = |at: usize| {
        format!(
            "G-{},Field {},R{},{},zzremark {at}\n",
            at / 3,
            at / 3 % 2,
            at % 4,
            1 + at * 7 % 9
        )
    };
    let file = format!(
        "Proposal,Field,Reviewer,Score,Comment\n{}",
        String::from_iter((0..30).map(line))
    );
    let upload = server
        .call("POST", "/api/uploads?filename=all.csv", ADMIN, file)
        .json();
    let call = |route, body: Value| {
        server
            .call(
                "POST",
                &format!("/api/uploads/{}/{route}", upload["id"].as_str().unwrap()),
                ADMIN,
                body.to_string(),
            )
            .json()
    };
    let offer = call("preview", json!({}))["reviews"].clone();
    assert_eq!(
        offer,
        json!({"key": "Proposal", "member": "Reviewer", "is_low_best": false})
    );
    let workspace = call("workspace", json!({"name": "Panel", "reviews": offer}))["id"]
        .as_str()
        .unwrap()
        .to_owned();
    let get = |route| server.within(&workspace, "GET", route, Value::Null);
    assert_eq!(
        get("rows/9").json()["cells"],
        json!({"Proposal": "G-9", "Field": "Field 1"})
    );
    assert_eq!(
        (
            get("ratings.csv").text().lines().count(),
            get("").json()["terms"]["kind"].as_str()
        ),
        (31, Some("committee"))
    );
    assert!(!get("original").text().contains("zzremark"));
}
