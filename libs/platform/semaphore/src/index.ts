export { Pacer } from './pacer.js';
export { KeyedSemaphore, Semaphore } from './semaphore.js';
