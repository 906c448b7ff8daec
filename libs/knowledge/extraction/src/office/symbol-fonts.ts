const UNKNOWN = '\ufffd';
/** Word moves the codes of these fonts up by this much, into Unicode's private area. */
const PRIVATE_AREA = 0xf000;

/** Each code's character, from runs of characters and the code that each run starts at. */
function charactersOf(...runs: [number, string][]): Map<number, string> {
  return new Map(
    runs.flatMap(([first, run]) => Array.from(run, (sign, at) => [first + at, sign] as const)),
  );
}

const FONTS = new Map([
  [
    'symbol',
    charactersOf(
      [0x20, ' !∀#∃%&∋()∗+,−./0123456789:;<=>?'],
      [0x40, '≅ΑΒΧΔΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ[∴]⊥_'],
      [0x60, '‾αβχδεφγηιϕκλμνοπθρστυϖωξψζ{|}∼'],
      [0xa0, '€ϒ′≤⁄∞ƒ♣♦♥♠↔←↑→↓°±″≥×∝∂•÷≠≡≈…⏐⎯↵'],
      [0xc0, 'ℵℑℜ℘⊗⊕∅∩∪⊃⊇⊄⊂⊆∈∉∠∇®©™∏√⋅¬∧∨⇔⇐⇑⇒⇓'],
      [0xe0, '◊⟨®©™∑'],
      [0xf1, '⟩∫'],
    ),
  ],
  [
    // Its ticks, boxes and arrows. The rest are pictures.
    'wingdings',
    charactersOf(
      [0x20, ' '],
      [0x6c, '●❍■□'],
      [0x71, '❑❒'],
      [0x78, '☒'],
      [0xa7, '▪☐'],
      [0xd8, '➢'],
      [0xdf, '←→↑↓'],
      [0xe7, '←→↑↓'],
      [0xfb, '✗✓☒☑'],
    ),
  ],
]);

/** The character that a font shows for a code. One that is not known leaves a mark. */
export function symbolOf(code: number, font = ''): string {
  const isPrivate = code >> 8 === PRIVATE_AREA >> 8;
  const characters = FONTS.get(font.toLowerCase());
  if (characters) return characters.get(isPrivate ? code - PRIVATE_AREA : code) ?? UNKNOWN;
  const isText = !isPrivate && !/dings/i.test(font) && code >= 0x20 && code <= 0xffff;
  return isText ? String.fromCharCode(code) : UNKNOWN;
}

/** Text as that font shows it: in Symbol, an m is μ. */
export function shownIn(font: string | undefined, text: string): string {
  if (!font || !FONTS.has(font.toLowerCase())) return text;
  return text.replace(/[ -~\uf020-\uf0ff]/g, (sign) => symbolOf(sign.charCodeAt(0), font));
}
