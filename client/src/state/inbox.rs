//! Passes each message from the server to the stores that it concerns.

use leptos::prelude::*;
use leptos::task::spawn_local;
use sightline_shared::ids::MemberId;
use sightline_shared::predicate::Predicate;
use sightline_shared::protocol;
use sightline_shared::table::Table;
use sightline_shared::view::View;

use super::analysis::Analysis;
use super::answer_drafts::AnswerDrafts;
use super::attention::Attention;
use super::charting::Charting;
use super::context::use_store;
use super::dwell::DwellStore;
use super::fairness::FairnessStore;
use super::history::History;
use super::insights::Insights;
use super::lesson::LessonStore;
use super::marks::Marks;
use super::people::People;
use super::permissions::Permissions;
use super::posts::PostStore;
use super::replay::Replay;
use super::resume::Resume;
use super::reviews::Reviews;
use super::saved_views::SavedViews;
use super::selection::SelectionStore;
use super::settings::SettingsStore;
use super::subscriptions::Subscriptions;
use super::toasts::Toasts;
use super::view::ViewStore;
use super::workspace::Workspace;
use crate::browser;
use crate::model::Stop;
use crate::sync::{self, Connection, Document, ServerEvent};

/// Opens the connection, and handles its messages for as long as the page is open.
pub(super) fn listen() {
    // A future has no context of its own, so each message is handled in the caller's.
    let owner = Owner::current().unwrap_or_default();
    let handle = move |event| owner.with(|| untrack(|| route(event)));
    spawn_local(sync::run(*use_store::<Connection>(), handle));
}

fn route(event: ServerEvent) {
    match event {
        ServerEvent::Table(table) => take_table(table),
        ServerEvent::Welcome {
            node,
            view,
            selection,
        } => {
            use_store::<Subscriptions>().resend();
            use_store::<Resume>().welcome(Stop {
                node,
                view: view.map(Into::into),
                selection: selection.into(),
            });
        }
        ServerEvent::Disconnected => {
            use_store::<DwellStore>().clear_pointers();
            use_store::<Resume>().disconnected();
        }
        ServerEvent::Restored => {
            use_store::<Insights>().restore();
            use_store::<Reviews>().restore();
            use_store::<AnswerDrafts>().restore();
            use_store::<PostStore>().restore();
        }
        ServerEvent::Update(update) => apply_update(*update),
        ServerEvent::Missed(missed) => use_store::<Analysis>().receive_missed(missed),

        ServerEvent::Gather(from, view) => gather(from, *view),
        ServerEvent::Refused(cause) => use_store::<Toasts>().show(&cause),
        ServerEvent::Reverted(document, changes) => match document {
            Document::Board(id) => use_store::<Insights>().revert(id, &changes),
            Document::Review(key) => use_store::<Reviews>().revert(key, &changes),
            Document::Draft(question) => use_store::<AnswerDrafts>().revert(question, &changes),
            Document::Post => use_store::<PostStore>().restore(),
            Document::Trail => {}
        },
    }
}

/// Goes on with a newer table, and keeps the member's charts, filters and selected rows.
fn take_table(table: &'static Table) {
    browser::keep_focus();
    let selection = use_store::<SelectionStore>();
    let selected = selection.rows().get();
    use_store::<Analysis>().forget_balances();
    use_store::<Workspace>().set_table(table);
    use_store::<Attention>().set_table(table);
    use_store::<ViewStore>().fit_to_table();
    selection.keep(&selected);
}

fn apply_update(mut update: protocol::Update) {
    let (history, attention) = (use_store::<History>(), use_store::<Attention>());
    // With this field, the server starts both logs again from their beginning.
    if update.has_totals.is_some() {
        history.restart();
        attention.restart();
    }
    use_store::<SettingsStore>().receive(&mut update);
    use_store::<Analysis>().receive(&mut update);
    use_store::<Charting>().receive(&mut update);
    use_store::<DwellStore>().receive(&mut update);
    use_store::<Permissions>().receive(&mut update);
    use_store::<LessonStore>().receive(&mut update);
    use_store::<AnswerDrafts>().receive(update.own_drafts);
    use_store::<PostStore>().receive(update.posts);
    use_store::<Reviews>().receive(update.own_reviews, update.review);
    use_store::<FairnessStore>().receive(update.is_fairness_stale);
    use_store::<People>().receive(update.people);
    use_store::<Insights>().receive(update.insights, update.boards);
    attention.receive(update.interactions);
    history.receive(&update.entries);
    use_store::<Resume>().confirm();
    use_store::<Marks>().record_left_over();
    use_store::<Replay>().open_linked();
}

/// Shows the view that a facilitator has brought everyone to.
fn gather(facilitator: MemberId, view: View) {
    let has_changed = use_store::<SavedViews>().show(view, Predicate::default());
    let way_back = if has_changed {
        ". Undo takes you back"
    } else {
        ""
    };
    let who = use_store::<People>().name(facilitator);
    use_store::<Toasts>().show(&format!("{who} brought everyone to this view{way_back}"));
}
