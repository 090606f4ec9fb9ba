use super::draw_prop;
use crate::failure::Result;
use crate::markup::Markup;
use crate::render::{Frame, Renderer, scripts};
use crate::resolve::{Place, Position, Resolver, Resolving, sections, walk};
use crate::value::{Value, object};
use futures_util::future::join;
use std::rc::Rc;

const NO_INDEX: &str = r#"<meta name="robots" content="noindex, nofollow">"#;
/// Hosts of previews and staging copies, which search engines should not list.
const UNINDEXED_HOSTS: [&str; 3] = [".workers.dev", ".deco.site", ".decocdn.com"];

/// A page within a section brings only its own sections.
pub fn resolve<'a>(resolver: &'a Rc<Resolver>, raw: &'a Value, at: &'a Position) -> Resolving<'a> {
    Box::pin(async move {
        let own = |name| async move {
            let mut inside = at.prop(name).expecting(Place::Section);
            inside.within_section = true;
            match raw.get(name) {
                // Item by item, so that a page is never refused for what its sections add up to.
                Value::List(sections) if !at.within_section => {
                    walk::resolve_items(resolver, sections, &inside).await
                }
                other => walk::resolve(resolver, other, inside).await,
            }
        };
        if at.within_section {
            return Ok(object! {"sections": own("sections").await?, "included": true});
        }
        let ((seo, globals), sections) =
            join(join(own("seo"), sections::globals(resolver, at)), own("sections")).await;
        Ok(object! {"seo": seo?, "globals": globals?, "sections": sections?})
    })
}

pub fn draw(props: &Value, renderer: Renderer, frame: &Frame, out: &mut Markup) -> Result<()> {
    for name in ["seo", "globals", "sections"] {
        draw_prop(props, name, renderer, frame, out)?;
    }
    if props.get("included").is_truthy() {
        return Ok(());
    }
    let resolver = renderer.resolver;
    let page = object! {
        "id": frame.section.chain.block().cloned().map_or((-1.0).into(), Value::String),
        "pathTemplate": resolver.options.route.template(&resolver.record),
    };
    renderer.add_first_to_head(scripts::events(&resolver.runtime().settings(), &page));
    let host = resolver.request().url().host_str().unwrap_or_default();
    if resolver.options.is_preview || UNINDEXED_HOSTS.iter().any(|suffix| host.ends_with(suffix)) {
        renderer.add_to_head(NO_INDEX, None);
    }
    renderer.add_to_head(scripts::controls(resolver, &page), None);
    Ok(())
}

pub fn draw_included(
    props: &Value,
    renderer: Renderer,
    frame: &Frame,
    out: &mut Markup,
) -> Result<()> {
    draw_prop(props, "page", renderer, frame, out)
}
