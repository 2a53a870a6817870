//! Ready forms that a chair can start from.

use super::{Criterion, Form, Item, ItemKind, Scale};
use crate::ids::ItemId;

type Template = (&'static str, fn() -> Form);

/// No two share an item's id, so a change from one to another never moves a score to another criterion.
pub const TEMPLATES: [Template; 3] = [
    ("Quick screening", screening),
    ("Hiring", hiring),
    ("Grant panel", grant),
];

fn criterion(
    id: u16,
    (name, help): (&str, &str),
    weight: f64,
    scale: Scale,
    levels: &[(f64, &str)],
) -> Item {
    let levels = levels
        .iter()
        .map(|&(score, words)| (score, words.to_owned()))
        .collect();
    let kind = ItemKind::Criterion(Criterion {
        weight,
        levels,
        ..Criterion::new(scale)
    });
    Item {
        help: help.to_owned(),
        ..Item::new(ItemId(id), name, kind)
    }
}

fn screening() -> Form {
    let levels = [
        (1.0, "Clearly not"),
        (2.0, "Probably not"),
        (3.0, "Unsure"),
        (4.0, "Probably"),
        (5.0, "Clearly yes"),
    ];
    let words = ("Rating", "Should this go on to a closer reading?");
    Form {
        instructions:
            "Read enough to tell whether this deserves a closer reading. If in doubt, say why."
                .to_owned(),
        items: vec![
            criterion(
                ItemId::OVERALL.0,
                words,
                1.0,
                Scale::whole(1.0, 5.0),
                &levels,
            ),
            Item::new(
                ItemId(101),
                "Meets the minimum requirements",
                ItemKind::YesNo,
            ),
        ],
    }
}

fn hiring() -> Form {
    let levels = [
        (1.0, "No evidence"),
        (2.0, "Some evidence"),
        (3.0, "Meets the need"),
        (4.0, "Strong"),
        (5.0, "Exceptional"),
    ];
    let scored = |id, words, weight| criterion(id, words, weight, Scale::whole(1.0, 5.0), &levels);
    let steps = ["Interview", "Discuss", "Do not interview"].map(str::to_owned);
    Form {
        instructions: "Score each criterion on the evidence in the application, before you form an overall view.".to_owned(),
        items: vec![
            scored(201, ("Record", "What they have achieved, given the opportunities that they had."), 2.0),
            scored(202, ("Plans", "How clear and realistic their plans for the role are."), 2.0),
            scored(203, ("Working with others", "Teaching, mentoring and collaboration."), 1.0),
            Item::new(ItemId(204), "Next step", ItemKind::Choice(steps.into())),
        ],
    }
}

fn grant() -> Form {
    let scale = Scale {
        min: 1.0,
        max: 5.0,
        step: 0.5,
        is_low_best: true,
    };
    let levels = [
        (1.0, "Outstanding"),
        (2.0, "Very good"),
        (3.0, "Good"),
        (4.0, "Fair"),
        (5.0, "Poor"),
    ];
    let scored = |id, words, weight| criterion(id, words, weight, scale, &levels);
    Form {
        instructions:
            "1 is the best score. Name the main strength and the main weakness of the approach."
                .to_owned(),
        items: vec![
            scored(
                301,
                (
                    "Significance",
                    "How much it would matter if the work succeeded.",
                ),
                2.0,
            ),
            Item {
                is_required: true,
                ..scored(
                    302,
                    ("Approach", "Whether the methods can answer the question."),
                    2.0,
                )
            },
            scored(
                303,
                ("Team and resources", "Whether they can carry the work out."),
                1.0,
            ),
            Item::new(ItemId(304), "The budget is justified", ItemKind::YesNo),
            Item::new(ItemId(305), "Feedback for the applicant", ItemKind::Text),
        ],
    }
}
