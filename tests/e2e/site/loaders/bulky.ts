export const cache = "stale-while-revalidate";

export default function bulky({ bytes }: { bytes: number }) {
  return "x".repeat(bytes);
}
