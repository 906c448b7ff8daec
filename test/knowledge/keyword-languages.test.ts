import { expect, it } from 'vitest';
import { withGalley } from '../support/stack.js';
import { until } from '../support/until.js';

/** By file: its text, and the queries that must find it first. */
const CASES = {
  'Nora Vance.md': ['Desk: third floor.', 'Nora Vance'],
  'de.txt': [
    'Die Lieferungen werden von Frau Köhler geprüft, und die Zahlungsfrist ist kurz. Der Preis für das Wasser steigt.',
    'Lieferung',
    'Frist',
    'Zahlung',
    'Koehler',
    'Wasserpreis',
  ],
  'nl.txt': ['De bestellingen worden door ons niet op zondag verzonden.', 'bestelling'],
  'es.txt': [
    'La cancelación de los pedidos se hace por escrito.',
    'cancelaciones',
    'cancelacion',
    'pedido',
  ],
  'fr.txt': ['Nous recevons les journaux et les lettres.', 'journal'],
  'tr.txt': ['Teslimat için adresinizi yazın.', 'adres'],
  'ru.txt': ['Стоимость доставки зависит от веса посылок.', 'доставка', 'вес'],
  'ar.txt': ['يصل الطلب بالبريد وَالتَّوْصِيلُ مجاني.', 'بريد', 'توصيل'],
  'he.txt': ['המשלוח מגיע בשבוע הבא.', 'משלוח', 'שבוע'],
  'codes.txt': [
    'Scanner QX310 and model TK 77. Call +44 20 7946 0123. Pay to GB29 NWBK 6016 1331 9268 19. Call getOrderStatus. Wi-Fi is free.',
    'QX 310',
    'TK77',
    '+442079460123',
    'GB29NWBK60161331926819',
    'order status',
    'wifi',
  ],
  'plain.txt': [
    'Account 0532013000 takes the guarantee. Ask the IT team in the US.',
    '0532 0130 00',
    'IT',
    'IT team',
    'US team',
    'guarentee',
    'guar',
  ],
  'decoy.txt': ['It is a team, a good team for us.', 'team'],
};

let galley, acme;
withGalley(async (stack) => {
  ({ galley, acme } = stack);
  await Promise.all(Object.entries(CASES).map(([name, [text]]) => acme.document(name, text)));
});

const best = async (workspace, query) => (await workspace.search(query))[0]?.filename;

it.each(Object.entries(CASES))('finds %s', async (name, [, ...queries]) => {
  for (const query of queries) expect.soft(await best(acme, query), query).toBe(name);
});

it('finds a document by its new title, and no more by its old one', async () => {
  const own = await galley.newWorkspace();
  const { id } = await own.document('a.txt', 'Thirty days.', { title: 'Returns' });
  expect(await best(own, 'returns')).toBe('a.txt');

  await own.put(`/api/documents/${id}`, { title: 'Holidays' });

  await until(() => best(own, 'holiday'));
  expect([await best(own, 'returns'), await best(own, 'thirty')]).toEqual([undefined, 'a.txt']);
});

it('rebuilds an older index after a start, and finds its words meanwhile', async () => {
  const own = await galley.newWorkspace();
  await own.document(
    'long.md',
    Array.from(
      { length: 600 },
      (_, n) => `# Teil ${n}\n\nDie Zahlungsfrist ist nicht lang.\n\n`,
    ).join(''),
  );
  await galley.sqlIn(
    own,
    `DELETE FROM postings WHERE term LIKE '-%'; UPDATE indexed_parts SET analysis_version = 1, language = 'en'`,
  );
  expect(await best(own, 'Frist')).toBeUndefined();

  await galley.killAndRestart();

  await until(async () => {
    expect(await own.search('Zahlungsfrist', { limit: 100 })).toHaveLength(100);
    return (
      (await galley.sqlIn(own, 'SELECT FROM indexed_parts WHERE analysis_version = 1')).length === 0
    );
  });
  expect(await best(own, 'Frist')).toBe('long.md');
  expect(await own.search('599')).toHaveLength(1);
});
