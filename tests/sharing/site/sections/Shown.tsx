export default function Shown({ value }: { value: string }) {
  return <samp>{value}</samp>;
}
