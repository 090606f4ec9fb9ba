// What modules read of `Deno` as they load. The bundler puts these in place of each member, and
// there is no global, so that `typeof Deno` still tells a browser from a server.

const env = {
  get: (): undefined => undefined,
  has: (): boolean => false,
  toObject: (): object => ({}),
};
const args: string[] = [];
const build = { os: "linux" };
const version = {};
const errors = {};
const noColor = true;
const cwd = (): string => "/";
const inspect = (value: unknown): string => String(value);

export {
  args as "Deno.args",
  build as "Deno.build",
  cwd as "Deno.cwd",
  env as "Deno.env",
  errors as "Deno.errors",
  inspect as "Deno.inspect",
  noColor as "Deno.noColor",
  version as "Deno.version",
};
