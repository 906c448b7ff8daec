export type { EventType } from './event-types.js';
export { Events } from './events.js';
export { EventsModule } from './events.module.js';
