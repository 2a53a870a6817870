//! One student at a glance: their chart, how far they have got, and any sign that they need help.

use leptos::prelude::*;
use sightline_shared::awareness::{Verdict, Who};
use sightline_shared::claim::SavedView;
use sightline_shared::figures::{counted, percent};
use sightline_shared::ids::{MemberId, NodeId};
use sightline_shared::provenance::Change;
use sightline_shared::row_set::RowSet;
use sightline_shared::view::View;

use super::status::{self, Activity, RECENT_LOOKS, RECENT_VIEWS, StudentStatus};
use crate::charts::Highlight;
use crate::screens::lesson::standing;
use crate::screens::people::PersonName;
use crate::screens::saved_chart::first_chart;
use crate::state::{
    Analysis, Attention, History, LessonStore, People, PostStore, Workspace, use_store,
};
use crate::sync::{Connection, Status};

fn student_status(id: MemberId, now_ms: f64) -> Option<(StudentStatus, String)> {
    let table = use_store::<Workspace>().table();
    let people = use_store::<People>();
    let analysis = use_store::<Analysis>();
    let attention = use_store::<Attention>();
    let history = use_store::<History>();
    let (lesson, posts) = (
        use_store::<LessonStore>().get(),
        use_store::<PostStore>().all(),
    );
    let (graph, picture) = (history.graph(), analysis.team_picture());
    // Offline, all of this would be out of date.
    if use_store::<Connection>().status() != Status::Online {
        return None;
    }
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
    let path = graph.path(id);
    let last_step = path.last().map_or(0, |visit| visit.interactions);
    let looks = &looks[..places.iter().take_while(|&&at| at >= last_step).count()];
    let visits = path
        .iter()
        .rev()
        .take_while(|visit| places.first().is_none_or(|&at| visit.interactions > at));
    let nodes = visits
        .take(RECENT_VIEWS)
        .filter_map(|visit| graph.node(visit.node));
    let views = nodes.map_while(|node| match &node.change {
        Change::View(view) if !node.shown => Some(&**view),
        _ => None,
    });
    let views = Vec::from_iter(views);
    let open = &lesson.questions[..lesson
        .pace
        .open
        .unwrap_or(usize::MAX)
        .min(lesson.questions.len())];
    let summary = picture
        .iter()
        .flat_map(|picture| &picture.summaries)
        .find(|summary| summary.who == Who::Member(id));
    let mut glances = summary
        .into_iter()
        .flat_map(|summary| table.attributes().zip(&summary.attributes));
    // A question directs attention, so a lean says nothing during a lesson.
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
        is_typing: people.all().get(&id)?.is_typing,
        is_done: !open.is_empty()
            && open
                .iter()
                .all(|question| posts.work(question.id, id).is_some()),
        looks,
        views: &views,
        lean: lean.filter(|_| lesson.questions.is_empty()),
    })
}

#[component]
pub fn Summary(id: MemberId, now: RwSignal<f64>) -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let table = workspace.table();
    let lesson = use_store::<LessonStore>();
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
    let history = use_store::<History>();
    let step = Memo::new(move |_| history.graph().path(id).last().map(|visit| visit.node));
    let miniature = move |(view, step): (View, Option<NodeId>)| {
        let rows = untrack(|| Some((*history.graph().node(step?)?.state.selection).clone()))
            .unwrap_or_default();
        first_chart(
            SavedView {
                view,
                rows,
                node: step,
            },
            Highlight::Seen(seen_rows),
            false,
        )
    };
    let covered = Memo::new(move |_| {
        let picture = analysis.team_picture();
        let picture = picture.as_ref()?;
        let summary = picture
            .summaries
            .iter()
            .find(|summary| summary.who == Who::Member(id));
        let (rows, charted) = summary.map_or_else(Default::default, |summary| {
            (summary.rows_seen, summary.charted)
        });
        let attributes = format!(
            "{} of {} attributes",
            charted.attributes,
            table.attributes().count()
        );
        Some(match picture.works_in_charts() {
            true => format!("{} · {attributes}", counted(charted.pairs, "pair")),
            false => format!(
                "{} seen · {attributes}",
                percent(f64::from(rows) / f64::from(picture.pool_rows.max(1)))
            ),
        })
    });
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
                <For
                    each=move || view.get().map(|view| (view, step.get()))
                    key=|shown| serde_json::to_string(shown).ok()
                    children=miniature
                />
            </span>
            <Show
                when=move || lesson.has_questions()
                fallback=move || view! { <span class="fine name">{covered}</span> }
            >
                <Progress id />
            </Show>
            <span class="reason name" title=move || status.get().map(|(_, reason)| reason)>
                {move || status.get().map_or_else(title, |(_, reason)| reason)}
            </span>
        </span>
    }
}

/// One box for each question, which shows its mark. The question that the student has open is ringed.
#[component]
fn Progress(id: MemberId) -> impl IntoView {
    let (lesson, posts) = (use_store::<LessonStore>(), use_store::<PostStore>());
    let open = use_store::<People>().memo(id, |person| person.question);
    let boxes = Memo::new(move |_| {
        let posts = posts.all();
        Vec::from_iter(lesson.ids().into_iter().map(|question| {
            let mut work = posts.work(question, id);
            if let Some(work) = work.as_mut().filter(|_| !lesson.shows_marks().get()) {
                work.mark = None;
            }
            (standing(work.as_ref()), open.get() == Some(question))
        }))
    });
    let words = move || {
        let boxes = boxes.read();
        let on = boxes
            .iter()
            .position(|(_, is_open)| *is_open)
            .map(|at| format!(", on question {}", at + 1));
        format!(
            "{} of {} handed in{}",
            boxes.iter().filter(|(of, _)| *of != standing(None)).count(),
            boxes.len(),
            on.unwrap_or_default()
        )
    };
    let show = |((name, sign), is_open): ((&'static str, &'static str), bool)| {
        view! {
            <span data-standing=name class:open=is_open>
                {sign}
            </span>
        }
    };
    view! {
        <span class="pips" role="img" aria-label=words title=words>
            {move || boxes.get().into_iter().map(show).collect_view()}
        </span>
    }
}
