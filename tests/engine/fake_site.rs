//! A site whose modules are a few lines of Rust each.

use askama::filters::{Html, escape};
use std::{cell::Cell, rc::Rc};
use vitrine::host::{Called, Drawing, Host, Operation};
use vitrine::request::Response;
use vitrine::resolve::Render;
use vitrine::value::{Handle, Value, parse};
use vitrine::{Code, Failure, Result};

/// Shows its props as JSON.
pub const ECHO: &str = "site/sections/Echo.tsx";
/// Shows a link to itself, and its `label`.
pub const LINKED: &str = "site/sections/Linked.tsx";
/// Draws its `sections`.
pub const BOX: &str = "site/sections/Box.tsx";
pub const THROWS: &str = "site/sections/Throws.tsx";
/// Gives its props, after `ms` if it has that.
pub const LOADER: &str = "site/loaders/echo.ts";
/// The same, with `cache` set.
pub const CACHED: &str = "site/loaders/cached.ts";
pub const FAILS: &str = "site/loaders/fails.ts";

#[derive(Default)]
pub struct FakeSite {
    pub loader_runs: Cell<usize>,
}

fn key_of(module: &Handle) -> &'static str {
    module.get::<&str>().unwrap()
}

impl FakeSite {
    fn run(&self, render: &Rc<Render>, key: &str, props: Value) -> Called {
        self.loader_runs.set(self.loader_runs.get() + 1);
        let outcome = match key {
            FAILS => Err(Failure::new(Code::LoaderFailed, "the loader threw")),
            _ => Ok(props.clone()),
        };
        let Some(ms) = props.get("ms").as_number() else { return Called::Done(outcome) };
        let delay = render.engine.platform.sleep(ms);
        Called::Pending(Box::pin(async move {
            delay.await;
            outcome
        }))
    }
}

impl Host for FakeSite {
    fn call(&self, render: &Rc<Render>, operation: Operation, args: &Value, _: Code) -> Called {
        let first = args.get("0");
        let key = || if let Value::Handle(module) = first { key_of(module) } else { "" };
        Called::Done(match operation {
            Operation::SiteModules => {
                let entry = |key: &'static str| {
                    Value::list([key.into(), key.split('/').nth(1).into(), Handle::new(key).into()])
                };
                let modules = [ECHO, LINKED, BOX, THROWS, LOADER, CACHED, FAILS].map(entry);
                Ok(Value::object([("modules", Value::list(modules))]))
            }
            Operation::Load if key() == CACHED => {
                parse(r#"{"names":["default"],"cache":"stale-while-revalidate"}"#)
            }
            Operation::Load => parse(r#"{"names":["default"]}"#),
            Operation::Run => return self.run(render, key(), args.get("2").clone()),
            Operation::Freeze => Ok(first.to_json().into()),
            Operation::Abort | Operation::Queued => Ok(Value::Undefined),
            other => panic!("the fake site has no {other:?}"),
        })
    }

    fn response(&self, _: Response) -> Value {
        panic!("the fake site has no middleware")
    }

    fn draw(&self, render: &Rc<Render>, drawing: Drawing<'_>) -> Result<String> {
        let Drawing::Export { module, props, frame, .. } = drawing else {
            panic!("the fake site has no elements")
        };
        let text = |text: &str| escape(text, Html).unwrap().to_string();
        match key_of(module) {
            ECHO => Ok(text(&props.to_json())),
            BOX => render.draw_all(props.get("sections")),
            LINKED => {
                let link = render.link(frame, r#"{"clicked":true}"#, None)?;
                Ok(format!("<a href=\"{link}\"></a>{}", text(&props.to_json())))
            }
            _ => Err(Failure::new(Code::RenderFailed, "the section threw")),
        }
    }
}
