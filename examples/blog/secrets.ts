// Passwords and tokens. The database holds neither, only what can check them.
import { createHash, randomBytes, scrypt, timingSafeEqual } from "node:crypto";
import { promisify } from "node:util";

const derive = promisify<string, string, number, Uint8Array>(scrypt);

export async function hashOf(password: string, salt = newToken()): Promise<string> {
  return `${salt}:${digestOf(await derive(password, salt, 64))}`;
}

/** With no hash it does the same work, so the time does not tell who has an account. */
export async function fits(password: string, hash = ""): Promise<boolean> {
  const given = await hashOf(password, hash.split(":")[0]);
  const encoder = new TextEncoder();
  return given.length === hash.length &&
    timingSafeEqual(encoder.encode(given), encoder.encode(hash));
}

export function newToken(bytes = 24): string {
  return randomBytes(bytes).toString("hex");
}

export function digestOf(secret: string | Uint8Array): string {
  return createHash("sha256").update(secret).digest("hex");
}
