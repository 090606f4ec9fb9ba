use crate::failure::Result;
use crate::render::script_json;
use crate::resolve::{At, Place, Render, Resolving};
use crate::sections::{Context, Section, Sections};
use crate::value::{Value, object};
use askama::Template;
use futures_util::future::{join, join_all};
use serde::Deserialize;
use std::rc::Rc;

const NO_INDEX: &str = r#"<meta name="robots" content="noindex, nofollow">"#;
/// Hosts of previews and staging copies, which search engines should not list.
const UNINDEXED_HOSTS: [&str; 3] = [".workers.dev", ".deco.site", ".decocdn.com"];

#[derive(Default, Deserialize, Template)]
#[serde(default)]
#[template(source = "{{ seo|safe }}{{ globals|safe }}{{ sections|safe }}", ext = "html")]
pub struct Page {
    seo: Sections,
    globals: Sections,
    sections: Sections,
    included: bool,
}

/// A page within a section brings only its own sections.
pub fn prepare<'a>(render: &'a Rc<Render>, raw: &'a Value, at: &'a At) -> Resolving<'a> {
    Box::pin(async move {
        let own = |name| async move {
            let mut inside = at.prop(name).expecting(Place::Section);
            inside.within_section = true;
            match raw.get(name) {
                // Item by item, so that a page is never refused for what its sections add up to.
                Value::List(sections) if !at.within_section => {
                    render.resolve_items(sections, &inside).await
                }
                other => render.resolve(other, inside).await,
            }
        };
        if at.within_section {
            return Ok(object! {"sections": own("sections").await?, "included": true});
        }
        let ((seo, globals), sections) =
            join(join(own("seo"), globals(render, at)), own("sections")).await;
        Ok(object! {"seo": seo?, "globals": globals?, "sections": sections?})
    })
}

/// The website app's theme and global sections.
pub async fn globals(render: &Rc<Render>, at: &At) -> Result<Value> {
    let website = render.content.apps.website();
    let listed =
        Value::list([website.get("theme").clone(), website.get("global").clone()]).flattened();
    let mut at = at.along(Default::default()).expecting(Place::Section);
    (at.falls_back, at.within_section) = (true, true);
    let resolved = join_all(listed.iter().map(|section| render.force(section, &at))).await;
    resolved.into_iter().collect::<Result<Vec<_>>>().map(Value::list)
}

impl Section for Page {
    fn prepare(&mut self, context: &Context) -> Result<()> {
        if self.included {
            return Ok(());
        }
        let render = context.render;
        let id = context.frame.section.chain.address().block.cloned();
        let page = object! {"id": id.map_or((-1.0).into(), Value::String), "pathTemplate": render.occasion.route.template(&render.record)};
        render.canvas.add_first_to_head(events_script(render, &page));
        let host = render.request().url().host_str().unwrap_or_default();
        if render.occasion.is_preview || UNINDEXED_HOSTS.iter().any(|suffix| host.ends_with(suffix))
        {
            context.head(NO_INDEX);
        }
        context.head(controls_script(render, &page));
        Ok(())
    }
}

#[derive(Template)]
#[template(path = "sections/builtin/events.html")]
struct Events {
    page: String,
    features: String,
}

/// `window.DECO.events`, through which sites send analytics.
pub fn events_script(render: &Render, page: &Value) -> String {
    let variable = |name| render.engine.platform.variable(name);
    let features = object! {
        "bypassDecoImageOptimization": variable("BYPASS_DECO_IMAGE_OPTIMIZATION").as_deref() == Some("true"),
        "cdnHost": variable("DECO_CDN_HOST").map_or(Value::Undefined, Value::from),
    };
    let (page, features) = (script_json(&page.to_json()), script_json(&features.to_json()));
    Events { page, features }.render().unwrap_or_default()
}

#[derive(Template)]
#[template(path = "sections/builtin/controls.html")]
struct Controls {
    live: String,
    origins: String,
}

/// `window.LIVE`, and the listener through which an admin installs its editor in a framed page.
pub fn controls_script(render: &Render, page: &Value) -> String {
    let settings = render.engine.settings();
    let site = object! {"id": 0_usize, "name": settings.site_name.as_str()};
    let live = object! {"page": page.clone(), "site": site, "flags": render.choices.as_value(&render.record)};
    let origins = Value::list(settings.admin_origins.iter().map(|origin| origin.as_str().into()));
    let (live, origins) = (script_json(&live.to_json()), script_json(&origins.to_json()));
    Controls { live, origins }.render().unwrap_or_default()
}

#[derive(Default, Deserialize, Template)]
#[serde(default)]
#[template(source = "{{ page|safe }}", ext = "html")]
pub struct PageInclude {
    page: Sections,
}

impl Section for PageInclude {}

#[derive(Deserialize, Template)]
#[template(source = "", ext = "html")]
pub struct Empty {}

impl Section for Empty {}
