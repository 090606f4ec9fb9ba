import { asResolved, isDeferred } from "@deco/deco";

interface Props {
  isWanted: boolean;
  text: () => Promise<string>;
}

export function onBeforeResolveProps(props: Props) {
  return { ...props, text: asResolved(props.text, true) };
}

export async function loader({ isWanted, text }: Props) {
  return { text: isWanted && isDeferred(text) ? await text() : "not asked for" };
}

export default function Later({ text }: { text: string }) {
  return <samp>{text}</samp>;
}
