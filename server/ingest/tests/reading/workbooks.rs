//! Tests the reading of xlsx, xls and ods workbooks.

use super::workbook_builder::*;
use super::*;

/// Returns the orchard table with its dates as a spreadsheet's day numbers, minus `shift`.
fn with_serials(shift: u32) -> String {
    let days = [
        ("2021-09-17", 44456),
        ("2021-10-02", 44471),
        ("2022-08-30", 44803),
        ("2022-09-05", 44809),
    ];
    days.iter().fold(ORCHARD.to_owned(), |text, (day, serial)| {
        text.replace(day, &format!("{}@1", serial - shift))
    })
}

pub fn one_sheet(xml: &str) -> Vec<u8> {
    xlsx("", &[(r#"name="Trees""#, xml)])
}

#[test]
fn xlsx_reads_like_csv_in_both_date_systems() {
    for (properties, shift) in [("", 0), (r#"date1904="1""#, 1462)] {
        let reading = read(xlsx(
            properties,
            &[(r#"name="Trees""#, &sheet_data(&with_serials(shift)))],
        ));
        assert_orchard(&reading);
        assert_eq!(reading.notes, [""; 0]);
    }
}

#[test]
fn xls_reads_like_csv() {
    let reading = read(compound(
        "Workbook",
        &xls_stream(&format!("Harvest\n{}", with_serials(0)), &[]),
    ));
    assert_orchard(&reading);
    assert_note(&reading, &["row 2"]);
    assert_eq!(
        values(
            &read(compound("Workbook", &xls_stream("Ripe\n0.07@2\n1@2", &[]))),
            "Ripe"
        ),
        "7|100"
    );
}

#[test]
fn ods_reads_like_csv() {
    let typed = ORCHARD
        .replace(",202", ",date=202")
        .replace("n,1412", "n,float=1412");
    let padding = r#"<table:table-row table:number-rows-repeated="1048000"><table:table-cell table:number-columns-repeated="16384"/></table:table-row>"#;
    assert_orchard(&read(ods(&(ods_rows(&typed) + padding))));
}

#[test]
fn ods_repeats_merges_and_comments_are_understood() {
    let merged = r#"<table:table-cell table:number-rows-spanned="2"><office:annotation><text:p>ask</text:p></office:annotation><text:p>Elm<text:s/>&amp; ash</text:p></table:table-cell>"#;
    let twice = r#"<table:table-cell table:number-columns-repeated="2" office:value-type="percentage" office:value="0.5"/>"#;
    let reading = read(ods(&ods_rows(&format!(
        "Wood,Ripe,Sound\n{merged},{twice}\n<table:covered-table-cell/>,percentage=0.07,percentage=1"
    ))));
    assert_eq!(
        ["Wood", "Ripe", "Sound"].map(|name| values(&reading, name)),
        ["Elm & ash|Elm & ash", "50|7", "50|100"]
    );
}

#[test]
fn number_formats_give_units_codes_and_times() {
    let reading = read(one_sheet(&sheet_data(
        "Ripe,Price,Parcel,Start\n0.07@2,1.125@3,471@4,0.375@5\n0.5,3@3,81200@4,0.5@5\n1@2,4@3,1@4,0.75@5",
    )));
    assert_eq!(
        ["Ripe", "Price", "Parcel", "Start"].map(|name| values(&reading, name)),
        [
            "7|50|100",
            "1.125|3|4",
            "00471|81200|00001",
            "09:00|12:00|18:00"
        ]
    );
    assert_eq!(reading.table.columns()[1].unit.as_deref(), Some("€"));
}

#[test]
fn merged_cells_count_for_each_row_and_errors_are_missing() {
    let rows = sheet_data(
        "Soil,Yield\nclay,1\n,<c t=\"e\"><v>#DIV/0!</v></c>\nloam,<c><f>1+1</f></c>\nloam,<c t=\"e\"><v>#SPILL!</v></c>\nloam,5",
    );
    let book = one_sheet(&format!(
        r#"{rows}<mergeCells><mergeCell ref="A2:A3"/></mergeCells>"#
    ));
    let (reading, unmerged) = (read(&book), read_with(&book, r#"{"unmerge":true}"#));
    assert!(reading.preview().filled_merges && unmerged.table.columns()[0].missing() == 1);
    assert_eq!(
        [values(&reading, "Soil"), values(&reading, "Yield")],
        ["clay|clay|loam|loam|loam", "1|_|_|_|5"]
    );
    assert_note(&reading, &["merged", "row 2"]);
    assert_note(&reading, &["rows 4 and 5", "no saved result"]);
}

#[test]
fn the_first_visible_sheet_with_a_table_is_read() {
    let (cover, other) = (
        sheet_data("Harvest\nBy:,the mill\nFor:,the board"),
        sheet_data("a,b,c\n1,5,3\n4,5,6"),
    );
    let book = xlsx(
        "",
        &[
            (r#"name="Old" state="hidden""#, &other),
            (r#"name="Cover""#, &cover),
            (r#"name="Trees""#, &sheet_data(ORCHARD)),
        ],
    );
    let reading = read(&book);
    assert_orchard(&reading);
    assert_note(&reading, &["Sheet \"Trees\" was read"]);
    assert_eq!(reading.preview().sheets, ["Old", "Cover", "Trees"]);
    assert_eq!(
        names(&read_with(&book, r#"{"sheet":"old"}"#)),
        ["a", "b", "c"]
    );
    assert_says(
        &refusal(&book, r#"{"sheet":"New"}"#),
        &["\"New\"", "\"Cover\""],
    );
}

#[test]
fn encrypted_cut_and_foreign_containers_are_named() {
    let book = one_sheet(&sheet_data(ORCHARD));
    for (file, cause) in [
        (compound("EncryptedPackage", b"secret"), "password"),
        (compound("WordDocument", b"prose"), "no workbook"),
        (zipped(&[("word/document.xml", b"<p/>")]), "Word"),
        (zipped(&[("trees.csv", b"a,b")]), "unpack"),
        (book[..book.len() / 2].to_vec(), "damaged"),
        (one_sheet("<sheetData/>"), "empty"),
    ] {
        assert_says(&refusal(file, "{}"), &[cause]);
    }
}

#[test]
fn a_chart_in_an_xls_sheet_leaves_the_cells_and_what_follows_it_alone() {
    let (begin, end) = (
        record(0x809, &[&[0, 6, 0x20, 0], &[0; 12]]),
        record(0xa, &[]),
    );
    let point = record(0x203, &[&[1, 0, 1, 0, 0, 0], &99f64.to_le_bytes()]);
    let chart = [&begin[..], &point, &begin, &point, &end, &point, &end].concat();
    let merge = record(0xe5, &[&[1, 0], &[1, 0, 2, 0, 0, 0, 0, 0]]);
    let stream = xls_stream(
        "Soil,Yield\nclay,4\n,5\nloam,7",
        &[&chart[..], &chart, &merge].concat(),
    );
    let reading = read(compound("Workbook", &stream));
    assert_eq!(
        [values(&reading, "Soil"), values(&reading, "Yield")],
        ["clay|clay|loam", "4|5|7"]
    );
}

#[test]
fn a_formula_in_xls_gives_a_date_where_its_format_says_so() {
    let formulas = [
        xls_formula(2, 1, 1, 44471.0, &[]),
        xls_formula(2, 2, 2, 0.25, &[]),
        xls_formula(3, 1, 31, 44803.0, &[]),
        xls_formula(3, 2, 2, 0.5, &[]),
    ];
    let stream = xls_stream("Plot,Picked,Ripe\na,44456@1,1@2\nb\nc", &formulas.concat());
    let only_formulas = xls_stream("Plot,Picked,Ripe\n\nb\nc", &formulas.concat());
    let reading = read(compound("Workbook", &stream));
    assert_eq!(values(&reading, "Ripe"), "100|25|50");
    assert_eq!(
        values(&reading, "Picked"),
        "2021-09-17|2021-10-02|2022-08-30"
    );
    assert_eq!(
        values(&read(compound("Workbook", &only_formulas)), "Picked"),
        "2021-10-02|2022-08-30"
    );
}

#[test]
fn the_built_in_east_asian_and_thai_formats_are_dates() {
    for id in (27..=36).chain(50..=58).chain([71, 81]) {
        let lines = format!("Picked,Trees\n44456@{id},44456\n44471.5@{id},7");
        let xls = compound("Workbook", &xls_stream(&lines, &[]));
        for book in [one_sheet(&sheet_data(&lines)), xls] {
            let reading = read(book);
            assert_eq!(
                [values(&reading, "Picked"), values(&reading, "Trees")],
                ["2021-09-17|2021-10-02T12:00:00", "44456|7"],
                "format {id}"
            );
        }
    }
    let sheet = sheet_data("Picked\n42994@31");
    let from_1904 = xlsx(r#"date1904="1""#, &[(r#"name="Trees""#, &sheet)]);
    assert_eq!(values(&read(from_1904), "Picked"), "2021-09-17");
}
