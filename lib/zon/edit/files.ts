// One edit of any number of files, which changes all of them or none.
import { basename } from "node:path";
import { readBytes } from "../../files/read.ts";
import { realPath } from "../../files/real_path.ts";
import { replaceAll } from "../../files/replace_all.ts";
import type { Diagnostic } from "../../text/diagnostic.ts";
import { placed, ZiqError } from "../../text/error.ts";
import { counted } from "../../text/printable.ts";
import { checkSource } from "../check.ts";
import { MANIFEST_NAME } from "../package/manifest.ts";
import { throwErrors } from "../syntax/findings.ts";
import { sameBytes } from "./equality.ts";
import type { ZonFileEdit } from "./file_edit.ts";

type Edit = (source: Uint8Array, path: string) => Uint8Array;

function brokenRules(path: string, before: Uint8Array, after: Uint8Array): Diagnostic[] {
  if (basename(path) !== MANIFEST_NAME) return [];
  const errorsIn = (source: Uint8Array): Diagnostic[] =>
    checkSource(source, { path }).filter(({ severity }) => severity === "error");
  const known = new Set(errorsIn(before).map(({ message }) => message));
  const lead = known.size === 0 ? "the manifest is no longer valid" : "the manifest is not valid";
  return errorsIn(after).filter(({ message }) => !known.has(message))
    .map((error) => ({ ...error, severity: "warning", message: `${lead}: ${error.message}` }));
}

export function planEdit(path: string, before: Uint8Array, edit: Edit): ZonFileEdit {
  const after = edit(before, path);
  return { path, before, after, warnings: brokenRules(path, before, after) };
}

const isChange = ({ before, after }: ZonFileEdit): boolean => !sameBytes(before, after);

/** The changes to some files. It throws the faults of every file that cannot be edited. */
function planAll(paths: readonly string[], edit: Edit): ZonFileEdit[] {
  const [plans, failures]: [ZonFileEdit[], ZiqError[]] = [[], []];
  const targets = new Set<string>();
  for (const path of paths) {
    try {
      const source = readBytes(path);
      // Links can give one file two names.
      if (targets.size === targets.add(realPath(path)).size) continue;
      const plan = planEdit(path, source, edit);
      if (isChange(plan)) plans.push(plan);
    } catch (error) {
      if (!(error instanceof ZiqError) || paths.length === 1) throw error;
      failures.push(placed(error, { path }) as ZiqError);
    }
  }
  if (failures.length > 0) {
    const message = `${counted(failures.length, "file")} cannot be edited, so none was changed`;
    const faults = failures.flatMap(({ diagnostics }) => diagnostics);
    throwErrors(failures[0]!.code, [...faults, { severity: "note", message }]);
  }
  return plans;
}

/** A file that another writer changes meanwhile is edited afresh. */
export async function editFiles(
  paths: readonly string[],
  edit: Edit,
  { dryRun, ...writing }: { dryRun?: boolean; backup?: boolean; signal?: AbortSignal },
): Promise<ZonFileEdit[]> {
  const planned = planAll(paths, edit);
  const confirm = (plan: ZonFileEdit): ZonFileEdit | undefined => {
    const now = readBytes(plan.path);
    return sameBytes(now, plan.before) ? plan : [planEdit(plan.path, now, edit)].find(isChange);
  };
  return dryRun ? planned : await replaceAll(planned, { ...writing, confirm });
}
