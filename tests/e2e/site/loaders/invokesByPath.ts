interface Context {
  invoke: { site: { loaders: { echo(props: object): Promise<unknown> } } };
}

export default function invokesByPath(props: object, _request: Request, ctx: Context) {
  return ctx.invoke.site.loaders.echo(props);
}
