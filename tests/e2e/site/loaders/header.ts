export const cache = "stale-while-revalidate";

export default function header({ name }: { name: string }, request: Request) {
  return request.headers.get(name);
}
