//! One finding: its title, chart, status, owner, shared note and replies.

use leptos::prelude::*;
use sightline_charts::cautions;
use sightline_shared::crdt::MAX_NOTE_CHARS;
use sightline_shared::figures::{self, counted};
use sightline_shared::ids::InsightId;
use sightline_shared::insight::MAX_TITLE_CHARS;
use sightline_shared::kind::WorkspaceKind;
use sightline_shared::post::{Content, Remark, Status};
use sightline_shared::privacy::Others;
use sightline_shared::protocol::{Role, ToServer};
use sightline_shared::view::View;

use super::news::read_about;
use super::replies::Replies;
use crate::browser::{self, api::capitalised};
use crate::screens::saved_chart::SavedChart;
use crate::state::{
    Insights, LessonStore, People, Permissions, PostStore, Requests, SavedViews, SelectionStore,
    Toasts, Workspace, use_store,
};
use crate::sync::Connection;
use crate::widgets::{
    Confirmation, Confirmer, Glyph, Icon, Menu, SharedTextArea, limit_length, picker,
};

/// Says who else sees a finding that this member saves, and can write in its note.
pub fn audience() -> &'static str {
    let (workspace, privacy) = (
        use_store::<Workspace>(),
        use_store::<Permissions>().privacy(),
    );
    let is_kept_apart = workspace.kind() == WorkspaceKind::Classroom
        && !use_store::<LessonStore>().get().aids().traces;
    match privacy.visibility_for(Role::Member).others {
        _ if privacy.independent => "Nobody else sees it until the reveal.",
        Others::Individuals
            if !is_kept_apart && workspace.is_facilitator() && !privacy.hidden.is_empty() =>
        {
            "Only facilitators see it, since you see hidden columns."
        }
        Others::Individuals if !is_kept_apart => "Everyone can write here.",
        _ if privacy.visibility_for(Role::Facilitator).others != Others::Individuals => {
            "Only its author sees it."
        }
        _ => "Only its author and the facilitators see it.",
    }
}

/// Returns a function that opens a finding on its charts, with its card beside them.
pub(super) fn opener() -> impl Fn(InsightId) + Copy {
    let (insights, saved_views) = (use_store::<Insights>(), use_store::<SavedViews>());
    let (posts, toasts) = (use_store::<PostStore>(), use_store::<Toasts>());
    move |id| {
        let Some(insight) = insights.insight(id) else {
            return;
        };
        read_about(posts, id);
        insights.set_opened(Some(id));
        if saved_views.show(insight.view, insight.rows) {
            toasts.show("these are the finding's charts and filters. Undo brings yours back");
        }
    }
}

#[component]
pub fn FindingCard(id: InsightId, is_beside_chart: bool) -> impl IntoView {
    let (people, posts, insights) = (
        use_store::<People>(),
        use_store::<PostStore>(),
        use_store::<Insights>(),
    );
    let (permissions, selection, open) = (
        use_store::<Permissions>(),
        use_store::<SelectionStore>(),
        opener(),
    );
    let insight = insights.insight(id)?;
    let (author, saved) = (
        insight.author,
        Some(insight.saved_view())
            .filter(|saved| saved.view != View::default() || insight.size > 0),
    );
    let rows = (insight.size > 0).then(|| {
        format!(
            "{}. {}",
            counted(insight.size as usize, "row"),
            capitalised(&insight.rule.in_plain_words())
        )
    });
    let previewed =
        StoredValue::new(Some(insight.rows).filter(|_| is_beside_chart && insight.size > 0));
    let title = Memo::new(move |_| people.masked(&insights.title(id)));
    let status = Memo::new(move |_| posts.all().status(id));
    let owner = Memo::new(move |_| posts.all().owner(id));
    let post = move |remark| posts.add(Content::Finding(id, remark));
    let day = move || {
        posts
            .all()
            .saved_at(id)
            .map(|at| format!(" on {}", figures::day(browser::local_ms(at))))
    };
    let owners = move || {
        let members = people
            .reviewers()
            .into_iter()
            .map(|id| (Some(id), format!("Owner: {}", people.name(id))));
        [(None, "No owner".to_owned())]
            .into_iter()
            .chain(members)
            .collect()
    };
    let card = NodeRef::<leptos::html::Article>::new();
    let is_opened = move || is_beside_chart && insights.opened() == Some(id);
    Effect::new(move || {
        card.get()
            .filter(|_| is_opened())
            .iter()
            .for_each(|card| browser::scroll_into_view(card))
    });
    let is_question = saved.is_none();
    let has_cautions = untrack(|| use_store::<LessonStore>().aids().charts);
    let cautions = saved
        .iter()
        .filter(|_| has_cautions)
        .flat_map(|saved| cautions::of_finding(use_store::<Workspace>().table(), saved));
    let cautions = Some(Vec::from_iter(cautions).join(" ")).filter(|words| !words.is_empty());
    let is_renaming = RwSignal::new(false);
    Some(view! {
        <article
            node_ref=card
            class="insight"
            class:block=is_beside_chart
            class:card=!is_beside_chart
            class:opened=is_opened
            data-status=move || status.get().name()
        >
            {saved
                .filter(|_| !is_beside_chart)
                .map(|saved| {
                    view! {
                        <button class="chart-button" title="Open it in Explore" on:click=move |_| open(id)>
                            <SavedChart saved whole=true />
                        </button>
                    }
                })}
            <div class="discussion">
                <header>
                    <h3 dir="auto">
                        <button
                            class="link"
                            title="Open it on its charts"
                            on:pointerenter=move |_| selection.preview(previewed.read_value().as_ref())
                            on:pointerleave=move |_| selection.preview(None)
                            on:click=move |_| open(id)
                        >
                            {title}
                        </button>
                    </h3>
                    <More id on_rename=move || is_renaming.set(true) />
                </header>
                <Show when=move || is_renaming.get()>
                    <Rename id on_done=move || is_renaming.set(false) />
                </Show>
                <p class="fine">
                    {if is_question { "Asked by " } else { "Saved by " }} {move || people.name(author)} {day}
                    {rows
                        .map(|rows| {
                            view! {
                                <br />
                                {rows}
                            }
                        })}
                </p>
                {cautions.map(|words| view! { <p class="caution">{words}</p> })}
                <fieldset class="actions" disabled=move || !permissions.may_contribute()>
                    {picker(
                        "Status",
                        || Status::ALL.map(|status| (status, status.name().to_owned())).into(),
                        move || status.get(),
                        move |status| post(Remark::Status(status)),
                    )}
                    <Show when=move || {
                        status.get() == Status::Question || owner.read().is_some()
                    }>
                        {picker(
                            "Owner",
                            owners,
                            move || owner.get(),
                            move |owner| post(Remark::Owner(owner)),
                        )}
                    </Show>
                </fieldset>
                <Note id />
                <Replies id is_beside_chart />
                <p class="fine" hidden=move || insights.is_stored(id)>
                    "Only you see this finding until it reaches the server."
                </p>
            </div>
        </article>
    })
}

#[component]
fn More(id: InsightId, #[prop(into)] on_rename: Callback<()>) -> impl IntoView {
    let (workspace, insights, permissions) = (
        use_store::<Workspace>(),
        use_store::<Insights>(),
        use_store::<Permissions>(),
    );
    let (requests, confirmer, people) = (
        use_store::<Requests>(),
        use_store::<Confirmer>(),
        use_store::<People>(),
    );
    let (author, size) = insights
        .insight(id)
        .map(|insight| (insight.author, insight.size))?;
    let may_change = move || {
        (author == workspace.me() || workspace.is_facilitator()) && permissions.may_contribute()
    };
    let remove = move |_| {
        let title = format!("Remove “{}”?", people.masked(&insights.title(id)));
        let consequence = "The finding, its note and its replies go for everyone.".to_owned();
        confirmer.ask(
            Confirmation {
                title,
                consequence,
                action: "Remove",
            },
            move || requests.send(ToServer::RemoveInsight(id)),
        );
    };
    Some(view! {
        <Show when=move || insights.is_stored(id)>
            <Menu button=|| {
                view! {
                    <Icon glyph=Glyph::Chevron />
                    <span class="visually-hidden">"More about this finding"</span>
                }
            }>
                <a href=workspace.href(&format!("insights/{id}/rows")) download hidden=size == 0>
                    "Rows (CSV)"
                </a>
                <a href=workspace.href(&format!("insights/{id}")) download>
                    "Definition (JSON)"
                </a>
                <p class="actions" hidden=move || !may_change()>
                    <button on:click=move |_| on_rename.run(())>"Rename"</button>
                    <button class="danger" on:click=remove>
                        "Remove this finding"
                    </button>
                </p>
            </Menu>
        </Show>
    })
}

#[component]
fn Rename(id: InsightId, #[prop(into)] on_done: Callback<()>) -> impl IntoView {
    let posts = use_store::<PostStore>();
    let title = RwSignal::new(untrack(|| use_store::<Insights>().title(id)));
    let save = move |event: web_sys::SubmitEvent| {
        event.prevent_default();
        if !title.read().trim().is_empty() {
            posts.add(Content::Finding(
                id,
                Remark::Title(title.read().trim().to_owned()),
            ));
        }
        on_done.run(());
    };
    request_animation_frame(|| browser::focus("[aria-label='New title']"));
    view! {
        <form class="copy-field" on:submit=save>
            <input aria-label="New title" on:input=limit_length(MAX_TITLE_CHARS) bind:value=title />
            <button class="primary">"Save"</button>
        </form>
    }
}

#[component]
fn Note(id: InsightId) -> impl IntoView {
    let (permissions, insights, people) = (
        use_store::<Permissions>(),
        use_store::<Insights>(),
        use_store::<People>(),
    );
    let held = use_store::<Connection>().draft(&format!("note/{id}"));
    let text = Memo::new(move |_| insights.note(id));
    let masked =
        move || view! { <p class="said">{move || people.masked(&insights.note_text(id))}</p> };
    view! {
        <div class="shared-note">
            <span class="fine">
                <strong>"Shared note. "</strong>
                {audience}
            </span>
            <Show when=move || !people.hides_names() fallback=masked>
                <SharedTextArea
                    label=format!("Note on {}", untrack(|| insights.title(id)))
                    placeholder="Why does it matter?"
                    text
                    on_splice=move |splice| insights.edit_note(id, &splice)
                    max_chars=MAX_NOTE_CHARS
                    held
                    readonly=Signal::derive(move || !permissions.may_contribute())
                />
            </Show>
        </div>
    }
}
