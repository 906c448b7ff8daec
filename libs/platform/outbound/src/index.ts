export {
  findUrlProblem,
  OutboundHttpClient,
  type OutboundRequest,
} from './outbound-http-client.service.js';
export { OutboundRefusedError } from './outbound-refused-error.js';
export { OutboundModule } from './outbound.module.js';
