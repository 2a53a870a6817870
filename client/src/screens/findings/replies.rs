//! The signed and dated replies to a finding, its changes of status, and the field for the next reply.

use std::sync::Arc;

use leptos::prelude::*;
use sightline_shared::claim::{Claim, MAX_CLAIM_CHARS};
use sightline_shared::figures;
use sightline_shared::ids::InsightId;
use sightline_shared::post::{Content, Post, Remark, Status};

use super::news::read_about;
use crate::browser;
use crate::model::mentions::{self, mentioned};
use crate::screens::saved_chart::chart_button;
use crate::state::{Insights, People, Permissions, PostStore, SavedViews, Workspace, use_store};
use crate::sync::Connection;
use crate::widgets::{Alert, Confirmation, Confirmer, check, excess};

const MOST_COMPLETIONS: usize = 6;

#[component]
pub fn Replies(id: InsightId, is_beside_chart: bool) -> impl IntoView {
    let (posts, permissions) = (use_store::<PostStore>(), use_store::<Permissions>());
    let listed = Memo::new(move |_| {
        let posts = posts.all();
        let remarks = posts
            .remarks(id)
            .filter(|(_, remark)| matches!(remark, Remark::Reply { .. } | Remark::Status(_)));
        // Asking a question is no change of its status.
        let remarks =
            remarks.skip_while(|(_, remark)| **remark == Remark::Status(Status::Question));
        Vec::from_iter(remarks.map(|(post, _)| post.clone()))
    });
    view! {
        <ol class="replies">
            <For each=move || listed.get() key=|post| post.id let:post>
                <Reply post />
            </For>
        </ol>
        <Show when=move || permissions.may_contribute()>
            <ReplyForm id is_beside_chart />
        </Show>
    }
}

#[component]
fn Reply(post: Arc<Post>) -> impl IntoView {
    let (workspace, people, posts) = (
        use_store::<Workspace>(),
        use_store::<People>(),
        use_store::<PostStore>(),
    );
    let (confirmer, permissions) = (use_store::<Confirmer>(), use_store::<Permissions>());
    let (id, author, at) = (post.id, post.author, post.at);
    let when = move || {
        if posts.is_stored(id) {
            figures::date(browser::local_ms(at / 60_000 * 60_000))
        } else {
            "not sent yet".to_owned()
        }
    };
    let (Claim { text, saved }, mentions) = match post.content.clone() {
        Content::Finding(_, Remark::Reply { claim, mentions }) => (claim, mentions),
        Content::Finding(_, Remark::Status(status)) => {
            return view! {
                <li class="fine">
                    {move || format!("{} set it to {} · {}", people.title(author), status.name(), when())}
                </li>
            }.into_any();
        }
        _ => return ().into_any(),
    };
    let remove = move |_| {
        let confirmation = Confirmation {
            title: "Remove this reply?".to_owned(),
            consequence: "It goes for everyone.".to_owned(),
            action: "Remove",
        };
        confirmer.ask(confirmation, move || posts.add(Content::Withdraw(id)));
    };
    let may_remove = move || {
        (author == workspace.me() || workspace.is_facilitator()) && permissions.may_contribute()
    };
    view! {
        <li class="reply" class:mentions-me=mentions.contains(&workspace.me())>
            <p class="inline">
                <strong class="name">{move || people.title(author)}</strong>
                <span class="fine">{when}</span>
                <button class="link fine" hidden=move || !may_remove() on:click=remove>
                    "Remove"
                </button>
            </p>
            <p class="said" dir="auto">
                {move || people.masked(&text)}
            </p>
            {saved.map(chart_button)}
        </li>
    }
    .into_any()
}

/// Hands a half-written reply to the list of unsaved work, if its field goes because its finding has.
fn keep_if_removed(id: InsightId, text: RwSignal<String>) {
    let (insights, connection) = (use_store::<Insights>(), use_store::<Connection>());
    on_cleanup(move || {
        let text = text.try_get_untracked().unwrap_or_default();
        if !text.trim().is_empty() && !untrack(|| insights.ids().contains(&id)) {
            connection.keep_unsent("Your reply", text, "its finding is no longer here");
        }
    });
}

#[component]
fn ReplyForm(id: InsightId, is_beside_chart: bool) -> impl IntoView {
    let (people, posts, saved_views) = (
        use_store::<People>(),
        use_store::<PostStore>(),
        use_store::<SavedViews>(),
    );
    let (text, has_chart) = (
        use_store::<Connection>().draft::<String>(&format!("reply/{id}")),
        RwSignal::new(false),
    );
    let (me, field) = (
        use_store::<Workspace>().me(),
        NodeRef::<leptos::html::Textarea>::new(),
    );
    keep_if_removed(id, text);
    let others = move || {
        Vec::from_iter(
            people
                .all()
                .values()
                .filter(|person| person.id != me && !person.is_removed)
                .map(|person| (person.id, person.name.clone())),
        )
    };
    let completions = Memo::new(move |_| {
        if text.read().contains('@') {
            mentions::completions(&text.read(), &others())
        } else {
            Vec::new()
        }
    });
    let complete = move |completed: String| {
        text.set(completed);
        _ = field.get().map(|field| field.focus());
    };
    let too_long = Memo::new(move |_| excess(&text.read(), MAX_CLAIM_CHARS));
    let send = move || {
        let reply = text.read().trim().to_owned();
        if !reply.is_empty() && too_long.read().is_none() {
            let mentions = mentioned(&reply, &others());
            let claim = Claim {
                text: reply,
                saved: has_chart.get().then(|| saved_views.capture()),
            };
            posts.add(Content::Finding(id, Remark::Reply { claim, mentions }));
            read_about(posts, id);
            text.set(String::new());
            has_chart.set(false);
        }
    };
    let on_key = move |event: web_sys::KeyboardEvent| match completions.get().into_iter().next() {
        _ if event.key() != "Enter" || event.is_composing() => {}
        _ if event.ctrl_key() || event.meta_key() => send(),
        Some((_, completed)) => {
            event.prevent_default();
            complete(completed);
        }
        None => {}
    };
    let chip = move |(name, completed): (String, String)| {
        view! {
            <button class="chip" on:click=move |_| complete(completed.clone())>
                "@"
                {name}
            </button>
        }
    };
    view! {
        <div class="reply-form">
            <textarea
                node_ref=field
                rows="1"
                dir="auto"
                aria-label="Your reply"
                placeholder="Reply. Use @ to mention someone."
                bind:value=text
                on:keydown=on_key
            ></textarea>
            <p class="chips">
                {move || completions.get().into_iter().take(MOST_COMPLETIONS).map(chip).collect_view()}
            </p>
            <Alert message=too_long />
            <p class="spread" hidden=move || text.read().is_empty()>
                <button class="primary" on:click=move |_| send()>
                    "Reply"
                </button>
                {check(
                    if is_beside_chart {
                        "With the chart that I have open"
                    } else {
                        "With the chart that I have in Explore"
                    },
                    move || has_chart.get(),
                    move |is_on| has_chart.set(is_on),
                )}
            </p>
        </div>
    }
}
