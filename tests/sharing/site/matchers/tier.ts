export default async function tier(_props: object, { request }: { request: Request }) {
  await new Promise((resolve) => setTimeout(resolve, 1));
  return request.headers.get("x-tier") === "gold";
}
