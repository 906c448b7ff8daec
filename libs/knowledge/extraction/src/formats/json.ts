import { type Block, type FormatReader, type ReadReport, truncate } from '../reading.js';
import { recordBlocks, type RecordField } from '../tables/record.js';
import { plainBlocksOf, textOf } from './text.js';

const MAX_DEPTH = 200;
const MAX_FIELDS = 200;
const MAX_PATH = 200;

const TOKEN = /[\s,]*([{}[\]:"]|-?\d[\d.eE+-]*|true|false|null|$)/y;

class InvalidJsonError extends Error {}

function stringEnd(text: string, from: number): number {
  for (let at = from; at < text.length; at++) {
    if (text[at] === '\\') at++;
    else if (text[at] === '"') return at + 1;
  }
  throw new InvalidJsonError();
}

/** Tokens as written, so that a number keeps its digits and a large file needs no tree. */
function* tokensOf(text: string, report: ReadReport): Generator<string> {
  for (let at = 0; ;) {
    TOKEN.lastIndex = at;
    const token = TOKEN.exec(text)?.[1];
    if (token === undefined) throw new InvalidJsonError();
    if (token === '') return;
    const start = TOKEN.lastIndex - token.length;
    at = token === '"' ? stringEnd(text, start + 1) : TOKEN.lastIndex;
    report.progress = at / text.length;
    yield text.slice(start, at);
  }
}

function valueOf(token: string): string {
  return token.startsWith('"') ? (JSON.parse(token) as string) : token;
}

/** The values of each record with their paths. A record is an object in a list, or a line's own. */
function* recordsOf(text: string, report: ReadReport): Generator<RecordField[]> {
  const open: { path: string; isList: boolean; isRecord: boolean }[] = [];
  const fields: RecordField[] = [];
  let key: string | undefined;
  for (const token of tokensOf(text, report)) {
    const parent = open.at(-1);
    const path = truncate([parent?.path, key].filter(Boolean).join('.'), MAX_PATH);
    if (token === ':') continue;
    if (token === '}' || token === ']') {
      if (open.pop()?.isList !== (token === ']') || key !== undefined) throw new InvalidJsonError();
      if (parent?.isRecord) yield fields.splice(0);
    } else if (parent && !parent.isList && key === undefined) {
      if (!token.startsWith('"')) throw new InvalidJsonError();
      key = valueOf(token);
      continue;
    } else if (token === '{' || token === '[') {
      const isInRecord = open.some(({ isRecord }, depth) => isRecord && depth > 0);
      const isRecord = parent ? parent.isList && !isInRecord : token === '{';
      if (open.push({ path, isList: token === '[', isRecord }) > MAX_DEPTH)
        throw new InvalidJsonError();
    } else {
      const last = fields.at(-1);
      const value = valueOf(token);
      if (parent?.isList && last?.name === path) last.value += `, ${value}`;
      else if (fields.push({ name: path, value }) >= MAX_FIELDS) yield fields.splice(0);
    }
    key = undefined;
  }
  if (open.length > 0) throw new InvalidJsonError();
  yield fields;
}

function isJson(text: string, report: ReadReport): boolean {
  try {
    const records = recordsOf(text, { ...report });
    while (!records.next().done);
    return true;
  } catch (error) {
    if (error instanceof InvalidJsonError || error instanceof SyntaxError) return false;
    throw error;
  }
}

export const read: FormatReader = function* (file, report): Generator<Block> {
  const text = textOf(file, report);
  if (isJson(text, report)) {
    for (const fields of recordsOf(text, report)) yield* recordBlocks(fields);
    return;
  }
  report.warnings.push(
    `The file is not valid JSON, or nests over ${MAX_DEPTH} levels. It was read as plain text.`,
  );
  yield* plainBlocksOf(text, report);
};
