//! Titles, headers, uneven rows and totals.

use super::*;

#[test]
fn lines_above_the_header_are_left_out() {
    for (above, line) in [
        ("Harvest report\n", 2),
        ("Harvest report,,,\n,,,\n", 3),
        ("Orchard:,North\nPrinted:,2022-11-01\n\n", 4),
        ("Orchard,North,2022,\n", 2),
        ("# exported, with care, by hand\n", 2),
    ] {
        let reading = read(format!("{above}{ORCHARD}"));
        assert_orchard(&reading);
        assert_note(&reading, &[&format!("start on line {line}")]);
        assert_eq!(reading.preview().header_row, Some(line));
    }
    assert_eq!(
        names(&read(
            "Orchard,North\nYear,2022\n\nPlot,Trees\na,1\nb,2\nc,4\n"
        )),
        ["Plot", "Trees"]
    );
}

#[test]
fn a_table_without_a_header_loses_no_row() {
    let reading = read(ORCHARD.split_once('\n').unwrap().1);
    assert_eq!(values(&reading, "Column 3"), "1412.5|88.25|2300|640.75");
    assert_note(&reading, &["line 1", "looks like data"]);
}

#[test]
fn years_and_counted_tasks_are_headers() {
    assert_eq!(
        names(&read("Plot,2021,2022\na,5,6\nb,7,9\n")),
        ["Plot", "2021", "2022"]
    );
    assert_eq!(
        names(&read("Plot,1,2,3\na,5,6,1\nb,7,9,1\n")),
        ["Plot", "1", "2", "3"]
    );
}

#[test]
fn blank_and_repeated_headers_get_names() {
    let reading = read(",Age,Age,Age (2),\n0,1,2,3,\n1,4,5,6,\n");
    assert_eq!(names(&reading), ["Column 1", "Age", "Age (3)", "Age (2)"]);
    assert_note(&reading, &["Column 1"]);
    assert_note(&reading, &["Age (3)"]);
    assert_eq!(names(&read(",Age\n0,11\n1,14\n2,9\n")), ["Column 1", "Age"]);
}

#[test]
fn a_second_header_line_is_not_data() {
    let joined = read("Plot,Apples,,Pears,\n,early,late,early,late\na,1,2,3,4\nb,5,6,7,8\n");
    assert_eq!(
        names(&joined),
        [
            "Plot",
            "Apples early",
            "Apples late",
            "Pears early",
            "Pears late"
        ]
    );
    for second in [",kg,m", "Out of,50,50"] {
        let reading = read(format!("Plot,Yield,Height\n{second}\na,1,2\nb,5,6\n"));
        assert_eq!(values(&reading, "Yield"), "1|5");
        assert_note(&reading, &["line 2"]);
    }
    assert_eq!(
        values(
            &read("Plot,Yield,Height\nz,felled,felled\na,1,2\nb,5,6\n"),
            "Yield"
        ),
        "_|1|5"
    );
}

#[test]
fn blank_lines_and_repeated_header_lines_are_skipped() {
    let reading = read(ORCHARD.replace("\nNoor", "\n\n,,,\nGrower,Variety,Yield,Picked\nNoor"));
    assert_orchard(&reading);
    assert_note(&reading, &["header comes again", "line 6"]);
    assert_note(&reading, &["Blank", "line 6"]);
}

#[test]
fn short_and_long_rows_are_kept_and_named() {
    let short = read(format!("{ORCHARD}Wim,Russet").replace('\n', "\r"));
    assert_eq!(
        short.notes,
        ["Line 6 is short; 2 cells were read as missing."]
    );
    let long = read("Plot,Trees\na,1\nb,2,old\nc,3\n");
    assert_eq!(
        [values(&long, "Trees"), values(&long, "Column 3")],
        ["1|2|3", "_|old|_"]
    );
    assert_note(&long, &["line 3", "more cells"]);
}

#[test]
fn totals_and_footnotes_are_left_out() {
    for foot in [
        "Total,,4441.5,",
        ",,4441.5,",
        "Average,,1110.4,",
        "\nWeighed wet\nby the mill",
        "Total:,,4441.5,\nSource: the mill",
    ] {
        let reading = read(format!("{ORCHARD}{foot}\n"));
        assert_orchard(&reading);
        assert_note(&reading, &["foot"]);
        let kept = read_with(format!("{ORCHARD}{foot}\n"), r#"{"keep_foot":true}"#);
        assert!(reading.preview().cut_foot && kept.table.rows() > 4);
    }
}

#[test]
fn a_last_row_that_only_sounds_like_a_total_stays() {
    assert_eq!(
        read("Taste,Votes\nSweet,9\nSour,2\nAverage,40\n")
            .table
            .rows(),
        3
    );
    assert_eq!(
        read(format!("{ORCHARD}Total Orchards Ltd,Russet,5,2022-09-09"))
            .table
            .rows(),
        5
    );
    assert_note(
        &read("Plot,Trees\na,1\nSubtotal,1\nb,2\n"),
        &["line 3", "kept"],
    );
}

#[test]
fn notes_stay_few_when_every_row_and_column_needs_mending() {
    let header: Vec<String> = (0..40).map(|at| format!("c{at}")).collect();
    let row = |row: usize| {
        let cell = |at: usize| {
            if row % (at + 5) == 1 {
                "NA".to_owned()
            } else {
                format!("${row}")
            }
        };
        (0..39 + row % 2).map(cell).collect::<Vec<_>>().join(",") + "\n"
    };
    let reading = read(format!(
        "{}\n{}",
        header.join(","),
        (0..300).map(row).collect::<String>()
    ));
    assert!(reading.notes.len() <= 6, "{:?}", reading.notes);
    assert_note(&reading, &["Lines 2, 4", "145 more"]);
}

#[test]
fn max_is_a_person_unless_he_stands_among_statistics() {
    assert_eq!(
        read("Grower,Trees,Soil\nIda,3,clay\nWim,5,loam\nMax,4,\n")
            .table
            .rows(),
        3
    );
    assert_orchard(&read(format!(
        "{ORCHARD}Mean,,1110,\nMin,,88.25,\nMax,,2300,\n"
    )));
}

#[test]
fn a_header_without_a_cell_over_row_numbers_is_moved_along() {
    let reading = read("age,girth\n1,20,3\n2,50,6\n");
    assert_eq!(values(&reading, "age"), "20|50");
    assert_note(&reading, &["line 1", "one cell short"]);
    assert_eq!(
        names(&read(
            "Plots, north\nPlot,Soil,Crop\na,clay,pear\nb,loam,plum\n"
        )),
        ["Plot", "Soil", "Crop"]
    );
}
