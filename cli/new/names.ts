const MAX_NAME_LENGTH = 80;

/** The ASCII words of any text: `X-Ação_ID` has `X`, `Acao` and `ID`. */
export function wordsOf(text: string): string[] {
  const plain = text.normalize("NFKD").replace(/\p{M}/gu, "");
  return plain.replace(/([a-z\d])([A-Z])/g, "$1 $2").match(/[A-Za-z\d]+/g) ?? [];
}

/** `fallback` goes before a name that is empty or starts with a digit. */
export function pascalCase(text: string, fallback: string): string {
  const name = wordsOf(text).map(capitalize).join("").slice(0, MAX_NAME_LENGTH);
  return /^[A-Z]/.test(name) ? name : capitalize(fallback) + name;
}

export function camelCase(text: string, fallback: string): string {
  return pascalCase(text, fallback).replace(/^[A-Z]+(?![a-z])|^[A-Z]/, (head) =>
    head.toLowerCase(),
  );
}

export function constantCase(text: string): string {
  return wordsOf(text).join("_").toUpperCase();
}

function capitalize(word: string): string {
  return word.charAt(0).toUpperCase() + word.slice(1);
}

/** Windows has no files of these names, whatever their extension. */
export const DEVICE_NAMES: string[] = [
  ...["con", "prn", "aux", "nul"],
  ...[1, 2, 3, 4, 5, 6, 7, 8, 9].flatMap((digit) => [`com${digit}`, `lpt${digit}`]),
];

/** Hands out names that differ in more than case, as file names must. */
export class Names {
  private readonly taken: Set<string>;

  constructor(reserved: string[] = []) {
    this.taken = new Set(reserved.map((name) => name.toLowerCase()));
  }

  take(wanted: string): string {
    let name = wanted;
    for (let number = 2; this.taken.has(name.toLowerCase()); number++) name = `${wanted}${number}`;
    this.taken.add(name.toLowerCase());
    return name;
  }
}
