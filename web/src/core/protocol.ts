// The JSON that passes between the page and the core. `src/web` is the other side.

export type Language = "repl" | "dpl";

export const STRATEGIES = ["value", "name", "need"] as const;
export type Strategy = (typeof STRATEGIES)[number];

export const VIEW_COMMANDS = ["explain", "step", "trace", "calls", "derive", "profile"] as const;
export type ViewCommand = (typeof VIEW_COMMANDS)[number];

/** Pieces of text, each with the CSS class of its role. A plain piece has none. */
export type Text = [role: string, piece: string][];

export interface SourceFile {
  name: string;
  text: string;
}

/** Both count from 1, and a column counts Unicode code points. */
export interface Place {
  line: number;
  column: number;
}

export interface Fix {
  title: string;
  edits: { start: Place; end: Place; text: string }[];
}

/** The format of `repl check --format json`. */
export interface Problem {
  severity: "error" | "warning";
  code: string;
  message: string;
  file: string;
  start: Place;
  end: Place;
  fixes: Fix[];
}

export interface LessonPosition {
  name: string;
  /** How many of its items have run. */
  items: number;
}

export interface SessionState {
  language: Language;
  strategy: Strategy;
  prompt: string;
  /** The last item, if the next entry may continue it. */
  openItem: string | null;
  /** Makes the definitions and the settings again. */
  script: string;
  lesson: LessonPosition | null;
}

export interface TreeRow {
  depth: number;
  text: Text;
  label: Text;
  /** The rows below this one that were left out, and the number to ask for them by. */
  omitted?: { count: number; from: number } | null;
}

export interface Tree {
  kind: "tree";
  /** In preorder. */
  rows: TreeRow[];
  footer: Text[];
}

export interface DiagnosticMessage {
  kind: "diagnostic";
  lines: Text[];
  problem: Problem;
  /** The entry at the prompt, as each fix leaves it. */
  fixedEntries: { title: string; text: string }[];
}

export interface ViewSubject {
  command: ViewCommand;
  expression: string;
}

export type Lesson = [name: string, title: string];

export type Message =
  | { kind: "text"; text: Text }
  | DiagnosticMessage
  | Tree
  | { kind: "drawing"; svg: string }
  | { kind: "narration"; title: string | null; html: string }
  | { kind: "lessonItem"; prompt: string; source: Text }
  | { kind: "lessonWaits"; isAtEnd: boolean }
  | { kind: "lessons"; lessons: Lesson[] }
  | { kind: "file"; name: string; text: string | null }
  | { kind: "itemEnd"; view: ViewSubject | null };

export interface TermLine {
  position: number;
  number: number | null;
  /** How many tests of `:explain` it is indented for. */
  tests: number;
  term: Text;
  bindings: Text[];
  reason: string | null;
}

export interface CodeLine {
  definition: string | null;
  instruction: Text;
  remark: string | null;
}

export interface Register {
  name: string;
  entries: { text: string; note: string; hasChanged: boolean }[];
  hidden: number;
}

export interface MachineState {
  kind: "machine";
  pc: number;
  earlierPc: number;
  registers: Register[];
  /** Only when the steps are counted. */
  code: CodeLine[] | null;
}

export interface StepCount {
  steps: number;
  isExact: boolean;
}

export interface Steps {
  /** Less than was asked for, if the evaluation ends sooner. */
  position: number;
  shown: { kind: "terms"; lines: TermLine[] } | MachineState;
  /** As SVG, in parts that share nothing. */
  heap?: string[];
  total?: StepCount;
}

export type LessonAction = "run" | "back" | "quit";

/** A request that can change the session. `items` ends it after so many. */
export type Action = { columns?: number; items?: number } & (
  | { kind: "enter"; text: string }
  | { kind: "restore"; script: string }
  | { kind: "lesson"; action: LessonAction }
  | { kind: "listLessons" }
);

export interface ViewQuery {
  kind: "view";
  command: string;
  strategy: Strategy;
  columns: number;
  position: number;
  countTo: number | null;
  withHeap: boolean;
}

export type Request =
  | Action
  | ViewQuery
  | { kind: "files"; files: SourceFile[] }
  | { kind: "check"; file: string }
  | { kind: "test"; file: string; columns?: number; strategy?: Strategy; engine?: string }
  | { kind: "complete"; before: string; language: Language }
  | { kind: "colour"; text: string; language: Language; cursor: number | null }
  | { kind: "waitingFor"; earlier: string | null; text: string; language: Language }
  | { kind: "describe"; file: string }
  | { kind: "decode"; file: string; bytes: number[] };

export interface Completions {
  /** Of the word before the cursor that a choice replaces. */
  length: number;
  choices: string[];
}

interface Results {
  enter: SessionState;
  restore: SessionState;
  lesson: SessionState;
  listLessons: SessionState;
  view: Steps | null;
  files: null;
  check: Problem[];
  test: { passed: number; failed: number; hasFinished: boolean };
  complete: Completions;
  colour: [role: string, length: number][];
  waitingFor: string | null;
  describe: { language: Language; loadCommand: string };
  decode: { text: string } | { error: string };
}

export type Result<R extends Request> = Results[R["kind"]];

export type Listener = (message: Message) => void;
