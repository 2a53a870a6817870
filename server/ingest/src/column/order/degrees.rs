//! Scales whose steps are degrees of one quality or of its opposite, from "Strongly disagree" to
//! "Strongly agree" or from "Not at all useful" to "Very useful".

use super::Label;
use crate::cell::is_among;

/// The phrases that give a quality's degree, from the least up. The empty phrase is the quality alone.
const DEGREES: [&str; 12] = [
    "not at all|uberhaupt nicht|gar nicht|pas du tout|nada|per niente|helemaal niet",
    "not|nicht|pas|niet",
    "not very|not so|not too|not that|not really|eher nicht|weniger|wenig|plutot pas|peu|poco|pouco",
    "slightly|a little|a bit|mildly|etwas|un peu",
    "somewhat|tend to|partly|partially|eher|plutot|algo",
    "moderately|massig|moyennement|moderadamente",
    "fairly|rather|reasonably|ziemlich|assez|abbastanza",
    "",
    "quite|mostly|bastante",
    "very|highly|much|really|sehr|tres|muy|muito|molto|zeer|heel",
    "strongly|very much",
    "extremely|completely|totally|entirely|absolutely|definitely|fully|very strongly|ausserst|vollig|\
     tout a fait|extremement|totalmente|extremadamente",
];
/// The places in `DEGREES` of the first phrase that affirms the quality, and of the quality alone.
const SLIGHTLY: usize = 3;
const ALONE: usize = 7;
const MIDDLES: &str = "neutral|neither|undecided|uncertain|indifferent|mixed|about the same|the same|same|no change|\
    unchanged|ok|okay|average|moderate|medium|teils teils|weder noch|neutre|neutro|neutraal";
const MIDDLE_STARTS: [&str; 5] = ["neither ", "neutral ", "weder ", "ni ", "nem "];
const NEGATIONS: [&str; 7] = ["dis", "un", "in", "im", "ir", "on", "des"];
/// Opposites that no prefix shows, with the lower one first.
const OPPOSITES: [(&str, &str); 12] = [
    ("bad poor", "good well"),
    ("difficult hard", "easy"),
    ("negative", "positive"),
    ("worse", "better"),
    ("less lower fewer", "more higher"),
    ("oppose opposed against", "support favor favour"),
    ("false", "true"),
    ("sad", "happy"),
    ("weak", "strong"),
    ("slow", "fast"),
    ("decreased", "increased"),
    ("liberal", "conservative"),
];
/// These qualities make a scale with their opposites, even where no label has a degree.
const RATED: &str = "agree satisfied likely important approve";

/// Splits a phrase into the place of its degree, which may come first or last, and its quality.
fn split(phrase: &str) -> (usize, &str) {
    let degrees = DEGREES
        .iter()
        .enumerate()
        .flat_map(|(at, degrees)| degrees.split('|').map(move |degree| (at, degree)));
    let found = degrees.filter_map(|(at, degree)| {
        let before = || phrase.strip_prefix(degree)?.strip_prefix(' ');
        let after = || phrase.strip_suffix(degree)?.strip_suffix(' ');
        let around = || {
            phrase
                .strip_prefix("not ")?
                .strip_suffix(" at all")
                .filter(|_| at == 0)
        };
        let quality = (phrase == degree)
            .then_some("")
            .or_else(around)
            .or_else(before)
            .or_else(after)?;
        Some((at, quality))
    });
    found
        .min_by_key(|(_, quality)| quality.len())
        .unwrap_or((ALONE, phrase))
}

fn is_middle(phrase: &str) -> bool {
    MIDDLES.split('|').any(|middle| middle == phrase)
        || MIDDLE_STARTS.iter().any(|start| phrase.starts_with(start))
}

fn is_opposite(lower: &str, higher: &str) -> bool {
    NEGATIONS
        .iter()
        .any(|prefix| lower.strip_prefix(prefix) == Some(higher))
        || OPPOSITES
            .iter()
            .any(|(low, high)| is_among(lower, low) && is_among(higher, high))
}

/// Whether a quality is the lower of two opposites, even where the higher one was never chosen.
fn is_negative(quality: &str) -> bool {
    RATED.split(' ').any(|higher| is_opposite(quality, higher))
        || OPPOSITES.iter().any(|(low, _)| is_among(quality, low))
        || (quality.starts_with("un") && !quality.starts_with("under"))
}

/// Whether a phrase can be a step of such a scale.
pub fn has(phrase: &str) -> bool {
    let (degree, quality) = split(phrase);
    degree != ALONE || is_middle(phrase) || is_among(quality, RATED) || is_negative(quality)
}

pub fn ranks(labels: &[&Label]) -> Option<Vec<f64>> {
    let steps = Vec::from_iter(
        labels
            .iter()
            .map(|label| (!is_middle(&label.phrase)).then(|| split(&label.phrase))),
    );
    let mut qualities = Vec::from_iter(
        steps
            .iter()
            .flatten()
            .map(|&(_, quality)| quality)
            .filter(|quality| !quality.is_empty()),
    );
    qualities.sort_unstable();
    qualities.dedup();
    // "Dissatisfied" and "Very unsatisfied" can stand on one scale.
    let is_lower = |quality: &str| match qualities[..] {
        [_] => is_negative(quality),
        _ => qualities.iter().any(|higher| is_opposite(quality, higher)),
    };
    let higher = qualities
        .iter()
        .filter(|quality| !is_lower(quality))
        .count();
    let has_degree = steps
        .iter()
        .flatten()
        .any(|&(degree, _)| degree >= SLIGHTLY && degree != ALONE);
    let is_rated = |quality: &&str| {
        RATED
            .split(' ')
            .any(|rated| *quality == rated || is_opposite(quality, rated))
    };
    let is_scale =
        has_degree || qualities.iter().any(is_rated) || (steps.len() > 2 && !qualities.is_empty());
    if higher > 1 || !is_scale {
        return None;
    }
    let is_bipolar = higher < qualities.len();
    let rank = |step: &Option<(usize, &str)>| match *step {
        // On a scale of one quality, the neutral answer follows "slightly".
        None => {
            if is_bipolar {
                0.0
            } else {
                1.0
            }
        }
        Some((degree, quality)) => {
            let strength = degree as f64 - SLIGHTLY as f64 + 0.5;
            if is_lower(quality) {
                -strength
            } else {
                strength
            }
        }
    };
    Some(steps.iter().map(rank).collect())
}
