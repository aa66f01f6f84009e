import { type ErrorCode, ZiqError } from "../text/error.ts";

const CAUSES: Readonly<Record<string, readonly [ErrorCode, string]>> = {
  ENOENT: ["not-found", "no such file or directory"],
  ENOTDIR: ["not-found", "a part of the path is not a directory"],
  EEXIST: ["conflict", "it already exists"],
  ENOTEMPTY: ["conflict", "the directory is not empty"],
  EISDIR: ["io", "it is a directory"],
  EACCES: ["io", "permission denied"],
  EPERM: ["io", "permission denied"],
  EROFS: ["io", "the file system is read-only"],
  ENOSPC: ["io", "the disk is full"],
  EDQUOT: ["io", "the disk quota is used up"],
  EFBIG: ["io", "the file would exceed the size limit"],
  ELOOP: ["io", "too many symbolic links"],
  ENAMETOOLONG: ["io", "the name is too long"],
  EMFILE: ["io", "too many open files"],
};

/** The operating system's name for an error, such as "ENOENT". */
export function systemCode(error: unknown): string | undefined {
  const { code, message } = (error ?? {}) as { code?: unknown; message?: unknown };
  if (typeof code === "string") return /^E[A-Z0-9]+$/.test(code) ? code : undefined;
  // Deno gives some failures, such as a file-size limit, only as a number in the message.
  const number = Number(/\(os error (\d+)\)/.exec(String(message))?.[1]);
  if (Number.isNaN(number)) return undefined;
  // Windows has its own numbers, which are not those of errno.
  const names = process.platform === "win32"
    ? {}
    : process.getBuiltinModule("node:os").constants.errno;
  return Object.entries(names).find(([, value]) => value === number)?.[0] ?? "EUNKNOWN";
}

/** Restates a system error as "path: cannot `action`: cause". Other errors are returned as is. */
export function fileFailure(error: unknown, action: string, path?: string): unknown {
  const name = systemCode(error);
  if (name === undefined) return error;
  const [code, cause] = CAUSES[name] ?? ["io", (error as Error).message];
  return new ZiqError(code, `cannot ${action}: ${cause}`, { path, cause: error });
}

/** Runs file work, restating a system error with `fileFailure`. */
export function onFile<T>(action: string, path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw fileFailure(error, action, path);
  }
}
