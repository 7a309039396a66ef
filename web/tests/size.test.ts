import assert from "node:assert/strict";
import { test } from "node:test";
import { compressedSize } from "../tools/built.ts";

test("the page is at most 1.5 MB compressed", async () => {
  const bytes = await compressedSize();
  assert.ok(bytes <= 1_500_000, `it is ${bytes} bytes`);
});
