import assert from "node:assert/strict";
import { copyFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { ROOT, SCRATCH, run, startFftd } from "./servers.js";

test("a TypeScript client generated from /openapi.json compiles and calls the daemon", async (context) => {
  const fftd = await startFftd();
  context.after(fftd.stop);
  symlinkSync(join(ROOT, "tests/web/node_modules"), join(SCRATCH, "node_modules"));
  copyFileSync(join(ROOT, "tests/web/client.mts"), join(SCRATCH, "client.mts"));

  await run("node_modules/.bin/openapi-typescript", [`${fftd.url}/openapi.json`, "--output", "fftd.ts"]);
  const checks = ["--strict", "--skipLibCheck", "--target", "es2022", "--module", "nodenext"];
  await run("node_modules/.bin/tsc", [...checks, "client.mts"]).catch((error) => assert.fail(error.stdout));
  const { useClient } = await import(join(SCRATCH, "client.mjs"));
  assert.deepEqual(await useClient(fftd.url), {
    peakHz: "16.00",
    bandRms: "2.12",
    samples: [1, 2, 3, 4],
    code: "bad_option",
  });
});
