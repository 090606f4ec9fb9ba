//! Matchers. An override comes first, then a sticky cookie, then the rule itself.

mod choices;
mod location;
mod request;
mod sticky;
mod time;

pub use choices::Choices;

use super::loaders::position;
use super::{At, Chain, Module, Render};
use crate::cache::Hazard;
use crate::failure::{Code, Result};
use crate::host::Operation;
use crate::value::Value;
use choices::Decision;
use futures_util::future::LocalBoxFuture;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    Always,
    Never,
    Cookie,
    Cron,
    Date,
    Device,
    Environment,
    Host,
    Location,
    Multi,
    Negate,
    Pathname,
    QueryString,
    Random,
    Site,
    UserAgent,
}

enum Judge {
    Builtin(Rule),
    Site(Rc<Module>),
}

/// A matcher with its props resolved, which has not been asked yet.
pub struct Matcher {
    judge: Judge,
    props: Value,
    chain: Chain,
}

impl Matcher {
    pub fn id(&self) -> String {
        self.chain.resolver_id()
    }

    pub fn props(&self) -> &Value {
        &self.props
    }

    pub fn bytes(&self) -> usize {
        self.props.shape().bytes
    }

    pub(super) fn builtin(rule: Rule, props: Value, at: &At) -> Value {
        Value::Matcher(Rc::new(Self {
            judge: Judge::Builtin(rule),
            props,
            chain: at.chain.clone(),
        }))
    }

    pub(super) fn site(module: Rc<Module>, props: Value, at: &At) -> Value {
        Value::Matcher(Rc::new(Self { judge: Judge::Site(module), props, chain: at.chain.clone() }))
    }
}

impl Render {
    /// Anything but a matcher, or a function that site code made as one, does not match.
    pub fn matches<'a>(
        self: &'a Rc<Self>,
        rule: &'a Value,
        at: &'a At,
    ) -> LocalBoxFuture<'a, Result<bool>> {
        Box::pin(async move {
            self.step()?;
            match rule {
                Value::Matcher(matcher) => self.ask(matcher, at).await,
                Value::Handle(_) => {
                    at.record.flag(Hazard::Private);
                    let args = [rule.clone(), position(at), "matcher".into()];
                    Ok(self
                        .call(Operation::ApplyToRequest, args, Code::LoaderFailed)
                        .await?
                        .is_truthy())
                }
                Value::Failed(failure) => Err(failure.clone()),
                _ => Ok(false),
            }
        })
    }

    /// What the matcher reads is recorded apart, so that a cache can ask it again instead.
    pub(super) async fn ask(self: &Rc<Self>, matcher: &Rc<Matcher>, at: &At) -> Result<bool> {
        let (verdict, behind) = match at.memo.verdict(matcher) {
            Some(known) => known,
            None => {
                let inside = At { record: Rc::default(), ..at.along(matcher.chain.clone()) };
                let verdict = self.decide(matcher, &inside).await.map_err(|failure| {
                    at.record.flag(Hazard::Private);
                    matcher.chain.place(failure)
                })?;
                at.memo.remember(matcher, (verdict, inside.record.clone()));
                (verdict, inside.record)
            }
        };
        at.record.note_verdict(matcher, verdict, &behind);
        Ok(verdict)
    }

    async fn decide(self: &Rc<Self>, matcher: &Matcher, at: &At) -> Result<bool> {
        let (id, request) = (matcher.id(), self.read(at));
        let cookie = self.sticky_cookie(matcher, &id, at).await?;
        let remembered = cookie.as_ref().and_then(|cookie| cookie.read(request));
        let drawn = || self.choices.drawn(&id).filter(|_| cookie.is_some());
        let value = match request.override_of(&id).or(remembered).or_else(drawn) {
            Some(value) => value,
            None => self.judge(matcher, at).await?,
        };
        // Looked up again, since another flag may have drawn while this one waited.
        if let Some(earlier) = drawn() {
            return Ok(earlier);
        }
        if let Some(cookie) = cookie.as_ref().filter(|_| remembered != Some(value)) {
            self.choices.set_cookie(cookie.write(&id, value));
        }
        let (is_sticky, address) = (cookie.is_some(), at.chain.address());
        let is_segment = address.block.is_some() && address.props.is_empty();
        self.choices.decide(id, Decision { value, is_segment, is_sticky });
        Ok(value)
    }

    async fn judge(self: &Rc<Self>, matcher: &Matcher, at: &At) -> Result<bool> {
        let rule = match &matcher.judge {
            Judge::Builtin(rule) => *rule,
            Judge::Site(module) => {
                let is_cacheable = module.loaded().is_some_and(|exports| exports.is_cacheable);
                at.record.flag(if is_cacheable { Hazard::NoCache } else { Hazard::Private });
                return Ok(self
                    .run_export(module, "default", matcher.props.clone(), at)
                    .await?
                    .is_truthy());
            }
        };
        let (props, request) = (&self.open(&matcher.props), self.read(at));
        Ok(match rule {
            Rule::Always => true,
            Rule::Never => false,
            Rule::Negate => !self.matches(props.get("matcher"), at).await?,
            Rule::Multi => {
                let needs_one = props.get("op").as_str() == Some("or");
                for inner in props.get("matchers").items() {
                    if self.matches(inner, at).await? == needs_one {
                        return Ok(needs_one);
                    }
                }
                !needs_one
            }
            Rule::Random => {
                self.engine.platform.random() < number(props.get("traffic")).unwrap_or(0.0)
            }
            // deco gives flags a site id of 0.
            Rule::Site => props.get("siteId").as_number() == Some(0.0),
            Rule::Environment => {
                (props.get("environment").as_str() == Some("production"))
                    != self.engine.settings().is_dev
            }
            Rule::Date => self.is_within_dates(props, at),
            Rule::Cron => self.is_cron_minute(props, at)?,
            Rule::Location => location::is_in_locations(props, request),
            Rule::Cookie => request::has_cookie(props, request),
            Rule::Device => request::is_on_device(props, request),
            Rule::Host => {
                let host = request.header("host").or_else(|| request.header("origin"));
                self.passes_tests(props, host.unwrap_or_default())?
            }
            Rule::UserAgent => {
                self.passes_tests(props, request.header("user-agent").unwrap_or_default())?
            }
            Rule::Pathname => self.is_on_path(props.get("case"), request.url().path())?,
            Rule::QueryString => self.has_query(props, request)?,
        })
    }
}

/// A number, or one that a form saved as text.
fn number(value: &Value) -> Option<f64> {
    value.as_number().or_else(|| value.as_str()?.trim().parse().ok())
}

/// A prop's text, unless it is absent or empty.
fn filled<'a>(props: &'a Value, name: &str) -> Option<&'a str> {
    props.get(name).as_str().filter(|text| !text.is_empty())
}
