//! Scales of amounts: ranges such as `18-24` and `$50k or more`, and rates such as `Twice a week`.

use sightline_shared::reading::DecimalMark;

use super::{Label, are_distinct};
use crate::cell::duration::{self, DAY};
use crate::cell::is_among;
use crate::cell::number::{self, Marks};

const BELOW: &str =
    "< ≤ under below less fewer younger up within before unter bis weniger moins menos hasta";
const ABOVE: &str = "> ≥ + over above more older greater least after plus uber ab mehr mas";
/// Besides those of `BELOW` and `ABOVE`, only these words can come before a range's first number.
const LEADS: &str = "than to at age ages aged between from about the last past = $ € £ ¥ ₹ us usd eur gbp chf als de von entre";
const DASHES: &str = "- ~ to and bis a y et";
const NOTHING: &str = "none|never|nothing|zero|no experience";
const COUNTS: [(&str, f64); 8] = [
    ("one once", 1.0),
    ("two twice couple other", 2.0),
    ("three few", 3.0),
    ("four several multiple", 4.0),
    ("five", 5.0),
    ("six", 6.0),
    ("seven", 7.0),
    ("ten", 10.0),
];
const MULTIPLIERS: [(&str, f64); 3] = [
    ("k thousand", 1e3),
    ("m mn mio million", 1e6),
    ("b bn billion", 1e9),
];
/// The periods that are longer than a day, or are named by an adverb, and their days.
const PERIODS: [(&str, f64); 8] = [
    ("hourly", 1.0 / 24.0),
    ("daily everyday", 1.0),
    (
        "week weeks weekly woche wochen semaine semaines semana semanas",
        7.0,
    ),
    ("fortnight fortnightly biweekly", 14.0),
    ("month months monthly monat monate mois mes meses", 30.0),
    ("quarter quarterly", 91.0),
    ("term termly semester", 120.0),
    (
        "year years yr yrs yearly annually annual jahr jahre jahren ans ano anos",
        365.0,
    ),
];
/// An open end lies this share of its amount beyond a range that starts at the same amount.
const NUDGE: f64 = 1e-6;

#[derive(Clone, Copy, PartialEq)]
enum Token<'a> {
    Amount(f64),
    Word(&'a str),
}

fn look_up(word: &str, table: &[(&str, f64)]) -> Option<f64> {
    table
        .iter()
        .find(|(words, _)| is_among(word, words))
        .map(|&(_, value)| value)
}

/// Returns the seconds in a period. One letter is too little to name one.
fn period(word: &str) -> Option<f64> {
    let short = || duration::unit(word).filter(|_| word.len() > 1 || word == "h");
    look_up(word, &PERIODS)
        .map(|days| days * DAY)
        .or_else(short)
}

/// Splits text into amounts, words and single signs.
fn tokens(mut text: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    while let Some(first) = text.chars().next() {
        let is_minus = first == '-'
            && tokens.last().is_none_or(
                |last| matches!(last, Token::Word(word) if *word == "to" || is_among(word, BELOW)),
            );
        let in_amount = |(at, c): (usize, char)| {
            let digits_after = || {
                text[at + 1..]
                    .bytes()
                    .take_while(u8::is_ascii_digit)
                    .count()
            };
            c.is_ascii_digit()
                || (at == 0 && is_minus && digits_after() > 0)
                || (at > 0 && matches!(c, '.' | ',') && digits_after() > 0)
                || (at > 0 && matches!(c, ' ' | '\'') && digits_after() == 3)
        };
        let amount_bytes = text
            .char_indices()
            .take_while(|&letter| in_amount(letter))
            .count();
        let word_bytes = text
            .find(|c: char| !c.is_alphabetic())
            .unwrap_or(text.len());
        let token;
        (token, text) = text.split_at(amount_bytes.max(word_bytes).max(first.len_utf8()));
        let amount = number::parse(token).map(|number| match number.marks {
            Marks::Ambiguous(DecimalMark::Point) => number.value(DecimalMark::Comma),
            _ => number.value(DecimalMark::Point),
        });
        if first != ' ' {
            tokens.push(
                amount
                    .or(look_up(token, &COUNTS))
                    .map_or(Token::Word(token), Token::Amount),
            );
        }
        text = text.trim_start();
    }
    tokens
}

fn words<'a>(tokens: &[Token<'a>]) -> impl DoubleEndedIterator<Item = &'a str> + Clone {
    tokens.iter().filter_map(|token| match token {
        Token::Word(word) => Some(*word),
        Token::Amount(_) => None,
    })
}

/// Returns -1 for words such as "under", 1 for words such as "over", and otherwise 0.
fn side(tokens: &[Token]) -> f64 {
    let has = |list| words(tokens).any(|word| is_among(word, list));
    f64::from(i8::from(has(ABOVE)) - i8::from(has(BELOW)))
}

struct Range {
    start: f64,
    /// The seconds in the unit of `start`, if that is a unit of time.
    period: Option<f64>,
    /// Whether the range lies below or above `start`, as `side` gives it.
    side: f64,
    has_end: bool,
}

fn range(label: &Label) -> Option<Range> {
    let mut tokens = tokens(&label.text);
    // "Less than a year" counts one year.
    if let Some(at) = tokens.windows(2).position(|pair| matches!(pair, [Token::Word("a" | "an"), Token::Word(unit)] if period(unit).is_some()))
        && !tokens[..at].iter().any(|token| matches!(token, Token::Amount(_)))
    {
        tokens[at] = Token::Amount(1.0);
    }
    let mut amounts = tokens
        .iter()
        .enumerate()
        .filter_map(|(at, token)| match token {
            Token::Amount(amount) => Some((at, *amount)),
            Token::Word(_) => None,
        });
    let (at, amount) = amounts.next()?;
    if !words(&tokens[..at]).all(|word| {
        [BELOW, ABOVE, LEADS]
            .iter()
            .any(|list| is_among(word, list))
    }) {
        return None;
    }
    let multiplier = |at: usize| look_up(words(tokens.get(at + 1..at + 2)?).next()?, &MULTIPLIERS);
    let mut start = amount * multiplier(at).unwrap_or(1.0);
    let end = amounts
        .next()
        .filter(|&(end_at, _)| words(&tokens[at..end_at]).any(|word| is_among(word, DASHES)));
    if let Some((end_at, end)) = end {
        // In `50-100k` the multiplier is for both ends, and in `500-1k` it is not.
        if multiplier(at).is_none() && amount < end {
            start *= multiplier(end_at).unwrap_or(1.0);
        }
        let has_own_unit = words(&tokens[at..end_at]).any(|word| period(word).is_some());
        if !has_own_unit && start >= end * multiplier(end_at).unwrap_or(1.0) {
            return None;
        }
    }
    Some(Range {
        start,
        period: words(&tokens[at..]).find_map(period),
        side: if end.is_some() { 0.0 } else { side(&tokens) },
        has_end: end.is_some(),
    })
}

/// Returns the start of a range of times of day, such as `9:00-10:30`.
fn start_of_slot(label: &Label) -> Option<f64> {
    let (start, end) = label
        .text
        .split_once('-')
        .or(label.text.split_once(" to "))?;
    let is_clock = |text: &str| {
        duration::parse(text.trim()).filter(|_| text.contains(':') || text.trim().ends_with('m'))
    };
    is_clock(end)
        .and(is_clock(start))
        .map(|time| time.seconds(true))
}

pub fn is_range(label: &Label) -> bool {
    start_of_slot(label).is_some()
        || range(label).is_some_and(|range| range.has_end || range.side != 0.0)
}

fn is_nothing(label: &Label) -> bool {
    NOTHING.split('|').any(|known| known == label.phrase)
}

pub fn ranks(labels: &[&Label]) -> Option<Vec<f64>> {
    if let Some(starts) = labels.iter().map(|label| start_of_slot(label)).collect() {
        return Some(starts);
    }
    let range = |label: &&Label| {
        if is_nothing(label) {
            Some(None)
        } else {
            range(label).map(Some)
        }
    };
    let ranges: Vec<Option<Range>> = labels.iter().map(range).collect::<Option<_>>()?;
    let all = || ranges.iter().flatten();
    // Units count only where every label has one, since "65+" can stand beside "18-24 years".
    let has_periods = all().all(|range| range.period.is_some() || range.start == 0.0);
    let rank = |range: &Range| {
        let start = range.start * range.period.filter(|_| has_periods).unwrap_or(1.0);
        let side = if range.has_end { 0.5 } else { range.side };
        start + side * NUDGE * start.abs().max(1.0)
    };
    let ranks = Vec::from_iter(
        ranges
            .iter()
            .map(|range| range.as_ref().map_or(f64::NEG_INFINITY, rank)),
    );
    let is_scale = has_periods || all().any(|range| range.has_end || range.side != 0.0);
    (is_scale && are_distinct(&ranks)).then_some(ranks)
}

/// Ranks labels such as `Daily` and `2-3 times a month` by how often they happen.
pub fn rates(labels: &[&Label]) -> Option<Vec<f64>> {
    const MARKS: &str = "time times once twice every per most everyday";
    const A_LITTLE: f64 = 0.1;
    let rate = |label: &&Label| {
        let tokens = tokens(&label.text);
        let has = |list| label.phrase.split(' ').any(|word| is_among(word, list));
        let mut periods = words(&tokens).filter(|word| period(word).is_some());
        let Some(last) = periods.next_back() else {
            let is_rare = matches!(
                &*label.phrase,
                "rarely" | "seldom" | "less often" | "less frequently"
            );
            return (is_rare || is_nothing(label)).then_some(if is_rare {
                f64::MIN_POSITIVE
            } else {
                0.0
            });
        };
        let count = tokens.iter().find_map(|token| match token {
            Token::Amount(count) => Some(*count),
            Token::Word(_) => None,
        });
        let after_every = tokens.windows(2).find_map(|pair| match pair {
            [Token::Word("every"), Token::Amount(count)] => Some(1.0 / count.max(1.0)),
            _ => None,
        });
        let side = if has("almost nearly most") {
            -1.0
        } else {
            side(&tokens)
        };
        let is_rate = has(MARKS)
            || last.ends_with("ly")
            || tokens
                .windows(2)
                .any(|pair| pair == [Token::Word("days"), Token::Word("a")]);
        let times = after_every.or(count).unwrap_or(1.0) * (1.0 + side * A_LITTLE);
        Some(times / period(last)?).filter(|_| is_rate)
    };
    labels.iter().map(rate).collect()
}
