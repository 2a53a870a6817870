//! The two lessons that come with Sightline. Their tables are drawn from a fixed seed.

use actix_web::web;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use serde_json::{Value, json};
use sightline_core::commands::ChangeLesson;
use sightline_core::{Caller, Error, Result};
use sightline_shared::ids::{HostId, WorkspaceId};
use sightline_shared::kind::{Noun, Purpose, WorkspaceKind};

use super::simulated;
use crate::hub::Hub;

pub const SPECIES: &str = "Species";
pub const WATER: &str = "Water a day";
pub const HEIGHT: &str = "Height";

#[derive(Clone, Copy)]
pub enum ReadyLesson {
    /// A trend that reverses within groups.
    Seedlings,
    /// Centres, outliers, and a comparison that is not like for like.
    Journeys,
}

impl ReadyLesson {
    pub fn named(name: &str) -> Option<Self> {
        match name {
            "seedlings" => Some(Self::Seedlings),
            "journeys" => Some(Self::Journeys),
            _ => None,
        }
    }

    pub async fn create(
        self,
        hub: &web::Data<Hub>,
        owner: Option<HostId>,
        is_throwaway: bool,
    ) -> Result<WorkspaceId> {
        let (name, noun, csv, questions) = match self {
            Self::Seedlings => (
                "Does water help plants grow?",
                "plant",
                seedlings(),
                seedling_questions(),
            ),
            Self::Journeys => (
                "Getting to school",
                "journey",
                journeys(),
                journey_questions(),
            ),
        };
        let mut workspace = simulated(name, &format!("simulated-{noun}s.csv"), csv)?;
        let (kind, noun) = (
            WorkspaceKind::Classroom,
            Noun {
                one: noun.to_owned(),
                many: format!("{noun}s"),
            },
        );
        kind.preset(&mut workspace.privacy);
        workspace.purpose = Some(Purpose {
            kind,
            noun: Some(noun),
        });
        (workspace.owner, workspace.is_throwaway) = (owner, is_throwaway);
        let change = serde_json::from_value(json!({ "questions": questions }))
            .map_err(std::io::Error::from)?;
        let shared = hub.clone();
        let id = web::block(move || shared.create(workspace))
            .await
            .unwrap_or(Err(Error::Stopped))?;
        hub.workspaces
            .open(id)
            .await?
            .execute(&Caller::STEWARD, ChangeLesson(change))
            .await?;
        Ok(id)
    }
}

fn around(rng: &mut ChaCha8Rng, mean: f64, spread: f64) -> f64 {
    mean + spread * rng.sample::<f64, _>(StandardNormal)
}

/// Each species grows taller with more water, but the short species are given the most.
fn seedlings() -> String {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    let mut csv = format!("Plant,{SPECIES},{WATER},Hours of light,Shelf,{HEIGHT}\n");
    for number in 1..=120 {
        let (species, usual_water, usual_height) = [
            ("Sunflower", 45.0, 68.0),
            ("Tomato", 85.0, 44.0),
            ("Fern", 125.0, 21.0),
        ][number % 3];
        let water = around(&mut rng, usual_water, 10.0);
        let height = around(&mut rng, usual_height + 0.4 * (water - usual_water), 2.6);
        let light = around(&mut rng, 8.0, 1.4);
        let shelf = ["Top", "Middle", "Bottom"][rng.gen_range(0..3)];
        csv += &format!(
            "Simulated plant {number:03},{species},{water:.0} ml,{light:.1},{shelf},{height:.1} cm\n"
        );
    }
    csv
}

fn seedling_questions() -> Value {
    let scatter = json!({ "x": WATER, "y": HEIGHT });
    json!([
        {
            "text": "Each dot is a plant in a greenhouse. Do the plants that get more water tend to be taller or shorter?",
            "kind": "choice", "choices": ["Taller", "Shorter", "There is no pattern"], "view": scatter,
        },
        { "text": "The dots fall into clumps. Drag over the clump with the tallest plants. What do those plants have in common?", "kind": "selection", "view": scatter },
        {
            "text": "What is the median height of the ferns, in centimetres? Put Species on Y, and try a box plot.",
            "kind": "number", "view": { "chart": "dots", "x": HEIGHT },
        },
        { "text": "A gardener sees the first chart and decides to water everything less. Is that a good idea? Make a chart that shows why.", "view": scatter },
    ])
}

/// Walks are the shortest journeys though walking is slowest, and a few bus rides go a long way round.
fn journeys() -> String {
    let mut rng = ChaCha8Rng::seed_from_u64(5);
    // Each way of travelling has a share, a typical distance in km, minutes of waiting, and minutes for a km.
    let ways = [
        ("Walk", 34, 0.8, 0.0, 12.5),
        ("Bike", 18, 2.6, 2.0, 4.2),
        ("Bus", 28, 6.0, 8.0, 2.7),
        ("Car", 20, 6.5, 3.0, 1.9),
    ];
    let mut csv = "Journey,Travels by,Distance,Minutes,Weather\n".to_owned();
    for number in 1..=180 {
        let is_roundabout = number % 40 == 0;
        let chosen = ways
            .choose_weighted(&mut rng, |way| way.1)
            .ok()
            .filter(|_| !is_roundabout);
        let &(way, _, usual_km, waiting, pace) = chosen.unwrap_or(&ways[2]);
        let km = usual_km * around(&mut rng, if is_roundabout { -0.7 } else { 0.0 }, 0.4).exp();
        let minutes = (waiting + pace * km) * around(&mut rng, 0.0, 0.1).exp()
            + if is_roundabout { 42.0 } else { 0.0 };
        let weather = if rng.gen_bool(0.3) { "Wet" } else { "Dry" };
        csv += &format!("Simulated journey {number:03},{way},{km:.1} km,{minutes:.0},{weather}\n");
    }
    csv
}

fn journey_questions() -> Value {
    let dots = json!({ "chart": "dots", "x": "Minutes" });
    json!([
        { "text": "Each dot is one pupil's journey to school. How many minutes does a typical journey take?", "kind": "number", "view": dots },
        {
            "text": "Guess which is larger, the mean or the median. Then turn both on under Options, and check.",
            "kind": "choice", "choices": ["The mean", "The median", "They are the same"], "view": dots,
        },
        { "text": "A few journeys take far longer than others of the same distance. Select them.", "kind": "selection", "view": { "x": "Distance", "y": "Minutes" } },
        {
            "text": "On average, those who walk get to school soonest. Is walking the fastest way to travel? Make a chart that settles it.",
            "view": { "chart": "bar", "x": "Travels by", "y": "Minutes", "aggregate": "mean" },
        },
    ])
}
