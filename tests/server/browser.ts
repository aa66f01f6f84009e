import { createRequire } from "node:module";
import { npmTool, program } from "../support/outside.ts";

const [PLAYWRIGHT, CHROMIUM] = [npmTool("playwright-core"), program("chromium")];
export const BROWSER = [PLAYWRIGHT, CHROMIUM];

/** A page in headless Chromium. `problems` gathers its errors, and requests that leave `origin`. */
export async function openPage(origin: string, options = {}) {
  const { chromium } = createRequire(import.meta.url)(PLAYWRIGHT.path);
  const browser = await chromium.launch({
    executablePath: CHROMIUM.path,
    args: ["--disable-gpu", "--disable-quic", "--disable-background-networking"],
  });
  const page = await browser.newPage({ viewport: { width: 1280, height: 760 }, ...options });
  const problems: string[] = [];
  page.on("pageerror", (error) => problems.push(String(error)));
  page.on("console", (message) => {
    // Refusals are tested by what the page then shows.
    if (message.type() === "error" && !/status of 40[01]/.test(message.text())) {
      problems.push(message.text());
    }
  });
  page.on("request", (request) => request.url().includes(origin) || problems.push(request.url()));
  return { page, problems, [Symbol.asyncDispose]: () => browser.close() };
}
