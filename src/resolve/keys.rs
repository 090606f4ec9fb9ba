//! The keys of the blocks that the engine implements, and older spellings of keys.

use super::matchers::Rule;
use std::borrow::Cow;

/// A block that the engine implements, other than a section.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    Resolved,
    Preview,
    MergeProps,
    SelectKeys,
    Invoke,
    Resolve,
    Once,
    Resolvables,
    State,
    BlockSelector,
    ResolveTypeSelector,
    Unreadable,
    Matcher(Rule),
    Multivariate,
    Flag,
    Audience,
    Everyone,
    Pages,
    Redirect,
    Redirects,
    Secret,
    Environment,
    Encrypt,
    Extend,
    Composite,
    RequestToParam,
    PageHandler,
    RedirectHandler,
}

pub const PAGE_HANDLER: &str = "website/handlers/fresh.ts";
pub const REDIRECT_HANDLER: &str = "website/handlers/redirect.ts";
pub const REDIRECT_LOADER: &str = "website/loaders/redirect.ts";

pub const BUILTINS: &[(&str, Builtin)] = &[
    ("resolved", Builtin::Resolved),
    ("preview", Builtin::Preview),
    ("mergeProps", Builtin::MergeProps),
    ("selectKeys", Builtin::SelectKeys),
    ("invoke", Builtin::Invoke),
    ("resolve", Builtin::Resolve),
    ("once", Builtin::Once),
    ("resolvables", Builtin::Resolvables),
    ("state", Builtin::State),
    ("blockSelector", Builtin::BlockSelector),
    ("resolveTypeSelector", Builtin::ResolveTypeSelector),
    ("unreadable", Builtin::Unreadable),
    ("website/matchers/always.ts", Builtin::Matcher(Rule::Always)),
    ("website/matchers/never.ts", Builtin::Matcher(Rule::Never)),
    ("website/matchers/cookie.ts", Builtin::Matcher(Rule::Cookie)),
    ("website/matchers/cron.ts", Builtin::Matcher(Rule::Cron)),
    ("website/matchers/date.ts", Builtin::Matcher(Rule::Date)),
    ("website/matchers/device.ts", Builtin::Matcher(Rule::Device)),
    ("website/matchers/environment.ts", Builtin::Matcher(Rule::Environment)),
    ("website/matchers/host.ts", Builtin::Matcher(Rule::Host)),
    ("website/matchers/location.ts", Builtin::Matcher(Rule::Location)),
    ("website/matchers/multi.ts", Builtin::Matcher(Rule::Multi)),
    ("website/matchers/negate.ts", Builtin::Matcher(Rule::Negate)),
    ("website/matchers/pathname.ts", Builtin::Matcher(Rule::Pathname)),
    ("website/matchers/queryString.ts", Builtin::Matcher(Rule::QueryString)),
    ("website/matchers/random.ts", Builtin::Matcher(Rule::Random)),
    ("website/matchers/site.ts", Builtin::Matcher(Rule::Site)),
    ("website/matchers/userAgent.ts", Builtin::Matcher(Rule::UserAgent)),
    ("website/flags/multivariate.ts", Builtin::Multivariate),
    ("website/flags/multivariate/page.ts", Builtin::Multivariate),
    ("website/flags/multivariate/section.ts", Builtin::Multivariate),
    ("website/flags/multivariate/image.ts", Builtin::Multivariate),
    ("website/flags/multivariate/message.ts", Builtin::Multivariate),
    ("website/flags/flag.ts", Builtin::Flag),
    ("website/flags/audience.ts", Builtin::Audience),
    ("website/flags/everyone.ts", Builtin::Everyone),
    ("website/loaders/pages.ts", Builtin::Pages),
    (REDIRECT_LOADER, Builtin::Redirect),
    ("website/loaders/redirects.ts", Builtin::Redirects),
    ("website/loaders/secret.ts", Builtin::Secret),
    ("website/loaders/environment.ts", Builtin::Environment),
    ("website/actions/secrets/encrypt.ts", Builtin::Encrypt),
    ("website/loaders/extension.ts", Builtin::Extend),
    ("website/extensions/composite.ts", Builtin::Composite),
    ("website/functions/requestToParam.ts", Builtin::RequestToParam),
    (PAGE_HANDLER, Builtin::PageHandler),
    (REDIRECT_HANDLER, Builtin::RedirectHandler),
];

impl Builtin {
    pub fn key(self) -> &'static str {
        BUILTINS.iter().find(|(_, builtin)| *builtin == self).map_or("", |(key, _)| key)
    }

    /// Whether it reads secrets or raw blocks, or builds a reference that cannot be checked first.
    pub fn is_privileged(self) -> bool {
        use Builtin::*;
        matches!(
            self,
            Invoke
                | Resolve
                | Once
                | Resolvables
                | State
                | BlockSelector
                | ResolveTypeSelector
                | Secret
                | Environment
        )
    }
}

const RENAMED: &[(&str, &str)] = &[
    ("$live/pages/LivePage.tsx", "website/pages/Page.tsx"),
    ("$live/handlers/routesSelection.ts", "website/handlers/router.ts"),
    ("$live/loaders/addExtensions.ts", "website/loaders/extension.ts"),
    ("$live/loaders/withExtensions.ts", "website/loaders/extension.ts"),
    ("deco-sites/std/functions/requestToParam.ts", "website/functions/requestToParam.ts"),
    ("deco-sites/std/sections/SEO.tsx", "website/sections/Seo/Seo.tsx"),
];

/// Today's spelling of a key that was not found as written. `site` is the site's own prefix.
pub fn respelled(key: &str, site: &str) -> Option<String> {
    let plain: Cow<str> =
        if key.contains('\\') { key.replace('\\', "/").into() } else { key.into() };
    if plain != key {
        return Some(plain.into());
    }
    if let Some((_, today)) = RENAMED.iter().find(|(old, _)| *old == key) {
        return Some((*today).into());
    }
    if let Some(name) = key.strip_prefix("$live/matchers/Match") {
        let (first, rest) = name.split_at_checked(1)?;
        return Some(format!("website/matchers/{}{rest}", first.to_ascii_lowercase()));
    }
    if let Some(rest) = key.strip_prefix("$live/") {
        return Some(format!("website/{rest}"));
    }
    let repository =
        || key.strip_prefix("deco-sites/")?.split_once('/').filter(|(name, _)| *name != "std");
    let within_site = (key.strip_prefix("site/"))
        .or_else(|| key.strip_prefix("$store/"))
        .or_else(|| repository().map(|(_, rest)| rest))?;
    Some(format!("{site}/{within_site}")).filter(|today| today != key)
}
