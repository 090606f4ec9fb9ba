/** The server has filled the head already. */
export function Head(): null {
  return null;
}
