// The messages between the page and the session in `src/explore`.

/** A range of a string, in UTF-16 units. */
export type Place = [number, number];

export interface Machine {
  name: string;
  title: string;
  rules: string[];
}

export interface Problem {
  isError: boolean;
  message: string;
  details: string[];
  place: Place | null;
}

export type Goal =
  | { kind: "step" | "location" | "cell"; number: number }
  | { kind: "machine" | "source" | "breakpoint"; back: boolean }
  | { kind: "search"; back: boolean; pattern: string }
  | { kind: "over" | "out" | "end" };

/** A `tint` names a style that lasts until the matching `end`. */
export type Span = ["notation" | "variable" | "name" | "literal" | "pointer" | "tint" | "end", string];

export interface Figure {
  name: string;
  kind: "register" | "stack" | "code" | "environment" | "closure" | "cell";
  rows: { spans: Span[]; light: "changed" | "done" | "" }[];
  more: number;
}

export interface Drawing {
  registers: Figure[];
  boxes: Figure[];
  cells: Figure[];
  hiddenCells: number;
}

export interface Rule {
  id: string;
  isExtension: boolean;
  from: string;
  to: string;
  explanation: string;
}

export interface Derivation {
  rule: string;
  explanation: string;
  conclusion: Span[];
  premises: Derivation[];
  isCut: boolean;
}

export interface Pane {
  machine: string;
  step: number;
  depth: number;
  isInStep: boolean;
  rule: Rule | null;
  drawing: Drawing | null;
  derivation: Derivation | null;
}

export interface SourceState {
  text: string;
  mark: Place | null;
  explanation: string;
  cells: { name: string; contents: string; number: number }[];
  definitions: string[];
}

export interface Snapshot {
  source: SourceState | null;
  place: Place | null;
  output: string;
  hiddenOutput: number;
  ending: { text: string; isFailure: boolean } | null;
  panes: [Pane, ...Pane[]];
}

export interface Outlook {
  steps: number;
  /** Whether `steps` is the last step of the run. */
  isWhole: boolean;
  depths: [step: number, depth: number][];
}

export interface Program {
  text: string;
  notation: string;
  input: string;
  paper: boolean;
}

type Nothing = Record<string, never>;

/** Each request, with what it takes and what it answers. */
export interface Requests {
  describe: [Nothing, { machines: Machine[] }];
  load: [Program & { machines: string[] }, { problems: Problem[] }];
  machines: [{ machines: string[] }, { problems: Problem[] }];
  go: [{ goal: Goal; breakpoints: string[] }, Nothing];
  proceed: [Nothing, { done: boolean; found: boolean; step: number }];
  stop: [Nothing, Nothing];
  survey: [Nothing, { done: boolean }];
  outlook: [Nothing, Outlook];
  show: [{ width: number; derivationDepth: number | null }, Snapshot];
}

/** What the worker posts: the session's answer, or why the module has died. */
export type Reply = { answer: string } | { failure: "missing" | "trap" };
