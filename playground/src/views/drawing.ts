// A machine's state as boxes: registers, then environments and closures, then the store.

import { button, count, element } from "../dom";
import type { Drawing, Figure, Goal } from "../protocol";
import { written } from "./notation";

function rows({ rows, more }: Figure): HTMLElement {
  const list = element("ol", "rows", ...rows.map(({ spans, light }) => element("li", light, written(spans))));
  if (more > 0) list.append(element("li", "more", `${count(more)} more`));
  return list;
}

function register(figure: Figure, depth: number): HTMLElement {
  const note = figure.kind === "stack" && depth > 0 && element("small", "", `${count(depth)} deep`);
  return element("div", `figure ${figure.kind}`, element("h4", "", figure.name, note), rows(figure));
}

function box(figure: Figure, go: (goal: Goal) => void): HTMLElement {
  const goBack = () => {
    go({ kind: "location", number: Number(figure.name.slice(1)) });
  };
  const heading =
    figure.kind === "cell"
      ? element("h4", "", button("", "Go back to its last write", goBack, figure.name))
      : element("h4", "", figure.name, element("small", "", figure.kind));
  const made = element("div", `box ${figure.kind}`, heading, rows(figure));
  made.dataset.name = figure.name;
  return made;
}

export function drawn(drawing: Drawing, depth: number, go: (goal: Goal) => void): HTMLElement {
  const { registers, boxes, cells, hiddenCells } = drawing;
  const older = hiddenCells > 0 && element("p", "quiet", `${count(hiddenCells)} older cells`);
  return element(
    "div",
    "drawing",
    element("div", "column registers", ...registers.map((figure) => register(figure, depth))),
    boxes.length > 0 && element("div", "column boxes", ...boxes.map((figure) => box(figure, go))),
    cells.length > 0 &&
      element(
        "div",
        "column store",
        element("h4", "", "store"),
        older,
        ...cells.map((figure) => box(figure, go)),
      ),
  );
}
