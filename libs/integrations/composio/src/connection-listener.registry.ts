import { Injectable } from '@nestjs/common';
import { Transaction } from '#platform/database';
import { Registry } from '#platform/registry';

export interface ConnectionListener {
  /** Runs in the transaction that makes, changes or removes the app's connection. */
  onConnectionChanged(app: string, transaction: Transaction): Promise<void>;
}

@Injectable()
export class ConnectionListenerRegistry extends Registry<ConnectionListener> {}
