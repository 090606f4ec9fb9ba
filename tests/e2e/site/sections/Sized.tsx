const TAGS = "<i></i>".length;

/** Draws exactly this many bytes. */
export default function Sized({ bytes }: { bytes: number }) {
  return <i>{"x".repeat(bytes - TAGS)}</i>;
}
