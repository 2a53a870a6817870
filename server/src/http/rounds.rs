//! Leading a committee: its rounds, who reads what, conflicts of interest, the meeting and decisions.

use actix_web::{HttpRequest, HttpResponse, web};
use serde::Deserialize;
use serde_json::json;
use sightline_core::commands::{Assign, ChangeConflicts, ChangeRound, Decide, Discuss, StartRound};
use sightline_core::files;
use sightline_shared::api::{Assigned, Stored};
use sightline_shared::ids::{RoundId, RowId};

use super::access::Insider;
use super::body;
use super::problem::Problem;
use super::turns::{Queue, Turns};

/// The parameters of a route that is about one round.
#[derive(Deserialize)]
pub struct InRound {
    /// Counted from 1. Without it, the route means the current round.
    round: Option<std::num::NonZeroU16>,
    /// The table's column by which a file names rows.
    pub key: Option<String>,
}

impl InRound {
    pub fn round(&self) -> Option<RoundId> {
        self.round.map(|number| RoundId(number.get() - 1))
    }
}

pub async fn change(
    insider: Insider,
    request: HttpRequest,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    insider.precheck::<ChangeRound>().await?;
    insider
        .execute(ChangeRound(body::json(&request, payload).await?))
        .await?;
    Ok(HttpResponse::NoContent().finish())
}

pub async fn start(
    insider: Insider,
    request: HttpRequest,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    insider.precheck::<StartRound>().await?;
    let round = insider
        .execute(StartRound(body::json(&request, payload).await?))
        .await?;
    Ok(HttpResponse::Created().json(json!({ "round": round.number() })))
}

pub async fn assign(
    insider: Insider,
    request: HttpRequest,
    payload: web::Payload,
) -> Result<web::Json<Assigned>, Problem> {
    insider.precheck::<Assign>().await?;
    let short = insider
        .execute(Assign(body::json(&request, payload).await?))
        .await?;
    Ok(web::Json(Assigned { short }))
}

pub async fn conflicts(
    insider: Insider,
    request: HttpRequest,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    insider.precheck::<ChangeConflicts>().await?;
    insider
        .execute(ChangeConflicts(body::json(&request, payload).await?))
        .await?;
    Ok(HttpResponse::NoContent().finish())
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Meeting {
    row: Option<RowId>,
}

pub async fn meeting(
    insider: Insider,
    request: HttpRequest,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    insider.precheck::<Discuss>().await?;
    let Meeting { row } = body::json(&request, payload).await?;
    insider.execute(Discuss(row)).await?;
    Ok(HttpResponse::NoContent().finish())
}

pub async fn decide(
    insider: Insider,
    request: HttpRequest,
    turns: web::Data<Turns>,
    query: web::Query<InRound>,
    payload: web::Payload,
) -> Result<web::Json<Stored>, Problem> {
    let table = insider.precheck::<Decide>().await?;
    let file = body::file(&request, payload, files::MAX_FILE_BYTES, &insider.hub.store).await?;
    let read = move || {
        let decisions =
            files::read_decisions(&body::contents(&file)?, &table, query.key.as_deref())?;
        Ok(Decide {
            round: query.round(),
            decisions,
            table,
        })
    };
    let stored = insider
        .execute(turns.run(Queue::Reviews, read).await?)
        .await?;
    Ok(web::Json(Stored { stored }))
}
