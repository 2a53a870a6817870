//! What one socket has been told, and the update that would bring it up to date.

use std::collections::{HashMap, HashSet};

use sightline_analysis::bias::Lens;
use sightline_shared::awareness::{Balance, Interaction, Period, TeamPicture, Who};
use sightline_shared::dwell::{DwellLens, DwellMaps, Pointer, Surface};
use sightline_shared::event::Touch;
use sightline_shared::ids::{InsightId, MemberId};
use sightline_shared::map::MapSpec;
use sightline_shared::predicate::Predicate;
use sightline_shared::protocol::{
    ChangeBytes, Forecast, Intent, MapNews, Person, Picture, Preferences, Update, Watch,
};
use sightline_shared::provenance::{Change, Deed, Entry};
use sightline_shared::settings::{Settings, Targets};

use super::Workspace;
use super::intent::Intents;
use super::maps::Maps;

/// A long log is sent in stretches of about this many bytes.
const STRETCH_BYTES: usize = 512 * 1024;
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
    pub team_picture: Option<&'a TeamPicture>,
}

pub struct Viewer {
    pub member: MemberId,
    pub watch: Watch,
    sent: Sent,
}

#[derive(Default)]
struct Sent {
    /// The workspace's revision at the last update.
    revision: u64,
    interactions: usize,
    entries: usize,
    maps: [Option<(MapSpec, MapNews)>; 2],
    /// The length of the log and whose balance was wanted, when it was last worked out.
    balance_for: Option<(usize, Option<(MemberId, Period)>)>,
    boards: HashMap<InsightId, usize>,
    /// The member's `acted_at` and the wish for an outlook, at the last forecast.
    forecast_for: Option<(u64, bool)>,
    /// What was asked for, and in which interval.
    dwell_for: Option<(Option<DwellLens>, Vec<Surface>, u64)>,
    dwell: Option<DwellMaps>,
    pointers: Option<Vec<(MemberId, Pointer)>>,
    pictures: Option<Vec<Picture>>,
    settings: Option<Settings>,
    preferences: Option<Preferences>,
    own: Option<Balance>,
    team: Option<Balance>,
    team_picture: Option<TeamPicture>,
    intent: Option<Intent>,
    insights: Option<Vec<InsightId>>,
}

impl Viewer {
    pub fn new(member: MemberId) -> Self {
        Self {
            member,
            watch: Watch::default(),
            sent: Sent::default(),
        }
    }

    pub fn is_behind(&self, workspace: &Workspace) -> bool {
        let sent = &self.sent;
        sent.revision < workspace.revision
            || sent.interactions < workspace.tally.log().len()
            || sent.entries < workspace.chronicle.entries.len()
    }

    /// What has changed since the last update, if anything.
    pub fn update(&mut self, workspace: &mut Workspace, live: &Live) -> Option<Update> {
        let member = workspace.members.get(&self.member)?;
        let (preferences, acted_at) = (member.record.preferences.clone(), member.acted_at);
        let (people, sent) = (self.people(workspace, live), &mut self.sent);
        let insights = workspace
            .boards
            .all()
            .iter()
            .map(|shelved| shelved.id)
            .collect();
        let team_picture = live.team_picture.filter(|_| self.watch.team_picture);
        let maps = sent
            .maps
            .iter_mut()
            .zip(self.watch.maps)
            .filter_map(|(sent, spec)| if_new(sent, (spec?, live.maps.news(spec?))));
        let mut update = Update {
            people,
            maps: maps.collect(),
            interactions: stretch(
                workspace.tally.log(),
                &mut sent.interactions,
                interaction_bytes,
            ),
            entries: stretch(&workspace.chronicle.entries, &mut sent.entries, entry_bytes),
            settings: if_new(&mut sent.settings, workspace.settings.clone()),
            preferences: if_new(&mut sent.preferences, preferences.clone()),
            team_picture: team_picture
                .and_then(|picture| if_new(&mut sent.team_picture, picture.clone())),
            intent: if_new(&mut sent.intent, live.intents.intent(self.member)),
            pictures: if_new(&mut sent.pictures, workspace.pictures.clone()),
            insights: if_new(&mut sent.insights, insights),
            ..Update::default()
        };
        let is_asked_anew = if_new(
            &mut sent.balance_for,
            (workspace.tally.log().len(), self.watch.visiting),
        )
        .is_some();
        if is_asked_anew || update.settings.is_some() || update.preferences.is_some() {
            let (whose, preferences) = match self.watch.visiting {
                Some((visited, period)) => (
                    visited,
                    Preferences {
                        period,
                        ..Preferences::default()
                    },
                ),
                None => (self.member, preferences),
            };
            update.own = if_new(
                &mut sent.own,
                workspace
                    .tally
                    .balance(lens(Who::Member(whose), &preferences)),
            );
            update.team = if_new(
                &mut sent.team,
                workspace.tally.balance(lens(Who::Team, &preferences)),
            );
        }
        update.forecast = if_new(&mut sent.forecast_for, (acted_at, self.watch.outlook))
            .map(|_| self.forecast(workspace));
        update.dwell = self.dwell(workspace, live.now_ms);
        update.pointers = self.pointers(live);
        update.boards = self.board_changes(workspace);
        self.sent.revision = workspace.revision;
        (update != Update::default()).then_some(update)
    }

    fn people(&self, workspace: &Workspace, live: &Live) -> Vec<Person> {
        let changed = workspace
            .members
            .iter()
            .filter(|(_, member)| member.changed_at > self.sent.revision);
        let people = changed.map(|(&id, member)| Person {
            id,
            name: member.record.name.clone(),
            role: member.record.role,
            origin: member.record.origin,
            here: live.here.contains(&id),
            view: member.view.as_deref().cloned(),
            uses: workspace.tally.uses(id),
            pursuit: live.intents.pursuit(id),
        });
        people.collect()
    }

    fn dwell(&mut self, workspace: &Workspace, now_ms: f64) -> Option<DwellMaps> {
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
                workspace.dwellings.grid(surface, lens, now_ms).ok()?.cells,
            ))
        };
        if_new(
            &mut self.sent.dwell,
            DwellMaps {
                grids: surfaces.iter().filter_map(grid).collect(),
                marks: workspace.dwellings.marks(lens, now_ms),
            },
        )
    }

    fn pointers(&mut self, live: &Live) -> Option<Vec<(MemberId, Pointer)>> {
        let is_shown = |(member, pointer): &&(MemberId, Pointer)| {
            self.watch.pointers
                && *member != self.member
                && self.watch.surfaces.contains(&pointer.surface)
        };
        let shown = live.pointers.iter().filter(is_shown).cloned().collect();
        if_new(&mut self.sent.pointers, shown)
    }

    fn board_changes(&mut self, workspace: &Workspace) -> Vec<(InsightId, Vec<ChangeBytes>)> {
        let unsent = workspace.boards.all().iter().filter_map(|shelved| {
            let sent = self
                .sent
                .boards
                .insert(shelved.id, shelved.changes.len())
                .unwrap_or(0);
            let changes: Vec<_> = shelved.changes[sent..]
                .iter()
                .cloned()
                .map(ChangeBytes)
                .collect();
            (!changes.is_empty()).then_some((shelved.id, changes))
        });
        unsent.collect()
    }

    fn forecast(&self, workspace: &mut Workspace) -> Forecast {
        let every_teammate = |_| true;
        let likely = workspace
            .mixture
            .next(self.member, &every_teammate, LIKELY_ROWS);
        if !self.watch.outlook {
            return Forecast {
                likely,
                ..Forecast::default()
            };
        }
        let members: Vec<MemberId> = workspace.members.keys().copied().collect();
        Forecast {
            likely,
            heading: workspace
                .mixture
                .next_unseen(self.member, &every_teammate, OUTLOOK_ROWS),
            unreached: workspace.mixture.unreached(&members, OUTLOOK_ROWS),
            position_share: workspace
                .particles
                .position_share(self.member)
                .map(|share| share as f32),
        }
    }
}

/// A member's period applies to both of their sets of figures; targets they try out only to their own.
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

/// The next part of a log, after the `sent` items that have gone before.
fn stretch<T: Clone>(log: &[T], sent: &mut usize, bytes: fn(&T) -> usize) -> Vec<T> {
    let mut total = 0;
    let has_room = |item: &&T| {
        let before = total;
        total += bytes(item);
        before < STRETCH_BYTES
    };
    let stretch: Vec<T> = log[*sent..].iter().take_while(has_room).cloned().collect();
    *sent += stretch.len();
    stretch
}

fn interaction_bytes(Interaction(_, touch): &Interaction) -> usize {
    30 + if let Touch::Group(rows) = touch {
        rough_bytes(rows)
    } else {
        0
    }
}

fn entry_bytes(entry: &Entry) -> usize {
    300 + if let Deed::Node {
        change: Change::Select { rows, .. },
        ..
    } = &entry.deed
    {
        rough_bytes(rows)
    } else {
        0
    }
}

fn rough_bytes(predicate: &Predicate) -> usize {
    match predicate {
        Predicate::Rows(rows) => 7 * rows.len(),
        Predicate::Packed(text) => text.len(),
        Predicate::All(parts) | Predicate::Any(parts) => parts.iter().map(rough_bytes).sum(),
        Predicate::Not(inner) => rough_bytes(inner),
        other => 100 * other.parts(),
    }
}
