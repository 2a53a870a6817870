//! What each member has looked at, in order, and what they had on screen at the time.

use std::collections::BTreeMap;
use std::sync::Arc;

use sightline_shared::event::{Action, Touch};
use sightline_shared::ids::{MemberId, RowId};
use sightline_shared::predicate::Predicate;
use sightline_shared::row_set::RowSet;
use sightline_shared::view::View;

/// How far back "recently" reaches, in looks.
const RECENT_LOOKS: usize = 128;

#[derive(Clone, Default, PartialEq)]
pub struct Screen {
    pub view: Option<Arc<View>>,
    /// The bar or selection last touched in this view.
    pub group: Option<Arc<Predicate>>,
}

/// How a look relates to the member's earlier ones.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Move {
    New,
    Again,
    Back,
}

pub struct Look {
    pub row: RowId,
    pub kind: Move,
    /// Its place among everybody's looks.
    pub turn: u64,
    pub screen: Screen,
}

pub struct Trail {
    pub looks: Vec<Look>,
    pub seen: RowSet,
    pub screen: Screen,
}

/// A trail as it stood before one of its looks, or as it stands now.
pub struct Moment<'a> {
    pub looks: &'a [Look],
    pub seen: RowSet,
    pub screen: &'a Screen,
    /// Teammates' looks from this turn on had not happened.
    pub turn: u64,
    /// The distinct rows looked at recently, the latest first.
    pub recent: Vec<RowId>,
}

impl Trail {
    pub fn new(table_rows: usize) -> Self {
        Self {
            looks: Vec::new(),
            seen: RowSet::none(table_rows),
            screen: Screen::default(),
        }
    }

    /// The moment after `count` looks, just before the next if there is one.
    pub fn moment(&self, count: usize) -> Moment<'_> {
        let (looks, later) = self.looks.split_at(count);
        let mut seen = self.seen.clone();
        later
            .iter()
            .filter(|look| look.kind == Move::New)
            .for_each(|look| seen.remove(look.row));
        let mut listed = RowSet::none(seen.table_rows());
        let rows = looks.iter().rev().take(RECENT_LOOKS).map(|look| look.row);
        let recent = rows.filter(|&row| listed.insert(row)).collect();
        let (screen, turn) = later
            .first()
            .map_or((&self.screen, u64::MAX), |next| (&next.screen, next.turn));
        Moment {
            looks,
            seen,
            screen,
            turn,
            recent,
        }
    }

    pub fn now(&self) -> Moment<'_> {
        self.moment(self.looks.len())
    }
}

pub struct Trails {
    table_rows: usize,
    turns: u64,
    pub members: BTreeMap<MemberId, Trail>,
    /// Stands in for a member who has done nothing yet.
    blank: Trail,
}

impl Trails {
    pub fn new(table_rows: usize) -> Self {
        Self {
            table_rows,
            turns: 0,
            members: BTreeMap::new(),
            blank: Trail::new(table_rows),
        }
    }

    pub fn of(&self, member: MemberId) -> &Trail {
        self.members.get(&member).unwrap_or(&self.blank)
    }

    pub fn observe(&mut self, member: MemberId, action: &Action) {
        let trail = self
            .members
            .entry(member)
            .or_insert_with(|| Trail::new(self.table_rows));
        if let Action::View { view } = action {
            trail.screen = Screen {
                view: Some(Arc::new(view.clone())),
                group: None,
            };
        }
        match action.touch() {
            Some(Touch::Look(row)) if row.index() < self.table_rows => {
                let kind = match trail.looks.last() {
                    _ if trail.seen.insert(row) => Move::New,
                    Some(last) if last.row == row => Move::Again,
                    _ => Move::Back,
                };
                trail.looks.push(Look {
                    row,
                    kind,
                    turn: self.turns,
                    screen: trail.screen.clone(),
                });
                self.turns += 1;
            }
            Some(Touch::Group(rows)) => trail.screen.group = Some(rows),
            Some(Touch::Look(_)) | None => {}
        }
    }
}
