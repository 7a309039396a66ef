import assert from "node:assert/strict";
import { PHONE, type User } from "../tools/browser.ts";
import { pageTest } from "./setup.ts";

function currentTerms(user: User): Promise<string[]> {
  return user.find(".step.current .step-body > .term").allTextContents();
}

pageTest("three strategies move together, by the keys and by the slider", async (user) => {
  await user.enter(":step (fun x -> x + x end 2 * 3)");
  await user.click(".entry:last-child .chip");
  await user.press("ArrowRight");
  assert.deepEqual(await currentTerms(user), ["(fun x -> x + x end 6)", "x + x", "x + x"]);
  await user.goToLastStep();
  assert.deepEqual(await currentTerms(user), ["12", "12", "12"]);
  const counts = await user.find(".count").allTextContents();
  assert.deepEqual(counts, ["ended after 3 steps", "ended after 6 steps", "ended after 5 steps"]);
  await user.find("#position").fill("2");
  await user.idle();
  assert.deepEqual(await currentTerms(user), ["6 + 6", "2 * 3 + x", "x + x"]);
});

pageTest("the heap changes with the step, and a view leaves the session as it was", async (user) => {
  const before = await user.enter(":peek fibs");
  await user.view("step", "(double 2 * 3)");
  const heap = user.find(".by-need .heap-panel");
  await user.press("ArrowRight");
  assert.match((await heap.textContent()) ?? "", /2 \* 3/);
  await user.press("ArrowRight");
  assert.match((await heap.textContent()) ?? "", /^(?!.*2 \* 3).*6/s);
  assert.equal(await user.enter(":peek fibs"), before);
});

pageTest(
  "an endless evaluation can be followed past its count, and a view follows a new definition",
  async (user) => {
    await user.enter("letrec up = fun n -> (up n) end");
    await user.view("step", "(up 0)");
    assert.match(await user.find(".by-value .count").innerText(), /or more/);
    const limit = async (): Promise<number> => Number(await user.find("#position").getAttribute("max"));
    const first = await limit();
    await user.press("End");
    assert.ok((await limit()) > first);
    await user.enter("let up = fun n -> 7 end");
    assert.deepEqual(await currentTerms(user), ["7", "7", "7"]);
  },
);

pageTest("call trees and derivations fold, by a click and by the keys", async (user) => {
  await user.enter("letrec fac = fun n -> if n = 0 then 1 else n * (fac n - 1) end end");
  await user.enter(":calls (fac 3)");
  const rows = user.find(".entry:last-child .tree-row:visible");
  assert.deepEqual(await rows.allTextContents(), [
    "(fac 3) = 6",
    "(fac 2) = 2",
    "(fac 1) = 1",
    "(fac 0) = 1",
  ]);
  await rows.nth(1).click();
  assert.equal(await rows.count(), 2);
  await user.press("ArrowRight");
  assert.equal(await rows.count(), 4);

  await user.view("derive", "(fun x -> x + x end 2 * 3)");
  const judgements = (strategy: string): Promise<number> =>
    user.find(`.by-${strategy} .tree-row:visible`).count();
  assert.ok((await judgements("name")) > (await judgements("need")));
  await user.find(".by-name .tree-row").first().click();
  assert.equal(await judgements("name"), 1);
});

pageTest("the machine shows its code, and marks what changed", async (user) => {
  await user.view("trace", "1 + 2");
  await user.press("ArrowRight", 2);
  assert.match(await user.find(".by-value .code-line.current").innerText(), /PLUS/);
  await user.press("ArrowRight");
  assert.deepEqual(await user.find(".by-value .register .changed").allTextContents(), ["3"]);
});

pageTest(
  "a phone shows one pane at a time, and nothing is wider than its screen",
  async (user) => {
    await user.view("explain", "(take fibs 3)");
    for (const pane of ["editor", "prompt", "viewer"] as const) {
      await user.show(pane);
      assert.equal(await user.find("#panes > section:visible").count(), 1);
      assert.equal(await user.page.evaluate(() => document.documentElement.scrollWidth), PHONE.width);
    }
  },
  { viewport: PHONE, hasTouch: true },
);

pageTest(
  "the colours follow the system until the user chooses, and Tab reaches every pane",
  async (user) => {
    const background = (): Promise<string> =>
      user.page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    assert.equal(await background(), "rgb(15, 19, 24)");
    await user.menu("#theme");
    await user.reload();
    assert.equal(await background(), "rgb(255, 255, 255)");

    await user.show("viewer");
    const reached = new Set<string | undefined>();
    for (let presses = 0; presses < 45; presses += 1) {
      await user.press("Tab");
      reached.add(await user.page.evaluate(() => document.activeElement?.closest("#panes > section")?.id));
    }
    assert.deepEqual([...reached].filter(Boolean).sort(), ["editor-pane", "prompt-pane", "viewer-pane"]);
  },
  { colorScheme: "dark" },
);
