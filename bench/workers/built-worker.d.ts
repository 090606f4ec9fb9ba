/** The Worker of a build, as tests/publishing/support/wrap-build.ts hands it to a wrapper. */
declare module "built-worker" {
  type ObjectClass = new (state: unknown, env: unknown) => object;
  export const Store: ObjectClass;
  export const Channel: ObjectClass;
  const worker: object;
  export default worker;
}
