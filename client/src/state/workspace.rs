//! What stays fixed while the page is open: the session, the member and the table.
//!
//! When any of it changes on the server, such as the member's role, the page loads again.

use std::collections::BTreeSet;
use std::sync::OnceLock;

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
    table: Table,
    /// The bins of each column's balance card, computed on first use.
    card_bins: Vec<OnceLock<Bins>>,
}

impl Workspace {
    pub(super) fn new(session: Session, me: MemberId, table: Table) -> Self {
        Self {
            card_bins: vec![OnceLock::new(); table.id_count()],
            table: table.with_noun(capitalised(&session.access.noun.one)),
            session,
            me,
        }
    }

    pub fn session(&self) -> &Session {
        &self.session
    }

    /// Returns the member who is using this page.
    pub fn me(&self) -> MemberId {
        self.me
    }

    pub fn table(&self) -> &Table {
        &self.table
    }

    /// Returns the names of the columns that blind review hides from members.
    pub fn hidden_columns(&self) -> &BTreeSet<String> {
        &self.session.privacy.hidden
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
        self.table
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
        self.noun().name(&self.table, row, self.hidden_columns())
    }

    pub fn card_bins(&self, column: ColumnId) -> &Bins {
        self.card_bins[column.index()].get_or_init(|| Bins::for_card(self.table.column(column)))
    }
}
