import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, rename, rm, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { StartupError } from '#platform/config';
import type { Logger } from '#platform/observability';

const [PACKAGE, VERSION] = ['onnxruntime-node', '1.31.1'];
const INSTALL_MILLISECONDS = 900_000;

/** What Galley uses of the package, which is too large to be a dependency. */
export interface OnnxRuntime {
  readonly Tensor: new (type: 'int64', data: BigInt64Array, dims: number[]) => object;
  readonly InferenceSession: {
    create(model: string | Buffer, options: object): Promise<OnnxSession>;
  };
}

export interface OnnxSession {
  readonly inputNames: readonly string[];
  readonly outputNames: readonly string[];
  run(feeds: object): Promise<Partial<Record<string, { data: Float32Array; dims: number[] }>>>;
}

function findBesideGalley(): string | undefined {
  const folders = createRequire(import.meta.url).resolve.paths(PACKAGE) ?? [];
  return folders.map((folder) => join(folder, PACKAGE)).find((path) => existsSync(path));
}

/** The runtime's folder. Unless it is installed beside Galley, npm installs it once into `folder`. */
export async function prepareRuntime(folder: string, logger: Logger): Promise<string> {
  const home = join(folder, `${PACKAGE}-${VERSION}`);
  const path = findBesideGalley() ?? join(home, 'node_modules', PACKAGE);
  if (existsSync(path)) return path;
  logger.info({ folder }, `installing ${PACKAGE}, which takes 300 MB`);
  await mkdir(folder, { recursive: true });
  const draft = await mkdtemp(`${home}-`);
  try {
    await writeFile(
      join(draft, 'package.json'),
      JSON.stringify({ dependencies: { [PACKAGE]: VERSION } }),
    );
    // Its install script only downloads what a GPU needs.
    await promisify(execFile)(
      'npm',
      ['install', '--prefix', '.', '--ignore-scripts', '--no-audit', '--no-fund'],
      {
        cwd: draft,
        timeout: INSTALL_MILLISECONDS,
        shell: process.platform === 'win32',
      },
    );
    await rename(draft, home);
  } catch (error) {
    // Another process may have been quicker.
    if (!existsSync(path))
      throw new StartupError(
        `Local models need ${PACKAGE}, which npm could not install. Install ${PACKAGE}@${VERSION} beside Galley. ${(error as Error).message.slice(0, 500)}`,
      );
  } finally {
    await rm(draft, { recursive: true, force: true });
  }
  return path;
}
