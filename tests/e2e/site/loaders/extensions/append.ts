export default function append({ item }: { item: string }) {
  return async (list: string[]) => {
    if (!item) throw new Error("nothing to append");
    return [...list, item];
  };
}
