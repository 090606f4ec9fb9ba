//! Matchers. An override comes first, then a sticky cookie, then the rule itself.

mod choices;
mod location;
mod request;
mod sticky;
mod time;

pub use choices::Choices;

use super::{Position, Resolver};
use crate::cache::Hazard;
use crate::decofile::Chain;
use crate::failure::{Code, Result};
use crate::host::{Module, Operation};
use crate::resolve::loaders;
use crate::value::{Native, PART_BYTES, Shape, Value};
use choices::Decision;
use futures_util::future::LocalBoxFuture;
use request::Patterns;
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

enum Logic {
    Builtin(Rule),
    Site(Rc<Module>),
}

/// A matcher with its props resolved, which has not been asked yet.
pub struct Matcher {
    logic: Logic,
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

    pub(super) fn builtin(rule: Rule, props: Value, at: &Position) -> Value {
        Value::from_native(Self { logic: Logic::Builtin(rule), props, chain: at.chain.clone() })
    }

    pub(super) fn site(module: Rc<Module>, props: Value, at: &Position) -> Value {
        Value::from_native(Self { logic: Logic::Site(module), props, chain: at.chain.clone() })
    }
}

impl Native for Matcher {
    /// It takes memory, but has no JSON.
    fn shape(&self) -> Shape {
        Shape { parts: self.props.shape().weight() / PART_BYTES, ..Shape::OPAQUE }
    }
}

/// Anything but a matcher, or a function that site code made as one, does not match.
pub fn matches<'a>(
    resolver: &'a Rc<Resolver>,
    rule: &'a Value,
    at: &'a Position,
) -> LocalBoxFuture<'a, Result<bool>> {
    Box::pin(async move {
        resolver.step()?;
        match rule {
            Value::Native(_) => ask(resolver, rule, at).await,
            Value::Handle(_) => {
                at.record.flag(Hazard::Private);
                let args = [rule.clone(), at.to_value(), "matcher".into()];
                Ok(resolver
                    .scope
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
pub(super) async fn ask(resolver: &Rc<Resolver>, rule: &Value, at: &Position) -> Result<bool> {
    let Some(matcher) = &rule.shared_native::<Matcher>() else { return Ok(false) };
    let (verdict, behind) = match at.memo.verdict(matcher) {
        Some(known) => known,
        None => {
            let inside = Position { record: Rc::default(), ..at.along(matcher.chain.clone()) };
            let verdict = decide(resolver, matcher, &inside).await.map_err(|failure| {
                at.record.flag(Hazard::Private);
                matcher.chain.place(failure)
            })?;
            at.memo.remember(matcher, (verdict, inside.record.clone()));
            (verdict, inside.record)
        }
    };
    at.record.note_verdict(rule, verdict, &behind);
    Ok(verdict)
}

async fn decide(resolver: &Rc<Resolver>, matcher: &Matcher, at: &Position) -> Result<bool> {
    let (id, request) = (matcher.id(), resolver.read(at));
    let cookie = sticky::sticky_cookie(resolver, matcher, &id, at).await?;
    let remembered = cookie.as_ref().and_then(|cookie| cookie.read(request));
    let drawn = || resolver.choices.drawn(&id).filter(|_| cookie.is_some());
    let value = match request.override_of(&id).or(remembered).or_else(drawn) {
        Some(value) => value,
        None => evaluate(resolver, matcher, at).await?,
    };
    // Looked up again, since another flag may have drawn while this one waited.
    if let Some(earlier) = drawn() {
        return Ok(earlier);
    }
    if let Some(cookie) = cookie.as_ref().filter(|_| remembered != Some(value)) {
        resolver.choices.set_cookie(cookie.write(&id, value));
    }
    let (is_sticky, address) = (cookie.is_some(), at.chain.address());
    let is_segment = address.block.is_some() && address.props.is_empty();
    resolver.choices.decide(id, Decision { value, is_segment, is_sticky });
    Ok(value)
}

async fn evaluate(resolver: &Rc<Resolver>, matcher: &Matcher, at: &Position) -> Result<bool> {
    let rule = match &matcher.logic {
        Logic::Builtin(rule) => *rule,
        Logic::Site(module) => {
            let is_cacheable = module.loaded().is_some_and(|exports| exports.is_cacheable);
            at.record.flag(if is_cacheable { Hazard::NoCache } else { Hazard::Private });
            return Ok(loaders::run_export(resolver, module, "default", matcher.props.clone(), at)
                .await?
                .is_truthy());
        }
    };
    let (props, request) = (&resolver.scope.open(&matcher.props), resolver.read(at));
    let platform = &*resolver.runtime().platform;
    let patterns = Patterns { platform, steps: &resolver.meters.pattern_steps };
    Ok(match rule {
        Rule::Always => true,
        Rule::Never => false,
        Rule::Negate => !matches(resolver, props.get("matcher"), at).await?,
        Rule::Multi => {
            let needs_one = props.get("op").as_str() == Some("or");
            for inner in props.get("matchers").items() {
                if matches(resolver, inner, at).await? == needs_one {
                    return Ok(needs_one);
                }
            }
            !needs_one
        }
        Rule::Random => platform.random() < number(props.get("traffic")).unwrap_or(0.0),
        // deco gives flags a site id of 0.
        Rule::Site => props.get("siteId").as_number() == Some(0.0),
        Rule::Environment => {
            (props.get("environment").as_str() == Some("production"))
                != resolver.runtime().settings().is_dev
        }
        Rule::Date => time::is_within_dates(platform, props, &at.record),
        Rule::Cron => time::is_cron_minute(platform, props, &at.record)?,
        Rule::Location => location::is_in_locations(props, request),
        Rule::Cookie => request::has_cookie(props, request),
        Rule::Device => request::is_on_device(props, request),
        Rule::Host => {
            let host = request.header("host").or_else(|| request.header("origin"));
            patterns.passes_tests(props, host.unwrap_or_default())?
        }
        Rule::UserAgent => {
            patterns.passes_tests(props, request.header("user-agent").unwrap_or_default())?
        }
        Rule::Pathname => patterns.is_on_path(props.get("case"), request.url().path())?,
        Rule::QueryString => patterns.has_query(props, request)?,
    })
}

/// A number, or one that a form saved as text.
fn number(value: &Value) -> Option<f64> {
    value.as_number().or_else(|| value.as_str()?.trim().parse().ok())
}

/// A prop's text, unless it is absent or empty.
fn filled<'a>(props: &'a Value, name: &str) -> Option<&'a str> {
    props.get(name).as_str().filter(|text| !text.is_empty())
}
