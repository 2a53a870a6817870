//! A class's lesson, its students' answers and its gradebook.

use actix_web::{HttpRequest, HttpResponse, web};
use serde::Deserialize;
use sightline_core::commands::{AddPost, ChangeLesson};
use sightline_core::queries::{GetLesson, Gradebook};
use sightline_core::{Error, spreadsheet};
use sightline_shared::api::Created;
use sightline_shared::claim::{Claim, SavedView};
use sightline_shared::lesson::Lesson;
use sightline_shared::post::Content;
use sightline_shared::predicate::Predicate;
use sightline_shared::view::View;

use super::access::{Creator, Insider};
use super::body;
use super::download::attachment;
use super::problem::Problem;
use crate::demo::ReadyLesson;
use crate::hub::Hub;

/// Makes a workspace from one of the lessons that come with Sightline.
pub async fn ready(
    creator: Creator,
    hub: web::Data<Hub>,
    name: web::Path<String>,
) -> Result<HttpResponse, Problem> {
    let lesson = ReadyLesson::named(&name)
        .ok_or(Error::NotFound("lesson. There are seedlings and journeys"))?;
    let id = lesson.create(&hub, creator.owner(), false).await?;
    Ok(HttpResponse::Created().json(Created { id }))
}

pub async fn get(insider: Insider) -> Result<web::Json<Lesson>, Problem> {
    insider.query(GetLesson).await.map(web::Json)
}

pub async fn change(
    insider: Insider,
    request: HttpRequest,
    payload: web::Payload,
) -> Result<web::Json<Lesson>, Problem> {
    insider.precheck::<ChangeLesson>().await?;
    insider
        .execute(ChangeLesson(body::json(&request, payload).await?))
        .await?;
    get(insider).await
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Answer {
    #[serde(default)]
    text: String,
    view: Option<View>,
    selected: Option<Predicate>,
}

pub async fn hand_in(
    insider: Insider,
    request: HttpRequest,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    let table = insider.precheck::<AddPost>().await?;
    let question = body::named(&request, "question")?;
    let Answer {
        text,
        view,
        selected,
    } = body::json(&request, payload).await?;
    let saved = (view.is_some() || selected.is_some()).then(|| SavedView {
        view: view.unwrap_or_default(),
        rows: selected.unwrap_or_default(),
        node: None,
    });
    saved
        .iter()
        .try_for_each(|saved| saved.check(&table))
        .map_err(Error::from)?;
    insider
        .execute(AddPost::new(Content::Answer(
            question,
            Claim { text, saved },
        )))
        .await?;
    Ok(HttpResponse::NoContent().finish())
}

pub async fn gradebook(insider: Insider) -> Result<HttpResponse, Problem> {
    let (name, file) = insider.export("the gradebook", Gradebook).await?;
    Ok(attachment(&format!("{name} gradebook.csv"), spreadsheet::MEDIA_TYPE).body(file))
}
