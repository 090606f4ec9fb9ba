export default function Json({ value }: { value?: unknown }) {
  return <samp>{JSON.stringify(value)}</samp>;
}
