//! What one socket has been told, and the update that would bring it up to date.
//!
//! Everything here comes from the viewer's own side of the workspace, and passes their `Standing`.

use std::collections::{HashMap, HashSet};

use sightline_analysis::bias::Lens;
use sightline_shared::awareness::{Balance, Period, TeamPicture, Who};
use sightline_shared::dwell::{DwellLens, DwellMaps, Pointer, Surface};
use sightline_shared::ids::{InsightId, MemberId};
use sightline_shared::map::MapSpec;
use sightline_shared::privacy::{Others, Privacy};
use sightline_shared::protocol::{
    ChangeBytes, Forecast, Intent, MapNews, Person, Picture, Preferences, Update, Watch,
};
use sightline_shared::review::Review;
use sightline_shared::settings::{self, Settings, Targets};

use super::feed::Feed;
use super::intent::Intents;
use super::maps::{Audience, Maps};
use super::side::Side;
use super::{Standing, Workspace};

/// An attention map that stays up is sent anew no more often than this.
const DWELL_INTERVAL_MS: f64 = 500.0;
const LIKELY_ROWS: usize = 20;
const OUTLOOK_ROWS: usize = 12;

/// What the actor knows beside the workspace itself.
pub struct Live<'a> {
    pub here: &'a HashSet<MemberId>,
    pub pointers: &'a [(MemberId, Pointer)],
    pub now_ms: f64,
    pub intents: &'a Intents,
    pub maps: &'a Maps,
    /// Of the full side and the blind one.
    pub team_pictures: [Option<&'a TeamPicture>; 2],
}

pub struct Viewer {
    pub member: MemberId,
    /// It holds for the socket's life: when it would change, the socket is closed.
    pub standing: Standing,
    pub watch: Watch,
    sent: Sent,
}

/// The length of the log, and the visit that was asked for.
type BalanceKey = (usize, Option<(MemberId, Option<usize>)>);

#[derive(Default)]
struct Sent {
    /// The workspace's revision at the last update.
    revision: u64,
    feed: Feed,
    boards: HashMap<InsightId, usize>,
    maps: [Option<(MapSpec, MapNews)>; 2],
    /// The `_for` fields say what the part after them was last worked out for.
    balance_for: Option<BalanceKey>,
    own: Option<Balance>,
    team: Option<Balance>,
    dwell_for: Option<(Option<DwellLens>, Vec<Surface>, u64)>,
    dwell: Option<DwellMaps>,
    review_for: Option<u64>,
    review: Option<Review>,
    forecast_for: Option<(u64, bool)>,
    has_totals: Option<bool>,
    privacy: Option<Privacy>,
    pointers: Option<Vec<(MemberId, Pointer)>>,
    pictures: Option<Vec<Picture>>,
    settings: Option<Settings>,
    preferences: Option<Preferences>,
    team_picture: Option<TeamPicture>,
    intent: Option<Intent>,
    insights: Option<Vec<InsightId>>,
    people: HashMap<MemberId, Person>,
}

impl Viewer {
    pub fn new(member: MemberId, standing: Standing) -> Self {
        Self {
            member,
            standing,
            watch: Watch::default(),
            sent: Sent::default(),
        }
    }

    pub fn is_behind(&self, workspace: &Workspace) -> bool {
        self.sent.revision < workspace.revision
            || self
                .sent
                .feed
                .is_behind(workspace.side(self.standing.sight))
    }

    pub fn audience(&self) -> Audience {
        Audience {
            sight: self.standing.sight,
            alone: (self.standing.sight.others != Others::Individuals).then_some(self.member),
        }
    }

    /// The member's preferences, less any target on a column that they no longer get.
    pub fn preferences(&self, workspace: &Workspace) -> Preferences {
        let mut preferences = workspace
            .members
            .get(&self.member)
            .map(|member| member.record.preferences.clone())
            .unwrap_or_default();
        preferences.targets = settings::fitting(
            &preferences.targets,
            &workspace.side(self.standing.sight).table,
        );
        preferences
    }

    /// What has changed since the last update, if anything.
    pub fn update(&mut self, workspace: &mut Workspace, live: &Live) -> Option<Update> {
        let (standing, audience, preferences) =
            (self.standing, self.audience(), self.preferences(workspace));
        let mut update = Update {
            people: self.people(workspace, live),
            pointers: self.pointers(workspace, live),
            ..Update::default()
        };
        (update.insights, update.boards) = self.insights(workspace);
        let sent = &mut self.sent;
        update.privacy = if_new(&mut sent.privacy, workspace.record.privacy.clone());
        update.pictures = if_new(&mut sent.pictures, workspace.pictures.clone());
        update.review = if_new(&mut sent.review_for, workspace.committee.revision)
            .and_then(|_| if_new(&mut sent.review, workspace.committee.review(standing)));
        update.intent = if_new(&mut sent.intent, live.intents.intent(self.member));
        update.preferences = if_new(&mut sent.preferences, preferences.clone());
        let maps = sent.maps.iter_mut().zip(self.watch.maps);
        update.maps = maps
            .filter_map(|(sent, spec)| if_new(sent, (spec?, live.maps.news((spec?, audience)))))
            .collect();
        sent.revision = workspace.revision;

        let side = workspace.side_mut(standing.sight);
        let has_totals = standing.sees_total(&side.interactors);
        update.has_totals = if_new(&mut sent.has_totals, has_totals);
        update.settings = if_new(&mut sent.settings, side.settings.clone());
        (update.interactions, update.entries) = sent.feed.next(side, standing, update.has_totals);
        let team_picture = live.team_pictures[usize::from(standing.sight.is_blind)]
            .filter(|_| self.watch.team_picture && has_totals);
        update.team_picture = team_picture
            .and_then(|picture| if_new(&mut sent.team_picture, standing.trim(picture.clone())));
        let is_asked_anew = if_new(
            &mut sent.balance_for,
            (side.tally.log().len(), self.watch.visiting),
        )
        .is_some();
        if is_asked_anew || update.settings.is_some() || update.preferences.is_some() {
            (update.own, update.team) = self.balances(side, preferences, has_totals);
        }
        let forecast_for = (side.stance(self.member).acted_at, self.watch.outlook);
        update.forecast =
            if_new(&mut self.sent.forecast_for, forecast_for).map(|_| self.forecast(side));
        update.dwell = self.dwell(side, live.now_ms);
        (update != Update::default()).then_some(update)
    }

    /// Names and roles are known to all. The rest is someone's work.
    fn people(&mut self, workspace: &Workspace, live: &Live) -> Vec<Person> {
        let (side, sent) = (workspace.side(self.standing.sight), &mut self.sent);
        let changed = workspace.members.iter().filter(|(id, member)| {
            member.changed_at.max(side.stance(**id).viewed_at) > sent.revision
        });
        let people = changed.map(|(&id, member)| {
            let (record, is_shown) = (&member.record, workspace.shows_exploring(self.standing, id));
            Person {
                id,
                name: record.name.clone(),
                role: record.role,
                origin: record.origin,
                is_removed: record.is_removed,
                is_paused: is_shown && record.is_paused,
                here: self.standing.sees(id) && live.here.contains(&id),
                quiet_ms: member
                    .active_at_ms
                    .filter(|_| is_shown)
                    .map(|then| (live.now_ms - then) as u64),
                view: side
                    .stance(id)
                    .view
                    .as_deref()
                    .filter(|_| is_shown)
                    .cloned(),
                uses: if is_shown {
                    side.tally.uses(id)
                } else {
                    Vec::new()
                },
                pursuit: live.intents.pursuit(id).filter(|_| is_shown),
            }
        });
        // Sending someone again unchanged would itself tell that they had just done something.
        people
            .filter(|person| sent.people.insert(person.id, person.clone()).as_ref() != Some(person))
            .collect()
    }

    fn balances(
        &mut self,
        side: &mut Side,
        own: Preferences,
        has_totals: bool,
    ) -> (Option<Balance>, Option<Balance>) {
        let (whose, preferences) = match self
            .watch
            .visiting
            .filter(|(member, _)| self.standing.sees(*member))
        {
            Some((member, step)) => {
                let then = step.and_then(|step| side.lineage.provenance.path(member).get(step));
                let period =
                    then.map_or(Period::AllTime, |visit| Period::Until(visit.interactions));
                (
                    member,
                    Preferences {
                        period,
                        ..Preferences::default()
                    },
                )
            }
            None => (self.member, own),
        };
        let own = side.tally.balance(lens(Who::Member(whose), &preferences));
        // Totals over a short or a past period would let one person be picked out of them.
        let team_preferences = if self.standing.sight.others == Others::Individuals {
            preferences
        } else {
            Preferences::default()
        };
        let team = if has_totals {
            side.tally.balance(lens(Who::Team, &team_preferences))
        } else {
            Balance::default()
        };
        (
            if_new(&mut self.sent.own, own),
            if_new(&mut self.sent.team, team),
        )
    }

    fn dwell(&mut self, side: &Side, now_ms: f64) -> Option<DwellMaps> {
        let Watch {
            dwell: lens,
            surfaces,
            ..
        } = &self.watch;
        if_new(
            &mut self.sent.dwell_for,
            (
                lens.clone(),
                surfaces.clone(),
                (now_ms / DWELL_INTERVAL_MS) as u64,
            ),
        )?;
        let Some(lens) = lens else {
            self.sent.dwell = None;
            return None;
        };
        let grid = |surface: &Surface| {
            Some((
                surface.clone(),
                side.grid(self.standing, surface, lens, now_ms).ok()?.cells,
            ))
        };
        let marks = if self
            .standing
            .sees_dwell(lens.who, &side.dwellings.contributors(None, lens, now_ms))
        {
            side.dwellings.marks(lens, now_ms)
        } else {
            Vec::new()
        };
        if_new(
            &mut self.sent.dwell,
            DwellMaps {
                grids: surfaces.iter().filter_map(grid).collect(),
                marks,
            },
        )
    }

    fn pointers(&mut self, workspace: &Workspace, live: &Live) -> Option<Vec<(MemberId, Pointer)>> {
        let is_wanted = |pointer: &Pointer| {
            self.watch.pointers && self.watch.surfaces.contains(&pointer.surface)
        };
        let is_shown = |(member, pointer): &&(MemberId, Pointer)| {
            is_wanted(pointer)
                && *member != self.member
                && workspace.shows_exploring(self.standing, *member)
        };
        let shown = live.pointers.iter().filter(is_shown).cloned().collect();
        if_new(&mut self.sent.pointers, shown)
    }

    #[expect(clippy::type_complexity, reason = "they are two fields of an update")]
    fn insights(
        &mut self,
        workspace: &Workspace,
    ) -> (Option<Vec<InsightId>>, Vec<(InsightId, Vec<ChangeBytes>)>) {
        let (mut ids, mut unsent) = (Vec::new(), Vec::new());
        for shelved in workspace.boards.all() {
            if self.sent.boards.contains_key(&shelved.id)
                || workspace.shows_insight(self.standing, shelved.board.insight())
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
        (if_new(&mut self.sent.insights, ids), unsent)
    }

    fn forecast(&self, side: &mut Side) -> Forecast {
        let is_seen = |teammate| self.standing.sees(teammate);
        let likely = side.mixture.next(self.member, &is_seen, LIKELY_ROWS);
        if !self.watch.outlook {
            return Forecast {
                likely,
                ..Forecast::default()
            };
        }
        let members: Vec<MemberId> = side
            .interactors
            .iter()
            .copied()
            .filter(|&member| is_seen(member))
            .collect();
        Forecast {
            likely,
            heading: side
                .mixture
                .next_unseen(self.member, &is_seen, OUTLOOK_ROWS),
            unreached: side.mixture.unreached(&members, OUTLOOK_ROWS),
            position_share: side
                .particles
                .position_share(self.member)
                .map(|share| share as f32),
        }
    }
}

/// Targets that a member tries out apply only to their own figures.
pub fn lens(who: Who, preferences: &Preferences) -> Lens<'_> {
    static NO_TARGETS: Targets = Targets::new();
    Lens {
        who,
        period: preferences.period,
        own_targets: if who == Who::Team {
            &NO_TARGETS
        } else {
            &preferences.targets
        },
    }
}

/// `now`, unless it is what was last sent.
fn if_new<T: Clone + PartialEq>(sent: &mut Option<T>, now: T) -> Option<T> {
    (sent.as_ref() != Some(&now)).then(|| sent.insert(now).clone())
}
