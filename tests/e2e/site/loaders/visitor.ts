import { fetchText } from "../shared.ts";

interface Props {
  /** A backend that answers with the cookie that it was sent. */
  url: string;
  through?: keyof typeof READERS;
}

const cookieIn = (headers: Headers) => ({ cookie: headers.get("cookie") ?? "" });

/** The ways in which site code passes a visitor's cookie on. */
const READERS = {
  get: (request: Request) => cookieIn(request.headers),
  entries: (request: Request) => cookieIn(new Headers([...request.headers])),
  copy: (request: Request) => cookieIn(new Headers(request.headers)),
  whole: (request: Request) => request.headers,
  clone: (request: Request) => cookieIn(request.clone().headers),
  rebuilt: (request: Request) => cookieIn(new Request("http://localhost/", request).headers),
  afterAnother({ headers }: Request) {
    return headers.has("x-anonymous") ? {} : headers;
  },
};

/** The visitor's cookie, as the backend saw it. */
export default function visitor({ url, through = "get" }: Props, request: Request) {
  return fetchText(url, { headers: READERS[through](request) });
}
