import type { PromptDiffView, PromptVersionView } from './version.view.js';

/** The search takes time with the square of this. Past it, all lines are shown as replaced. */
const MAX_CHANGED_LINES = 1000;

function linesOf({ content }: PromptVersionView): string[] {
  return content.replace(/\r?\n$/, '').split(/\r?\n/);
}

export async function diffOf(
  from: PromptVersionView,
  to: PromptVersionView,
): Promise<PromptDiffView> {
  const { structuredPatch } = await import('diff');
  const [old, next] = [linesOf(from), linesOf(to)];
  const patch = structuredPatch('', '', `${old.join('\n')}\n`, `${next.join('\n')}\n`, '', '', {
    context: 3,
    maxEditLength: MAX_CHANGED_LINES,
  });
  const hunks = patch?.hunks ?? [
    {
      oldStart: 1,
      oldLines: old.length,
      newStart: 1,
      newLines: next.length,
      lines: [...old.map((line) => `-${line}`), ...next.map((line) => `+${line}`)],
    },
  ];
  const body = hunks.flatMap(({ oldStart, oldLines, newStart, newLines, lines }) => [
    `@@ -${oldStart},${oldLines} +${newStart},${newLines} @@`,
    ...lines,
  ]);
  const heading = [`--- v${from.version_number}`, `+++ v${to.version_number}`];
  return {
    from_version: from.version_number,
    to_version: to.version_number,
    added: body.filter((line) => line.startsWith('+')).length,
    removed: body.filter((line) => line.startsWith('-')).length,
    diff: body.length === 0 ? '' : `${[...heading, ...body].join('\n')}\n`,
  };
}
