//! The findings that the simulated team has saved, and what its members have said about them.

use serde_json::json;
use sightline_core::commands::{AddPost, SaveInsight};
use sightline_core::token::TokenHash;
use sightline_core::{Caller, Error, Result};
use sightline_shared::claim::Claim;
use sightline_shared::ids::MemberId;
use sightline_shared::post::{Content, Remark, Status};
use sightline_shared::table::Table;
use std::sync::Arc;

use super::sample::{EXPERIENCE, PAY, REGION, ROUTE, TEST_SCORE};
use crate::runtime::Handle;

/// Has each teammate save a finding, and the next one reply to it.
pub async fn stage(
    workspace: &Handle,
    table: &Arc<Table>,
    teammates: &[(MemberId, String)],
) -> Result<()> {
    let findings = [
        (
            "Does expected pay differ by region?",
            json!({"chart": "box", "x": PAY, "y": REGION}),
            "The regional offices have asked.",
            "I will look, once experience is allowed for.",
            Status::Question,
        ),
        (
            "Career changers score lowest on the test",
            json!({"chart": "box", "x": TEST_SCORE, "y": ROUTE}),
            "A cut on the test alone would leave most of them out.",
            "The test may measure recent practice, and not ability.",
            Status::Disputed,
        ),
        (
            "Expected pay rises steadily with experience",
            json!({"chart": "scatter", "x": EXPERIENCE, "y": PAY, "color": ROUTE}),
            "Every route lies on the same line.",
            "It holds within each region too.",
            Status::Agreed,
        ),
    ];
    let caller = |(_, token): &(MemberId, String)| Caller {
        tokens: vec![TokenHash::of(token)],
        ..Caller::default()
    };
    let pairs = teammates.iter().zip(teammates.iter().cycle().skip(1));
    for ((title, view, note, reply, status), (author, colleague)) in findings.into_iter().zip(pairs)
    {
        let finding = serde_json::from_value(json!({"title": title, "note": note, "view": view}));
        let finding = finding.map_err(|error| Error::Invalid(error.to_string()))?;
        let id = workspace
            .execute(&caller(author), SaveInsight::new(table.clone(), finding)?)
            .await?;
        let claim = Claim {
            text: reply.to_owned(),
            saved: None,
        };
        let owner = (status == Status::Question).then_some(Remark::Owner(Some(colleague.0)));
        for remark in [
            Remark::Reply {
                claim,
                mentions: Vec::new(),
            },
            Remark::Status(status),
        ]
        .into_iter()
        .chain(owner)
        {
            workspace
                .execute(
                    &caller(colleague),
                    AddPost::new(Content::Finding(id, remark)),
                )
                .await?;
        }
    }
    Ok(())
}
