//! A small table for unit tests.

use sightline_shared::table::{Column, Table, Values};

pub fn test_table() -> &'static Table {
    let columns = vec![
        Column::new(
            "Name",
            Values::Text(["a", "b", "c", "d", "e"].into_iter().collect()),
        ),
        Column::of_labels("Team", &["Red", "Red", "Blue", "Blue", ""]),
        Column::new("Age", Values::Number(vec![20.0, 30.0, 40.0, 50.0, 60.0])),
        Column::new("Pay", Values::Number(vec![1.0, 3.0, 8.0, f64::NAN, 5.0])),
    ];
    Box::leak(Box::new(Table::new(columns, None).unwrap()))
}
