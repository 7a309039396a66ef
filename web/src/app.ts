// Joins the parts of the page, and keeps their state stored.

import { Checker } from "./core/checker.ts";
import type { LocalCore } from "./core/local.ts";
import { STRATEGIES, type ViewSubject } from "./core/protocol.ts";
import type { Remote } from "./core/remote.ts";
import { Session } from "./core/session.ts";
import { Activity } from "./ui/activity.ts";
import { byId, onClick } from "./ui/dom.ts";
import { Editor } from "./ui/editor.ts";
import { connectFileBar } from "./ui/file-bar.ts";
import { connectLessons, connectSharing, warn } from "./ui/header.ts";
import { Panes } from "./ui/panes.ts";
import { Shell } from "./ui/shell.ts";
import { Viewer } from "./ui/viewer.ts";
import { Files } from "./work/files.ts";
import { writeLink } from "./work/link.ts";
import { keepFiles, type Opened, Store } from "./work/store.ts";
import { PANES, type Pane, type SavedSession, VERSION, type Workspace } from "./work/workspace.ts";

const SAVE_DELAY_MILLISECONDS = 200;

export class App {
  private readonly activity = new Activity();
  private readonly store: Store;
  private readonly files: Files;
  private readonly session: Session;
  private readonly panes: Panes;
  private readonly editor: Editor;
  private readonly viewer: Viewer;
  private readonly shell: Shell;
  /** As it was when the last run ended. */
  private savedSession: SavedSession | null;
  private saveTimer: ReturnType<typeof setTimeout> | null = null;
  private hasRun = false;

  constructor({ store, workspace }: Opened, core: LocalCore, newRemote: () => Remote) {
    const { activity } = this;
    const files = new Files(workspace.files, workspace.activeFile);
    const session = new Session(newRemote(), () => files.all);
    this.store = store;
    this.files = files;
    this.session = session;
    this.savedSession = workspace.session;
    this.panes = new Panes(workspace.panes, () => this.onPanesChanged());
    this.editor = new Editor(files, core, new Checker(newRemote()));
    this.viewer = new Viewer(workspace.view, {
      core,
      session,
      activity,
      isVisible: () => this.hasRun && this.panes.isVisible("viewer"),
      onChange: () => this.saveSoon(),
    });
    this.shell = new Shell({
      core,
      session,
      activity,
      files,
      editor: this.editor,
      panes: this.panes,
      history: workspace.history,
      openView: (subject) => this.openView(subject),
      beforeRun: () => this.beforeRun(),
      afterRun: () => this.afterRun(),
    });
    connectFileBar(files, core, warn);
    connectLessons(core, (name) => this.shell.playLesson(name));
    connectSharing(() => writeLink(this.workspace));
    this.connectCommands();
    this.connectStore();
  }

  start(): void {
    if (this.savedSession) this.shell.restore(this.savedSession, this.store === Store.own);
    else this.shell.runActiveFile();
    // On a phone the focus would bring up the keyboard.
    if (!this.panes.isNarrow) this.focus(this.panes.open[0] ?? "prompt");
  }

  private get workspace(): Workspace {
    return {
      version: VERSION,
      files: this.files.all,
      activeFile: this.files.active.name,
      history: this.shell.prompt.history,
      session: this.savedSession,
      view: this.viewer.state,
      panes: this.panes.open,
    };
  }

  private focus(pane: Pane): void {
    ({ editor: this.editor, prompt: this.shell.prompt, viewer: this.viewer })[pane].focus();
  }

  private onPanesChanged(): void {
    this.viewer.invalidate();
    this.shell.transcript.scrollToEnd();
    this.saveSoon();
  }

  private openView(subject: ViewSubject): void {
    const isCompared = subject.command === "explain" || subject.command === "step";
    const strategies = isCompared ? [...STRATEGIES] : [this.session.state.strategy];
    this.viewer.change({ ...subject, strategies, position: 0 });
    this.panes.show("viewer");
    this.viewer.focus();
  }

  private beforeRun(): void {
    this.viewer.giveWay();
    this.saveSoon();
  }

  private afterRun(): void {
    this.hasRun = true;
    this.savedSession = this.session.saved;
    this.save();
    this.viewer.invalidate();
  }

  private run(how: "run" | "test"): void {
    // Beside an open view, it is the view that the user wants to see change.
    if (how === "test" || !this.panes.isVisible("viewer")) this.panes.show("prompt");
    if (how === "run") this.shell.runActiveFile();
    else this.shell.testActiveFile();
  }

  private connectCommands(): void {
    onClick("run", () => this.run("run"));
    onClick("file-test", () => this.run("test"));
    onClick("clear", () => this.shell.transcript.clear());
    addEventListener("keydown", (event) => {
      const pane =
        event.altKey && !event.ctrlKey ? PANES[Number(/^Digit(\d)$/.exec(event.code)?.[1]) - 1] : undefined;
      const isControlC = event.ctrlKey && event.key === "c" && getSelection()?.isCollapsed !== false;
      if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
        this.run("run");
      } else if ((event.key === "Escape" || isControlC) && this.activity.isBusy && !event.defaultPrevented) {
        this.activity.stop();
      } else if (pane && event.shiftKey) {
        this.panes.show(pane);
        this.focus(pane);
      } else {
        return;
      }
      event.preventDefault();
    });
  }

  private connectStore(): void {
    this.files.onChange(() => this.saveSoon());
    const saveIfDue = (): void => {
      if (this.saveTimer !== null) this.save();
    };
    addEventListener("pagehide", saveIfDue);
    document.addEventListener("visibilitychange", saveIfDue);
    addEventListener("hashchange", () => location.reload());
    this.store.onChangeInOtherTab(({ files, history }) => {
      this.files.replaceAll(files);
      this.shell.prompt.history = history;
      // To save what was just read would set the other tab off in turn.
      this.cancelSave();
    });

    const leaveLink = (): void => location.assign(location.pathname + location.search);
    byId("guest").hidden = this.store === Store.own;
    onClick("guest-leave", leaveLink);
    onClick("guest-keep", () => {
      if (keepFiles(this.workspace)) leaveLink();
      else warn("This browser has no room to keep a copy. Download the file instead.");
    });
  }

  private saveSoon(): void {
    this.saveTimer ??= setTimeout(() => this.save(), SAVE_DELAY_MILLISECONDS);
  }

  private cancelSave(): void {
    clearTimeout(this.saveTimer ?? undefined);
    this.saveTimer = null;
  }

  private save(): void {
    this.cancelSave();
    const { workspace } = this;
    if (this.store.save(workspace)) return;
    const hasFiles = this.store.save({ ...workspace, session: null, history: [] });
    warn(
      hasFiles
        ? "This browser's storage is nearly full. Your files are kept, but not your definitions or history."
        : "This browser cannot store your work, so a reload would lose it. Download the files that you want to keep.",
    );
  }
}
