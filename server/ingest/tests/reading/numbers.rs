//! Numbers in their many spellings, and cells that only look like numbers.

use rand::{Rng, SeedableRng};

use super::*;

#[test]
fn separators_signs_and_units_are_understood_and_noted() {
    for (cells, expected, unit) in [
        (
            &["1.412,50", "88,25", "2.300"][..],
            "1412.5|88.25|2300",
            None,
        ),
        (
            &["1\u{202f}412,5", "12 000", "-0,5"],
            "1412.5|12000|-0.5",
            None,
        ),
        (
            &["1'412.50", "12,34,567", "+.5"],
            "1412.5|1234567|0.5",
            None,
        ),
        (
            &["$1,412.50", "($88.25)", "-$3", "$-4"],
            "1412.5|-88.25|-3|-4",
            Some("$"),
        ),
        (&["12,50 €", "7,- €", "3,00- €"], "12.5|7|-3", Some("€")),
        (&["CHF 12", "CHF 7.5"], "12|7.5", Some("CHF")),
        (&["45%", "12.5 %", "−3%"], "45|12.5|-3", Some("%")),
        (&["12 kg", "7.5kg"], "12|7.5", Some("kg")),
    ] {
        let reading = column_of(cells);
        assert_eq!(values(&reading, "V"), expected);
        assert_eq!(reading.table.columns()[1].unit.as_deref(), unit);
        assert_note(&reading, &["\"V\""]);
    }
    assert_eq!(
        values(&column_of(&["1.5E+03", "2e-2", "１２"]), "V"),
        "1500|0.02|12"
    );
}

#[test]
fn any_number_comes_back_exactly() {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(7);
    let mut number = || {
        let (size, decimals) = (10f64.powi(random.gen_range(0..13)), random.gen_range(0..9));
        format!("{:.decimals$}", random.gen_range(-size..size))
    };
    let written: Vec<String> = (0..2000).map(|_| number()).collect();
    let expected: Vec<f64> = written.iter().map(|text| text.parse().unwrap()).collect();
    for mark in [".", ","] {
        let reading = read(
            beside_keys(&written.iter().map(String::as_str).collect::<Vec<_>>()).replace('.', mark),
        );
        assert_eq!(reading.table.columns()[1].numbers().unwrap(), expected);
    }
}

#[test]
fn a_mark_before_three_digits_follows_the_rest_of_the_file() {
    let plain = column_of(&["1.125", "2.375"]);
    assert_eq!(
        (values(&plain, "V").as_str(), plain.notes.len()),
        ("1.125|2.375", 0)
    );
    let grouped = column_of(&["1,125", "870"]);
    assert_eq!(values(&grouped, "V"), "1125|870");
    assert_note(&grouped, &["\"V\"", "1,125", "thousands"]);
    let european = read("Trees;Girth\n1.125;0,5\n2.000;1,5\n");
    assert_eq!(values(&european, "Trees"), "1125|2000");
    assert_note(&european, &["\"Trees\"", "1.125"]);
    let chosen = read_with(
        beside_keys(&["1,125", "870"]),
        r#"{"decimal_marks":{"V":"comma"}}"#,
    );
    assert_eq!(values(&chosen, "V"), "1.125|870");
}

#[test]
fn mixed_marks_and_currencies_are_never_silent() {
    let marks = column_of(&["1,5", "2.5", "3.25"]);
    assert_eq!(values(&marks, "V"), "1.5|2.5|3.25");
    assert_note(&marks, &["\"V\"", "decimal comma"]);
    let currencies = column_of(&["$5", "£5"]);
    assert_eq!(values(&currencies, "V"), "$5|£5");
    assert_note(&currencies, &["cannot be compared"]);
    assert_note(&column_of(&["50%", "0.5"]), &["only some values say %"]);
}

#[test]
fn codes_and_ranges_stay_as_typed() {
    for cells in [
        ["0471", "8120"],
        ["3-7", "8-12"],
        ["90071992547409931", "90071992547409932"],
        ["+4670123456789", "+4670123456780"],
        ["1.2.10", "1.3.11"],
    ] {
        let reading = column_of(&cells);
        assert_eq!(
            (kind(&reading, "V"), values(&reading, "V")),
            (Kind::Text, cells.join("|"))
        );
    }
    assert_eq!(
        values(&column_of(&["=\"007\"", "=\"120\""]), "V"),
        "007|120"
    );
}

#[test]
fn numbers_stay_numbers_however_few() {
    let reading = read("Trees,Grafted,Rows\n101,0,4\n102,1,4\n103,0,4\n");
    assert!(
        reading
            .table
            .columns()
            .iter()
            .all(|column| column.kind() == Kind::Number)
    );
}

#[test]
fn markers_and_stray_words_become_missing_with_a_note() {
    let reading = column_of(&["1", "NA", "#DIV/0!", "-", "2", "felled", "3", "", "4"]);
    assert_eq!(values(&reading, "V"), "1|_|_|_|2|_|3|_|4");
    assert_note(&reading, &["\"V\"", "\"NA\""]);
    assert_note(&reading, &["\"V\"", "\"felled\"", "lines 5 and 7"]);
    assert_note(
        &column_of(&["4", "-999", "5"]),
        &["-999", "missing markers"],
    );
}

#[test]
fn a_scale_with_an_open_end_stays_whole() {
    let reading = column_of(&["1", "2", "3+", "1", "2", "1"]);
    assert_eq!(
        (kind(&reading, "V"), values(&reading, "V").as_str()),
        (Kind::Category, "1|2|3+|1|2|1")
    );
    assert_note(&reading, &["\"V\"", "mixes numbers"]);
}

#[test]
fn a_leading_zero_among_fractions_is_padding() {
    assert_eq!(
        values(&column_of(&["07", "8.5", "9.25"]), "V"),
        "7|8.5|9.25"
    );
}
