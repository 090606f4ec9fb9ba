//! The site's own `routes/` folder, by Fresh's rules. `http::fresh` serves what is chosen here.

mod pattern;
mod table;

pub use table::SiteRoutes;

use crate::failure::{Code, Failure, Result};
use crate::host::{Operation, Scope};
use crate::value::Value;
use std::cell::OnceCell;

/// Read once for an isolate, since plugins and `routeOverride` are known only by running them.
#[derive(Default)]
pub struct RouteFiles(OnceCell<SiteRoutes>);

impl RouteFiles {
    pub fn loaded(&self) -> Option<&SiteRoutes> {
        self.0.get()
    }

    pub async fn load(&self, scope: &Scope) -> Result<&SiteRoutes> {
        if let Some(routes) = self.loaded() {
            return Ok(routes);
        }
        let listed = scope.call_untimed(Operation::RouteFiles, [], Code::ModuleFailed).await?;
        Ok(self.0.get_or_init(|| {
            for cause in listed.get("failures").items().iter().filter_map(Value::as_str) {
                scope
                    .runtime
                    .log(&Failure::new(Code::ModuleFailed, cause).context("a plugin"), None);
            }
            SiteRoutes::read(listed.get("files").items())
        }))
    }
}
