//! The ranking's cells for an adjusted score: its range, its chance, and why it moved the row.

use leptos::prelude::*;
use sightline_shared::fairness::wording::{self, Words};
use sightline_shared::figures::{count, counted};

use super::lines::Line;

/// Says how far adjusting has moved a row, and the main reason.
fn movement(line: &Line, words: Words) -> Option<(String, String)> {
    let (scores, before, now) = (line.scores.as_ref()?, line.place_by_mean?, line.rank?.place);
    let (adjusted, has_risen) = (scores.adjusted?, now < before);
    let towards_best = if words.scale.is_low_best { -1.0 } else { 1.0 };
    let explains = |change: f64| {
        (change * towards_best > 0.0) == has_risen
            && words.points(change.abs()) != words.points(0.0)
    };
    let shrinkage = adjusted.score.value - scores.mean + adjusted.readers_offset;
    let why = if explains(-adjusted.readers_offset) {
        format!(
            "its readers are {} {}",
            words.points(adjusted.readers_offset.abs()),
            if has_risen { "harsher" } else { "milder" }
        )
    } else if explains(shrinkage) && line.has_fewer_reviews {
        format!("only {}", counted(scores.count as usize, "review"))
    } else if has_risen {
        "others fell".to_owned()
    } else {
        "others rose".to_owned()
    };
    (now != before).then(|| {
        (
            format!(
                "{} from {}",
                if has_risen { "↑" } else { "↓" },
                count(before)
            ),
            why,
        )
    })
}

pub(super) fn cells(line: &Line, words: Words) -> AnyView {
    let adjusted = line.scores.as_ref().and_then(|scores| scores.adjusted);
    let (moved, why) = movement(line, words).unzip();
    view! {
        <td class="figure">
            <strong>{adjusted.map(|of| format!("{:.2}", of.score.value))}</strong>
            " "
            <span class="fine">
                {adjusted
                    .map(|of| format!("{} to {}", words.points(of.score.low), words.points(of.score.high)))}
            </span>
        </td>
        <td class="figure">{adjusted.and_then(|of| of.chance).map(wording::chance)}</td>
        <td class="moved">{moved} <span class="fine">{why}</span></td>
    }
    .into_any()
}
