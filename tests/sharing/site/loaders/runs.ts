import { runs } from "../tasks.ts";

export default () => runs;
