//! The posts that this member may see, followed by their own that the server has not sent back yet.

use std::ops::Deref;
use std::sync::Arc;

use leptos::prelude::*;
use sightline_shared::ids::PostId;
use sightline_shared::post::{Content, NewPost, Post, Posts, Remark};

use super::context::use_store;
use super::permissions::Permissions;
use super::workspace::Workspace;
use crate::browser;
use crate::sync::Connection;

pub struct PostStore {
    workspace: &'static Workspace,
    connection: &'static Connection,
    permissions: &'static Permissions,
    stored: StoredValue<Posts>,
    unsent: StoredValue<Vec<NewPost>>,
    all: RwSignal<Posts>,
    /// The time of the newest post when the page loaded, once the server has sent that.
    latest_at_load: RwSignal<Option<i64>>,
    /// What a member who may not post has read.
    read_here: RwSignal<Vec<PostId>>,
}

impl PostStore {
    pub(super) fn new() -> Self {
        let connection = use_store::<Connection>();
        Self {
            workspace: use_store(),
            connection,
            permissions: use_store(),
            stored: StoredValue::default(),
            unsent: StoredValue::default(),
            all: RwSignal::default(),
            latest_at_load: RwSignal::default(),
            read_here: connection.draft("read"),
        }
    }

    pub fn all(&self) -> impl Deref<Target = Posts> + use<> {
        self.all.read()
    }

    pub fn is_loaded(&self) -> bool {
        self.latest_at_load.read().is_some()
    }

    pub fn is_stored(&self, id: PostId) -> bool {
        self.all.track();
        self.stored.read_value().knows(id)
    }

    /// Tells whether a post was made before this page loaded.
    pub fn is_from_before(&self, post: &Post) -> bool {
        self.latest_at_load.get() >= Some(post.at)
    }

    /// Lists those of the posts that are news to this member which pass a test, oldest first.
    pub fn unread(&self, keep: impl Fn(&Content) -> bool) -> Vec<Arc<Post>> {
        let (all, read) = (self.all(), self.read_here.read());
        let unread = all.unread(self.workspace.me()).into_iter();
        unread
            .filter(|post| keep(&post.content) && !read.contains(&post.id))
            .cloned()
            .collect()
    }

    pub fn mark_read(&self, ids: Vec<PostId>) {
        match untrack(|| self.permissions.may_contribute()) {
            _ if ids.is_empty() => {}
            true => self.add(Content::Read(ids)),
            false => self.read_here.write().extend(ids),
        }
    }

    /// Posts something, online or not.
    pub fn add(&self, content: Content) {
        let subject = match &content {
            Content::Answer(..) => "Your answer",
            Content::Feedback { .. } => "Your comment on an answer",
            Content::Hint { .. } => "Your hint",
            Content::Finding(_, Remark::Title(_)) => "Your new title for a finding",
            _ => "Your reply",
        };
        let post = NewPost {
            id: PostId(browser::random()),
            content,
        };
        self.connection.post(&post, subject);
        self.unsent.write_value().push(post);
        self.combine();
    }

    /// Takes the unsent posts from the outbox, after a reload or a refusal.
    pub(super) fn restore(&self) {
        self.unsent.set_value(self.connection.pending_posts());
        self.combine();
    }

    pub(super) fn receive(&self, posts: Vec<Arc<Post>>) {
        if !posts.is_empty() {
            self.stored
                .update_value(|stored| posts.into_iter().for_each(|post| stored.add(post)));
            self.combine();
        }
        if !self.is_loaded() {
            self.latest_at_load
                .set(Some(self.stored.read_value().latest()));
        }
    }

    fn combine(&self) {
        let mut all = self.stored.get_value();
        self.unsent.write_value().retain(|post| !all.knows(post.id));
        for NewPost { id, content } in self.unsent.get_value() {
            let at = (browser::now_ms() as i64).max(all.latest() + 1);
            all.add(Arc::new(Post {
                id,
                author: self.workspace.me(),
                at,
                hidden_columns: None,
                content,
            }));
        }
        self.all.set(all);
    }
}
