//! Errors say what is wrong and point at the place, and limits refuse what is too large.

use sightline_shared::formula::calculate;
use sightline_shared::table::{Column, MAX_ROWS, Table, Values};

use crate::films::films;

/// Each line is a formula with the error's place in « and », an arrow, and part of the message.
const CASES: &str = r#"
« = » → empty
2 * «Budgte» → no column named “Budgte”. Did you mean Budget?
"é" & «[Box]» → Did you mean [Box office]?
Genre = «Drama» → in quotes
«Box office» / 2 → square brackets: [Box office]
«ROND»(1) → Did you mean ROUND?
«TODAY»() → the same every day
«PI» * 2 → written PI()
1 + «ROUND(1, 2, 3)» → at most 2 arguments
«IF(TRUE)» → at least 2 arguments
ROUND«(»1 → needs a closing )
1«)» → no opening
1 «+» → missing after
1 + «*» 2 → missing before
1 «2» → operator
«"abc» → closing quote
«[abc» → closing ]
1 «€» → means nothing
10 % «3» → MOD
«1e999» → too large
MAX(Budget; «1,5») → decimals with a point
«1 < Budget < 5» → two things at a time
«Genre» * 2 → needs a number, but Genre is text
«Genre» = 5 → Put the number in quotes
YEAR(«Budget») → needs a date
Released > «2020» → DATE(2024, 3, 14)
«Released + Released» → cannot add a date to a date
IF(«Genre», 1, 2) → needs a condition
IF(TRUE, 1, «"none"») → of one kind
IF(FALSE, SQRT(«Title»), 1) → needs a number
Verdict > «"Fiar"» → Did you mean "Fair"?
CHOSE(Travel, «"Bik"») → Did you mean "Bike"?
SUM(Budget, «Genre») → GROUPSUM
GROUPSUM(Budget, «"Genre"») → without quotes
BIN(Budget, «0») → more than zero
BIN(Budget, «Score») → same for every row
BIN(Budget, 5, «5») → greater than the one before
DATEDIF(Released, Released, «"W"») → The unit is
TEXT(Budget, «"yyyy"») → number's format
"#;

#[test]
fn errors_point_at_the_place() {
    for case in CASES.trim().lines() {
        let (marked, words) = case.split_once(" → ").unwrap();
        let mut formula = marked.replace(['«', '»'], "");
        let error = calculate(&films(), "New", &formula).expect_err(case);
        formula.insert(error.span.end, '»');
        formula.insert(error.span.start, '«');
        assert_eq!(formula, marked, "{error}");
        assert!(error.message.contains(words), "{case}: {error}");
    }
}

#[track_caller]
fn assert_refused(table: &Table, formula: &str, words: &str) {
    let message = calculate(table, "New", formula)
        .map(drop)
        .unwrap_err()
        .message;
    assert!(message.contains(words), "{message}");
}

#[test]
fn long_and_deep_formulas_are_refused() {
    let table = films();
    assert_refused(&table, &"é".repeat(2001), "2,000 characters");
    for opener in ["(", "-", "NOT ", "ABS(", "1=1&1+1*1^("] {
        assert_refused(&table, &opener.repeat(150), "64 levels");
    }
    assert_refused(&table, &format!("1{}", "+1".repeat(501)), "500 operators");
    assert_refused(&table, &format!("1{}", "%".repeat(1999)), "500 operators");

    let first = |formula: String| crate::column(&formula).numbers().unwrap()[0];
    assert_eq!(first(format!("1{}", "+1".repeat(500))), 501.0);
    assert_eq!(
        first(format!("{}-3{}", "ABS(".repeat(63), ")".repeat(63))),
        3.0
    );
}

/// Wraps a text in substitutions that each make its letters a ten times as many.
fn grown(text: &str, times: usize) -> String {
    let closers = ", 'a', 'aaaaaaaaaa')".repeat(times);
    format!("{}{text}{closers}", "SUBSTITUTE(".repeat(times))
}

#[test]
fn large_tables_limit_work_memory_and_text() {
    let zeros = Column::new("x", Values::Number(vec![0.0; MAX_ROWS]));
    let table = Table::new(vec![zeros], None).unwrap();
    assert_refused(&table, &format!("x{}", "+x".repeat(300)), "too much work");
    assert_refused(
        &table,
        &format!("x{}", "+RANK(x)".repeat(30)),
        "too much work",
    );
    assert_refused(
        &table,
        &format!("SUM(x{})", ",-x".repeat(40)),
        "too much memory",
    );
    assert_refused(&table, &grown("'a'", 20), "32,767 characters");
    assert_refused(
        &table,
        &format!("LEFT({}, x + 10000)", grown("'a'", 4)),
        "256 MB of text",
    );
}

#[test]
fn copies_of_a_column_count_as_text() {
    let essay = ["a".repeat(8 << 20)];
    let text = Column::new("t", Values::Text(essay.iter().collect()));
    let table = Table::new(vec![text, Column::of_labels("c", &essay)], None).unwrap();
    for (start, argument) in [
        ("COUNT(1", ",c"),
        ("COUNT(1", ",TEXT(t)"),
        ("TEXTJOIN(1", ",t"),
        ("CHOOSE(1", ",t"),
    ] {
        assert_refused(
            &table,
            &format!("{start}{})", argument.repeat(40)),
            "256 MB of text",
        );
    }
}

#[test]
fn too_many_bins_are_refused() {
    let numbers = Column::new("x", Values::Number((0..=10_000).map(f64::from).collect()));
    let table = Table::new(vec![numbers], None).unwrap();
    assert_refused(&table, "BIN(x, 1)", "10,000 bins");
}
