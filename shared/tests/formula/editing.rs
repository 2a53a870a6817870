//! A formula's inputs, renaming the columns in it, and completion while it is typed.

use sightline_shared::formula::{calculate, complete, rename};
use sightline_shared::table::{Column, Table, Values};

use crate::films::films;

#[test]
fn the_inputs_are_every_stored_column_that_is_named() {
    let formula = "IF(FALSE, budget, GROUPSUM((BUDGET), [travel: bus])) & 'Genre' & Travel";
    let calculation = crate::column(formula).details.calculation.unwrap();
    assert_eq!(calculation.inputs, ["Budget", "Travel"]);
    assert_eq!(
        calculation.formula,
        "IF(FALSE, Budget, GROUPSUM((Budget), [Travel: Bus])) & 'Genre' & Travel"
    );
}

#[test]
fn an_exact_name_wins_and_a_column_can_share_a_function_name() {
    let columns = [("year", 1.0), ("Year", 20.0)];
    let columns = columns.map(|(name, value)| Column::new(name, Values::Number(vec![value])));
    let table = Table::new(columns.into(), None).unwrap();
    let column = calculate(&table, "New", "year + Year + YEAR('2000-01-01')").unwrap();
    assert_eq!(column.numbers().unwrap(), [2021.0]);
    let error = calculate(&table, "New", "YEAR").unwrap_err();
    assert!(error.message.contains("[year] or [Year]"));
}

#[test]
fn renaming_changes_references_and_nothing_else() {
    for (formula, old, new, expected) in [
        (
            "year+YEAR (d)&'year'&years",
            "Year",
            "When",
            "When+YEAR (d)&'year'&years",
        ),
        ("a * [a]", "a", "b [c]", "[b [c]]] * [b [c]]]"),
        ("[b [c]]] + 1", "b [c]", "a", "[a] + 1"),
        ("a AND TRUE", "a", "or", "[or] AND TRUE"),
        ("[True] OR True", "True", "x", "[x] OR True"),
        ("a + 1", "a", "2024", "[2024] + 1"),
        ("age + Age", "Age", "Years", "age + Years"),
        (
            "[Travel: Bus] & [Travels: Bus]",
            "Travel",
            "Way",
            "[Way: Bus] & [Travels: Bus]",
        ),
        ("[q1: how: On: foot]", "Q1: How", "Way", "[Way: On: foot]"),
    ] {
        assert_eq!(rename(formula, old, new), expected);
    }
}

/// Accepts the best completion at the bar.
fn completed(marked: &str) -> Option<String> {
    let mut formula = marked.replace('|', "");
    let offers = complete(&films(), &formula, marked.find('|').unwrap());
    let best = offers.into_iter().next()?;
    formula.replace_range(best.span, &best.text);
    Some(formula)
}

#[test]
fn completion_replaces_the_name_at_the_caret() {
    for (marked, expected) in [
        ("'é' & bu|", "'é' & Budget"),
        ("1 + bu|dgte + 2", "1 + Budget + 2"),
        ("offi|", "[Box office]"),
        ("2 * box of|", "2 * [Box office]"),
        ("[bo| + [Budget]", "[Box office] + [Budget]"),
        ("[bo|x] + 1", "[Box office] + 1"),
        ("[note|", "[Note [old]]]"),
        ("rou|", "ROUND("),
        ("rou|(1)", "ROUND(1)"),
        ("len|", "LEN("),
        ("LEN(|", "LEN(Title"),
        ("TRUE AND |", "TRUE AND Title"),
    ] {
        assert_eq!(completed(marked).as_deref(), Some(expected));
    }
    for marked in [
        "'bu|",
        "12|",
        "[Budget]|",
        "Budget |",
        "PI()|",
        "[rou|",
        "zzz|",
    ] {
        assert_eq!(completed(marked), None, "{marked}");
    }
}

#[test]
fn every_example_in_the_manual_gives_values() {
    let manual = include_str!("../../../docs/formulas.md");
    let examples = manual
        .split("\n## ")
        .find(|part| part.starts_with("Examples"));
    let formulas = Vec::from_iter(examples.unwrap().split('`').skip(1).step_by(2));
    assert!(formulas.len() > 10);
    for formula in formulas {
        assert!(crate::column(formula).missing() < 5, "{formula}");
    }
}
