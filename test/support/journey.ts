import { it } from 'vitest';

/**
 * One test made of stages that build on each other, so they cannot be run alone or out of order.
 * `define` adds them with `stage(name, run)`. A failure names its stage.
 */
export function journey(name, { timeout, afterStage = () => {} }, define) {
  const stages = [];
  define((stageName, run) => stages.push([stageName, run]));
  it(name, { timeout }, async () => {
    for (const [stageName, run] of stages) {
      try {
        await run();
        await afterStage();
      } catch (cause) {
        throw new Error(`Failed at the stage "${stageName}"`, { cause });
      }
    }
  });
}
