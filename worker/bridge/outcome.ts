/** The engine gives its failures back as values, since whatever it throws counts as a trap. */
export function orThrow<T>(outcome: unknown): T {
  if (outcome instanceof Error) throw outcome;
  return outcome as T;
}
