//! Which calls are refused, and for how long.

use crate::failure::{Code, Failure, Result};
use crate::value::{self, Value};

/// What stalled may have been an upstream's answer, or the machine. Each further stall doubles this.
const REFUSAL_MS: f64 = 600_000.0;

/// A call that ended an earlier workerd.
struct Stall {
    call: u64,
    /// Zero if the request played no part.
    url: u64,
    time: f64,
    code: Code,
    effect: &'static str,
}

/// Oldest first.
pub struct Refusals(Vec<Stall>);

impl Refusals {
    pub fn read(json: &str) -> Self {
        let stall = |json: &Value| {
            let bytes: [u8; 16] = hex::decode(json.text("call")).ok()?.try_into().ok()?;
            let both = u128::from_le_bytes(bytes);
            let (code, effect) = match json.text("cause") {
                "stuck" => (Code::Timeout, "stalled the server"),
                "memory" => (Code::TooLarge, "filled the server's memory"),
                _ => (Code::RenderFailed, "crashed the server"),
            };
            let (call, url) = (both as u64, (both >> 64) as u64);
            Some(Stall { call, url, time: json.number("time"), code, effect })
        };
        Self(value::parse(json).unwrap_or_default().items().iter().filter_map(stall).collect())
    }

    pub fn check(&self, module: &str, call: u64, url: u64, now: f64) -> Result<()> {
        let stalls = self.0.iter().filter(|stall| stall.call == call);
        let (count, Some(last)) = stalls.fold((0, None), |(count, _), it| (count + 1, Some(it)))
        else {
            return Ok(());
        };
        let left_ms = last.time + REFUSAL_MS * 2f64.powi(count - 1) - now;
        // One visitor's URL must not cost the others a section, nor may each new URL cost a restart.
        if left_ms <= 0.0 || count == 1 && last.url != 0 && last.url != url {
            return Ok(());
        }
        let (effect, minutes) = (last.effect, (left_ms / 60_000.0).ceil());
        let message = format!(
            "{module} {effect}, and is not run again for {minutes} min, unless its props or its code change"
        );
        Err(Failure::new(last.code, message))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refusals(stalls: &[(u64, u64)]) -> Refusals {
        let stall = |(call, url): &(u64, u64)| {
            let call = hex::encode([call.to_le_bytes(), url.to_le_bytes()].concat());
            format!(r#"{{"call":"{call}","time":0,"cause":"stuck"}}"#)
        };
        Refusals::read(&format!("[{}]", stalls.iter().map(stall).collect::<Vec<_>>().join(",")))
    }

    #[test]
    fn a_refusal_ends_and_each_stall_makes_it_longer_and_wider() {
        let refuses = |stalls, call, url, now| refusals(stalls).check("m", call, url, now).is_err();
        assert!(refuses(&[(1, 0)], 1, 7, REFUSAL_MS - 1.0));
        assert!(!refuses(&[(1, 0)], 1, 7, REFUSAL_MS) && !refuses(&[(1, 0)], 2, 7, 0.0));
        assert!(refuses(&[(1, 7)], 1, 7, 0.0) && !refuses(&[(1, 7), (2, 8)], 1, 8, 0.0));
        assert!(refuses(&[(1, 7), (1, 8)], 1, 9, 2.0 * REFUSAL_MS - 1.0));
        assert!(!refuses(&[(1, 7), (1, 8)], 1, 9, 2.0 * REFUSAL_MS));
    }
}
