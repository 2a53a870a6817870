//! A workspace's report, as JSON and for printing, a committee's record, a team's findings, and what is worth charting.

use actix_web::http::header;
use actix_web::{HttpResponse, web};
use serde::Deserialize;
use sightline_core::queries::{
    GetFindings, GetRelations, PrepareReport, PrintableRecord, PrintableReport, Report,
};

use super::access::Insider;
use super::problem::Problem;
use super::turns::{Queue, Turns};

/// The report has its own style sheet inside it, and nothing that runs.
const REPORT_POLICY: &str =
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'";

async fn prepare(insider: &Insider) -> Result<(), Problem> {
    let mut next = Some(PrepareReport::default());
    while let Some(part) = next {
        next = insider.query(part).await?;
    }
    Ok(())
}

pub async fn report(insider: Insider) -> Result<HttpResponse, Problem> {
    prepare(&insider).await?;
    Ok(HttpResponse::Ok().json(insider.query(Report).await?))
}

fn printable(html: String) -> HttpResponse {
    HttpResponse::Ok()
        .content_type("text/html; charset=utf-8")
        .insert_header((header::CONTENT_SECURITY_POLICY, REPORT_POLICY))
        .body(html)
}

pub async fn printable_report(insider: Insider) -> Result<HttpResponse, Problem> {
    prepare(&insider).await?;
    insider
        .export("the report", PrintableReport)
        .await
        .map(printable)
}

#[derive(Deserialize)]
pub struct Sections {
    /// The keys of the sections to leave out, between commas.
    #[serde(default)]
    without: String,
}

pub async fn record(
    insider: Insider,
    sections: web::Query<Sections>,
) -> Result<HttpResponse, Problem> {
    let without = sections
        .without
        .split(',')
        .filter(|key| !key.is_empty())
        .map(str::to_owned)
        .collect();
    insider
        .export("the record", PrintableRecord { without })
        .await
        .map(printable)
}

pub async fn findings(insider: Insider, turns: web::Data<Turns>) -> Result<HttpResponse, Problem> {
    let page = insider.export("the findings", GetFindings).await?;
    turns
        .run(Queue::Figures(insider.workspace), move || Ok(page.html()))
        .await
        .map(printable)
}

pub async fn relations(insider: Insider, turns: web::Data<Turns>) -> Result<HttpResponse, Problem> {
    let relations = insider.query(GetRelations).await?;
    let found = turns
        .run(Queue::Relations(insider.workspace), move || {
            Ok(relations.find())
        })
        .await?;
    Ok(HttpResponse::Ok().json(found))
}
