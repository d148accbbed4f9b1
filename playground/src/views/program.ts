// A state in the program's own terms: its picture, its frames with their variables, and the tree of calls.

import { button, byId, count, element, fill } from "../dom";
import type { CallRow, Frame, Goal, Snapshot } from "../protocol";
import { highlighted, ONLY_DEFINITIONS } from "./source";

type Go = (goal: Goal) => void;

/** Deeper calls are indented no further. */
const DEEPEST_INDENT = 14;
/** A picture shrinks to fit, but no further than this; then it scrolls. */
const SMALLEST_SCALE = 0.6;

export function showProgram(snapshot: Snapshot | null, go: Go): void {
  const { program, ending } = snapshot ?? {};
  const raisedAt = ending?.raisedAt ?? null;
  const isIdle = snapshot && !snapshot.panes[0].drawing && !ending?.isFailure;
  const advice = snapshot ? ONLY_DEFINITIONS : "The frames appear here as soon as the program can run.";
  fill(
    byId("verdict"),
    (!snapshot || isIdle) && element("p", "quiet", advice),
    ending && !isIdle && element("p", ending.isFailure ? "outcome failure" : "outcome", ending.text),
    raisedAt !== null &&
      raisedAt !== snapshot?.panes[0].step &&
      button("", "", () => go({ kind: "step", number: raisedAt }), "Go to where it was raised"),
  );
  showPicture(program?.picture ?? "", go);
  const frames = program?.frames ?? [];
  refill(
    byId("frames"),
    frames.map((one, index) => frame(one, index, index === frames.length - 1, go)).reverse(),
  );
  const current = frames.length > 1 ? frames.at(-1)?.step : undefined;
  const step = snapshot?.panes[0].step ?? 0;
  const rows = program?.calls ?? [];
  refill(
    byId("calls"),
    rows.map((row, index) =>
      call(row, index, (rows[index + 1]?.indent ?? 0) > row.indent, row.step === current, step, go),
    ),
  );
  const marked = byId("calls").querySelector<HTMLElement>(".current");
  if (marked && !byId("calls").matches(":focus-within")) {
    byId("calls").scrollTop = marked.offsetTop - byId("calls").clientHeight / 2;
  }
}

/** Replaces a list, and keeps the keyboard's place in it. */
function refill(list: HTMLElement, items: HTMLElement[]): void {
  const buttons = () => [...list.querySelectorAll("button")];
  const focused = buttons().findIndex((one) => one === document.activeElement);
  fill(list, ...items);
  if (focused >= 0) (buttons()[focused] ?? buttons().at(-1))?.focus();
}

function showPicture(svg: string, go: Go): void {
  const holder = byId("picture");
  const corners = () => {
    const objects = [...holder.querySelectorAll<SVGGElement>("[data-id]")];
    return new Map(objects.map((object) => [object.dataset.id, { object, box: object.getBBox() }]));
  };
  const before = corners();
  const picture = svg && new DOMParser().parseFromString(svg, "image/svg+xml").querySelector("svg");
  fill(holder, picture);
  if (!picture) return;
  const { width, height } = picture.viewBox.baseVal;
  Object.assign(picture.style, {
    minWidth: `${width * SMALLEST_SCALE}px`,
    minHeight: `${height * SMALLEST_SCALE}px`,
  });
  picture.setAttribute("preserveAspectRatio", "xMinYMin");
  // An object that has to move glides, so that the eye can follow it.
  for (const [id, { object, box }] of matchMedia("(prefers-reduced-motion)").matches ? [] : corners()) {
    const { x, y } = before.get(id)?.box ?? box;
    if (x !== box.x || y !== box.y)
      object.animate({ translate: [`${x - box.x}px ${y - box.y}px`, "0 0"] }, 180);
  }
  picture.onclick = ({ target }) => {
    const { frame, slot, id, cell } = (target as Element).closest("g")?.dataset ?? {};
    if (frame && slot) go({ kind: "origin", frame: Number(frame), slot: Number(slot) });
    else if (id) go(cell ? { kind: "cell", number: Number(cell) } : { kind: "made", number: Number(id) });
  };
}

function frame(
  { title, note, step, followsHidden, handlers, variables }: Frame,
  frame: number,
  isCurrent: boolean,
  go: Go,
) {
  const variable = (
    { label, value, isNamed, isChanged, hasOrigin }: Frame["variables"][number],
    slot: number,
  ) => {
    const parts = [element("span", isNamed ? "" : "quiet", label), " = ", highlighted(value)];
    const goBack = () => go({ kind: "origin", frame, slot });
    const made = hasOrigin
      ? button("variable", "Go back to where it was made or last written", goBack, ...parts)
      : element("p", "", ...parts);
    made.classList.toggle("changed", isChanged);
    return made;
  };
  const goToCall = () => go({ kind: "step", number: step });
  return element(
    "div",
    isCurrent ? "frame current" : "frame",
    button(
      "frame-title",
      "Go back to its start",
      goToCall,
      element("b", "", title),
      element("span", "quiet", note),
    ),
    ...variables.map(variable),
    ...handlers.map((handler) => element("p", "quiet", handler)),
    followsHidden > 0 && element("p", "quiet", `… ${count(followsHidden)} more frames`),
  );
}

function call(row: CallRow, index: number, isOpen: boolean, isCurrent: boolean, now: number, go: Go) {
  const toggle = () => go({ kind: "calls", number: index });
  const opener =
    (row.isClosed || isOpen) && row.text !== null && button("opener", "", toggle, isOpen ? "▾" : "▸");
  if (opener) Object.assign(opener, { ariaExpanded: String(isOpen), ariaLabel: "The calls inside it" });
  const suspended = row.isResumed ? ", then suspended again" : " is suspended";
  const result = row.end && [
    row.end.text === null ? suspended : row.end.isRaised ? " raises " : " = ",
    element("b", row.end.isRaised ? "raised" : "", row.end.text),
  ];
  const jump = () => go({ kind: "step", number: row.step });
  const item = element(
    "li",
    isCurrent ? "current" : row.step > now ? "to-come" : "",
    opener || element("span", "opener"),
    row.text === null
      ? button("call quiet", "", toggle, "More calls…")
      : button("call", "Go to this call", jump, row.isTail && "→ ", row.text, ...(result ?? [])),
  );
  item.style.paddingLeft = `${Math.min(row.indent, DEEPEST_INDENT) * 0.9}rem`;
  return item;
}
