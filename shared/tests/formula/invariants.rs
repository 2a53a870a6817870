//! What must hold for any text at all. The property test and the fuzzer both check it.

use std::ops::Range;

use sightline_shared::formula::{calculate, complete, rename};
use sightline_shared::table::Table;

pub fn check(table: &Table, formula: &str) {
    let assert_valid = |span: Range<usize>| {
        assert!(formula.get(span.clone()).is_some(), "{span:?} in {formula}");
    };
    for caret in [formula.len() / 3, formula.len() / 2, formula.len() + 1] {
        let completions = complete(table, formula, caret);
        completions.into_iter().for_each(|of| assert_valid(of.span));
    }
    rename(formula, "Travel", "How] so");
    let column = match calculate(table, "New", formula) {
        Ok(column) => column,
        Err(error) => {
            assert!(error.message.ends_with(['.', '?']), "{}", error.message);
            return assert_valid(error.span);
        }
    };
    let mut labels = column.labels().to_vec();
    labels.sort();
    assert!(
        labels.windows(2).all(|pair| pair[0] != pair[1]),
        "{formula}"
    );

    // The stored formula gives the same column from nothing but its listed inputs.
    let calculation = column.details.calculation.clone().unwrap();
    let inputs = calculation.inputs.iter();
    let mut columns = Vec::from_iter(inputs.map(|name| table.named(name).unwrap().clone()));
    columns.push(column.clone());
    let reduced = Table::new(columns, None).unwrap();
    assert_eq!(reduced.rows(), table.rows(), "{formula}");
    let again = calculate(&reduced, "New", &calculation.formula).unwrap();
    assert_eq!(
        format!("{:?}", again.values()),
        format!("{:?}", column.values())
    );
}
