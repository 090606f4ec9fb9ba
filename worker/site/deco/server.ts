// The modules with which a site mounts deco in Fresh: its plugin, and in older sites its routes and
// middleware. The engine does their work.

interface Plugin {
  name: string;
  middlewares?: unknown[];
}

export function handler(_request: Request, context: { next(): Promise<Response> }): unknown {
  return context.next();
}

export function withLive(): typeof handler {
  return handler;
}

export default function plugin(options?: Partial<Plugin>): Plugin {
  return { name: "deco", middlewares: options?.middlewares };
}

export function plugins(options?: Partial<Plugin>): Plugin[] {
  return [plugin(options)];
}
