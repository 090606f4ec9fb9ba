use crate::failure::Result;
use crate::markup::script_json;
use crate::resolve::{Position, Resolver, Resolving, walk};
use crate::sections::{Context, Section};
use crate::value::{Value, object, typed};
use askama::Template;
use serde::Deserialize;
use std::rc::Rc;

/// Its tags go in the head. Previewed alone, it shows how a search result would look.
#[derive(Default, Deserialize, Template)]
#[serde(default, rename_all = "camelCase")]
#[template(path = "sections/builtin/seo.html", blocks = ["tags"], block = "snippet")]
pub struct Seo {
    title: String,
    title_template: String,
    description: String,
    description_template: String,
    #[serde(rename = "type")]
    kind: Option<String>,
    image: Option<String>,
    favicon: Option<String>,
    theme_color: Option<String>,
    canonical: Option<String>,
    no_indexing: bool,
    open_graph_config: Social,
    twitter_config: Social,
    #[serde(rename = "jsonLDs")]
    linked_data: Vec<String>,
    #[serde(skip)]
    is_previewed: bool,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Social {
    title: Option<String>,
    description: Option<String>,
    image: Option<String>,
    url: Option<String>,
}

/// The website app's `seo` gives the defaults.
pub fn resolve<'a>(resolver: &'a Rc<Resolver>, raw: &'a Value, at: &'a Position) -> Resolving<'a> {
    Box::pin(with_defaults(resolver, raw, at, resolver.content.apps.website().get("seo")))
}

/// The second version applies the site's templates first, and to the social tags too.
pub fn resolve_v2<'a>(
    resolver: &'a Rc<Resolver>,
    raw: &'a Value,
    at: &'a Position,
) -> Resolving<'a> {
    Box::pin(async move {
        let site = resolver.content.apps.website().get("seo");
        let defaults = site.without(&["titleTemplate", "descriptionTemplate"]);
        let props = with_defaults(resolver, raw, at, &defaults).await?;
        let filled = |name, template| match props.get(name) {
            failed @ Value::Failed(_) => failed.clone(),
            text => fill(site.text(template), &typed::as_text(text)).into(),
        };
        Ok(props.merged(&object! {
            "title": filled("title", "titleTemplate"),
            "description": filled("description", "descriptionTemplate"),
        }))
    })
}

async fn with_defaults(
    resolver: &Rc<Resolver>,
    raw: &Value,
    at: &Position,
    defaults: &Value,
) -> Result<Value> {
    let own = walk::resolve_props(resolver, raw, at).await?;
    let given =
        Value::object(own.entries().iter().filter(|(_, value)| !value.is_nullish()).cloned());
    let props = defaults.merged(&given);
    let as_script = |data: &Value| {
        let json =
            resolver.scope.stringify(&object! {"@context": "https://schema.org"}.merged(data))?;
        Ok(script_json(&json).into())
    };
    let linked_data = Value::list(resolver.scope.open(props.get("jsonLDs")).flattened());
    Ok(props.with("jsonLDs", linked_data.try_map_children(as_script)?))
}

fn fill(template: &str, text: &str) -> String {
    if template.trim().is_empty() { text.into() } else { template.replacen("%s", text, 1) }
}

/// Titles are often pasted from rich text.
fn without_tags(html: &str) -> String {
    let (mut text, mut rest) = (String::new(), html);
    while let Some((before, tag)) = rest.split_once('<')
        && let Some((_, after)) = tag.split_once('>')
    {
        text.push_str(before);
        rest = after;
    }
    text + rest
}

impl Seo {
    fn full_title(&self) -> String {
        fill(&self.title_template, &without_tags(&self.title))
    }

    fn full_description(&self) -> String {
        fill(&self.description_template, &without_tags(&self.description))
    }

    /// The `property` and `content` of each social tag that has a value.
    fn social_tags(&self) -> Vec<(String, String)> {
        let card =
            if self.kind.as_deref() == Some("website") { "summary" } else { "summary_large_image" };
        let url = self.open_graph_config.url.clone().or(self.canonical.clone());
        let mut tags = vec![
            ("twitter:card".into(), Some(card.into())),
            ("og:type".into(), self.kind.clone()),
            ("og:url".into(), url),
        ];
        for (network, own) in [("twitter", &self.twitter_config), ("og", &self.open_graph_config)] {
            let text = |own: &Option<String>, common| {
                Some(without_tags(own.as_ref().filter(|text| !text.is_empty()).unwrap_or(common)))
            };
            tags.push((format!("{network}:title"), text(&own.title, &self.title)));
            tags.push((
                format!("{network}:description"),
                text(&own.description, &self.description),
            ));
            tags.push((format!("{network}:image"), own.image.clone().or(self.image.clone())));
        }
        tags.into_iter().filter_map(|(name, content)| Some((name, content?))).collect()
    }
}

impl Section for Seo {
    fn prepare(&mut self, context: &Context) -> Result<()> {
        for url in [&mut self.canonical, &mut self.open_graph_config.url] {
            url.take_if(|url| url.is_empty());
        }
        self.is_previewed = context.frame.section.chain.is_previewed_block();
        context.head(self.as_tags().render()?);
        Ok(())
    }
}
