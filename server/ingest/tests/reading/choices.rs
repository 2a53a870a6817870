//! Cells with several options, and cells that only look like them.

use super::*;

/// Returns each option with its count, or else the column's kind.
fn options(reading: &Reading) -> String {
    let column = &reading.table.columns()[1];
    if column.kind() != Kind::Choices {
        return column.kind().name().to_owned();
    }
    let counted = column.labels().iter().zip(column.label_counts());
    Vec::from_iter(counted.map(|(label, count)| format!("{label}={count}"))).join("|")
}

#[test]
fn options_are_split_however_a_survey_parts_them() {
    let rows = [
        "fig#pear",
        "pear",
        "",
        "fig#pear#plum",
        "plum",
        "pear#plum",
        "fig",
    ];
    let parted =
        |separator: &str| Vec::from_iter(rows.iter().map(|row| row.replace('#', separator)));
    let closed = |start: &str, separator: &str, end: &str| {
        let close = |row: String| {
            if row.is_empty() {
                row
            } else {
                format!("{start}{row}{end}")
            }
        };
        Vec::from_iter(parted(separator).into_iter().map(close))
    };
    let mut forms = Vec::from([", ", ",", ";", "; ", " | ", " "].map(parted));
    forms.extend([
        closed("", ";", ";"),
        closed("\"", "\n", "\""),
        closed("['", "', '", "']"),
    ]);
    for cells in forms {
        let reading = column_of(&Vec::from_iter(cells.iter().map(String::as_str)));
        assert_eq!(options(&reading), "fig=3|pear=4|plum=3", "{cells:?}");
        assert_eq!(
            values(&reading, "V"),
            "fig; pear|pear|_|fig; pear; plum|plum|pear; plum|fig"
        );
        assert_note(&reading, &["\"V\"", "several choices"]);
        assert_eq!(reading.preview().columns[1].summary, "any of 3 options");
    }
    assert_eq!(
        options(&column_of(&["fig;", "pear;", "fig;"])),
        "fig=2|pear=1"
    );
    let records =
        read(r#"[{"n":1,"tags":["wet","old"]},{"n":2,"tags":["old"]},{"n":3,"tags":[]}]"#);
    assert_eq!(options(&records), "old=2|wet=1");
}

#[test]
fn an_option_can_hold_commas() {
    let reading = column_of(&[
        "Pruning, Jam, juice, or cider",
        "Jam, juice, or cider",
        "Picking (apples, pears), Gifts over $1,000",
        "Pruning, Picking (apples, pears)",
        "Gifts over $1,000",
        "Pruning, whatever is needed",
        "pruning",
    ]);
    assert_eq!(
        options(&reading),
        "Gifts over $1,000=2|Jam, juice, or cider=2|Picking (apples, pears)=2|Pruning=4|whatever is needed=1"
    );
}

#[test]
fn a_question_that_invites_several_answers_needs_less_evidence() {
    let header = "What do you grow? Tick all that apply.";
    let few = read(under(header, &["Fig, Pear", "Fig, Plum", "Fig"]));
    assert_eq!(options(&few), "Fig=3|Pear=1|Plum=1");
    let stray = read(under(
        header,
        &["Fig, Pear", "Pear, Plum", "Plum", "Fig", "Nuts; soon"],
    ));
    assert_eq!(options(&stray), "Fig=2|Nuts; soon=1|Pear=2|Plum=2");
}

#[test]
fn options_on_a_scale_keep_its_order() {
    let reading = column_of(&[
        "Monday, Friday",
        "Friday",
        "Tuesday, Friday",
        "Monday, Tuesday",
    ]);
    assert_eq!(options(&reading), "Monday=2|Tuesday=2|Friday=3");
}

#[test]
fn codes_are_options_and_not_decimals() {
    for (cells, expected) in [
        (&["1,2", "2", "1,3", "3", "2,3"][..], "1=2|2=3|3=3"),
        (&["1,2,10", "2", "1,2"], "1=2|2=3|10=1"),
        (&["1;4", "4", "1", "1", "4"], "1=3|4=3"),
        (&["1 3", "2", "3 2"], "1=1|2=2|3=2"),
    ] {
        assert_eq!(options(&column_of(cells)), expected);
    }
    let invited = read(under("Tools (select all that apply)", &["1,5", "2,5", "1"]));
    assert_eq!(options(&invited), "1=2|2=1|5=2");
}

#[test]
fn codes_do_not_change_how_the_other_columns_are_read() {
    let reading = read(
        "Tools,Girth,Picked\n\"1,2\",1.125,3/4/2022\n2,2.250,5/6/2022\n\"1,3\",1.500,5/6/2022\n3,1.750,5/6/2022\n",
    );
    assert_eq!(kind(&reading, "Tools"), Kind::Choices);
    assert_eq!(values(&reading, "Girth"), "1.125|2.25|1.5|1.75");
    assert!(values(&reading, "Picked").starts_with("2022-03-04"));
}

#[test]
fn decimal_commas_and_thousands_stay_numbers() {
    for cells in [
        &["1,5", "2,5", "3", "4,5", "5"][..],
        &["1,3", "1,7", "2", "2,3", "2,7", "3"],
        &["1,2", "3,1", "2,3", "2"],
        &["1,250", "2,300", "250", "300"],
        &["1,234,567", "12,000", "1"],
        &["1 250", "2 300", "7"],
    ] {
        assert_eq!(options(&column_of(cells)), "number", "{cells:?}");
    }
    assert_eq!(options(&read("Plot;V\na;1,2\nb;2\nc;1,3\nd;3\n")), "number");
    let chosen = read_with(
        beside_keys(&["1,2", "2", "1,3", "3"]),
        r#"{"decimal_marks":{"V":"comma"}}"#,
    );
    assert_eq!(values(&chosen, "V"), "1.2|2|1.3|3");
}

#[test]
fn names_places_prose_and_rankings_stay_whole() {
    for cells in [
        &[
            "Lindén, Åsa",
            "Haddad, Noor",
            "Lindén, Noor",
            "Thomas, James",
            "James, Åsa",
        ][..],
        &[
            "Salem, OR",
            "Bend, OR",
            "Salem, MA",
            "Salem",
            "New York, New York",
        ],
        &["4 Mill Lane, Leeds, UK", "Leeds, UK", "9 Fen Road, Ely, UK"],
        &["Yes, often", "Yes, sometimes", "No", "No, never"],
        &["Accept", "Accept, with changes", "Reject"],
        &[
            "Sweet, but bruised",
            "Late; the frost took half",
            "Fine",
            "Small, hard, and sour",
        ],
        &["Fig;Pear;Plum;", "Plum;Fig;Pear;", "Pear;Plum;Fig;"],
        &["dark red", "red", "light red", "dark green", "green"],
        &["Smith, Jones & Co", "Fen Farms, Inc.", "Elm, Inc."],
    ] {
        for copies in [1, 4] {
            let cells = cells.repeat(copies);
            let reading = column_of(&cells);
            assert_ne!(kind(&reading, "V"), Kind::Choices, "{cells:?}");
            assert_eq!(values(&reading, "V"), cells.join("|"));
        }
    }
}

#[test]
fn choices_can_be_forced_or_undone() {
    let forced = r#"{"kinds":{"V":"choices"}}"#;
    for (cells, expected) in [
        (&["1,5", "2,5"][..], "1=1|2=1|5=2"),
        (&["Fig, Pear", "Plum, Sloe"], "Fig=1|Pear=1|Plum=1|Sloe=1"),
        (&["Fig, pear", "Fig, pear"], "Fig=2|pear=2"),
        (&["Old fig", "Pear"], "Old fig=1|Pear=1"),
    ] {
        assert_eq!(options(&read_with(beside_keys(cells), forced)), expected);
    }
    let long = Vec::from_iter((0..300).map(|at| format!("o{at}"))).join(";");
    assert_says(
        &refusal(beside_keys(&[&long, "o1"]), forced),
        &["\"V\"", "too many for choices"],
    );
    let undone = read_with(
        beside_keys(&["1,2,3", "2"]),
        r#"{"kinds":{"V":"category"}}"#,
    );
    assert_eq!(values(&undone, "V"), "1,2,3|2");
}
