//! What one socket has been told, and the update that would bring it up to date.

use std::collections::{HashMap, HashSet};

use sightline_analysis::bias::Lens;
use sightline_shared::awareness::{Balance, Interaction, TeamPicture, Who};
use sightline_shared::event::Touch;
use sightline_shared::ids::{InsightId, MemberId};
use sightline_shared::predicate::Predicate;
use sightline_shared::protocol::{
    ChangeBytes, Forecast, Intent, Person, Preferences, Update, Watch,
};
use sightline_shared::settings::{Settings, Targets};

use super::Workspace;
use super::intent::Intents;

/// A long log is sent in stretches of about this many bytes.
const STRETCH_BYTES: usize = 512 * 1024;
const LIKELY_ROWS: usize = 20;
const OUTLOOK_ROWS: usize = 12;

/// What the actor knows beside the workspace itself.
pub struct Live<'a> {
    pub here: &'a HashSet<MemberId>,
    pub intents: &'a Intents,
    pub team_picture: Option<&'a TeamPicture>,
}

pub struct Viewer {
    pub member: MemberId,
    pub watch: Watch,
    /// The workspace's revision at the last update.
    revision: u64,
    interactions: usize,
    boards: HashMap<InsightId, usize>,
    /// The member's `acted_at` and the wish for an outlook, at the last forecast.
    forecast_for: Option<(u64, bool)>,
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
            revision: 0,
            interactions: 0,
            boards: HashMap::new(),
            forecast_for: None,
            settings: None,
            preferences: None,
            own: None,
            team: None,
            team_picture: None,
            intent: None,
            insights: None,
        }
    }

    pub fn is_behind(&self, workspace: &Workspace) -> bool {
        self.revision < workspace.revision || self.interactions < workspace.tally.log().len()
    }

    /// What has changed since the last update, if anything.
    pub fn update(&mut self, workspace: &mut Workspace, live: &Live) -> Option<Update> {
        let member = workspace.members.get(&self.member)?;
        let (preferences, acted_at) = (member.record.preferences.clone(), member.acted_at);
        let mut balance = |who| workspace.tally.balance(lens(who, &preferences));
        let (own, team) = (balance(Who::Member(self.member)), balance(Who::Team));
        let insights = workspace
            .boards
            .all()
            .iter()
            .map(|shelved| shelved.id)
            .collect();
        let team_picture = live.team_picture.filter(|_| self.watch.team_picture);
        let update = Update {
            people: self.people(workspace, live),
            interactions: self.stretch(workspace.tally.log()),
            settings: if_new(&mut self.settings, workspace.settings.clone()),
            preferences: if_new(&mut self.preferences, preferences),
            own: if_new(&mut self.own, own),
            team: if_new(&mut self.team, team),
            team_picture: team_picture
                .and_then(|picture| if_new(&mut self.team_picture, picture.clone())),
            intent: if_new(&mut self.intent, live.intents.intent(self.member)),
            forecast: if_new(&mut self.forecast_for, (acted_at, self.watch.outlook))
                .map(|_| self.forecast(workspace)),
            insights: if_new(&mut self.insights, insights),
            boards: self.board_changes(workspace),
        };
        self.revision = workspace.revision;
        (update != Update::default()).then_some(update)
    }

    fn people(&self, workspace: &Workspace, live: &Live) -> Vec<Person> {
        let changed = workspace
            .members
            .iter()
            .filter(|(_, member)| member.changed_at > self.revision);
        let people = changed.map(|(&id, member)| Person {
            id,
            name: member.record.name.clone(),
            role: member.record.role,
            origin: member.record.origin,
            here: live.here.contains(&id),
            view: member.view.clone(),
            uses: workspace.tally.uses(id),
            pursuit: live.intents.pursuit(id),
        });
        people.collect()
    }

    fn stretch(&mut self, log: &[Interaction]) -> Vec<Interaction> {
        let mut bytes = 0;
        let has_room = |Interaction(_, touch): &&Interaction| {
            let room = bytes < STRETCH_BYTES;
            bytes += match touch {
                Touch::Look(_) => 30,
                Touch::Group(predicate) => rough_bytes(predicate),
            };
            room
        };
        let stretch: Vec<_> = log[self.interactions..]
            .iter()
            .take_while(has_room)
            .cloned()
            .collect();
        self.interactions += stretch.len();
        stretch
    }

    fn board_changes(&mut self, workspace: &Workspace) -> Vec<(InsightId, Vec<ChangeBytes>)> {
        let unsent = workspace.boards.all().iter().filter_map(|shelved| {
            let sent = self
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

fn rough_bytes(predicate: &Predicate) -> usize {
    match predicate {
        Predicate::Rows(rows) => 7 * rows.len(),
        Predicate::Packed(text) => text.len(),
        Predicate::All(parts) | Predicate::Any(parts) => parts.iter().map(rough_bytes).sum(),
        Predicate::Not(inner) => rough_bytes(inner),
        other => 100 * other.parts(),
    }
}
