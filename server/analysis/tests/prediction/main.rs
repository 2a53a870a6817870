//! Anticipating the next row, through the crate's public interface.

mod any_view;
mod mixture;
mod particles;

use std::sync::Arc;

use serde_json::{Value, json};
use sightline_shared::event::Action;
use sightline_shared::ids::{MemberId, RowId};
use sightline_shared::table::{Column, Table, Values};

const ANA: MemberId = MemberId(1);
const BO: MemberId = MemberId(2);
const SIDE: u32 = 20;
const ROWS: u32 = SIDE * SIDE;

/// The row at a place on the grid. Neighbours on the grid are far apart in the table.
fn at(x: u32, y: u32) -> RowId {
    RowId((y * SIDE + x) * 37 % ROWS)
}

fn place(row: RowId) -> (u32, u32) {
    let cell = (0..ROWS)
        .find(|cell| at(cell % SIDE, cell / SIDE) == row)
        .unwrap();
    (cell % SIDE, cell / SIDE)
}

/// One row in nineteen is rare, and those rows are spread over the whole grid.
fn is_rare(row: RowId) -> bool {
    row.0.is_multiple_of(19)
}

/// X and Y make a grid. Score has gaps, Blank has no values, and Type is rare, odd or even.
fn grid() -> Arc<Table> {
    let rows = || (0..ROWS).map(RowId);
    let number = |name, value: fn(RowId) -> f64| {
        Column::new(name, Values::Number(rows().map(value).collect()))
    };
    let kind = |row: RowId| {
        if is_rare(row) {
            "rare"
        } else {
            ["even", "odd", "even", "odd", ""][row.index() % 5]
        }
    };
    let columns = vec![
        number("X", |row| place(row).0.into()),
        number("Y", |row| place(row).1.into()),
        number("Score", |row| {
            if row.0 % 7 == 0 {
                f64::NAN
            } else {
                (row.0 * row.0 % 101).into()
            }
        }),
        number("Blank", |_| f64::NAN),
        Column::of_labels("Type", &rows().map(kind).collect::<Vec<_>>()),
    ];
    Arc::new(Table::new(columns, None).unwrap())
}

fn view(view: Value) -> Action {
    Action::View {
        view: serde_json::from_value(view).unwrap(),
    }
}

fn scatter() -> Action {
    view(json!({"x": "X", "y": "Y", "color": "Type"}))
}

fn click(row: RowId) -> Action {
    Action::Click { row }
}

fn rare_rows() -> impl Iterator<Item = RowId> {
    (0..ROWS).map(RowId).filter(|&row| is_rare(row))
}
