//! Reads a table of `row`, `decision` and `reason`.

use std::collections::BTreeMap;

use sightline_shared::event::tidy_name;
use sightline_shared::ids::RowId;
use sightline_shared::round::Decision;
use sightline_shared::table::Table;

use super::{column, fault, find_rows, lines, read_lines};
use crate::error::{Error, Result};

/// An empty decision takes back the row's earlier one.
pub fn read_decisions(
    bytes: &[u8],
    table: &Table,
    key: Option<&str>,
) -> Result<BTreeMap<RowId, Option<Decision>>> {
    let file = read_lines(bytes, table, Some(Vec::new()))?;
    let (_, rows) = find_rows(&file, table, key)?;
    let names = column(&file, "decision")
        .ok_or_else(|| Error::Invalid("the file needs a column `decision`".to_owned()))?;
    let mut decisions = BTreeMap::new();
    for (line, row) in lines(&file).zip(rows) {
        let name = names
            .plain_cell(line)
            .map(|name| tidy_name(&name))
            .transpose()
            .map_err(|cause| fault(line, cause))?;
        let reason = column(&file, "reason")
            .and_then(|reasons| reasons.plain_cell(line))
            .unwrap_or_default();
        if decisions
            .insert(row, name.map(|name| Decision { name, reason }))
            .is_some()
        {
            return Err(fault(line, "a row is decided for the second time"));
        }
    }
    Ok(decisions)
}
