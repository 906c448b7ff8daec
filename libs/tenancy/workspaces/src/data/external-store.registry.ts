import { Injectable } from '@nestjs/common';
import { Registry } from '#platform/registry';

/** A service outside Galley that holds a workspace's data, such as Composio or S3 Vectors. */
export interface ExternalStore {
  /** Deletes all that it holds for the current workspace. It may be called again. */
  eraseWorkspace(): Promise<void>;
}

@Injectable()
export class ExternalStoreRegistry extends Registry<ExternalStore> {}
