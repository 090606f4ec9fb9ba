// From a URL path to the file that a static host serves for it.

import { percentDecode } from "../network.ts";
import { UserError } from "../user-error.ts";

/** What leads out of a folder, or cannot be a name on Windows. */
const UNSAFE_NAME = /[\p{Cc}<>:"/\\|?*]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/iu;

/** `/about` becomes `about/index.html`. Throws for a path that cannot be a file. */
export function pageFileName(path: string): string {
  const names = decodedNames(path);
  if (!/\.html?$/i.test(path)) names.push("index.html");
  return names.join("/");
}

export function decodedNames(path: string): string[] {
  if (!path.startsWith("/")) throw new UserError("the path does not start with /");
  if (/[?#]/.test(path)) throw new UserError("a file cannot stand for a query or a fragment");
  const names = path.split("/").filter(Boolean).map(percentDecode);
  const unsafe = names.find((name) => UNSAFE_NAME.test(name));
  if (unsafe) throw new UserError(`${JSON.stringify(unsafe)} cannot be the name of a file`);
  return names;
}
