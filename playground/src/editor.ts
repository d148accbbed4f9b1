// The program's text, with its errors and the machine's current place marked.

import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { oCaml } from "@codemirror/legacy-modes/mode/mllike";
import { setDiagnostics } from "@codemirror/lint";
import { StateEffect, StateField } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, keymap, lineNumbers } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";
import type { Place, Problem } from "./protocol";

export const language = StreamLanguage.define(oCaml);

const movePlace = StateEffect.define<DecorationSet>();

const currentPlace = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update(marks, { effects, docChanged }) {
    for (const effect of effects) if (effect.is(movePlace)) return effect.value;
    return docChanged ? Decoration.none : marks;
  },
  provide: (field) => EditorView.decorations.from(field),
});

export class Editor {
  private readonly view: EditorView;
  private isReplacing = false;

  constructor(parent: HTMLElement, onEdit: (text: string) => void) {
    const extensions = [
      lineNumbers(),
      history(),
      bracketMatching(),
      language,
      syntaxHighlighting(classHighlighter),
      currentPlace,
      // The page has its own use for this key.
      keymap.of([{ key: "Mod-Enter", run: () => true }, ...defaultKeymap, ...historyKeymap]),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": "Program" }),
      EditorView.updateListener.of((update) => {
        if (update.docChanged && !this.isReplacing) onEdit(update.state.doc.toString());
      }),
    ];
    this.view = new EditorView({ parent, extensions });
  }

  /** Gives the text as the editor holds it, which has only one kind of line end. */
  replace(text: string): string {
    this.isReplacing = true;
    this.view.dispatch({ changes: { from: 0, to: this.view.state.doc.length, insert: text } });
    this.isReplacing = false;
    return this.view.state.doc.toString();
  }

  focus(place?: Place | null): void {
    if (place) this.view.dispatch({ selection: { anchor: this.clamp(place).from }, scrollIntoView: true });
    this.view.focus();
  }

  showProblems(problems: Problem[]): void {
    const diagnostics = problems.map(({ isError, message, details, place }) => ({
      ...this.clamp(place ?? [0, 0]),
      severity: isError ? ("error" as const) : ("warning" as const),
      message: [message, ...details].join("\n"),
    }));
    this.view.dispatch(setDiagnostics(this.view.state, diagnostics));
  }

  showPlace(place: Place | null): void {
    const { from, to } = this.clamp(place ?? [0, 0]);
    const marks = from < to ? [Decoration.mark({ class: "current-place" }).range(from, to)] : [];
    this.view.dispatch({ effects: movePlace.of(Decoration.set(marks)) });
    if (from < to && !this.view.hasFocus) this.reveal(from);
  }

  lineOf(place: Place): number {
    return this.view.state.doc.lineAt(this.clamp(place).from).number;
  }

  /** Scrolls the editor alone: on a phone the page itself must stay on the machine. */
  private reveal(position: number): void {
    const [{ top, bottom }, scroller] = [this.view.lineBlockAt(position), this.view.scrollDOM];
    if (top < scroller.scrollTop || bottom > scroller.scrollTop + scroller.clientHeight) {
      scroller.scrollTop = top - scroller.clientHeight / 3;
    }
  }

  private clamp([from, to]: Place): { from: number; to: number } {
    const { length } = this.view.state.doc;
    return { from: Math.min(from, length), to: Math.min(to, length) };
  }
}
