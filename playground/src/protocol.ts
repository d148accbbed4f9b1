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
  /** The file that `place` is in; "" for the program itself. */
  file: string;
}

/** Whether the page shows the program's frames and goes line by line, or shows the machine. */
export type View = "program" | "machine";

export type Goal =
  | { kind: "step" | "location" | "cell" | "made" | "calls"; number: number }
  | { kind: "origin"; frame: number; slot: number }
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

export interface Frame {
  title: string;
  note: string;
  /** Where its call began. */
  step: number;
  followsHidden: number;
  /** The effect handlers between this frame and the calls that it has made. */
  handlers: string[];
  variables: { label: string; value: string; isNamed: boolean; isChanged: boolean; hasOrigin: boolean }[];
}

/** A row of the call tree. One without `text` stands for calls that are not listed yet. */
export interface CallRow {
  step: number;
  indent: number;
  isClosed: boolean;
  text: string | null;
  isTail: boolean;
  isResumed: boolean;
  /** Its `text` is null if an effect has suspended the call. */
  end: { text: string | null; isRaised: boolean; step: number } | null;
}

export interface ProgramState {
  /** SVG, in which the user's texts are escaped. */
  picture: string;
  frames: Frame[];
  calls: CallRow[];
}

export interface Proof {
  holds: boolean;
  answers: string[];
  /** In pre-order. The one without a rule is the premise that failed. */
  nodes: { depth: number; rule: string | null; conclusion: string }[];
  hidden: number;
}

export interface RuleFile {
  name: string;
  title: string;
  text: string;
}

export interface Snapshot {
  source: SourceState | null;
  program: ProgramState | null;
  place: Place | null;
  file: string;
  output: string;
  hiddenOutput: number;
  ending: { text: string; isFailure: boolean; raisedAt: number | null } | null;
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
  /** The program's other modules, or its rule file, by name. */
  files: Record<string, string>;
}

type Nothing = Record<string, never>;

/** Each request, with what it takes and what it answers. */
export interface Requests {
  describe: [Nothing, { machines: Machine[]; ruleFiles: RuleFile[] }];
  load: [Program & { machines: string[] }, { problems: Problem[]; proof?: Proof }];
  machines: [{ machines: string[] }, { problems: Problem[] }];
  go: [{ goal: Goal; breakpoints: string[]; view: View }, Nothing];
  proceed: [Nothing, { done: boolean; found: boolean; step: number }];
  stop: [Nothing, Nothing];
  survey: [Nothing, { done: boolean }];
  outlook: [Nothing, Outlook];
  show: [{ width: number; derivationDepth: number | null }, Snapshot];
}

/** What the worker posts: the session's answer, or why the module has died. */
export type Reply = { answer: string } | { failure: "missing" | "trap" };
