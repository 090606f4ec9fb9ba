//! Matchers. An override comes first, then a sticky cookie, then the rule itself.

mod location;
mod request;
mod sticky;
mod time;

use super::loaders::position;
use super::{At, Chain, Module, Render};
use crate::cache::{Facet, Sharing};
use crate::failure::{Code, Result};
use crate::host::Operation;
use crate::value::{Value, object, sorted};
use futures_util::future::LocalBoxFuture;
use std::rc::Rc;

const OVERRIDE: &str = "x-deco-matchers-override";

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

/// How a matcher came out in this render.
pub struct Decision {
    value: bool,
    /// A sticky matcher that is a saved block of its own.
    is_segment: bool,
    is_sticky: bool,
}

impl Matcher {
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
                Value::Matcher(matcher) => {
                    let decided = self.decide(matcher, &at.along(matcher.chain.clone())).await;
                    decided.map_err(|failure| matcher.chain.place(failure))
                }
                Value::Handle(_) => {
                    at.usage.restrict(Sharing::Private);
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

    async fn decide(self: &Rc<Self>, matcher: &Rc<Matcher>, at: &At) -> Result<bool> {
        let id = at.chain.resolver_id();
        // Another loader's cache must learn for itself what the matcher reads, so this is per memo.
        if let Some(verdict) = at.memo.verdict(matcher) {
            return Ok(verdict);
        }
        let cookie = self.sticky_cookie(matcher, &id, at).await?;
        let remembered = cookie.as_ref().and_then(|cookie| cookie.read(&self.request));
        // A sticky matcher draws once, however many flags share it.
        let drawn = || self.decisions.borrow().get(&id).filter(|d| d.is_sticky).map(|d| d.value);
        let value = match self.overridden(&id, at).or(remembered).or_else(drawn) {
            Some(value) => value,
            None => self.judge(matcher, at).await?,
        };
        // Looked up again, since another flag may have drawn while this one waited.
        if let Some(earlier) = drawn() {
            return Ok(earlier);
        }
        if let Some(cookie) = cookie.as_ref().filter(|_| remembered != Some(value)) {
            self.headers.borrow_mut().append("set-cookie", cookie.write(&id, value));
        }
        let (is_sticky, address) = (cookie.is_some(), at.chain.address());
        let is_segment = address.block.is_some() && address.props.is_empty();
        self.decisions.borrow_mut().insert(id, Decision { value, is_segment, is_sticky });
        at.memo.remember(matcher, value);
        Ok(value)
    }

    /// A header that says anything hides the query.
    fn overridden(&self, id: &str, at: &At) -> Option<bool> {
        let value_in = |entry: &str| Some(entry.strip_prefix(id)?.strip_prefix('=')? == "1");
        match self.read_header(OVERRIDE, at).filter(|header| !header.is_empty()) {
            Some(header) => header.rsplit(' ').find_map(value_in),
            None => self.request.queries(OVERRIDE).filter_map(|entry| value_in(&entry)).last(),
        }
    }

    fn read_header(&self, name: &str, at: &At) -> Option<&str> {
        at.usage.note(Facet::Header(name.into()));
        self.request.header(name)
    }

    async fn judge(self: &Rc<Self>, matcher: &Matcher, at: &At) -> Result<bool> {
        let rule = match &matcher.judge {
            Judge::Builtin(rule) => *rule,
            Judge::Site(module) => {
                let is_cacheable = module.loaded().is_some_and(|exports| exports.is_cacheable);
                at.usage.restrict(if is_cacheable { Sharing::Fresh } else { Sharing::Private });
                return Ok(self
                    .run_export(module, "default", matcher.props.clone(), at)
                    .await?
                    .is_truthy());
            }
        };
        let props = &self.open(&matcher.props);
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
            Rule::Location => self.is_in_locations(props, at),
            Rule::Cookie => self.has_cookie(props, at),
            Rule::Device => self.is_on_device(props, at),
            Rule::Host => self.is_on_host(props, at)?,
            Rule::UserAgent => {
                self.passes_tests(props, self.read_header("user-agent", at).unwrap_or_default())?
            }
            Rule::Pathname => self.is_on_path(props.get("case"), at)?,
            Rule::QueryString => self.has_query(props, at),
        })
    }

    pub fn decisions_as_value(&self) -> Value {
        let decisions = self.decisions.borrow();
        let entry = |id: &str| {
            let decision = &decisions[id];
            object! {"name": id, "value": decision.value, "isSegment": decision.is_segment}
        };
        Value::list(sorted(decisions.keys().map(String::as_str).collect()).into_iter().map(entry))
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
