const OPEN = '<think>';
const CLOSE = '</think>';

/** Takes a leading `<think>` block out of a text that arrives in pieces. */
export class ThinkTagFilter {
  private state: 'start' | 'thinking' | 'gap' | 'answer' = 'start';
  private held = '';

  /** Returns the part of the answer that is now certain. */
  push(piece: string): string {
    if (this.state === 'answer') return piece;
    this.held += piece;
    if (this.state === 'start') {
      const start = this.held.trimStart();
      if (start.startsWith(OPEN)) this.state = 'thinking';
      else return OPEN.startsWith(start) ? '' : this.release();
    }
    if (this.state === 'thinking') {
      const end = this.held.indexOf(CLOSE);
      this.held = this.held.slice(end < 0 ? -CLOSE.length : end + CLOSE.length);
      if (end < 0) return '';
      this.state = 'gap';
    }
    this.held = this.held.trimStart();
    return this.held && this.release();
  }

  /** What was held back in case it began a tag. */
  flush(): string {
    return this.state === 'start' ? this.release() : '';
  }

  private release(): string {
    const { held } = this;
    this.state = 'answer';
    this.held = '';
    return held;
  }
}

/** Separates a whole text into the model's reasoning and its answer. */
export function splitThinking(content: string): { reasoning: string; text: string } {
  const start = content.trimStart();
  const isOpened = start.startsWith(OPEN);
  // Some chat templates write the opening tag themselves, so only the closing one comes back.
  const end = isOpened ? start.indexOf(CLOSE) : start.search(/^<\/think>$/m);
  if (!isOpened && (end < 0 || start.slice(0, end).includes(OPEN))) {
    return { reasoning: '', text: content };
  }
  return {
    reasoning: start.slice(isOpened ? OPEN.length : 0, end < 0 ? undefined : end).trim(),
    text: end < 0 ? '' : start.slice(end + CLOSE.length).trimStart(),
  };
}
