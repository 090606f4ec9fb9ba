export const RESOLVABLE = "Resolvable";

/** The id of a module's definition. */
export function blockId(key: string): string {
  return Buffer.from(key).toString("base64");
}

/** A JSON pointer to a definition. Of the characters in our ids, only base64's `/` needs escaping. */
export function pointerTo(id: string): string {
  return `/definitions/${id.replaceAll("/", "~1")}`;
}

export function refTo(id: string): { $ref: string } {
  return { $ref: `#${pointerTo(id)}` };
}
