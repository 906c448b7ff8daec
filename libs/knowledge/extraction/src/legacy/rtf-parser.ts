import iconv from 'iconv-lite';
import { addressInField, link, markStruck, tickBox } from '../markup/inline.js';
import { markSuperscript } from '../markup/superscripts.js';
import { shownIn } from '../office/symbol-fonts.js';
import { type Block, paragraph } from '../reading.js';
import { cellText } from '../tables/grid.js';
import { TextFlow } from './text-flow.js';

const MAX_DEPTH = 1000;
const TOKEN =
  /\\([a-z]{1,32})(-?\d{1,10})? ?|\\'([\da-f]{2})|\\([^])|([{}])|[\r\n]+|([^\\{}\r\n]+)/giy;
const wordsOf = (list: string): Set<string> => new Set(list.split(' '));
const UNSEEN = wordsOf(
  'colortbl info pict objdata nonshppict nonesttables shprslt sp xe tc annotation listtable revtbl',
);
/** Groups marked as optional with `\*` that are read all the same. */
const OPTIONAL_BUT_READ = wordsOf('fldinst shpinst formfield footnote do ud cs');
const ASIDE = /^(footnote|shptxt|dptxbxtext|header[lrf]?|footer[lrf]?)$/;
const SIGNS = new Map(
  Object.entries({
    line: '\n',
    tab: '\t',
    emdash: '—',
    endash: '–',
    bullet: '•',
    lquote: '‘',
    rquote: '’',
    ldblquote: '“',
    rdblquote: '”',
    emspace: ' ',
    enspace: ' ',
    nestcell: ' | ',
    nestrow: '; ',
    '~': '\xa0',
    _: '-',
    '\\': '\\',
    '{': '{',
    '}': '}',
  }),
);
/** Code pages by the number of a font's character set. */
const CODE_PAGES: Partial<Record<number, number>> = {
  77: 10000,
  128: 932,
  129: 949,
  134: 936,
  136: 950,
  161: 1253,
  162: 1254,
  163: 1258,
  177: 1255,
  178: 1256,
  186: 1257,
  204: 1251,
  222: 874,
  238: 1250,
};

/** What holds from one brace to its partner. */
interface Group {
  target: 'text' | 'nowhere' | 'fonts' | 'styles' | 'instruction' | 'marker';
  flow: TextFlow;
  font?: number;
  style?: number;
  outlineLevel?: number;
  /** How many characters stand in for each Unicode character, for older programs. */
  substitutes: number;
  isInTable?: boolean;
  effects: { struck?: boolean; raised?: boolean; hidden?: boolean; deleted?: boolean };
  field?: { instruction: string; result?: number; preset?: number };
  onEnd?: () => void;
}

/** Reads Rich Text Format. The packages for it drop tables, notes or struck text. */
export class RtfParser {
  private group: Group = { target: 'text', flow: new TextFlow(), substitutes: 1, effects: {} };
  private readonly outer: Group[] = [];
  private readonly fonts = new Map<number | undefined, { name: string; codePage?: number }>();
  private readonly styleNames = new Map<number | undefined, string>();
  private readonly margins = new Set<string>();
  private codePage = 1252;
  private defaultFont?: number;
  /** Bytes are decoded together, as a character may take two. */
  private pending = '';
  private toSkip = 0;
  private isOptional = false;
  private noteCount = 0;
  private row = { lefts: [0], continued: [] as boolean[] };

  /** `source` has one character for each byte of the file. */
  parse(source: string): Block[] {
    const tokens = new RegExp(TOKEN);
    tokens.lastIndex = Math.max(0, source.indexOf('{'));
    for (let token = tokens.exec(source); token; token = tokens.exec(source)) {
      const [, word, digits, hex, symbol, brace, text] = token;
      if (hex ?? text) this.addBytes(text ?? String.fromCharCode(parseInt(hex ?? '', 16)));
      else if (symbol && '\\{}'.includes(symbol)) this.addBytes(symbol);
      else if (word ?? symbol ?? brace) this.flush();
      if (word === 'bin') tokens.lastIndex += Math.max(0, Number(digits ?? 0));
      else if (word) this.apply(word, digits === undefined ? undefined : Number(digits));
      else if (symbol === '*') this.isOptional = true;
      else if (symbol && !'\\{}'.includes(symbol))
        this.apply(/[\r\n]/.test(symbol) ? 'par' : symbol);
      else if (brace === '{') this.open();
      else if (brace === '}' && this.close() && !source.includes('\\par', tokens.lastIndex))
        return this.group.flow.finish();
    }
    this.flush();
    if (this.outer.length > 0) throw new Error('it is cut short');
    return this.group.flow.finish();
  }

  private open(): void {
    if (this.outer.push(this.group) > MAX_DEPTH)
      throw new Error(`its groups are over ${MAX_DEPTH} deep`);
    this.group = { ...this.group, effects: { ...this.group.effects }, onEnd: undefined };
    this.toSkip = 0;
  }

  /** Answers whether that was the document's own group. */
  private close(): boolean {
    const { onEnd } = this.group;
    this.group = this.outer.pop() ?? this.group;
    this.toSkip = 0;
    onEnd?.();
    return this.outer.length === 0;
  }

  private addBytes(bytes: string): void {
    if (this.group.target !== 'nowhere') this.pending += bytes.slice(this.toSkip);
    this.toSkip = Math.max(0, this.toSkip - bytes.length);
  }

  private flush(): void {
    if (this.pending === '') return;
    const font = this.fonts.get(this.group.font ?? this.defaultFont);
    const page = font?.codePage ?? this.codePage;
    const encoding = { 10000: 'macintosh', 65001: 'utf8' }[page] ?? `cp${page}`;
    const bytes = Buffer.from(this.pending, 'latin1');
    this.pending = '';
    const text = iconv.decode(bytes, iconv.encodingExists(encoding) ? encoding : 'cp1252');
    this.write(
      this.group.target === 'text' ? shownIn(font?.name.replace(/;.*/, '').trim(), text) : text,
    );
  }

  private write(text: string): void {
    const { target, flow, effects, field, font, style } = this.group;
    if (target === 'fonts')
      this.fonts.set(font, {
        ...this.fonts.get(font),
        name: (this.fonts.get(font)?.name ?? '') + text,
      });
    else if (target === 'styles') this.styleNames.set(style, text);
    else if (target === 'instruction' && field) field.instruction += text;
    else if (target === 'marker')
      flow.line += text.replace(/^[^\p{L}\d().\s]|^o$/u, '-').replace('\t', ' ');
    else if (target === 'text' && !effects.hidden && !effects.deleted) {
      const placed = effects.raised ? markSuperscript(text) : text;
      flow.line += effects.struck ? markStruck(placed) : placed;
    }
  }

  private apply(word: string, value?: number): void {
    const { group } = this;
    if (UNSEEN.has(word) || (this.isOptional && !OPTIONAL_BUT_READ.has(word)))
      group.target = 'nowhere';
    this.isOptional = false;
    if (word === 'shptxt') group.target = 'text';
    if (group.target === 'nowhere') return;
    const sign = SIGNS.get(word);
    if (sign) this.write(sign);
    else if (word === 'u') {
      this.write(
        shownIn(
          this.fonts.get(group.font)?.name.replace(/;.*/, '').trim(),
          String.fromCharCode((value ?? 0) & 0xffff),
        ),
      );
      this.toSkip = group.substitutes;
    } else if (ASIDE.test(word)) this.startAside(word);
    else {
      this.applyToCharacters(word, value);
      this.applyToStructure(word, value);
    }
  }

  private applyToCharacters(word: string, value?: number): void {
    const { group } = this;
    const isOn = value !== 0;
    if (word === 'ansicpg') this.codePage = value ?? this.codePage;
    else if (word === 'mac') this.codePage = 10000;
    else if (word === 'deff') this.defaultFont = value;
    else if (word === 'fonttbl') group.target = 'fonts';
    else if (word === 'f') group.font = value;
    else if (word === 'fcharset')
      this.fonts.set(group.font, {
        name: '',
        codePage: value === 0 ? 1252 : CODE_PAGES[value ?? 0],
      });
    else if (word === 'uc') group.substitutes = Math.max(0, value ?? 1);
    else if (word === 'plain') [group.effects, group.font] = [{}, undefined];
    else if (word === 'strike' || word === 'striked') group.effects.struck = isOn;
    else if (word === 'super' || word === 'up') group.effects.raised = isOn;
    else if (word === 'nosupersub' || word === 'sub') group.effects.raised = false;
    else if (word === 'v') group.effects.hidden = isOn;
    else if (word === 'deleted') group.effects.deleted = isOn;
    else if (word === 'field') this.startField();
    else if (word === 'fldinst') group.target = 'instruction';
    else if (word === 'ffres' && group.field) group.field.result = value;
    else if (word === 'ffdefres' && group.field) group.field.preset = value;
    else if (word === 'upr') group.effects.hidden = true;
    else if (word === 'ud') group.effects.hidden = false;
  }

  private applyToStructure(word: string, value = 0): void {
    const { group } = this;
    if (word === 'stylesheet') group.target = 'styles';
    else if (word === 's') group.style = value;
    else if (group.target !== 'text') return;
    else if (word === 'listtext' || word === 'pntext') group.target = 'marker';
    else if (word === 'outlinelevel') group.outlineLevel = value < 9 ? value + 1 : undefined;
    else if (word === 'pard')
      Object.assign(group, { style: undefined, outlineLevel: undefined, isInTable: false });
    else if (word === 'intbl') group.isInTable = true;
    else if (word === 'par' || word === 'sect' || word === 'page') {
      const named = /^heading ([1-9])/i.exec(this.styleNames.get(group.style) ?? '')?.[1];
      group.flow.endParagraph(group.isInTable ?? false, named ? Number(named) : group.outlineLevel);
    } else if (word === 'trowd') this.row = { lefts: [0], continued: [] };
    else if (word === 'trleft') this.row.lefts[0] = value;
    else if (word === 'clvmrg') this.row.continued[this.row.lefts.length - 1] = true;
    else if (word === 'cellx') this.row.lefts.push(value);
    else if (word === 'cell') group.flow.endCell();
    else if (word === 'row') group.flow.endRow({ ...this.row, lefts: this.row.lefts.slice(0, -1) });
  }

  private startField(): void {
    const { flow } = this.group;
    const field: Group['field'] = { instruction: '' };
    const before = flow.line;
    this.group.field = field;
    this.group.onEnd = () => {
      // The result 25 means that the box was left as it was.
      const state = field.result === undefined || field.result === 25 ? field.preset : field.result;
      if (field.instruction.includes('FORMCHECKBOX')) flow.line += tickBox(state === 1);
      const address = addressInField(field.instruction);
      if (address && flow.line.startsWith(before))
        flow.line = before + link(flow.line.slice(before.length), address);
    };
  }

  private startAside(kind: string): void {
    const [parent, flow] = [this.group.flow, new TextFlow()];
    Object.assign(this.group, {
      flow,
      effects: {},
      isInTable: false,
      style: undefined,
      outlineLevel: undefined,
    });
    this.group.onEnd = () => {
      const blocks = flow.finish();
      const text = cellText(blocks);
      if (kind === 'footnote') parent.addAside([paragraph(`[${++this.noteCount}] ${text}`)]);
      else if (!this.margins.has(text)) parent.addAside(blocks);
      if (/^(head|foot)er/.test(kind)) this.margins.add(text);
    };
  }
}
