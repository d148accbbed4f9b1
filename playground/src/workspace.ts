// What the user has open, and how it survives a reload.

import type { Program } from "./protocol";

export interface Workspace extends Program {
  /** One or two; the first is the one that the user moves. */
  machines: string[];
  step: number;
}

export const NOTATIONS = ["ml", "minml", "tfun", "ncl", "sysf"];
export const MACHINES = ["c", "cek", "ncl", "f", "secd"];

export function isWorkspace(value: unknown): value is Workspace {
  const { text, input, notation, paper, machines, step } = (value ?? {}) as Record<string, unknown>;
  const isAmong = (names: string[], name: unknown) => typeof name === "string" && names.includes(name);
  return (
    typeof text === "string" &&
    typeof input === "string" &&
    typeof paper === "boolean" &&
    isAmong(NOTATIONS, notation) &&
    Array.isArray(machines) &&
    [1, 2].includes(machines.length) &&
    machines.every((machine) => isAmong(MACHINES, machine)) &&
    Number.isSafeInteger(step) &&
    (step as number) >= 0
  );
}

/** `draft` is the last program that the user typed in, which a link or an example does not replace. */
type Key = "workspace" | "draft" | "theme" | "large";

// A browser may forbid storage, or have none left. The page then works without it.

export function remember(key: Key, value: unknown): void {
  try {
    localStorage.setItem(`landin.${key}`, JSON.stringify(value));
  } catch {
    return;
  }
}

export function recall(key: Key): unknown {
  try {
    return JSON.parse(localStorage.getItem(`landin.${key}`) ?? "null");
  } catch {
    return null;
  }
}
