import { type Element, elementAt, elementsIn, textIn } from './element.js';

/** Puts a term in brackets unless it is one number, one word or one sign. */
function grouped(term: string): string {
  const text = term.trim();
  return /^(\d+([.,]\d+)?|\p{L}|[a-z]{3,}|\([^()]*\)|.?)$/u.test(text) ? text : `(${text})`;
}

function scripted(base: string, below = '', above = ''): string {
  return base + (below && `_${grouped(below)}`) + (above && `^${grouped(above)}`);
}

function root(radicand: string, degree = ''): string {
  return degree ? `(${radicand})^(1/${grouped(degree)})` : `√(${radicand})`;
}

/** Keeps a fraction apart from a number beside it, so that 2⅓ does not read 21/3. */
function joinTerms(terms: readonly string[]): string {
  return terms.reduce((line, term) => {
    const touches = /[\p{L}\d)]$/u.test(line.slice(-2)) && /^[\p{L}\d(]/u.test(term);
    const isCompound = /\//.test(term) || /[/^_][^\s+=−-]*$/.test(line.slice(-40));
    return line + (touches && isCompound ? ' ' : '') + term;
  }, '');
}

/** An Office equation (OMML) on one line, as one would type it: `(a+b)/2`, `x^2`, `√(x)`. */
export function officeEquation(element: Element | undefined): string {
  if (!element || element.name.endsWith('Pr') || element.name === 'del') return '';
  const part = (name: string): string => officeEquation(elementAt(element, name));
  const parts = (name?: string): string[] => elementsIn(element, name).map(officeEquation);
  const setting = (name: string): string | undefined =>
    elementAt(element, `${element.name}Pr`, name)?.attributes.val;
  switch (element.name) {
    case 't':
      return textIn(element);
    case 'f':
      return `${grouped(part('num'))}${setting('type') === 'noBar' ? ' choose ' : '/'}${grouped(part('den'))}`;
    case 'sSub':
    case 'sSup':
    case 'sSubSup':
      return scripted(part('e'), part('sub'), part('sup'));
    case 'sPre':
      return `${scripted('', part('sub'), part('sup'))} ${part('e')}`;
    case 'limLow':
      return scripted(part('e'), part('lim'));
    case 'limUpp':
      return scripted(part('e'), '', part('lim'));
    case 'rad':
      return root(part('e'), part('deg'));
    case 'nary':
      return `${scripted(setting('chr') ?? '∫', part('sub'), part('sup'))} ${part('e')}`;
    case 'd':
      return `${setting('begChr') ?? '('}${parts('e').join(setting('sepChr') ?? '|')}${setting('endChr') ?? ')'}`;
    case 'func':
      return `${part('fName')} ${part('e')}`;
    case 'acc':
      return grouped(part('e')) + (setting('chr') ?? '\u0302');
    case 'bar':
      return `${grouped(part('e'))}\u0305`;
    case 'm':
      return `[${parts('mr').join('; ')}]`;
    case 'mr':
      return parts('e').join(', ');
    case 'eqArr':
      return parts('e').join('; ');
    default:
      return joinTerms(parts());
  }
}

/** A MathML equation, written the same way. */
export function mathMlEquation(element: Element): string {
  if (element.name.startsWith('annotation') || element.name === 'mphantom') return '';
  const parts = elementsIn(element).map(mathMlEquation);
  if (parts.length === 0) return textIn(element).trim();
  const [first = '', second = '', third = ''] = parts;
  switch (element.name) {
    case 'mfrac':
      return `${grouped(first)}/${grouped(second)}`;
    case 'msup':
    case 'mover':
      return scripted(first, '', second);
    case 'msub':
    case 'munder':
    case 'msubsup':
    case 'munderover':
      return scripted(first, second, third);
    case 'msqrt':
      return root(joinTerms(parts));
    case 'mroot':
      return root(first, second);
    case 'mfenced':
      return `${element.attributes.open ?? '('}${parts.join(', ')}${element.attributes.close ?? ')'}`;
    case 'mtable':
      return `[${parts.join('; ')}]`;
    case 'mtr':
      return parts.join(', ');
    default:
      return joinTerms(parts);
  }
}
