import { indexTerms } from '#platform/text';
import type { Agent } from '../agent.entity.js';

/** A persona is long and says much in passing, so its words count for less. */
const PERSONA_WEIGHT = 0.4;
const READ_CHARACTERS = 2000;
const WORDS_SHOWN = 5;

export interface Match {
  readonly agent: Agent;
  /** The words of the request that the agent's texts share. */
  readonly words: string[];
}

function weightsOf({ name, description, tags, agentType, persona }: Agent): Map<string, number> {
  const weights = new Map<string, number>();
  const instructions = (persona?.system_prompt ?? persona?.prompt_slug ?? '').slice(
    0,
    READ_CHARACTERS,
  );
  for (const term of indexTerms(instructions)) weights.set(term, PERSONA_WEIGHT);
  const type = agentType === 'custom' ? '' : agentType.replace('_', ' ');
  for (const term of indexTerms([name, description, type, ...tags].join(' '))) weights.set(term, 1);
  return weights;
}

/** Best first. A word counts for more the fewer agents have it, and a tie keeps the given order. */
export function rankByKeywords(input: string, agents: readonly Agent[]): Match[] {
  const wordOf = new Map<string, string>();
  for (const word of input.slice(0, READ_CHARACTERS).split(/[\s,;:!?"()]+/)) {
    for (const term of indexTerms(word)) wordOf.set(term, word.replace(/\.$/, ''));
  }
  const profiles = agents.map((agent) => ({ agent, weights: weightsOf(agent) }));
  const rarity = new Map(
    [...wordOf.keys()].map((term) => {
      const having = profiles.filter(({ weights }) => weights.has(term)).length;
      return [term, Math.log(1 + agents.length / (having || 1))];
    }),
  );
  return profiles
    .map(({ agent, weights }) => {
      const shared = [...wordOf].filter(([term]) => weights.has(term));
      const score = shared.reduce(
        (sum, [term]) => sum + (weights.get(term) ?? 0) * (rarity.get(term) ?? 0),
        0,
      );
      return {
        agent,
        score,
        words: [...new Set(shared.map(([, word]) => word))].slice(0, WORDS_SHOWN),
      };
    })
    .sort((a, b) => b.score - a.score);
}
