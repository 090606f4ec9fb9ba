import { fetchText } from "../shared.ts";

export async function loader({ url }: { url: string }) {
  return { text: await fetchText(url) };
}

export function LoadingFallback({ hint }: { hint?: string }) {
  return <samp>loading {hint}</samp>;
}

export function ErrorFallback({ error }: { error: Error }) {
  return <samp>sorry: {error.message}</samp>;
}

export default function Loaded({ text }: { text: string }) {
  return <samp>{text}</samp>;
}
