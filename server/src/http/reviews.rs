//! Reading, importing and exporting a committee's reviews.

use actix_web::{HttpRequest, HttpResponse, web};
use serde::Deserialize;
use sightline_core::commands::ImportReviews;
use sightline_core::files::{self, ReviewFile};
use sightline_core::queries::{ExportReviews, GetRanking, GetReviews, Shortlist};
use sightline_core::spreadsheet;
use sightline_shared::api::Stored;
use sightline_shared::review::{ReviewSummary, RoundReviews};

use super::access::Insider;
use super::applications::Viewer;
use super::body;
use super::download::attachment;
use super::problem::Problem;
use super::rounds::InRound;
use super::turns::{Queue, Turns};

pub async fn ranking(
    insider: Insider,
    query: web::Query<InRound>,
) -> Result<web::Json<ReviewSummary>, Problem> {
    insider
        .query(GetRanking(query.round()))
        .await
        .map(web::Json)
}

pub async fn of_row(
    insider: Insider,
    request: HttpRequest,
    viewer: web::Query<Viewer>,
) -> Result<web::Json<Vec<RoundReviews>>, Problem> {
    insider
        .query(GetReviews {
            row: body::row(&request)?,
            as_member: viewer.as_member(),
        })
        .await
        .map(web::Json)
}

pub async fn export(insider: Insider, query: web::Query<InRound>) -> Result<HttpResponse, Problem> {
    let csv = insider
        .export("the reviews", ExportReviews(query.round()))
        .await?;
    Ok(attachment("reviews.csv", spreadsheet::MEDIA_TYPE).body(csv))
}

pub async fn shortlist(
    insider: Insider,
    query: web::Query<InRound>,
) -> Result<HttpResponse, Problem> {
    let csv = insider
        .export("the shortlist", Shortlist(query.round()))
        .await?;
    Ok(attachment("shortlist.csv", spreadsheet::MEDIA_TYPE).body(csv))
}

#[derive(Default, Deserialize, PartialEq)]
#[serde(rename_all = "snake_case")]
enum End {
    Low,
    #[default]
    High,
}

#[derive(Deserialize)]
pub struct Direction {
    #[serde(default)]
    best: End,
}

pub async fn import(
    insider: Insider,
    request: HttpRequest,
    turns: web::Data<Turns>,
    query: web::Query<InRound>,
    direction: web::Query<Direction>,
    payload: web::Payload,
) -> Result<web::Json<Stored>, Problem> {
    let table = insider.precheck::<ImportReviews>().await?;
    let file = body::file(&request, payload, files::MAX_FILE_BYTES, &insider.hub.store).await?;
    let read = move || {
        let file = ReviewFile::read(&body::contents(&file)?, &table, query.key.as_deref())?;
        Ok(ImportReviews {
            round: query.round(),
            file,
            table,
            is_low_best: direction.best == End::Low,
        })
    };
    let stored = insider
        .execute(turns.run(Queue::Reviews, read).await?)
        .await?;
    Ok(web::Json(Stored { stored }))
}
