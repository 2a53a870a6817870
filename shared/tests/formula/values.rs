//! What formulas give. Each line of a case is a formula, an arrow, and the cells with bars between.

use sightline_shared::formula::calculate;
use sightline_shared::ids::RowId;
use sightline_shared::table::{Column, Kind, MAX_CATEGORIES, Table, Values};

use crate::column;

/// A line with a single cell expects it in every row.
#[track_caller]
fn assert_cells(cases: &str) {
    let mut faults = Vec::new();
    for case in cases.trim().lines() {
        let (formula, expected) = case.trim().split_once(" →").unwrap();
        let column = column(formula);
        let cells = (0..5).map(|row| column.plain_cell(RowId(row)).unwrap_or_default());
        let (cells, expected) = (Vec::from_iter(cells), expected.trim());
        if cells.join("|") != expected && cells != [expected; 5] {
            faults.push(format!("{} gave {}", case.trim(), cells.join("|")));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn operators_follow_a_spreadsheet() {
    assert_cells(
        r#"
        =[box OFFICE] / budget → 2.5|0.5|||-0.5
        1 + 2 * 3 - 4 / 8 → 6.5
        -2^2 → 4
        1 - 2^2 → -3
        2^3^2 → 64
        2^-1 → 0.5
        200 * 5% + .5e1 → 15
        1 + 2 & 3 = "33" → Yes
        6 × 2 ÷ 4 − 1 → 2
        Budget ^ 0 → 1|1|1||1
        -Budget → -40|-50|0||-40
        1e308 * 10 →
        0.1 + 0.2 = 0.3 → Yes
        (Budget > 40) + [Travel: Bike] → 1||1||1
        [Note [old]]] * 2 → 2|4|20||4
        "a""b" & 'c''d' & “e” & ‘f’ → a"bc'def
        "#,
    );
}

#[test]
fn comparisons_ignore_case_and_respect_order() {
    assert_cells(
        r#"
        Genre == "DRAMA" → Yes|Yes|No|No|
        Genre != 'drama' → No|No|Yes|Yes|
        Title < "B" → No|No|No||Yes
        Verdict >= "fair" → Yes|No|Yes||Yes
        "Good" > Verdict → No|Yes|Yes||No
        COALESCE(Verdict, "Poor") < "Fair" → No|Yes|No|Yes|No
        Budget = "" → No|No|No|Yes|No
        Title <> "" → Yes|Yes|Yes|No|Yes
        Released >= "2024-02-29" → Yes|No|Yes||No
        Start < "9:31" → Yes|No|Yes|No|
        Start >= "12:30 pm" → No|Yes|No|Yes|
        Length <= "1:30" → No|No|Yes||No
        Score >= 57% → No|No|Yes|Yes|No
        (Budget > 40) = "Yes" → No|Yes|No||No
        "#,
    );
}

#[test]
fn conditions_pick_values() {
    assert_cells(
        r#"
        if(Budget > 40; "Big"; "Small") → Small|Big|Small||Small
        IF(Budget > 40, Budget) → |50|||
        IF(Budget = 0, "", 200 / Budget) → 5|4|||5
        IF(ISBLANK(Budget), 7, Budget) → 40|50|0|7|40
        IF([Travel: Bus], 1, 0) → 1||0|1|0
        IFS([Box office] > 90, "A", [Box office] > 20, "B", TRUE, "C") → A|B|B|C|C
        IFS(Budget > 45, 1, Budget > 5, 2) → 2|1|||2
        SWITCH(Genre, "drama", 1, 9) → 1|1|9|9|
        CHOOSE(Budget / 25, "a", "b") → a|b|||a
        IFERROR([Box office] / Budget, 0) → 2.5|0.5|0|0|-0.5
        COALESCE(Genre, Title, "none") → Drama|Drama|Horror|Horror|a-b-c
        Budget > 0 and not Genre = "Horror" or FALSE() → Yes|Yes|No|No|
        NOT (Budget + 1) > 5 → No|No|Yes||No
        AND(Budget > 0, TRUE) → Yes|Yes|No||Yes
        OR(ISBLANK(Budget), Budget = 0) → No|No|Yes|Yes|No
        XOR(Budget > 0, Budget > 45) → Yes|No|No||Yes
        ISNUMBER(SEARCH("RAM", Genre)) → Yes|Yes|No|No|No
        CHOSE(Travel, "bus") → Yes||No|Yes|No
        COUNTCHOICES(Travel) → 2||1|1|1
        "#,
    );
}

#[test]
fn numbers_round_as_in_a_spreadsheet() {
    assert_cells(
        r#"
        ROUND(2.675, 2) → 2.68
        ROUND(1.005, 2) → 1.01
        ROUND(2.67499999, 2) → 2.67
        ROUND(-2.5) → -3
        ROUND(-0.2) → 0
        ROUND(1250, -2) → 1300
        ROUND(1.5, 400) → 1.5
        ROUND(1.5, -400) → 0
        ROUNDUP(-3.21, 1) → -3.3
        ROUNDUP(0.1 + 0.2, 1) → 0.3
        ROUNDDOWN(4.35 * 100) → 435
        TRUNC(-8.9) & INT(-8.1) → -8-9
        FLOOR(0.3, 0.1) → 0.3
        FLOOR([Box office], 30) → 90|0|90|0|-30
        CEILING([Box office], 30) → 120|30|90|30|0
        MROUND(17.5, 5) → 20
        MOD([Box office], 7) → 2|4|6|3|1
        MOD(3, -2) & MOD(5.5, 2) & MOD(0.3, 0.1) → -11.50
        MOD(1, 0) →
        SIGN(Budget - 40) * ABS(-2) → 0|2|-2||0
        SQRT([Box office] * [Box office]) → 100|25|90|10|20
        SQRT(-1) →
        LN(0) →
        LOG(1000) + LOG(8, 2) + LOG10(0.01) + LN(EXP(2)) + POWER(2, 5) → 38
        ROUND(PI() + SIN(RADIANS(30)) + COS(0) + TAN(0), 4) → 4.6416
        "#,
    );
}

#[test]
fn totals_go_across_rows_down_columns_and_within_groups() {
    assert_cells(
        r#"
        SUM(Budget, [Box office], 1) → 141|76|91||21
        AVERAGE(Budget, [Box office]) → 70|37.5|45||10
        MAX(Budget, 45) - MIN(Budget, 45) → 5|5|45||5
        COUNT(Budget, Genre, Title) → 3|3|3|1|2
        SUM(Budget) → 130
        MEAN(Budget) → 32.5
        MEDIAN([Box office]) & " " & MEDIAN(1, 2, 4, 9) → 25 3
        ROUND(STDEV(Budget), 4) → 22.1736
        COUNT() & COUNT(Budget) & COUNT(Budget > 0) & SUM([Travel: Bus]) → 5432
        MIN(Released) → 1969-07-20
        [Box office] / GROUPSUM([Box office], Genre) → 0.8|0.2|0.9|0.1|
        GROUPAVERAGE(Budget, Genre) → 45|45|0|0|
        GROUPMEDIAN([Box office], Budget) → 40|25|90||40
        GROUPMAX([Box office], YEAR(Released)) → 100|25|100||-20
        GROUPMIN([Box office], Genre, Score < 55) → 25|25|10|10|
        GROUPCOUNT(Verdict) → 2|1|1||2
        RANK(Budget) → 2|1|4||2
        RANK(Budget, Budget, 1) → 2|4|1||2
        RANK([Box office], Genre) → 1|2|1|2|
        COUNTIF(Genre, "drama") & COUNTIF(Budget, ">=40") & COUNTIF(Budget > 99) → 230
        COUNTIF(Budget, ">" & AVERAGE(Budget)) → 3
        SUMIF(Genre, Genre, [Box office]) → 125|125|100|100|
        AVERAGEIF(Budget, 40, [Box office]) → 40
        ROW() → 1|2|3|4|5
        "#,
    );
}

#[test]
fn text_is_counted_in_characters() {
    assert_cells(
        r##"
        Genre & "/" & Budget → Drama/40|Drama/50|Horror/0||
        CONCATENATE(Genre, IF(Budget > 45, "!", "")) → Drama|Drama!|Horror||
        TEXTJOIN("-", TRUE, Genre, Budget) → Drama-40|Drama-50|Horror-0|Horror|40
        LEFT(Title, 2) & RIGHT(Title) → tht|Éts|UPP||a-c
        MID(Title, 3, 3) → e l|é à|||b-c
        LEFT(Genre, Budget / 10) → Dram|Drama|||
        LEN(Title) → 14|12|2||5
        PROPER(TRIM(Title)) → The Long Night|Été À Paris|Up||A-B-C
        UPPER("é") & LOWER("É") → Éé
        SUBSTITUTE("a-b-c", "-", "") & SUBSTITUTE("a-b-c", "-", "+", 2) → abca-b+c
        FIND("P", Title) → |8|2||
        SEARCH("É", Title, 2) → |3|||
        CONTAINS(Title, "p") → No|Yes|Yes||No
        CONTAINS(Travel, "bus") → Yes||No|Yes|No
        STARTSWITH(Title, "THE") OR ENDSWITH(Title, "C") OR EXACT(Title, "up") → Yes|No|No||Yes
        SPLIT(Title, " ", 2) → long|à|||
        SPLIT(Title, " ", -1) → night|Paris|UP||a-b-c
        TEXTAFTER("a@b@c", "@") & TEXTBEFORE("a@b", "@") → b@ca
        VALUE(" $1,200.50") + VALUE("50%") → 1201
        VALUE("1,5") →
        TEXT(0.1 + 0.2) → 0.3
        TEXT(-1234567.895, "$#,##0.00") → -$1,234,567.90
        TEXT(0.125, "0%") & TEXT(7, " 000") & TEXT(1.5, " 0.0#") → 13% 007 1.5
        TEXT(Released, "yyyy-mm") → 2024-03|2023-12|2024-02||1969-07
        TEXT(DATE(2024, 3, 4) + TIME(18, 5), "ddd d mmmm yy h:mm AM/PM") → Mon 4 March 24 6:05 PM
        TEXT(Length, "[h]:mm") → 1:30|2:00|0:01||26:00
        "##,
    );
}

#[test]
fn dates_and_times_have_parts_and_differences() {
    assert_cells(
        r#"
        YEAR(Released) → 2024|2023|2024||1969
        QUARTER(Released) → 1|4|1||3
        MONTH(Released) * 100 + DAY(Released) → 314|1231|229||720
        WEEKDAY(Released) → 5|1|5||1
        WEEKDAY(Released, 2) → 4|7|4||7
        WEEKNUM(Released) → 11|53|9||30
        WEEKNUM(Released, 2) → 11|53|9||29
        ISOWEEKNUM(Released) → 11|52|9||29
        DAYNAME(Released) → Thursday|Sunday|Thursday||Sunday
        HOUR(Released) → 18|0|0||0
        HOUR(Start) & ":" & MINUTE(Start) & ":" & SECOND(Start) → 9:30:0|23:0:0|0:0:0|12:30:15|
        DATE(2023, 14, 0) → 2024-01-31
        DATE(1e9, 1, 1) →
        DATEVALUE("2024/3/4") → 2024-03-04
        Released - DATE(2024, 1, 1) → 73.75|-1|59||-19888
        DAYS(Released, "2024-01-01") → 73|-1|59||-19888
        INT(Released) + 1 → 2024-03-15|2024-01-01|2024-03-01||1969-07-21
        Released + 1e9 →
        DATEDIF(Released, "2025-02-28", "y") → 0|1|0||55
        DATEDIF(Released, "2024-03-01", "M") → |2|0||655
        DATEDIF("2001-06-01", "2002-08-15", "YD") & DATEDIF("2001-06-01", "2002-08-15", "MD") → 7514
        EDATE(Released, 2) → 2024-05-14|2024-02-29|2024-04-29||1969-09-20
        EOMONTH(Released, -1) → 2024-02-29|2023-11-30|2024-01-31||1969-06-30
        Start + Length → 11:00|01:00|00:01:30||
        Start - "9:00" → 30:00|14:00:00|-9:00:00|3:30:15|
        Length * 2 - DURATION(0, 1) → 2:59:00|3:59:00|2:00||51:59:00
        Length / DURATION(1, 0) → 1.5|2|0.025||26
        MINUTES(Length) → 90|120|1.5||1560
        HOURS(SUM(Length)) → 29.525
        "#,
    );
}

#[test]
fn bins_include_their_lower_edge() {
    assert_cells(
        r#"
        BIN([Box office], 25) → 100–124|25–49|75–99|0–24|-25 to -1
        BIN(Score, 50) → 0% to under 50%|50% to under 100%|50% to under 100%|50% to under 100%|0% to under 50%
        BIN(0.3, 0.1) → 0.3 to under 0.4
        BIN(Budget, 10, 50) → 10–49|50 and over|Under 10||10–49
        BIN(Budget, MAX(Budget) / 2) → 25–49|50–74|0–24||25–49
        BIN(Start, "9:00", "12:00") → 09:00 to before 12:00|12:00 and later|Before 09:00|12:00 and later|
        "#,
    );
}

#[test]
fn categories_come_in_a_useful_order() {
    for (formula, labels, is_ordered) in [
        ("Budget < 10", "Yes|No", false),
        ("IF(Budget < 10, 'Low', 'High')", "Low|High", false),
        ("'No. ' & [Note [old]]]", "No. 1|No. 2|No. 10", false),
        (
            "TEXT(Released, 'mmm yy')",
            "Jul 69|Dec 23|Feb 24|Mar 24",
            false,
        ),
        ("MONTHNAME(Released)", "February|March|July|December", true),
        ("TEXT(Released, 'ddd')", "Thu|Sun", true),
        ("BIN(Budget, 10, 50)", "Under 10|10–49|50 and over", true),
        ("IF(TRUE, Verdict, 'Good')", "Poor|Fair|Good", true),
    ] {
        let column = column(formula);
        assert_eq!(column.labels().join("|"), labels);
        assert_eq!(column.details.is_ordered, is_ordered, "{formula}");
    }
}

#[test]
fn the_kind_follows_the_formula() {
    assert_eq!(column("Released - Released").kind(), Kind::Number);
    assert_eq!(column("Released - Length").kind(), Kind::Date);
    assert_eq!(column("GROUPAVERAGE(Length, Genre)").kind(), Kind::Duration);
    assert_eq!(column("Travel").kind(), Kind::Choices);
    let kind = |rows: usize| {
        let ones = Column::new("x", Values::Number(vec![1.0; rows]));
        let table = Table::new(vec![ones], None).unwrap();
        calculate(&table, "New", "'No. ' & ROW()").unwrap().kind()
    };
    assert_eq!(
        [1, MAX_CATEGORIES, MAX_CATEGORIES + 1].map(kind),
        [Kind::Category, Kind::Category, Kind::Text]
    );
}
