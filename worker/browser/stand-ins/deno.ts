// What modules read of `Deno` as they load. No variable of the server's is in it. It is not a
// global, so that libraries still tell a browser from a server.

export const env = {
  get: (): undefined => undefined,
  has: (): boolean => false,
  toObject: (): object => ({}),
};

export const args: string[] = [];
export const build = { os: "linux" };
export const version = {};
export const noColor = true;
export const cwd = (): string => "/";
export const inspect = String;

export { errors } from "../../site/deno-errors.ts";
