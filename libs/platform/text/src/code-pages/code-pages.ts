/** A legacy encoding, and what text that is really in it looks like. */
export type CodePage = { readonly name: string; readonly rarity?: number } & (
  | { readonly kind: 'latin'; readonly alphabets: readonly string[] }
  | { readonly kind: 'alphabet'; readonly script: RegExp; readonly frequent: string }
  | {
      readonly kind: 'double-byte';
      /** The codes of its everyday characters, as the standard itself groups them. */
      readonly everyday: readonly (readonly [number, number])[];
      readonly frequent: RegExp;
    }
);

const WESTERN = [
  'àâæçéèêëîïôœùûü',
  'äöüßé',
  'áéíñóúü',
  'àáâãçéêíóôõú',
  'àèéìíòóùúçï',
  'åäöé',
  'æøåé',
  'áðéíóúýþæö',
  'éëïöèü',
  'äöõüšž',
];
const CENTRAL = [
  'ąćęłńóśźż',
  'áčďéěíňóřšťúůýž',
  'áäčďéíĺľňóôŕšťúýž',
  'áéíóöőúüű',
  'ăâîşţ',
  'čćđšž',
];
const CYRILLIC = {
  kind: 'alphabet',
  script: /\p{sc=Cyrillic}/u,
  frequent: 'оеаинтсрвлкмі',
} as const;
const GREEK = {
  kind: 'alphabet',
  script: /\p{sc=Greek}/u,
  frequent: 'αοιετσνηυρπκμςάέίό',
} as const;
const JAPANESE = /[ぁ-ヶー、。日本人年大中会社名前所田東京円月時品]/u;

/** Of two that fit equally well, the earlier wins. `rarity` is the lead that one needs to win. */
export const CODE_PAGES: readonly CodePage[] = [
  { name: 'windows-1252', kind: 'latin', alphabets: WESTERN, rarity: -0.15 },
  { name: 'windows-1250', kind: 'latin', alphabets: CENTRAL },
  { name: 'iso-8859-2', kind: 'latin', alphabets: CENTRAL },
  { name: 'windows-1254', kind: 'latin', alphabets: ['çğıİöşüâ'] },
  { name: 'windows-1257', kind: 'latin', alphabets: ['ąčęėįšųūž', 'āčēģīķļņšūž'], rarity: 0.1 },
  { name: 'iso-8859-15', kind: 'latin', alphabets: WESTERN },
  { name: 'macintosh', kind: 'latin', alphabets: WESTERN, rarity: 0.1 },
  { name: 'cp850', kind: 'latin', alphabets: WESTERN, rarity: 0.1 },
  { name: 'windows-1251', ...CYRILLIC },
  { name: 'koi8-u', ...CYRILLIC },
  { name: 'cp866', ...CYRILLIC, rarity: 0.1 },
  { name: 'iso-8859-5', ...CYRILLIC, rarity: 0.1 },
  { name: 'windows-1253', ...GREEK },
  { name: 'iso-8859-7', ...GREEK },
  { name: 'windows-1255', kind: 'alphabet', script: /\p{sc=Hebrew}/u, frequent: 'יוהלמארתבשנם' },
  { name: 'windows-1256', kind: 'alphabet', script: /\p{scx=Arabic}/u, frequent: 'اليمونرتبةعد' },
  {
    name: 'windows-874',
    kind: 'alphabet',
    script: /\p{sc=Thai}/u,
    frequent: 'านรอกเงมยลวดทส\u0e48\u0e49\u0e31\u0e35',
    rarity: 0.1,
  },
  {
    name: 'gb18030',
    kind: 'double-byte',
    everyday: [
      [0xa1a1, 0xa3fe],
      [0xb0a1, 0xd7f9],
    ],
    frequent:
      /[，。的一是不了在人有我他这个们中来上大为和国地到以说时要就出会可也你对生能而子那得于着下自之年过发后作里用文名产品价]/u,
  },
  {
    name: 'shift_jis',
    kind: 'double-byte',
    everyday: [
      [0x8140, 0x829a],
      [0x889f, 0x9872],
    ],
    frequent: JAPANESE,
  },
  {
    name: 'big5',
    kind: 'double-byte',
    everyday: [[0xa140, 0xc67e]],
    frequent:
      /[，。的一是不了在人有我他這個們中來上大為和國地到以說時要就出會可也你對生能而子那得於著下自之年過發後作裡用文名產品價]/u,
  },
  {
    name: 'euc-kr',
    kind: 'double-byte',
    everyday: [
      [0xa1a1, 0xa3fe],
      [0xb0a1, 0xc8fe],
    ],
    frequent: /[이다는의에을를가한고하은로지기서사리자도대인시수정나아어니일부스해구있김명주소]/u,
  },
  {
    name: 'euc-jp',
    kind: 'double-byte',
    everyday: [
      [0xa1a1, 0xa3fe],
      [0xb0a1, 0xcfd3],
    ],
    frequent: JAPANESE,
  },
];
