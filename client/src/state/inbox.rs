//! Passes each message from the server to the stores that it concerns.

use leptos::prelude::*;
use leptos::task::spawn_local;
use sightline_shared::ids::MemberId;
use sightline_shared::predicate::Predicate;
use sightline_shared::protocol;
use sightline_shared::view::View;

use super::analysis::Analysis;
use super::attention::Attention;
use super::context::use_store;
use super::dwell::DwellStore;
use super::handover::Handover;
use super::hints::Hints;
use super::history::History;
use super::insights::Insights;
use super::people::People;
use super::permissions::Permissions;
use super::replay::Replay;
use super::resume::Resume;
use super::reviews::Reviews;
use super::settings::SettingsStore;
use super::subscriptions::Subscriptions;
use super::toasts::Toasts;
use super::view::ViewStore;
use crate::browser::{self, address};
use crate::sync::{self, Heard, Link};

/// Opens the connection, and handles its messages for as long as the page is open.
pub(super) fn listen() {
    // A future has no context of its own, so each message is handled in the caller's.
    let owner = Owner::current().unwrap_or_default();
    let handle = move |heard| owner.with(|| untrack(|| route(heard)));
    spawn_local(sync::run(*use_store::<Link>(), handle));
}

fn route(heard: Heard) {
    match heard {
        Heard::Welcome {
            node,
            view,
            selection,
        } => {
            use_store::<Insights>().restart();
            use_store::<Reviews>().resend_opinions();
            use_store::<Subscriptions>().resend();
            use_store::<Resume>().run(node, view.map(|view| *view), selection);
        }
        Heard::Silence => {
            use_store::<DwellStore>().clear_pointers();
            use_store::<Resume>().run(None, None, Predicate::default());
        }
        Heard::Outdated => {
            // A text field saves its text when it loses the focus.
            browser::blur();
            use_store::<Handover>().bequeath();
            address::reload();
        }
        Heard::Retrying => use_store::<Reviews>().resend_opinions(),
        Heard::Update(update) => apply_update(*update),
        Heard::Missed(missed) => use_store::<Analysis>().receive_missed(missed),
        Heard::Hint(from, text) => use_store::<Hints>().receive(from, text),
        Heard::Gather(from, view) => gather(from, *view),
        Heard::Refused { message, board } => {
            use_store::<Reviews>().forget_unconfirmed();
            if let Some(board) = board {
                use_store::<Insights>().rebuild(board);
            }
            use_store::<Toasts>().show(&message);
        }
    }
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
    use_store::<DwellStore>().receive(&mut update);
    if let Some(privacy) = update.privacy {
        use_store::<Permissions>().receive(privacy);
    }
    if let Some(review) = update.review {
        use_store::<Reviews>().receive(review);
    }
    use_store::<People>().receive(update.people);
    use_store::<Insights>().receive(update.insights, update.boards);
    attention.receive(update.interactions);
    history.receive(&update.entries);
    use_store::<Replay>().open_linked();
}

/// Shows the view that a facilitator has brought everyone to.
fn gather(facilitator: MemberId, view: View) {
    let view_store = use_store::<ViewStore>();
    use_store::<Replay>().close();
    let before = view_store.current().clone();
    view_store.adopt(view);
    let is_same = *view_store.current() == before;
    let way_back = if is_same { "" } else { ". Undo takes you back" };
    let who = use_store::<People>().name(facilitator);
    use_store::<Toasts>().show(&format!("{who} brought everyone to this view{way_back}"));
}
