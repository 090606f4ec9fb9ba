// `@deco/deco/htmx`

export { asset, Head } from "../fresh/runtime.ts";
