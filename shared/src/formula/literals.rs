//! Reads numbers, dates, times and answers that are written as text.

use jiff::civil::DateTime;

use super::value::Scale;
use crate::figures;

pub fn on_scale(text: &str, scale: Scale) -> Option<f64> {
    match scale {
        Scale::Condition => truth(text),
        Scale::Number => number(text),
        Scale::Duration => clock(text, 1.0),
        Scale::TimeOfDay => clock(text, 60.0),
        Scale::Date => date(text),
    }
}

pub fn truth(text: &str) -> Option<f64> {
    let is_any = |words: [&str; 3]| words.iter().any(|word| text.eq_ignore_ascii_case(word));
    let yes = is_any(["yes", "true", "y"]).then_some(1.0);
    yes.or(is_any(["no", "false", "n"]).then_some(0.0))
}

/// Reads a number such as `-1.5`, `$1,200` or `45%`.
pub fn number(text: &str) -> Option<f64> {
    let text = text.trim();
    let number = text.parse().ok().or_else(|| {
        let (text, divisor) = text.strip_suffix('%').map_or((text, 1.0), |t| (t, 100.0));
        // A comma that does not part thousands may be a decimal comma, so it is not guessed at.
        let mut groups = text.split(',').skip(1);
        if !groups.all(|group| group.bytes().take_while(u8::is_ascii_digit).count() == 3) {
            return None;
        }
        let digits = text.replace([',', '$', '£', '€', '¥', '₹'], "");
        Some(digits.trim().parse::<f64>().ok()? / divisor)
    });
    number.filter(|number| number.is_finite())
}

/// Reads a date that starts with its year, since `3/4/2024` means different days to different people.
pub fn date(text: &str) -> Option<f64> {
    let text = text.trim();
    if text.find(['-', '/']) != Some(4) {
        return None;
    }
    let moment = text.parse::<DateTime>().ok().map(figures::milliseconds);
    moment.or_else(|| figures::from_iso_day(&text.replace('/', "-")))
}

/// Reads `1:04:05` into seconds. In a pair such as `4:05`, the last part is worth `last_seconds`.
fn clock(text: &str, last_seconds: f64) -> Option<f64> {
    let text = text.trim().to_ascii_lowercase();
    let half = [("am", 0.0), ("pm", 12.0)]
        .into_iter()
        .find_map(|(suffix, hours)| Some((text.strip_suffix(suffix)?, hours)));
    let part = |part: &str| part.trim().parse().ok().filter(|x| (0.0..1e9).contains(x));
    let parts = half.map_or(text.as_str(), |half| half.0).splitn(4, ':');
    let mut parts: Vec<f64> = parts.map(part).collect::<Option<_>>()?;
    if let Some((_, hours)) = half {
        parts[0] = parts[0] % 12.0 + hours;
        parts.resize(parts.len().max(3), 0.0);
    }
    match parts[..] {
        [first, last] => Some((first * 60.0 + last) * last_seconds),
        [hours, minutes, seconds] => Some(hours * 3600.0 + minutes * 60.0 + seconds),
        _ => None,
    }
}
