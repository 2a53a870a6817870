//! A committee's fairness figures. The workspace gathers their evidence, and they are worked out here.

use std::num::NonZeroU16;

use actix_web::{HttpRequest, HttpResponse, web};
use serde::{Deserialize, Serialize};
use sightline_core::Query;
use sightline_core::commands::SetProtected;
use sightline_core::fairness::{Evidence, RatingsInput};
use sightline_core::queries::{GetFairness, GetImpact, GetRatings};
use sightline_shared::ids::RoundId;

use super::access::Insider;
use super::body;
use super::problem::Problem;
use super::rounds::InRound;
use super::turns::{Queue, Turns};

/// Answers with what `work` makes of a query's output. The turn comes first, so that waiting requests hold no evidence.
async fn work_out<Q: Query, T: Serialize + Send + 'static>(
    insider: Insider,
    turns: &Turns,
    query: Q,
    work: fn(Q::Output) -> T,
) -> Result<HttpResponse, Problem> {
    let turn = turns.take(Queue::Figures(insider.workspace)).await?;
    let evidence = insider.query(query).await?;
    let (figures, _) = web::block(move || (work(evidence), turn)).await?;
    Ok(HttpResponse::Ok().json(figures))
}

pub async fn figures(
    insider: Insider,
    turns: web::Data<Turns>,
    query: web::Query<InRound>,
) -> Result<HttpResponse, Problem> {
    work_out(
        insider,
        &turns,
        GetFairness(query.round()),
        Evidence::figures,
    )
    .await
}

pub async fn ratings(
    insider: Insider,
    turns: web::Data<Turns>,
    query: web::Query<InRound>,
) -> Result<HttpResponse, Problem> {
    work_out(
        insider,
        &turns,
        GetRatings(query.round()),
        RatingsInput::report,
    )
    .await
}

#[derive(Deserialize)]
pub struct Selecting {
    decision: Option<String>,
    from: Option<NonZeroU16>,
}

pub async fn impact(
    insider: Insider,
    turns: web::Data<Turns>,
    query: web::Query<InRound>,
    selecting: web::Query<Selecting>,
) -> Result<HttpResponse, Problem> {
    let Selecting { decision, from } = selecting.into_inner();
    let query = GetImpact {
        round: query.round(),
        from: from.map(|number| RoundId(number.get() - 1)),
        decision,
    };
    work_out(insider, &turns, query, |selected| selected.impact()).await
}

pub async fn set_protected(
    insider: Insider,
    request: HttpRequest,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    insider.precheck::<SetProtected>().await?;
    insider
        .execute(SetProtected(body::json(&request, payload).await?))
        .await?;
    Ok(HttpResponse::NoContent().finish())
}
