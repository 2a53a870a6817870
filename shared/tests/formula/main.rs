//! Formulas as a spreadsheet's user types them. The expected values are worked out from the rows
//! in `films.rs`.

mod editing;
mod films;
mod invariants;
mod mutations;
mod refusals;
mod values;

use sightline_shared::formula::calculate;
use sightline_shared::table::Column;

fn column(formula: &str) -> Column {
    calculate(&films::films(), "New", formula).unwrap_or_else(|error| panic!("{formula}: {error}"))
}
