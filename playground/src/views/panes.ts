// Each machine on show: the rule that has just fired, its state, and why that is well typed.

import { count, element, fill } from "../dom";
import type { Derivation, Goal, Machine, Pane } from "../protocol";
import { drawArrows } from "./arrows";
import { drawn } from "./drawing";
import { ruleCard, written } from "./notation";

function proof({ rule, explanation, conclusion, premises, isCut }: Derivation): HTMLElement {
  const name = element("span", "proof-rule", rule);
  name.title = explanation;
  return element(
    "div",
    "proof",
    element("div", "premises", ...premises.map(proof), isCut && "⋮"),
    name,
    element("div", "conclusion", written(conclusion)),
  );
}

function derivationTree(derivation: Derivation): HTMLElement {
  const tree = element("div", "derivation", proof(derivation));
  Object.assign(tree, { tabIndex: 0, role: "group", ariaLabel: "Typing derivation" });
  return tree;
}

export class Panes {
  constructor(
    private readonly parent: HTMLElement,
    private readonly machines: Machine[],
    private readonly go: (goal: Goal) => void,
  ) {
    new ResizeObserver(() => {
      this.drawArrows();
    }).observe(parent);
  }

  show(panes: Pane[]): void {
    fill(this.parent, ...panes.map((pane) => this.card(pane)));
    this.drawArrows();
    for (const tree of this.parent.querySelectorAll(".derivation")) {
      tree.scrollLeft = (tree.scrollWidth - tree.clientWidth) / 2;
    }
  }

  private drawArrows(): void {
    this.parent.querySelectorAll<HTMLElement>(".drawing").forEach(drawArrows);
  }

  private card({ machine, step, depth, isInStep, rule, drawing, derivation }: Pane): HTMLElement {
    const title = this.machines.find(({ name }) => name === machine)?.title ?? machine;
    const card = element(
      "section",
      "card pane",
      element("h2", "", title, element("small", "", `step ${count(step)}`)),
      !isInStep && element("p", "warning", "This machine is not at the same source step as the other."),
      drawing && ruleCard(rule),
      drawing && drawn(drawing, depth, this.go),
      derivation && element("h3", "", "Typing derivation"),
      derivation && derivationTree(derivation),
    );
    card.dataset.machine = machine;
    return card;
  }
}
