/** The part of WebAssembly's API that the sandbox uses. TypeScript has it only in its DOM library. */
declare namespace WebAssembly {
  class Memory {
    constructor(pages: { initial: number; maximum: number });
    readonly buffer: ArrayBuffer;
    grow(pages: number): number;
  }

  function compile(bytes: Uint8Array): Promise<object>;
}
