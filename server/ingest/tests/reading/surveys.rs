//! The further header lines of surveys and gradebooks.

use super::*;

fn descriptions(reading: &Reading) -> Vec<&str> {
    let columns = reading.table.columns().iter();
    columns
        .map(|column| column.details.description.as_deref().unwrap_or(""))
        .collect()
}

const CODES: &str = "ResponseId,Q1,Q2_1\n";
const WORDING: &str = "Response ID,Which fruit do you grow?,\"Rate these -\nThe soil\"\n";
const IMPORT_IDS: &str = r#""{""ImportId"":""_recordId""}","{""ImportId"":""QID1""}","{""ImportId"":""QID2_1""}"
"#;
const ANSWERS: &str = "R_a,Pear,Good\nR_b,Fig,Poor\nR_c,Pear,Good\nR_d,Pear,Good\n";

#[test]
fn a_line_of_questions_is_kept_as_descriptions() {
    let with_ids = [CODES, WORDING, IMPORT_IDS, ANSWERS].concat();
    for reading in [
        read(&with_ids),
        read_with(&with_ids, r#"{"header_row":1}"#),
        read([CODES, WORDING, ANSWERS].concat()),
    ] {
        assert_eq!(values(&reading, "Q1"), "Pear|Fig|Pear|Pear");
        assert_eq!(
            descriptions(&reading),
            [
                "Response ID",
                "Which fruit do you grow?",
                "Rate these - The soil"
            ]
        );
        assert_note(&reading, &["line 2", "descriptions"]);
    }
    assert_eq!(read_with(&with_ids, r#"{"header_row":2}"#).table.rows(), 4);
    let lone = read("Q1\nHow many trees have you?\n4\n12\n7\n");
    assert_eq!(
        (values(&lone, "Q1"), descriptions(&lone)),
        ("4|12|7".to_owned(), vec!["How many trees have you?"])
    );
}

#[test]
fn a_first_answer_is_not_taken_for_a_question() {
    for file in [
        "Grower,Remark\nIda,Why so late?\nWim,Fine\nUdo,Too wet this year\n",
        "Question,Answer\nWhich tree is oldest?,The elm\nWho planted it?,Ida\nWhen?,Long ago\n",
        "Q1,Q2\nNeither agree nor disagree,Agree\nAgree,Agree\nAgree,Disagree\n",
        "Grower,Yield,Height\nIda,-,-\nWim,4,5\nUdo,6,7\n",
    ] {
        assert_eq!(read(file).table.rows(), 3, "{file}");
    }
}

#[test]
fn a_line_of_options_under_questions_completes_the_names() {
    let reading = read(
        "Respondent ID,How was the harvest?,What do you grow?,,Anything else?\n\
         ,Response,Figs,Pears,Open-Ended Response\n\
         1101,Good,Figs,,\n1102,Poor,Figs,Pears,More ladders\n1103,Good,,Pears,\n",
    );
    assert_eq!(
        names(&reading),
        [
            "Respondent ID",
            "How was the harvest?",
            "What do you grow? Figs",
            "What do you grow? Pears",
            "Anything else?"
        ]
    );
    assert_eq!(values(&reading, "How was the harvest?"), "Good|Poor|Good");
    for file in [
        "Respondent ID,How was it?\n,Response\n1101,Good\n1102,Poor\n",
        "Respondent ID,What do you grow?,\n,Figs,Pears\n1101,Figs,\n1102,Figs,Pears\n",
    ] {
        assert_eq!(values(&read(file), "Respondent ID"), "1101|1102");
    }
}

#[test]
fn a_gradebook_keeps_only_its_students() {
    let reading = read(
        "Student,ID,Section,Essay (311),Quiz (312),Current Score\n\
         ,,,Manual Posting,,\n    Points Possible,,,50.00,10.00,(read only)\n\
         \"Lindén, Åsa\",71,Botany,41.5,9,84.2\n\"Haddad, Noor\",72,Botany,38,7,75\n",
    );
    assert_eq!(values(&reading, "Student"), "Lindén, Åsa|Haddad, Noor");
    assert_eq!(
        descriptions(&reading)[3..],
        ["Manual Posting; Out of 50.00", "Out of 10.00", ""]
    );
}

#[test]
fn lines_of_units_and_dashes_are_not_rows() {
    for (second, described) in [
        (",kg,m:ss", ["", "kg", "m:ss"]),
        ("-,kg,-", ["", "kg", ""]),
        ("text,kg,", ["text", "kg", ""]),
        (",–,–", ["", "", ""]),
        ("----,=====,---", ["", "", ""]),
    ] {
        let reading = read(format!("Plot,Yield,Lap\n{second}\na,1,6:05\nb,5,7:11\n"));
        assert_eq!(values(&reading, "Yield"), "1|5", "{second}");
        assert_eq!(descriptions(&reading), described);
    }
}
