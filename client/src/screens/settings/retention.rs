//! How long the workspace is kept, and the warning before it is deleted.

use leptos::prelude::*;
use sightline_shared::api::{Retaining, WARNING_DAYS};
use sightline_shared::figures;
use sightline_shared::kind::WorkspaceKind;
use sightline_shared::table::DAY_MS;

use crate::browser::{self, address};
use crate::state::{Navigation, Requests, Screen, Workspace, use_store};
use crate::widgets::picker_of;

const PERIODS: [(Option<u32>, &str); 8] = [
    (None, "Until it is deleted"),
    (Some(30), "30 days from now"),
    (Some(91), "Three months from now"),
    (Some(183), "Six months from now"),
    (Some(365), "A year from now"),
    (Some(730), "Two years from now"),
    (Some(1_095), "Three years from now"),
    (Some(1_826), "Five years from now"),
];

/// Returns the day of a deletion that is near enough to warn of.
pub fn imminent_deletion(delete_at: Option<i64>) -> Option<String> {
    let near = delete_at.filter(|&at| at as f64 - browser::now_ms() < WARNING_DAYS as f64 * DAY_MS);
    near.map(|at| figures::day(browser::local_ms(at)))
}

#[component]
pub fn DeletionWarning() -> impl IntoView {
    let (workspace, navigation) = (use_store::<Workspace>(), use_store::<Navigation>());
    let day = imminent_deletion(workspace.session().delete_at)?;
    let (route, offer) = match workspace.kind() {
        _ if !workspace.is_facilitator() => ("my-record", "Save your own record"),
        WorkspaceKind::Committee => ("record.html", "Save the record"),
        WorkspaceKind::Classroom => ("gradebook.csv", "Save the gradebook"),
        WorkspaceKind::Team => ("findings.html", "Save the findings"),
    };
    Some(view! {
        <p class="notice deletion">
            "This workspace will be deleted on " {day} ", with everyone's work."
            <a class="link" href=workspace.href(route) download>
                {offer}
            </a>
            <button
                class="link"
                hidden=!workspace.is_facilitator()
                on:click=move |_| navigation.go_to(Screen::Settings)
            >
                "Keep it for longer"
            </button>
        </p>
    })
}

#[component]
pub fn Retention() -> impl IntoView {
    let (session, requests) = (use_store::<Workspace>().session(), use_store::<Requests>());
    let days = RwSignal::new(session.delete_at.map(|_| 365));
    let now = match session.delete_at {
        Some(at) => format!(
            "This workspace will be deleted on {}.",
            figures::day(browser::local_ms(at))
        ),
        None => "This workspace is kept until a facilitator deletes it.".to_owned(),
    };
    view! {
        <section class="card retention">
            <h2>"How long it is kept"</h2>
            <p>{now}</p>
            <div class="join-form">
                {picker_of("Keep it", &PERIODS, days)}
                <button
                    disabled=move || days.get().is_none() && session.delete_at.is_none()
                    on:click=move |_| {
                        requests.put("retention", Retaining { days: days.get() }, address::reload)
                    }
                >
                    "Set"
                </button>
            </div>
            <p class="fine">
                "For two weeks before a deletion, every page here warns of it and offers the record. "
                {session.server.effect_on_backups()}
            </p>
        </section>
    }
}
