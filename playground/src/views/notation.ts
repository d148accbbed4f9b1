// A machine's own notation: the parts of its states, and its rules.

import { element } from "../dom";
import type { Rule, Span } from "../protocol";

const POINTERS: Record<string, string> = { E: "environment", C: "closure" };

/** The kind of box that a name stands for. */
export function kindOf(name: string): string {
  return POINTERS[name.charAt(0)] ?? "cell";
}

export function written(spans: Span[]): HTMLElement {
  const whole = element("span");
  let open: HTMLElement = whole;
  for (const [style, text] of spans) {
    if (style === "tint") open = open.appendChild(element("span", `tint-${text}`));
    else if (style === "end") open = open.parentElement ?? whole;
    else if (style === "notation") open.append(text);
    else if (style !== "pointer") open.append(element("span", style, text));
    else open.appendChild(element("span", `pointer ${kindOf(text)}`, text)).dataset.target = text;
  }
  return whole;
}

/** As a paper sets it: a lone letter is a variable in italics, and its number is a subscript. */
function formula(text: string): HTMLElement {
  const parts = text.split(/([\p{L}_]+\d*'*)/u).map((part) => {
    const [, letter, index, primes] = /^(\p{L})(\d*)('*)$/u.exec(part) ?? [];
    if (!letter) return part;
    return element(
      "span",
      "",
      element("var", "", letter),
      index && element("sub", "", index),
      primes?.replaceAll("'", "′"),
    );
  });
  return element("span", "formula", ...parts);
}

export function ruleCard(rule: Rule | null): HTMLElement {
  if (!rule) return element("div", "rule", element("p", "quiet", "The start state: no rule has fired yet."));
  const [from = "", ...conditions] = rule.from.split(", where ");
  return element(
    "div",
    "rule",
    element(
      "div",
      "rule-name",
      element("b", "", rule.id),
      rule.isExtension && element("small", "", "extension"),
    ),
    element(
      "div",
      "transition",
      formula(from),
      element("span", "", element("span", "maps-to", "⟼"), formula(rule.to)),
      conditions.length > 0 && element("span", "condition", "where ", formula(conditions.join(", where "))),
    ),
    element("p", "", rule.explanation),
  );
}
