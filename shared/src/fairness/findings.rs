//! What among a round's fairness figures needs the chair's attention, and the next step for each.

use std::collections::BTreeSet;

use super::wording::{self, Words};
use super::{AttributeRates, Fairness, Impact, MemberFigures};
use crate::figures::{count, counted, percent};
use crate::ids::{MemberId, RoundId};
use crate::round::Round;

/// Below this reliability of the rows' means, a ranking owes more to its readers than to its rows.
const LEAST_RELIABILITY: f64 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    Attention,
    Judgement,
    Outcome,
}

impl Stage {
    pub fn name(self) -> &'static str {
        match self {
            Self::Attention => "Attention",
            Self::Judgement => "Judgement",
            Self::Outcome => "Outcome",
        }
    }
}

/// What a chair can do about a finding.
#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    /// Find a further reader for the rows of a group that this member reviewed.
    SecondOpinion {
        member: MemberId,
        attribute: String,
        group: String,
    },
    /// Talk it over with the member.
    Talk(MemberId),
    RereadGlances,
    SeeUnopened,
    Adjust,
    ReadAgain,
    /// Look again at the rows of a group that were not selected.
    Reconsider {
        attribute: String,
        group: String,
        rounds: (RoundId, RoundId),
    },
}

impl Step {
    fn is_about_group_of(&self, other: &Self) -> bool {
        matches!((self, other), (Self::Reconsider { attribute, group, .. }, Self::Reconsider { attribute: theirs, group: same, .. }) if (attribute, group) == (theirs, same))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Finding {
    pub stage: Stage,
    /// The member whom the sentence is about.
    pub member: Option<MemberId>,
    pub sentence: String,
    pub detail: String,
    pub step: Step,
}

impl Fairness {
    /// Lists what needs attention, in the order of the stages.
    pub fn findings(&self, words: Words, rounds: &[Round]) -> Vec<Finding> {
        let mut findings = Vec::from_iter(
            self.members
                .iter()
                .flat_map(|member| of_member(member, words)),
        );
        findings.extend(self.of_team(words, rounds));
        for impact in &self.outcomes {
            let flagged = |of: &&AttributeRates| of.groups.iter().any(|group| group.flagged);
            // A pair would mostly repeat what one of its attributes shows.
            let tables = if impact.attributes.iter().any(|of| flagged(&of)) {
                &impact.attributes
            } else {
                &impact.pairs
            };
            for finding in tables
                .iter()
                .flat_map(|rates| of_rates(rates, impact, words, rounds))
            {
                // The rates across rounds mostly repeat those of one round.
                findings.extend(
                    findings
                        .iter()
                        .all(|known| !known.step.is_about_group_of(&finding.step))
                        .then_some(finding),
                );
            }
        }
        findings.sort_by_key(|finding| finding.stage);
        findings
    }

    fn of_team(&self, words: Words, rounds: &[Round]) -> impl Iterator<Item = Finding> {
        let (attention, judgement, noun) = (&self.attention, &self.judgement, words.noun);
        let finding = |stage, sentence, detail: &str, step| Finding {
            stage,
            member: None,
            sentence,
            detail: detail.to_owned(),
            step,
        };
        let verb = |count| if count == 1 { "was" } else { "were" };
        let glanced = BTreeSet::from_iter(attention.glances.iter().map(|of| of.row)).len();
        let glances = (glanced > 0).then(|| {
            let sentence = format!(
                "{} {} scored after a glance.",
                noun.counted(glanced),
                verb(glanced)
            );
            finding(
                Stage::Attention,
                sentence,
                "That is under a quarter of the round's middle reading time, or under 3 s.",
                Step::RereadGlances,
            )
        });
        let documents = attention.unopened.len();
        let unopened = (documents > 0).then(|| {
            let sentence = format!(
                "{} {} opened by nobody.",
                counted(documents, "document"),
                verb(documents)
            );
            finding(
                Stage::Attention,
                sentence,
                &format!("Only {} that have been scored are counted.", noun.many),
                Step::SeeUnopened,
            )
        });
        let is_adjusted = rounds
            .get(self.round.index())
            .is_some_and(|round| round.is_adjusted);
        let crossing = (judgement.crossing > 0 && !is_adjusted).then(|| {
            let sentence = format!("With adjusted scores, {} would rise above the cut, and others would fall below it.", noun.counted(judgement.crossing));
            finding(Stage::Judgement, sentence, "Adjusting allows for harsh and mild readers, and for how many each had.", Step::Adjust)
        });
        let agreement = judgement.agreement.first().and_then(|total| total.1);
        let weak = agreement
            .filter(|of| of.icc_of_mean < LEAST_RELIABILITY && self.round.index() == 0)
            .map(|of| {
                let sentence = format!(
                    "The mean scores owe more to who read each {} than to the {}.",
                    noun.one, noun.one
                );
                finding(
                    Stage::Judgement,
                    sentence,
                    &words.agreement(Some(of)),
                    Step::ReadAgain,
                )
            });
        [glances, unopened, crossing, weak].into_iter().flatten()
    }
}

fn of_member(of: &MemberFigures, words: Words) -> Vec<Finding> {
    let finding = |stage, sentence, detail, step| Finding {
        stage,
        member: Some(of.member),
        sentence,
        detail,
        step,
    };
    let second_opinion = |lean: &super::Lean| Step::SecondOpinion {
        member: of.member,
        attribute: lean.attribute.clone(),
        group: lean.group.clone(),
    };
    let times = of.time_leans.iter().filter(|lean| lean.is_marked);
    let times = times.map(|lean| {
        finding(
            Stage::Attention,
            words.time_lean(lean),
            words.time_lean_size(lean),
            second_opinion(lean),
        )
    });
    let scores = of.leans.iter().filter(|lean| lean.is_marked);
    let scores = scores.map(|lean| {
        finding(
            Stage::Judgement,
            words.lean(lean),
            words.lean_size(lean),
            second_opinion(lean),
        )
    });
    let drift = of.drift.iter().filter(|drift| drift.is_marked);
    let drift = drift.map(|drift| {
        finding(
            Stage::Judgement,
            words.drift(drift),
            words.lean_size(drift),
            Step::Talk(of.member),
        )
    });
    times.chain(scores).chain(drift).collect()
}

fn of_rates(
    rates: &AttributeRates,
    impact: &Impact,
    words: Words,
    rounds: &[Round],
) -> Vec<Finding> {
    let flagged = rates.groups.iter().filter(|group| group.flagged);
    let share = |of: &super::GroupRate| {
        format!(
            "{} of {} ({})",
            count(of.selected),
            count(of.pool),
            percent(of.rate())
        )
    };
    let finding = |group: &super::GroupRate| {
        let highest = rates.yardstick()?;
        Some(Finding {
            stage: Stage::Outcome,
            member: None,
            sentence: format!(
                "Selected: {} with {} “{}”, against {} with “{}”.",
                share(group),
                rates.name,
                group.name,
                share(highest),
                highest.name
            ),
            detail: format!(
                "A ratio of {}, which is under four-fifths by more than chance explains. {}: {}",
                wording::ratio(group),
                wording::rounds(impact, rounds),
                words.selection(impact)
            ),
            step: Step::Reconsider {
                attribute: rates.name.clone(),
                group: group.name.clone(),
                rounds: impact.rounds,
            },
        })
    };
    flagged.filter_map(finding).collect()
}
