//! What one socket has been told, and the update that would bring it up to date.
//!
//! Everything here comes from the viewer's own side of the workspace, and passes their `Permissions`.

use std::cmp::Reverse;

use foldhash::{HashMap, HashSet};
use sightline_shared::dwell::Pointer;
use sightline_shared::ids::{InsightId, MemberId};
use sightline_shared::map::MapSpec;
use sightline_shared::privacy::{Others, Privacy};
use sightline_shared::protocol::{
    ChangeBytes, Intent, MapNews, Person, Picture, Preferences, Role, Update, Watch,
};
use sightline_shared::settings::{self, Settings};

use super::feed::Feed;
use super::intent::Intents;
use super::maps::{Audience, Maps};
use super::study::{Progress, Reader, Study, Turn};
use super::totals::Totals;
use super::{Permissions, Workspace};
use crate::clock;

/// More would only be a swarm.
const MOST_POINTERS: usize = 12;

/// What the actor knows beside the workspace itself, gathered once for all viewers.
pub struct Live<'a> {
    here: HashSet<MemberId>,
    /// Facilitators' first.
    pointers: Vec<(MemberId, Pointer)>,
    /// Each member after the revision at which they last changed on either side, the latest first.
    changes: Vec<(u64, MemberId)>,
    now_ms: f64,
    intents: &'a Intents,
    maps: &'a Maps,
}

impl<'a> Live<'a> {
    pub fn new<'v>(
        workspace: &Workspace,
        viewers: impl Iterator<Item = (&'v Viewer, Option<&'v Pointer>)> + Clone,
        intents: &'a Intents,
        maps: &'a Maps,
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
            let viewed_at = workspace.sides().map(|side| side.stance(id).viewed_at);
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
            now_ms: clock::now_ms() as f64,
            intents,
            maps,
        }
    }
}

pub struct Viewer {
    pub member: MemberId,
    /// It holds for the socket's life: when it would change, the socket is closed.
    pub permissions: Permissions,
    pub watch: Watch,
    sent: Sent,
    study: Study,
    /// The workspace's revision when the study was last complete.
    studied_at: u64,
}

#[derive(Default)]
struct Sent {
    /// The workspace's revision at the last update.
    revision: u64,
    feed: Feed,
    boards: HashMap<InsightId, usize>,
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
        let (watch, sent, study) = Default::default();
        Self {
            member,
            permissions,
            watch,
            sent,
            study,
            studied_at: 0,
        }
    }

    pub fn is_behind(&self, workspace: &Workspace) -> bool {
        self.sent.revision < workspace.revision
            || self.has_backlog(workspace)
            || self.study.news != Update::default()
    }

    /// Whether the logs go on beyond what has been sent.
    pub fn has_backlog(&self, workspace: &Workspace) -> bool {
        self.sent
            .feed
            .is_behind(workspace.side(self.permissions.visibility))
    }

    pub fn needs_study(&self, workspace: &Workspace) -> bool {
        self.studied_at < workspace.revision
    }

    pub fn study(
        &mut self,
        workspace: &mut Workspace,
        totals: &mut Totals,
        turn: Turn,
    ) -> Progress {
        let reader = Reader {
            member: self.member,
            permissions: self.permissions,
            watch: &self.watch,
            preferences: self.preferences(workspace),
        };
        let progress = self.study.take_turn(&reader, workspace, totals, turn);
        if progress == Progress::Done {
            self.studied_at = workspace.revision;
        }
        progress
    }

    /// Whether the totals of its side had news for it.
    pub fn overhear(&mut self, workspace: &Workspace, totals: &[Totals; 2]) -> bool {
        let visibility = self.permissions.visibility;
        self.study.overhear(
            self.permissions,
            workspace.side(visibility),
            &totals[usize::from(visibility.is_blind)],
        )
    }

    pub fn audience(&self) -> Audience {
        Audience {
            visibility: self.permissions.visibility,
            alone: (self.permissions.visibility.others != Others::Individuals)
                .then_some(self.member),
        }
    }

    /// The member's preferences, less any target on a column that they no longer get.
    pub fn preferences(&self, workspace: &Workspace) -> Preferences {
        let table = &workspace.side(self.permissions.visibility).table;
        let stored = workspace
            .members
            .get(&self.member)
            .map(|member| &member.record.preferences);
        stored
            .map(|stored| Preferences {
                period: stored.period,
                targets: settings::fitting(&stored.targets, table),
            })
            .unwrap_or_default()
    }

    /// What has changed since the last update, if anything.
    pub fn update(&mut self, workspace: &Workspace, live: &Live) -> Option<Update> {
        let (permissions, audience, preferences) = (
            self.permissions,
            self.audience(),
            self.preferences(workspace),
        );
        let mut update = Update {
            people: self.people(workspace, live),
            pointers: self.pointers(workspace, live),
            ..std::mem::take(&mut self.study.news)
        };
        (update.insights, update.boards) = self.insights(workspace);
        let (sent, side) = (&mut self.sent, workspace.side(permissions.visibility));
        update.privacy = if_new(&mut sent.privacy, &workspace.record.privacy);
        update.pictures = if_new(&mut sent.pictures, &workspace.pictures);
        update.intent = if_new(&mut sent.intent, &live.intents.intent(self.member));
        update.preferences = if_new(&mut sent.preferences, &preferences);
        let maps = sent.maps.iter_mut().zip(self.watch.maps);
        update.maps = maps
            .filter_map(|(sent, spec)| if_new(sent, &(spec?, live.maps.news((spec?, audience)))))
            .collect();
        update.has_totals = if_new(
            &mut sent.has_totals,
            &permissions.sees_total(&side.interactors),
        );
        update.settings = if_new(&mut sent.settings, &side.settings);
        (update.interactions, update.entries) =
            sent.feed.next(side, permissions, update.has_totals);
        sent.revision = workspace.revision;
        (update != Update::default()).then_some(update)
    }

    /// Names and roles are known to all. The rest is someone's work.
    fn people(&mut self, workspace: &Workspace, live: &Live) -> Vec<Person> {
        let (side, sent) = (workspace.side(self.permissions.visibility), &mut self.sent);
        let changed = live
            .changes
            .iter()
            .take_while(|(revision, _)| *revision > sent.revision);
        let people = changed.filter_map(|&(_, id)| {
            let (member, stance) = (workspace.members.get(&id)?, side.stance(id));
            let (record, is_shown) = (
                &member.record,
                workspace.shows_exploring(self.permissions, id),
            );
            (member.changed_at.max(stance.viewed_at) > sent.revision).then(|| Person {
                id,
                name: record.name.clone(),
                role: record.role,
                origin: record.origin,
                is_removed: record.is_removed,
                is_paused: is_shown && record.is_paused,
                here: self.permissions.sees(id) && live.here.contains(&id),
                quiet_ms: member
                    .active_at_ms
                    .filter(|_| is_shown)
                    .map(|then| (live.now_ms - then) as u64),
                view: stance.view.as_deref().filter(|_| is_shown).cloned(),
                uses: if is_shown {
                    side.tally.uses(id)
                } else {
                    Vec::new()
                },
                pursuit: live.intents.pursuit(id).filter(|_| is_shown),
            })
        });
        // Sending someone again unchanged would itself tell that they had just done something.
        let mut people: Vec<_> = people
            .filter(|person| sent.people.insert(person.id, person.clone()).as_ref() != Some(person))
            .collect();
        // And so would their order.
        people.sort_by_key(|person| person.id);
        people
    }

    fn pointers(&mut self, workspace: &Workspace, live: &Live) -> Option<Vec<(MemberId, Pointer)>> {
        let is_shown = |(member, pointer): &&(MemberId, Pointer)| {
            self.watch.pointers
                && self.watch.surfaces.contains(&pointer.surface)
                && *member != self.member
                && workspace.shows_exploring(self.permissions, *member)
        };
        let shown = live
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
        for shelved in workspace.boards.all() {
            if self.sent.boards.contains_key(&shelved.id)
                || workspace.shows_insight(self.permissions, shelved.board.insight())
            {
                let sent = self
                    .sent
                    .boards
                    .insert(shelved.id, shelved.changes.len())
                    .unwrap_or(0);
                let changes: Vec<_> = shelved
                    .changes
                    .iter()
                    .skip(sent)
                    .cloned()
                    .map(ChangeBytes)
                    .collect();
                unsent.extend((!changes.is_empty()).then_some((shelved.id, changes)));
                ids.push(shelved.id);
            }
        }
        (if_new(&mut self.sent.insights, &ids), unsent)
    }
}

/// `now`, unless it is what was last sent.
pub fn if_new<T: Clone + PartialEq>(sent: &mut Option<T>, now: &T) -> Option<T> {
    (sent.as_ref() != Some(now)).then(|| sent.insert(now.clone()).clone())
}
