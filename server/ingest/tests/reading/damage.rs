//! Damaged files give a table or a message, and never a panic.

use rand::{Rng, SeedableRng};

use super::workbook_builder::*;
use super::*;

#[test]
fn randomly_damaged_files_give_a_sound_table_or_a_message() {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(11);
    let as_is: fn(&[u8]) -> Vec<u8> = <[u8]>::to_vec;
    let samples = [
        (ORCHARD.as_bytes().to_vec(), as_is),
        (r#"[{"a":{"b":"é"},"c":[1]},{"a":2}]"#.into(), as_is),
        (xls_stream(ORCHARD, &[]), |stream| {
            compound("Workbook", stream)
        }),
        (sheet_data(ORCHARD).into(), |xml| {
            workbooks::one_sheet(&String::from_utf8_lossy(xml))
        }),
    ];
    for (sample, wrap) in samples.iter().cycle().take(1200) {
        let mut file = sample.clone();
        for _ in 0..3 {
            let at = random.gen_range(0..file.len());
            file[at] = b"\",;\n\r{[]\\ 0-\xff\0"[random.gen_range(0..14)];
        }
        match read_table(&wrap(&file), &ReadOptions::default()) {
            Ok(reading) => assert_eq!(reading.preview().columns.len(), names(&reading).len()),
            Err(error) => assert!(!error.to_string().contains(char::is_control), "{error:?}"),
        }
    }
}

#[test]
fn a_record_that_calamine_panics_on_is_a_damaged_workbook() {
    let merges_that_are_not_there = record(0xe5, &[&[9, 0]]);
    let book = compound("Workbook", &xls_stream(ORCHARD, &merges_that_are_not_there));
    assert_says(&refusal(book, "{}"), &["damaged"]);
}

/// Fuzzing found that such a cell got the same label as a cell that held a damaged letter.
#[test]
fn a_cell_of_control_characters_is_empty() {
    let reading = column_of(&["\u{1}", "\u{fffd}", "\u{fffd}"]);
    assert_eq!(values(&reading, "V"), "_|\u{fffd}|\u{fffd}");
}
