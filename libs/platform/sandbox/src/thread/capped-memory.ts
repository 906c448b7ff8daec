const PAGES_PER_MEGABYTE = 16;
/** What the build of QuickJS asks for at its start. */
const INITIAL_MEGABYTES = 16;

/**
 * WebAssembly memory with a hard cap. QuickJS's own limit miscounts in this build, and lets a
 * program take many times as much.
 */
export class CappedMemory extends WebAssembly.Memory {
  /** The last attempt to grow failed. The allocator tries smaller steps before it gives up. */
  isExhausted = false;

  constructor(megabytes: number) {
    super({
      initial: INITIAL_MEGABYTES * PAGES_PER_MEGABYTE,
      maximum: megabytes * PAGES_PER_MEGABYTE,
    });
  }

  override grow(pages: number): number {
    this.isExhausted = true;
    const before = super.grow(pages);
    this.isExhausted = false;
    return before;
  }
}
