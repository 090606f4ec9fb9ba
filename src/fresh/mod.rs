//! The site's own `routes/` folder, by Fresh's rules. `http::fresh` serves what is chosen here.

mod pattern;
mod state;
mod table;

pub use state::SharedState;
pub use table::SiteRoutes;

use crate::failure::{Code, Failure, Result};
use crate::host::{Called, Operation};
use crate::resolve::Render;
use crate::value::Value;
use std::rc::Rc;

impl Render {
    /// Read once for an isolate, since plugins and `routeOverride` are known only by running them.
    pub(crate) async fn site_routes(self: &Rc<Self>) -> Result<Rc<SiteRoutes>> {
        let engine = &self.engine;
        if let Some(routes) = engine.site_routes.get() {
            return Ok(routes.clone());
        }
        // Not in the render's time, which a slow loader may have used up.
        let none = Value::list([]);
        let listed = match engine.host.call(self, Operation::RouteFiles, &none, Code::ModuleFailed)
        {
            Called::Done(listed) => listed?,
            Called::Pending(work) => work.await?,
        };
        let read = || {
            for cause in listed.get("failures").items().iter().filter_map(Value::as_str) {
                engine.log(&Failure::new(Code::ModuleFailed, cause).context("a plugin"), None);
            }
            Rc::new(SiteRoutes::read(listed.get("files").items()))
        };
        Ok(engine.site_routes.get_or_init(read).clone())
    }
}
