// What the editor, the prompt and the viewer's field share: the core's colours and completions in CodeMirror.

import {
  acceptCompletion,
  autocompletion,
  type CompletionContext,
  type CompletionResult,
  completionStatus,
  startCompletion,
} from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { type Extension, Prec, RangeSetBuilder, StateEffect } from "@codemirror/state";
import {
  Decoration,
  type DecorationSet,
  EditorView,
  keymap,
  ViewPlugin,
  type ViewUpdate,
} from "@codemirror/view";
import type { LocalCore } from "../core/local.ts";
import type { Completions, Language } from "../core/protocol.ts";

/** A longer text is left plain, since all of it is coloured again at each key. */
const MAX_COLOURED = 100_000;

export const languageChanged = StateEffect.define<null>();

export interface CodeInputOptions {
  core: LocalCore;
  label: string;
  language: () => Language;
  complete: (before: string) => Promise<Completions | null>;
}

function colours(view: EditorView, { core, language }: CodeInputOptions): DecorationSet {
  const { doc, selection } = view.state;
  if (doc.length > MAX_COLOURED) return Decoration.none;
  const cursor = view.hasFocus ? selection.main.head : null;
  const builder = new RangeSetBuilder<Decoration>();
  let start = 0;
  for (const [role, length] of core.ask({
    kind: "colour",
    text: doc.toString(),
    language: language(),
    cursor,
  }) ?? []) {
    if (role) builder.add(start, start + length, Decoration.mark({ class: role }));
    start += length;
  }
  return builder.finish();
}

function colouring(options: CodeInputOptions): Extension {
  return ViewPlugin.define(
    (view) => ({
      decorations: colours(view, options),
      update(update: ViewUpdate): void {
        const isTold = update.transactions.some(({ effects }) =>
          effects.some((each) => each.is(languageChanged)),
        );
        if (isTold || update.docChanged || update.selectionSet || update.focusChanged) {
          this.decorations = colours(update.view, options);
        }
      },
    }),
    { decorations: (plugin) => plugin.decorations },
  );
}

/** Tab completes after a word, and elsewhere moves the focus as usual, so the keyboard is never trapped. */
function completeOnTab(view: EditorView): boolean {
  if (completionStatus(view.state) === "active") {
    acceptCompletion(view);
    return true;
  }
  const { head } = view.state.selection.main;
  const before = view.state.sliceDoc(view.state.doc.lineAt(head).from, head);
  return (/[\p{L}_:.-]$/u.test(before) || /^:\w+ $/.test(before)) && startCompletion(view);
}

function completion(options: CodeInputOptions): Extension {
  const source = async (context: CompletionContext): Promise<CompletionResult | null> => {
    const found = await options.complete(context.state.sliceDoc(0, context.pos));
    if (!found) return null;
    const from = context.pos - found.length;
    const [only] = found.choices;
    if (only !== undefined && found.choices.length === 1 && context.view && !context.aborted) {
      context.view.dispatch({
        changes: { from, to: context.pos, insert: only },
        selection: { anchor: from + only.length },
      });
      return null;
    }
    return { from, options: found.choices.map((choice) => ({ label: choice.trimEnd(), apply: choice })) };
  };
  return [
    autocompletion({ override: [source], activateOnTyping: false, icons: false, interactionDelay: 0 }),
    Prec.high(keymap.of([{ key: "Tab", run: (view) => !hasTabbedAlready(view) && completeOnTab(view) }])),
  ];
}

const lastTab = new WeakMap<EditorView, string>();

/** A second Tab at the same place, with nothing on offer, leaves the field. */
function hasTabbedAlready(view: EditorView): boolean {
  const place = `${view.state.selection.main.head} ${view.state.doc.length}`;
  const isRepeated = lastTab.get(view) === place && completionStatus(view.state) !== "active";
  lastTab.set(view, isRepeated ? "" : place);
  return isRepeated;
}

export function codeInput(options: CodeInputOptions): Extension {
  return [
    history(),
    colouring(options),
    completion(options),
    Prec.low(keymap.of([...defaultKeymap, ...historyKeymap])),
    EditorView.contentAttributes.of({ "aria-label": options.label }),
  ];
}

export function replaceText(view: EditorView, text: string): void {
  const insert = view.state.toText(text);
  view.dispatch({
    changes: { from: 0, to: view.state.doc.length, insert },
    selection: { anchor: insert.length },
  });
}
