//! The team's attention map, and the pictures that such maps can lie on.

use actix_web::http::header;
use actix_web::{HttpRequest, HttpResponse, web};
use serde::Deserialize;
use serde_json::json;
use sightline_core::commands::{AddPicture, RemovePicture};
use sightline_core::queries::{AttentionMap, GetPicture};
use sightline_core::{Error, MAX_PICTURE_BYTES, picture_media_type};
use sightline_shared::api::Created;
use sightline_shared::awareness::Who;
use sightline_shared::dwell::{DwellLens, SIDE, Surface, Term};
use sightline_shared::ids::PictureId;

use super::access::Insider;
use super::body;
use super::problem::Problem;

#[derive(Deserialize)]
pub struct Question {
    x: Option<String>,
    y: Option<String>,
    picture: Option<PictureId>,
    source: Option<String>,
    #[serde(default)]
    term: Term,
}

pub async fn map(
    insider: Insider,
    question: web::Query<Question>,
) -> Result<HttpResponse, Problem> {
    let Question {
        x,
        y,
        picture,
        source,
        term,
    } = question.into_inner();
    let surface = picture
        .map(Surface::Picture)
        .or(x.zip(y).map(|(x, y)| Surface::Plane(x, y)));
    let surface =
        surface.ok_or_else(|| Problem::bad_request("name two columns as x and y, or a picture"))?;
    let lens = DwellLens {
        who: Who::Team,
        term,
        source,
    };
    let grid = insider.query(AttentionMap(surface, lens)).await?;
    let mut rows = vec![vec![0; SIDE]; SIDE];
    grid.cells
        .iter()
        .for_each(|&(cell, ms)| rows[cell as usize / SIDE][cell as usize % SIDE] = ms);
    let range = |(min, max): (f64, f64)| json!({ "min": min, "max": max });
    let peak = grid.peak.map(|(x, y)| json!({ "x": x, "y": y }));
    Ok(HttpResponse::Ok().json(
        json!({ "x": range(grid.extent.x), "y": range(grid.extent.y), "grid": rows, "peak": peak }),
    ))
}

#[derive(Deserialize)]
pub struct Naming {
    name: String,
}

pub async fn add_picture(
    insider: Insider,
    request: HttpRequest,
    naming: web::Query<Naming>,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    insider.precheck::<AddPicture>().await?;
    let bytes = body::bytes(&request, payload, MAX_PICTURE_BYTES).await?;
    let id = insider
        .execute(AddPicture {
            name: naming.into_inner().name,
            bytes,
        })
        .await?;
    Ok(HttpResponse::Created().json(Created { id }))
}

pub async fn picture(insider: Insider, request: HttpRequest) -> Result<HttpResponse, Problem> {
    let file = insider
        .query(GetPicture(body::named(&request, "picture")?))
        .await?;
    let bytes = web::block(move || file.read()).await??;
    let media_type = picture_media_type(&bytes).ok_or(Error::NotFound("picture"))?;
    Ok(HttpResponse::Ok()
        .content_type(media_type)
        .insert_header((header::CACHE_CONTROL, "private, max-age=600"))
        .body(bytes))
}

pub async fn remove_picture(
    insider: Insider,
    request: HttpRequest,
) -> Result<HttpResponse, Problem> {
    insider
        .execute(RemovePicture(body::named(&request, "picture")?))
        .await?;
    Ok(HttpResponse::NoContent().finish())
}
