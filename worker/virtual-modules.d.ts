// Modules that the site bundler supplies.

declare module "vitrine:site" {
  const site: import("./bundled-site.ts").BundledSite;
  export default site;
}

declare module "vitrine:engine" {
  /** A new instance of the Wasm module, which calls `host` for all that it imports. */
  export function instantiate(host: object): import("./bridge/wasm.ts").Wasm;
}
