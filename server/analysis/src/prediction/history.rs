//! What each member has looked at, in order, and what they had on screen at the time.

use std::collections::BTreeMap;
use std::sync::Arc;

use sightline_shared::event::{Action, Touch, Viewport};
use sightline_shared::ids::{MemberId, RowId};
use sightline_shared::predicate::Predicate;
use sightline_shared::row_set::RowSet;
use sightline_shared::view::{Chart, ChartKind, View};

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
pub enum LookKind {
    New,
    Again,
    Back,
}

pub struct Look {
    pub row: RowId,
    pub kind: LookKind,
    /// The look's position among all members' looks.
    pub sequence: u64,
    pub screen: Screen,
}

pub struct LookHistory {
    pub looks: Vec<Look>,
    pub seen: RowSet,
    pub screen: Screen,
    /// The view as it was opened. That of `screen` also has the zoom and the sort in it.
    opened: Option<Arc<View>>,
}

/// A member's history as it stood before one of its looks, or as it stands now.
pub struct Moment<'a> {
    pub looks: &'a [Look],
    pub seen: RowSet,
    pub screen: &'a Screen,
    /// Teammates' looks from this sequence number on had not happened yet.
    pub sequence: u64,
    /// The distinct rows looked at recently, the latest first.
    pub recent: Vec<RowId>,
}

impl LookHistory {
    pub fn new(table_rows: usize) -> Self {
        Self {
            looks: Vec::new(),
            seen: RowSet::none(table_rows),
            screen: Screen::default(),
            opened: None,
        }
    }

    /// Returns the history as it stood after `count` looks, just before the next look if there is
    /// one.
    pub fn moment(&self, count: usize) -> Moment<'_> {
        let (looks, later) = self.looks.split_at(count);
        let mut seen = self.seen.clone();
        later
            .iter()
            .filter(|look| look.kind == LookKind::New)
            .for_each(|look| seen.remove(look.row));
        let mut listed = RowSet::none(seen.table_rows());
        let rows = looks.iter().rev().take(RECENT_LOOKS).map(|look| look.row);
        let recent = rows.filter(|&row| listed.insert(row)).collect();
        let (screen, sequence) = later.first().map_or((&self.screen, u64::MAX), |next| {
            (&next.screen, next.sequence)
        });
        Moment {
            looks,
            seen,
            screen,
            sequence,
            recent,
        }
    }

    pub fn now(&self) -> Moment<'_> {
        self.moment(self.looks.len())
    }
}

/// A zoom hides rows as a filter does, and a sorted table lays them out as a strip chart of that column does.
fn as_seen(mut view: View, viewport: &Viewport) -> View {
    view.filters.extend(viewport.filters());
    let tables = [&mut view.first]
        .into_iter()
        .chain(&mut view.beside)
        .filter(|chart| chart.chart == ChartKind::Table);
    for table in tables.filter(|_| viewport.sort.is_some()) {
        *table = Chart {
            chart: ChartKind::Strip,
            x: viewport.sort.clone(),
            ..Chart::default()
        };
    }
    view
}

pub struct LookHistories {
    table_rows: usize,
    next_sequence: u64,
    pub members: BTreeMap<MemberId, LookHistory>,
    /// An empty history, which is returned for a member who has done nothing yet.
    blank: LookHistory,
}

impl LookHistories {
    pub fn new(table_rows: usize) -> Self {
        Self {
            table_rows,
            next_sequence: 0,
            members: BTreeMap::new(),
            blank: LookHistory::new(table_rows),
        }
    }

    pub fn of(&self, member: MemberId) -> &LookHistory {
        self.members.get(&member).unwrap_or(&self.blank)
    }

    pub fn observe(&mut self, member: MemberId, action: &Action) {
        let history = self
            .members
            .entry(member)
            .or_insert_with(|| LookHistory::new(self.table_rows));
        if let Action::View { view } = action {
            history.screen = Screen {
                view: Some(Arc::new(view.clone())),
                group: None,
            };
            history.opened = history.screen.view.clone();
        }
        if let (Action::Viewport(viewport), Some(view)) = (action, &history.opened) {
            history.screen.view = Some(Arc::new(as_seen(View::clone(view), viewport)));
        }
        match action.touch() {
            Some(Touch::Look(row)) if row.index() < self.table_rows => {
                let kind = match history.looks.last() {
                    _ if history.seen.insert(row) => LookKind::New,
                    Some(last) if last.row == row => LookKind::Again,
                    _ => LookKind::Back,
                };
                history.looks.push(Look {
                    row,
                    kind,
                    sequence: self.next_sequence,
                    screen: history.screen.clone(),
                });
                self.next_sequence += 1;
            }
            Some(Touch::Group(rows)) => history.screen.group = Some(rows),
            Some(Touch::Look(_)) | None => {}
        }
    }
}
