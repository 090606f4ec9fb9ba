//! Which route file answers a URL, and which middleware and layouts go around it.

use super::pattern;
use crate::pattern::check_template;
use crate::platform::{Params, Platform};
use crate::value::{Value, object};
use url::Url;

/// deco's plugin has these, and replaces a file of the site that does too.
const DECO_PATTERNS: [&str; 2] = ["/", "/:catchall*"];

struct File {
    path: String,
    module: Value,
    skips_app: bool,
    skips_layouts: bool,
}

impl File {
    /// For a file that applies to its whole folder: whether it does to this path.
    fn covers(&self, path: &str) -> bool {
        let folder = &self.path[..self.path.rfind('/').unwrap_or(0)];
        path.strip_prefix(folder).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
    }
}

#[derive(Default)]
pub struct SiteRoutes {
    /// With their patterns, in the order in which they are tried.
    routes: Vec<(String, File)>,
    /// These two are outermost first.
    middleware: Vec<File>,
    layouts: Vec<File>,
    app: Option<File>,
    not_found: Option<File>,
    error: Option<File>,
}

pub struct Found<'a> {
    pub pattern: &'a str,
    pub params: Params,
    file: &'a File,
}

impl Found<'_> {
    pub fn path(&self) -> &str {
        &self.file.path
    }
}

impl SiteRoutes {
    /// Each is `{path, file, config}`.
    pub fn read(files: &[Value]) -> Self {
        let mut table = Self::default();
        let mut files: Vec<&Value> = files.iter().collect();
        files.sort_by_cached_key(|file| pattern::rank(file.text("path")));
        for listed in files {
            let (path, config) = (listed.text("path"), listed.get("config"));
            let file = File {
                path: path.into(),
                module: listed.get("file").clone(),
                skips_app: config.get("skipAppWrapper").is_truthy(),
                skips_layouts: config.get("skipInheritedLayouts").is_truthy(),
            };
            match path {
                "/_app" => table.app = Some(file),
                "/_404" => table.not_found = Some(file),
                "/_500" => table.error = Some(file),
                _ if path.ends_with("/_middleware") => insert_by_depth(&mut table.middleware, file),
                _ if path.ends_with("/_layout") => insert_by_depth(&mut table.layouts, file),
                _ if path.starts_with("/_") => {}
                _ => {
                    let own = config.get("routeOverride").as_str().filter(|it| !it.is_empty());
                    let pattern = own.map_or_else(|| pattern::of_file(path), Into::into);
                    if !DECO_PATTERNS.contains(&&*pattern) {
                        table.routes.push((pattern, file));
                    }
                }
            }
        }
        table
    }

    pub fn find(&self, platform: &dyn Platform, url: &Url) -> Option<Found<'_>> {
        self.routes.iter().find_map(|(pattern, file)| {
            let (start, path) = (pattern::fixed_start(pattern), url.path());
            let params = if start == pattern {
                (pattern == path).then(Params::new)?
            } else {
                // Other text is encoded by `URLPattern` before it is compared.
                (!start.is_ascii() || path.starts_with(start)).then_some(())?;
                check_template(pattern, path.len()).ok()?;
                platform.match_path(pattern, url.as_str()).ok()??
            };
            Some(Found { pattern, params, file })
        })
    }

    /// That of the folders above a route's file, or above a static file.
    pub fn middleware_around(&self, path: &str) -> Value {
        let covering = self.middleware.iter().filter(|file| file.covers(path));
        Value::list(covering.map(|file| file.module.clone()))
    }

    pub fn page(&self, found: &Found) -> Value {
        self.page_of(Some(found.file), 200)
    }

    pub fn not_found_page(&self) -> Value {
        self.page_of(self.not_found.as_ref(), 404)
    }

    pub fn error_page(&self) -> Value {
        self.page_of(self.error.as_ref(), 500)
    }

    /// `Page` of worker/bridge/fresh/serve.ts.
    fn page_of(&self, file: Option<&File>, status: usize) -> Value {
        file.map_or(Value::Undefined, |file| {
            let layouts = self.layouts_around(Some(file));
            object! {"file": file.module.clone(), "layouts": layouts, "status": status}
        })
    }

    /// Those around one of deco's pages.
    pub fn root_layouts(&self) -> Value {
        self.layouts_around(None)
    }

    fn layouts_around(&self, page: Option<&File>) -> Value {
        let path = page.map_or("/", |page| &page.path);
        let mut layouts: Vec<&File> = self.layouts.iter().filter(|it| it.covers(path)).collect();
        layouts.extend(page);
        layouts.drain(..layouts.iter().rposition(|it| it.skips_layouts).unwrap_or(0));
        let app = self.app.as_ref().filter(|_| !layouts.iter().any(|it| it.skips_app));
        layouts.truncate(layouts.len() - usize::from(page.is_some()));
        Value::list(app.into_iter().chain(layouts).map(|file| file.module.clone()))
    }
}

fn insert_by_depth(files: &mut Vec<File>, file: File) {
    let depth = |file: &File| file.path.matches('/').count();
    files.insert(files.partition_point(|held| depth(held) <= depth(&file)), file);
}
