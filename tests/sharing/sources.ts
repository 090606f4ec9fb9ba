// Where a value that differs between requests comes from.

import { block, either, matcher } from "../e2e/support/blocks.ts";
import { EDITION, type Flow, type Task, type Ways } from "./flow.ts";
import type { VisitorName } from "./visitors.ts";

/** Work for site code, or a block that resolves to the value by itself. */
export type Source = (flow: Flow) => Task | { resolvable: object };

/** Saved in every site, since cookies and overrides name them. */
export const NAMED_MATCHERS = {
  Half: matcher("random", { traffic: 0.5 }),
  Sure: matcher("random", { traffic: 1 }),
  Never: matcher("never"),
};

const isBob = matcher("cookie", { name: "who", value: "bob" });
const isAbroad = matcher("location", { includeLocations: [{ country: "BR" }] });
const isRed = { param: "q", case: { type: "Equals", value: "red" } };

const RULES: Ways<[rule: object, ...rivals: VisitorName[]]> = [
  ["cookie matcher", [isBob, "bob"]],
  ["device matcher", [matcher("device", { mobile: true }), "phone", "declaredPhone"]],
  ["location matcher", [isAbroad, "abroad"]],
  [
    "pathname matcher",
    [matcher("pathname", { case: { type: "Includes", pathname: "jug" } }), "otherPath"],
  ],
  ["query matcher", [matcher("queryString", { conditions: [isRed] }), "otherQuery"]],
  ["user agent matcher", [matcher("userAgent", { includes: "Firefox" }), "firefox"]],
  ["site matcher", [block("site/matchers/tier.ts"), "member"]],
  ["cacheable site matcher", [block("site/matchers/cacheable.ts"), "member"]],
  ["sticky site matcher", [block("site/matchers/sticky.ts"), "member"]],
  ["random matcher, already drawn", [block("Half"), "otherSide"]],
  ["random matcher, drawn now", [block("Sure"), "drawnOut"]],
  ["overridden matcher", [block("Never"), "overriding"]],
  ["negated matcher", [matcher("negate", { matcher: isAbroad }), "abroad"]],
  // The first rule decides for bob, and then the second is not read.
  [
    "either matcher",
    [matcher("multi", { op: "or", matchers: [isBob, isAbroad] }), "bob", "abroad"],
  ],
];

/** A rule that chooses between the flow's value and something else. */
export function ruleFor(flow: Flow): object {
  flow.mayBeSkipped = true;
  const [rule, ...rivals] = flow.take(RULES);
  flow.tellsApart(...rivals);
  return rule;
}

/** The id that `ctx.flags` and `ctx.get` know the rule by. */
function saved(flow: Flow, rule: object): string {
  const { __resolveType: name } = rule as { __resolveType: string };
  return name in NAMED_MATCHERS ? name : flow.save(rule);
}

const [yes, no] = [`yes ${EDITION}`, `no ${EDITION}`];

const USES_OF_A_RULE: Ways<(rule: object, flow: Flow) => ReturnType<Source>> = [
  ["multivariate flag", (rule) => ({ resolvable: either(rule, yes, no) })],
  [
    "two-way flag",
    (rule) => ({
      resolvable: block("website/flags/flag.ts", { matcher: rule, true: yes, false: no }),
    }),
  ],
  ["site flag", (when) => ({ resolvable: block("site/flags/either.ts", { when, yes, no }) })],
  [
    "ctx.get of a flag",
    (rule, flow) => ({ does: "ctx.get", name: flow.save(either(rule, yes, no)) }),
  ],
  [
    "ctx.get of a matcher",
    (rule, flow) => ({ does: "ctx.get of a matcher", name: saved(flow, rule) }),
  ],
  [
    "ctx.flags",
    (rule, flow) => {
      const name = saved(flow, rule);
      // The flag has been decided by the time that the task runs, and its value tells nothing.
      return { does: "ctx.flags", name, value: either(block(name), "same", "same") };
    },
  ],
];

function source(made: ReturnType<Source>, ...rivals: VisitorName[]): Source {
  return (flow) => {
    flow.tellsApart(...rivals);
    return made;
  };
}

const COOKIE_READERS = [
  "headers.get",
  "headers.entries",
  "headers.values",
  "headers.forEach",
  "headers iterated",
  "Headers.prototype.get",
  "new Headers",
  "new Request",
  "new Response",
  "request.clone",
  "fetch with the headers",
];

const READS: Ways<Source> = [
  ...COOKIE_READERS.map((does): Ways<Source>[0] => [does, source({ does, name: "cookie" }, "bob")]),
  ["headers.has", source({ does: "headers.has", name: "x-tier" }, "member")],
  ["headers.keys", source({ does: "headers.keys", name: "x-tier" }, "member")],
  ["a header of the site's", source({ does: "headers.get", name: "X-Tier" }, "member")],
  ["Authorization", source({ does: "headers.get", name: "authorization" }, "signedIn")],
  ["the country header", source({ does: "headers.get", name: "cf-ipcountry" }, "abroad")],
  ["request.url", source({ does: "request.url" }, "otherQuery")],
  ["request.method", source({ does: "request.method" }, "poster")],
  ["request.text", source({ does: "request.text" }, "poster", "otherPoster")],
  ["ctx.device", source({ does: "ctx member", name: "device" }, "phone", "declaredPhone")],
  ["ctx.isBot", source({ does: "ctx member", name: "isBot" }, "bot")],
  ["a new session cookie", source({ does: "open a session" }, "bob")],
  [
    "route param",
    source({ resolvable: block("website/functions/requestToParam.ts") }, "otherPath"),
  ],
  ["forwarded block", source({ resolvable: block("far/loaders/echo.ts") }, "bob", "firefox")],
  ["forwarded ctx.invoke", source({ does: "ctx.invoke", name: "far/loaders/echo.ts" }, "bob")],
  ["forwarded Set-Cookie", source({ does: "ctx.invoke", name: "far/loaders/session.ts" }, "bob")],
];

const FLAGS = RULES.map(([name, rule]): Ways<Source>[0] => [
  name,
  (flow) => {
    const [matching, ...rivals] = rule;
    flow.tellsApart(...rivals);
    return flow.take(USES_OF_A_RULE)(matching, flow);
  },
]);

export const SOURCES: Ways<Source> = [...READS, ...FLAGS];
