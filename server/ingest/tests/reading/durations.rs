//! Lengths of time and times of day.

use super::workbook_builder::*;
use super::workbooks::one_sheet;
use super::*;

/// Returns the second column's seconds, after "at" if they are times of day, or else its kind.
fn seconds(reading: &Reading) -> String {
    let column = &reading.table.columns()[1];
    let Values::Duration(values) = column.values() else {
        return column.kind().name().to_owned();
    };
    let all = Vec::from_iter(values.iter().map(f64::to_string)).join("|");
    if column.details.is_time_of_day {
        format!("at {all}")
    } else {
        all
    }
}

#[track_caller]
fn assert_seconds(cases: &[(&str, &str, &str)]) {
    let misread = cases.iter().filter_map(|(header, cells, expected)| {
        let found = seconds(&read(under(header, &Vec::from_iter(cells.split('|')))));
        (found != *expected).then(|| format!("{header}: {cells} as {found}"))
    });
    assert_eq!(Vec::from_iter(misread), [""; 0]);
}

#[test]
fn lengths_of_time_are_read_in_seconds() {
    assert_seconds(&[
        ("Time", "18:22|19:07|21:41", "1102|1147|1301"),
        ("Finish", "59:30|1:02:10|DNF|58:01", "3570|3730|NaN|3481"),
        ("Time", "2:59:10|04:10:00", "10750|15000"),
        ("100 free", "58.25|59.5|57|1:02.5", "58.25|59.5|57|62.5"),
        ("Gap", "0|+0:12|+1:03|-0:02", "0|12|63|-2"),
        ("Hours slept", "7:35|8:10", "27300|29400"),
        ("Duration", "0:45|1:30|2:00", "2700|5400|7200"),
        ("Duration", "3:45|4:10", "225|250"),
        ("Wait (mm:ss)", "09:30|10:00", "570|600"),
        (
            "Time taken",
            "12 mins 30 secs|1 hour 5 mins|1 day 2 hours",
            "750|3900|93600",
        ),
        ("V", "1h 30m|45m|2h05|1,5 Std.", "5400|2700|7500|5400"),
        ("V", "45 min|2 h", "2700|7200"),
        (
            "V",
            "PT1H30M|P1DT2S|2 days 03:00:00|1 day, 0:00:01",
            "5400|86402|183600|86401",
        ),
        ("Pace", "5'30\"|6'05\"", "330|365"),
    ]);
}

#[test]
fn times_of_day_count_from_midnight() {
    assert_seconds(&[
        (
            "V",
            "9:30 AM|12:05 am|12:00 PM|4pm|1.15 p.m.",
            "at 34200|300|43200|57600|47700",
        ),
        ("Start", "6:07|13:41", "at 22020|49260"),
        ("Time", "9:00|10:30|14:15", "at 32400|37800|51300"),
        ("Time", "08:13|17:42", "at 29580|63720"),
        ("Time", "8:15:22|14:03:11", "at 29722|50591"),
        ("V", "9h|14h30", "at 32400|52200"),
        ("V", "9 Uhr|14.30 Uhr", "at 32400|52200"),
        ("Arrival delay", "0:07|0:41", "7|41"),
    ]);
    assert_eq!(
        seconds(&read("Day,Time\nMon,9:13\nTue,14:27\n")),
        "at 33180|52020"
    );
}

#[test]
fn what_only_looks_like_a_time_stays_as_it_was() {
    assert_seconds(&[
        ("Event", "100m|200m|100m|100m", "category"),
        ("Age", "20s|30s|20s|20s", "category"),
        ("Height", "5'11\"|6'02\"", "text"),
        ("Aspect ratio", "16:10|21:10", "text"),
        ("V", "2:1|3:0", "text"),
        ("Wait", "45 min|30 min", "number"),
        ("Slot", "9:00-10:00|10:00-11:00|9:00-10:00", "category"),
    ]);
}

#[test]
fn a_guess_between_hours_and_minutes_is_noted_and_shown() {
    let laps = read(under("Lap", &["6:05", "12:57"]));
    assert_note(
        &laps,
        &["\"Lap\"", "\"6:05\"", "as minutes and seconds", "hh:mm"],
    );
    assert_eq!(
        seconds(&read(under("Lap (hh:mm)", &["6:05", "12:57"]))),
        "21900|46620"
    );
    let starts = read(under("Start", &["9:00", "14:15"]));
    assert_eq!(
        starts.preview().columns[1].summary,
        "09:00 to 14:15, as times of day"
    );
}

#[test]
fn durations_can_be_forced() {
    let forced = |header: &str| format!(r#"{{"kinds":{{"{header}":"duration"}}}}"#);
    for (header, expected) in [("Wait", "90|NaN|2"), ("Wait in minutes", "5400|NaN|120")] {
        let reading = read_with(under(header, &["90", "long", "2"]), &forced(header));
        assert_eq!(seconds(&reading), expected);
        assert_note(&reading, &["plain numbers", "\"90\""]);
    }
    assert_says(
        &refusal(beside_keys(&["fig", "pear"]), &forced("V")),
        &["\"V\"", "cannot be read as durations", "\"fig\""],
    );
}

#[test]
fn a_workbook_says_what_its_times_are() {
    for (first, second, style, expected) in [
        (365.5, 777.0, 47, "365.5|777"),
        (30_600.0, 36_000.0, 46, "30600|36000"),
        (3600.0, 93_600.0, 21, "3600|93600"),
        (3600.0, 7200.0, 18, "at 3600|7200"),
        (33_180.0, 52_020.0, 20, "at 33180|52020"),
        (33_180.0, 52_020.0, 32, "at 33180|52020"),
    ] {
        let [first, second] = [first, second].map(|seconds: f64| seconds / 86_400.0);
        let lines = format!("Plot,V\na,{first}@{style}\nb,{second}@{style}");
        for book in [
            one_sheet(&sheet_data(&lines)),
            compound("Workbook", &xls_stream(&lines, &[])),
        ] {
            assert_eq!(seconds(&read(book)), expected, "format {style}");
        }
    }
    let cell = |value: &str, shown: &str| {
        format!(
            r#"<table:table-cell office:value-type="time" office:time-value="{value}"><text:p>{shown}</text:p></table:table-cell>"#
        )
    };
    for (value, shown, expected) in [
        ("PT00H06M05.5S", "06:05.5", "365.5"),
        ("PT09H30M00S", "09:30", "at 34200"),
    ] {
        let book = ods(&ods_rows(&format!("Plot,V\na,{}", cell(value, shown))));
        assert_eq!(seconds(&read(book)), expected);
    }
}

#[test]
fn times_tell_a_header_from_data() {
    assert_eq!(
        names(&read("Ida,6:05\nWim,7:15\nUdo,4:41\n")),
        ["Column 1", "Column 2"]
    );
    assert_eq!(
        names(&read("Room,09:00,10:00\nBarn,4,7\nMill,5,2\n")),
        ["Room", "09:00", "10:00"]
    );
}

#[test]
fn times_that_run_through_the_night_come_in_their_order() {
    assert_seconds(&[
        ("Bedtime", "22:00|23:30|00:30", "at 79200|84600|88200"),
        ("Start", "22:00|06:00|00:30", "at 79200|21600|1800"),
    ]);
    let reading = read(under("Bedtime", &["10:00 PM", "11:30 PM", "12:30 AM"]));
    let column = reading.table.named("Bedtime").unwrap();
    assert_eq!(
        (
            column.show(88_200.0).as_str(),
            column.parse_clock("1am"),
            column.parse_clock("21")
        ),
        ("00:30", Some(90_000.0), Some(75_600.0))
    );
}
