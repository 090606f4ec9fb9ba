export default async function weigh(_props: object, request: Request) {
  return (await request.arrayBuffer()).byteLength;
}
