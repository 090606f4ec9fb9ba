// `$fresh/server.ts`

export { STATUS_CODE, Status } from "./status.ts";

/** In Fresh too, the `define` functions only give their argument a type. */
function identity<Value>(value: Value): Value {
  return value;
}

export {
  identity as defineApp,
  identity as defineConfig,
  identity as defineLayout,
  identity as defineRoute,
};
