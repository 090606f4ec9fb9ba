import { fetchText } from "../../shared.ts";

export default function rating({ url }: { url: string }) {
  return {
    meta: { rated: () => fetchText(url) },
    products: { _forEach: { review: { stars: () => 5 } } },
  };
}
