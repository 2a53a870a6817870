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

#[test]
fn odd_mixtures_of_meaningful_pieces_read_or_are_refused_as_any_kind() {
    const PIECES: &str = "0|1|2|12|59|999|99999999|:|:05|,|;|.| |-|–|+|(|)|[|]|'|\\\"|h|min|pm|PT|E|é|İ|\
        日|，|k|$|under |to|very |not |agree|year|a |every|week|A|ß|\u{200b}";
    let pieces = Vec::from_iter(PIECES.split('|'));
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(17);
    for round in 0..450 {
        let few: [&str; 5] = std::array::from_fn(|_| pieces[random.gen_range(0..pieces.len())]);
        let mut cell = || {
            String::from_iter(
                (0..random.gen_range(1..7)).map(|_| few[random.gen_range(0..few.len())]),
            )
        };
        let cells: [String; 4] = std::array::from_fn(|_| cell());
        let options = ReadOptions {
            kinds: Kind::ALL
                .get(round % 9)
                .map(|&kind| ("V".to_owned(), kind))
                .into_iter()
                .collect(),
            header_row: Some(1),
            separator: Some('\t'),
            keep_foot: true,
            ..ReadOptions::default()
        };
        let file = beside_keys(&cells.each_ref().map(String::as_str).repeat(2));
        match read_table(file.as_bytes(), &options) {
            Ok(reading) => assert_eq!(reading.preview().rows, 8, "{cells:?}"),
            Err(error) => assert_says(&error, &["\"V\"", "cannot be read as"]),
        }
    }
}
