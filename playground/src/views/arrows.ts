// Arrows from each name in a drawing to its box. They leave from the edge of the name's row, so
// that they cross no text.

import { shape } from "../dom";
import { kindOf } from "./notation";

const HEAD = 7;

/** Where an arrow meets a rectangle: at which height, and on its left side (-1) or its right (1). */
interface Port {
  rectangle: DOMRect;
  y: number;
  side: -1 | 1;
}

function arrow(from: Port, to: Port, gutter: number): SVGElement[] {
  const edge = ({ rectangle, side }: Port) => (side < 0 ? rectangle.left : rectangle.right);
  const [start, tip] = [edge(from), edge(to)];
  const end = tip + to.side * HEAD;
  // Within one column it bows out into the gutter, the further the longer it is.
  const bow =
    from.side === to.side ? Math.min(gutter, 12 + Math.abs(to.y - from.y) / 9) : Math.abs(end - start) * 0.6;
  const curve = `C${start + from.side * bow} ${from.y} ${end + to.side * bow} ${to.y} ${end} ${to.y}`;
  return [
    shape("path", { d: `M${start} ${from.y} ${curve}` }),
    shape("circle", { cx: start, cy: from.y, r: 3 }),
    shape("polygon", { points: `${tip},${to.y} ${end},${to.y - 4} ${end},${to.y + 4}` }),
  ];
}

function middle(element: Element): number {
  const { top, bottom } = element.getBoundingClientRect();
  return (top + bottom) / 2;
}

export function drawArrows(drawing: HTMLElement): void {
  drawing.querySelector(".arrows")?.remove();
  const frame = drawing.getBoundingClientRect();
  const gutter = parseFloat(getComputedStyle(drawing).paddingRight);
  const layer = shape("svg", {
    class: "arrows",
    "aria-hidden": "true",
    viewBox: `${frame.left} ${frame.top} ${frame.width} ${frame.height}`,
  });
  const boxes = new Map(
    [...drawing.querySelectorAll<HTMLElement>(".box")].map((box) => [box.dataset.name, box]),
  );
  const columns = [...drawing.children].map((column) => column.getBoundingClientRect());
  for (const pointer of drawing.querySelectorAll<HTMLElement>(".pointer")) {
    const name = pointer.dataset.target ?? "";
    const [row, box] = [pointer.closest(".cell.box") ?? pointer.closest("li"), boxes.get(name)];
    if (!row || !box?.firstElementChild) continue;
    const [from, to] = [row.getBoundingClientRect(), box.getBoundingClientRect()];
    // The middle column's own arrows keep to its left, as those to the store crowd its right.
    const own = columns.some(({ left }) => left > to.right) && to.left > frame.left + gutter ? -1 : 1;
    const [out, into] =
      to.left > from.right
        ? ([1, -1] as const)
        : to.right < from.left
          ? ([-1, 1] as const)
          : ([own, own] as const);
    const isPassing = columns.some(({ left, right }) => left > from.right && right < to.left);
    const group = shape("g", { class: `${kindOf(name)}${isPassing ? " passing" : ""}` });
    const start: Port = { rectangle: from, y: middle(pointer), side: out };
    group.append(...arrow(start, { rectangle: to, y: middle(box.firstElementChild), side: into }, gutter));
    layer.append(group);
    pointer.onpointerenter = pointer.onpointerleave = ({ type }) => {
      for (const part of [group, box]) part.classList.toggle("followed", type === "pointerenter");
    };
  }
  drawing.prepend(layer);
}
