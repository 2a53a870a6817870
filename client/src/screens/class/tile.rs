//! One student at a glance: their chart, how far they have got, and any sign that they need help.

use std::sync::Arc;

use leptos::prelude::*;
use sightline_shared::awareness::{Verdict, Who};
use sightline_shared::figures::percent;
use sightline_shared::ids::MemberId;
use sightline_shared::provenance::State;
use sightline_shared::row_set::RowSet;

use super::status::{self, Activity, RECENT_LOOKS, RECENT_VIEWS, StudentStatus};
use crate::charts::Thumbnail;
use crate::screens::people::PersonName;
use crate::state::{Analysis, Appearance, Attention, History, People, Workspace, use_store};

fn student_status(id: MemberId, now_ms: f64) -> Option<(StudentStatus, String)> {
    let table = use_store::<Workspace>().table();
    let people = use_store::<People>();
    let analysis = use_store::<Analysis>();
    let attention = use_store::<Attention>();
    let history = use_store::<History>();
    let (graph, picture) = (history.graph(), analysis.team_picture());
    match people.all().get(&id)? {
        person if !person.here => return Some((StudentStatus::Away, "Not connected".to_owned())),
        person if person.is_paused => {
            return Some((StudentStatus::Paused, "Paused their recording".to_owned()));
        }
        _ => {}
    }
    let (looks, places): (Vec<_>, Vec<_>) = attention
        .log()
        .read_untracked()
        .looks(id)
        .take(RECENT_LOOKS)
        .unzip();
    let visits = graph
        .path(id)
        .iter()
        .rev()
        .take_while(|visit| places.first().is_none_or(|&at| visit.interactions > at));
    let mut views: Vec<_> = visits
        .take(4 * RECENT_VIEWS)
        .filter_map(|visit| graph.node(visit.node)?.state.view.as_deref())
        .collect();
    views.dedup();
    views.truncate(RECENT_VIEWS);
    let summary = picture
        .iter()
        .flat_map(|picture| &picture.summaries)
        .find(|summary| summary.who == Who::Member(id));
    let mut glances = summary
        .into_iter()
        .flat_map(|summary| table.attributes().zip(&summary.attributes));
    let lean = glances.find_map(|((_, column), glance)| {
        Some((
            column.name.as_str(),
            glance
                .towards
                .as_deref()
                .filter(|_| glance.verdict == Verdict::Leaning)?,
        ))
    });
    let quiet_minutes = people
        .active_at_ms(id)
        .map_or(0.0, |then| (now_ms - then) / 60_000.0);
    status::classify(&Activity {
        quiet_minutes,
        looks: &looks,
        views: &views,
        lean,
    })
}

#[component]
pub fn Summary(id: MemberId, now: RwSignal<f64>) -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let table = workspace.table();
    let appearance = use_store::<Appearance>();
    let people = use_store::<People>();
    let analysis = use_store::<Analysis>();
    let attention = use_store::<Attention>();
    let status = Memo::new(move |_| student_status(id, now.get()));
    let view = people.memo(id, |person| person.view.clone());
    // The thumbnail is repainted on the timer, because repainting a whole class at every look is
    // slow.
    let seen_rows = Memo::new(move |_| {
        now.track();
        let log = attention.log().read_untracked();
        RowSet::of(table.rows(), log.looks(id).map(|(row, _)| row))
    });
    let (hidden, dark) = (workspace.hidden_columns(), appearance.dark());
    let miniature = move |view| {
        let state = State {
            view: Some(Arc::new(view)),
            ..State::default()
        };
        let table = workspace.live_table();
        view! { <Thumbnail table hidden dark state seen=seen_rows /> }
    };
    let seen = move || {
        let picture = analysis.team_picture();
        let picture = picture.as_ref()?;
        let rows = picture
            .summaries
            .iter()
            .find(|summary| summary.who == Who::Member(id))
            .map_or(0, |summary| summary.rows_seen);
        Some(percent(
            f64::from(rows) / f64::from(picture.pool_rows.max(1)),
        ))
    };
    let tried = move || {
        let people = people.all();
        let is_tried = |column: usize| {
            people
                .get(&id)
                .and_then(|person| person.uses.get(column))
                .is_some_and(|&uses| uses > 0)
        };
        format!(
            "{} of {} attributes",
            table
                .attributes()
                .filter(|(column, _)| is_tried(column.index()))
                .count(),
            table.attributes().count()
        )
    };
    let title = move || {
        view.read()
            .as_ref()
            .map_or("No chart yet".to_owned(), |view| view.describe(table))
    };
    view! {
        <span class="student" data-status=move || status.get().map(|(status, _)| status.name())>
            <span class="inline">
                <PersonName id />
                {move || {
                    status.get().map(|(status, _)| view! { <span class="verdict">{status.name()}</span> })
                }}
            </span>
            <span class="miniature" title=title>
                {move || view.get().map(miniature)}
            </span>
            <span class="fine name">{seen} " seen · " {tried}</span>
            <span class="reason name" title=move || status.get().map(|(_, reason)| reason)>
                {move || status.get().map_or_else(title, |(_, reason)| reason)}
            </span>
        </span>
    }
}
