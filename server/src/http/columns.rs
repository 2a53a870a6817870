//! Adding, editing and removing columns, and trying a formula beforehand.

use actix_web::{HttpRequest, HttpResponse, web};
use serde::Deserialize;
use sightline_core::commands::{AddColumn, ChangeColumn, RemoveColumn};
use sightline_core::queries::{GetColumnFile, preview_formula};
use sightline_shared::columns::{ColumnChange, FormulaPreview, FormulaTrial};

use super::access::Insider;
use super::body;
use super::problem::Problem;
use super::turns::{Queue, Turns};

pub async fn add(
    insider: Insider,
    request: HttpRequest,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    insider.precheck::<AddColumn>().await?;
    let column = body::json(&request, payload).await?;
    insider.execute(AddColumn(column)).await?;
    Ok(HttpResponse::NoContent().finish())
}

pub async fn change(
    insider: Insider,
    request: HttpRequest,
    turns: web::Data<Turns>,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    insider.precheck::<ChangeColumn>().await?;
    let change: ColumnChange = body::json(&request, payload).await?;
    let (column, mut retyped) = (change.column.clone(), None);
    if let Some(kind) = change.kind
        && let Some(file) = insider.query(GetColumnFile { column, kind }).await?
    {
        retyped = Some(turns.run(Queue::Tables, || Ok(file.read()?)).await?);
    }
    insider.execute(ChangeColumn { change, retyped }).await?;
    Ok(HttpResponse::NoContent().finish())
}

#[derive(Deserialize)]
pub struct Named {
    #[serde(default)]
    name: String,
}

pub async fn remove(insider: Insider, named: web::Query<Named>) -> Result<HttpResponse, Problem> {
    let Named { name } = named.into_inner();
    insider.execute(RemoveColumn(name)).await?;
    Ok(HttpResponse::NoContent().finish())
}

pub async fn preview(
    insider: Insider,
    request: HttpRequest,
    turns: web::Data<Turns>,
    payload: web::Payload,
) -> Result<web::Json<FormulaPreview>, Problem> {
    let table = insider.precheck::<AddColumn>().await?;
    let trial: FormulaTrial = body::json(&request, payload).await?;
    let work = move || Ok(preview_formula(&table, &trial)?);
    let queue = Queue::Formulas(insider.workspace);
    turns.run(queue, work).await.map(web::Json)
}
