import type { Context } from "../types.ts";

const KEY = "site/loaders/endless.ts";

interface Props {
  through: "invoke" | "get";
  /** How many times each level calls the next. */
  copies?: number;
}

export default async function endless(props: Props, _request: Request, ctx: Context) {
  const again = () =>
    props.through === "get" ? ctx.get({ ...props, __resolveType: KEY }) : ctx.invoke(KEY, props);
  const [first] = await Promise.all(Array.from({ length: props.copies ?? 1 }, again));
  return first;
}
