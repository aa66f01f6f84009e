import { fileFailure } from "../../lib/files/failure.ts";
import { exactJson } from "../../lib/json/exact.ts";
import { DisplacedError } from "../../lib/sources/native/sqlite/files.ts";
import { type ErrorCode, ZiqError } from "../../lib/text/error.ts";
import { report, tell } from "../output/terminal.ts";

export type HeaderMap = Readonly<Record<string, string>>;

/** The headers of every response that holds data. */
export function dataHeaders(type: string): HeaderMap {
  return { "content-type": type, "cache-control": "no-store", "x-content-type-options": "nosniff" };
}

export const JSON_INIT = { headers: dataHeaders("application/json") };

export function jsonResponse(value: unknown): Response {
  return new Response(exactJson(value), JSON_INIT);
}

/** A failure with a status of its own. */
export class Refusal extends ZiqError {
  readonly status: number;
  readonly headers: HeaderMap;

  constructor(
    status: number,
    code: ErrorCode,
    reason: string,
    { hint, headers = {} }: { hint?: string; headers?: HeaderMap } = {},
  ) {
    super(code, reason, { hint });
    this.status = status;
    this.headers = headers;
  }
}

const STATUSES: Partial<Record<ErrorCode, number>> = { busy: 503, damaged: 500, io: 500 };

function expectedError(thrown: unknown): ZiqError {
  if (thrown instanceof Error && "suppressed" in thrown) return expectedError(thrown.suppressed);
  const error = fileFailure(thrown, "answer");
  if (error instanceof ZiqError) return error;
  const message = `internal error: ${error instanceof Error ? error.message : String(error)}`;
  report({ severity: "error", message, hint: "this is a bug in ziq; ZIQ_DEBUG=1 shows where" });
  if (process.env.ZIQ_DEBUG === "1" && error instanceof Error) tell(error.stack ?? "");
  return new Refusal(500, "io", "internal error", { hint: "the server's standard error has more" });
}

/** `completed` is how many of a script's statements had ended, and so stay in force. */
export function errorResponse(thrown: unknown, completed?: number): Response {
  const error = expectedError(thrown);
  const { message, line = null, column = null, hint, excerpt } = error.diagnostics[0];
  const { code, kind, struct, members } = error;
  const refusal = error instanceof Refusal ? error : undefined;
  return new Response(
    JSON.stringify({
      error: { message, line, column, code, kind, struct, members, hint, excerpt, completed },
    }),
    {
      status: refusal?.status ??
        (error instanceof DisplacedError ? 503 : STATUSES[error.code] ?? 400),
      headers: { ...JSON_INIT.headers, ...refusal?.headers },
    },
  );
}
