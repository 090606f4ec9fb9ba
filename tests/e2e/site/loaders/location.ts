export default function location(_props: object, request: Request) {
  return `${request.method} ${request.url}`;
}
