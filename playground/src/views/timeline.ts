// The run from left to right, with the depth of its stack plotted, and a slider over it.

import { byId, count } from "../dom";
import type { Outlook } from "../protocol";

/** The plot's own units; it is stretched to fit. */
const [WIDTH, HEIGHT] = [1000, 100];

export class Timeline {
  private readonly slider = byId("slider", HTMLInputElement);
  private readonly field = byId("step", HTMLInputElement);
  private steps = 0;
  private step = 0;

  constructor(goTo: (step: number) => void) {
    this.slider.oninput = () => {
      goTo(this.slider.valueAsNumber);
    };
    this.field.onfocus = () => {
      this.field.select();
    };
    this.field.onblur = () => {
      this.showStep(this.step);
    };
    byId("go-to").onsubmit = (event) => {
      event.preventDefault();
      const digits = this.field.value.replace(/[\s,_]/g, "");
      this.field.blur();
      if (/^\d+$/.test(digits)) goTo(Math.min(Number(digits), Number.MAX_SAFE_INTEGER));
    };
  }

  showOutlook({ steps, isWhole, depths }: Outlook): void {
    const deepest = Math.max(0, ...depths.map(([, depth]) => depth));
    const x = (step: number) => ((step / Math.max(steps, 1)) * WIDTH).toFixed(1);
    const y = (depth: number) => (HEIGHT - (depth / Math.max(deepest, 1)) * (HEIGHT - 6)).toFixed(1);
    // A depth holds from half a step before its own to half a step after.
    const stairs = depths.map(([step, depth]) => `H${x(Math.max(step - 0.5, 0))}V${y(depth)}`);
    byId("depths", SVGElement).setAttribute("d", `M0 ${HEIGHT}${stairs.join("")}H${WIDTH}V${HEIGHT}Z`);
    byId("steps").textContent = `of ${count(steps)}${isWhole ? "" : "+"}`;
    byId("deepest").textContent = `stack depth, up to ${count(deepest)}`;
    this.steps = steps;
    this.showStep(this.step);
  }

  showStep(step: number): void {
    const last = Math.max(this.steps, step);
    this.step = step;
    Object.assign(this.slider, { max: last, value: step });
    if (document.activeElement !== this.field) this.field.value = count(step);
    this.field.style.width = `${Math.max(count(last).length, 3) + 2}ch`;
    byId("plot").style.setProperty("--reached", `${(step / Math.max(last, 1)) * 100}%`);
  }
}
