//! Event, target and selection files.

use sightline_ingest::{read_events, read_selections, read_targets};
use sightline_shared::settings::Target;

use super::*;

const LOG: &str = r#"{"id":"a","member":"Iréne","at":1631880000000,"kind":"click","row":3}
{"member":"Wim","at":1631880001500,"kind":"hover","row":0,"ms":420.0}
{"member":"Wim","at":1631880002000,"kind":"select","rows":[1,2]}
"#;

/// The events of a file, written back as JSON Lines.
#[track_caller]
fn events(file: impl AsRef<[u8]>) -> Vec<serde_json::Value> {
    let events = read_events(file.as_ref(), &read(ORCHARD).table).unwrap();
    let written = events.into_iter().map(|logged| {
        let mut value = serde_json::to_value(logged.event).unwrap();
        value["member"] = logged.member.into();
        value
    });
    written.collect()
}

#[test]
fn every_kind_of_event_reads_as_written() {
    let file = LOG.to_owned()
        + r#"{"member":"Wim","at":5,"kind":"view","view":{"chart":"bar","x":"Variety"}}
{"member":"Wim","at":6,"kind":"hover_group","one_of":{"column":"Variety","values":["Russet"]},"ms":900.0}
{"member":"Wim","at":7,"kind":"dwell","source":"gaze","x":"Yield","y":"Picked","samples":[[1.0,2.0,3.0]]}"#;
    let expected: Vec<serde_json::Value> = file.lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!(events(&file), expected);
    assert_eq!(events(LOG.repeat(2)).len(), 6);
    assert!(
        ["", " \n", "[]", "member,time,row\n"]
            .iter()
            .all(|file| events(file).is_empty())
    );
}

#[test]
fn marks_line_ends_arrays_and_written_times_read_the_same() {
    let windows = format!("\u{feff}{}", LOG.replace('\n', "\r\n\r\n"));
    assert_eq!(events(&windows), events(LOG));
    assert_eq!(
        events(
            windows
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect::<Vec<_>>()
        ),
        events(LOG)
    );
    assert_eq!(
        events(serde_json::to_string_pretty(&events(LOG)).unwrap()),
        events(LOG)
    );
    let written = LOG
        .replace("1631880000000", "\"2021-09-17T14:00:00+02:00\"")
        .replace("1631880001500", "\"2021-09-17 12:00:01.5\"");
    assert_eq!(
        events(written.replace("Iréne", " Ire\u{301}ne ")),
        events(LOG)
    );
}

#[test]
fn csv_logs_read_with_any_separator_and_common_headers() {
    let full = "Session log\nEvent ID;User;Timestamp;Action;Row;Duration (ms);Rows\na;Iréne;17.09.2021 12:00;;3;;\n;Wim;1631880001,5;Hover;0;420;\n;Wim;1631880002000;select;;;1 2\n";
    assert_eq!(events(full), events(LOG));
    let least = events("member,date,time,row\nWim,2021-09-17,12:00:00,2\n");
    assert_eq!(
        least,
        events(r#"{"member":"Wim","at":1631880000000,"kind":"click","row":2}"#)
    );
}

#[test]
fn a_faulty_event_is_refused_with_its_line_and_cause() {
    let table = read(ORCHARD).table;
    let fault = |file: &str| read_events(file.as_bytes(), &table).unwrap_err();
    for (fields, cause) in [
        (r#""kind":"poke""#, "\"poke\" is not a kind"),
        (r#""kind":"click","row":4"#, "row 4 is not in the table"),
        (r#""kind":"click","row":-1"#, "-1 is not a row"),
        (r#""kind":"hover","row":1"#, "\"ms\" is missing"),
        (
            r#""kind":"select","rows":[0],"missing":"Yield""#,
            "keep one",
        ),
        (r#""kind":"select","range":{"min":1}"#, "lacks \"column\""),
        (
            r#""kind":"view","view":{"chart":"pie"}"#,
            "\"pie\" is not known",
        ),
        (r#""kind":"view","view":{"x":"Age"}"#, "\"Age\""),
        (r#""kind":click"#, "not valid JSON"),
    ] {
        assert_says(
            &fault(&format!("{LOG}\n{{\"member\":\"Wim\",\"at\":1,{fields}}}")),
            &["line 5", cause],
        );
    }
    assert_says(
        &fault("member,time,row\nWim,02/03/2021 10:00,1"),
        &["line 2", "not a clear time"],
    );
    assert_says(
        &fault("member,time,row\nWim,1,1,2"),
        &["line 2", "more cells"],
    );
    assert_says(
        &fault("member,time,row,kind\nWim,1,,select\n,1,1,"),
        &["line 3", "\"member\" is missing"],
    );
    assert_says(
        &fault("member,row\nWim,1"),
        &["line 1", "no column \"time\""],
    );
}

#[test]
fn targets_are_checked_against_the_table() {
    let table = read(ORCHARD).table;
    let targets = |file: &str| read_targets(file.as_bytes(), &table);
    assert_eq!(
        targets("\u{feff}{\"Variety\": \"equal\",}").unwrap()["Variety"],
        Target::Equal
    );
    assert_says(
        &targets(r#"{"Variety":{"Gala":1}}"#).unwrap_err(),
        &["\"Gala\""],
    );
    assert_says(
        &targets(r#"{"Variety":"even"}"#).unwrap_err(),
        &["\"even\"", "\"equal\""],
    );
}

#[test]
fn selections_are_rows_or_any_predicate() {
    let table = read(ORCHARD).table;
    let file = "{\"rows\":[0,2]}\n\n{\"range\":{\"column\":\"Yield\",\"max\":100}}\n";
    let selections = read_selections(file.as_bytes(), &table).unwrap();
    let rows: Vec<Vec<u32>> = selections
        .iter()
        .map(|rows| rows.iter().map(|row| row.0).collect())
        .collect();
    assert_eq!(rows, [vec![0, 2], vec![1]]);
    assert_says(
        &read_selections(b"\n{\"rows\":[9]}", &table).unwrap_err(),
        &["line 2", "row 9"],
    );
}

#[test]
fn a_duration_that_could_be_a_thousand_times_longer_is_refused() {
    let table = read(ORCHARD).table;
    let fault = |file: &str| read_events(file.as_bytes(), &table).unwrap_err();
    assert_says(
        &fault("member;time;row;kind;ms\nWim;1;1;hover;1.200"),
        &["line 2", "\"1.200\""],
    );
    assert_says(
        &fault("member,time,row,kind,duration\nWim,1,1,hover,1.2"),
        &["line 2", "seconds"],
    );
}
