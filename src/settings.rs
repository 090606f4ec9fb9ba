//! The Worker's variables and its build, read once. docs/configuration.md lists them.

use crate::limits;
use crate::platform::{Platform, StoreAddress};
use crate::value::{Value, object};
use hashbrown::HashMap;
use url::Url;

const ADMIN_ORIGINS: [&str; 6] = [
    "https://admin.deco.cx",
    "https://admin-cx.deco.page",
    "https://deco.chat",
    "https://admin.decocms.com",
    "https://decocms.com",
    "https://studio.decocms.com",
];
const STORE_LOCATIONS: [&str; 9] =
    ["wnam", "enam", "sam", "weur", "eeur", "apac", "oc", "afr", "me"];
const FRESHNESS_MS: f64 = 2000.0;
const FETCH_CACHE_CONTROL: &str =
    "public, max-age=60, stale-while-revalidate=3600, stale-if-error=86400";

/// `BuildInfo` of worker/bundled-site.ts.
#[derive(Default)]
pub struct Build {
    pub name: String,
    pub id: String,
    pub built_at: f64,
    pub decofile: String,
    pub schema: String,
    pub files: HashMap<String, StaticFile>,
    /// Something of the site's goes around its pages.
    pub has_layout: bool,
    /// It has Fresh routes or middleware, or plugins that may.
    pub has_routes: bool,
    pub is_htmx: bool,
    pub trailing_slash: TrailingSlash,
    /// The URL of the script that follows partials in the browser.
    pub partials: String,
}

#[derive(Clone, Copy, Default)]
pub enum TrailingSlash {
    #[default]
    Never,
    Always,
    Either,
}

impl Build {
    pub fn read(json: &Value) -> Self {
        let file = |file: &Value| StaticFile {
            asset: file.text("asset").into(),
            content_type: file.text("type").into(),
            is_named_by_content: file.get("immutable").is_truthy(),
        };
        let fresh = json.get("fresh");
        let lists = |list, wanted: &[&str]| {
            fresh.get(list).items().iter().filter_map(Value::as_str).any(|it| wanted.contains(&it))
        };
        Self {
            name: json.text("name").into(),
            id: json.text("id").into(),
            built_at: json.number("builtAt"),
            decofile: json.text("decofile").into(),
            schema: json.text("schema").into(),
            files: json
                .get("files")
                .entries()
                .iter()
                .map(|(path, entry)| (path.to_string(), file(entry)))
                .collect(),
            has_layout: lists("routes", &["/_app", "/_layout"])
                || lists("options", &["render", "Layout"]),
            has_routes: fresh
                .get("routes")
                .items()
                .iter()
                .any(|path| path.as_str() != Some("/_app"))
                || fresh.get("plugins").is_truthy(),
            is_htmx: fresh.get("isHtmx").is_truthy(),
            trailing_slash: match fresh.text("trailingSlash") {
                "always" => TrailingSlash::Always,
                "either" => TrailingSlash::Either,
                _ => TrailingSlash::Never,
            },
            partials: json.text("partials").into(),
        }
    }
}

#[derive(Clone)]
pub struct StaticFile {
    pub asset: String,
    pub content_type: String,
    pub is_named_by_content: bool,
}

pub struct Settings {
    pub is_dev: bool,
    /// `dev --write`.
    pub writes_files: bool,
    pub is_offline: bool,
    pub site_name: String,
    pub read_token: Option<String>,
    pub write_token: Option<String>,
    pub command_token: Option<String>,
    pub code_token: Option<String>,
    /// When `serve --live-code` started.
    pub served_at: Option<f64>,
    pub trusted_keys: Vec<String>,
    pub public_previews: bool,
    pub admin_origins: Vec<String>,
    /// The hosts that Studio's drafts may be shown on, and those that they may come from.
    pub preview_hosts: Vec<String>,
    pub draft_sources: Vec<String>,
    pub crypto_key: Option<String>,
    pub upstream: Option<Url>,
    pub fetch_cache_control: String,
    pub render_time_ms: f64,
    /// Whether anything that a request worked out is kept for another.
    pub caches: bool,
    pub render_cache: bool,
    /// How long a publish may take to reach an isolate.
    pub freshness_ms: f64,
    pub store: StoreAddress,
    /// The deployment whose KV keys to follow, if any; empty for the one that `index:live` names.
    pub kv_deployment: Option<String>,
    pub faults: bool,
    /// For the image components of deco's apps.
    pub bypasses_image_optimization: bool,
    pub cdn_host: Option<String>,
}

impl Settings {
    pub fn read(platform: &dyn Platform, build: &Build) -> Self {
        // A secret that was piped in often ends with a newline.
        let get = |name| platform.variable(name).map(|text| text.trim().to_owned());
        let text = |name| get(name).filter(|text| !text.is_empty());
        let is_on = |name| matches!(text(name).as_deref(), Some("true" | "1"));
        let list = |name| -> Vec<String> {
            let all = text(name).unwrap_or_default();
            all.split([',', ' ', '\n']).filter(|item| !item.is_empty()).map(Into::into).collect()
        };
        let configured_origins = list("ADMIN_DOMAINS").into_iter().filter_map(|d| origin_of(&d));
        let time = |name| text(name)?.parse::<u32>().ok().filter(|ms| *ms > 0).map(f64::from);
        let caches = text("VITRINE_CACHES").as_deref() != Some("off");
        let location = text("VITRINE_STORE_LOCATION").filter(|given| {
            let is_known = STORE_LOCATIONS.contains(&given.as_str());
            if !is_known {
                let known = STORE_LOCATIONS.join(", ");
                let message =
                    format!("VITRINE_STORE_LOCATION is ignored: it must be one of {known}");
                platform.log(
                    &object! {"level": "error", "code": "bad_message", "message": message}
                        .to_json(),
                );
            }
            is_known
        });
        let is_dev = text("VITRINE_MODE").as_deref() == Some("dev");
        Self {
            is_dev,
            writes_files: is_dev && is_on("VITRINE_WRITES_FILES"),
            is_offline: is_on("VITRINE_OFFLINE"),
            site_name: text("DECO_SITE_NAME").unwrap_or_else(|| build.name.clone()),
            read_token: text("VITRINE_TOKEN"),
            write_token: text("DECO_RELEASE_RELOAD_TOKEN"),
            command_token: text("VITRINE_CLI_TOKEN"),
            code_token: text("VITRINE_CODE_TOKEN"),
            served_at: text("VITRINE_SERVED_AT").and_then(|time| time.parse().ok()),
            trusted_keys: list("DECO_ADMIN_PUBLIC_KEY"),
            public_previews: is_on("PUBLIC_PREVIEWS"),
            admin_origins: ADMIN_ORIGINS
                .map(Into::into)
                .into_iter()
                .chain(configured_origins)
                .collect(),
            preview_hosts: list("DECO_ALLOWED_PREVIEW_HOSTS"),
            draft_sources: list("DECO_PREVIEW_API_DOMAINS")
                .iter()
                .map(|it| it.to_lowercase())
                .collect(),
            crypto_key: text("DECO_CRYPTO_KEY"),
            upstream: text("UPSTREAM_URL").and_then(|url| Url::parse(&url).ok()),
            fetch_cache_control: text("DECO_RENDER_CACHE_CONTROL")
                .unwrap_or_else(|| FETCH_CACHE_CONTROL.into()),
            render_time_ms: time("VITRINE_RENDER_TIMEOUT_MS").unwrap_or(limits::RENDER_TIME_MS),
            caches,
            render_cache: caches && text("VITRINE_RENDER_CACHE").as_deref() != Some("off"),
            freshness_ms: time("VITRINE_FRESHNESS_MS").unwrap_or(FRESHNESS_MS),
            store: StoreAddress {
                name: text("VITRINE_STORE").unwrap_or_else(|| "site".into()),
                location,
            },
            kv_deployment: is_on("DECO_FAST_DEPLOY")
                .then(|| text("DECO_DEPLOYMENT_ID").or(text("BUILD_HASH")).unwrap_or_default()),
            faults: is_on("VITRINE_FAULTS"),
            bypasses_image_optimization: get("BYPASS_DECO_IMAGE_OPTIMIZATION").as_deref()
                == Some("true"),
            cdn_host: get("DECO_CDN_HOST"),
        }
    }

    pub fn are_previews_open(&self) -> bool {
        self.public_previews || self.is_dev
    }

    pub fn is_admin_origin(&self, origin: &str) -> bool {
        self.admin_origins.iter().any(|admin| admin == origin)
    }
}

/// Takes a bare domain as well as a URL.
fn origin_of(domain: &str) -> Option<String> {
    let scheme = if domain.contains("://") { "" } else { "https://" };
    let origin = Url::parse(&format!("{scheme}{domain}")).ok()?.origin();
    origin.is_tuple().then(|| origin.ascii_serialization())
}
