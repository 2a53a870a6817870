//! A workspace's report, as JSON and for printing, and its shortlist.

use actix_web::HttpResponse;
use actix_web::http::header;
use sightline_core::queries::{PrepareReport, PrintableReport, Report, Shortlist};
use sightline_core::spreadsheet;

use super::access::Insider;
use super::download::attachment;
use super::problem::Problem;

/// The report has its own style sheet inside it, and nothing that runs.
const REPORT_POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'";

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

pub async fn printable_report(insider: Insider) -> Result<HttpResponse, Problem> {
    prepare(&insider).await?;
    Ok(HttpResponse::Ok()
        .content_type("text/html; charset=utf-8")
        .insert_header((header::CONTENT_SECURITY_POLICY, REPORT_POLICY))
        .body(insider.query(PrintableReport).await?))
}

pub async fn shortlist(insider: Insider) -> Result<HttpResponse, Problem> {
    let csv = insider.query(Shortlist).await?;
    Ok(attachment("shortlist.csv", spreadsheet::MEDIA_TYPE).body(csv))
}
