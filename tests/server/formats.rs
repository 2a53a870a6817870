//! A data folder of every format that has been released opens whole.

use std::fs::File;
use std::path::Path;

use flate2::read::GzDecoder;
use serde_json::{Value, json};

use crate::harness::{ADMIN, Server, clicks};

/// Whether `found` has all that `expected` has. A later release may add fields.
fn covers(found: &Value, expected: &Value) -> bool {
    match (found, expected) {
        (Value::Object(found), Value::Object(expected)) => expected
            .iter()
            .all(|(key, value)| found.get(key).is_some_and(|found| covers(found, value))),
        (Value::Array(found), Value::Array(expected)) => {
            found.len() == expected.len()
                && found
                    .iter()
                    .zip(expected)
                    .all(|(found, expected)| covers(found, expected))
        }
        (Value::Number(found), Value::Number(expected)) => found.as_f64() == expected.as_f64(),
        _ => found == expected,
    }
}

#[test]
fn each_sample_gives_the_answers_it_gave_when_it_was_made_and_takes_new_work() {
    for format in 1..=sightline_migrations::FORMAT {
        let sample = Path::new(env!("CARGO_MANIFEST_DIR"))
            .join(format!("../migrations/samples/format-{format}.tar.gz"));
        let data = tempfile::tempdir().unwrap();
        tar::Archive::new(GzDecoder::new(File::open(sample).unwrap()))
            .unpack(data.path())
            .unwrap();
        let expected: Value =
            serde_json::from_reader(File::open(data.path().join("expected.json")).unwrap())
                .unwrap();
        let (server, workspace) = (Server::on(data), expected["workspace"].as_str().unwrap());
        for (route, answer) in expected["answers"].as_object().unwrap() {
            let reply = server.call(
                "GET",
                &format!("/api/workspaces/{workspace}{route}"),
                expected["token"].as_str().unwrap(),
                "",
            );
            let found = serde_json::from_slice(&reply.body).unwrap_or_else(|_| json!(reply.text()));
            assert!(covers(&found, answer), "format {format}, {route}: {found}");
        }
        assert_eq!(
            server
                .post_events(workspace, ADMIN, &clicks("Later", [0]))
                .json()["stored"],
            1
        );
    }
}
