export { chargeMainThread, shareMainThread } from './main-thread-share.js';
export { Pacer } from './pacer.js';
export { KeyedSemaphore, Semaphore } from './semaphore.js';
