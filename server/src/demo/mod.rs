//! The built-in sample, and the demo: a committee in the middle of a search, with simulated teammates.

mod habits;
mod sample;
mod search;
mod teammate;

use std::collections::BTreeSet;

use actix_web::web;
use sightline_core::commands::{Invite, Join, Joined};
use sightline_core::queries::Precheck;
use sightline_core::token::{self, TokenHash};
use sightline_core::{Caller, Error, NewWorkspace, Result};
use sightline_shared::api::{Inviting, Joining};
use sightline_shared::ids::{HostId, WorkspaceId};
use sightline_shared::kind::{Purpose, WorkspaceKind};
use sightline_shared::privacy::Privacy;
use sightline_shared::reading::ReadOptions;

use crate::hub::Hub;
use habits::Habit;

const INVITATION_MINUTES: u32 = 1;

fn simulated(name: &str, csv: String) -> Result<NewWorkspace> {
    let label = Some(sample::APPLICANT.to_owned());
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
        filename: "simulated-applicants.csv".to_owned(),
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
        ..simulated("Sample: a hiring round", sample::applicants())?
    })
}

fn create_demo(hub: &Hub) -> Result<WorkspaceId> {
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
        ..simulated("Demo: a hiring round", search::applicants())?
    })
}

/// The demo's workspace, started if it is not running yet.
pub async fn start(hub: &web::Data<Hub>) -> Result<WorkspaceId> {
    let begin = || async {
        let shared = hub.clone();
        let id = web::block(move || create_demo(&shared))
            .await
            .unwrap_or(Err(Error::Stopped))?;
        let workspace = hub.workspaces.open(id).await?;
        let table = workspace
            .query(&Caller::STEWARD, Precheck::<Invite>::default())
            .await?;
        let inviting = Inviting {
            minutes: Some(INVITATION_MINUTES),
            ..Inviting::default()
        };
        let path = workspace
            .execute(&Caller::STEWARD, Invite(inviting))
            .await?
            .path;
        let mut teammates = Vec::new();
        for habit in Habit::ALL {
            let (token, invitation) = (
                token::generate(),
                path.rsplit('/').next().map(str::to_owned),
            );
            let joining = Joining {
                name: habit.name().to_owned(),
                invitation,
                simulated: true,
            };
            let join = Join {
                joining,
                token: TokenHash::of(&token),
            };
            let (Joined::Now(member) | Joined::Before(member)) =
                workspace.execute(&Caller::default(), join).await?;
            teammates.push((habit, member, token));
        }
        search::stage(
            &workspace,
            &table,
            BTreeSet::from_iter(teammates.iter().map(|of| of.1)),
        )
        .await?;
        for (habit, member, token) in teammates {
            let playing = teammate::play(hub.address, id, (member, token), table.clone(), habit);
            actix_web::rt::spawn(async move {
                if let Err(error) = playing.await {
                    tracing::warn!(%error, "a simulated teammate left the demo");
                }
            });
        }
        Ok(id)
    };
    hub.demo.get_or_try_init(begin).await.copied()
}
