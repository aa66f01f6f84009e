import type { Command } from "../arguments/command.ts";
import { DATABASE_FLAGS, MODULE, TYPES } from "./flags.ts";

export const SERVE_COMMANDS: readonly Command[] = [
  {
    name: "serve",
    operands: ["[PATH...]"],
    summary: "Serve an HTTP API and a web viewer for the database and for datastor files",
    details: "Each PATH is a datastor file or a directory of them. Data needs a token: ZIQ_TOKEN " +
      "sets one that may write, and ZIQ_READ_TOKEN one that may only read. With neither " +
      "ZIQ_TOKEN nor --tokens, one is made and printed.",
    flags: [
      { long: "host", value: "HOST", summary: "The address to listen on; by default 127.0.0.1" },
      { long: "port", value: "N", summary: "The port; by default 7440, and 0 takes any free one" },
      { long: "read-only", summary: "Refuse every write, whatever the token" },
      { long: "tokens", value: "FILE", summary: 'Hashes of more tokens, from "ziq token"' },
      {
        long: "allow-host",
        value: "NAME",
        repeats: true,
        summary: "A name that callers use for this server, besides localhost and addresses",
      },
      { long: "cert", value: "FILE", summary: "A PEM certificate chain, to serve HTTPS" },
      { long: "key", value: "FILE", summary: "The certificate's PEM private key" },
      { long: "timeout", value: "SECONDS", summary: "How long a script may run; by default 30" },
      { long: "max-body", value: "SIZE", summary: "The largest request; by default 8MB" },
      { long: "max-result", value: "SIZE", summary: "The largest response; by default 4GB" },
      { long: "stop-with-stdin", summary: "Stop when standard input closes, as a child process" },
      TYPES,
      MODULE,
      ...DATABASE_FLAGS,
    ],
    examples: [
      "ziq serve --db shop",
      "ziq serve data --types src",
      "ziq serve --db shop --host 0.0.0.0 --cert cert.pem --key key.pem --tokens tokens.txt",
    ],
  },
  {
    name: "token",
    operands: ["FILE"],
    summary: "Print a new token for the server, and add its hash to a file",
    details: 'The token itself is stored nowhere. "ziq serve --tokens FILE" accepts it.',
    flags: [{ long: "read-only", summary: "Make a token that may only read" }],
    examples: ["ziq token tokens.txt", "ziq token tokens.txt --read-only"],
  },
];
