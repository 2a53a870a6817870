//! Categories, text, and the column that names a row.

use super::*;

fn labels(reading: &Reading) -> Vec<String> {
    reading
        .table
        .named("V")
        .unwrap()
        .categories()
        .unwrap()
        .labels
        .clone()
}

#[test]
fn spellings_of_one_category_are_merged_under_the_commonest() {
    let cells = [
        "RED PÉPIN",
        "Red Pépin",
        "Red Pe\u{301}pin",
        "red\u{a0} pépin\u{200b}",
        "Russet",
        "Red Pépin",
    ];
    let reading = column_of(&cells);
    assert_eq!(labels(&reading), ["Red Pépin", "Russet"]);
    assert_note(&reading, &["\"V\"", "RED PÉPIN"]);
    let apart = read_with(beside_keys(&cells), r#"{"keep_case":["V"]}"#);
    assert_eq!(labels(&apart).len(), 4);
    assert!(reading.preview().columns[1].mixed_case && apart.preview().columns[1].mixed_case);
}

#[test]
fn categories_come_in_natural_order() {
    for order in [
        &["under 2", "2-5", "11-50", "900-999", "1,000+", "Other"][..],
        &["row 2", "Row 10", "Row 10b"],
        &["apple", "Éclair", "Fig"],
    ] {
        let cells: Vec<&str> = order.iter().rev().chain(order).copied().collect();
        assert_eq!(labels(&column_of(&cells)), order);
    }
}

#[test]
fn words_that_resemble_markers_are_answers() {
    assert_eq!(
        labels(&column_of(&["None", "Nan", "None", "N/A", "Nan"])),
        ["Nan", "None"]
    );
}

#[test]
fn names_are_text_even_with_a_namesake() {
    let reading = read("Full name,Soil\nWim,clay\nIda,loam\nWim,clay\nUdo,sand\n");
    assert_eq!(
        [kind(&reading, "Full name"), kind(&reading, "Soil")],
        [Kind::Text, Kind::Category]
    );
}

#[test]
fn a_name_labels_rows_before_an_identifier() {
    let label = |file: &str| read(file).preview().label;
    assert_eq!(
        label("ref,Remark,Tree name\nt1,wet,Old Tom\nt2,dry,Bess\n").unwrap(),
        "Tree name"
    );
    assert_eq!(label("Remark,ref\nwet,t1\ndry,t2\n").unwrap(), "ref");
    assert_eq!(label("Soil,Age\nclay,4\nclay,5\n"), None);
}

#[test]
fn the_preview_points_out_a_number_that_only_identifies_its_row() {
    let reading = read("Tree ref,No of rings,Height\n101,4,7\n102,4,9\n103,6,8\n");
    assert_eq!(reading.table.columns()[0].kind(), Kind::Number);
    let notes = reading.preview().notes;
    assert!(reading.notes.is_empty() && notes.len() == 1, "{notes:?}");
    assert!(notes[0].starts_with("\"Tree ref\" looks like an identifier"));
}

#[test]
fn empty_constant_and_lone_columns_read() {
    let reading = read("Soil,Spare,Rows\nclay,,4\nclay,,4\n");
    let summaries: Vec<String> = reading
        .preview()
        .columns
        .into_iter()
        .map(|column| column.summary)
        .collect();
    assert_eq!(summaries, ["1 category", "no values", "always 4"]);
    assert_eq!(
        values(&read("Soil\nheavy clay\nloam\nloam\n"), "Soil"),
        "heavy clay|loam|loam"
    );
}

#[test]
fn a_final_full_stop_is_typography_and_a_dash_is_pointed_out() {
    let reading = column_of(&["clay", "clay.", "-", "clay"]);
    assert_eq!(labels(&reading), ["-", "clay"]);
    assert_note(&reading, &["\"-\" was kept"]);
}

#[test]
fn text_has_plain_spaces_composed_accents_and_no_control_characters() {
    assert_eq!(
        values(&column_of(&["Ire\u{301}ne\u{a0}Faure", "a\u{1b}b"]), "V"),
        "Iréne Faure|a b"
    );
}
