export const loader = {
  loud: async ({ word }: { word: string }) => word.toUpperCase(),
  mark: "!",
};

export default function PerProp(props: { word: string; loud: string; mark: string }) {
  return <samp>{`${props.word} ${props.loud}${props.mark}`}</samp>;
}
