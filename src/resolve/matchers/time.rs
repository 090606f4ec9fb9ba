//! Matchers that read the clock. What they choose is never taken from the render cache.

use super::filled;
use crate::cache::{Hazard, Record};
use crate::failure::{Code, Failure, Result};
use crate::platform::Platform;
use crate::value::Value;
use chrono::DateTime;
use croner::parser::{CronParser, Seconds};

/// A bound that is no date never passes.
pub(super) fn is_within_dates(platform: &dyn Platform, props: &Value, record: &Record) -> bool {
    record.flag(Hazard::NoCache);
    let passes = |name, test: fn(f64, f64) -> bool| {
        filled(props, name).is_none_or(|text| {
            platform.parse_date(text).is_some_and(|bound| test(platform.now(), bound))
        })
    };
    passes("start", |now, start| now > start) && passes("end", |now, end| now < end)
}

/// In UTC, which is a Worker's time zone.
pub(super) fn is_cron_minute(
    platform: &dyn Platform,
    props: &Value,
    record: &Record,
) -> Result<bool> {
    record.flag(Hazard::NoCache);
    let Some(expression) = filled(props, "cron") else { return Ok(false) };
    crate::limits::PATTERN.check(expression.len())?;
    let seconds = (platform.now() / 60_000.0) as i64 * 60;
    let minute = DateTime::from_timestamp(seconds, 0).unwrap_or_default();
    let parser = CronParser::builder().seconds(Seconds::Optional).build();
    let matched = parser.parse(expression).and_then(|cron| cron.is_time_matching(&minute));
    matched.map_err(|error| {
        Failure::new(Code::LoaderFailed, format!("invalid cron \"{expression}\": {error}"))
    })
}
