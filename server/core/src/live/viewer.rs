//! What one socket has been sent, and the update that would bring it up to date.
//!
//! Everything here comes from the viewer's own projection, and is filtered by their permissions.

use std::cmp::Reverse;

use foldhash::{HashMap, HashSet};
use sightline_shared::claim::Claim;
use sightline_shared::dwell::Pointer;
use sightline_shared::ids::{InsightId, MemberId, QuestionId};
use sightline_shared::lesson::Lesson;
use sightline_shared::map::MapSpec;
use sightline_shared::post::Content;
use sightline_shared::privacy::{Others, Privacy};
use sightline_shared::protocol::{
    ChangeBytes, Intent, MapNews, Person, Picture, Preferences, Role, Update, Watch,
};
use sightline_shared::settings::Settings;

use super::derived::{DerivedViews, Freshness, Reader, Turn, if_new};
use super::feed::Feed;
use super::maps::{Audience, Maps};
use super::suggestions::Suggestions;
use super::totals::Totals;
use crate::permissions::Permissions;
use crate::state::Workspace;

/// More pointers than this on one chart would only distract.
const MOST_POINTERS: usize = 12;
/// An update takes no further post once it has this many bytes of them.
const POST_BATCH_BYTES: usize = 1024 * 1024;

/// Who is connected and what they are doing, gathered once for all the updates of a tick.
pub struct Presence<'a> {
    here: HashSet<MemberId>,
    /// Facilitators' pointers come first.
    pointers: Vec<(MemberId, Pointer)>,
    /// The revision at which each member last changed in either projection. The latest comes first.
    changes: Vec<(u64, MemberId)>,
    now_ms: i64,
    suggestions: &'a Suggestions,
    maps: &'a Maps,
}

impl<'a> Presence<'a> {
    pub fn new<'v>(
        workspace: &Workspace,
        viewers: impl Iterator<Item = (&'v Viewer, Option<&'v Pointer>)> + Clone,
        suggestions: &'a Suggestions,
        maps: &'a Maps,
        now_ms: i64,
    ) -> Self {
        let mut pointing = Vec::from_iter(
            viewers
                .clone()
                .filter_map(|(viewer, pointer)| Some((viewer, pointer?))),
        );
        pointing.sort_by_key(|(viewer, _)| {
            (viewer.permissions.role != Role::Facilitator, viewer.member)
        });
        let mut changes = Vec::from_iter(workspace.members.iter().map(|(&id, member)| {
            let viewed_at = workspace.projections().map(|of| of.position(id).viewed_at);
            (viewed_at.fold(member.changed_at, u64::max), id)
        }));
        changes.sort_unstable_by_key(|&change| Reverse(change));
        Self {
            here: viewers.map(|(viewer, _)| viewer.member).collect(),
            pointers: pointing
                .into_iter()
                .map(|(viewer, pointer)| (viewer.member, pointer.clone()))
                .collect(),
            changes,
            now_ms,
            suggestions,
            maps,
        }
    }
}

pub struct Viewer {
    pub member: MemberId,
    /// These hold for the socket's life, since the socket is closed when they change.
    pub permissions: Permissions,
    pub watch: Watch,
    sent: Sent,
    derived: DerivedViews,
    /// The workspace's revision when the derived views were last current.
    refreshed_at: u64,
}

#[derive(Default)]
struct Sent {
    /// The workspace's revision at the last update.
    revision: u64,
    feed: Feed,
    /// How many of each board's changes have been sent.
    boards: HashMap<InsightId, usize>,
    /// The revision of the reviews up to which the member's own documents have been sent.
    own_reviews: u64,
    own_drafts: u64,
    /// The time of the last post that has been sent or passed over.
    posts: i64,
    /// The workspace's `review_revision`, which also rises with the lesson, when the lesson was last compared.
    lesson_revision: Option<u64>,
    lesson: Option<Lesson>,
    shared_answers: Option<Vec<(QuestionId, Claim)>>,
    maps: [Option<(MapSpec, MapNews)>; 2],
    has_totals: Option<bool>,
    privacy: Option<Privacy>,
    pointers: Option<Vec<(MemberId, Pointer)>>,
    pictures: Option<Vec<Picture>>,
    settings: Option<Settings>,
    preferences: Option<Preferences>,
    intent: Option<Intent>,
    insights: Option<Vec<InsightId>>,
    people: HashMap<MemberId, Person>,
}

impl Viewer {
    pub fn new(member: MemberId, permissions: Permissions) -> Self {
        let (watch, sent, derived) = Default::default();
        Self {
            member,
            permissions,
            watch,
            sent,
            derived,
            refreshed_at: 0,
        }
    }

    pub fn is_behind(&self, workspace: &Workspace) -> bool {
        self.sent.revision < workspace.revision
            || self.has_backlog(workspace)
            || self.derived.unsent != Update::default()
    }

    /// Whether there are interactions, entries of the graph or posts that have not been sent.
    pub fn has_backlog(&self, workspace: &Workspace) -> bool {
        self.sent
            .feed
            .is_behind(workspace.projection(self.permissions.visibility))
            || self.sent.posts < workspace.posts.latest()
    }

    pub fn has_stale_views(&self, workspace: &Workspace) -> bool {
        self.refreshed_at < workspace.revision
    }

    /// Computes the derived views that are out of date, or a part of them.
    pub fn refresh(
        &mut self,
        workspace: &mut Workspace,
        totals: &mut Totals,
        turn: Turn,
    ) -> Freshness {
        let reader = Reader {
            member: self.member,
            permissions: self.permissions,
            watch: &self.watch,
            preferences: workspace.preferences(self.permissions),
        };
        let freshness = self.derived.refresh(&reader, workspace, totals, turn);
        if freshness == Freshness::Current {
            self.refreshed_at = workspace.revision;
        }
        freshness
    }

    pub fn audience(&self) -> Audience {
        Audience {
            visibility: self.permissions.visibility,
            alone: (self.permissions.visibility.others != Others::Individuals)
                .then_some(self.member),
        }
    }

    /// Returns what has changed since the last update, if anything has.
    pub fn update(&mut self, workspace: &Workspace, presence: &Presence) -> Option<Update> {
        let (permissions, audience, preferences) = (
            self.permissions,
            self.audience(),
            workspace.preferences(self.permissions),
        );
        let mut update = Update {
            people: self.people(workspace, presence),
            pointers: self.pointers(workspace, presence),
            ..std::mem::take(&mut self.derived.unsent)
        };
        (update.insights, update.boards) = self.insights(workspace);
        let (sent, projection) = (&mut self.sent, workspace.projection(permissions.visibility));
        update.privacy = if_new(&mut sent.privacy, &workspace.record.privacy);
        update.pictures = if_new(&mut sent.pictures, &workspace.pictures);
        if workspace.aids(permissions.role).completions {
            update.intent = if_new(
                &mut sent.intent,
                &presence.suggestions.intent(self.member, presence.now_ms),
            );
        }
        update.preferences = if_new(&mut sent.preferences, &preferences);
        let maps = sent.maps.iter_mut().zip(self.watch.maps);
        update.maps = maps
            .filter_map(|(sent, spec)| {
                if_new(sent, &(spec?, presence.maps.news((spec?, audience))))
            })
            .collect();
        update.has_totals = if_new(
            &mut sent.has_totals,
            &permissions.sees_total(&projection.interactors),
        );
        update.settings = if_new(&mut sent.settings, &projection.settings);
        (update.interactions, update.entries) =
            sent.feed.next(projection, permissions, update.has_totals);
        let (reviews, round) = (
            &workspace.reviews.documents,
            workspace.committee.current().id,
        );
        if sent.own_reviews < reviews.revision() {
            update.own_reviews =
                reviews.chunks_after(self.member, sent.own_reviews, |key| key.round == round);
            sent.own_reviews = reviews.revision();
        }
        sent.revision = workspace.revision;
        self.add_lesson(workspace, &mut update);
        self.add_posts(workspace, &mut update);
        (update != Update::default()).then_some(update)
    }

    fn add_lesson(&mut self, workspace: &Workspace, update: &mut Update) {
        let sent = &mut self.sent;
        if if_new(&mut sent.lesson_revision, &workspace.review_revision).is_some() {
            update.lesson = if_new(&mut sent.lesson, &workspace.lesson_for(self.permissions));
        }
        if sent.own_drafts < workspace.drafts.revision() {
            update.own_drafts = workspace
                .drafts
                .chunks_after(self.member, sent.own_drafts, |_| true);
            sent.own_drafts = workspace.drafts.revision();
        }
    }

    fn add_posts(&mut self, workspace: &Workspace, update: &mut Update) {
        let (sent, mut bytes) = (&mut self.sent, 0);
        let mut has_shares = sent.shared_answers.is_none();
        for post in workspace.posts.after(sent.posts) {
            if bytes >= POST_BATCH_BYTES {
                break;
            }
            has_shares |= matches!(post.content, Content::Share { .. });
            update.posts.extend(
                workspace
                    .shown_post(self.permissions, post)
                    .inspect(|post| bytes += post.bytes()),
            );
            sent.posts = post.at;
        }
        if has_shares {
            update.shared_answers = if_new(
                &mut sent.shared_answers,
                &workspace.shared_answers(self.permissions),
            );
        }
    }

    /// Everyone gets names and roles. The other fields show someone's work, and need the permission to.
    fn people(&mut self, workspace: &Workspace, presence: &Presence) -> Vec<Person> {
        let (projection, sent) = (
            workspace.projection(self.permissions.visibility),
            &mut self.sent,
        );
        let changed = presence
            .changes
            .iter()
            .take_while(|(revision, _)| *revision > sent.revision);
        let people = changed.filter_map(|&(_, id)| {
            let (member, position) = (workspace.members.get(&id)?, projection.position(id));
            let (record, is_shown) = (
                &member.record,
                workspace.shows_exploring(self.permissions, id),
            );
            (member.changed_at.max(position.viewed_at) > sent.revision).then(|| Person {
                id,
                name: record.name.clone(),
                role: record.role,
                origin: record.origin,
                is_removed: record.is_removed,
                is_paused: is_shown && record.is_paused,
                here: self.permissions.sees(id) && presence.here.contains(&id),
                quiet_ms: member
                    .active_at_ms
                    .filter(|_| is_shown)
                    .map(|then| presence.now_ms.abs_diff(then)),
                view: position.view.as_deref().filter(|_| is_shown).cloned(),
                uses: if is_shown {
                    projection.tally.uses(id)
                } else {
                    Vec::new()
                },
                pursuit: presence.suggestions.pursuit(id).filter(|_| is_shown),
                question: member.activity.question.filter(|_| is_shown),
                is_typing: is_shown && member.activity.is_typing,
            })
        });
        // Sending someone again unchanged would itself tell that they had just done something.
        let mut people: Vec<_> = people
            .filter(|person| sent.people.insert(person.id, person.clone()).as_ref() != Some(person))
            .collect();
        // Sending them in the order of their changes would tell the same.
        people.sort_by_key(|person| person.id);
        people
    }

    fn pointers(
        &mut self,
        workspace: &Workspace,
        presence: &Presence,
    ) -> Option<Vec<(MemberId, Pointer)>> {
        let is_shown = |(member, pointer): &&(MemberId, Pointer)| {
            self.watch.pointers
                && self.watch.surfaces.contains(&pointer.surface)
                && *member != self.member
                && workspace.shows_exploring(self.permissions, *member)
        };
        let shown = presence
            .pointers
            .iter()
            .filter(is_shown)
            .take(MOST_POINTERS)
            .cloned()
            .collect();
        if_new(&mut self.sent.pointers, &shown)
    }

    #[expect(clippy::type_complexity, reason = "they are two fields of an update")]
    fn insights(
        &mut self,
        workspace: &Workspace,
    ) -> (Option<Vec<InsightId>>, Vec<(InsightId, Vec<ChangeBytes>)>) {
        let (mut ids, mut unsent) = (Vec::new(), Vec::new());
        for stored in workspace.boards.all() {
            if self.sent.boards.contains_key(&stored.id)
                || workspace.shows_insight(self.permissions, stored.board.insight())
            {
                let sent = self
                    .sent
                    .boards
                    .insert(stored.id, stored.changes.len())
                    .unwrap_or(0);
                let changes: Vec<_> = stored
                    .changes
                    .iter()
                    .skip(sent)
                    .map(|(_, change)| ChangeBytes(change.clone()))
                    .collect();
                unsent.extend((!changes.is_empty()).then_some((stored.id, changes)));
                ids.push(stored.id);
            }
        }
        (if_new(&mut self.sent.insights, &ids), unsent)
    }
}
