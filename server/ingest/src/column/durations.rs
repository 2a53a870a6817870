//! Reads a column of times, working out whether they are lengths of time or times of day.

use sightline_shared::figures;
use sightline_shared::reading::DecimalMark;
use sightline_shared::table::{Column, Values};

use super::misfits::Misfits;
use super::{Conventions, RawColumn, order, role};
use crate::cell::duration::{self, DAY, Form, HOUR, MINUTE, Time, TimeFormat};
use crate::cell::missing::is_placeholder;
use crate::cell::{number, words};
use crate::error::{ReadError, quoted};
use crate::notes::Notes;

/// Under these words, `16:10` is not a time.
const NOT_TIMES: &str = "ratio odds scale score verse verses aspect dilution maßstab";
/// These words mean a length of time, even beside one of `MOMENTS`, as in "Arrival delay".
const LENGTHS: &str =
    "duration length long elapsed delay spent total dauer durée duración durata duur";
const MOMENTS: &str = "start starts started begin begins end ends ended arrival arrive arrives \
    arrived departure depart departs opens opening closes closing bedtime wake woke clock slot \
    kickoff sunrise sunset when checkin checkout timestamp uhrzeit beginn ende ankunft abfahrt heure \
    début fin hora inicio";
const WHOLE_MOMENTS: &str =
    "from to until in out von bis timein timeout timeofday checkin checkout";
/// What is usually timed in minutes and seconds, and what in hours and minutes.
const IN_MINUTES: &str = "ss min mins minutes sec seconds lap pace split mile km 5k 10k chip gun \
    net swim run race song track call pb";
const IN_HOURS: &str =
    "h hh hr hrs hours sleep slept worked overtime flight marathon stunden heures horas";
/// People mostly note times of day that are later than this, and lengths of time that are shorter.
const EARLY_MORNING: f64 = 7.0 * HOUR;

pub fn is_likely(raw: &RawColumn, sample: &[&str]) -> bool {
    let cells = Vec::from_iter(sample.iter().copied().filter(|cell| !is_placeholder(cell)));
    let forms = Vec::from_iter(
        cells
            .iter()
            .filter_map(|cell| Some(duration::parse(cell)?.form)),
    );
    if forms.is_empty() {
        return false;
    }
    if raw.time_format.is_some() && forms.len() * 4 >= cells.len() {
        return true;
    }
    let numbers = Vec::from_iter(cells.iter().filter_map(|cell| number::parse(cell)));
    // A stopwatch leaves out the minutes of a time below one, so `58.3` can stand beside `1:02.5`.
    let bare = numbers
        .iter()
        .filter(|number| number.unit.is_none() && forms.contains(&Form::Stopwatch));
    let with_unit = Vec::from_iter(numbers.iter().filter_map(|number| number.unit));
    let has_one_unit =
        with_unit.len() >= forms.len() && with_unit.windows(2).all(|pair| pair[0] == pair[1]);
    let wording = raw.wording();
    let is_timed = role::has(&wording, LENGTHS) && !role::has(&wording, "length long total")
        || role::has(&wording, "time pace");
    (forms.len() + bare.count()) * 4 >= cells.len()
        && (is_timed || forms.iter().any(|&form| form != Form::Doubtful))
        && !has_one_unit
        && !role::has(raw.name, NOT_TIMES)
        && !cells
            .iter()
            .any(|cell| duration::parse(cell).is_none() && order::is_range(cell))
}

/// What the cells show about how the column is written. Pairs count as hours and minutes here.
#[derive(Default)]
struct Evidence<'a> {
    forms: Vec<Form>,
    first_pair: Option<(&'a str, Time)>,
    count: usize,
    sum: f64,
    is_outside_day: bool,
    has_leading_zero: bool,
    is_off_five_minutes: bool,
    is_off_quarter_hour: bool,
}

impl<'a> Evidence<'a> {
    fn add(&mut self, cell: &'a str, time: Time) {
        if !self.forms.contains(&time.form) {
            self.forms.push(time.form);
        }
        if time.form == Form::Pair {
            self.first_pair.get_or_insert((cell, time));
        }
        let seconds = time.seconds(true);
        (self.count, self.sum) = (self.count + 1, self.sum + seconds);
        self.is_outside_day |= !(0.0..=DAY).contains(&seconds) || cell.starts_with('+');
        self.has_leading_zero |= cell.starts_with('0');
        self.is_off_five_minutes = self.is_off_five_minutes || seconds % (5.0 * MINUTE) != 0.0;
        self.is_off_quarter_hour = self.is_off_quarter_hour || seconds % (15.0 * MINUTE) != 0.0;
    }

    fn has(&self, form: Form) -> bool {
        self.forms.contains(&form)
    }

    fn is_time_of_day(&self, raw: &RawColumn) -> bool {
        let (wording, format) = (raw.wording(), raw.time_format);
        let is_length = self.has(Form::Length)
            || self.has(Form::Stopwatch)
            || format == Some(TimeFormat::Elapsed);
        let says_minutes = role::has(&wording, "ss") && !role::has(&wording, "h hh");
        if self.count == 0 || self.is_outside_day || is_length {
            return false;
        }
        if self.has(Form::TimeOfDay) || format == Some(TimeFormat::TimeOfDay) {
            return true;
        }
        if says_minutes || role::has(&wording, LENGTHS) {
            return false;
        }
        if role::has(&wording, MOMENTS)
            || crate::cell::is_among(&words(raw.name).concat(), WHOLE_MOMENTS)
            || wording.to_lowercase().contains("what time")
        {
            return true;
        }
        // The letters of a format such as `hh:mm:ss` say nothing about what is timed.
        let subject = wording.to_lowercase().replace("hh", "").replace(":ss", "");
        let looks_like_clock = self.has(Form::Hours)
            || self.has_leading_zero
            || !self.is_off_five_minutes
            || format.is_some()
            || raw.context.file_conventions.has_days;
        looks_like_clock
            && self.sum >= EARLY_MORNING * self.count as f64
            && !role::has(&subject, IN_MINUTES)
            && !role::has(&subject, IN_HOURS)
    }

    /// Whether a length of time such as `1:30` has hours and minutes.
    fn pairs_have_hours(&self, raw: &RawColumn) -> bool {
        let wording = raw.wording();
        if raw.time_format.is_some() {
            true
        } else if self.has(Form::Hours) || self.has(Form::Stopwatch) || role::has(&wording, "ss") {
            false
        } else {
            role::has(&wording, IN_HOURS)
                || !(self.is_off_quarter_hour || role::has(&wording, IN_MINUTES))
        }
    }
}

/// Reads a column as times. Returns `None` if it is better kept as typed.
pub fn read(
    raw: &RawColumn,
    notes: &mut Notes,
) -> Result<Option<(Column, Conventions)>, ReadError> {
    let mut evidence = Evidence::default();
    for cell in raw.cells().flatten() {
        if let Some(time) = duration::parse(cell) {
            evidence.add(cell, time);
        }
    }
    let is_time_of_day = evidence.is_time_of_day(raw);
    let has_hours = is_time_of_day || evidence.pairs_have_hours(raw);
    let bare_unit = if evidence.has(Form::Stopwatch) {
        Some(1.0)
    } else {
        raw.forced
            .map(|_| unit_of_header(raw).unwrap_or(if is_time_of_day { HOUR } else { 1.0 }))
    };
    let bare = |cell: &str| {
        let number = number::parse(cell).filter(|number| number.unit.is_none())?;
        let value = number.value(DecimalMark::Point);
        Some(value * bare_unit.or((value == 0.0).then_some(1.0))?)
            .filter(|seconds| seconds.is_finite())
    };
    let (mut misfits, mut first_bare) = (Misfits::default(), None);
    let mut values = Vec::with_capacity(raw.cells.len());
    for (cell, &line) in raw.cells().zip(raw.context.lines) {
        values.push(cell.map_or(f64::NAN, |cell| {
            if let Some(time) = duration::parse(cell) {
                time.seconds(has_hours)
            } else if let Some(seconds) = bare(cell) {
                first_bare = first_bare.or((seconds != 0.0).then_some((cell, seconds)));
                seconds
            } else {
                misfits.add(line, cell);
                f64::NAN
            }
        }));
    }
    if !misfits.allow(raw, &values, "durations or times of day", notes)? {
        return Ok(None);
    }
    if raw.time_format.is_none() {
        note_pairs(raw, &evidence, is_time_of_day, has_hours, notes);
    }
    if let Some((cell, seconds)) = first_bare {
        let remark = format!(
            "plain numbers were read as times, so {} is {}",
            quoted(cell),
            figures::duration(seconds)
        );
        notes.on_column(raw.name, "plain numbers were read as times", remark);
    }
    if is_time_of_day && run_through_the_night(&mut values) {
        let remark =
            "the times run through the night, so those after midnight come last".to_owned();
        notes.on_column(raw.name, "times after midnight come last", remark);
    }
    let mut column = Column::new(raw.name, Values::Duration(values));
    column.details.is_time_of_day = is_time_of_day;
    Ok(Some((column, Conventions::default())))
}

/// If all times lie between 15:00 and 06:00, as bedtimes do, moves those after midnight to the
/// end, so that a mean lies among them. Tells whether it moved any.
fn run_through_the_night(times: &mut [f64]) -> bool {
    let (morning, evening) = (6.0 * HOUR, 15.0 * HOUR);
    let has = |range: std::ops::Range<f64>| times.iter().any(|time| range.contains(time));
    let is_night = has(0.0..morning) && !has(morning..evening) && has(evening..DAY);
    times
        .iter_mut()
        .filter(|time| is_night && **time < morning)
        .for_each(|time| *time += DAY);
    is_night
}

/// Returns the seconds in the last unit that the header names, as in "Wait (minutes)".
fn unit_of_header(raw: &RawColumn) -> Option<f64> {
    let unit = |text: &str| {
        words(text)
            .iter()
            .rev()
            .find_map(|word| duration::unit(word))
    };
    unit(raw.name).or_else(|| unit(raw.description?))
}

fn note_pairs(
    raw: &RawColumn,
    evidence: &Evidence,
    is_time_of_day: bool,
    has_hours: bool,
    notes: &mut Notes,
) {
    let Some((cell, _)) = evidence.first_pair else {
        return;
    };
    let (reading, other, hint) = match (is_time_of_day, has_hours) {
        (true, _) => ("a time of day", "minutes and seconds", "mm:ss"),
        (_, true) => ("hours and minutes", "minutes and seconds", "mm:ss"),
        _ => ("minutes and seconds", "hours and minutes", "hh:mm"),
    };
    let remark = format!(
        "{} was read as {reading}; if it is {other}, add \"{hint}\" to the header",
        quoted(cell)
    );
    notes.on_column(
        raw.name,
        "times such as 6:05 could have hours or minutes first; check the values",
        remark,
    );
}
