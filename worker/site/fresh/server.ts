// `$fresh/server.ts`

export { STATUS_CODE, Status } from "./status.ts";

type Layer = (request: Request, context: object) => unknown;

/** The bridge tells these from components by their two parameters. */
function defineLayer(layer: Layer): Layer {
  return (request, context) => layer(request, context);
}

export function defineConfig<Config>(config: Config): Config {
  return config;
}

export { defineLayer as defineApp, defineLayer as defineLayout, defineLayer as defineRoute };
