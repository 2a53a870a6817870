//! A small table with a column of every kind, and formulas that work on it.

use sightline_shared::table::{Categories, Choices, Column, DAY_MS, MISSING_CODE, Table, Values};

const NONE: f64 = f64::NAN;

/// Formulas that the property test and the fuzzer mutate.
pub const SEEDS: [&str; 14] = [
    "=ROUND([Box office] / Budget, 1) ^ -2 + 5% * MOD(Budget; 7)",
    "IF(Budget > 20 AND NOT Genre = 'Drama', “Big”, \"say \"\"hi\"\"\")",
    "IFS(Verdict >= \"Fair\", Verdict, TRUE, \"Poor\") & [Note [old]]]",
    "SWITCH(Genre, \"Drama\", 1, CHOOSE(2, 3, COALESCE(Budget, BLANK())))",
    "MID(PROPER(Title), FIND(\"a\", Title, 2), LEN(SUBSTITUTE(Title, \"é\", \"ee\", 1)))",
    "TEXTJOIN(\"-\", TRUE, SPLIT(Title, \" \", -1), RIGHT(Travel, 2), VALUE(\"$1,200\"))",
    "TEXT(Released + Length, \"ddd d mmm yy h:mm AM/PM\") & TEXT(Budget, \"#,##0.0#%\")",
    "DATEDIF(DATE(2020, 14, -3), EOMONTH(Released, 1), \"MD\") + WEEKNUM(Released, 2)",
    "HOUR(Start + Length) * MINUTES(Length / 2) < SECONDS(TIME(9, 30) - \"8:15 am\")",
    "BIN(Budget, 0.5) & BIN(Length, \"1:00\", 7200) & BIN(Released, \"2024-01-01\", MAX(Released))",
    "Budget / GROUPSUM(Budget, Genre, [Travel: Bus]) - RANK(Budget, Verdict, 1) * MEDIAN(Budget)",
    "SUMIF(Budget, \">=20\", [Box office]) + COUNT(Title, Budget) + STDEV(Budget, 2, ROW())",
    "CHOSE(Travel, \"Bus\") || COUNTCHOICES(Travel) <> 1e3",
    "MONTHNAME(Released) <= \"June\"",
];

pub fn films() -> Table {
    let numbers = |name, values: [f64; 5]| Column::new(name, Values::Number(values.into()));
    let mut verdict = Column::new(
        "Verdict",
        Values::Category(Categories {
            labels: ["Poor", "Fair", "Good"].map(String::from).into(),
            codes: vec![2, 0, 1, MISSING_CODE, 2],
        }),
    );
    verdict.details.is_ordered = true;
    let mut travel = Choices::new(vec!["Bus".into(), "Bike".into()]);
    for codes in [&[0, 1][..], &[], &[1], &[0], &[1]] {
        travel.push(codes.iter().copied());
    }
    // These are 14 Mar 2024 at 18:00, 31 Dec 2023, 29 Feb 2024, none, and 20 Jul 1969.
    let released = [19_796.75, 19_722.0, 19_782.0, NONE, -165.0].map(|days| days * DAY_MS);
    let starts = vec![34_200.0, 82_800.0, 0.0, 45_015.0, NONE];
    let mut start = Column::new("Start", Values::Duration(starts));
    start.details.is_time_of_day = true;
    let mut score = numbers("Score", [45.0, 50.0, 57.0, 99.5, 0.0]);
    score.unit = Some("%".into());
    let titles = ["the long night", "Été à  Paris", "UP", "", "a-b-c"];
    let columns = vec![
        Column::new("Title", Values::Text(titles.into_iter().collect())),
        Column::of_labels("Genre", &["Drama", "Drama", "Horror", "Horror", ""]),
        numbers("Budget", [40.0, 50.0, 0.0, NONE, 40.0]),
        numbers("Box office", [100.0, 25.0, 90.0, 10.0, -20.0]),
        Column::new("Released", Values::Date(released.into())),
        Column::new(
            "Length",
            Values::Duration(vec![5400.0, 7200.0, 90.0, NONE, 93_600.0]),
        ),
        Column::new("Travel", Values::Choices(travel)),
        Column::of_labels("Note [old]", &["1", "2", "10", "", "2"]),
        start,
        verdict,
        score,
    ];
    Table::new(columns, None).unwrap()
}
