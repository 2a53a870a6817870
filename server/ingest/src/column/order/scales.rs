//! The scales that have words of their own for their steps, such as months, levels and grades.

use super::Label;
use crate::cell::{date, is_among};
use crate::column::role;

/// Each scale has its steps from first to last, parted by `<`. Bars part the phrases for one step.
const SCALES: &[&str] = &[
    // Frequency.
    "never|not at all|none of the time < almost never|hardly ever|very rarely|very seldom < rarely|\
     seldom|infrequently|not often|not very often|a little of the time < once in a while|occasionally < \
     sometimes|some of the time < about half the time|half the time < fairly often|quite often|regularly < \
     often|frequently < very often|very frequently < usually|mostly|most of the time < almost always|\
     nearly always < always|all the time|all of the time|every time|constantly",
    "not at all < several days < more than half the days < nearly every day",
    "nie|niemals < sehr selten|fast nie < selten < gelegentlich < manchmal < oft|haufig < sehr oft|\
     sehr haufig < meistens < fast immer < immer",
    "jamais < presque jamais < rarement < parfois|quelquefois|de temps en temps < souvent < tres souvent < \
     presque toujours < toujours",
    "nunca < casi nunca|quase nunca < rara vez|raramente|pocas veces < ocasionalmente < a veces|\
     algunas veces|as vezes < a menudo|frecuentemente|frequentemente < casi siempre|quase sempre < siempre|sempre",
    "mai < raramente < a volte|qualche volta < spesso < sempre",
    "nooit < zelden < soms < regelmatig < vaak < altijd",
    // Amounts and levels.
    "none|not at all|nothing|none at all < very little|not much|not really < a little|little|a bit|slightly|a few < \
     some|somewhat|to some extent < a moderate amount|moderately|a fair amount < quite a bit|quite a lot < \
     a lot|much|many|to a large extent < a great deal|very much|to a great extent|most < extremely|completely|all",
    "none|no < negligible|minimal|trivial|lowest|extremely low < very low < low|lo|l|minor|mild|slight|lower < \
     low medium|medium low|lower middle|below average|somewhat low < medium|med|m|mid|middle|moderate|normal|\
     average|neutral < medium high|upper middle|above average|somewhat high|elevated < high|hi|h|major|\
     moderately severe|upper|higher < very high|severe|serious < highest|extremely high|extreme|urgent|\
     very severe|essential < critical < blocker",
    "sehr niedrig|sehr gering < niedrig|gering < mittel < hoch < sehr hoch",
    "tres faible < faible|bas|basse < moyen|moyenne|modere < eleve|elevee|fort|haut|haute < tres eleve|tres elevee",
    "muy bajo|muy baja < bajo|baja|baixo|baixa|basso|bassa < medio|media < alto|alta < muy alto|muy alta",
    "laag < gemiddeld|midden < hoog",
    "低 < 中 < 高",
    // Quality and comparison.
    "terrible|awful|unacceptable|extremely poor|extremely bad < very poor|very bad|very weak < poor|bad|weak|\
     inadequate|unsatisfactory < below average|needs improvement|requires improvement|marginal < fair < average|\
     ok|okay|neutral|acceptable|adequate|satisfactory|neither good nor bad|neither good nor poor < \
     above average < good|strong < very good|great|very strong < excellent|extremely good < outstanding|superb < exceptional",
    "ungenugend|sehr schlecht < mangelhaft|schlecht < ausreichend < befriedigend|mittel|mittelmassig < gut < \
     sehr gut < ausgezeichnet|hervorragend",
    "tres mauvais < mauvais|insuffisant < mediocre < passable|moyen < assez bien < bon|bien < tres bon|tres bien < excellent",
    "muy malo|muy mala|pessimo < malo|mala|ruim|deficiente < regular < bueno|buena|bom < muy bueno|muy buena|\
     muito bom < excelente|otimo",
    "far below expectations|unsatisfactory < below expectations|does not meet expectations|needs improvement < \
     approaching expectations|partially meets expectations < meets expectations < exceeds expectations|\
     above expectations < far exceeds expectations|outstanding",
    "far below average < below average < somewhat below average < average < somewhat above average < \
     above average < far above average",
    "far too little|much too slow|much too easy|much too short < too little|too slow|too easy|too short|too few|\
     too low < about right|just right < too much|too fast|too hard|too difficult|too long|too many|too high < \
     far too much|much too fast|much too hard|much too long",
    "definitely not|definitely no < no < probably not|probably no < maybe|perhaps|possibly|might or might not|\
     partly|partially|somewhat|sometimes < probably|probably yes < yes < definitely|definitely yes",
    "strong reject < reject < major revision < weak reject < borderline < weak accept < minor revision < accept < strong accept",
    "detractor < passive < promoter",
    // Agreement, where it is not a word with a degree before it.
    "stimme uberhaupt nicht zu|stimme gar nicht zu|trifft uberhaupt nicht zu|trifft gar nicht zu < stimme nicht zu|\
     trifft nicht zu < stimme eher nicht zu|trifft eher nicht zu < teils teils|neutral|weder noch|unentschieden < \
     stimme eher zu|trifft eher zu < stimme zu|trifft zu < stimme voll zu|stimme voll und ganz zu|\
     stimme vollig zu|trifft voll zu|trifft voll und ganz zu|trifft vollig zu",
    "pas du tout daccord < pas daccord < plutot pas daccord < neutre|ni daccord ni pas daccord|\
     ni en desaccord ni daccord < plutot daccord < daccord < tout a fait daccord",
    "totalmente en desacuerdo < muy en desacuerdo < en desacuerdo < neutral|ni de acuerdo ni en desacuerdo < \
     de acuerdo < muy de acuerdo < totalmente de acuerdo",
    "discordo totalmente < discordo < discordo parcialmente < neutro|indiferente|nem concordo nem discordo < \
     concordo parcialmente < concordo < concordo totalmente",
    "helemaal mee oneens|helemaal oneens < mee oneens|oneens < neutraal < mee eens|eens < helemaal mee eens|helemaal eens",
    // Skill, schooling and rank.
    "none|no experience < novice < beginner|beginning < basic|elementary|emerging < developing < intermediate < \
     upper intermediate < competent < proficient < advanced|fluent < expert|exemplary < native",
    "a1 < a2 < b1 < b2 < c1 < c2",
    "fail < pass < merit|credit < distinction < high distinction",
    "freshman|first year < sophomore < junior < senior < graduate|grad|graduate student|postgraduate",
    "none|no formal education < primary|primary school|elementary school < middle school|less than high school < \
     some high school < secondary|secondary school|high school|high school graduate|high school diploma < \
     some college < associate|associates|associate degree|associates degree < bachelor|bachelors|\
     bachelors degree|undergraduate|bsc|ba < master|masters|masters degree|graduate degree|postgraduate|msc|ma < \
     professional degree < doctorate|doctoral degree|doctorate degree|phd",
    "intern < entry|entry level < junior < mid|mid level < senior < lead < principal",
    "bronze < silver < gold < platinum",
    // Sizes, and parts of the day and of the year.
    "xxs|2xs < xs|x small|extra small|very small|tiny|micro < s|small < m|medium|med < l|large|big < xl|x large|\
     extra large|very large|huge < xxl|2xl|xx large < xxxl|3xl < 4xl < 5xl",
    "early morning < morning < late morning < noon|midday|lunchtime < afternoon < late afternoon < evening < night < late night",
    "spring < summer < autumn|fall < winter",
];
/// The days from Monday in each language. The first two or more letters of a name also match.
const WEEKDAYS: [&str; 9] = [
    "monday tuesday wednesday thursday friday saturday sunday",
    "montag dienstag mittwoch donnerstag freitag samstag sonntag",
    "lundi mardi mercredi jeudi vendredi samedi dimanche",
    "lunes martes miercoles jueves viernes sabado domingo",
    "lunedi martedi mercoledi giovedi venerdi sabato domenica",
    "segunda terca quarta quinta sexta sabado domingo",
    "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
    "月曜日 火曜日 水曜日 木曜日 金曜日 土曜日 日曜日",
    "星期一 星期二 星期三 星期四 星期五 星期六 星期日",
];
const ORDINALS: &str =
    "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth";
const SCHOOL_WORDS: &str =
    "year yr y grade form level semester term quarter klasse jahrgang annee grado st nd rd th";
/// The years before the first grade, from the latest back.
const EARLY_YEARS: [&str; 2] = [
    "k|kg|kindergarten|reception",
    "pre k|prek|pk|tk|preschool|nursery",
];
const GRADE_HEADERS: &str = "grade grades mark marks letter rating result note nota";
/// Labels of one or two letters are often initials of something else, so it takes this many to
/// show a scale.
const FEWEST_ABBREVIATIONS: usize = 3;

fn step_of(phrase: &str, scale: &str) -> Option<usize> {
    scale
        .split(" < ")
        .position(|step| step.split('|').any(|known| known == phrase))
}

/// Whether a phrase is a step of some scale.
pub fn has(phrase: &str) -> bool {
    SCALES.iter().any(|scale| step_of(phrase, scale).is_some())
}

pub fn ranks(header: &str, labels: &[&Label]) -> Option<Vec<f64>> {
    let phrases = without_shared_noun(labels);
    let all = |rank: &dyn Fn(&str) -> Option<usize>| -> Option<Vec<f64>> {
        phrases
            .iter()
            .map(|phrase| Some(rank(phrase)? as f64))
            .collect()
    };
    let is_weak = |phrase: &&str| phrase.len() <= 2 || matches!(*phrase, "yes" | "no");
    let by_words = || {
        let listed = SCALES
            .iter()
            .find_map(|scale| all(&|phrase| step_of(phrase, scale)));
        listed
            .or_else(|| {
                WEEKDAYS
                    .iter()
                    .find_map(|days| all(&|phrase| weekday(phrase, days)))
            })
            .or_else(|| all(&|phrase| Some(date::month_named(phrase)? as usize)))
            .filter(|_| phrases.len() >= FEWEST_ABBREVIATIONS || !phrases.iter().all(is_weak))
    };
    letter_grades(header, labels)
        .or_else(by_words)
        .or_else(|| school_years(labels))
}

/// Returns the labels' phrases without a last word that all have, as in "Low risk" and "High risk",
/// unless the phrases are known as they stand.
fn without_shared_noun<'a>(labels: &[&'a Label]) -> Vec<&'a str> {
    let whole = Vec::from_iter(labels.iter().map(|label| label.phrase.as_str()));
    let split: Option<Vec<_>> = whole.iter().map(|phrase| phrase.rsplit_once(' ')).collect();
    match split {
        Some(split)
            if split.iter().all(|(_, noun)| *noun == split[0].1)
                && !whole.iter().all(|phrase| has(phrase)) =>
        {
            split.into_iter().map(|(step, _)| step).collect()
        }
        _ => whole,
    }
}

fn weekday(phrase: &str, days: &str) -> Option<usize> {
    let phrase = phrase.trim_end_matches(" feira");
    let is_named = |day: &str| day.starts_with(phrase) || phrase.strip_suffix('s') == Some(day);
    days.split(' ')
        .position(|day| phrase.len() >= 2 && is_named(day))
}

/// Ranks letter grades from the best down, as a report lists them.
fn letter_grades(header: &str, labels: &[&Label]) -> Option<Vec<f64>> {
    let rank = |label: &&Label| {
        let (letter, sign) = match label.text.as_bytes() {
            [letter] => (letter, 0.0),
            [letter, b'+'] => (letter, -0.3),
            [letter, b'*'] => (letter, -0.4),
            [letter, b'-'] => (letter, 0.3),
            _ => return None,
        };
        // U is ungraded, W withdrawn and I incomplete.
        Some(b"abcdefguwi".iter().position(|known| known == letter)? as f64 + sign)
    };
    let ranks = labels.iter().map(rank).collect::<Option<_>>()?;
    // Groups and blocks have letters too, but no signs, and they do not skip E.
    let has = |letter: &str| labels.iter().any(|label| label.text == letter);
    let has_signs = labels.iter().any(|label| label.text.len() == 2);
    let skips_e = has("f") && !has("e") && labels.len() >= FEWEST_ABBREVIATIONS;
    (has_signs || skips_e || role::has(header, GRADE_HEADERS)).then_some(ranks)
}

pub fn is_before_first_grade(phrase: &str) -> bool {
    early_year(phrase).is_some()
}

fn early_year(phrase: &str) -> Option<f64> {
    let at = EARLY_YEARS
        .iter()
        .position(|year| step_of(phrase, year).is_some())?;
    Some(0.0 - at as f64)
}

/// Ranks labels such as `K`, `Year 7`, `10th grade` and `Second year`.
fn school_years(labels: &[&Label]) -> Option<Vec<f64>> {
    let year = |phrase: &str| {
        let words = phrase.split(|c: char| c == ' ' || c.is_ascii_digit());
        let words =
            Vec::from_iter(words.filter(|word| !word.is_empty() && !is_among(word, SCHOOL_WORDS)));
        let figure = phrase.trim_matches(|c: char| !c.is_ascii_digit());
        match words[..] {
            [] => figure.parse::<u8>().ok().map(f64::from),
            [word] if figure.is_empty() => {
                Some(ORDINALS.split(' ').position(|known| known == word)? as f64 + 1.0)
            }
            _ => None,
        }
    };
    let has_words = labels
        .iter()
        .any(|label| label.phrase.contains(char::is_alphabetic));
    let rank = |label: &&Label| early_year(&label.phrase).or_else(|| year(&label.phrase));
    labels
        .iter()
        .map(rank)
        .collect::<Option<_>>()
        .filter(|_| has_words)
}
