//! Digits that name things, and numbers that only resemble them.

use super::*;

#[test]
fn identifiers_are_kept_as_typed() {
    for (header, cells) in [
        ("id", "1|2|3"),
        ("SIS User ID", "88123|901|4410"),
        ("Grower ID", "4017.0|23.0|4100.0"),
        ("respondent_id", "11|12|13"),
        ("Candidate No.", "4017|23|4100"),
        ("Student #", "4017|23|4100"),
        ("Matrikelnummer", "7012345|7019921|6900417"),
        ("Grower number", "20310045|20310871|20319902"),
        ("#", "1|2|3"),
        ("Bib", "101|7|56"),
        ("Phone", "5550100123|555 010 199|5550100777"),
        ("ZIP code", "97301|10001|60614"),
        ("V", "3E4|12E1|101"),
        ("V", "6e1|5e2|4e3"),
    ] {
        let reading = read(under(header, &Vec::from_iter(cells.split('|'))));
        assert_eq!(
            (kind(&reading, header), values(&reading, header)),
            (Kind::Text, cells.to_owned()),
            "{header}"
        );
    }
}

#[test]
fn an_identifier_is_noted_can_label_rows_and_can_be_read_as_a_number() {
    let file = "Tree ID,Plot ID,Height\n101,4,7\n102,4,9\n103,6,8\n104,6,8\n";
    let reading = read(file);
    assert_eq!(
        [kind(&reading, "Tree ID"), kind(&reading, "Plot ID")],
        [Kind::Text, Kind::Category]
    );
    assert_note(&reading, &["\"Tree ID\"", "identify"]);
    assert_eq!(reading.preview().label.unwrap(), "Tree ID");
    assert_eq!(
        kind(
            &read_with(file, r#"{"kinds":{"Tree ID":"number"}}"#),
            "Tree ID"
        ),
        Kind::Number
    );
}

#[test]
fn years_counts_and_scores_stay_numbers() {
    for (header, cells) in [
        ("Year", "2019|2020|2021"),
        ("yearID", "2019|2020|2021"),
        ("Number of trees", "12000|34000|56000"),
        ("Number (thousands)", "12000|34000|56000"),
        ("Week number", "1|2|3"),
        ("Lines of code", "120|340|560"),
        ("Code", "3|5|4"),
        ("No", "14|9|31"),
        ("Mobile", "140|95|310"),
        ("Mobile visits", "1400000|9500000|3100000"),
        ("Key", "0|11|4"),
        ("V", "1e3|1e5|2.5E4"),
    ] {
        let reading = read(under(header, &Vec::from_iter(cells.split('|'))));
        assert_eq!(kind(&reading, header), Kind::Number, "{header}");
    }
}
