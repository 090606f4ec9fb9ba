/** A module that waits as it loads, perhaps for ever, must not hold up those that do not need it. */
const PATIENCE_MS = 1000;

/** Resolves when all have settled, or patience has run out. Failures are for their users to meet. */
export async function patientlyAwait(loads: Promise<unknown>[]): Promise<void> {
  if (loads.length === 0) return;
  let timer: ReturnType<typeof setTimeout> | undefined;
  const late = new Promise((giveUp) => {
    timer = setTimeout(giveUp, PATIENCE_MS);
  });
  await Promise.race([Promise.allSettled(loads), late]);
  clearTimeout(timer);
}
