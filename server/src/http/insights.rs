//! Saving an insight, exporting one as its definition or its rows, and counting what is new.

use actix_web::{HttpRequest, HttpResponse, web};
use sightline_core::commands::SaveInsight;
use sightline_core::queries::{GetInsight, GetNews};
use sightline_core::spreadsheet;
use sightline_shared::api::Created;
use sightline_shared::insight::{Insight, PortableInsight};
use sightline_shared::post::News;

use super::access::Insider;
use super::body;
use super::download::attachment;
use super::problem::Problem;

pub async fn save(
    insider: Insider,
    request: HttpRequest,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    let table = insider.precheck::<SaveInsight>().await?;
    let portable = body::json(&request, payload).await?;
    let command = web::block(move || SaveInsight::new(table, portable)).await??;
    let id = insider.execute(command).await?;
    Ok(HttpResponse::Created().json(Created { id }))
}

pub async fn definition(insider: Insider, request: HttpRequest) -> Result<HttpResponse, Problem> {
    let (insight, note, _) = insider
        .export("a finding", GetInsight(body::named(&request, "insight")?))
        .await?;
    let Insight {
        title, rule, view, ..
    } = insight;
    let filename = format!("{title}.json");
    let json = serde_json::to_vec_pretty(&PortableInsight {
        title,
        note,
        rule,
        view,
        selected: None,
        node: None,
    });
    Ok(attachment(&filename, "application/json").body(json.map_err(Problem::internal)?))
}

pub async fn rows(insider: Insider, request: HttpRequest) -> Result<HttpResponse, Problem> {
    let (insight, _, table) = insider
        .export(
            "the rows of a finding",
            GetInsight(body::named(&request, "insight")?),
        )
        .await?;
    let Insight { title, rows, .. } = insight;
    let csv = web::block(move || {
        spreadsheet::rows(&table, &rows.rows(&table)?).map_err(Problem::internal)
    });
    Ok(attachment(&format!("{title}.csv"), spreadsheet::MEDIA_TYPE).body(csv.await??))
}

pub async fn news(insider: Insider) -> Result<web::Json<News>, Problem> {
    insider.query(GetNews).await.map(web::Json)
}
