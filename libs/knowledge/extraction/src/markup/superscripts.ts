const PLAIN = '0123456789+-−–=()';
const RAISED = '⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻⁼⁽⁾';
/** As in 1st, 2ème, XIXe, 1o, Mme and no. */
const ENDING = /^(st|nd|rd|th|e|er|re|[èe]re|[èe]me|nde|de|ste|[oa]|me|lle|r)s?\b/i;
const ABBREVIATED = /(\d\.?|\b[IVX]+|\b[DMNn])$/;
const [START, END] = ['\x02', '\x03'];
const MARKED = new RegExp(`${START}([^${START}${END}]*)${END}`, 'g');

/** Marks text as a superscript. Pass its whole line through `withSuperscripts` afterwards. */
export function markSuperscript(text: string): string {
  return text && START + text + END;
}

function written(text: string, before: string): string {
  if (/^[\d\s,+\-−–=()]+$/.test(text))
    return text.replace(/[^\s,]/g, (sign) => RAISED.charAt(PLAIN.indexOf(sign)));
  if (!/^[-−+(]?[\p{L}\d]/u.test(text)) return text;
  if (!/\S$/.test(before)) return /\s$/.test(text) ? text : `${text} `;
  return ENDING.test(text) && ABBREVIATED.test(before) ? text : `^${text}`;
}

/** Writes what is marked so that it does not run into its neighbour: 10⁶ and x^n, but 1st. */
export function withSuperscripts(line: string): string {
  if (!line.includes(START) && !line.includes(END)) return line;
  const joined = line.replaceAll(END + START, '');
  return joined
    .replace(MARKED, (_, text: string, at: number) =>
      written(text, joined.slice(Math.max(0, at - 10), at)),
    )
    .replaceAll(START, '')
    .replaceAll(END, '');
}

/** Some programs write an exponent as a few figures that are lifted by two points or more. */
export function isLiftedFigure(text: string, halfPoints: number): boolean {
  return halfPoints >= 4 && /^[\d+−-]{1,3}$/.test(text);
}
