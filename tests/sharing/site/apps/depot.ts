// An app that is installed under any name, and brings the site's loaders again with its own state.

import * as alwaysRun from "../loaders/alwaysRun.ts";
import * as cached from "../loaders/cached.ts";
import * as keyed from "../loaders/keyed.ts";
import * as uncached from "../loaders/uncached.ts";
import { bagKey, type Context, perform, type Task } from "../tasks.ts";

interface Props {
  name: string;
  setting?: string;
  reaches: "state" | "closure" | "dependency" | "middleware";
}

function manifestOf(name: string, changes: object = {}) {
  const loaders = Object.entries({ alwaysRun, cached, keyed, uncached }).map(([file, exports]) => [
    `${name}/loaders/${file}.ts`,
    { ...exports, ...changes },
  ]);
  return { name, loaders: Object.fromEntries(loaders) };
}

/** Gets a saved block's value for itself, and hands it on by a way other than props. */
async function middleware(task: Task, request: Request, ctx: Context) {
  const value = String(await ctx.get({ __resolveType: task.name }));
  if (task.middleware === "result") return `${value} ${await ctx.next()}`;
  if (task.middleware === "bag") ctx.bag.set(bagKey(task.name), value);
  else request.headers.set(task.name, value);
  return ctx.next();
}

export default function Depot({ name, setting, reaches }: Props) {
  const withState = { state: { setting }, manifest: manifestOf(name) };
  const enclosing = (task: Task, request: Request, ctx: Context) =>
    perform({ ...task, value: setting }, request, ctx);
  return {
    state: withState,
    closure: { state: {}, manifest: manifestOf(name, { default: enclosing }) },
    dependency: { state: {}, manifest: { name: `${name}-parent` }, dependencies: [withState] },
    middleware: { state: {}, manifest: manifestOf(name), middleware },
  }[reaches];
}
