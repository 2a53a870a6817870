//! The commands' results, errors and exit codes.

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::harness::{ADMIN, Server, clicks, loans, sightline};

struct Folder(TempDir);

impl Folder {
    /// It holds `loans.csv`, and `events.jsonl` with these events.
    fn with(events: &[Value]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("loans.csv", &loans());
        folder.write(
            "events.jsonl",
            &events
                .iter()
                .map(|event| format!("{event}\n"))
                .collect::<String>(),
        );
        folder
    }

    fn write(&self, name: &str, text: &str) {
        std::fs::write(self.0.path().join(name), text).unwrap();
    }

    /// The exit code, standard output and standard error.
    fn run(&self, command: &str) -> (i32, String, String) {
        let output = sightline()
            .current_dir(self.0.path())
            .args(command.split(' '))
            .output()
            .unwrap();
        (
            output.status.code().unwrap(),
            String::from_utf8(output.stdout).unwrap(),
            String::from_utf8(output.stderr).unwrap(),
        )
    }

    fn lines(&self, command: &str) -> Vec<Value> {
        let (code, out, errors) = self.run(command);
        assert_eq!(code, 0, "{errors}");
        out.lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect()
    }
}

#[test]
fn analyze_gives_the_servers_report_and_ignores_repeated_ids() {
    let events = [
        clicks("Bo", (0..150).step_by(3)),
        clicks("Ana", 0..12),
        clicks("Ana", 0..5),
    ]
    .concat();
    let server = Server::start();
    let workspace = server.create(&loans());
    assert_eq!(
        server.post_events(&workspace, ADMIN, &events).json()["stored"],
        62
    );
    let mut live = server.report(&workspace);
    for member in live["members"].as_array_mut().unwrap() {
        member
            .as_object_mut()
            .unwrap()
            .retain(|field, _| !["imported", "simulated"].contains(&field.as_str()));
    }
    let folder = Folder::with(&events);
    assert_eq!(
        folder.lines("analyze loans.csv events.jsonl --json"),
        [live]
    );
    assert!(
        folder
            .run("analyze loans.csv events.jsonl")
            .1
            .contains("leans towards Own")
    );

    folder.write("targets.json", r#"{"Home": {"Own": 3, "Rent": 1}}"#);
    let report = &folder.lines("analyze loans.csv events.jsonl --targets targets.json --json")[0];
    assert!(
        (report["members"][1]["attributes"][2]["distance"]
            .as_f64()
            .unwrap()
            - 0.25)
            .abs()
            < 1e-9
    );
}

#[test]
fn inspect_describes_columns_and_takes_overrides() {
    let folder = Folder::with(&[]);
    let columns =
        folder.lines("inspect loans.csv --json --kind Age=category --drop Amount")[0]["columns"]
            .clone();
    assert_eq!(
        columns[2],
        json!({"name": "Home", "kind": "category", "missing": 0, "categories": {"Mortgage": 50, "Own": 50, "Rent": 50}, "order": ["Mortgage", "Own", "Rent"], "ordered": false})
    );
    assert_eq!(
        (&columns[3]["kind"], &columns[3]["missing"]),
        (&json!("category"), &json!(6))
    );
    assert_eq!(columns[4]["min"], "2025-01-01");
    assert!(
        folder
            .run("inspect loans.csv")
            .1
            .contains("150 rows, 6 columns")
    );
}

#[test]
fn bad_input_exits_1_naming_file_line_and_cause_and_bad_usage_exits_2() {
    let folder = Folder::with(&clicks("Ana", [0, 777]));
    let (code, out, errors) = folder.run("analyze loans.csv events.jsonl");
    assert_eq!((code, out.as_str()), (1, ""));
    assert!(
        ["events.jsonl", "line 2", "777"]
            .iter()
            .all(|word| errors.to_lowercase().contains(word)),
        "{errors}"
    );
    assert_eq!(folder.run("inspect nowhere.csv").0, 1);
    assert_eq!(
        [
            folder.run("analyze loans.csv").0,
            folder.run("inspect loans.csv --kind Age=colour").0
        ],
        [2, 2]
    );
}

#[test]
fn predict_answers_every_look_and_its_score_agrees_with_its_answers() {
    let rows = [4, 9, 4, 9, 4, 60, 4];
    let mut events: Vec<Value> = rows
        .iter()
        .map(|row| json!({"member": "Ana", "at": 1, "kind": "click", "row": row}))
        .collect();
    events.insert(
        2,
        json!({"member": "Ana", "at": 1, "kind": "hover", "row": 1, "ms": 100}),
    );
    let folder = Folder::with(&events);
    for model in ["mixture", "particle"] {
        let lines = folder.lines(&format!(
            "predict loans.csv events.jsonl --top 5 --model {model}"
        ));
        assert_eq!(
            (lines.len(), lines[0]["next"].as_array().unwrap().len()),
            (7, 5)
        );
        let hits = lines
            .iter()
            .zip(&rows[1..])
            .filter(|(line, row)| line["next"].as_array().unwrap().contains(&json!(row)))
            .count();
        let score = &folder.lines(&format!(
            "predict loans.csv events.jsonl --score --json --model {model}"
        ))[0];
        assert_eq!(
            (&score["all"]["hit_rates"]["5"], &score["unseen"]["looks"]),
            (&json!(hits as f64 / 6.0), &json!(2))
        );
    }
}

#[test]
fn intent_completes_a_cluster_and_apply_finds_an_insights_rows() {
    let folder = Folder::with(&[]);
    folder.write(
        "selections.jsonl",
        &format!(
            "{}\n{{\"rows\": []}}\n",
            json!({"rows": (100..125).collect::<Vec<_>>()})
        ),
    );
    let answers = folder.lines("intent loans.csv selections.jsonl --x Income --y Amount");
    assert_eq!(
        answers[0]["predictions"][0]["rows"],
        json!((100..150).collect::<Vec<_>>())
    );
    assert_eq!(answers[1], json!({"predictions": []}));

    folder.write(
        "insight.json",
        r#"{"title": "Rich", "rule": {"selection": {"range": {"column": "Income", "min": 75}}}}"#,
    );
    assert_eq!(
        folder.lines("apply loans.csv insight.json --json")[0]["rows"],
        answers[0]["predictions"][0]["rows"]
    );
}

#[test]
fn commands_take_calculated_columns_and_say_where_a_formula_is_wrong() {
    let folder = Folder::with(&clicks("Ana", 0..5));
    let derive = "--derive Months=Age*12 --derive Owns=IF(Home=\"Own\",Months,0)";
    let table = &folder.lines(&format!("inspect loans.csv --json {derive}"))[0];
    assert_eq!(
        json!([table["columns"][6]["min"], table["columns"][7]["name"]]),
        json!([264.0, "Owns"])
    );
    let report = &folder.lines(&format!("analyze loans.csv events.jsonl --json {derive}"))[0];
    assert!(report["team"]["attributes"].to_string().contains("Months"));

    for (flag, status, words) in [
        (
            "Months=12*Agee",
            1,
            "--derive Months: at character 4 (`Agee`)",
        ),
        ("age=1", 1, "a column of that name already"),
        ("Months", 2, "and its formula"),
    ] {
        let (code, _, errors) = folder.run(&format!("inspect loans.csv --derive {flag}"));
        assert!(code == status && errors.contains(words), "{code}: {errors}");
    }
}
