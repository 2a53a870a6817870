//! The built-in sample and lessons, and the demos: a committee in the middle of a search, a class in the
//! middle of a lesson, and a team with its first findings. All their data and their members are simulated.

mod habits;
mod lessons;
mod sample;
mod search;
mod students;
mod team;
mod teammate;

use std::collections::BTreeSet;

use actix_web::web;
use serde::Deserialize;
use sightline_core::commands::{Invite, Join, Joined};
use sightline_core::queries::{GetLesson, Precheck};
use sightline_core::token::{self, TokenHash};
use sightline_core::{Caller, Error, Invitee, NewWorkspace, Result};
use sightline_shared::api::{Inviting, Joining};
use sightline_shared::ids::{HostId, MemberId, WorkspaceId};
use sightline_shared::kind::{Purpose, WorkspaceKind};
use sightline_shared::privacy::Privacy;
use sightline_shared::reading::ReadOptions;

use crate::hub::Hub;
use crate::runtime::Handle;
use habits::Habit;
pub use lessons::ReadyLesson;
use teammate::Step;

const INVITATION_MINUTES: u32 = 1;

#[derive(Clone, Copy, Default, PartialEq, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
pub enum Demo {
    #[default]
    Committee,
    Class,
    Team,
}

/// Reads a simulated table, whose first column names its rows.
fn simulated(name: &str, filename: &str, csv: String) -> Result<NewWorkspace> {
    let label = csv.split(',').next().map(str::to_owned);
    let (original, options) = (
        csv.into_bytes(),
        ReadOptions {
            label,
            ..ReadOptions::default()
        },
    );
    let reading = sightline_ingest::read_table(&original, &options)
        .map_err(|error| Error::Invalid(error.to_string()))?;
    Ok(NewWorkspace {
        name: name.to_owned(),
        filename: filename.to_owned(),
        original,
        options,
        reading,
        privacy: Privacy::default(),
        purpose: None,
        owner: None,
        is_simulated: true,
        is_throwaway: false,
    })
}

/// Stores a workspace with the sample table. This waits for the disk.
pub fn create_sample(hub: &Hub, owner: Option<HostId>) -> Result<WorkspaceId> {
    hub.create(NewWorkspace {
        owner,
        ..simulated(
            "Sample: a hiring round",
            sample::FILENAME,
            sample::applicants(),
        )?
    })
}

fn create_committee(hub: &Hub) -> Result<WorkspaceId> {
    let hidden = [search::NAME, search::EMAIL, sample::GENDER]
        .map(str::to_owned)
        .into();
    hub.create(NewWorkspace {
        privacy: Privacy {
            hidden,
            mask_photographs: Some(true),
            ..Privacy::default()
        },
        purpose: Some(Purpose {
            kind: WorkspaceKind::Committee,
            noun: None,
        }),
        is_throwaway: true,
        ..simulated(
            "Demo: a hiring round",
            sample::FILENAME,
            search::applicants(),
        )?
    })
}

/// Returns a demo's workspace, which is started if it is not running yet.
pub async fn start(hub: &web::Data<Hub>, demo: Demo) -> Result<WorkspaceId> {
    let begin = || async {
        match demo {
            Demo::Committee | Demo::Team => start_on_sample(hub, demo).await,
            Demo::Class => start_class(hub).await,
        }
    };
    hub.demos[demo as usize]
        .get_or_try_init(begin)
        .await
        .copied()
}

/// Starts the committee's or the team's demo, in which three teammates explore the sample.
async fn start_on_sample(hub: &web::Data<Hub>, demo: Demo) -> Result<WorkspaceId> {
    let shared = hub.clone();
    let create = move || match demo {
        Demo::Committee => create_committee(&shared),
        _ => shared.create(NewWorkspace {
            is_throwaway: true,
            ..simulated(
                "Demo: who applies to us?",
                sample::FILENAME,
                sample::applicants(),
            )?
        }),
    };
    let id = web::block(create).await.unwrap_or(Err(Error::Stopped))?;
    let workspace = hub.workspaces.open(id).await?;
    let table = workspace
        .query(&Caller::STEWARD, Precheck::<Invite>::default())
        .await?;
    let teammates = join(&workspace, &Habit::ALL.map(Habit::name)).await?;
    match demo {
        Demo::Committee => {
            search::stage(
                &workspace,
                &table,
                BTreeSet::from_iter(teammates.iter().map(|of| of.0)),
            )
            .await?
        }
        _ => team::stage(&workspace, &table, &teammates).await?,
    }
    for (habit, teammate) in Habit::ALL.into_iter().zip(teammates) {
        let script = habit.script(&table)?.into_iter().map(Step::Act).collect();
        play(hub, id, teammate, script, habits::HEAD_START);
    }
    Ok(id)
}

async fn start_class(hub: &web::Data<Hub>) -> Result<WorkspaceId> {
    let id = ReadyLesson::Seedlings.create(hub, None, true).await?;
    let workspace = hub.workspaces.open(id).await?;
    let table = workspace
        .query(&Caller::STEWARD, Precheck::<Invite>::default())
        .await?;
    let lesson = workspace.query(&Caller::STEWARD, GetLesson).await?;
    for (number, student) in join(&workspace, &students::NAMES)
        .await?
        .into_iter()
        .enumerate()
    {
        let (script, head_start) = students::script(number, &table, &lesson.questions)?;
        play(hub, id, student, script, head_start);
    }
    Ok(id)
}

/// Makes a simulated member of each name, and returns their ids and tokens.
async fn join(workspace: &Handle, names: &[&str]) -> Result<Vec<(MemberId, String)>> {
    let inviting = Inviting {
        minutes: Some(INVITATION_MINUTES),
        ..Inviting::default()
    };
    let (path, mut members) = (
        workspace
            .execute(&Caller::STEWARD, Invite(inviting))
            .await?
            .path,
        Vec::new(),
    );
    for name in names {
        let (token, invitation) = (
            token::generate(),
            path.rsplit('/').next().map(str::to_owned),
        );
        let invitee = Invitee {
            invitation: invitation.as_deref().map(TokenHash::of),
            ..Invitee::default()
        };
        let joining = Joining {
            name: name.to_string(),
            invitation,
            simulated: true,
        };
        let join = Join {
            joining,
            invitee,
            token: TokenHash::of(&token),
        };
        let (Joined::Now(member) | Joined::Before(member)) =
            workspace.execute(&Caller::default(), join).await?;
        members.push((member, token));
    }
    Ok(members)
}

fn play(
    hub: &Hub,
    workspace: WorkspaceId,
    member: (MemberId, String),
    script: Vec<Step>,
    head_start: usize,
) {
    let playing = teammate::play(hub.address, workspace, member, script, head_start);
    actix_web::rt::spawn(async move {
        if let Err(error) = playing.await {
            tracing::warn!(%error, "a simulated teammate left the demo");
        }
    });
}
