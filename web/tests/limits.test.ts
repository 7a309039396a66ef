import assert from "node:assert/strict";
import type { User } from "../tools/browser.ts";
import { pageTest } from "./setup.ts";

const SPIN = "letrec spin = fun n -> (spin n) end";
const NESTING = 156;

/** Ends in a runaway, after a definition, a setting and a printed 77. */
async function runAway(user: User): Promise<void> {
  await user.send(`let kept = 42\n:set elements 2\n${SPIN}\n70 + 7\n(spin 0)`);
  await user.find(".entry:last-child .output").getByText("77").waitFor();
}

async function assertNothingLost(user: User): Promise<void> {
  assert.equal(await user.enter("(double kept)"), "84");
  assert.equal(await user.enter(":set elements"), "2");
}

/** The session's worker is the first that the page starts. */
async function inWorker(user: User, change: () => void): Promise<void> {
  const [worker] = user.page.workers();
  assert.ok(worker);
  await worker.evaluate(change);
}

pageTest("a runaway leaves the page working, and Stop loses nothing", async (user) => {
  const workers = user.page.workers();
  await runAway(user);
  await user.fill("#editor", "nosuchname");
  await user.find("#editor .cm-lintRange-error").waitFor();
  await user.find("#stop").click();
  assert.match(await user.lastOutput(), /stopped/);
  await assertNothingLost(user);
  assert.equal(user.page.workers()[0], workers[0]);
});

pageTest("Escape stops a file, and keeps what it had defined", async (user) => {
  await user.fill("#editor", `let early = 1\n${SPIN}\n70 + 7\n(spin 0)\nlet late = 2`);
  await user.find("#run").click();
  await user.find(".entry:last-child .output").getByText("77").waitFor();
  await user.press("Escape");
  assert.match(await user.lastOutput(), /missing: `late`/);
  assert.equal(await user.enter("early"), "1");
});

pageTest("a worker that cannot be asked to stop is replaced, and nothing is lost", async (user) => {
  await user.enter(":demo tour");
  await user.press("Enter");
  await inWorker(user, () => {
    XMLHttpRequest.prototype.send = () => {
      throw new Error("refused");
    };
  });
  await runAway(user);
  await user.find("#stop").click();
  assert.match(await user.lastOutput(), /stopped/);
  await assertNothingLost(user);
  assert.ok(await user.find("#lesson-back").isEnabled());
});

pageTest("a failure inside the core loses nothing", async (user) => {
  await inWorker(user, () => {
    const post = postMessage;
    let items = 0;
    globalThis.postMessage = (message: { kind: string }) => {
      post(message);
      items += message.kind === "itemEnd" ? 1 : 0;
      if (items < 4) return;
      performance.now = () => {
        throw new RangeError("a pretended overflow");
      };
    };
  });
  await runAway(user);
  assert.match(await user.lastOutput(), /a pretended overflow.*started again/);
  await assertNothingLost(user);
});

pageTest("each limit is an error that names it", async (user) => {
  await user.enter("letrec down = fun n -> if n = 0 then 0 else 1 + (down n - 1) end end");
  assert.equal(await user.enter("(down 1000000)"), "1000000");
  assert.match(await user.enter("(down 0 - 1)"), /128(\.0)? MiB/);
  assert.match(await user.enter("let all = (makeints 0); (length all)"), /128(\.0)? MiB/);
  assert.match(await user.enter(`${"(".repeat(100_000)}1${")".repeat(100_000)}`), new RegExp(`${NESTING}`));
  await user.enter(":set elements all");
  assert.match(await user.enter(":text (map allints fun n -> 65 + n % 26 end)"), /too much output|\.\.\./);
  assert.equal(await user.enter("(down 3)"), "3");
});

pageTest("the deepest source and the largest types fit the browser's stack", async (user) => {
  const nest = (open: string, close: string): string =>
    `${open.repeat(NESTING - 2)}1${close.repeat(NESTING - 2)}`;
  const nested = [
    nest("(1 + ", ")"),
    nest("if true then ", " else 0 end"),
    nest("let x = ", " in x end"),
    nest("fun x -> ", " end"),
    nest("match 1 with y -> ", " end"),
    nest("[", "]"),
  ];
  const doublings = Array.from({ length: 13 }, (_, n) => `let f${n + 1} = fun x -> f${n} (f${n} x) end;`);
  const chains = [`1${" + 1".repeat(5_000)}`, `[${"1, ".repeat(2_000)}1]`];
  const views = ["", ":step ", ":explain ", ":derive ", ":derive --type ", ":desugar ", ":calls ", ":trace "];
  const items = [...nested, ...chains].flatMap((source) => views.map((view) => `${view}${source};`));
  const types = [
    "let f0 = fun x -> [x] end;",
    ...doublings,
    "f9 (f7 1);",
    ":derive --type f9 (f7 1);",
    "f9 (f7 1) + 1;",
  ];
  for (const [name, lines] of Object.entries({ items, types })) {
    await user.runFile(`${name}.dpl`, `:set steps 2\n${lines.join("\n")}\n`);
    const output = await user.lastOutput();
    assert.doesNotMatch(output, /evaluator failed/);
    assert.ok(output.includes(`loaded ${name}.dpl`), output.slice(-500));
  }
  assert.match(await user.lastOutput(), /type too large/);

  await user.enter(":lang repl\nletrec wrap = fun a -> (wrap [A: a]) end");
  await user.view("explain", "(wrap 0)");
  await user.press("End");
  assert.doesNotMatch(await user.find("#columns").innerText(), /view failed/);
});
