//! The list of functions. It is plain text, because the browser app links it for completion.

#[derive(Clone, Copy, PartialEq)]
pub enum Family {
    Conditions,
    Arithmetic,
    Totals,
    Bins,
    Strings,
    Dates,
}

/// Each line is a signature and a sentence of help. A parameter with `?` may be left out, and `…`
/// stands for any number of further arguments.
const FUNCTIONS: [(Family, &str); 6] = [
    (
        Family::Conditions,
        "IF(condition, then, otherwise?) Picks one of two values.
IFS(condition, value, …) Picks the value of the first condition that holds.
SWITCH(value, case, result, …) Picks the result of the matching case, or a last default.
CHOOSE(position, value, …) Picks a value by its position.
AND(condition, …) Says whether all the conditions hold.
OR(condition, …) Says whether any condition holds.
XOR(condition, …) Says whether an odd number of conditions hold.
NOT(condition) Swaps Yes and No.
ISBLANK(value) Says whether the value is missing.
ISNUMBER(value) Says whether the value is a number.
IFERROR(value, otherwise) Replaces a missing value.
COALESCE(value, …) Picks the first value that is not missing.
BLANK() Gives a missing value.
CHOSE(choices, option) Says whether the option was chosen.
COUNTCHOICES(choices) Counts the options chosen.",
    ),
    (
        Family::Arithmetic,
        "ROUND(number, digits?) Rounds, with halves going away from zero.
ROUNDUP(number, digits?) Rounds away from zero.
ROUNDDOWN(number, digits?) Rounds towards zero.
TRUNC(number, digits?) Cuts off decimals.
INT(number) Rounds down to a whole number.
FLOOR(number, step?) Rounds down to a multiple.
CEILING(number, step?) Rounds up to a multiple.
MROUND(number, step) Rounds to the nearest multiple.
ABS(number) Drops the minus sign.
SIGN(number) Gives -1, 0 or 1.
SQRT(number) Gives the square root.
POWER(number, exponent) Raises to a power.
EXP(number) Raises e to a power.
LN(number) Gives the natural logarithm.
LOG(number, base?) Gives the logarithm, to base 10 unless told.
LOG10(number) Gives the logarithm to base 10.
MOD(number, divisor) Gives the remainder.
PI() Gives 3.14159 and so on.
SIN(radians) Gives the sine.
COS(radians) Gives the cosine.
TAN(radians) Gives the tangent.
RADIANS(degrees) Turns degrees into radians.",
    ),
    (
        Family::Totals,
        "SUM(value, …) Adds up one whole column, or several values in each row.
AVERAGE(value, …) Gives the mean of one whole column, or of several values in each row.
MEDIAN(value, …) Gives the middle of one whole column, or of several values in each row.
MIN(value, …) Gives the least of one whole column, or of several values in each row.
MAX(value, …) Gives the greatest of one whole column, or of several values in each row.
STDEV(value, …) Gives the standard deviation of one whole column, or of several values in each row.
COUNT(value?, …) Counts the values in one whole column, or among several in each row.
GROUPSUM(value, group?, …) Adds up the row's group.
GROUPAVERAGE(value, group?, …) Gives the mean of the row's group.
GROUPMEDIAN(value, group?, …) Gives the middle of the row's group.
GROUPMIN(value, group?, …) Gives the least of the row's group.
GROUPMAX(value, group?, …) Gives the greatest of the row's group.
GROUPSTDEV(value, group?, …) Gives the standard deviation of the row's group.
GROUPCOUNT(group?, …) Counts the rows in the row's group.
RANK(value, group?, …) Gives the row's place, with 1 for the greatest.
COUNTIF(column, match?) Counts the rows that match.
SUMIF(column, match, value?) Adds up the rows that match.
AVERAGEIF(column, match, value?) Gives the mean of the rows that match.
ROW() Gives the row's number, from 1.",
    ),
    (
        Family::Bins,
        "BIN(number, width or edge, …) Sorts into ranges of one width, or between several edges.",
    ),
    (
        Family::Strings,
        "CONCAT(text, …) Joins texts.
TEXTJOIN(separator, text, …) Joins the texts that are not missing.
LEFT(text, count?) Takes the first characters.
RIGHT(text, count?) Takes the last characters.
MID(text, start, count) Takes characters from the middle.
LEN(text) Counts the characters.
UPPER(text) Writes in capitals.
LOWER(text) Writes in small letters.
PROPER(text) Starts each word with a capital.
TRIM(text) Removes extra spaces.
SUBSTITUTE(text, old, new, occurrence?) Replaces one text with another.
FIND(part, text, start?) Gives a part's position, minding letter case.
SEARCH(part, text, start?) Gives a part's position, ignoring letter case.
CONTAINS(text, part) Says whether the text has the part.
STARTSWITH(text, part) Says whether the text starts with the part.
ENDSWITH(text, part) Says whether the text ends with the part.
EXACT(text, text) Compares texts, minding letter case.
SPLIT(text, separator, position) Takes one piece, where -1 is the last.
TEXTBEFORE(text, separator) Takes what comes before the first separator.
TEXTAFTER(text, separator) Takes what comes after the first separator.
VALUE(text) Reads a number from text.
TEXT(value, format?) Writes a number or a date as text.",
    ),
    (
        Family::Dates,
        "YEAR(date) Gives the year.
QUARTER(date) Gives the quarter, from 1 to 4.
MONTH(date) Gives the month, from 1 to 12.
DAY(date) Gives the day of the month.
WEEKDAY(date, type?) Gives 1 for Sunday, or with type 2 for Monday.
WEEKNUM(date, type?) Gives the week of the year. Type 2 starts weeks on Monday.
ISOWEEKNUM(date) Gives the week of the year as in ISO 8601.
MONTHNAME(date) Names the month.
DAYNAME(date) Names the day of the week.
HOUR(time) Gives the hour on the clock.
MINUTE(time) Gives the minute on the clock.
SECOND(time) Gives the second on the clock.
DATE(year, month, day) Makes a date.
DATEVALUE(text) Reads a date such as 2024-03-14.
TIME(hour, minute, second?) Makes a time of day.
DURATION(hours, minutes, seconds?) Makes a duration.
DAYS(end, start) Counts the days between two dates.
DATEDIF(start, end, unit) Counts whole years (\"Y\"), months (\"M\") or days (\"D\").
EDATE(date, months) Moves a date by whole months.
EOMONTH(date, months) Gives the last day of a month.
HOURS(duration) Gives a duration in hours.
MINUTES(duration) Gives a duration in minutes.
SECONDS(duration) Gives a duration in seconds.",
    ),
];

#[derive(Clone, Copy)]
pub struct Function {
    pub family: Family,
    pub name: &'static str,
    pub signature: &'static str,
    pub help: &'static str,
}

impl Function {
    /// Returns the least and the greatest number of arguments.
    pub fn arity(&self) -> (usize, usize) {
        let list = &self.signature[self.name.len() + 1..self.signature.len() - 1];
        let parameters = || list.split_terminator(", ");
        let required = parameters().filter(|name| !name.ends_with(['?', '…']));
        match list.ends_with('…') {
            true => (required.count(), usize::MAX),
            false => (required.count(), parameters().count()),
        }
    }
}

pub fn functions() -> impl Iterator<Item = Function> {
    FUNCTIONS.into_iter().flat_map(|(family, lines)| {
        lines.split('\n').filter_map(move |line| {
            let (signature, help) = line.split_at(line.find(')')? + 1);
            Some(Function {
                family,
                name: &line[..line.find('(')?],
                signature,
                help: help.trim_start(),
            })
        })
    })
}

/// Finds a function by its name, or by a name that other programs give it.
pub fn find(name: &str) -> Option<Function> {
    let name = name.to_ascii_uppercase();
    let name = match name.as_str() {
        "CONCATENATE" => "CONCAT",
        "MEAN" | "AVG" => "AVERAGE",
        "GROUPMEAN" => "GROUPAVERAGE",
        "COUNTA" => "COUNT",
        "STDEV.S" | "STDDEV" => "STDEV",
        "RANK.EQ" => "RANK",
        "ISERROR" | "ISNA" | "ISMISSING" => "ISBLANK",
        "IFNA" => "IFERROR",
        "NA" => "BLANK",
        "CEIL" | "CEILING.MATH" => "CEILING",
        "FLOOR.MATH" => "FLOOR",
        "POW" => "POWER",
        "LENGTH" => "LEN",
        "SPLITPART" | "SPLIT_PART" => "SPLIT",
        "WEEKDAYNAME" => "DAYNAME",
        name => name,
    };
    functions().find(|function| function.name == name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manual_lists_every_function_with_its_help() {
        let manual = include_str!("../../../docs/formulas.md");
        for function in functions() {
            let row = format!("| `{}` | {} |", function.signature, function.help);
            assert!(manual.contains(&row), "The manual lacks this row: {row}");
        }
        let reference = manual.split("\n## Functions").nth(1).unwrap();
        assert_eq!(reference.matches("\n| `").count(), functions().count());
    }
}
