//! The audit logs of a workspace and of the server.

use serde_json::{Value, json};

use crate::harness::{ADMIN, Reply, request};
use crate::panel::{Panel, ROWS, table};

fn lines(reply: Reply) -> Vec<String> {
    let line = |line: &str| {
        let line: Value = serde_json::from_str(line).unwrap();
        assert!(
            line["at"]
                .as_str()
                .unwrap()
                .parse::<jiff::Timestamp>()
                .is_ok()
        );
        Vec::from_iter(
            ["by", "action", "member", "detail"]
                .iter()
                .filter_map(|field| line[field].as_str()),
        )
        .join(" | ")
    };
    reply.text().lines().map(line).collect()
}

#[test]
fn a_workspace_logs_access_privacy_exports_and_erasures_through_rewrites_and_without_the_erased() {
    let mut panel = Panel::new();
    let [ana, bo, _] = panel.readers.clone();
    panel.lead("PUT", "privacy", json!({"hidden": ["Name"]}));
    panel.lead(
        "PUT",
        &format!("members/{}", ana.id),
        json!({"role": "observer"}),
    );
    for _ in 0..2 {
        panel.get(&ana, "ratings.csv");
        panel.get(&bo, "events");
        panel.get(&ana, "original");
        panel
            .server
            .within(&panel.workspace, "GET", "table", Value::Null);
    }
    panel
        .server
        .within(&panel.workspace, "GET", "export", Value::Null);
    panel.lead("DELETE", &format!("members/{}/record", bo.id), Value::Null);
    panel.replace(&table(0..ROWS + 1));
    panel.lead("DELETE", "rows/2", Value::Null);
    panel.server.restart();
    let log = lines(panel.get(&panel.chair, "audit"));
    assert!(
        log[0].starts_with("The administrator | invited | a link to join as facilitator, until 2"),
        "{log:?}"
    );
    assert_eq!(log[5], "A former member | joined | member, with a link");
    assert_eq!(
        log[8..],
        [
            r#"Chair | privacy_changed | hidden from [] to ["Name"]"#,
            "Chair | role_changed | Ana | from member to observer",
            "Ana | exported | the reviews",
            "A former member | exported | the events",
            "The administrator | opened",
            "The administrator | exported | the whole workspace",
            "Chair | member_erased",
            "Chair | table_replaced | rows added: 1; removed: 0",
            "Chair | row_erased | number 3 of 13",
        ]
    );
    let copy = lines(panel.server.copy_of(&panel.workspace).within(
        &panel.workspace,
        "GET",
        "audit",
        Value::Null,
    ));
    assert!(copy.starts_with(&log) && copy.last().unwrap().contains("imported"));
}

#[test]
fn the_server_logs_sign_ins_hosts_and_deletions_and_a_flood_of_refusals_does_not_fill_it() {
    let Panel {
        server,
        workspace,
        chair,
        ..
    } = Panel::new();
    let get = |path: &str| request(&server.address(), "GET", path, &[], b"");
    get(server
        .call("POST", "/api/hosts", ADMIN, r#"{"name": "Teacher"}"#)
        .json()["path"]
        .as_str()
        .unwrap());
    server.call(
        "DELETE",
        &format!("/api/workspaces/{workspace}"),
        &chair.token,
        "",
    );
    (0..100).for_each(|_| _ = get("/sign-in?token=wrong"));
    let log = lines(server.call("GET", "/api/audit", ADMIN, ""));
    assert_eq!(
        log[..4],
        [
            "The administrator | host_link_made | Teacher",
            "Teacher | signed_in | with a link",
            &format!("A facilitator | workspace_deleted | {workspace}"),
            "Unknown | sign_in_refused | a link that is not valid",
        ]
    );
    assert!(log.len() < 50);
}
