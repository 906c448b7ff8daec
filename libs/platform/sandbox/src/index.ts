export { CodeError } from './code-error.js';
export { CodeSandbox } from './code-sandbox.service.js';
export { SandboxModule } from './sandbox.module.js';
export { findSyntaxError } from './syntax.js';
