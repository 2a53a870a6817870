//! Weighs an untrusted change before Automerge parses it.
//!
//! Automerge's columns are run-length coded and its chunks may be compressed, so a few bytes can
//! declare billions of operations, and its parser would visit each. This counts the runs without
//! expanding them, following the "Automerge Binary Document Format".

use std::panic::catch_unwind;

use automerge::{Change, ExpandedChange};

use super::{BadChange, malformed};

pub const MAX_CHANGE_BYTES: usize = 1024 * 1024;
const MAGIC: [u8; 4] = [0x85, 0x6f, 0x4a, 0x83];
const PLAIN_CHANGE_CHUNK: u8 = 1;
const HASH_BYTES: u64 = 32;
const ACTOR_BYTES: usize = 16;
/// Our map keys are short, and a run repeats its string.
const MAX_KEY_BYTES: usize = 16;
/// Those of an operation's object, key, insertion, action, value and predecessors.
const COLUMNS: [u64; 12] = [
    0x01, 0x02, 0x11, 0x13, 0x15, 0x34, 0x42, 0x56, 0x57, 0x70, 0x71, 0x73,
];

/// A change of at most `most_operations`, and those operations.
pub fn open(bytes: &[u8], most_operations: u64) -> Result<(Change, ExpandedChange), BadChange> {
    if bytes.len() > MAX_CHANGE_BYTES {
        return Err(BadChange::TooLarge);
    }
    weigh(&mut Cursor(bytes), most_operations)?;
    // Automerge trusts a change more than we can, and may panic on one that weighing lets through.
    let parsed = catch_unwind(|| {
        let change = Change::from_bytes(bytes.to_vec()).map_err(malformed)?;
        let expanded = change.decode();
        Ok((change, expanded))
    });
    let (change, expanded) =
        parsed.unwrap_or_else(|_| Err(malformed("its operations cannot be read")))?;
    if change.hash().0[..4] != bytes[4..8] {
        return Err(malformed("its checksum is wrong"));
    }
    Ok((change, expanded))
}

/// Whether these bytes begin as one uncompressed change does, and not as a saved document.
pub fn is_change(bytes: &[u8]) -> bool {
    bytes.starts_with(&MAGIC) && bytes.get(8) == Some(&PLAIN_CHANGE_CHUNK)
}

/// Splits joined changes by the lengths in their headers. There must be from one to `most` of them.
pub fn split(mut bytes: &[u8], most: usize) -> Result<Vec<&[u8]>, BadChange> {
    let mut changes = Vec::new();
    while changes.len() < most {
        if !is_change(bytes) {
            return Err(malformed("it is not an uncompressed Automerge change"));
        }
        let mut rest = Cursor(&bytes[9..]);
        rest.prefixed()?;
        changes.push(&bytes[..bytes.len() - rest.0.len()]);
        bytes = rest.0;
        if bytes.is_empty() {
            return Ok(changes);
        }
    }
    Err(malformed("it joins too many changes"))
}

fn weigh(chunk: &mut Cursor, most: u64) -> Result<(), BadChange> {
    if !is_change(chunk.take(9)?) {
        return Err(malformed("it is not an uncompressed Automerge change"));
    }
    if chunk.unsigned()? != chunk.0.len() as u64 {
        return Err(malformed("its length is wrong"));
    }
    let dependencies = chunk.unsigned()?;
    chunk.take(dependencies.saturating_mul(HASH_BYTES))?;
    if chunk.prefixed()?.len() != ACTOR_BYTES {
        return Err(malformed("its actor id is not 16 bytes"));
    }
    let (_sequence, first_operation, _time) =
        (chunk.unsigned()?, chunk.unsigned()?, chunk.signed()?);
    if first_operation > u64::from(u32::MAX / 2) {
        return Err(BadChange::TooManyOperations);
    }
    let _message = chunk.prefixed()?;
    let other_actors = chunk.unsigned()?;
    for _ in 0..other_actors {
        chunk.prefixed()?;
    }
    let mut columns = Vec::new();
    for _ in 0..chunk.unsigned()? {
        columns.push((chunk.unsigned()?, chunk.unsigned()?));
    }
    for (specification, length) in columns {
        if declared(specification, Cursor(chunk.take(length)?), other_actors)? > most {
            return Err(BadChange::TooManyOperations);
        }
    }
    Ok(())
}

/// How many entries a column declares, or how many entries of other columns it calls for.
fn declared(specification: u64, mut column: Cursor, other_actors: u64) -> Result<u64, BadChange> {
    const GROUP: u64 = 0;
    const ACTOR: u64 = 1;
    const DELTA: u64 = 3;
    const BOOLEAN: u64 = 4;
    const STRING: u64 = 5;
    const RAW: u64 = 7;
    if !COLUMNS.contains(&specification) {
        return Err(malformed(
            "it has a column that is compressed, or of no use here",
        ));
    }
    let kind = specification & 7;
    let weight_of_value = |column: &mut Cursor| match kind {
        GROUP => Ok(column.unsigned()?.max(1)),
        ACTOR if column.unsigned()? > other_actors => {
            Err(malformed("it names an actor that it does not list"))
        }
        ACTOR => Ok(1),
        DELTA => column.signed().map(|_| 1),
        STRING if column.prefixed()?.len() > MAX_KEY_BYTES => Err(malformed("a key is too long")),
        STRING => Ok(1),
        _ => column.unsigned().map(|_| 1),
    };
    let mut total: u64 = 0;
    while kind != RAW && !column.0.is_empty() {
        let run = match kind {
            BOOLEAN => column.unsigned()?,
            _ => match column.signed()? {
                0 => column.unsigned()?,
                repeats @ 1.. => {
                    weight_of_value(&mut column)?.saturating_mul(repeats.unsigned_abs())
                }
                literals => (0..literals.unsigned_abs()).try_fold(0u64, |sum, _| {
                    Ok(sum.saturating_add(weight_of_value(&mut column)?))
                })?,
            },
        };
        total = total.saturating_add(run);
    }
    Ok(total)
}

struct Cursor<'a>(&'a [u8]);

impl<'a> Cursor<'a> {
    fn take(&mut self, length: u64) -> Result<&'a [u8], BadChange> {
        let split = usize::try_from(length)
            .ok()
            .and_then(|length| self.0.split_at_checked(length));
        let (taken, rest) = split.ok_or_else(|| malformed("it ends too soon"))?;
        self.0 = rest;
        Ok(taken)
    }

    fn prefixed(&mut self) -> Result<&'a [u8], BadChange> {
        let length = self.unsigned()?;
        self.take(length)
    }

    fn unsigned(&mut self) -> Result<u64, BadChange> {
        leb128::read::unsigned(&mut self.0)
            .map_err(|_| malformed("a number in it is cut or too large"))
    }

    fn signed(&mut self) -> Result<i64, BadChange> {
        leb128::read::signed(&mut self.0)
            .map_err(|_| malformed("a number in it is cut or too large"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A change with one column, whose few bytes are `column`.
    fn change_with(specification: u8, column: &[u8]) -> Vec<u8> {
        let mut body = vec![0, 16];
        body.extend([7; 16]);
        body.extend([1, 1, 0, 0, 0, 1, specification, column.len() as u8]);
        body.extend(column);
        [
            &MAGIC[..],
            &[0, 0, 0, 0, PLAIN_CHANGE_CHUNK, body.len() as u8],
            &body,
        ]
        .concat()
    }

    #[test]
    fn a_small_change_that_declares_a_trillion_operations_is_refused() {
        let trillion = [0x80, 0x80, 0x80, 0x80, 0x80, 0x20];
        let repeated_action = change_with(0x42, &[&trillion[..], &[1]].concat());
        let null_run = change_with(0x42, &[&[0], &trillion[..]].concat());
        let boolean_run = change_with(0x34, &trillion);
        let predecessors = change_with(0x70, &[&[0x7f], &trillion[..]].concat());
        for bytes in [repeated_action, null_run, boolean_run, predecessors] {
            assert_eq!(open(&bytes, 1000).err(), Some(BadChange::TooManyOperations));
        }
    }

    #[test]
    fn an_operation_cannot_name_an_actor_that_the_change_lacks() {
        assert!(
            open(&change_with(0x01, &[0x7f, 1]), 1)
                .unwrap_err()
                .to_string()
                .contains("does not list")
        );
    }

    #[test]
    fn a_compressed_chunk_is_not_inflated() {
        let mut bytes = change_with(0x42, &[0x7f, 1]);
        bytes[8] = 2;
        assert!(
            open(&bytes, 1)
                .unwrap_err()
                .to_string()
                .contains("uncompressed")
        );
    }
}
