//! Whether a build may serve.

use crate::failure::Result;
use crate::value::{self, Text, Value, object};

/// The version of all that crosses between a shell and a build, which may be of different releases.
const PROTOCOL: f64 = 1.0;

/// What a build finds when it starts on the published content.
#[derive(Default)]
pub struct Report {
    /// Why it cannot serve at all.
    pub failure: Option<String>,
    /// What does not work, such as an app, and why.
    pub faults: Vec<(Text, String)>,
}

pub enum Objection {
    DoesNotStart(String),
    /// It breaks what the running build does not. The pusher may overrule this.
    Breaks(String),
}

impl Report {
    pub fn to_json(&self) -> String {
        let faults = self.faults.iter().map(|(what, cause)| (what.clone(), cause.as_str().into()));
        let failure = self.failure.as_deref();
        object! {"protocol": PROTOCOL, "failure": failure, "faults": Value::object(faults)}
            .to_json()
    }

    /// From the outcome of asking a build for its report.
    pub(super) fn read(json: Result<String>) -> Self {
        let failed = |cause: String| Self { failure: Some(cause), faults: Vec::new() };
        let json = match json.and_then(|json| value::parse(&json)) {
            Ok(json) if json.number("protocol") == PROTOCOL => json,
            Ok(_) => return failed("its release of Vitrine does not fit the server's".into()),
            Err(failure) => return failed(failure.message.clone()),
        };
        let fault = |(what, cause): &(Text, Value)| Some((what.clone(), cause.as_str()?.into()));
        Self {
            failure: json.get("failure").as_str().map(Into::into),
            faults: json.get("faults").entries().iter().filter_map(fault).collect(),
        }
    }

    /// The running build is asked only if this one has faults.
    pub(super) async fn objection(self, running: impl Future<Output = Self>) -> Option<Objection> {
        if let Some(cause) = self.failure {
            return Some(Objection::DoesNotStart(format!("the build does not start: {cause}")));
        }
        if self.faults.is_empty() {
            return None;
        }
        let running = running.await;
        let is_new = |(what, _): &&(Text, String)| {
            running.failure.is_none() && !running.faults.iter().any(|(old, _)| old == what)
        };
        let (what, cause) = self.faults.iter().find(is_new)?;
        Some(Objection::Breaks(format!("the build breaks {what}: {cause}")))
    }
}
