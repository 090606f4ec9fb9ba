import { fetchText } from "../shared.ts";

export default function fetched({ url }: { url: string }) {
  return fetchText(url);
}
