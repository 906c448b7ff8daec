import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { progressBar } from './progress.js';

function comparable(text) {
  return text.normalize('NFKC').replace(/\s+/g, ' ');
}

/** A workbook's value may be shown with separators, rounded, as a percentage or in capitals. */
function shows(text, { type, value }) {
  if (type !== 'number')
    return text.toLowerCase().includes(comparable(String(value)).toLowerCase());
  const numerals = text.replace(/(?<=\d)[,' ](?=\d{3}\b)/g, '').matchAll(/(\d+(?:\.(\d+))?)(%?)/g);
  return [...numerals].some(
    ([, digits, decimals = '', percent]) =>
      (Math.abs(value) * (percent ? 100 : 1)).toFixed(Math.min(20, decimals.length)) === digits,
  );
}

async function faultsOf(
  folder,
  library,
  { file, expect, phrases = [], must_not_contain = [], cells = [] },
) {
  const { id, error } = await library.outcomeOf(
    await library.upload(file, readFileSync(join(folder, file))),
  );
  const outcome = error?.code ?? 'text';
  if (outcome !== expect)
    return [`expected ${expect}, but got ${outcome}. ${error?.message ?? ''}`];
  if (error) return [];
  const text = comparable((await library.get(`/${id}/content`)).content);
  return [
    ...phrases
      .filter((phrase) => !text.includes(comparable(phrase)))
      .map((phrase) => `lacks "${phrase}"`),
    ...must_not_contain
      .filter((phrase) => text.includes(comparable(phrase)))
      .map((phrase) => `has "${phrase}"`),
    ...cells
      .filter((cell) => !shows(text.slice(text.indexOf(comparable(cell.sheet))), cell))
      .map(({ sheet, ref, value }) => `lacks ${value}, of ${sheet}!${ref}`),
  ];
}

/** Uploads each file that expected.json lists. Answers whether all came out as it says. */
export async function checkFiles(folder, library) {
  const expectations = JSON.parse(readFileSync(join(folder, 'expected.json'), 'utf8'));
  const progress = progressBar('Reading', expectations.length);
  const results = [];
  for (const expected of expectations) {
    const faults = await faultsOf(folder, library, expected).catch(({ message }) => [message]);
    progress(results.push({ file: expected.file, faults }));
  }
  for (const { file, faults } of results) {
    console.log(`${faults.length > 0 ? 'WRONG' : 'ok   '} ${[file, ...faults].join('\n        ')}`);
  }
  const right = results.filter(({ faults }) => faults.length === 0).length;
  console.log(`${right} of ${results.length} files gave their expected result.`);
  return right === results.length;
}
