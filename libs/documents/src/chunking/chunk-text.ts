const TARGET_CHARACTERS = 500;
/** At most the target, ending at white space where there is any, and never within a character. */
const PIECE = new RegExp(`[^]{1,${TARGET_CHARACTERS}}(?:\\s+|$)|[^]{1,${TARGET_CHARACTERS}}`, 'gu');

export interface Chunk {
  readonly content: string;
  /** The headings above it, such as `{ h1: 'Billing', h2: 'Refunds' }`. */
  readonly headers: Record<string, string>;
}

function sectionsOf(markdown: string): Chunk[] {
  const sections: Chunk[] = [];
  let headers: Record<string, string> = {};
  const lines: string[] = [];
  let inCode = false;
  let hasBody = false;
  for (const line of markdown.split('\n')) {
    if (line.startsWith('```')) inCode = !inCode;
    const [, marks, title] = (inCode ? null : /^(#{1,6})\s+(\S.*)/.exec(line)) ?? [];
    if (marks && title) {
      if (hasBody) sections.push({ content: lines.splice(0).join('\n'), headers });
      const level = `h${marks.length}`;
      const above = Object.entries(headers).filter(([other]) => other < level);
      headers = {
        ...Object.fromEntries(above),
        [level]: title.trim().slice(0, 200).toWellFormed(),
      };
      hasBody = false;
    } else hasBody ||= line.trim() !== '';
    lines.push(line);
  }
  return [...sections, { content: lines.join('\n'), headers }];
}

function packed(text: string): string[] {
  const chunks: string[] = [];
  let open = '';
  for (const paragraph of text.split(/(?<=\n\n)/)) {
    for (const piece of paragraph.match(PIECE) ?? []) {
      if (open.length + piece.length > TARGET_CHARACTERS && open.length > TARGET_CHARACTERS / 5) {
        chunks.push(open);
        open = '';
      }
      open += piece;
    }
  }
  return [...chunks, open].map((chunk) => chunk.trim()).filter((chunk) => chunk !== '');
}

/** Passages of about 500 characters that keep to headings and paragraphs. No text is dropped. */
export function chunkText(text: string, { markdown }: { markdown: boolean }): Chunk[] {
  const sections = markdown ? sectionsOf(text) : [{ content: text, headers: {} }];
  return sections.flatMap(({ content, headers }) =>
    packed(content).map((passage) => ({ content: passage, headers })),
  );
}
