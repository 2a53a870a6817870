//! Dates in their many spellings.

use super::*;

#[test]
fn common_spellings_give_the_same_day() {
    for cell in [
        "2021/9/17",
        "17.09.2021",
        "9/17/2021",
        "17-09-21",
        "17 Sep 2021",
        "17-SEP-21",
        "September 17th, 2021",
        "Friday, 17 September 2021",
        "17 de septiembre de 2021",
        "17. Sept. 2021",
        "2021年9月17日",
        "2021-09-17 00:00:00",
    ] {
        let reading = column_of(&[cell]);
        assert_eq!(
            (kind(&reading, "V"), values(&reading, "V").as_str()),
            (Kind::Date, "2021-09-17"),
            "{cell}"
        );
    }
}

#[test]
fn times_stay_on_the_files_clock_unless_it_has_several() {
    let one = column_of(&[
        "9/17/2021 12:05 AM",
        "2021-09-17T14:30:15.25+02:00",
        "2021/09/17 2:30:00 PM GMT+2",
    ]);
    assert_eq!(
        values(&one, "V"),
        "2021-09-17T00:05:00|2021-09-17T14:30:15.25|2021-09-17T14:30:00"
    );
    let several = column_of(&["2021-09-17T14:30+0530", "2021-09-17T14:30Z"]);
    assert_eq!(
        values(&several, "V"),
        "2021-09-17T09:00:00|2021-09-17T14:30:00"
    );
    assert_note(&several, &["UTC"]);
}

#[test]
fn one_clear_date_settles_the_order() {
    let reading = column_of(&["02/10/2021", "30/08/2022"]);
    assert_eq!(
        (values(&reading, "V").as_str(), reading.notes.len()),
        ("2021-10-02|2022-08-30", 0)
    );
    assert_eq!(
        values(&read("Sown,Picked\n02/03/2021,30/08/2021\n"), "Sown"),
        "2021-03-02"
    );
}

#[test]
fn an_open_order_is_noted_and_can_be_chosen() {
    let file = beside_keys(&["02/10/2021", "05/09/2022"]);
    assert_note(&read(&file), &["\"V\"", "month first", "10 Feb 2021"]);
    let chosen = read_with(&file, r#"{"date_orders":{"V":"day_first"}}"#);
    assert_eq!(
        (values(&chosen, "V").as_str(), chosen.notes.len()),
        ("2021-10-02|2022-09-05", 0)
    );
    assert_note(
        &column_of(&["13/01/2021", "01/14/2021"]),
        &["\"V\"", "check the file"],
    );
}

#[test]
fn short_years_and_impossible_days_are_noted() {
    let reading = column_of(&["17/9/68", "18/9/21", "31/2/21", "19/9/21"]);
    assert_eq!(values(&reading, "V"), "1968-09-17|2021-09-18|_|2021-09-19");
    assert_note(&reading, &["two-digit"]);
    assert_note(&reading, &["31/2/21", "line 4"]);
}

#[test]
fn numbers_are_dates_only_where_the_header_or_the_options_say_so() {
    let reading = read("Pick date,Trees\n44456,44456\n20211002,44471\n");
    assert_eq!(
        [values(&reading, "Pick date"), values(&reading, "Trees")],
        ["2021-09-17|2021-10-02", "44456|44471"]
    );
    assert_note(&reading, &["Pick date", "44456"]);
    let headed = read("Created at,Sales to date\n44456,44456\n44471,44471\n");
    assert_eq!(
        [kind(&headed, "Created at"), kind(&headed, "Sales to date")],
        [Kind::Date, Kind::Number]
    );
    let forced = read_with(
        beside_keys(&["44456.5", "1631836800", "1631836800000"]),
        r#"{"kinds":{"V":"date"}}"#,
    );
    assert_eq!(
        values(&forced, "V"),
        "2021-09-17T12:00:00|2021-09-17|2021-09-17"
    );
}
