//! What a member did. This is the public event format of `docs/events.md`, without the member's
//! name.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::dwell::Dwell;
use crate::ids::{HiddenColumnsId, NodeId, RowId};
use crate::pattern::PatternKind;
use crate::predicate::Predicate;
use crate::provenance::Mark;
use crate::reading_time::Read;
use crate::table::{Mismatch, Table};
use crate::view::{Blanks, Filter, View, check_filters};

/// The shortest hover that counts as a look. A shorter one is the pointer passing by. The value is
/// from Narechania et al., "Lumos".
pub const LOOK_MS: f64 = 350.0;
pub const MAX_ID_BYTES: usize = 128;
pub const MAX_ANNOTATION_CHARS: usize = 1_000;
pub const MAX_NAME_CHARS: usize = 80;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Event {
    /// An event whose member and id are already stored is ignored.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub id: Option<String>,
    /// Unix time in milliseconds, by the author's clock. It is never used for order.
    pub at: i64,
    /// The node of the provenance graph that a view or a selection creates. `parent` is the node
    /// that it was made from. Without a `node`, the server creates one as a child of the member's
    /// current node.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub node: Option<NodeId>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub parent: Option<NodeId>,
    /// The columns that were hidden from the event's author.
    #[serde(rename = "veil", default, skip_serializing_if = "Option::is_none")]
    pub hidden_columns: Option<HiddenColumnsId>,
    /// Whether a view or a selection was put on the member's screen by a teacher, a question or a
    /// finding. It is then a step of their history, and counts for nothing.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub shown: bool,
    #[serde(flatten)]
    pub action: Action,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Action {
    View {
        view: View,
    },
    Hover {
        row: RowId,
        ms: f64,
    },
    Click {
        row: RowId,
    },
    /// A hover over a group of rows, such as a bar. The predicate is flattened, so that a plain
    /// `"rows": […]` is one of its forms.
    HoverGroup {
        #[serde(flatten)]
        rows: Predicate,
        ms: f64,
    },
    /// The whole selection after a change.
    Select {
        #[serde(flatten)]
        rows: Predicate,
    },
    /// Going to a node that exists. It is recorded so that a replay is faithful.
    Move {
        how: Motion,
        to: NodeId,
    },
    /// Replaces the member's bookmark and annotation on a node.
    Mark {
        on: NodeId,
        #[serde(flatten)]
        mark: Mark,
    },
    /// Where a pointer or a gaze rested. It feeds attention maps, and never a score.
    Dwell(Dwell),
    /// Active time on an application. It feeds a committee's fairness figures, and is no interaction.
    Read(Read),
    /// How the member has zoomed or sorted their view, until their next view. It feeds only the prediction of the next row.
    Viewport(Viewport),
    /// The member has accepted or dismissed a completion of this kind. It makes that kind likelier, or less likely, from then on.
    Completion {
        pattern: PatternKind,
        accepted: bool,
    },
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Viewport {
    /// The columns along zoomed axes, each with the least and the greatest value in sight.
    pub zoom: Vec<(String, f64, f64)>,
    /// The column by which the table is sorted.
    pub sort: Option<String>,
}

impl Viewport {
    /// Returns the zoom as filters that keep the rows in sight.
    pub fn filters(&self) -> Vec<Filter> {
        let range = |(column, min, max): &(String, f64, f64)| Filter::Range {
            column: column.clone(),
            min: Some(*min),
            max: Some(*max),
            blanks: Blanks::Drop,
        };
        self.zoom.iter().map(range).collect()
    }

    pub fn check(&self, table: &Table) -> Result<(), Mismatch> {
        self.sort
            .iter()
            .try_for_each(|name| table.find(name).map(drop))?;
        check_filters(&self.filters(), table)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Motion {
    Undo,
    Redo,
    /// A jump to any node, including a teammate's.
    Open,
}

/// The rows that one interaction gives its weight of 1 to.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Touch {
    Look(RowId),
    /// Each of the n rows gets 1/n. A group with no rows is not an interaction.
    Group(Arc<Predicate>),
}

impl Action {
    /// Returns how many of the table's rows the action touches. For a group, that takes a pass over
    /// the table.
    pub fn reach(&self, table: &Table) -> u32 {
        match self.touch() {
            Some(Touch::Look(row)) => table.check_row(row).is_ok().into(),
            Some(Touch::Group(rows)) => rows.rows(table).map_or(0, |rows| rows.count() as u32),
            None => 0,
        }
    }

    pub fn touch(&self) -> Option<Touch> {
        match self {
            Self::Click { row } => Some(Touch::Look(*row)),
            Self::Hover { row, ms } => (*ms >= LOOK_MS).then_some(Touch::Look(*row)),
            Self::HoverGroup { rows, ms } => {
                (*ms >= LOOK_MS).then(|| Touch::Group(rows.clone().into()))
            }
            Self::Select { rows } => Some(Touch::Group(rows.clone().into())),
            _ => None,
        }
    }
}

impl Event {
    pub fn new(at: i64, action: Action) -> Self {
        Self {
            id: None,
            at,
            node: None,
            parent: None,
            hidden_columns: None,
            shown: false,
            action,
        }
    }

    /// Whether this is the member's own work, as opposed to a view or a selection that they were shown.
    pub fn is_own(&self) -> bool {
        !self.shown || !matches!(self.action, Action::View { .. } | Action::Select { .. })
    }

    /// Checks that everything that the event names is in the table, and that its values are within
    /// the limits.
    pub fn check(&self, table: &Table) -> Result<(), Mismatch> {
        if self.id.as_ref().is_some_and(|id| id.len() > MAX_ID_BYTES) {
            return Err(Mismatch::Invalid(format!(
                "an event's id has at most {MAX_ID_BYTES} bytes"
            )));
        }
        match &self.action {
            Action::View { view } => view.check(table),
            Action::Hover { row, ms } => check_duration(*ms).and(table.check_row(*row)),
            Action::Click { row } => table.check_row(*row),
            Action::HoverGroup { rows, ms } => check_duration(*ms).and(rows.check(table)),
            Action::Select { rows } => rows.check(table),
            Action::Mark { mark, .. } if mark.note.chars().count() > MAX_ANNOTATION_CHARS => {
                Err(Mismatch::Invalid(format!(
                    "an annotation has at most {MAX_ANNOTATION_CHARS} characters"
                )))
            }
            Action::Move { .. } | Action::Mark { .. } | Action::Completion { .. } => Ok(()),
            Action::Viewport(viewport) => viewport.check(table),
            Action::Dwell(dwell) => dwell.check(table),
            Action::Read(read) => read.check(table),
        }
    }
}

fn check_duration(ms: f64) -> Result<(), Mismatch> {
    if ms.is_finite() && ms >= 0.0 {
        return Ok(());
    }
    Err(Mismatch::Invalid(format!(
        "{ms} is not a duration in milliseconds"
    )))
}

/// Removes stray spaces from a member's or a workspace's name, or says why the name is not allowed.
pub fn tidy_name(name: &str) -> Result<String, String> {
    let name = name.split_whitespace().collect::<Vec<_>>().join(" ");
    // Direction overrides could make one name read as another.
    let hidden =
        |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if name.is_empty() {
        Err("a name cannot be empty".to_owned())
    } else if name.chars().count() > MAX_NAME_CHARS {
        Err(format!("a name has at most {MAX_NAME_CHARS} characters"))
    } else if name.chars().any(hidden) {
        Err("a name cannot hold control characters".to_owned())
    } else {
        Ok(name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn event(line: &str) -> Event {
        let event: Event = serde_json::from_str(line).unwrap();
        let written = serde_json::to_string(&event).unwrap();
        assert_eq!(serde_json::from_str::<Event>(&written).unwrap(), event);
        event
    }

    #[test]
    fn a_hover_is_a_look_from_350_ms() {
        let touch = |ms| {
            event(&format!(r#"{{"at":1,"kind":"hover","row":3,"ms":{ms}}}"#))
                .action
                .touch()
        };
        assert_eq!(
            [touch(349), touch(350)],
            [None, Some(Touch::Look(RowId(3)))]
        );
    }

    #[test]
    fn a_group_is_a_list_of_rows_or_any_other_predicate() {
        let listed =
            event(r#"{"id":"a","member":"Ana","at":1,"kind":"hover_group","rows":[0,2],"ms":900}"#);
        assert_eq!(
            listed.action.touch(),
            Some(Touch::Group(
                Predicate::Rows(vec![RowId(0), RowId(2)]).into()
            ))
        );
        let described = event(r#"{"at":1,"kind":"select","missing":"Pay"}"#);
        assert_eq!(
            described.action.touch(),
            Some(Touch::Group(Predicate::Missing("Pay".into()).into()))
        );
    }

    #[test]
    fn views_dwells_and_readings_are_no_interactions() {
        for line in [
            r#"{"at":1,"kind":"view","view":{"chart":"scatter","x":"Pay","y":"Age","color":null}}"#,
            r#"{"at":1,"kind":"dwell","source":"gaze","x":"Pay","y":"Age","samples":[[1200,3.5,100]]}"#,
            r#"{"at":1,"kind":"read","round":1,"row":3,"ms":900,"document":"00000000000000ab","page":2}"#,
        ] {
            assert_eq!(event(line).action.touch(), None);
        }
    }

    #[test]
    fn names_are_tidied_or_refused() {
        assert_eq!(tidy_name("  Ana \n Lima "), Ok("Ana Lima".into()));
        assert!(
            [" ", "a\u{1b}[2J", "a\u{202e}b", &"x".repeat(81)]
                .iter()
                .all(|name| tidy_name(name).is_err())
        );
    }
}
