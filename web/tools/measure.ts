// Prints the page's size, the time to its first result, and the benchmark as ratios to the native shell,
// whose path is the argument. `docs/web.md` has the method and the figures.

import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { loadavg } from "node:os";
import { resolve } from "node:path";
import { launch, User } from "./browser.ts";
import { compressedSize, scriptsIn } from "./built.ts";
import { serve } from "./server.ts";

const ROUNDS = 2;
const STARTS = 7;

const [native] = process.argv.slice(2);
if (!native) throw new Error("name a release build of repl, from web/: ../target/release/repl");
const site = await serve(0);
const browser = await launch();
const devtools = await browser.newBrowserCDPSession();

/** Processor time, unlike the clock's, says little of what else the machine is doing. */
async function rendererSeconds(): Promise<number> {
  const { processInfo } = await devtools.send("SystemInfo.getProcessInfo");
  return processInfo.filter(({ type }) => type === "renderer").reduce((sum, { cpuTime }) => sum + cpuTime, 0);
}

function nativeSeconds(path: string, binary: string): number {
  const script = 'TIMEFORMAT="%U %S"; { time "$0" "$1" >/dev/null; } 2>&1';
  const [user = 0, system = 0] = execFileSync("bash", ["-c", script, resolve(binary), path], {
    encoding: "utf8",
  })
    .split(" ")
    .map(Number);
  return user + system;
}

/** The page's files have no folders, so what a workload loads takes the place of its `:load`. */
function selfContained(text: string): string {
  return text.replace(/^:load (\S+?);?$/gm, (_, path: string) =>
    readFileSync(`../benches/workloads/${path}`, "utf8"),
  );
}

async function firstResult(): Promise<number> {
  const page = await browser.newPage();
  await page.addInitScript(() => {
    new MutationObserver((_, observer) => {
      if (!document.querySelector(".output")) return;
      performance.mark("result");
      observer.disconnect();
    }).observe(document, { childList: true, subtree: true });
  });
  await new User(page).visit(site.url);
  const milliseconds = await page.evaluate(
    () => performance.getEntriesByName("result")[0]?.startTime ?? Number.NaN,
  );
  await page.close();
  return milliseconds;
}

/** The first run in a fresh tab, as a user would have it. `null` if it met a limit. */
async function pageSeconds(name: string, text: string): Promise<number | null> {
  const user = new User(await browser.newPage());
  await user.visit(site.url);
  await user.openFile(name, selfContained(text));
  await user.page.waitForTimeout(1000);
  const before = await rendererSeconds();
  await user.click("#run");
  const seconds = (await rendererSeconds()) - before;
  const hasFailed = (await user.find(".diagnostic.error").count()) > 0;
  await user.page.close();
  return hasFailed ? null : seconds;
}

console.log(`size under gzip: ${await compressedSize()} bytes`);
const starts: number[] = [];
for (let start = 0; start < STARTS; start += 1) starts.push(Math.round(await firstResult()));
console.log(`first result, in ms: ${starts.sort((a, b) => a - b).join(" ")}`);

const ratios: number[] = [];
console.log("| workload | native s | page s | ratio |");
for (const { name, text } of await scriptsIn("benches/workloads")) {
  let inShell = Number.POSITIVE_INFINITY;
  let inPage = Number.POSITIVE_INFINITY;
  for (let round = 0; round < ROUNDS; round += 1) {
    inShell = Math.min(inShell, nativeSeconds(`../benches/workloads/${name}`, native));
    inPage = Math.min(inPage, (await pageSeconds(name, text)) ?? inPage);
  }
  const hasRun = Number.isFinite(inPage);
  if (hasRun) ratios.push(inPage / inShell);
  const figures = hasRun ? `${inPage.toFixed(2)} | ${(inPage / inShell).toFixed(1)}` : "over a limit | -";
  console.log(`| ${name} | ${inShell.toFixed(2)} | ${figures} |`);
}
const mean = Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);
console.log(`geometric mean ${mean.toFixed(2)}; load average ${loadavg()[0]?.toFixed(1)}`);
await browser.close();
site.close();
