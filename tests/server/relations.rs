//! What is worth charting and what has been charted, by command, route and socket, and who is told of them.

use serde_json::{Value, json};
use sightline_shared::ids::ColumnId;
use sightline_shared::protocol::{ToServer, Watch};

use crate::harness::{Server, loans, sightline};
use crate::lessons::class;
use crate::member::Member;

#[test]
fn the_command_offers_a_relation_until_it_is_charted() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("table.csv"), loans()).unwrap();
    let offered = |x: &str, y: &str| {
        let event = json!({"member": "Ana", "at": 1, "kind": "view", "view": {"x": x, "y": y}});
        std::fs::write(folder.path().join("events.jsonl"), event.to_string()).unwrap();
        let output = sightline()
            .current_dir(&folder)
            .args(["suggest", "table.csv", "events.jsonl"])
            .output()
            .unwrap();
        assert!(output.status.success());
        Vec::from_iter(
            serde_json::Deserializer::from_slice(&output.stdout)
                .into_iter::<Value>()
                .map(Result::unwrap),
        )
    };
    let reason = "Amount changes with Income, and not along a straight line.";
    assert_eq!(
        offered("Age", "Home")[0],
        json!({"view": {"chart": "scatter", "x": "Income", "y": "Amount"}, "reason": reason})
    );
    assert!(
        offered("Amount", "Income")
            .iter()
            .all(|line| line["reason"] != reason)
    );
}

#[test]
fn hidden_columns_and_a_teachers_switch_keep_relations_back() {
    let server = Server::start();
    let (workspace, _) = class(&server);
    let ana = Member::join(&server, &workspace, "Ana");
    let knows = || {
        ana.call(&server, "GET", "relations", "")
            .json()
            .to_string()
            .contains("Amount")
    };
    assert!(!knows());
    server
        .within(
            &workspace,
            "PUT",
            "lesson",
            json!({"aids": {"charts": true}}),
        )
        .json();
    assert!(knows());
    server.set_privacy(&workspace, json!({"hidden": ["Amount"]}));
    assert!(!knows());
}

#[test]
fn what_others_have_charted_is_named_counted_or_withheld_as_visibility_allows() {
    let server = Server::start();
    for (privacy, charters, expected) in [
        (json!({}), 1, Some((1, 1))),
        (json!({"visibility": "totals"}), 2, Some((2, 0))),
        (json!({"visibility": "totals"}), 1, None),
        (json!({"independent": true}), 2, None),
    ] {
        let workspace = server.create(&loans());
        server.set_privacy(&workspace, privacy.clone());
        for name in &["Ana", "Bo"][..charters] {
            let view = serde_json::from_value(
                json!({"kind": "view", "view": {"x": "Income", "y": "Amount"}}),
            )
            .unwrap();
            Member::join(&server, &workspace, name)
                .connect(&server.address())
                .act(view)
                .unwrap();
        }
        let mut cys = Member::join(&server, &workspace, "Cy").connect(&server.address());
        cys.send(&ToServer::Watch(Watch {
            charted: true,
            ..Watch::default()
        }));
        let charted = cys.update(|update| update.charted);
        assert_eq!(
            charted
                .get([ColumnId(1), ColumnId(2)])
                .map(|spent| (spent.others, spent.named.len())),
            expected,
            "{privacy}"
        );
    }
}
