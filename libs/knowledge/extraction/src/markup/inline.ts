import { withSuperscripts } from './superscripts.js';

const [START, END] = ['\x04', '\x05'];
const STRUCK = new RegExp(`${START}([^${START}${END}]*)${END}`, 'g');
const MARKS = new RegExp(`[${START}${END}]`, 'g');
const MAX_ADDRESS = 2000;

/** Marks text as struck out. Pass its whole line through `withInlineMarks` afterwards. */
export function markStruck(text: string): string {
  return text && START + text.replace(MARKS, '') + END;
}

/** Puts signs around a text, and leaves its white space outside them. */
function wrap(text: string, before: string, after: string): string {
  const core = text.trim();
  return core === '' ? text : text.replace(core, () => before + core + after);
}

/** Writes the superscripts and the struck text that are marked in a line. */
export function withInlineMarks(line: string): string {
  return withSuperscripts(line)
    .replaceAll(END + START, '')
    .replace(STRUCK, (_, text: string) => wrap(text, '~~', '~~'))
    .replace(MARKS, '');
}

/** `[text](address)`. An address within the file or its site is of no use elsewhere, and is left out. */
export function link(text: string, address = ''): string {
  const target = address.trim();
  if (!/^(https?|ftp|mailto|tel):/i.test(target) || target.length > MAX_ADDRESS) return text;
  const bare = (value: string): string => value.trim().replace(/^(mailto|tel):|\/$/gi, '');
  if (bare(text) === bare(target)) return text;
  return wrap(text, '[', `](${target.replace(/\s/g, '%20')})`);
}

export function tickBox(isTicked: boolean): string {
  return isTicked ? '☒' : '☐';
}

/** The address in a Word field such as `HYPERLINK "https://example.com" \l "top"`. */
export function addressInField(instruction: string): string | undefined {
  const [, address] = /^\s*HYPERLINK\s+"?([^"\s\\][^"]*)/i.exec(instruction) ?? [];
  const [, anchor] = /\\l\s+"([^"]+)"/.exec(instruction) ?? [];
  return address && anchor ? `${address}#${anchor}` : address;
}
