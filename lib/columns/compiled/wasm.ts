/** Each module keeps its stack and constants below this address, and leaves the rest to its caller. */
export const WASM_FREE_FROM = 8192;
export const WASM_PAGE_BYTES = 65_536;

const compiled = new Map<string, WebAssembly.Module>();

/**
 * An instance of one of ziq's embedded modules, or undefined if the host forbids WebAssembly or has
 * no SIMD. Every caller then has a plain loop that gives the same result.
 */
export function instantiate<Exports>(
  base64: string,
  pages: number,
  functions: WebAssembly.ModuleImports = {},
): { exports: Exports; memory: WebAssembly.Memory } | undefined {
  try {
    if (!compiled.has(base64)) {
      compiled.set(
        base64,
        new WebAssembly.Module(Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0))),
      );
    }
    const memory = new WebAssembly.Memory({ initial: pages });
    const { exports } = new WebAssembly.Instance(compiled.get(base64)!, {
      env: { ...functions, memory },
    });
    return { exports: exports as Exports, memory };
  } catch {
    return undefined;
  }
}
