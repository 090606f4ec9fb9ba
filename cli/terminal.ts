// Progress and warnings go to stderr, so that stdout holds only a command's result.

const REMINDER_MS = 5000;

export function note(message: string): void {
  console.error(message);
}

export function warn(message: string): void {
  console.error(`warning: ${message}`);
}

/** Text from a server, with nothing in it that a terminal would obey or hide. */
export function printable(text: string): string {
  const spell = (character: string): string =>
    `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return text.replace(/[\p{Cc}\p{Bidi_Control}]/gu, spell);
}

export function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? "" : "s"}`;
}

/** Announces a step, and gives a sign of life for as long as it runs. */
export async function step<T>(label: string, work: () => Promise<T>): Promise<T> {
  note(`${label}...`);
  const started = Date.now();
  const reminder = setInterval(
    () => note(`${label}... ${Math.round((Date.now() - started) / 1000)} s`),
    REMINDER_MS,
  );
  try {
    return await work();
  } finally {
    clearInterval(reminder);
  }
}

/** Returns a function to call after each of `total` tasks. It prints at most a line a second. */
export function tally(label: string, total: number): () => void {
  let done = 0;
  let printedAt = Date.now();
  note(`${label}: 0/${total}`);
  return () => {
    done += 1;
    if (done < total && Date.now() - printedAt < 1000) return;
    printedAt = Date.now();
    note(`${label}: ${done}/${total}`);
  };
}
