//! Finds the order in which a column's categories are shown, and whether that order means something.

mod degrees;
mod natural;
mod ranges;
mod scales;

use crate::cell::{self, words};
pub use natural::sort_key;

/// No scale has more steps than this.
const MOST_STEPS: usize = 120;
/// No step of a scale has a longer label than this.
const LONGEST_STEP_BYTES: usize = 200;
const MOST_NUMBERED_STEPS: usize = 12;
/// A scale that is recognised by this many labels can have one that is not known.
const STEPS_BESIDE_STRANGER: usize = 4;
/// Answers that lie on no scale, as `phrase` writes them. They are shown last.
const NON_ANSWERS: &str = "|dont know|do not know|dk|not sure|unsure|unknown|cant say|cannot say|\
    cant tell|cant remember|dont remember|no opinion|no answer|no response|not answered|n a|na|\
    not applicable|does not apply|doesnt apply|not stated|not specified|not rated|not observed|\
    unable to rate|no basis to judge|declined|refused|skipped|missing|other|weiss nicht|\
    keine angabe|sonstiges|ne sais pas|je ne sais pas|ne se prononce pas|sans opinion|sans avis|nsp|\
    autre|no se|no sabe|ns nc|no aplica|otro|nao sei|non so|weet niet";
const NON_ANSWER_STARTS: [&str; 7] = [
    "prefer not",
    "rather not",
    "would rather not",
    "decline to",
    "dont know",
    "not applicable",
    "n a ",
];

/// Where each of some labels lies on their scale. A lower rank is shown first.
pub struct Scale {
    pub ranks: Vec<f64>,
    /// Whether only the labels' numbers show the order. A numbered list of titles has those too.
    pub is_only_numbered: bool,
}

/// A label in lower case and without accents, and its words alone.
struct Label {
    text: String,
    phrase: String,
}

impl Label {
    fn new(label: &str) -> Self {
        let text: String = natural::fold(label).chars().map(cell::plain).collect();
        Self {
            phrase: phrase(&text),
            text,
        }
    }

    fn is_answer(&self) -> bool {
        let phrase = &self.phrase;
        !NON_ANSWERS.split('|').any(|known| known == phrase)
            && !NON_ANSWER_STARTS
                .iter()
                .any(|start| phrase.starts_with(start))
    }
}

/// Returns a label's words, without an explanation in brackets after them or an "I" before them.
fn phrase(text: &str) -> String {
    let before_brackets = text.split_once(" (").map_or(text, |(before, _)| before);
    let phrase = words(&before_brackets.replace('\'', "").replace('ß', "ss")).join(" ");
    phrase.strip_prefix("i ").unwrap_or(&phrase).to_owned()
}

/// Returns the scale that a column's distinct labels lie on, if there is one.
pub fn scale(header: &str, labels: &[&str]) -> Option<Scale> {
    if !(2..=MOST_STEPS).contains(&labels.len())
        || labels.iter().any(|label| label.len() > LONGEST_STEP_BYTES)
    {
        return None;
    }
    let labels = Vec::from_iter(labels.iter().map(|label| Label::new(label)));
    let is_answer = |label: &Label| {
        label.is_answer()
            && numbered(&label.text)
                .is_none_or(|(_, rest)| rest.is_empty() || Label::new(rest).is_answer())
    };
    let answers = Vec::from_iter((0..labels.len()).filter(|&at| is_answer(&labels[at])));
    let ranked = |steps: &[usize], rank: &dyn Fn(&[&Label]) -> Option<Vec<f64>>| {
        let found = rank(&Vec::from_iter(steps.iter().map(|&at| &labels[at])))?;
        let mut ranks = vec![f64::INFINITY; labels.len()];
        steps
            .iter()
            .zip(&found)
            .for_each(|(&at, &rank)| ranks[at] = rank);
        found.iter().any(|&rank| rank != found[0]).then_some(ranks)
    };
    let by_words = |labels: &[&Label]| {
        scales::ranks(header, labels)
            .or_else(|| degrees::ranks(labels))
            .or_else(|| ranges::rates(labels))
    };
    let with_stranger = || {
        let fits = (STEPS_BESIDE_STRANGER + 1..=MOST_NUMBERED_STEPS).contains(&answers.len());
        (0..answers.len()).filter(|_| fits).find_map(|stranger| {
            let mut known = answers.clone();
            known.remove(stranger);
            // One letter among others is not a stranger, but a sign that they are not grades.
            ranked(&known, &by_words).filter(|_| labels[answers[stranger]].text.len() > 2)
        })
    };
    let known = ranked(&answers, &by_words).or_else(|| ranked(&answers, &ranges::ranks));
    let by_number = || ranked(&answers, &numbered_ranks);
    let (ranks, is_only_numbered) = match (known, by_number()) {
        (known, Some(ranks)) => (ranks, known.is_none()),
        (known, None) => (known.or_else(with_stranger)?, false),
    };
    Some(Scale {
        ranks,
        is_only_numbered,
    })
}

/// Splits a label such as `1 - Never`, `(2) Rarely`, `Often (4)` or `3` into its number and its words.
fn numbered(text: &str) -> Option<(f64, &str)> {
    let step = |figure: &str| figure.trim().parse::<i8>().ok().map(f64::from);
    if let Some((rest, figure)) = text
        .strip_suffix(')')
        .and_then(|text| text.rsplit_once('('))
        && let Some(number) = step(figure)
    {
        return Some((number, rest.trim()));
    }
    let text = text.trim_start_matches(['(', '[']);
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let after = unsigned.trim_start_matches(|c: char| c.is_ascii_digit());
    let figure = &text[..text.len() - after.len()];
    let rest = after.trim_start_matches([' ', '-', '=', '.', ':', ')', ']', '(', '_']);
    let is_marked = !after[..after.len() - rest.len()].trim().is_empty();
    let is_spaced_step = || after.starts_with(' ') && is_known_step(&phrase(rest));
    let fits = after.is_empty()
        || (rest.starts_with(char::is_alphabetic) && (is_marked || is_spaced_step()));
    Some((step(figure).filter(|_| fits)?, rest.trim_end_matches(')')))
}

fn is_known_step(phrase: &str) -> bool {
    scales::has(phrase) || degrees::has(phrase)
}

fn numbered_ranks(labels: &[&Label]) -> Option<Vec<f64>> {
    let steps: Vec<_> = labels
        .iter()
        .map(|label| numbered(&label.text))
        .collect::<Option<_>>()?;
    let ranks = Vec::from_iter(steps.iter().map(|&(number, _)| number));
    let has_words = steps.iter().any(|(_, words)| !words.is_empty());
    (has_words && ranks.len() <= MOST_NUMBERED_STEPS && are_distinct(&ranks)).then_some(ranks)
}

fn are_distinct(ranks: &[f64]) -> bool {
    (0..ranks.len()).all(|at| !ranks[..at].contains(&ranks[at]))
}

/// Whether a cell is a range or has an open end, as in `1-2 hours` or `more than 5`.
pub fn is_range(cell: &str) -> bool {
    cell.len() <= LONGEST_STEP_BYTES && ranges::is_range(&Label::new(cell))
}

/// Whether a cell among small whole numbers is one more step of their scale, as `5 = Always`,
/// `over 5` and the school year `K` are.
pub fn is_step(cell: &str) -> bool {
    if cell.len() > LONGEST_STEP_BYTES {
        return false;
    }
    let label = Label::new(cell);
    let is_labelled = numbered(&label.text).is_some_and(|(_, words)| !words.is_empty());
    is_labelled || ranges::is_range(&label) || scales::is_before_first_grade(&label.phrase)
}
