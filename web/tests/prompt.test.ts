import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { pageTest } from "./setup.ts";

pageTest("it opens on a working example, with the prompt ready", async (user) => {
  assert.match(await user.lastOutput(), /0 :: 1 :: 1 :: 2 :: \[\]/);
  assert.equal(await user.find(".entry svg.heap").count(), 1);
  assert.equal(await user.find(".diagnostic").count(), 0);
  await user.page.keyboard.type("(nth fibs 90)");
  await user.press("Enter");
  assert.equal(await user.lastOutput(), "2880067194370816120");
});

pageTest("the prompt colours, completes, continues and recalls", async (user) => {
  await user.page.keyboard.type("let twice = fun x -> (dou");
  assert.deepEqual(await user.find("#entry .keyword").allTextContents(), ["let", "fun"]);
  await user.press("Tab");
  await user.find("#entry").getByText("double").waitFor();
  await user.page.keyboard.type(" x)");
  await user.press("Enter");
  assert.match(await user.find("#waiting").innerText(), /waiting for .*end/);
  await user.page.keyboard.type("end");
  await user.press("Enter");
  assert.equal(await user.enter("(twice 21)"), "42");
  await user.press("ArrowUp", 2);
  assert.deepEqual(await user.find("#entry .cm-line").allTextContents(), [
    "let twice = fun x -> (double x)",
    "end",
  ]);

  await user.enter(":lang dpl");
  assert.equal(await user.find("#prompt-label").textContent(), "dPL need> ");
  assert.equal(await user.enter("[1, 2]"), "[1, 2] : list int");
});

pageTest("a fix at the prompt is offered, and runs", async (user) => {
  assert.match(await user.enter("(doubel 4)"), /doubel/);
  await user.find(".diagnostic .chip").first().click();
  await user.press("Enter");
  assert.equal(await user.lastOutput(), "8");
});

pageTest("the editor marks an error as it is typed, and a click fixes it", async (user) => {
  await user.fill("#editor", '// 𝒳\nlet total = 1\n(append "𝒳" "y"); totl + 1\n');
  assert.equal(await user.find("#editor .cm-lintRange-error").textContent(), "totl");
  await user.find("#problems .chip").first().click();
  assert.equal(await user.editorText(), '// 𝒳\nlet total = 1\n(append "𝒳" "y"); total + 1\n');
  await user.find("#problems").waitFor({ state: "hidden" });
  await user.press("Control+Enter");
  assert.match(await user.lastOutput(), /^2$/m);
});

pageTest("files are opened, loaded, tested, saved and downloaded", async (user) => {
  await user.openFile("my lib.dpl", Buffer.from("\uFEFFlet é = 6;\r\n", "utf16le"));
  await user.page.getByLabel("The text of my lib.dpl").waitFor();
  await user.runFile("main.dpl", ':load "my lib.dpl"\né * 7; // expect: 42\né; // expect: 5\n');
  assert.match(await user.lastOutput(), /42 : int/);
  await user.menu("#file-test");
  assert.match(await user.lastOutput(), /expected: 5.*found: 6.*1 failed/s);

  assert.match(await user.enter(":save main.dpl"), /exists already/);
  await user.enter(":save kept.dpl");
  const [download] = await Promise.all([user.page.waitForEvent("download"), user.menu("#file-download")]);
  assert.equal(download.suggestedFilename(), "kept.dpl");
  assert.match(await readFile(await download.path(), "utf8"), /let é = 6;/);

  await user.openFile("huge.repl", "1\n".repeat(600_000));
  await user
    .find("#notice")
    .getByText(/1(\.0)? MiB/)
    .waitFor();
});

pageTest("a lesson plays, goes back, and keeps its place over a reload", async (user) => {
  await user.click("#lessons");
  await user.click("#lesson-choices button:first-child");
  assert.ok((await user.find(".narration p").count()) > 0);
  const waiting = (): Promise<string | null> => user.find(".item.waiting pre").textContent();
  await user.press("Enter");
  const second = await waiting();
  await user.press("Enter");
  const third = await waiting();
  assert.notEqual(third, second);

  await user.enter("let mine = 5");
  await user.reload();
  assert.equal(await waiting(), third);
  assert.equal(await user.enter("mine"), "5");
  await user.click("#lesson-back");
  assert.equal(await waiting(), second);
  await user.click("#lesson-quit");
  assert.ok(await user.find("#lesson-bar").isHidden());
});
