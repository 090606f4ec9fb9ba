// `$fresh/server.ts`. In Fresh too, these only give their argument a type.

function identity<Value>(value: Value): Value {
  return value;
}

export {
  identity as defineApp,
  identity as defineConfig,
  identity as defineLayout,
  identity as defineRoute,
};
