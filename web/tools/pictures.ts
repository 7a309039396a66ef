// Makes the README's picture from a run of the page. With --all it also puts a picture of each view, in light
// and dark and at two sizes, in web/screenshots.

import { launch, PHONE, PROJECTOR, User } from "./browser.ts";
import { serve } from "./server.ts";

const PROGRAM = `let double = fun x -> x + x end\n`;

const SCENES: Record<string, (user: User) => Promise<void>> = {
  start: async () => {},
  lesson: async (user) => {
    await user.enter(":demo tour");
    await user.press("Enter", 3);
  },
  fix: async (user) => {
    await user.show("editor");
    await user.fill("#editor", `${PROGRAM}(doubel 21)\n`);
    await user.find("#problems .chip").first().waitFor();
  },
  step: (user) => stepTo(user, "step", "(double (double 2 * 3))", 3),
  explain: (user) => stepTo(user, "explain", "(take fibs 4)", 5),
  machine: (user) => stepTo(user, "trace", "(double 2 * 3)", 9),
  calls: (user) => user.view("calls", "--only take,add (take fibs 4)"),
  derive: (user) => user.view("derive", "(double 2 * 3)"),
  profile: (user) => user.view("profile", "(nth fibs 20)"),
};

async function stepTo(user: User, command: string, expression: string, position: number): Promise<void> {
  await user.view(command, expression);
  await user.press("ArrowRight", position);
}

const site = await serve(0);
const browser = await launch();

async function newUser(viewport: typeof PHONE, colorScheme: "light" | "dark"): Promise<User> {
  const user = new User(await browser.newPage({ viewport, colorScheme }));
  await user.visit(site.url);
  return user;
}

const user = await newUser({ width: 1200, height: 640 }, "light");
await stepTo(user, "step", "(double (double 2 * 3))", 3);
await user.click("#show-editor");
await user.click("#show-prompt");
await user.page.mouse.click(600, 10);
await user.page.screenshot({ path: "picture.png" });

if (process.argv.includes("--all")) {
  for (const [size, viewport] of Object.entries({ projector: PROJECTOR, phone: PHONE })) {
    for (const [name, play] of Object.entries(SCENES)) {
      const user = await newUser(viewport, "light");
      await play(user);
      for (const colorScheme of ["light", "dark"] as const) {
        await user.page.emulateMedia({ colorScheme });
        await user.page.screenshot({ path: `screenshots/${size}-${name}-${colorScheme}.png` });
      }
      await user.page.close();
    }
  }
}
await browser.close();
site.close();
