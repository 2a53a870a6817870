//! Categories that lie on a scale.

use super::*;

/// Reads labels that are parted by bars, from a column that has them twice and out of order.
fn read_shuffled(header: &str, labels: &str) -> Reading {
    let mut cells = Vec::from_iter(labels.rsplit('|'));
    cells.rotate_left(1);
    read(under(header, &cells.repeat(2)))
}

#[track_caller]
fn assert_scales(header: &str, scales: &[&str]) {
    let misread = scales.iter().filter_map(|scale| {
        let reading = read_shuffled(header, scale);
        let column = &reading.table.columns()[1];
        let shown = column.labels().join("|");
        let is_right =
            shown == *scale && column.details.is_ordered && column.kind() == Kind::Category;
        (!is_right).then(|| format!("{scale} as {:?} {shown}", column.kind()))
    });
    assert_eq!(Vec::from_iter(misread), [""; 0]);
}

#[test]
fn degrees_of_a_quality_go_from_least_to_most() {
    assert_scales(
        "V",
        &[
            "Strongly disagree|Disagree|Somewhat disagree|Neutral|Somewhat agree|Agree|Strongly agree",
            "Disagree strongly|Disagree a little|Undecided|Agree a little|Agree strongly",
            "Neutral|AGREE|strongly Agree",
            "Strongly disagree|Disagree|Neutral",
            "Disagree|Agree",
            "Very dissatisfied|Unsatisfied|Neither satisfied nor dissatisfied|Satisfied|Very satisfied",
            "Not at all important|Slightly important|Moderately important|Important|Very important|Extremely important",
            "Not confident at all|Not so confident|Somewhat confident|Very confident",
            "Extremely unlikely|Unlikely|Likely|Extremely likely",
            "Not at all|Slightly|Moderately|Very|Extremely",
            "Very difficult|Difficult|Neutral|Easy|Very easy",
            "Much worse|Worse|About the same|Better|Much better",
            "Strongly oppose|Somewhat oppose|Somewhat support|Strongly support",
            "sehr unzufrieden|eher unzufrieden|teils/teils|eher zufrieden|sehr zufrieden",
            "Pas du tout satisfait|Peu satisfait|Satisfait|Très satisfait",
        ],
    );
}

#[test]
fn scales_with_words_of_their_own_are_known() {
    assert_scales(
        "V",
        &[
            "Never|Rarely|Sometimes|Often|Always",
            "Never|Less than once a month|Monthly|2-3 times a month|Once a week|Several times a week|Every day",
            "Yearly|Every few months|Weekly|Daily",
            "Very low|Low|Moderate|High|Critical",
            "Low risk|Medium risk|High risk",
            "Poor|Fair|Good|Very good|Excellent",
            "Beginner|Intermediate|Advanced|Expert",
            "No|Maybe|Yes",
            "Stimme überhaupt nicht zu|Stimme eher nicht zu|Stimme eher zu|Stimme voll und ganz zu",
            "Pas du tout d’accord|Plutôt d’accord|Tout à fait d’accord",
            "Nunca|A veces|Siempre",
            "XS|S|M|L|XL|XXL",
            "Small|Medium|Large",
            "Freshman|Sophomore|Junior|Senior",
            "Pre-K|K|1|2|3|4|5|10",
            "Reception|Year 2|Year 10",
            "First year|Second year|Third year|Fourth year",
            "High school|Bachelor's degree|Master's degree|PhD",
            "A+|A|A-|B+|B|C|F",
        ],
    );
    assert_scales("Final grade", &["A|B|C"]);
}

#[test]
fn months_and_weekdays_follow_the_calendar() {
    assert_scales(
        "V",
        &[
            "January|February|April|August|December",
            "Jan|Feb|Mar|Sept|Oct",
            "janvier|février|août|décembre",
            "März|Mai|Dezember",
            "Mon|Tues|Wed|Thurs|Fri|Sat|Sun",
            "Mo|Di|Mi|Do|Fr",
            "lunes|miércoles|sábado",
        ],
    );
}

#[test]
fn ranges_go_by_their_amounts() {
    assert_scales(
        "V",
        &[
            "Under 18|18-24|25–34 years|65+",
            "17 or younger|18 to 20|21 or older",
            "Less than $25,000|$25,000 - $49,999|$100,000 or more",
            "<£500|£500-1k|£1-5k|£20k+|Over £1m",
            "Less than a month|1-6 months|6 months to 1 year|1-2 years|More than 2 years",
            "None|1-2|3-5|More than 5",
            "Less than 1 hour|1 hour|2 hours|3 hours",
            "9am-11am|11am-1pm|1pm-3pm",
        ],
    );
}

#[test]
fn numbered_labels_follow_their_numbers_and_lose_no_answer() {
    assert_scales(
        "V",
        &[
            "1 - Strongly agree|2 - Agree|3 - Disagree",
            "1 = Dull|2|3|4|5 = Gripping",
            "0 (not at all)|1|2|3|4|5|6|7|8|9|10 (extremely)",
            "Sour (1)|Mild (2)|Honeyed (3)",
            "1 Never|2 Sometimes|3 Always",
        ],
    );
}

#[test]
fn answers_that_lie_on_no_scale_come_last() {
    assert_scales(
        "V",
        &[
            "Disagree|Agree|Strongly agree|Don't know|Not applicable",
            "18-24|25-34|Prefer not to say",
            "Never|Rarely|Often|Always|Only at harvest",
            "1 - Low|2 - High|0 - Don’t know",
        ],
    );
}

#[test]
fn other_categories_are_not_ordered() {
    for labels in [
        "F|M",
        "No|Yes",
        "A|B|C",
        "A+|AB-|O+",
        "Active|Inactive",
        "High Street|Low Road",
        "Elm|May|Oak",
        "2-1|3-0",
        "L|M",
    ] {
        let reading = read_shuffled("V", labels);
        let column = &reading.table.columns()[1];
        assert_eq!(
            (column.labels().join("|"), column.details.is_ordered),
            (labels.to_owned(), false)
        );
    }
}

#[test]
fn a_scale_needs_no_repeats_and_the_preview_names_its_ends() {
    let reading = column_of(&["High", "Low", "Medium"]);
    assert_eq!(
        reading.preview().columns[1].summary,
        "3 categories in order, from \"Low\" to \"High\""
    );
    assert_eq!(
        kind(
            &read(under("First name", &["April", "May", "June"])),
            "First name"
        ),
        Kind::Text
    );
}
