// Processes and servers for the tests, all on loopback. Each has a `stop`.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const PYTHON = process.env.PYTHON ?? "python3";
export const PATIENCE_MS = 30_000;
const POLL_MS = 20;

/** No setting of the developer's reaches what the tests start: not a key, and not a proxy. */
export const ENVIRONMENT = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^FFTD_|_proxy$/i.test(name)),
);

/** A folder that is removed at exit. */
export const SCRATCH = mkdtempSync(join(tmpdir(), "fftd-web-"));
process.on("exit", () => rmSync(SCRATCH, { recursive: true, force: true }));

/**
 * Runs a command in the scratch folder, and gives what it printed.
 * @param {string} command
 * @param {string[]} args
 * @param {Record<string, string>} [env]
 */
export async function run(command, args, env) {
  const options = { cwd: SCRATCH, env: { ...ENVIRONMENT, ...env }, maxBuffer: Infinity };
  return (await promisify(execFile)(command, args, options)).stdout;
}

/**
 * @param {string} command
 * @param {string[]} args
 * @param {Record<string, string>} [env]
 */
export function startProcess(command, args, env) {
  const child = spawn(command, args, { env: { ...ENVIRONMENT, ...env } });
  const closed = once(child, "close");
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (output += text));
  process.on("exit", () => child.kill());
  return {
    /** @param {RegExp} pattern */
    async waitFor(pattern) {
      for (const deadline = Date.now() + PATIENCE_MS; !pattern.test(output); await sleep(POLL_MS)) {
        if (Date.now() > deadline || child.exitCode !== null)
          throw new Error(`No ${pattern} from ${command} in:\n${output}`);
      }
      return pattern.exec(output);
    },
    async stop() {
      child.kill();
      await closed;
    },
  };
}

/**
 * @param {string[]} [flags]
 * @param {Record<string, string>} [env]
 */
export async function startFftd(flags = [], env = {}) {
  const daemon = startProcess(process.env.FFTD ?? join(ROOT, "build/fftd"), ["--port", "0", ...flags], env);
  const [, url] = await daemon.waitFor(/listening on (\S+)\n/);
  return { ...daemon, url };
}

/** @param {import("node:http").RequestListener} handler */
export async function startServer(handler) {
  const server = createServer(handler).listen(0, "127.0.0.1");
  await once(server, "listening");
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    stop() {
      server.closeAllConnections();
      server.close();
    },
  };
}
