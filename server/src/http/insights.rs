//! Saving an insight, and exporting one as its definition or its rows.

use actix_web::{HttpRequest, HttpResponse, web};
use sightline_shared::api::Created;
use sightline_shared::insight::{Insight, PortableInsight};

use super::access::Insider;
use super::{Problem, body};
use crate::hub::{Hub, Open};
use crate::insights;
use crate::workspace::{AddInsight, GetInsight};

pub async fn save(
    caller: Insider,
    request: HttpRequest,
    hub: web::Data<Hub>,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    let author = caller.joined()?;
    let Open { actor, table } = hub.open(caller.workspace).await?;
    let portable: PortableInsight = body::json(&request, payload).await?;
    let note = portable.note.clone();
    let insight = web::block(move || insights::settle(&table, author, portable)).await??;
    let id = actor.send(AddInsight { insight, note }).await??;
    Ok(HttpResponse::Created().json(Created { id }))
}

async fn find(open: &Open, request: &HttpRequest) -> Result<(Insight, String), Problem> {
    let id = request
        .match_info()
        .query("insight")
        .parse()
        .map_err(Problem::not_found)?;
    Ok(open.actor.send(GetInsight(id)).await??)
}

pub async fn definition(
    caller: Insider,
    request: HttpRequest,
    hub: web::Data<Hub>,
) -> Result<HttpResponse, Problem> {
    let (
        Insight {
            title, rule, view, ..
        },
        note,
    ) = find(&hub.open(caller.workspace).await?, &request).await?;
    let filename = format!("{title}.json");
    let json = serde_json::to_vec_pretty(&PortableInsight {
        title,
        note,
        rule,
        view,
        selected: None,
        node: None,
    });
    Ok(body::download(
        &filename,
        "application/json",
        json.map_err(Problem::internal)?,
    ))
}

pub async fn rows(
    caller: Insider,
    request: HttpRequest,
    hub: web::Data<Hub>,
) -> Result<HttpResponse, Problem> {
    let open = hub.open(caller.workspace).await?;
    let (Insight { title, rows, .. }, _) = find(&open, &request).await?;
    let csv = web::block(move || {
        insights::rows_as_csv(&open.table, &rows.rows(&open.table)?).map_err(Problem::internal)
    });
    Ok(body::download(
        &format!("{title}.csv"),
        "text/csv; charset=utf-8",
        csv.await??,
    ))
}
