// How a block's value reaches other site code.

import { block, loader } from "../e2e/support/blocks.ts";
import type { Flow, Task, Ways } from "./flow.ts";

export type Carrier = (value: object, flow: Flow) => Task;

function install(flow: Flow, reaches: string, setting?: object): string {
  const name = flow.newName();
  flow.save(block("site/apps/depot.ts", { name, reaches, setting }));
  return name;
}

/** `ctx.invoke` takes a loader, and the value may be a flag's. */
function savedLoader(value: object, flow: Flow): string {
  return flow.save(loader("alwaysRun", flow.propsFor({ does: "prop", value })));
}

export const CARRIERS: Ways<Carrier> = [
  ["prop", (value) => ({ does: "prop", value })],
  ["prop from a saved block", (value, flow) => ({ does: "prop", value: block(flow.save(value)) })],
  ["deferred prop", (later) => ({ does: "deferred", later })],
  ["ctx.get", (value, flow) => ({ does: "ctx.get", name: flow.save(value) })],
  ["ctx.invoke", (value, flow) => ({ does: "ctx.invoke", name: savedLoader(value, flow) })],
  ["props of ctx.invoke", (value) => ({ does: "ctx.invoke with props", value })],
  [
    "bag, from a loader",
    (value, flow) => {
      const name = flow.newName();
      return { does: "bag.get", name, value: flow.load({ does: "bag.set", name, value }) };
    },
  ],
];

/** These end a flow: nothing after them sees the value. */
export const RESPONSE_CARRIERS: Ways<Carrier> = [
  ["ctx.response cookie", (value, flow) => ({ does: "set a cookie", name: flow.id, value })],
  ["ctx.response header", (value) => ({ does: "set a header", value })],
  ["ctx.response status", (value) => ({ does: "set the status", value })],
];

function throughMiddleware(middleware: string, does: string): Carrier {
  return (value, flow) => ({
    app: install(flow, "middleware"),
    name: flow.save(value),
    middleware,
    does,
  });
}

export const MIDDLEWARE_CARRIERS: Ways<Carrier> = [
  ["bag, from middleware", throughMiddleware("bag", "bag.get")],
  ["request header, from middleware", throughMiddleware("header", "headers.get")],
  ["result of middleware", throughMiddleware("result", "prop")],
];

function throughApp(reaches: string, does: string): Carrier {
  return (value, flow) => ({ app: install(flow, reaches, value), does, name: "setting" });
}

export const APP_CARRIERS: Ways<Carrier> = [
  ["app prop in ctx", throughApp("state", "ctx member")],
  ["app prop in a closure", throughApp("closure", "prop")],
  ["app prop in a dependency", throughApp("dependency", "ctx member")],
  [
    "site prop in ctx",
    (value, flow) => {
      const name = flow.newName();
      flow.siteProps[name] = value;
      return { does: "ctx member", name };
    },
  ],
];
