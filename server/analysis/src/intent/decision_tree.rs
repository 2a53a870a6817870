//! A small classification tree, by Gini impurity, that tells selected rows from the rest. The rows
//! are sorted once for each column beforehand, so that growing a tree takes only linear passes.

use std::collections::VecDeque;

use sightline_shared::ids::{ColumnId, RowId};
use sightline_shared::pattern::Condition;
use sightline_shared::row_set::RowSet;
use sightline_shared::table::{Column, DAY_MS, Kind, Table, Values};

/// This is enough for a box in four columns, or for two boxes in a plane.
const MAX_SPLITS: usize = 8;

/// A row, and the rank of its value among the column's distinct values, or its category's code.
#[derive(Clone, Copy, Default)]
struct Entry {
    row: u32,
    rank: u32,
}

/// For each column, the rows that have a value in every column, in ascending order.
pub struct Features {
    columns: Vec<ColumnId>,
    sorted: Vec<Vec<Entry>>,
}

impl Features {
    pub fn new(table: &Table, columns: &[ColumnId], scope: &RowSet) -> Self {
        let complete = |row: &RowId| columns.iter().all(|&id| !table.column(id).is_missing(*row));
        let rows: Vec<RowId> = scope.iter().filter(complete).collect();
        let sorted = |&id: &ColumnId| {
            let column = table.column(id);
            let mut cells: Vec<(f64, u32)> = rows
                .iter()
                .map(|row| (value(column, row.0), row.0))
                .collect();
            cells.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
            let ties = cells.chunk_by(|a, b| a.0 == b.0).zip(0..);
            ties.flat_map(|(tie, rank)| tie.iter().map(move |&(_, row)| Entry { row, rank }))
                .collect()
        };
        Self {
            columns: columns.to_vec(),
            sorted: columns.iter().map(sorted).collect(),
        }
    }
}

fn value(column: &Column, row: u32) -> f64 {
    match column.values() {
        Values::Number(cells) | Values::Date(cells) | Values::Duration(cells) => {
            cells[row as usize]
        }
        Values::Category(categories) => categories.codes[row as usize].into(),
        Values::Text(_) | Values::Choices(_) => 0.0,
    }
}

#[derive(Clone, Copy, Default)]
struct Counts {
    rows: u32,
    selected: u32,
}

impl Counts {
    fn of(entries: &[Entry], selection: &RowSet) -> Self {
        let selected = entries
            .iter()
            .filter(|entry| selection.contains(RowId(entry.row)))
            .count();
        Self {
            rows: entries.len() as u32,
            selected: selected as u32,
        }
    }

    /// Returns how much Gini impurity falls when `part` is split off, up to a factor that all
    /// splits of a node share. The result is a numerator and a denominator, so that comparing two
    /// needs no division.
    fn gain(self, part: Self) -> (f64, f64) {
        let (rows, part_rows) = (f64::from(self.rows), f64::from(part.rows));
        let excess = f64::from(part.selected) * rows - f64::from(self.selected) * part_rows;
        (excess * excess, part_rows * (rows - part_rows))
    }
}

#[derive(Clone)]
enum Test {
    UpTo(f64),
    Above(f64),
    Codes(Vec<u16>),
}

struct Split {
    gain: f64,
    /// The tests that lead to the two children.
    tests: [Test; 2],
    /// The rows of the first child.
    first: Vec<std::ops::Range<usize>>,
}

struct Node {
    /// The tests on the way from the root.
    path: Vec<(ColumnId, Test)>,
    counts: Counts,
    is_leaf: bool,
}

pub struct Tree(Vec<Node>);

impl Tree {
    pub fn grow(table: &Table, features: &Features, selection: &RowSet) -> Self {
        let Some(all) = features.sorted.first() else {
            return Self(Vec::new());
        };
        let mut nodes = vec![Node {
            path: Vec::new(),
            counts: Counts::of(all, selection),
            is_leaf: true,
        }];
        // A node owns the same range of positions in every column's list.
        let mut sorted = features.sorted.clone();
        let mut open = VecDeque::from([(0, 0..all.len())]);
        let mut spare = Vec::new();
        while let Some((at, stretch)) = open.pop_front() {
            let counts = nodes[at].counts;
            if counts.selected == 0
                || counts.selected == counts.rows
                || nodes.len() > 2 * MAX_SPLITS
            {
                continue;
            }
            let splits = features
                .columns
                .iter()
                .zip(&sorted)
                .filter_map(|(&id, entries)| {
                    let (column, entries) = (table.column(id), &entries[stretch.clone()]);
                    let search = if column.kind() == Kind::Category {
                        split_categories
                    } else {
                        split_numbers
                    };
                    Some((id, entries, search(column, entries, selection, counts)?))
                });
            let Some((id, entries, split)) = splits.max_by(|a, b| a.2.gain.total_cmp(&b.2.gain))
            else {
                continue;
            };
            let first = split.first.into_iter().flat_map(|part| &entries[part]);
            let first = RowSet::of(table.rows(), first.map(|entry| RowId(entry.row)));
            for entries in &mut sorted {
                stable_partition(&mut entries[stretch.clone()], &first, &mut spare);
            }
            let part = Counts {
                rows: first.count() as u32,
                selected: first.overlap(selection) as u32,
            };
            let rest = Counts {
                rows: counts.rows - part.rows,
                selected: counts.selected - part.selected,
            };
            let middle = stretch.start + part.rows as usize;
            let children = [(part, stretch.start..middle), (rest, middle..stretch.end)];
            nodes[at].is_leaf = false;
            for (test, (counts, stretch)) in split.tests.into_iter().zip(children) {
                let path = nodes[at].path.iter().cloned().chain([(id, test)]).collect();
                open.push_back((nodes.len(), stretch));
                nodes.push(Node {
                    path,
                    counts,
                    is_leaf: true,
                });
            }
        }
        Self(nodes)
    }

    pub fn depth(&self) -> usize {
        self.0.iter().map(|node| node.path.len()).max().unwrap_or(0)
    }

    /// A rule for each leaf that is mostly selected, once the tree is cut off at `depth`.
    pub fn rules(&self, table: &Table, depth: usize) -> Vec<Vec<Condition>> {
        let ends =
            |node: &&Node| node.path.len() == depth || node.is_leaf && node.path.len() < depth;
        let leaves = self.0.iter().filter(ends);
        let chosen = leaves.filter(|node| 2 * node.counts.selected > node.counts.rows);
        chosen.map(|node| rule(table, &node.path)).collect()
    }
}

/// Moves the rows in `first` to the front, keeping their order. It avoids branches, which a
/// scattered selection would make unpredictable.
fn stable_partition(entries: &mut [Entry], first: &RowSet, spare: &mut Vec<Entry>) {
    spare.resize(spare.len().max(entries.len()), Entry::default());
    let mut kept = 0;
    for at in 0..entries.len() {
        let entry = entries[at];
        entries[kept] = entry;
        spare[at - kept] = entry;
        kept += usize::from(first.contains(RowId(entry.row)));
    }
    let moved = entries.len() - kept;
    entries[kept..].copy_from_slice(&spare[..moved]);
}

fn split_numbers(
    column: &Column,
    entries: &[Entry],
    selection: &RowSet,
    all: Counts,
) -> Option<Split> {
    let (mut part, mut best, mut cut) = (Counts::default(), 0.0, None);
    for pair in entries.windows(2) {
        part.rows += 1;
        part.selected += u32::from(selection.contains(RowId(pair[0].row)));
        let (gain, scale) = all.gain(part);
        if gain > best * scale && pair[0].rank != pair[1].rank {
            (best, cut) = (gain / scale, Some(part.rows as usize));
        }
    }
    let cut = cut?;
    let [low, high] = [cut - 1, cut].map(|at| value(column, entries[at].row));
    let threshold = roundest(low, high, column.kind());
    Some(Split {
        gain: best,
        tests: [Test::UpTo(threshold), Test::Above(threshold)],
        first: Vec::from_iter(Some(0..cut)),
    })
}

/// Finds the best split of a category column. With two classes, that is a cut in the categories
/// sorted by their share of selected rows.
fn split_categories(
    column: &Column,
    entries: &[Entry],
    selection: &RowSet,
    all: Counts,
) -> Option<Split> {
    let mut end = 0;
    let group = |tie: &[Entry]| {
        end += tie.len();
        (
            value(column, tie[0].row) as u16,
            Counts::of(tie, selection),
            end - tie.len()..end,
        )
    };
    let mut groups: Vec<_> = entries
        .chunk_by(|a, b| a.rank == b.rank)
        .map(group)
        .collect();
    let share = |counts: Counts| f64::from(counts.selected) / f64::from(counts.rows);
    groups.sort_by(|a, b| share(a.1).total_cmp(&share(b.1)));
    let (mut part, mut best, mut cut) = (Counts::default(), 0.0, None);
    for (at, (_, counts, _)) in groups.iter().enumerate() {
        part.rows += counts.rows;
        part.selected += counts.selected;
        let (gain, scale) = all.gain(part);
        if gain > best * scale {
            (best, cut) = (gain / scale, Some(at + 1));
        }
    }
    let (first, second) = groups.split_at(cut?);
    let tests = [first, second].map(|side| {
        let mut codes: Vec<u16> = side.iter().map(|group| group.0).collect();
        codes.sort_unstable();
        Test::Codes(codes)
    });
    Some(Split {
        gain: best,
        tests,
        first: first.iter().map(|group| group.2.clone()).collect(),
    })
}

/// Returns the value in `low..high` with the fewest digits, or for dates a midnight.
fn roundest(low: f64, high: f64, kind: Kind) -> f64 {
    let fits = |value: &f64| (low..high).contains(value);
    let middle = low / 2.0 + high / 2.0;
    if kind == Kind::Date {
        return Some((middle / DAY_MS).floor() * DAY_MS)
            .filter(fits)
            .unwrap_or(low);
    }
    // Going through text gives the float that people would type.
    let to_digits = |digits| [middle, low].map(|value| format!("{value:.digits$e}").parse().ok());
    let rounded = (0..f64::DIGITS as usize).flat_map(to_digits).flatten();
    [0.0].into_iter().chain(rounded).find(fits).unwrap_or(low)
}

/// Turns a path into one condition for each column. A later test of a column is always the tighter,
/// so it replaces an earlier one.
fn rule(table: &Table, path: &[(ColumnId, Test)]) -> Vec<Condition> {
    let mut ids: Vec<ColumnId> = path.iter().map(|(id, _)| *id).collect();
    ids.sort_unstable();
    ids.dedup();
    let condition = |id: ColumnId| {
        let (mut above, mut up_to, mut codes) = (None, None, &[][..]);
        for (_, test) in path.iter().filter(|(tested, _)| *tested == id) {
            match test {
                Test::Above(bound) => above = Some(*bound),
                Test::UpTo(bound) => up_to = Some(*bound),
                Test::Codes(among) => codes = among,
            }
        }
        let column = table.column(id).name.clone();
        match table.column(id).categories() {
            Some(categories) => {
                let label = |&code: &u16| categories.labels[usize::from(code)].clone();
                Condition::OneOf {
                    column,
                    values: codes.iter().map(label).collect(),
                }
            }
            None => Condition::Range {
                column,
                above,
                up_to,
            },
        }
    };
    ids.into_iter().map(condition).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thresholds_are_the_roundest_that_separate() {
        let between = |(low, high)| roundest(low, high, Kind::Number);
        let gaps = [
            (1987.0, 2044.0),
            (30.0, 31.0),
            (-0.4, 7.0),
            (0.291, 0.32),
            (1.0, 1f64.next_up()),
        ];
        assert_eq!(gaps.map(between), [2000.0, 30.0, 0.0, 0.3, 1.0]);
        assert_eq!(
            roundest(1.5 * DAY_MS, 3.2 * DAY_MS, Kind::Date),
            2.0 * DAY_MS
        );
    }
}
