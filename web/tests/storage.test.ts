import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { deflateSync } from "node:zlib";
import { newTab, pageTest, site } from "./setup.ts";

const KEY = "repl.workspace";

function linkTo(workspace: unknown): string {
  return `${site.url}#v1=${deflateSync(JSON.stringify(workspace)).toString("base64url")}`;
}

pageTest("files, definitions, settings, history and the view survive a reload", async (user) => {
  await user.enter("let inRepl = 3");
  await user.enter(":lang dpl\n:strategy name\n:set depth 7\nlet inDpl = 4");
  await user.enter("type shape = Dot | Box size");
  await user.view("step", "1 + 2 + 3");
  await user.press("ArrowRight");
  await user.fill("#editor", "// typed just before the reload");
  await user.reload();

  assert.equal(await user.editorText(), "// typed just before the reload");
  assert.equal(await user.find(".by-need .step.current .term").textContent(), "3 + 3");
  await user.find("#entry .cm-content").focus();
  await user.press("ArrowUp");
  assert.equal(await user.find("#entry .cm-content").textContent(), "type shape = Dot | Box size");
  assert.equal(await user.find("#prompt-label").textContent(), "dPL name> ");
  assert.equal(await user.enter(":set depth"), "7");
  assert.equal(await user.enter("inDpl"), "4 : int");
  assert.equal(await user.enter(":lang repl\ninRepl"), "3");
});

pageTest("a type that was the last entry survives a reload", async (user) => {
  await user.enter(":lang dpl\ntype colour = Red | Green");
  await user.reload();
  assert.equal(await user.enter("Green"), "Green : colour");
});

pageTest("a link carries a program and a view, and leaves the reader's work alone", async (user) => {
  await user.fill("#editor", "let shared = 20 + 1");
  await user.click("#run");
  await user.view("step", "shared * 2");
  await user.goToLastStep();
  const link = await user.share();
  await user.fill("#editor", "let mine = 1");
  await user.click("#run");

  const reader = await newTab(user, link);
  assert.equal(await reader.editorText(), "let shared = 20 + 1");
  assert.equal(await reader.find(".by-need .step.current .step-body > .term").textContent(), "42");
  await reader.fill("#editor", "let changed = 2");
  await reader.reload();
  assert.equal(await reader.editorText(), "let changed = 2");
  await user.reload();
  assert.equal(await user.editorText(), "let mine = 1");

  await reader.find("#guest-keep").click();
  await user.find("#file-name option").nth(1).waitFor({ state: "attached" });
  assert.deepEqual(await user.find("#file-name option").allTextContents(), [
    "example.repl",
    "example-2.repl",
  ]);
  assert.equal(await user.editorText(), "let mine = 1");
});

pageTest("a link's text stays text", async (user) => {
  const markup = "<b id=made>x</b>";
  const name = "<b id=made>.repl";
  const text = `// ${markup} \`${markup}\`\nlet s = (append "${markup}" "")\n:draw s\n:calls (fun x -> x end s)\ns\n${markup}`;
  const view = { command: "step", expression: `(append "${markup}" s)`, position: 1 };
  const reader = await newTab(
    user,
    linkTo({ version: 1, files: [{ name, text }], view, panes: ["viewer", "prompt", "editor"] }),
  );
  assert.ok((await reader.lastOutput()).includes(markup));
  await reader.enter(`:demo "${name}"`);
  assert.ok((await reader.find(".narration").innerText()).includes(markup));
  assert.equal(await reader.find("#made").count(), 0);
});

pageTest("a link or stored work that cannot be read says so, and destroys nothing", async (user) => {
  const whole = linkTo({ version: 1, files: [{ name: "a.repl", text: "1" }] });
  const links = [
    [whole.slice(0, -9), /damaged/],
    [whole.replace("#v1", "#v2"), /another version/],
    [linkTo({ version: 1, files: 7 }), /no program/],
    [linkTo({ version: 1, files: [{ text: " ".repeat(5 << 20) }] }), /more than 4 MiB/],
  ] as const;
  for (const [link, reason] of links) {
    const reader = await newTab(user, link);
    assert.match(await reader.find("#notice").innerText(), reason);
    assert.match(await reader.editorText(), /letrec fibs/);
    await reader.page.close();
  }
  await user.page.evaluate((key) => localStorage.setItem(key, '{"version":2}'), KEY);
  await user.reload();
  assert.match(await user.find("#notice").innerText(), /another version/);
  assert.ok(await user.page.evaluate(() => Object.values(localStorage).includes('{"version":2}')));
});

pageTest("what version 1 stored, and its links, still open", async (user) => {
  const stored = await readFile("../tests/stored/page-v1.json", "utf8");
  await user.page.evaluate(([key = "", json = ""]) => localStorage.setItem(key, json), [KEY, stored]);
  await user.reload();
  const fragment = (await readFile("../tests/stored/link-v1.txt", "utf8")).trim();
  for (const opened of [user, await newTab(user, site.url + fragment)]) {
    await opened.page.bringToFront();
    assert.match(await opened.editorText(), /letrec fibs/);
    assert.equal(await opened.find("#lesson-name").textContent(), "tour");
    assert.equal(await opened.find(".by-need .step.current .step-body > .term").textContent(), "x + x");
    assert.equal(await opened.enter("(double typed)"), "14");
  }
  await user.page.bringToFront();
  await user.press("ArrowUp", 2);
  assert.equal(await user.find("#entry .cm-content").textContent(), ":demo tour");
});
