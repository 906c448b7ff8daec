import type { PartBatch } from './messages.js';

/** Ends a reading at the chunk that reaches `limit`, with a warning. */
export async function* limitCharacters(
  batches: AsyncIterable<PartBatch>,
  limit: number,
): AsyncGenerator<PartBatch> {
  let room = limit;
  for await (const batch of batches) {
    const index = batch.parts.findIndex(({ text }) => (room -= text.length) < 0);
    const last = batch.parts[index];
    if (!last) {
      yield batch;
      continue;
    }
    const kept = Math.max(1, Math.ceil(last.chunks.length * (1 + room / last.text.length)));
    const parts = [...batch.parts.slice(0, index), { ...last, chunks: last.chunks.slice(0, kept) }];
    const warnings = [
      ...batch.report.warnings,
      `Only about the first ${limit} characters can be searched.`,
    ];
    yield { ...batch, parts, report: { ...batch.report, warnings }, isLast: true };
    return;
  }
}
