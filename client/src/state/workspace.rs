//! The session, the member and the table.
//!
//! When the session changes on the server, such as the member's role, the page loads again. The table
//! can gain columns, or other values in a column, while the page is open.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use leptos::prelude::*;
use sightline_shared::api::Session;
use sightline_shared::bins::Bins;
use sightline_shared::ids::{ColumnId, MemberId, RowId};
use sightline_shared::kind::{Noun, WorkspaceKind};
use sightline_shared::privacy::Others;
use sightline_shared::protocol::Role;
use sightline_shared::table::{Column, Kind, Table};
use sightline_shared::wording::capitalised;

use crate::browser::address;

pub struct Workspace {
    session: Session,
    me: MemberId,
    version: RwSignal<&'static TableVersion>,
}

struct TableVersion {
    /// How many versions this page has had before.
    number: usize,
    table: &'static Table,
    hidden: BTreeSet<String>,
    /// The bins of each column's balance card, computed on first use.
    card_bins: Vec<OnceLock<Bins>>,
}

impl TableVersion {
    fn new(number: usize, table: &'static Table, session: &Session) -> &'static Self {
        Box::leak(Box::new(Self {
            number,
            table,
            hidden: table.with_dependents(&session.privacy.hidden),
            card_bins: vec![OnceLock::new(); table.id_count()],
        }))
    }

    fn has_values_of(&self, other: &Self, name: &str) -> bool {
        match (self.table.named(name), other.table.named(name)) {
            (Ok(ours), Ok(theirs)) => ours.has_values_of(theirs),
            _ => false,
        }
    }
}

impl Workspace {
    pub(super) fn new(session: Session, me: MemberId, table: Table) -> Self {
        let table = Box::leak(Box::new(
            table.with_noun(capitalised(&session.access.noun.one)),
        ));
        Self {
            version: RwSignal::new(TableVersion::new(0, table, &session)),
            session,
            me,
        }
    }

    pub(super) fn set_table(&self, table: &'static Table) {
        let number = self.version.get_untracked().number + 1;
        self.version
            .set(TableVersion::new(number, table, &self.session));
    }

    pub fn session(&self) -> &Session {
        &self.session
    }

    /// Returns the member who is using this page.
    pub fn me(&self) -> MemberId {
        self.me
    }

    /// Returns the table as it is now, without subscribing to it. A component that keeps it must be
    /// made anew with [`Self::table_version`] if it is given column ids that could be newer.
    pub fn table(&self) -> &'static Table {
        self.version.get_untracked().table
    }

    /// Returns the table, and subscribes the calling effect or view to the next.
    pub fn live_table(&self) -> &'static Table {
        self.version.get().table
    }

    /// Returns a number that changes whenever the table does.
    pub fn table_version(&'static self) -> Signal<usize> {
        Signal::derive(move || self.version.get().number)
    }

    /// Returns a number that changes only once the table has changed in one of these columns.
    pub fn table_version_for(&'static self, columns: Signal<Vec<String>>) -> Signal<usize> {
        let held = StoredValue::new(self.version.get_untracked());
        let number = Memo::new(move |_| {
            let (now, then) = (self.version.get(), held.get_value());
            if !columns
                .read()
                .iter()
                .all(|name| now.has_values_of(then, name))
            {
                held.set_value(now);
            }
            held.get_value().number
        });
        number.into()
    }

    /// Returns the names of the stored columns that blind review hides from members.
    pub fn hidden_columns(&self) -> &'static BTreeSet<String> {
        &self.version.get_untracked().hidden
    }

    /// Tells whether a column, or the column of which it is an option, is hidden from members.
    pub fn is_hidden(&self, name: &str) -> bool {
        let column = self.table().named(name);
        column.is_ok_and(|column| self.hidden_columns().contains(column.source()))
    }

    /// Returns the path of one of this workspace's API routes, for a request.
    pub fn route(&self, rest: &str) -> String {
        format!("/api/workspaces/{}/{rest}", self.session.workspace.id)
    }

    /// Returns the address of one of this workspace's API routes, for a link or an image.
    pub fn href(&self, rest: &str) -> String {
        address::href(&self.route(rest))
    }

    pub fn kind(&self) -> WorkspaceKind {
        self.session.access.kind
    }

    pub fn noun(&self) -> &Noun {
        &self.session.access.noun
    }

    /// Returns each column's name and kind.
    pub fn columns(&self) -> Vec<(String, Kind)> {
        self.table()
            .columns()
            .iter()
            .map(|column| (column.name.clone(), column.kind()))
            .collect()
    }

    /// Tells whether the page's table has only the beginning of each of a column's cells.
    pub fn is_shortened(&self, column: &Column) -> bool {
        self.session.shortened.contains(&column.name)
    }

    pub fn is_facilitator(&self) -> bool {
        self.session.role == Role::Facilitator
    }

    /// Tells whether this member sees each teammate's work, as opposed to totals or nothing.
    pub fn sees_individuals(&self) -> bool {
        self.session.access.visibility.others == Others::Individuals
    }

    /// Names a row. If names are hidden from members, a facilitator also gets the row's number,
    /// which is what members know it by.
    pub fn row_name(&self, row: RowId) -> String {
        self.noun().name(self.table(), row, self.hidden_columns())
    }

    pub fn card_bins(&self, column: ColumnId) -> &Bins {
        let version = self.version.get_untracked();
        version.card_bins[column.index()]
            .get_or_init(|| Bins::for_card(version.table.column(column)))
    }
}
