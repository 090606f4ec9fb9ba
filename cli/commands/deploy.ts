import { join } from "node:path";
import { columns, parseArguments, tokenize } from "../arguments.ts";
import { buildDirFor } from "../build/destination.ts";
import { buildSite } from "../build/index.ts";
import {
  CPU_LIMIT_MS,
  configureHosting,
  QUIET_WRANGLER,
  workerName,
} from "../build/wrangler-config.ts";
import { openProject, type Project } from "../project.ts";
import { runWrangler, withinPlan } from "../runtime/wrangler.ts";
import { readDotEnv } from "../settings.ts";
import { SITE_FLAGS } from "../site.ts";
import { UserError } from "../user-error.ts";

const USAGE = {
  command: "deploy",
  synopsis: "[options] [wrangler's options]",
  description: `Builds the site and runs "wrangler deploy" on the result.
Other options, such as --dry-run, --name and --var, go to wrangler.
Nothing from the site's .env is uploaded: the command lists the secrets to set.`,
  flags: {
    out: { value: "DIR", help: "Where to build. Default: a folder in Vitrine's cache" },
    "deco-kv": { value: "ID", help: "Bind DECO_KV to the KV namespace of deco's operator" },
    "live-code": { help: 'Accept the builds that "vitrine push --code" sends' },
    "cpu-limit": {
      value: "MS",
      help: `CPU time for one request; 0 leaves it to the plan. Default: ${CPU_LIMIT_MS}`,
    },
    ...SITE_FLAGS,
  },
} as const;

const MOST_CPU_MS = 300_000;

const PLAN_ADVICE = `
The site needs Cloudflare's Workers Paid plan. The Free plan allows a request 10 ms of CPU,
and an isolate's first page takes several times that.`;

/** wrangler's flags that take no value, so that a word after one can be the site. */
const WRANGLER_SWITCH =
  /^--(no-.+|dry-run|keep-vars|latest|logpush|minify|strict|upload-source-maps)$/;

export async function runDeploy(args: string[]): Promise<void> {
  const { own, passed } = splitArguments(args);
  const parsed = parseArguments(own, USAGE);
  if (!parsed) return;
  if (passed.some((arg) => /^(-c|--config)(=|$)/.test(arg))) {
    throw new UserError('deploy writes its own config. For yours, use "vitrine build --out DIR".');
  }
  const { out, "deco-kv": kvId, "live-code": liveCode = false } = parsed.values;
  const cpuLimit = parseCpuLimit(parsed.values["cpu-limit"]);
  const project = await openProject(parsed.site, parsed.values);
  const { site, name, decofile } = project;
  const outDir = buildDirFor(project, out);
  const build = await buildSite({ site, name, blocks: decofile.blocks, outDir });

  const { status } = await withinPlan(cpuLimit, async (cpuLimitMs) => {
    const config = await configureHosting(build.dir, name, { kvId, liveCode, cpuLimitMs });
    return runWrangler(["deploy", "--config", config, ...passed], {
      // Its default is in the current folder, which may be the site's.
      WRANGLER_CACHE_DIR: join(build.dir, ".wrangler", "cache"),
      ...process.env,
      ...(site.offline && QUIET_WRANGLER),
    });
  });
  if (status !== 0)
    throw new UserError(`wrangler failed (${status}). The build is in ${build.dir}.`);
  const chosenName = tokenize(passed, { name: { value: "NAME", help: "" } }).values.name;
  console.log(PLAN_ADVICE);
  console.log(await secretsAdvice(project, String(chosenName ?? workerName(name)), liveCode));
}

export function splitArguments(args: string[]): { own: string[]; passed: string[] } {
  const own: string[] = [];
  const passed: string[] = [];
  const rest = [...args];
  let hasSite = false;
  for (let arg = rest.shift(); arg !== undefined; arg = rest.shift()) {
    if (arg === "--") passed.push(...rest.splice(0));
    else if (!arg.startsWith("-")) {
      (hasSite ? passed : own).push(arg);
      hasSite = true;
    } else {
      const flag = Object.entries(USAGE.flags).find(([name]) => arg.split("=")[0] === `--${name}`);
      const target = flag || arg === "--help" || arg === "-h" ? own : passed;
      const takesValue = flag ? "value" in flag[1] : !WRANGLER_SWITCH.test(arg);
      const valueFollows = takesValue && !arg.includes("=") && !rest[0]?.startsWith("-");
      target.push(arg, ...rest.splice(0, valueFollows ? 1 : 0));
    }
  }
  return { own, passed };
}

function parseCpuLimit(text = String(CPU_LIMIT_MS)): number | undefined {
  if (/^\d+$/.test(text) && Number(text) <= MOST_CPU_MS) return Number(text) || undefined;
  throw new UserError(`--cpu-limit must be from 0 to ${MOST_CPU_MS} milliseconds, not "${text}".`);
}

async function secretsAdvice(
  { site, decofile }: Project,
  worker: string,
  liveCode: boolean,
): Promise<string> {
  const secrets = new Map([
    ["VITRINE_TOKEN", "Opens previews, the library and the decofile to whoever holds it"],
    ["DECO_RELEASE_RELOAD_TOKEN", "Allows publishing"],
  ]);
  if (liveCode)
    secrets.set("VITRINE_CODE_TOKEN", "Allows pushing code. It must differ from the others");
  if ([...decofile.blocks.values()].some((json) => /"encrypted":"[^"]/.test(json))) {
    secrets.set("DECO_CRYPTO_KEY", "Decrypts the secrets in the site's blocks");
  }
  for (const name of Object.keys(await readDotEnv(site.dir))) {
    if (!secrets.has(name)) secrets.set(name, "In the site's .env, which is not uploaded");
  }
  return `
Secrets to set, once each, with "npx wrangler secret put NAME --name ${worker}":
${columns([...secrets])}`;
}
