// The language's tests and the lessons, on the WebAssembly build.

import assert from "node:assert/strict";
import { test } from "node:test";
import { Instance } from "../src/core/instance.ts";
import { type Message, type SourceFile, STRATEGIES, type Strategy } from "../src/core/protocol.ts";
import { builtModule, scriptsIn } from "../tools/built.ts";

const module = await builtModule();

async function assertPass(files: SourceFile[], engine: string, strategy: Strategy): Promise<void> {
  const core = await Instance.start(module);
  core.call({ kind: "files", files });
  const failures: string[] = [];
  const listener = (message: Message): void => {
    if (message.kind !== "diagnostic") return;
    const { file, start, message: words } = message.problem;
    failures.push(`${file}:${start.line}: ${words}`);
  };
  let passed = 0;
  // A script that chooses its strategies runs once.
  for (const { name } of files.filter(({ text }) => strategy === "need" || !text.includes("\n:strategy"))) {
    passed += core.call({ kind: "test", file: name, engine, strategy }, listener).passed;
  }
  assert.deepEqual(failures, []);
  assert.ok(passed > files.length);
}

for (const engine of ["fast", "stepper", "vm"]) {
  for (const strategy of STRATEGIES) {
    test(`tests/language passes on the ${engine} engine by ${strategy}`, async () => {
      await assertPass(await scriptsIn("tests/language"), engine, strategy);
    });
  }
}

test("the lessons fit the browser's limits", async () => {
  await assertPass(await scriptsIn("examples"), "fast", "need");
});

test("a wrong expectation fails", async () => {
  const files = [{ name: "wrong.repl", text: "1 + 1 // expect: 3\n2 // expect: 2\n3 // expect: 3\n" }];
  await assert.rejects(assertPass(files, "fast", "need"), /found: 2/);
});

test("big integers keep their value across both widths of digit", async () => {
  const numbers = [2n ** 32n, 2n ** 62n, 2n ** 64n - 1n, -(2n ** 64n), 2n ** 95n + 7n, -(3n ** 200n)];
  const lines = numbers.flatMap((a) =>
    numbers.flatMap((b) =>
      Object.entries({ "*": a * b, "+": a + b, "-": a - b, "/": a / b }).map(
        ([operator, result]) => `(${a}) ${operator} (${b}) // expect: ${result}`,
      ),
    ),
  );
  await assertPass([{ name: "big.repl", text: lines.join("\n") }], "fast", "need");
});

test("memory is used again, however often the evaluator is dropped", async () => {
  const core = await Instance.start(module);
  const errors: string[] = [];
  const listener = (message: Message): void => {
    if (message.kind === "diagnostic") errors.push(message.problem.message);
  };
  // Each evaluator takes an eighth of all the addresses that there are.
  for (let round = 0; round < 30; round += 1) {
    core.call(
      { kind: "enter", text: `:strategy ${STRATEGIES[round % 3]}\nlet x${round} = 1\nx${round} + 1` },
      listener,
    );
  }
  assert.deepEqual(errors, []);
});
