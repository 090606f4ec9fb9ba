export function Preview({ text }: { text: string }) {
  return <samp>staged {text}</samp>;
}

export default function Staged({ text }: { text: string }) {
  return <samp>live {text}</samp>;
}
