// Decides who gets an answer.
import { isIP } from "node:net";
import { quoted } from "../../../lib/text/printable.ts";
import { type Peer, peerAddress } from "../listen.ts";
import { Refusal } from "../responses.ts";
import { type Access, type Grant, Keyring } from "./tokens.ts";

const MOST_FAILURES = 20;
const FAILURE_WINDOW_MS = 60_000;
const MOST_ADDRESSES = 10_000;
/** A token this long cannot be guessed, so others' failures at its address need not lock it out. */
const UNGUESSABLE_LENGTH = 32;
const BEARER = /^bearer +/i;

export function hostName(host: string): string | undefined {
  return URL.parse(`http://${host}`)?.hostname.replace(/^\[|\]$|\.$/g, "");
}

function unauthorized(reason: string): Refusal {
  return new Refusal(401, "invalid", reason, {
    hint: 'send the header "Authorization: Bearer TOKEN"',
    headers: { "www-authenticate": 'Bearer realm="ziq"' },
  });
}

export class Gate {
  /** Wrong tokens since the start. */
  failedSignIns = 0;
  readonly #keyring: Keyring;
  readonly #names: ReadonlySet<string | undefined>;
  readonly #failures = new Map<string, { count: number; readonly until: number }>();
  #lastHost: string | undefined;

  /** `names` are the host names, besides localhost, that the server may be called by. */
  constructor(grants: readonly Grant[], names: readonly string[]) {
    this.#keyring = new Keyring(grants);
    this.#names = new Set(names.flatMap((name) => hostName(name) ?? []));
  }

  /** Refuses another site's page, even one whose name has been pointed at this machine. */
  checkSite({ headers }: Request): void {
    const host = headers.get("host") ?? "";
    if (host !== this.#lastHost) this.#checkHost(host);
    const origin = headers.get("origin");
    if (origin === null || origin === `http://${host}` || origin === `https://${host}`) return;
    // A proxy may have replaced the public name in Host with its upstream's address.
    const url = URL.parse(origin);
    if (url?.protocol === "https:" && url.port === "" && this.#names.has(url.hostname)) return;
    throw new Refusal(403, "invalid", `a page from ${quoted(origin)} may not use this server`);
  }

  signIn(request: Request, peer: Peer): Access {
    const header = request.headers.get("authorization") ?? "";
    if (!BEARER.test(header)) throw unauthorized("this needs a token");
    const token = header.slice("bearer ".length).trimStart();
    const access = this.#keyring.accessOf(token);
    if (access !== undefined && (this.#failures.size === 0 || token.length >= UNGUESSABLE_LENGTH)) {
      return access;
    }
    const now = performance.now();
    const address = peerAddress(request, peer);
    this.#forgetOldFailures(now);
    const failures = this.#failures.get(address) ?? { count: 0, until: now + FAILURE_WINDOW_MS };
    if (failures.count >= MOST_FAILURES) {
      const seconds = Math.ceil((failures.until - now) / 1000);
      throw new Refusal(429, "limit", "too many wrong tokens have come from this address", {
        hint: `try again in ${seconds} s`,
        headers: { "retry-after": String(seconds) },
      });
    }
    if (access !== undefined) return access;
    failures.count++;
    this.failedSignIns++;
    this.#failures.set(address, failures);
    throw unauthorized("the token is wrong");
  }

  #checkHost(host: string): void {
    const name = hostName(host) ?? "";
    if (name !== "localhost" && isIP(name) === 0 && !this.#names.has(name)) {
      throw new Refusal(403, "invalid", `this server does not answer to the name ${quoted(name)}`, {
        hint: "if that is its name, start it with --allow-host NAME",
      });
    }
    this.#lastHost = host;
  }

  #forgetOldFailures(now: number): void {
    for (const [address, { until }] of this.#failures) {
      if (until > now && this.#failures.size <= MOST_ADDRESSES) return;
      this.#failures.delete(address);
    }
  }
}
