// Imported first by the Worker's entry, so that no site module runs without these.

import { Deno } from "./deno.ts";
import { wrapFetch } from "./site-fetch.ts";

Object.assign(globalThis, { Deno, fetch: wrapFetch(globalThis.fetch.bind(globalThis)) });
