// POST /watch: a query's result as a server-sent event, again whenever it changes.
import { createHash } from "node:crypto";
import type { Source } from "../../../lib/columns/source.ts";
import { checkWatchable, type Digested, liveResults } from "../../../lib/database/live_query.ts";
import { ZiqError } from "../../../lib/text/error.ts";
import { encodeUtf8 } from "../../../lib/text/utf8.ts";
import { anySignal, onAbort } from "../../../lib/threads/abort.ts";
import { HEARTBEAT, HEARTBEAT_MS, MOST_STREAMS, STREAM_HEADERS } from "../monitoring/events.ts";
import { errorResponse, Refusal } from "../responses.ts";
import { parseQueryRequest, readBody } from "./request.ts";
import type { QueryLimits, QueryRoute } from "./route.ts";

type Answers = AsyncGenerator<Response, void>;

const [LINE_FEED, SPACE] = [0x0a, 0x20];

/** Each answer of /query as an event. One that is a failure is the last. */
async function* eventsOf(first: Response, later: Answers): AsyncGenerator<Uint8Array, void> {
  for (
    let answer = first;;
    answer = await later.next().then(({ value }) => value!, errorResponse)
  ) {
    yield encodeUtf8(`event: ${answer.ok ? "result" : "error"}\ndata: `);
    for await (const chunk of answer.body!) {
      yield chunk.includes(LINE_FEED) ? chunk.map((own) => own === LINE_FEED ? SPACE : own) : chunk;
    }
    yield encodeUtf8("\n\n");
    if (!answer.ok) return;
  }
}

/** The next event is worked out only once the client has taken the one before. */
function eventStream(
  events: AsyncGenerator<Uint8Array, void>,
  ended: AbortController,
): ReadableStream<Uint8Array> {
  let isBetweenEvents = false;
  let isCancelled = false;
  return new ReadableStream({
    start(controller) {
      const timer = setInterval(() => {
        if (isBetweenEvents && controller.desiredSize! >= 0) {
          controller.enqueue(encodeUtf8(HEARTBEAT));
        }
      }, HEARTBEAT_MS);
      onAbort(ended.signal, () => {
        clearInterval(timer);
        events.return().catch(() => {});
        if (!isCancelled) controller.close();
      });
    },
    async pull(controller) {
      const { done, value } = await events.next().catch(() => ({ done: true, value: undefined }));
      if (done || ended.signal.aborted) return ended.abort();
      isBetweenEvents = value!.at(-1) === LINE_FEED;
      controller.enqueue(value!);
    },
    cancel() {
      isCancelled = true;
      ended.abort();
    },
  }, { highWaterMark: 0 });
}

export class WatchRoute {
  readonly #queries: QueryRoute;
  readonly #limits: QueryLimits;
  readonly #open = new Set<AbortController>();
  readonly #closing = new AbortController();

  constructor(queries: QueryRoute, limits: QueryLimits) {
    this.#queries = queries;
    this.#limits = limits;
  }

  get size(): number {
    return this.#open.size;
  }

  async answer(request: Request): Promise<Response> {
    const asked = parseQueryRequest(await readBody(request, this.#limits.bodyBytes));
    if (asked.format !== undefined || asked.checkOnly) {
      throw new ZiqError("invalid", '/watch takes neither "format" nor "checkOnly"');
    }
    const prepared = this.#queries.prepare(asked.query);
    checkWatchable(prepared.script);
    const watched = await this.#queries.sourceFor(prepared, asked.params, request.signal);
    if (watched.onCommit === undefined) {
      const hint = "/events tells of their changes";
      throw new ZiqError("invalid", "datastor files cannot be watched", { hint });
    }
    const ended = this.#admit(request.signal);
    const { signal } = ended;
    const run = async (source: Source): Promise<Digested<Response>> => {
      const hash = createHash("sha256");
      const result = await this.#queries.runAgain(prepared, asked, signal, { source, hash });
      const digest = `${result.status} ${hash.digest("hex")}`;
      return { result, digest, discard: () => void result.body!.cancel() };
    };
    const answers = liveResults(watched, run, signal);
    const first = await answers.next().then(({ value }) => value!, errorResponse);
    if (first.ok && !signal.aborted) {
      return new Response(eventStream(eventsOf(first, answers), ended), {
        headers: STREAM_HEADERS,
      });
    }
    ended.abort();
    if (this.#closing.signal.aborted) throw new Refusal(503, "busy", "the server is stopping");
    return first;
  }

  close(): void {
    this.#closing.abort();
  }

  /** Counts a watch until its controller is aborted, as it is when the caller or the server goes. */
  #admit(caller: AbortSignal): AbortController {
    if (this.size >= MOST_STREAMS) {
      throw new Refusal(503, "limit", `the limit of ${MOST_STREAMS} watched queries is reached`);
    }
    const ended = new AbortController();
    this.#open.add(ended);
    const listening = onAbort(anySignal(caller, this.#closing.signal), () => ended.abort());
    onAbort(ended.signal, () => {
      this.#open.delete(ended);
      listening[Symbol.dispose]();
    });
    return ended;
  }
}
