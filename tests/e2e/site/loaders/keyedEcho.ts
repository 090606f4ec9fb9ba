export { default } from "./echo.ts";

export const cache = { maxAge: 600 };

/** As many real ones do, it counts on its place in the decofile to stand for its props. */
export const cacheKey = () => "one";
