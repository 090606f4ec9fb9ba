//! A site whose modules are a few lines of Rust each.

use askama::filters::{Html, escape};
use std::cell::Cell;
use std::rc::Rc;
use vitrine::internals::{
    Called, Clue, Drawing, Fragment, Handle, Host, Markup, Operation, Renderer, Scope, Value, parse,
};
use vitrine::{Code, Failure, Result};

/// Shows its props as JSON.
pub const ECHO: &str = "site/sections/Echo.tsx";
/// Shows a link to itself, and its `label`.
pub const LINKED: &str = "site/sections/Linked.tsx";
/// Draws its `sections`.
pub const BOX: &str = "site/sections/Box.tsx";
/// Shows the visitor's device, and puts it in the head.
pub const DEVICE: &str = "site/sections/Device.tsx";
pub const THROWS: &str = "site/sections/Throws.tsx";
/// Gives its props, after `ms` if it has that.
pub const LOADER: &str = "site/loaders/echo.ts";
/// The same, with `cache` set.
pub const CACHED: &str = "site/loaders/cached.ts";
pub const FAILS: &str = "site/loaders/fails.ts";

#[derive(Default)]
pub struct FakeSite {
    pub loader_runs: Cell<usize>,
    pub draws: Cell<usize>,
}

fn key_of(module: &Handle) -> &'static str {
    module.get::<&str>().unwrap()
}

impl FakeSite {
    fn run(&self, scope: &Scope, key: &str, props: Value) -> Called {
        self.loader_runs.set(self.loader_runs.get() + 1);
        let outcome = match key {
            FAILS => Err(Failure::new(Code::LoaderFailed, "the loader threw")),
            _ => Ok(props.clone()),
        };
        let Some(ms) = props.get("ms").as_number() else { return Called::Done(outcome) };
        let delay = scope.runtime.platform.sleep(ms);
        Called::Pending(Box::pin(async move {
            delay.await;
            outcome
        }))
    }
}

impl Host for FakeSite {
    fn call(&self, scope: &Scope, operation: Operation, args: &Value, _: Code) -> Called {
        let first = args.get("0");
        let key = || if let Value::Handle(module) = first { key_of(module) } else { "" };
        Called::Done(match operation {
            Operation::SiteModules => {
                let entry = |key: &'static str| {
                    Value::list([key.into(), key.split('/').nth(1).into(), Handle::new(key).into()])
                };
                let modules = [ECHO, LINKED, BOX, DEVICE, THROWS, LOADER, CACHED, FAILS].map(entry);
                Ok(Value::object([("modules", Value::list(modules))]))
            }
            Operation::Load if key() == CACHED => {
                parse(r#"{"names":["default"],"cache":"stale-while-revalidate"}"#)
            }
            Operation::Load => parse(r#"{"names":["default"]}"#),
            Operation::Run => return self.run(scope, key(), args.get("2").clone()),
            Operation::Freeze => Ok(first.to_json().into()),
            Operation::Abort | Operation::HeldUp | Operation::Likeness => Ok(Value::Undefined),
            other => panic!("the fake site has no {other:?}"),
        })
    }

    fn draw(&self, scope: &Scope, drawing: Drawing<'_>) -> Result<Rc<dyn Fragment>> {
        let Drawing::Export { module, props, .. } = drawing else {
            panic!("the fake site has no elements")
        };
        self.draws.set(self.draws.get() + 1);
        let resolver = scope.owner.upgrade().unwrap().downcast().unwrap();
        let renderer = Renderer::of(&resolver);
        let text = escape(props.to_json(), Html).unwrap().to_string();
        Ok(Rc::new(Drawn(match key_of(module) {
            ECHO => text,
            BOX => {
                let mut markup = Markup::default();
                renderer.draw_all(props.get("sections"), &mut markup)?;
                markup.to_string()
            }
            LINKED => {
                let link =
                    renderer.link(&renderer.frame().unwrap(), r#"{"clicked":true}"#, None)?;
                format!("<a href=\"{link}\"></a>{text}")
            }
            DEVICE => {
                let device = resolver.request().device().as_str();
                renderer.add_to_head(format!("<meta name=\"{device}\">"), None);
                device.into()
            }
            _ => return Err(Failure::new(Code::RenderFailed, "the section threw")),
        })))
    }
}

struct Drawn(String);

impl Fragment for Drawn {
    fn length(&self) -> usize {
        self.0.len()
    }

    fn text(&self) -> &str {
        &self.0
    }

    fn has(&self, clue: Clue) -> bool {
        clue.texts().iter().any(|text| self.0.contains(text))
    }

    fn starts_with(&self, text: &str) -> bool {
        self.0.starts_with(text)
    }

    fn split_before(&self, _: &str) -> Option<(String, Rc<dyn Fragment>)> {
        panic!("the fake site has no layout")
    }

    fn split_after(&self, _: &str) -> Option<(String, Rc<dyn Fragment>)> {
        panic!("the fake site has no layout")
    }
}
