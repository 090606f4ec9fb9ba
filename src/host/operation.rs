/// What the engine asks of site code. worker/bridge/operations.ts has a function of each name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    /// `()`: the site's own modules, as `Install` lists them.
    SiteModules,
    /// `(module, key)`: imports it and describes its exports.
    Load,
    /// `(module, props)`: runs an app, and lists the modules that it brings.
    Install,
    /// `(module, props, position)`: `onBeforeResolveProps`.
    BeforeResolve,
    /// `(module, export, props, position)`: calls an export as its kind of block is called.
    Run,
    /// `(module, props, position, next)`: runs the middleware of the module's app.
    Middleware,
    /// `(key, export, props, chain, previewed)`: a sample of what that loader returns. It throws if it has none.
    Sample,
    /// `(function, position, ...arguments)`.
    Apply,
    /// `(function, position, role)`: calls a "matcher" or a "handler" that site code made.
    ApplyToRequest,
    /// `(page, files)`: the site's layouts around a page, as an element.
    Layout,
    /// `(value)`: its JSON; undefined if there is none.
    Stringify,
    /// `(value)`: its JSON if that loses nothing, else undefined.
    Freeze,
    /// `(value, bytes)`: text that is the same only for the same data; undefined if it is not plain
    /// data, or is larger.
    Likeness,
    /// `(value)`: the value with its objects and lists opened.
    Open,
    /// `(value)`: "response", "stream", "function" or "data".
    Classify,
    /// `()`: what was set on `ctx.response`, as a line for the status and one for each header.
    Response,
    /// `()`: aborts the render's signal.
    Abort,
    /// `(name)`: the JSON of an entry of the bag, or of the edits to the request's headers;
    /// undefined if it has none.
    Look,
    /// `()`: when the render was last held up, by the queue for a connection or by code that spun.
    HeldUp,
    /// `()`: the files of `routes/` and of plugins, and why any plugin failed.
    RouteFiles,
    /// `(plan, rest)`: runs middleware and a route, and describes their response.
    Serve,
    /// `(page, failure)`: the same for `_500`, after `Serve` has failed.
    ServeError,
    /// `()`: the state of the middleware that `Serve` is running.
    ShareState,
    /// `(claims)`: gives a kept section's islands their names again, if those are still free.
    ClaimIslands,
    /// `(hint)`: adds a kept section's `Link` header to the response again.
    AddEarlyHint,
}

impl Operation {
    /// What to call the site code that it runs, unless that is a module's or there is none.
    pub fn unnamed_code(self) -> Option<&'static str> {
        match self {
            Self::Apply | Self::ApplyToRequest => Some("a function that a block returned"),
            Self::Layout => Some("the site's layouts"),
            Self::RouteFiles | Self::Serve => Some("the site's routes and middleware"),
            Self::ServeError => Some("the site's error page"),
            _ => None,
        }
    }

    /// Whether the engine reads the outcome. That of the others stays with the host.
    pub fn is_opened(self) -> bool {
        use Operation::*;
        matches!(
            self,
            SiteModules
                | Load
                | Install
                | BeforeResolve
                | Open
                | RouteFiles
                | Serve
                | ServeError
                | ShareState
        )
    }
}
