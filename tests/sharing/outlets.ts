// How a value gets into a reply.

import { block, either, loader, page, routes, section } from "../e2e/support/blocks.ts";
import type { Flow, Task, Ways } from "./flow.ts";
import { ruleFor } from "./sources.ts";
import type { Visitor } from "./visitors.ts";

/** A way to ask for a flow's value, as the path that a visitor would ask for. */
export type Entrance = (flow: Flow, visitor: Visitor) => string;

/** Saves the blocks that show the value, and says where it can be seen. */
type Outlet = (value: object, flow: Flow) => Ways<Entrance>;

const templateOf = ({ id }: Flow) => `/${id}/:slug`;
const pageOf: Entrance = ({ id }, { slug, query }) => `/${id}/${slug}?q=${query}`;
const sectionOf = ({ id }: Flow) => `${id}-section`;
const shown = (value: unknown) => section("Shown", { value });

const PAGE: Ways<Entrance> = [["page", pageOf]];
const FETCH: Ways<Entrance> = [
  [
    "section fetch",
    (flow, visitor) =>
      `/deco/render?${new URLSearchParams({
        props: "{}",
        resolveChain: JSON.stringify([1, sectionOf(flow)]),
        href: pageOf(flow, visitor),
        pathTemplate: templateOf(flow),
      })}`,
  ],
];
const PREVIEW: Ways<Entrance> = [
  [
    "preview",
    (flow, { slug, query }) =>
      `/live/previews/${sectionOf(flow)}?${new URLSearchParams({
        path: `/${flow.id}/${slug}`,
        pathTemplate: templateOf(flow),
        q: query,
      })}`,
  ],
];
const INVOKE: Ways<Entrance> = [
  ["invoke", ({ id }, { query }) => `/live/invoke/${id}-loader?q=${query}`],
];

const FETCH_OR_PREVIEW = [...FETCH, ...PREVIEW];

function onAPage(flow: Flow, content: object, others = FETCH_OR_PREVIEW): Ways<Entrance> {
  flow.save(page(templateOf(flow), block(flow.save(content, sectionOf(flow)))));
  return [...PAGE, flow.dice.deal(others)];
}

/** Work that gets the value while it runs, and not as a prop. */
const getting = (value: object, flow: Flow): Task => ({ does: "ctx.get", name: flow.save(value) });

const inLoaderOf =
  (name: string): Outlet =>
  (value, flow) =>
    onAPage(flow, section(name, flow.propsFor(getting(value, flow))));

export const OUTLETS: Ways<Outlet> = [
  ["section prop", (value, flow) => onAPage(flow, shown(value))],
  ["section loader", inLoaderOf("Loaded")],
  ["section loader with cache", inLoaderOf("LoadedPublicly")],
  [
    "section with hooks",
    (value, flow) => {
      flow.tellsApart("phone");
      return onAPage(flow, section("Hooked", { value }));
    },
  ],
  [
    "variant of a section",
    // A link names a section, and never the flag that chose it.
    (value, flow) => onAPage(flow, either(ruleFor(flow), shown("matched"), shown(value)), PREVIEW),
  ],
  [
    "saved loader",
    (value, flow) => {
      const props = flow.propsFor({ does: "prop", value });
      const id = flow.save(loader("alwaysRun", props), `${flow.id}-loader`);
      return [...onAPage(flow, shown(block(id))), ...INVOKE];
    },
  ],
];

function routed(flow: Flow, ...sources: object[]): Ways<Entrance> {
  flow.routes.push(...sources);
  flow.mayBeSkipped = true;
  return PAGE;
}

const routeTo = (flow: Flow, handler: object) => routes([templateOf(flow), handler]);
const pageHandler = (flow: Flow, content: object) =>
  block("website/handlers/fresh.ts", { page: page(templateOf(flow), content) });
const routeLoader = (flow: Flow, task: Task) =>
  loader("routes", { ...flow.propsFor(task), path: templateOf(flow) });

/** These bear on every page, so a site gets only one. */
export const SITE_WIDE_OUTLETS: Ways<Outlet> = [
  [
    "global section",
    (value, flow) => {
      flow.siteProps.global = [shown(value)];
      flow.save(page(templateOf(flow)));
      return PAGE;
    },
  ],
  [
    "the site's seo",
    (title, flow) => {
      flow.siteProps.seo = { title };
      flow.mayBeSkipped = true;
      flow.save({ ...page(templateOf(flow)), seo: block("website/sections/Seo/Seo.tsx") });
      return PAGE;
    },
  ],
  [
    "route loader's prop",
    (value, flow) => routed(flow, routeLoader(flow, { does: "prop", value })),
  ],
  [
    "route loader's own read",
    (value, flow) => routed(flow, routeLoader(flow, getting(value, flow))),
  ],
  [
    "site handler",
    (value, flow) => routed(flow, routeTo(flow, block("site/handlers/show.ts", { value }))),
  ],
  [
    "audience",
    (value, flow) => {
      const own = routeTo(flow, pageHandler(flow, shown("in the audience")));
      const audience = {
        ...own,
        ...block("website/flags/audience.ts", { matcher: ruleFor(flow) }),
      };
      return routed(flow, routeTo(flow, pageHandler(flow, shown(value))), audience);
    },
  ],
];
