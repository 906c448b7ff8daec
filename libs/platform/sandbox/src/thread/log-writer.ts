import { MAX_LOG_CHARACTERS, MAX_LOG_LINES } from '../limits.js';

const CUT = `The log ends here. It holds at most ${MAX_LOG_LINES} lines and ${MAX_LOG_CHARACTERS} characters.`;

/** Passes on the lines of one call until the log is full, and then says so once. */
export class LogWriter {
  private linesLeft = MAX_LOG_LINES;
  private charactersLeft = MAX_LOG_CHARACTERS;
  private isFull = false;

  constructor(private readonly send: (line: string) => void) {}

  /** Returns whether more lines are wanted. */
  write(line: string): boolean {
    if (this.isFull) return false;
    const hasRoom = this.linesLeft > 0 && this.charactersLeft > 0;
    if (hasRoom) this.send(line.slice(0, this.charactersLeft).toWellFormed());
    this.linesLeft--;
    this.charactersLeft -= line.length;
    this.isFull = this.linesLeft < 0 || this.charactersLeft < 0;
    if (this.isFull) this.send(CUT);
    return !this.isFull;
  }
}
