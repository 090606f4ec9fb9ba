export default function Text({ text }: { text?: string }) {
  return <samp>{text}</samp>;
}
