// A small forge on loopback: files, git's smart protocol, and archives of its repositories.
import { Buffer } from "node:buffer";
import { execFileSync, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { dirname } from "node:path";
import { crc32, gunzipSync } from "node:zlib";
import { environment, scratch } from "../support/cli.ts";
import { program } from "../support/outside.ts";

export const GIT = program("git");

const GIT_ENV = environment({ GIT_CONFIG_GLOBAL: "/dev/null", GIT_CONFIG_NOSYSTEM: "1" });
const SETTINGS = ["user.name=test", "user.email=test@example.com", "core.safecrlf=false"]
  .flatMap((setting) => ["-c", setting]);

export function manifest(name: string, version = "1.0.0", dependencies = "", paths = '""') {
  const fingerprint = `0x${(BigInt(crc32(name)) << 32n | 7n).toString(16)}`;
  return `.{
    .name = .${name},
    .version = "${version}",
    .fingerprint = ${fingerprint},
    .dependencies = .{${dependencies}},
    .paths = .{${paths}},
}
`;
}

export async function startForge() {
  const folder = scratch();
  const files = new Map();
  const requests = [];
  const git = (name, ...args) =>
    execFileSync("git", [...SETTINGS, ...args], { cwd: folder.path(name), env: GIT_ENV });

  function answerAsGit(request, url, body) {
    const { stdout } = spawnSync("git", ["http-backend"], {
      input: request.headers["content-encoding"] === "gzip" ? gunzipSync(body) : body,
      env: {
        ...GIT_ENV,
        GIT_PROJECT_ROOT: folder.dir,
        GIT_HTTP_EXPORT_ALL: "1",
        GIT_PROTOCOL: request.headers["git-protocol"] ?? "",
        PATH_INFO: url.pathname,
        QUERY_STRING: url.search.slice(1),
        REQUEST_METHOD: request.method,
        CONTENT_TYPE: request.headers["content-type"] ?? "",
      },
    });
    const head = stdout.subarray(0, stdout.indexOf("\r\n\r\n")).toString();
    return {
      status: Number(/Status: (\d+)/.exec(head)?.[1] ?? 200),
      type: /Content-Type: (.*)/.exec(head)?.[1],
      body: stdout.subarray(head.length + 4),
    };
  }

  function answer(request, body) {
    const url = new URL(request.url, "http://localhost");
    if (files.has(url.pathname)) return files.get(url.pathname);
    const [, name, ref] = /^\/(.+)\/archive\/(.+)\.tar\.gz$/.exec(url.pathname) ?? [];
    if (name === undefined) return answerAsGit(request, url, body);
    return { body: git(name, "archive", "--format=tar.gz", "--prefix=top/", ref) };
  }

  const server = createServer(async (request, response) => {
    requests.push(request);
    const { status = 200, type = "application/octet-stream", headers, body, isCut } = answer(
      request,
      Buffer.concat(await Array.fromAsync(request)),
    );
    response.writeHead(status, { "content-type": type, "content-length": body.length, ...headers });
    if (isCut) response.write(body.subarray(0, body.length / 2), () => response.destroy());
    else response.end(body);
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const base = `http://127.0.0.1:${server.address().port}`;

  return {
    base,
    folder,
    git,
    requests,
    /** Serves one answer at a path, and returns its URL. */
    serve(path, answer) {
      files.set(path, answer);
      return base + path;
    },
    /** Commits some files to a repository, which is made if need be, and returns the commit. */
    commit(name, contents, tag) {
      if (mkdirSync(folder.path(name), { recursive: true })) git(name, "init", "-qb", "main");
      for (const [path, content] of Object.entries(contents)) {
        mkdirSync(dirname(folder.path(name, path)), { recursive: true });
        writeFileSync(folder.path(name, path), content);
      }
      git(name, "add", "-A");
      git(name, "commit", "-qm", "change");
      if (tag !== undefined) git(name, "tag", "-am", tag, tag);
      return git(name, "rev-parse", "HEAD").toString().trim();
    },
    [Symbol.dispose]() {
      server.closeAllConnections();
      server.close();
      folder[Symbol.dispose]();
    },
  };
}
