//! Overriding the reader's guesses, and the preview of them.

use sightline_shared::reading::DecimalMark;

use super::*;

#[test]
fn the_header_row_encoding_and_separator_can_be_chosen() {
    let file = format!("a,b,c,d\n{ORCHARD}").replace(',', "~");
    let bytes = encoding_rs::MACINTOSH.encode(&file).0;
    assert_orchard(&read_with(
        bytes,
        r#"{"header_row":2,"encoding":"macintosh","separator":"~"}"#,
    ));
    assert_eq!(read_with(ORCHARD, r#"{"header_row":0}"#).table.rows(), 5);
}

#[test]
fn chosen_markers_replace_the_usual_ones() {
    let reading = read_with("Land,Trees\nNA,-99\nZA,4\n", r#"{"missing":["-99"]}"#);
    assert_eq!(
        [values(&reading, "Land"), values(&reading, "Trees")],
        ["NA|ZA", "_|4"]
    );
}

#[test]
fn a_forced_kind_makes_unreadable_cells_missing() {
    let reading = read_with(
        beside_keys(&["007", "few", "many"]),
        r#"{"kinds":{"V":"number","Plot":"category"}}"#,
    );
    assert_eq!(
        (values(&reading, "V").as_str(), kind(&reading, "Plot")),
        ("7|_|_", Kind::Category)
    );
    assert_note(&reading, &["\"V\"", "lines 3 and 4"]);
    assert_eq!(
        values(
            &read_with(beside_keys(&["1.50"]), r#"{"kinds":{"V":"text"}}"#),
            "V"
        ),
        "1.50"
    );
}

#[test]
fn columns_can_be_dropped_and_the_label_chosen() {
    let reading = read_with(ORCHARD, r#"{"drop":["Grower"],"label":"Variety"}"#);
    assert_eq!(names(&reading), ["Variety", "Yield", "Picked"]);
    assert_eq!(reading.table.row_name(RowId(1)), "Russet");
    assert_eq!(
        read_with(ORCHARD, r#"{"label":""}"#).table.label_column(),
        None
    );
}

#[test]
fn options_that_cannot_work_are_refused() {
    for (options, cause) in [
        (r#"{"drop":["yield"]}"#, "did you mean \"Yield\""),
        (r#"{"kinds":{"Age":"text"}}"#, "no column \"Age\""),
        (r#"{"kinds":{"Grower":"date"}}"#, "cannot be read as dates"),
        (r#"{"drop":["Yield"],"label":"Yield"}"#, "dropped"),
        (
            r#"{"drop":["Grower","Variety","Yield","Picked"]}"#,
            "no column is left",
        ),
        (r#"{"sheet":"Trees"}"#, "not a workbook"),
        (r#"{"encoding":"runes"}"#, "\"runes\""),
        (r#"{"separator":"→"}"#, "cannot separate"),
        (r#"{"header_row":9}"#, "line 9"),
    ] {
        assert_says(&refusal(ORCHARD, options), &[cause]);
    }
    let many = beside_keys(&["1"; 10_001]);
    assert_says(
        &refusal(many, r#"{"kinds":{"Plot":"category"}}"#),
        &["\"Plot\"", "too many"],
    );
}

#[test]
fn the_preview_shows_first_rows_and_histograms() {
    let preview = column_of(&["0,5", "1", "2", "3", "", "5", "6", "7", "8", "9"]).preview();
    assert_eq!(
        (preview.format.as_str(), preview.rows, preview.separator),
        ("TSV", 10, Some('\t'))
    );
    let column = &preview.columns[1];
    assert_eq!(
        (column.summary.as_str(), column.missing, column.decimal_mark),
        ("0.5 to 9", 1, Some(DecimalMark::Comma))
    );
    assert_eq!(
        (column.first_cells.len(), &column.first_cells[4]),
        (8, &None)
    );
    assert_eq!(
        column.histogram.iter().map(|(_, rows)| rows).sum::<u32>(),
        9
    );
}
