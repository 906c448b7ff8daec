const LINE_MILLISECONDS = 2000;

let lastLineAt = Date.now();

/** Prints a line every few seconds and at the end of each part, on standard error. */
export function showProgress(part: string, done: number, total?: number): void {
  if (done !== total && Date.now() - lastLineAt < LINE_MILLISECONDS) return;
  lastLineAt = Date.now();
  console.error(`${part}: ${done}${total === undefined ? '' : ` of ${total}`}`);
}
