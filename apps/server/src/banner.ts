import type { Config } from '#platform/config';
import type { InstallationKeys } from '#platform/secrets';
import type { Starter } from '../../../seeds/index.js';

interface BannerFacts {
  readonly address: string;
  readonly config: Config;
  readonly keys: InstallationKeys;
  readonly starter?: Starter;
}

/** Says where the keys are and never what they are, because this output ends up in logs. */
export function banner({ address, config, keys, starter }: BannerFacts): string {
  if (config.server.role === 'worker') return `A Galley worker is ready at ${address}`;
  const model =
    config.models.defaultModel ??
    'offline, which only quotes. For a real one set LLM_PRESET or LLM_BASE_URL, LLM_API_KEY and LLM_MODEL.';
  const lines = [
    `Galley is ready at ${address}`,
    '',
    `  Console         ${address}`,
    `  API explorer    ${address}/docs`,
    `  Model           ${model}`,
    `  Operator's key  ${keys.adminKeyLocation}`,
  ];
  if (starter?.keyFile) lines.push(`  Starter's key   ${starter.keyFile}`);
  if (starter?.webhookUrl) {
    const request = `-H 'Content-Type: application/json' -d '${JSON.stringify(starter.sampleInput)}'`;
    lines.push(
      '',
      'Run the starter recipe:',
      '',
      `  curl -s '${starter.webhookUrl}?wait=30' ${request}`,
    );
  }
  return `\n${lines.join('\n')}\n`;
}
