// The state as source code, with the next redex marked.

import { classHighlighter, highlightCode } from "@lezer/highlight";
import { button, element, fill } from "../dom";
import { language } from "../editor";
import type { Goal, Snapshot } from "../protocol";

export const ONLY_DEFINITIONS =
  "This program only defines things. End it with ;; and an expression to step through.";

export function highlighted(code: string): HTMLElement {
  const line = element("span");
  const put = (text: string, classes = "") => {
    line.append(classes ? element("span", classes, text) : text);
  };
  highlightCode(code, language.parser.parse(code), classHighlighter, put, () => {
    put("\n");
  });
  return line;
}

export function showSource(
  parent: HTMLElement,
  { source, ending, panes }: Snapshot,
  go: (goal: Goal) => void,
): void {
  const verdict = ending && element("p", ending.isFailure ? "ending failure" : "ending", ending.text);
  if (!source) {
    const advice = panes[0].drawing ? "The run is under way." : ONLY_DEFINITIONS;
    fill(parent, verdict && (ending.isFailure || panes[0].drawing) ? verdict : element("p", "quiet", advice));
    return;
  }
  const { text, mark, explanation, cells, definitions } = source;
  const [start, end] = mark ?? [0, 0];
  const code = element(
    "pre",
    "state",
    highlighted(text.slice(0, start)),
    mark && element("mark", "", highlighted(text.slice(start, end))),
    highlighted(text.slice(end)),
  );
  const cell = ({ name, contents, number }: (typeof cells)[number]) => {
    const goBack = () => {
      go({ kind: "cell", number });
    };
    const text = contents.replaceAll("\n", "\n" + " ".repeat(`${name} = `.length));
    return button("note cell", "Go back to its last write", goBack, `${name} = `, highlighted(text));
  };
  const notes = [...cells.map(cell), ...definitions.map((text) => element("pre", "note", highlighted(text)))];
  fill(
    parent,
    code,
    notes.length > 0 && element("div", "notes", element("span", "quiet", "where"), ...notes),
    verdict ?? element("p", "next", explanation && element("span", "quiet", "Next: "), explanation),
  );
  const marked = code.querySelector("mark");
  if (marked) code.scrollTop = marked.offsetTop - code.clientHeight / 2;
}
