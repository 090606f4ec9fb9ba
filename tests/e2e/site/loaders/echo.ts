export default function echo({ value }: { value?: unknown }) {
  return value;
}
