//! Collects the notes on what was guessed or mended in a file, and keeps them few however large the
//! file is.

use sightline_shared::figures;

use crate::error::{quoted, some_of};

/// How many columns get a note of their own on one topic. The rest share one.
const NOTES_ON_A_TOPIC: usize = 3;
const LISTED_COLUMNS: usize = 30;
const LISTED_LINES: usize = 5;

#[derive(Default)]
pub struct Notes {
    general: Vec<String>,
    by_column: Vec<ColumnNote>,
}

struct ColumnNote {
    topic: &'static str,
    column: String,
    remark: String,
}

impl Notes {
    pub fn add(&mut self, note: impl Into<String>) {
        self.general.push(note.into());
    }

    /// Adds a note on a column. `remark` is the full note, and `topic` is a general wording that
    /// replaces it when many columns have similar notes.
    pub fn on_column(&mut self, column: &str, topic: &'static str, remark: impl Into<String>) {
        self.by_column.push(ColumnNote {
            topic,
            column: column.to_owned(),
            remark: remark.into(),
        });
    }

    /// A note that needs no detail, so that all the columns it fits can share it.
    pub fn briefly(&mut self, column: &str, remark: &'static str) {
        self.on_column(column, remark, remark);
    }

    pub fn finish(self) -> Vec<String> {
        let mut notes = self.general;
        for (topic, on_topic) in grouped(&self.by_column, |note| note.topic) {
            let mut alike = grouped(on_topic, |note| &note.remark);
            if alike.len() > NOTES_ON_A_TOPIC + 1 {
                let rest = alike.split_off(NOTES_ON_A_TOPIC);
                alike.push((topic, rest.into_iter().flat_map(|(_, of)| of).collect()));
            }
            for (remark, sharing) in alike {
                let names: Vec<&str> = sharing.iter().map(|note| &*note.column).collect();
                notes.push(match names[..] {
                    [name] => format!("Column {}: {remark}.", quoted(name)),
                    _ => format!("Columns {}: {remark}.", some_of(&names, LISTED_COLUMNS)),
                });
            }
        }
        notes
    }
}

/// Groups notes by a key, in the order in which each key first appears.
fn grouped<'a>(
    notes: impl IntoIterator<Item = &'a ColumnNote>,
    key: impl Fn(&'a ColumnNote) -> &'a str,
) -> Vec<(&'a str, Vec<&'a ColumnNote>)> {
    let mut groups: Vec<(&str, Vec<_>)> = Vec::new();
    for note in notes {
        match groups.iter_mut().find(|(known, _)| *known == key(note)) {
            Some((_, group)) => group.push(note),
            None => groups.push((key(note), vec![note])),
        }
    }
    groups
}

/// The lines on which something happened: the first few, and how many in all.
#[derive(Default)]
pub struct LineList {
    first: Vec<usize>,
    count: usize,
}

impl LineList {
    pub fn add(&mut self, line: usize) {
        if self.first.len() < LISTED_LINES {
            self.first.push(line);
        }
        self.count += 1;
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// Lists the lines, as in `line 8`, `rows 2 and 5` or `lines 1, 2, 3, 4, 5 and 20 more`.
    /// Returns `None` if there are none.
    pub fn named(&self, noun: &str) -> Option<String> {
        let mut shown: Vec<String> = self.first.iter().map(usize::to_string).collect();
        if self.count > shown.len() {
            shown.push(format!("{} more", figures::count(self.count - shown.len())));
        }
        let plural = if self.count == 1 { "" } else { "s" };
        (self.count > 0).then(|| format!("{noun}{plural} {}", figures::listed(&shown, "and")))
    }
}

impl FromIterator<usize> for LineList {
    fn from_iter<I: IntoIterator<Item = usize>>(lines: I) -> Self {
        let mut places = Self::default();
        lines.into_iter().for_each(|line| places.add(line));
        places
    }
}

/// Returns `1 cell was`, `2 cells were`, and so on.
pub fn cells_were(count: usize) -> String {
    let verb = if count == 1 { "was" } else { "were" };
    format!("{} {verb}", figures::counted(count, "cell"))
}
