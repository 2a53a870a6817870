//! Files that are too large, or only claim to be.

use sightline_shared::table::{MAX_CELLS, MAX_COLUMNS, MAX_FILE_BYTES, MAX_ROWS};

use super::workbook_builder::*;
use super::workbooks::one_sheet;
use super::*;

#[track_caller]
fn assert_too_large(file: impl AsRef<[u8]>, cause: &str) {
    let error = refusal(file, "{}");
    assert_says(&error, &[cause]);
    assert!(error.is_too_large());
}

#[test]
fn files_beyond_the_limits_are_refused() {
    assert_too_large(vec![0; MAX_FILE_BYTES + 1], "256 MB");
    assert_too_large("x\n".repeat(MAX_ROWS + 2), "2,000,000 rows");
    assert_too_large("x,".repeat(MAX_COLUMNS + 1), "1,000 columns");
    assert_too_large(",".repeat(100_000), "1,000 columns");
    assert!(!refusal("", "{}").is_too_large());
}

#[test]
fn the_widest_table_reads() {
    let header: Vec<String> = (0..MAX_COLUMNS).map(|at| format!("c{at}")).collect();
    let reading = read(format!(
        "{}\n{}",
        header.join(","),
        "1,".repeat(MAX_COLUMNS)
    ));
    assert_eq!(reading.table.columns().len(), MAX_COLUMNS);
}

#[test]
fn sparse_json_is_refused_before_it_is_filled_out() {
    let wide: String = (0..MAX_COLUMNS)
        .map(|at| format!("{{\"k{at}\":1}}\n"))
        .collect();
    assert_too_large(wide + &"{}\n".repeat(110_000), "cells");
}

#[test]
fn one_row_beyond_the_limit_on_cells_is_refused() {
    let header = Vec::from_iter((0..MAX_COLUMNS).map(|at| format!("c{at}"))).join(",");
    let rows = MAX_CELLS / MAX_COLUMNS + 1;
    assert_too_large(
        format!(
            "{header}\n{}1\n{}",
            "1,".repeat(MAX_COLUMNS - 1),
            "1\n".repeat(rows - 1)
        ),
        "cells",
    );
}

#[test]
fn a_zip_bomb_is_refused_whatever_size_it_declares() {
    let mut bomb = zipped(&[("content.xml", &vec![b' '; 34 << 20])]);
    assert_too_large(&bomb, "unpacked");
    let directory = bomb
        .windows(4)
        .rposition(|mark| mark == b"PK\x01\x02")
        .unwrap();
    bomb[directory + 24..directory + 28].copy_from_slice(&100u32.to_le_bytes());
    assert_too_large(&bomb, "unpacked");
}

#[test]
fn declared_dimensions_and_far_rows_cost_nothing() {
    let far = r#"<row r="1048576"><c r="A1048576" t="str"><v>end</v></c></row></sheetData>"#;
    let rows = sheet_data(ORCHARD).replace("</sheetData>", far);
    assert_orchard(&read(one_sheet(&format!(
        r#"<dimension ref="A1:XFD1048576"/>{rows}"#
    ))));
    let dimensions = record(0x200, &[&[0; 4], &[0xff; 4], &[0, 0, 0xff, 0xff, 0, 0]]);
    assert_orchard(&read(compound(
        "Workbook",
        &xls_stream(ORCHARD, &dimensions),
    )));
}

#[test]
fn far_flung_cells_and_huge_repeats_are_refused() {
    assert_too_large(
        one_sheet(r#"<sheetData><row r="9"><c r="XFD9"><v>1</v></c></row></sheetData>"#),
        "row 9",
    );
    let corner = record(0x203, &[&[0xff; 4], &[0; 10]]);
    assert_too_large(
        compound("Workbook", &xls_stream(ORCHARD, &corner)),
        "far-off",
    );
    for (rows, columns, cause) in [
        (4_000_000_000u64, 1, "rows"),
        (1, 4_000_000_000u64, "columns"),
        (1_000_000, 900, "cells"),
    ] {
        let repeated = format!(
            r#"<table:table-row table:number-rows-repeated="{rows}"><table:table-cell table:number-columns-repeated="{columns}"><text:p>x</text:p></table:table-cell></table:table-row>"#
        );
        assert_too_large(ods(&repeated), cause);
    }
}
