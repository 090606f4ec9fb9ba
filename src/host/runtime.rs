use super::Host;
use crate::failure::Failure;
use crate::platform::Platform;
use crate::settings::{Build, Settings};
use crate::stalls::Stalls;
use crate::value::{Text, Value, object};
use std::cell::RefCell;
use std::rc::Rc;

/// What the engine runs on.
pub struct Runtime {
    pub platform: Rc<dyn Platform>,
    pub host: Rc<dyn Host>,
    pub build: Build,
    pub stalls: Option<Rc<Stalls>>,
    settings: RefCell<Rc<Settings>>,
}

impl Runtime {
    pub fn new(platform: Rc<dyn Platform>, host: Rc<dyn Host>, build: Build) -> Self {
        let settings = Rc::new(Settings::read(&*platform, &build)).into();
        Self { stalls: Stalls::new(&platform, &build.id), platform, host, build, settings }
    }

    pub fn now(&self) -> f64 {
        self.platform.now()
    }

    pub fn settings(&self) -> Rc<Settings> {
        self.settings.borrow().clone()
    }

    /// The platform can keep an isolate when only its variables change.
    pub fn reread_settings(&self) {
        self.settings.replace(Settings::read(&*self.platform, &self.build).into());
    }

    /// Writes one line of JSON. It never holds a request's headers or props.
    pub fn log(&self, failure: &Failure, revision: Option<&Text>) {
        let context = object! {"revision": revision.cloned(), "stack": failure.stack.as_deref()};
        let known = context.entries().iter().filter(|(_, value)| !value.is_nullish()).cloned();
        let line = object! {"level": "error"}.merged(&failure.into()).merged(&Value::object(known));
        self.platform.log(&line.to_json());
    }
}
