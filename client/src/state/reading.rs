//! Where this member is in their reading: the open row, what remains, and following a meeting.

use leptos::prelude::*;
use sightline_shared::ids::RowId;
use sightline_shared::reading_time::Place;

use super::context::use_store;
use super::navigation::{Navigation, Screen};
use super::reviews::Reviews;
use super::toasts::Toasts;
use super::workspace::Workspace;
use crate::browser::{self, InterruptedField, address};

pub struct Reading {
    workspace: &'static Workspace,
    navigation: &'static Navigation,
    reviews: &'static Reviews,
    open: RwSignal<Option<RowId>>,
    /// Where the Review screen should open the row, if not at its start.
    first_place: StoredValue<Place>,
    order: Memo<Vec<RowId>>,
    /// Whether Explore shows the chart of scores.
    charts_scores: RwSignal<bool>,
    /// The field in which the member was typing when the page loaded again, until they turn to something else.
    interrupted: StoredValue<Option<InterruptedField>>,
}

impl Reading {
    pub(super) fn new() -> Self {
        let (workspace, navigation, reviews) = (
            use_store::<Workspace>(),
            use_store::<Navigation>(),
            use_store::<Reviews>(),
        );
        let assigned = Memo::new(move |_| {
            let summary = reviews.summary();
            // Without a queue, the whole pool is there to be read.
            if summary.queue.is_empty() {
                reviews.pool_of(&summary)
            } else {
                summary.queue.clone()
            }
        });
        let conflicts = Memo::new(move |_| reviews.conflicts());
        let order = Memo::new(move |_| {
            let conflicts = conflicts.read();
            assigned
                .read()
                .iter()
                .copied()
                .filter(|row| conflicts.binary_search(row).is_err())
                .collect()
        });
        // A page that loads during a meeting is told of it, and is taken along from the next move on.
        let discussed =
            Memo::new(move |_| reviews.has_summary().then(|| reviews.summary().discussed));
        let follow = move |now: &Option<Option<RowId>>, before: Option<&Option<_>>, _| {
            if now.flatten().is_some() && before.is_some_and(Option::is_some) {
                leptos::task::spawn_local(async move {
                    if untrack(|| navigation.screen()) != Screen::Meeting {
                        browser::pause_in_typing().await;
                        navigation.go_to(Screen::Meeting);
                    }
                });
            }
        };
        Effect::watch(move || discussed.get(), follow, true);
        let interrupted = StoredValue::new(InterruptedField::take());
        window_event_listener(leptos::ev::pointerdown, move |_| {
            interrupted.set_value(None)
        });
        let open = RwSignal::new(row_in_address(workspace));
        Self {
            workspace,
            navigation,
            reviews,
            open,
            first_place: StoredValue::default(),
            order,
            charts_scores: RwSignal::default(),
            interrupted,
        }
    }

    /// Returns the row that is open on the Review screen.
    pub fn open_row(&self) -> Option<RowId> {
        self.open.get()
    }

    pub fn open(&self, row: RowId) {
        self.open.set(Some(row));
        self.navigation.go_to(Screen::Review);
        self.show_in_address(row);
    }

    /// Opens a row at a section or a document, from another screen.
    pub fn open_at(&self, row: RowId, place: Place) {
        self.first_place.set_value(place);
        self.open(row);
    }

    pub fn take_first_place(&self) -> Place {
        std::mem::take(&mut self.first_place.write_value())
    }

    /// Puts a row in the address, so that a reload or a bookmark comes back to it.
    pub fn show_in_address(&self, row: RowId) {
        let edition = self.workspace.session().workspace.edition;
        address::replace(&format!(
            "{}?row={}&edition={edition}",
            self.navigation.path_of(Screen::Review),
            row.0
        ));
    }

    /// Returns the rows that this member is to read, in order.
    pub fn order(&self) -> Memo<Vec<RowId>> {
        self.order
    }

    /// Returns up to `count` unfinished rows that follow the open one, going round to the start.
    pub fn upcoming(&self, count: usize) -> Vec<RowId> {
        let (order, open) = (self.order.read(), self.open.get());
        let (before, after) = order.split_at(
            order
                .iter()
                .position(|&row| Some(row) == open)
                .map_or(0, |at| at + 1),
        );
        let rest = after.iter().chain(before).copied();
        rest.filter(|&row| Some(row) != open && !self.reviews.is_finished(row))
            .take(count)
            .collect()
    }

    /// Returns the row that is `steps` after the open one, finished or not.
    pub fn neighbour(&self, steps: isize) -> Option<RowId> {
        let (order, open) = (self.order.read(), self.open.get());
        let at = order.iter().position(|&row| Some(row) == open)?;
        order.get(at.checked_add_signed(steps)?).copied()
    }

    /// While there is one, keys may be the rest of a sentence, and must not act as shortcuts.
    pub fn interrupted_field(&self) -> Option<InterruptedField> {
        self.interrupted.get_value()
    }

    pub fn end_interruption(&self) {
        self.interrupted.set_value(None);
    }

    pub fn charts_scores(&self) -> RwSignal<bool> {
        self.charts_scores
    }
}

/// A row is known by its position, so an address from before the table was replaced is not followed.
fn row_in_address(workspace: &Workspace) -> Option<RowId> {
    let row = RowId(address::query("row")?.parse().ok()?);
    let edition = address::query("edition").map_or(Some(0), |edition| edition.parse().ok());
    let session = workspace.session();
    let Some(row) = edition.and_then(|edition| {
        session
            .erased_rows
            .place(row, edition, session.workspace.edition)
    }) else {
        let one = &workspace.noun().one;
        use_store::<Toasts>().show(&format!(
            "that address is from before the table was replaced or that {one} was erased"
        ));
        return None;
    };
    workspace.table().check_row(row).is_ok().then_some(row)
}
