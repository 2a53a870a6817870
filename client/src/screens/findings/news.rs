//! What has happened to the findings that this member has not read.

use leptos::prelude::*;
use sightline_shared::figures;
use sightline_shared::ids::{InsightId, MemberId};
use sightline_shared::post::{Content, Remark, Status};
use sightline_shared::wording::capitalised;

use super::card::opener;
use crate::state::{Insights, People, PostStore, Workspace, use_store};

/// Tells whether a post is about a finding that the page has.
pub fn is_about_findings(insights: &Insights, content: &Content) -> bool {
    matches!(content, Content::Finding(id, _) if insights.is_stored(*id))
}

pub(super) fn read_about(posts: &PostStore, finding: InsightId) {
    let unread = untrack(|| {
        posts.unread(|content| matches!(content, Content::Finding(id, _) if *id == finding))
    });
    posts.mark_read(unread.iter().map(|post| post.id).collect());
}

/// Says what someone did to a finding, and whether that is meant for `me`.
fn deed(remark: &Remark, me: MemberId, people: &People) -> (String, bool) {
    match remark {
        Remark::Reply { mentions, .. } if mentions.contains(&me) => {
            ("mentioned you".to_owned(), true)
        }
        Remark::Owner(Some(owner)) => (format!("gave it to {}", people.name(*owner)), *owner == me),
        Remark::Owner(None) => ("took its owner off".to_owned(), false),
        Remark::Status(Status::Question) => ("made it a question".to_owned(), false),
        Remark::Status(status) => (format!("set it to {}", status.name()), false),
        Remark::Reply { .. } => ("replied".to_owned(), false),
        Remark::Saved => ("saved it".to_owned(), false),
        Remark::Noted | Remark::Title(_) => ("wrote in its note".to_owned(), false),
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Item {
    finding: InsightId,
    is_for_me: bool,
    words: String,
}

#[component]
pub fn SinceYouLeft() -> impl IntoView {
    let (people, posts, insights) = (
        use_store::<People>(),
        use_store::<PostStore>(),
        use_store::<Insights>(),
    );
    let (me, open) = (use_store::<Workspace>().me(), opener());
    let unread = Memo::new(move |_| posts.unread(|content| is_about_findings(insights, content)));
    let describe = move |finding: InsightId| {
        let (mut deeds, mut is_for_me) = (Vec::<(MemberId, Vec<String>)>::new(), false);
        for post in unread.read().iter() {
            let (words, is_mine) = match &post.content {
                Content::Finding(id, remark) if *id == finding => deed(remark, me, people),
                _ => continue,
            };
            is_for_me |= is_mine;
            match deeds.iter_mut().find(|(author, _)| *author == post.author) {
                Some((_, done)) => done.extend((!done.contains(&words)).then_some(words)),
                None => deeds.push((post.author, vec![words])),
            }
        }
        let sentences = Vec::from_iter(deeds.iter().map(|(author, done)| {
            format!(
                "{} {}.",
                capitalised(&people.name(*author)),
                figures::listed(done, "and")
            )
        }));
        (!deeds.is_empty()).then(|| Item {
            finding,
            is_for_me,
            words: sentences.join(" "),
        })
    };
    let items = Memo::new(move |_| {
        let mut items = Vec::from_iter(insights.ids().into_iter().rev().filter_map(describe));
        items.sort_by_key(|item| !item.is_for_me);
        items
    });
    let item = move |Item {
                         finding,
                         is_for_me,
                         words,
                     }| {
        view! {
            <li class:for-me=is_for_me>
                <button on:click=move |_| open(finding)>
                    <strong>{move || people.masked(&insights.title(finding))}</strong>
                    <span>{words}</span>
                </button>
            </li>
        }
    };
    view! {
        <Show when=move || !items.read().is_empty()>
            <section class="since-you-left">
                <header class="spread">
                    <h2>
                        {move || {
                            if unread.read().iter().any(|post| posts.is_from_before(post)) {
                                "Since you left"
                            } else {
                                "New"
                            }
                        }}
                    </h2>
                    <button
                        class="link"
                        on:click=move |_| posts.mark_read(unread.get().iter().map(|post| post.id).collect())
                    >
                        "Mark as read"
                    </button>
                </header>
                <ul>
                    <For each=move || items.get() key=Item::clone children=item />
                </ul>
            </section>
        </Show>
    }
}
