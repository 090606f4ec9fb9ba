export default function raw() {
  return new Response("a,b", { status: 201, headers: { "content-type": "text/csv" } });
}
