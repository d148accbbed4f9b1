// The examples, a column for each machine. The build takes them from `examples/`.

import { button, byId, element, fill, prose } from "../dom";
import type { Machine } from "../protocol";
import { isWorkspace, recall, type Workspace } from "../workspace";

export interface Example {
  machine: string;
  /** Its file's name, without the extension, which is its notation. */
  name: string;
  notation: string;
  text: string;
}

declare const EXAMPLES: Example[];

function workspaceOf({ machine, notation, text }: Example): Workspace {
  return { text, notation, input: "", paper: false, machines: [machine], step: 0 };
}

/** What a first visit shows. */
export function welcome(): Workspace {
  const example = EXAMPLES.find(({ name }) => name === "two_counters");
  return workspaceOf(example ?? { machine: "cek", name: "", notation: "ml", text: "" });
}

export function openGallery(machines: Machine[], open: (workspace: Workspace) => void): void {
  const dialog = byId("gallery", HTMLDialogElement);
  const entry = (title: string, summary: string, workspace: Workspace) => {
    const choose = () => {
      dialog.close();
      open(workspace);
    };
    return button("example", "", choose, element("b", "", title), element("span", "", ...prose(summary)));
  };
  const example = (example: Example) => {
    const comment = /^\(\*\s*(.*?)\s*\*\)/s.exec(example.text)?.[1] ?? "";
    return entry(example.name.replaceAll("_", " "), comment, workspaceOf(example));
  };
  const shelf = ({ name, title }: Machine) => {
    const examples = EXAMPLES.filter(({ machine }) => machine === name).map(example);
    return element("section", "", element("h3", "", element("code", "", name), title), ...examples);
  };
  const draft = recall("draft");
  const own =
    isWorkspace(draft) &&
    element(
      "section",
      "",
      element("h3", "", "Yours"),
      entry("your last edit", draft.text.slice(0, 80), draft),
    );
  fill(byId("shelves"), ...machines.map(shelf), own);
  dialog.showModal();
}
