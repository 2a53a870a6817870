//! Ways in that a facilitator hands out: links for a role, personal links, and a room's short code.

use std::collections::HashMap;
use std::net::IpAddr;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use actix_web::http::StatusCode;
use actix_web::{HttpRequest, HttpResponse, web};
use rand::seq::SliceRandom;
use serde::Deserialize;
use sightline_shared::api::{Invitation, Inviting, Link};
use sightline_shared::event::tidy_name;
use sightline_shared::ids::{LinkId, MemberId, WorkspaceId};
use sightline_shared::protocol::{Origin, Role};

use super::access::Insider;
use super::{Problem, body};
use crate::clock;
use crate::hub::Hub;
use crate::store::{Grant, Pass, Write};
use crate::token::{self, TokenHash};
use crate::workspace::{Refusal, WorkspaceActor};

pub const DAY_MINUTES: u32 = 24 * 60;
const USUAL_MINUTES: u32 = 14 * DAY_MINUTES;
const MOST_MINUTES: u32 = 366 * DAY_MINUTES;
/// A code is short enough to guess at, so it lives for one school day at most.
const MOST_CODE_MINUTES: u32 = 8 * 60;
/// No two of these look alike on a whiteboard.
const CODE_LETTERS: &[u8] = b"ACDEFHJKMNPRTUVWXY34679";
const CODE_LENGTH: usize = 7;
const GUESS_WINDOW: Duration = Duration::from_secs(60);
/// A class may share one address, and mistypes.
const WRONG_GUESSES_PER_ADDRESS: u32 = 20;
const WRONG_GUESSES_IN_ALL: u32 = 200;

pub fn link_for(role: Role, member: Option<MemberId>, minutes: u32, once: bool) -> Link {
    Link {
        id: LinkId(rand::random()),
        role,
        member,
        expires_at: clock::now_ms() + i64::from(minutes) * 60_000,
        once,
        has_code: false,
    }
}

fn path(workspace: WorkspaceId, token: &str) -> String {
    format!("/join/{workspace}/{token}")
}

/// Stores a new token for a link.
pub fn issue(actor: &WorkspaceActor, link: Link) -> Result<Invitation, Refusal> {
    let token = token::generate();
    actor.commit([Write::Grant(TokenHash::of(&token), Grant::Link(link))])?;
    Ok(Invitation {
        path: path(actor.id, &token),
        code: None,
        personal: Vec::new(),
    })
}

pub async fn invite(
    insider: Insider,
    request: HttpRequest,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    insider.require_facilitator("invite people").await?;
    let Inviting {
        role,
        minutes,
        code,
        names,
    } = body::json(&request, payload).await?;
    let (role, most) = (
        role.unwrap_or(Role::Member),
        if code {
            MOST_CODE_MINUTES
        } else {
            MOST_MINUTES
        },
    );
    let minutes = minutes.unwrap_or(USUAL_MINUTES.min(most));
    if minutes > most || (code && (role == Role::Facilitator || !names.is_empty())) {
        return Err(Problem::bad_request(
            "a link lasts a year at most. A code lasts eight hours at most, and is for any member or observer",
        ));
    }
    let names = names
        .iter()
        .map(|name| tidy_name(name))
        .collect::<Result<Vec<_>, _>>()
        .map_err(Problem::bad_request)?;
    let invitation = insider.ask(move |actor, _| {
        if !names.is_empty() {
            let (id, mut paths) = (actor.id, Vec::new());
            actor.enrol(names.clone(), role, Origin::Joined, |member| {
                let token = token::generate();
                paths.push(path(id, &token));
                (
                    TokenHash::of(&token),
                    Grant::Link(link_for(role, Some(member), minutes, false)),
                )
            })?;
            return Ok(Invitation {
                path: paths[0].clone(),
                code: None,
                personal: names.into_iter().zip(paths).collect(),
            });
        }
        let link = Link {
            has_code: code,
            ..link_for(role, None, minutes, false)
        };
        let code = code.then(|| {
            (0..CODE_LENGTH)
                .filter_map(|_| CODE_LETTERS.choose(&mut rand::rngs::OsRng))
                .map(|&letter| char::from(letter))
                .collect::<String>()
        });
        if let Some(code) = &code {
            actor.store.put_pass(
                TokenHash::of(code),
                &Pass::Code {
                    workspace: actor.id,
                    link: link.clone(),
                },
            )?;
        }
        Ok(Invitation {
            code,
            ..issue(actor, link)?
        })
    });
    Ok(HttpResponse::Created().json(invitation.await?))
}

pub async fn list(insider: Insider) -> Result<web::Json<Vec<Link>>, Problem> {
    insider.require_facilitator("see the invitations").await?;
    let grants = insider.hub.store.grants(insider.workspace)?.into_iter();
    let mut links: Vec<Link> = grants
        .filter_map(|(_, grant)| {
            if let Grant::Link(link) = grant {
                Some(link)
            } else {
                None
            }
        })
        .collect();
    // A code's own short-lived links share its id.
    links.retain(|link| link.expires_at > clock::now_ms() && !(link.has_code && link.once));
    links.sort_by_key(|link| (link.member.is_some(), link.expires_at));
    Ok(web::Json(links))
}

pub async fn revoke(insider: Insider, request: HttpRequest) -> Result<HttpResponse, Problem> {
    let id: LinkId = body::named(&request, "link")?;
    let revoking = insider.ask(move |actor, permissions| {
        permissions.require_facilitator("withdraw an invitation")?;
        actor.store.remove_passes(|pass| match pass {
            Pass::Code { workspace, link } => (*workspace, link.id) == (actor.id, id),
            _ => false,
        })?;
        let grants = actor
            .store
            .grants(actor.id)?
            .into_iter()
            .filter(|(_, grant)| matches!(grant, Grant::Link(link) if link.id == id));
        actor.commit(grants.map(|(token, _)| Write::RemoveGrant(token)))
    });
    revoking.await.map(|()| HttpResponse::NoContent().finish())
}

/// The wrong codes of the present minute, by address.
#[derive(Default)]
pub struct Guesses(Mutex<Window>);

#[derive(Default)]
struct Window {
    since: Option<Instant>,
    wrong: HashMap<Option<IpAddr>, u32>,
}

impl Guesses {
    /// Makes a guess, unless this address or everyone together has had too many wrong ones.
    fn attempt<T>(
        &self,
        from: Option<IpAddr>,
        guess: impl FnOnce() -> Result<Option<T>, Problem>,
    ) -> Result<T, Problem> {
        let Window { since, wrong } = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if since.is_none_or(|since| since.elapsed() > GUESS_WINDOW) {
            (*since, *wrong) = (Some(Instant::now()), HashMap::new());
        }
        if wrong
            .get(&from)
            .is_some_and(|&count| count >= WRONG_GUESSES_PER_ADDRESS)
            || wrong.values().sum::<u32>() >= WRONG_GUESSES_IN_ALL
        {
            return Err(Problem::new(
                StatusCode::TOO_MANY_REQUESTS,
                "too many wrong codes have been tried. Wait a minute",
            ));
        }
        guess()?.ok_or_else(|| {
            *wrong.entry(from).or_default() += 1;
            Problem::not_found("that code is not valid. Check it, or ask for a new one")
        })
    }
}

#[derive(Deserialize)]
struct Guess {
    code: String,
}

/// Trades a code for a link that is good once. No other route takes a code, so none can be used to guess.
pub async fn redeem(
    request: HttpRequest,
    hub: web::Data<Hub>,
    guesses: web::Data<Guesses>,
    payload: web::Payload,
) -> Result<web::Json<Invitation>, Problem> {
    let Guess { code } = body::json(&request, payload).await?;
    let code: String = code
        .to_uppercase()
        .chars()
        .filter(char::is_ascii_alphanumeric)
        .collect();
    let (workspace, link) = guesses.attempt(hub.site.client(&request), || {
        match hub.store.pass(TokenHash::of(&code))? {
            Some(Pass::Code { workspace, link }) if link.expires_at > clock::now_ms() => {
                Ok(Some((workspace, link)))
            }
            _ => Ok(None),
        }
    })?;
    hub.ask(workspace, move |actor| {
        issue(actor, Link { once: true, ..link })
    })
    .await
    .map(web::Json)
}
